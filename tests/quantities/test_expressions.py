"""Arithmetic on numbers, parameters and arrays."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circuitnet.errors import CircuitError, LimitError
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import check_parameter_name, evaluate, in_si, names_in
from circuitnet.quantities.functions import FUNCTIONS, Value

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1 * 4", 2),
        ("1 - 2 - 3", -4),
        ("12 / 2 / 3", 2),
        ("1/2*10^2", 50),
        ("max(1, 5, 2) + min(3, 4)", 8),
        ("hypot(2, 3, 6)", 7),
        ("not 1 > 2 and 0 or 1", 1),
        ("mod(-1, 3)", 2),
        ("(2 um) / (1 nm)", 2000),
        ("cos(60 deg)", 0.5),
        ("2 × π", 2 * math.pi),
    ],
)
def test_arithmetic(text, expected):
    assert evaluate(text, {}).magnitude == pytest.approx(expected, rel=1e-14)


def test_dimensions_follow_the_arithmetic():
    names = {"n": evaluate("1e18 cm^-3", {}), "r": evaluate("2 um", {})}
    assert in_si(evaluate("n^(-1/3)", names), kinds.LENGTH) == pytest.approx(1e-8)
    assert in_si(evaluate("sqrt(r * r) * 90 deg", names), kinds.LENGTH) == pytest.approx(math.pi * 1e-6)


def test_a_bare_number_beside_a_length_is_in_the_plates_unit():
    names = {"width": evaluate("500 nm", {})}
    for text, expected in (("width + 2", 2.5), ("max(width, 0.1)", 0.5), ("3", 3), ("2 * width", 1)):
        assert in_si(evaluate(text, names, 1e-6), kinds.LENGTH, 1e-6) == pytest.approx(expected)


def test_arrays_are_taken_cell_by_cell():
    names = {"x": Value(np.array([[0.0, 0.5, 1.0]])), "y": Value(np.array([[0], [1]]))}
    found = evaluate("where(x > 0 and y < 1, 1 / x, inf)", names).magnitude
    assert found.tolist() == [[math.inf, 2, 1], [math.inf] * 3]


@pytest.mark.parametrize("beta", [-0.7, 0.3])
@pytest.mark.parametrize(
    "text",
    [
        *("abs(beta)", "sqrt(1 + beta^2) - 1", "hypot(1, beta)", "max(beta, 0.1) * min(beta, 0)"),
        *("where(beta < 0, -beta^3, tanh(beta))", "atan2(beta, 2 * beta^2)", "mod(beta, 0.25) * sign(beta)"),
    ],
)
def test_a_complex_step_gives_the_derivative(text, beta):
    def at(value):
        return evaluate(text, {"beta": Value(np.array([value]))}).magnitude[0]

    assert at(beta + 1e-30j).real == pytest.approx(at(beta))
    assert at(beta + 1e-30j).imag / 1e-30 == pytest.approx((at(beta + 1e-6) - at(beta - 1e-6)) / 2e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no value"),
        ("n/a", "no value"),
        ("9**9**9**9", "not finite"),
        ("1/0", "division by zero"),
        ("sqrt(-1)", "not a number"),
        ("max(1, sqrt(-1))", "not a number"),
        ("where(sqrt(-1) > 0, 1, 2)", "not a number"),
        ("inf - inf", "not a number"),
        ("1 um + 1 ohm", "a length and a resistance"),
        ("exp(1 um)", "pure number"),
        ("widht", "Did you mean 'width'"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("sqrt(1, 2)", "takes 1 argument"),
        ("0 < width < 1", "do not chain"),
        ("(1 + 2", "not closed"),
        ("1 +", "missing at the end"),
        ("width.real", "no meaning"),
        ("open('x')", "no meaning"),
    ],
)
def test_faults_are_named(text, words):
    with pytest.raises(CircuitError, match=words):
        evaluate(text, {"width": Value(1.0)})


@pytest.mark.parametrize("text", ["1+" * 5000 + "1", "(" * 500 + "1" + ")" * 500, "-" * 2000 + "1"], ids=len)
def test_size_and_depth_are_limited(text):
    with pytest.raises(LimitError, match="limit"):
        names_in(text)


def test_cost_is_refused_before_it_is_paid():
    side = np.zeros(5000)
    with pytest.raises(LimitError, match="operations"):
        evaluate("x*y+" * 100 + "1", {"x": Value(side), "y": Value(side[:, None])})


@pytest.mark.parametrize("name", ["pi", "inf", "and", "2a", "a b", "a-b", ""])
def test_unusable_parameter_names(name):
    with pytest.raises(CircuitError):
        check_parameter_name(name)


@pytest.mark.parametrize("name", ["lambda", "µ", "T", "max", "inflow", "_w2"])
def test_usable_parameter_names(name):
    check_parameter_name(name)
    assert evaluate(f"2 * {name}", {name: Value(4.0)}).magnitude == 8


PIECES = [
    *("0", "1", "2.5", "1e308", "1e-320", "10^", "inf", "pi", "um", "cm2", "Vs", "ohm", "**", "==", "and"),
    *"xw°%□⁻²×·−+-*/^(){},<",
    *(f"{name}(" for name in FUNCTIONS),
    " ",
]


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_number_or_a_circuit_error(text):
    try:
        value = evaluate(text, {"x": Value(np.array([-1.0, 0.0, 2.0])), "w": evaluate("2 um", {})})
    except CircuitError as error:
        assert str(error).endswith(".")
    else:
        assert not np.isnan(value.magnitude).any()
        assert np.isfinite(value.magnitude).all() or "inf" in text or "∞" in text


def _trees(children):
    pairs = st.tuples(children, st.sampled_from("+-*"), children)
    return pairs.map(lambda t: (f"({t[0][0]} {t[1]} {t[2][0]})", _EXACT[t[1]](t[0][1], t[2][1])))


_EXACT = {"+": int.__add__, "-": int.__sub__, "*": int.__mul__}


@settings(seeded, max_examples=100)
@given(st.recursive(st.integers(-9, 9).map(lambda n: (str(n), n)), _trees, max_leaves=12))
def test_arithmetic_agrees_with_exact_integers(tree):
    assert evaluate(tree[0], {}).magnitude == tree[1]
