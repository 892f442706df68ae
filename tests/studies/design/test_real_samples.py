"""The design studies on anisotropic, anomalous, tabulated, biased and covered films, against closed forms."""

import numpy as np
import pytest
from elements.plate.drawings import arc, box, disc, ends, film, network
from scipy.optimize import minimize_scalar
from small_devices import DEVICES, EXACT, device

import circuitnet as cn

BOLTZMANN = 1.380649e-23
ANOMALOUS = {"rho_xx": "7 + B^2", "rho_xy": "3 + 2 * B"}
STRAIGHT = {"rho_xx": 5, "rho_xy": {"field": [-1, 0, 1, 2], "values": [-1, 2, 5, 8]}}
"""rho_xy = 2 + 3 B, from -1 to 2 T."""
ONE_WAY = {
    "bias": {"field_bias": 0.4, "field_scale": -0.7, "field_direction": [1, 0, 1]},
    "anomalous": {"film": ANOMALOUS},
    "table": {"film": STRAIGHT},
}
"""In none of these is Z(-B) the transpose of Z(B)."""


def hall_disk(material, parameters=None, field_direction=None, **keys):
    """Its measurement is rho_xy."""
    return cn.Network(
        parameters=parameters,
        elements={"d": cn.Disk(material=material, **keys)},
        measurements={"hall": {"current": ["d.west", "d.east"], "voltage": ["d.north", "d.south"]}},
        field_direction=field_direction,
    )


def corbino(material, parameters, **keys):
    """Its measurement is ln(2) / (2 pi sigma_xx)."""
    built = network([(material, disc(2))], {"A": disc(1), "B": arc(0, 360, 2)}, **keys)
    built.parameters.update(parameters)
    return built


def padded_strip(resistivity):
    """Pads 1 long and 2 apart on top of a strip 1 wide, of one ohm a square."""
    built = network(
        [("f", box(4, 1))],
        {"A": box(1, 1, -1.5), "B": box(1, 1, 1.5)},
        materials={"f": film()},
        interfaces=[{"between": ["f", ["A", "B"]], "resistivity": "contact", "on_top": True}],
    )
    built.parameters["contact"] = resistivity
    return built


def transmission_line(resistivity):
    return 2 + 2 * np.sqrt(resistivity) / np.tanh(1 / np.sqrt(resistivity))


@pytest.mark.parametrize("kind", ONE_WAY)
@pytest.mark.parametrize("name", EXACT)
def test_the_merit_under_a_voltage_follows_from_the_impedance(name, kind):
    built, terminals, step = device(name, **ONE_WAY[kind]), DEVICES[name][2], 1e-5
    below, z, above, at_zero = (
        cn.impedance(built, field, terminals=terminals).Z for field in (0.6 - step, 0.6, 0.6 + step, 0)
    )
    merit = cn.figures_of_merit(built, 0.6, voltage=2, temperature=77)
    gains = [2 * each[1, 0] / each[0, 0] for each in (below, z, above, at_zero)]
    assert merit.output == pytest.approx([gains[1]], rel=1e-9)
    assert merit.offset == pytest.approx([gains[3]], rel=1e-9)
    assert merit.sensitivity == pytest.approx([(gains[2] - gains[0]) / (2 * step)], rel=1e-6)
    shorted = z[1, 1] - z[1, 0] * z[0, 1] / z[0, 0]
    assert merit.noise / np.sqrt(4 * BOLTZMANN * 77 * shorted) == pytest.approx([1], rel=1e-9)


@pytest.mark.parametrize("kind", ONE_WAY)
def test_ranked_contacts_have_the_figures_that_each_has_alone(kind):
    built = device("lattice", **ONE_WAY[kind])
    ranked = cn.rank_contacts(built, 0.6, terminals=DEVICES["lattice"][2], voltage=1)
    assert len(ranked) == 9
    for each in ranked:
        built.measurements.clear()
        built.measure("R", each.current, each.voltage)
        alone = cn.figures_of_merit(built, 0.6, voltage=1)
        for figure in ("output", "offset", "sensitivity", "hall_factor"):
            assert getattr(each, figure) == pytest.approx(getattr(alone, figure), rel=1e-8, abs=1e-12)


def test_an_anomalous_term_is_an_offset_and_no_part_of_the_hall_factor():
    merit = cn.figures_of_merit(hall_disk(ANOMALOUS), [-2, 0, 0.5], current=1)
    assert merit.output == pytest.approx([-1, 3, 4])
    assert np.array([merit.offset, merit.sensitivity, merit.hall_factor]).T == pytest.approx(
        np.tile([3, 2, 1], (3, 1))
    )


def test_a_table_that_ends_before_the_opposite_field_costs_only_the_hall_factor():
    merit = cn.figures_of_merit(hall_disk(STRAIGHT), 1.5, current=1)
    assert [merit.output[0], merit.offset[0], merit.sensitivity[0]] == pytest.approx([6.5, 2, 3])
    assert np.isnan(merit.hall_factor).all()


def test_a_sensor_in_the_plane_of_the_field_resolves_nothing():
    built = hall_disk(film(3, 2), field_direction=[1, 1, 0], field_bias=0.5)
    merit = cn.figures_of_merit(built, 1, current=1)
    assert [merit.output[0], merit.offset[0], merit.sensitivity[0]] == pytest.approx([3, 3, 0])
    assert merit.noise_equivalent_field[0] == np.inf


def test_the_noise_of_pads_on_top_is_that_of_their_transmission_line():
    merit = cn.figures_of_merit(padded_strip(0.25), 0, power=1)
    assert merit.bias_current == pytest.approx([transmission_line(0.25) ** -0.5], rel=1e-3)
    assert merit.noise**2 / (4 * BOLTZMANN * 300) == pytest.approx([transmission_line(0.25)], rel=1e-3)


def test_a_scan_of_the_tilt_and_the_bias():
    built = hall_disk(film(3, 2), {"tilt": "10 deg", "bias": "0 T"}, {"polar": "tilt"}, field_bias="bias")
    vary = {"tilt": ["0 deg", "60 deg", "180 deg"], "bias": ["-100 mT", "0.3 T"]}
    grid = cn.scan(built, [-1, 2], vary=vary, figures=["hall.offset", "hall.hall_factor"], workers=1)
    share, bias, field = np.meshgrid([1, 0.5, -1], [-0.1, 0.3], [-1, 2], indexing="ij")
    assert grid["hall"].resistance == pytest.approx(6 * (bias + share * field))
    assert grid["hall"].sensitivity == pytest.approx(6 * share)
    assert grid.figures["hall.offset"] == pytest.approx(6e-3 * bias)
    assert grid.figures["hall.hall_factor"] == pytest.approx(np.ones_like(bias))


def test_a_scan_turns_the_crystal_axes_through_the_planar_hall_voltage():
    material = {"sheet_resistance": [3, 1], "rotation": "angle"}
    built = network([(material, box(12, 1))], ends(12) | {"C": cn.Point(at=(0, 0.5))}, "AB")
    built.replace("p", contacts=built.elements["p"].contacts | {"D": cn.Point(at=(0, -0.5))})
    built.measure("across", ["p.A", "p.B"], ["p.D", "p.C"])
    built.parameters["angle"] = 0.1
    angles = np.array([-0.5, 0, np.pi / 4])
    grid = cn.scan(built, 0, vary={"angle": angles}, measurements="across", workers=1)
    assert grid["across"].resistance[:, 0] == pytest.approx(np.sin(2 * angles), abs=1e-4)


def test_a_scan_goes_on_past_a_bias_that_leaves_the_table():
    built = hall_disk(STRAIGHT, {"bias": 0}, field_bias="bias")
    with pytest.warns(cn.CircuitWarning, match="outside the table"):
        grid = cn.scan(built, 1, vary={"bias": [-0.5, 1.5, 0.5]}, workers=1)
    assert grid["hall"].resistance[:, 0] == pytest.approx([3.5, np.nan, 6.5], nan_ok=True)
    assert list(grid.failures) == [(1,)]


def test_a_scan_fixes_a_random_parameter_and_leaves_the_other_at_its_mean():
    parameters = {
        "ohms": {"distribution": "lognormal", "mean": 3, "std": 1},
        "bias": {"distribution": "normal", "mean": "200 mT", "std": "50 mT"},
    }
    built = hall_disk(film("ohms", 2), parameters, field_bias="bias")
    assert cn.scan(built, 1, vary={"ohms": [1, 5]}, workers=1)["hall"].resistance[:, 0] == pytest.approx(
        [2.4, 12]
    )
    assert cn.derivative(built, 1, parameter="bias")["hall"].resistance == pytest.approx([6])


def test_a_scan_of_the_resistivity_under_pads_on_top():
    values = np.array([1e-3, 4])
    grid = cn.scan(padded_strip(1), 0, vary={"contact": values}, workers=1)
    assert grid["AB"].resistance[:, 0] == pytest.approx(transmission_line(values), rel=1e-3)


def test_the_best_bias_cancels_the_applied_field_and_the_anomalous_term():
    built = corbino({"rho_xx": 4, "rho_xy": "3 + 2 * B"}, {"bias": 0}, field_bias="bias")
    best = cn.optimize(built, 0.5, vary={"bias": (-4, 1)}, minimize="AB.resistance", starts=1, workers=1)
    assert best.parameters["bias"] == pytest.approx(-2, abs=1e-2)
    assert best.value == pytest.approx(4 * np.log(2) / (2 * np.pi), rel=1e-4)


def test_the_best_bias_weighs_a_corbino_sensors_resolution_against_its_resistance():
    # The resolution goes as sqrt(1 + B^2) / B, and the resistance as 1 + B^2.
    built = corbino(film(), {"bias": "0.2 T"}, field_bias="bias")
    goal = "AB.noise_equivalent_field * AB.resistance"
    best = cn.optimize(built, 0, vary={"bias": (0.1, 3)}, minimize=goal, starts=1, workers=1)
    expected = minimize_scalar(lambda b: (1 + b**2) ** 1.5 / b, bounds=(0.1, 3)).x
    assert best.parameters["bias"] == pytest.approx(expected, rel=1e-2)


def test_the_search_finds_the_peak_of_a_table_though_its_bounds_reach_beyond():
    peak = {"rho_xx": 5, "rho_xy": {"field": [-1, 0, 0.5, 1, 2], "values": [0, 3, 4, 3, 0]}}
    built = hall_disk(peak, {"bias": 1.2}, field_bias="bias")
    best = cn.optimize(built, 0.2, vary={"bias": (-3, 3)}, maximize="hall.resistance", starts=3, workers=1)
    assert best.parameters["bias"] == pytest.approx(0.3, abs=1e-2)
    assert best.value == pytest.approx(4, rel=1e-4)


def test_a_bar_conducts_best_along_its_easy_axis():
    built = network([({"sheet_resistance": [3, 1], "rotation": "angle"}, box(3, 1))], ends(3))
    built.parameters["angle"] = 1
    best = cn.optimize(built, 0, vary={"angle": (0.5, 2.5)}, minimize="AB.resistance", starts=1, workers=1)
    assert best.parameters["angle"] == pytest.approx(np.pi / 2, abs=1e-2)
    assert best.value == pytest.approx(3, rel=1e-4)


def test_the_search_follows_the_transmission_line_of_pads_on_top():
    built = padded_strip(0.5)
    built.replace("p", tolerance=1e-2)
    goal = "(AB.resistance - 2 ohm) / (1 + contact^2)"
    best = cn.optimize(built, 0, vary={"contact": (0.3, 2)}, maximize=goal, starts=1, workers=1)
    expected = minimize_scalar(lambda r: (2 - transmission_line(r)) / (1 + r**2), bounds=(0.3, 2))
    assert best.parameters["contact"] == pytest.approx(expected.x, rel=3e-2)
    assert best.value == pytest.approx(-expected.fun, rel=1e-2)


@pytest.mark.parametrize("name", EXACT)
def test_the_gradient_in_a_tilted_and_biased_field_equals_a_difference(name):
    def resistance(ohms, mobility):
        return cn.sweep(device(name, film(ohms, mobility), **ONE_WAY["bias"]), 2)["R"].resistance[0]

    found, step = cn.gradient(device(name, film(7, 1.5), **ONE_WAY["bias"]), 2), 1e-5
    by_mobility = np.sum(found["x"].mobility) + (found["joint"].mobility[0] if "joint" in found else 0)
    expected = (resistance(7, 1.5 + step) - resistance(7, 1.5 - step)) / (2 * step)
    assert by_mobility == pytest.approx(expected, rel=1e-6)


def test_a_table_has_no_high_field_limit():
    with pytest.raises(cn.CircuitError, match="table ends at some field"):
        cn.high_field_limit(hall_disk(STRAIGHT))
