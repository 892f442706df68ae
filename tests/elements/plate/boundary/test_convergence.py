"""The order of the method, the error estimate, and panels that follow a changing shape."""

import re

import numpy as np
import pytest
from elements.plate.drawings import (
    arc,
    assert_honest,
    box,
    disc,
    ends,
    film,
    network,
    polygon,
    sensor,
)

import circuitnet as cn
from circuitnet.elements.plate.boundary.mesher import accuracy_at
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
def test_each_level_gains_a_factor_of_ten_or_more_at_every_field(name):
    *results, finest = (at_level(DEVICES[name], [0, 30, 1000], level) for level in (1, 2, 3, 6))
    for level, result in enumerate(results, 1):
        assert (abs(result / finest - 1) < accuracy_at(level)).all()


@pytest.mark.parametrize("order", [0.3, 1, 2, 3])
@pytest.mark.parametrize("level", [3, 4, 7])
def test_the_error_estimate_of_a_grid_covers_any_order(order, level):
    results = [np.array([1 + parts_at(each) ** -float(order)]) for each in range(1, level + 1)]
    limit = extrapolate(results, level, 2)
    assert abs(limit.value - 1) <= limit.error <= 10 * abs(results[-1] - 1)


@pytest.mark.parametrize("gain", [1.5, 4, 10, 300])
def test_the_error_estimate_of_polynomials_covers_any_gain(gain):
    limit = extrapolate([np.array([1 + gain**-level]) for level in (1.0, 2.0, 3.0)], 3, np.inf)
    assert abs(limit.value - 1) <= 1.001 * limit.error <= gain**-2


@pytest.mark.parametrize(
    "name", ["antidot_cell", "checkerboard", "emr_bar", "emr_disc", "inclusion_cell", "pn_junction"]
)
def test_starters_reach_a_tolerance_of_1e_8(name):
    usual, fine = cn.example(name), cn.example(name)
    fine.replace(next(iter(fine.elements)), tolerance=1e-8)
    for found, close in zip(
        cn.sweep(usual, [0.3, 2]).values(), cn.sweep(fine, [0.3, 2]).values(), strict=True
    ):
        assert (close.error <= 1e-8 * abs(close.resistance)).all()
        assert_honest(found, close.resistance)


@pytest.mark.parametrize(
    "fields", [np.linspace(0, 5, 60), np.linspace(-30, 2, 150), np.geomspace(1e-3, 200, 90)]
)
def test_an_interpolated_sweep_is_within_its_error_of_direct_solves(fields, caplog):
    with caplog.at_level("DEBUG", "circuitnet.solver"):
        found = cn.sweep(cn.example("emr_disc"), fields)["R"]
    assert int(re.search(r"interpolation leaves (\d+)", caplog.text)[1]) < len(fields) / 3
    fine = cn.example("emr_disc")
    fine.replace("disc", tolerance=1e-6)
    direct = cn.sweep(fine, fields[::3], direct=True)["R"]
    assert (abs(found.resistance[::3] - direct.resistance) <= found.error[::3]).all()
    assert found.sensitivity[::3] == pytest.approx(direct.sensitivity, rel=1e-4, abs=1e-7)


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


@pytest.mark.parametrize("third", [0, 0.3, -0.3])
def test_four_steady_grids_give_a_sharper_error_that_still_holds(third):
    sizes = [1 / parts_at(level) for level in range(4)]
    results = [np.array([1 + size**2 + third * size**3]) for size in sizes]
    plain, steady = (extrapolate(results, 3, 2, is_smooth=each) for each in (False, True))
    assert abs(steady.value - 1) <= steady.error < plain.error
