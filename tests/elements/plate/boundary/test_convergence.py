"""The order of the method, the error estimate, and panels that follow a changing shape."""

import mpmath
import numpy as np
import pytest
from elements.plate.drawings import arc, box, curve, disc, ends, film, network, point, polygon, sensor

import circuitnet as cn
from circuitnet import limits
from circuitnet.elements.plate.boundary import integrals
from circuitnet.elements.plate.boundary.logarithm import panel_to_panel
from circuitnet.model.discretisation import Discretisation, parts_at
from circuitnet.network.network import discretised
from circuitnet.progress import Monitor
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.extrapolation import extrapolate
from circuitnet.studies.core.question import Question, pose


def at_level(plate, fields, level, like=None):
    netlist = discretised(plate, Discretisation(like=like._netlist().placed if like else {}))._netlist()
    posed = pose(netlist, Question.of_measurements(netlist.description.measurements), level)
    return respond(posed.system, posed.ports, np.array(fields, float), Monitor()).value[0]


ELL = polygon((-1, -0.5), (1, -0.5), (1, 0.5), (0, 0.5), (0, 0), (-1, 0))
DEVICES = {
    "re-entrant corner": network([(film(), ELL)], {"A": box(1, 3, -1.5), "B": box(1, 3, 1.5)}),
    "inner contact": network([(film(), disc(3))], {"A": disc(1, 0.5), "B": arc(0, 360, 3)}),
    "hole": network([(film(), box(2, 1)), ("insulator", disc(0.25))], ends(2)),
    "all together": network(*sensor(), "ABCD"),
    "resistive interface": network(
        [("a", disc(1)), ("b", disc(0.6))],
        {name: arc(90 * k, 90 * k + 10) for k, name in enumerate("ABCD")},
        "ABDC",
        materials={"a": film(), "b": film(0.01, 0)},
        interfaces=[{"between": ["a", "b"], "line_resistivity": 0.05}],
    ),
}


@pytest.mark.parametrize("name", DEVICES)
def test_third_order_at_every_field(name):
    # Around the hole, the terms in h^3 and h^4 have opposite signs and cancel at first.
    levels = (7, 9, 11) if name == "hole" else (1, 3, 5)
    coarse, middle, fine = (at_level(DEVICES[name], [0, 30, 1000], level) for level in levels)
    assert np.log2((coarse - middle) / (middle - fine)) == pytest.approx(3, abs=0.45)


@pytest.mark.parametrize("order", [0.3, 1, 2, 3, 4])
@pytest.mark.parametrize("level", [3, 4, 7])
def test_the_error_estimate_covers_any_order(order, level):
    results = [np.array([1 + parts_at(each) ** -float(order)]) for each in range(1, level + 1)]
    limit = extrapolate(results, level, 3)
    assert abs(limit.value - 1) <= limit.error <= 10 * abs(results[-1] - 1)


def test_a_size_limit_is_reported_with_its_place(monkeypatch):
    monkeypatch.setattr(limits, "PANELS", 250)
    neck = [(film(), box(3, 1)), ("insulator", disc(0.49, 0.5))]
    with pytest.warns(cn.CircuitWarning, match=r"1e-06 is not reached.*limit is 250.*near \(0\.[45]"):
        found = curve(neck, ends(3), [0], tolerance=1e-6)
    assert found.error > 1e-6 * found.resistance
    monkeypatch.setattr(limits, "PANELS", 50)
    with pytest.raises(cn.LimitError, match="panels around one region"):
        curve(neck, ends(3), [0])


def test_a_probe_at_the_end_of_a_junction_is_named():
    regions = [(film(), box(2, 1)), (film(2, -1), box(1, 1, 0.5))]
    with pytest.warns(cn.CircuitWarning, match=r"point 'C' lies at \(0, 0.5\)"):
        curve(regions, ends(2) | {"C": point(0, 0.5), "D": point(0, -0.5)}, [50], "ABCD")


def test_copied_panels_give_smooth_derivatives():
    def corbino(radius):
        return network([(film(), disc(3))], {"A": disc(radius), "B": arc(0, 360, 3)})

    above, below = (at_level(corbino(1 + step), [2], 3, like=corbino(1)) for step in (1e-6, -1e-6))
    assert (above - below) / 2e-6 == pytest.approx(-5 / (2 * np.pi), rel=1e-6)
    with pytest.raises(cn.CircuitError, match="gains or loses an edge"):
        at_level(network([(film(), disc(3))], {"A": box(1, 1), "B": arc(0, 360, 3)}), [2], 1, like=corbino(1))


def test_a_new_material_reuses_the_integrals():
    plate = network([("m", box(2, 1))], ends(2), materials={"m": film()})
    first = plate._netlist().stamp(level=2).blocks[0].pieces[0].shapes[0]
    plate.materials["m"] = film(7, -3)
    assert np.shares_memory(first, plate._netlist().stamp(level=2).blocks[0].pieces[0].shapes[0])


@pytest.mark.parametrize(
    "first, second",
    [(0.04, 0.04j), (0.045j, 0.04), (0.3 + 0.2j, 0.5j), (1e-11, 0.9), (0.5, -0.5), (1e-9j, 1e-9)],
)
def test_panel_integrals_keep_their_digits(first, second):
    with mpmath.workdps(60):
        a, b = mpmath.mpc(first), mpmath.mpc(second)
        corners = [(1 + s * a + t * b, s * t) for s in (1, -1) for t in (1, -1)]
        exact = sum(sign * z**2 * (mpmath.log(z) / 2 - 0.75) for z, sign in corners if z) / (4 * a * b)
    found = panel_to_panel(*(np.array([each], complex) for each in (1, first, second)))
    assert abs(found[0] - complex(exact)) < 5e-11


def test_a_factor_in_steps_equals_one_made_at_once(monkeypatch):
    monkeypatch.setattr(integrals, "_COLUMNS_AT_ONCE", 7)
    root = np.random.default_rng(0).normal(size=(40, 60))
    assert integrals._cholesky(root @ root.T) == pytest.approx(np.linalg.cholesky(root @ root.T), abs=1e-12)
