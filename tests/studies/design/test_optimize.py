"""Optimisation, against known optima."""

from concurrent.futures import Executor, Future

import numpy as np
import pytest

import circuitnet as cn

HALL_DISC = """
parameters: {w: 20 deg}
elements:
  p:
    type: plate
    regions: [{material: {sheet_resistance: 500, mobility: 0.1}, shape: {type: circle, radius: 1}}]
    contacts:
      a: {type: arc, radius: 1, start: -w / 2, stop: w / 2}
      b: {type: arc, radius: 1, start: pi / 2 - w / 2, stop: pi / 2 + w / 2}
      c: {type: arc, radius: 1, start: pi - w / 2, stop: pi + w / 2}
      d: {type: arc, radius: 1, start: -pi / 2 - w / 2, stop: -pi / 2 + w / 2}
measurements: {R: {current: [p.a, p.c], voltage: [p.b, p.d]}}
"""


class Inline(Executor):
    """Receives its work pickled, as a process would."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def resistor(expression, **parameters):
    elements = {"r": {"type": "resistor", "resistance": expression}}
    measurements = {"R": {"current": ["r.a", "r.b"]}}
    return cn.Network(parameters=parameters, elements=elements, measurements=measurements, field=0)


def test_the_quietest_hall_disc_has_45_degree_contacts(tmp_path):
    # Past 90 degrees the contacts overlap.
    best = cn.optimize(
        cn.loads(HALL_DISC),
        0,
        vary={"w": (0.05, "150 deg")},
        minimize="R.noise_equivalent_field",
        power="1 mW",
        starts=2,
        workers=1,
    )
    assert np.degrees(best.parameters["w"]) == pytest.approx(45, abs=0.04)
    assert (best.invalid > 0, best.at_bounds, best.unit) == (True, (), "T/Hz^0.5")
    cn.save(best.network, tmp_path / "best.yaml")
    saved = cn.load(tmp_path / "best.yaml")
    merit = cn.figures_of_merit(saved, 0, power="1 mW")
    assert saved.parameters["w"].endswith(" deg")
    assert merit.noise_equivalent_field[0] == pytest.approx(best.value, rel=1e-9)
    assert merit.input_resistance[0] == pytest.approx(500 * np.sqrt(2), rel=1e-3)
    assert merit.hall_factor[0] == pytest.approx(2 / 3, rel=1e-3)


def test_a_load_takes_most_power_when_it_matches_its_source():
    network = cn.loads("""
    parameters: {load: 1 Mohm}
    elements: {source: {type: resistor, resistance: 4.7 kohm}, r: {type: resistor, resistance: load}}
    connections: [[source.b, r.a]]
    measurements: {all: {current: [source.a, r.b]}}
    """)
    best = cn.optimize(network, 0, vary={"load": (1, 1e9)}, maximize="load / all.resistance^2")
    assert best.parameters["load"] == pytest.approx(4700, rel=1e-5)
    assert best.value == pytest.approx(1 / (4 * 4700), rel=1e-10)
    assert best.network.parameters["load"].endswith(" Mohm")


def test_a_curved_valley_is_followed():
    network = resistor("1 + (1 - x)^2 + 100 * (y - x^2)^2", x=-1.2, y=1)
    best = cn.optimize(network, vary={"x": (-2, 2), "y": (-1, 3)}, minimize="resistance", starts=1)
    assert list(best.parameters.values()) == pytest.approx([1, 1], abs=1e-3)


def test_more_starts_leave_a_poor_peak_and_the_seed_fixes_them():
    network = resistor("5 + exp(-(x - 1)^2 * 9) + 2 * exp(-(x - 4)^2)", x=0.9)
    options = {"vary": {"x": (0, 6)}, "maximize": "R.resistance"}
    assert cn.optimize(network, starts=1, **options).parameters["x"] == pytest.approx(1, abs=0.01)
    best, again, other = (
        cn.optimize(network, seed=seed, workers=workers, **options)
        for seed, workers in ((1, 1), (1, Inline()), (2, 1))
    )
    assert (best.parameters["x"], best.value) == pytest.approx((4, 7), rel=1e-5)
    assert (again.parameters, again.evaluations) == (best.parameters, best.evaluations)
    assert not np.array_equal(other.starts, best.starts)


def test_it_slides_along_a_wall_of_invalid_designs():
    """The largest x + 2 y within the unit circle."""
    network = resistor("1 - x^2 - y^2", x=0, y=0)
    best = cn.optimize(
        network, vary={"x": (-2, 2), "y": (-2, 2)}, maximize="x + 2 * y + 0 * R.resistance", starts=1
    )
    assert best.value == pytest.approx(np.sqrt(5), rel=1e-5)
    assert cn.sweep(best.network)["R"].resistance[0] >= 0


def test_a_function_with_a_kink_and_designs_to_avoid():
    def miss(network):
        resistance = cn.sweep(network)["R"].resistance
        return abs(resistance - 50) if resistance[0] < 60 else np.nan

    best = cn.optimize(resistor("x^2", x=20), vary={"x": (0, 30)}, minimize=miss, starts=1)
    assert best.parameters["x"] == pytest.approx(np.sqrt(50), rel=1e-7)


def test_a_best_design_on_a_bound_says_so_and_keeps_the_unit():
    network = resistor("t / (1 um) + (x - 1)^2", t="2 um", x=0)
    best = cn.optimize(network, vary={"t": ("500 nm", "0.003 mm"), "x": (0, 3)}, minimize="R.resistance")
    assert (best.network.parameters["t"], best.at_bounds) == ("0.5 um", ("t",))
    assert best.parameters == pytest.approx({"t": 5e-7, "x": 1}, rel=1e-5)


def test_a_fault_in_the_function_is_not_taken_for_an_invalid_design():
    with pytest.raises(KeyError):
        cn.optimize(resistor("x", x=1), vary={"x": (1, 2)}, minimize=lambda network: network.parameters["y"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"minimize": None}, "either maximize or minimize"),
        ({"maximize": "R.resistance"}, "either maximize or minimize"),
        ({"minimize": "R.resistence"}, "Did you mean 'resistance'"),
        ({"minimize": "R"}, "names no figure"),
        ({"minimize": "R.resistance * z"}, "no parameter 'z'"),
        ({"minimize": lambda network: "low"}, "one real number"),
        ({"minimize": "R.hall_factor"}, "the figure is nan"),
        ({"vary": {"x": (2, 1)}}, "lower one first"),
        ({"vary": {"x": (1, 2, 3)}}, "two bounds"),
        ({"vary": {"x": (-2, -1)}}, r"(?s)none of the \d+ designs.*must be zero or more"),
        ({"field": [0, 1]}, "needs one field"),
        ({"starts": 0}, "starts must be a whole number"),
        ({"current": 1, "power": 1}, "Give one of them"),
    ],
)
def test_bad_arguments_are_explained(options, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.optimize(
            resistor("x", x=1), **{"vary": {"x": (1, 2)}, "minimize": "R.resistance", "starts": 1} | options
        )


def test_a_count_cannot_be_optimised():
    network = cn.loads("""
    parameters: {n: 2}
    elements: {film: {type: lattice, rows: n, columns: 2, material: {sheet_resistance: 1}}}
    measurements: {R: {current: [film.left, film.right]}}
    """)
    with pytest.raises(cn.CircuitError, match="whole number, use scan"):
        cn.optimize(network, 0, vary={"n": (1, 4.3)}, minimize="R.resistance", starts=1)


def test_a_figure_that_no_parameter_changes_gets_a_warning():
    with pytest.warns(cn.CircuitWarning, match="same for every design"):
        cn.optimize(resistor("x", x=1), vary={"x": (1, 2)}, maximize="R.magnetoresistance", workers=1)


def test_a_figure_that_has_no_value_is_given_up_early():
    with pytest.raises(cn.CircuitError, match=r"none of the \d\d designs"):
        cn.optimize(resistor("x", x=1), vary={"x": (1, 2)}, minimize="R.noise_equivalent_field", workers=1)
