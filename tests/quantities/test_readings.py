"""Variables that work both as bare numbers and beside quantities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import circuitnet as cn
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate, in_si
from circuitnet.quantities.functions import Value
from circuitnet.quantities.readings import UnitOptional

X, Y, B = np.array([30.0, 260, 410, 900]), np.array([100.0, 20, 700, 320]), np.array([-1, 0.5, 2, 3])
WRITTEN = {"L": "500 um", "t": "1 um", "R": "100 ohm", "n": "1e15 m^-2", "k": "2 mm^-1"}
NAMES = {name: evaluate(text, {}) for name, text in WRITTEN.items()} | {
    "x": UnitOptional(X, unit=evaluate("1 um", {})),
    "y": UnitOptional(Y, unit=evaluate("1 um", {})),
    "B": UnitOptional(B, unit=evaluate("1 T", {})),
}


def value(text, kind=kinds.NUMBER):
    return in_si(evaluate(text, NAMES, 1e-6), kind)


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("exp(x / L)", kinds.NUMBER, np.exp(X / 500)),
        (
            "exp(x / L) * (1 + y / 200) + sin(k * x)",
            kinds.NUMBER,
            np.exp(X / 500) * (1 + Y / 200) + np.sin(X / 500),
        ),
        ("R * (1 + x / L)", kinds.RESISTANCE, 100 + X / 5),
        ("100 * x * y / L^2", kinds.RESISTANCE, X * Y / 2500),
        ("2 ohm/um * x + 5", kinds.RESISTANCE, 2 * X + 5),
        ("x / L < 0.6", kinds.NUMBER, X < 300),
        ("R * x / L > 60", kinds.NUMBER, X > 300),
        ("x^2 + y^2 < L^2", kinds.NUMBER, X**2 + Y**2 < 500**2),
        ("1 / (x^2 + y^2) > 1 / L^2", kinds.NUMBER, X**2 + Y**2 < 500**2),
        ("((x - 250) / L)^2 + (y / L)^2 < 1", kinds.NUMBER, (X - 250) ** 2 + Y**2 < 500**2),
        ("(x - L)^2 + y^2 < L^2", kinds.NUMBER, (X - 500) ** 2 + Y**2 < 500**2),
        ("exp(-(x^2 + 9e4) / L^2)", kinds.NUMBER, np.exp(-(X**2 + 9e4) / 500**2)),
        ("hypot(x, y) / L + atan2(y, x)", kinds.NUMBER, np.hypot(X, Y) / 500 + np.arctan2(Y, X)),
        ("1e15 * (1 + (x / L)^2)", kinds.SHEET_DENSITY, 1e15 * (1 + (X / 500) ** 2)),
        ("1e15 * (k * x)^2", kinds.SHEET_DENSITY, 1e15 * (X / 500) ** 2),
        ("1e15 + n * x / L", kinds.SHEET_DENSITY, 1e15 * (1 + X / 500)),
        ("t * x / L", kinds.LENGTH, 1e-6 * X / 500),
        ("1 um * (1 + x / L)", kinds.LENGTH, 1e-6 * (1 + X / 500)),
        ("R * (1 + B^2 + B / (2 T) * x / L)", kinds.RESISTANCE, 100 * (1 + B**2 + B * X / 1000)),
        ("B / (n * elementary_charge)", kinds.RESISTANCE, B / 1.602176634e-4),
    ],
)
def test_a_variable_takes_its_unit_where_one_is_needed(text, kind, expected):
    assert value(text, kind) == pytest.approx(expected * 1.0, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *((text, kinds.NUMBER) for text in ("exp(x * (1 um) / L)", "x < L", "R * x * (1 um) / L > 60")),
        *((text, kinds.RESISTANCE) for text in ("R + 5 * x", "R * (1 + x / 500)", "R * exp((x - L) / L)")),
        *((text, kinds.SHEET_DENSITY) for text in ("n * (1 + (x / 500)^2)", "n + 1e19 / (x^2 + y^2)")),
        *(
            (text, kinds.LENGTH)
            for text in ("t + x / 500", "t / (1 + x / 500)", "where(x < L, 1e-9 * x, 1e-6)")
        ),
        ("1e-6 * (1 + x * (1 um) / L)", kinds.LENGTH),
        ("1e-6 * (1 + x / L * (1 um))", kinds.LENGTH),
    ],
)
def test_a_variable_stays_bare_where_that_makes_sense(text, kind):
    bare = evaluate(text, NAMES | {"x": Value(X), "y": Value(Y)}, 1e-6)
    assert value(text, kind) == pytest.approx(in_si(bare, kind), rel=1e-12, abs=0)


RATIOS = [
    "x / {}",
    "{} / y",
    "x * y / {}^2",
    "(x - 70) / {}",
    "y / 300",
    "(x^2 + y^2 < {}^2)",
    "(x > {})",
    "2",
]
JOINS = ["({} + {})", "({} * {})", "({} < 1.01 * {})", "max({}, {})", "(tanh({}) - {})"]


def _joined(parts):
    return st.builds(str.format, st.sampled_from(JOINS), parts, parts)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.recursive(st.sampled_from(RATIOS).map("({})".format), _joined, max_leaves=6))
def test_a_length_may_replace_its_number(form):
    assert value(form.replace("{}", "L")) == pytest.approx(value(form.replace("{}", "500")), rel=1e-9)


def test_the_advice_for_units_that_do_not_cancel_names_no_factor():
    with pytest.raises(cn.CircuitError, match="its own unit, so that the units cancel"):
        value("exp((x - L) / 500)")


def strip(unit, size, **cells):
    shape = {"type": "rectangle", "center": [size / 2, 0], "size": [size, size / 5]}
    region = {"shape": shape, "material": {"resistivity": 1e-4, "thickness": "1 um"}, "cells": cells}
    ends = {"a": 0, "b": size}
    contacts = {k: {"type": "polyline", "points": [[x, -size / 10], [x, size / 10]]} for k, x in ends.items()}
    plate = cn.Plate(unit=unit, regions=[region], contacts=contacts, method="lattice")
    network = cn.Network(parameters={"L": "500 um"}, elements={"p": plate})
    network.measure("R", current=["p.a", "p.b"])
    return cn.sweep(network, [0])["R"].resistance[0]


@pytest.mark.parametrize(("unit", "size"), [("um", 1000), ("mm", 1), ("m", 1e-3)])
def test_a_graded_plate_in_any_unit(unit, size):
    exact = 100 * 500 * (np.e**2 - 1) / 200
    assert strip(unit, size, sheet_resistance="100 * exp(x / L)") == pytest.approx(exact, rel=1e-3)


def test_a_thickness_whose_units_cancel_gets_a_warning():
    with pytest.warns(cn.CircuitWarning, match="5 cm thick"):
        strip("um", 1000, thickness="(1 um) / L * (x + 500)")


def lattice(text):
    film = cn.Lattice(rows=1, columns=4, material={"sheet_resistance": 1}, cells={"sheet_resistance": text})
    network = cn.Network(parameters={"L": "500 um"}, elements={"f": film})
    network.measure("R", current=["f.left", "f.right"])
    return cn.sweep(network, [0])["R"].resistance[0]


def test_a_lattice_has_no_size_and_says_so():
    with pytest.raises(cn.CircuitError, match="run from 0 to 1"):
        lattice("exp(x / L)")
    for text in ("where(x < L, 1, 2)", "where(x / L < 0.5, 1, 2)"):
        with pytest.warns(cn.CircuitWarning, match="run from 0 to 1"):
            lattice(text)
    assert lattice("exp(x * (2 mm) / L)") == pytest.approx(lattice("exp(4 * x)"))
    assert lattice("where(x * (2 mm) < L, 1, 2)") == pytest.approx(lattice("where(x < 0.25, 1, 2)"))


def test_cells_may_use_the_constants():
    assert lattice("planck / elementary_charge^2 * (1 + 0 * x)") == pytest.approx(25812.80745 * lattice("1"))
