"""Figures of merit against closed forms, and against direct solves under the same bias."""

import numpy as np
import pytest

import circuitnet as cn

FILM = {"sheet_resistance": 500.0, "mobility": 0.8}
HALL_COEFFICIENT = 500.0 * 0.8
FOUR_KT = 4 * 1.380649e-23 * 300
COMPASS = ("east", "north", "west", "south")


def plate(shape, contacts, current, voltage):
    element = {"type": "plate", "regions": [{"material": FILM, "shape": shape}], "contacts": contacts}
    measurement = {"current": [f"p.{c}" for c in current], "voltage": [f"p.{c}" for c in voltage]}
    return cn.Network(elements={"p": element}, measurements={"R": measurement})


def round_plate(degrees):
    arcs = {
        name: {
            "type": "arc",
            "radius": 1,
            "start": np.radians(at - degrees / 2),
            "stop": np.radians(at + degrees / 2),
        }
        for name, at in zip(COMPASS, (0, 90, 180, 270), strict=True)
    }
    return plate({"type": "circle", "radius": 1}, arcs, ("west", "east"), ("north", "south"))


def long_bar():
    contacts = {
        "source": {"type": "polyline", "points": [[-4, -0.5], [-4, 0.5]]},
        "drain": {"type": "polyline", "points": [[4, -0.5], [4, 0.5]]},
        "top": {"type": "point", "at": [0, 0.5]},
        "bottom": {"type": "point", "at": [0, -0.5]},
    }
    return plate({"type": "rectangle", "size": [8, 1]}, contacts, ("source", "drain"), ("top", "bottom"))


def uneven(**source):
    """A 2 x 3 lattice with uneven cells: it has an offset, and its input resistance grows with the field."""
    cells = {"sheet_resistance": [[300, 900, 500], [700, 200, 400]]}
    return cn.Network(
        elements={
            "film": {"type": "lattice", "rows": 2, "columns": 3, "material": FILM, "cells": cells},
            "a": {"type": "electrode", **source},
            "b": {"type": "electrode", **({"voltage": 0} if source else {})},
            "c": {"type": "electrode"},
            "d": {"type": "electrode"},
        },
        connections=[["a", "film.left"], ["b", "film.right"], ["c", "film.top_0"], ["d", "film.bottom_1"]],
        measurements={"R": {"current": ["a", "b"], "voltage": ["c", "d"]}},
    )


def test_disc_with_45_degree_contacts_has_root_two_squares_and_a_hall_factor_of_two_thirds():
    merit = cn.figures_of_merit(round_plate(45), 0, power="2 mW")
    resistance = np.sqrt(2) * 500
    sensitivity = np.sqrt(2e-3 / resistance) * HALL_COEFFICIENT * 2 / 3
    assert merit.input_resistance == pytest.approx([resistance], rel=2e-4)
    assert merit.output_resistance == pytest.approx([resistance], rel=2e-4)
    assert merit.hall_factor == pytest.approx([2 / 3], rel=2e-4)
    assert merit.sensitivity == pytest.approx([sensitivity], rel=3e-4)
    assert merit.noise_equivalent_field == pytest.approx(
        [np.sqrt(FOUR_KT * resistance) / sensitivity], rel=4e-4
    )
    assert abs(merit.offset[0]) < 1e-4 * merit.bias_current[0] * resistance


def test_hall_factor_tends_to_one_at_high_field():
    factor = cn.figures_of_merit(round_plate(45), [1e-9, 1e-3, 2, -2, 1e4]).hall_factor
    assert factor[:2] == pytest.approx(2 / 3, rel=2e-4)
    assert 0.7 < factor[2] == pytest.approx(factor[3])
    assert factor[4] == pytest.approx(1, abs=1e-3)


def test_point_probes_have_a_signal_but_no_finite_output_resistance():
    merit = cn.figures_of_merit(long_bar(), [0, 1], current="1 mA")
    assert merit.hall_factor == pytest.approx(1, rel=2e-4)
    assert merit.sensitivity == pytest.approx(1e-3 * HALL_COEFFICIENT, rel=2e-4)
    assert np.isposinf([merit.output_resistance, merit.noise, merit.noise_equivalent_field]).all()
    assert "point probe" in repr(merit)


def test_an_electrode_wired_to_a_point_is_a_point():
    network = long_bar()
    network.add("pad", cn.Electrode())
    network.connect("pad", "p.top")
    network.measure("R", ["p.source", "p.drain"], ["pad", "p.drain"])
    assert np.isposinf(cn.figures_of_merit(network, 1, voltage=1).output_resistance).all()


@pytest.mark.parametrize("source", [{"current": 2e-3}, {"voltage": 1.5}])
def test_output_offset_and_sensitivity_are_those_of_the_driven_circuit(source):
    def output(field):
        voltages = cn.solve(uneven(**source), field).voltages
        return voltages["c"] - voltages["d"]

    merit = cn.figures_of_merit(uneven(), 1.3, **source)
    assert merit.output == pytest.approx([output(1.3)], rel=1e-10)
    assert merit.offset == pytest.approx([output(0)], rel=1e-10)
    assert merit.sensitivity == pytest.approx([(output(1.3001) - output(1.2999)) / 2e-4], rel=1e-7)


def test_a_voltage_source_shorts_the_input_for_noise():
    shorted = uneven()
    shorted.connect("a", "b")
    resistance = cn.impedance(shorted, 1.3, terminals=["c", "d"]).Z[0, 0]
    merit = cn.figures_of_merit(uneven(), 1.3, voltage=1, temperature="75 K")
    assert merit.noise == pytest.approx([np.sqrt(FOUR_KT * resistance) / 2], rel=1e-10, abs=0)


def test_a_resistor_senses_nothing():
    network = cn.Network(
        elements={"r": cn.Resistor(resistance=1000)}, measurements={"R": {"current": ["r.a", "r.b"]}}
    )
    merit = cn.figures_of_merit(network, 1)
    assert merit.noise == pytest.approx([4.0704e-9], rel=1e-4, abs=0)
    assert np.isposinf(merit.noise_equivalent_field[0])
    assert np.isnan(merit.hall_factor[0])


@pytest.mark.parametrize("bias", [{"power": 1e-3}, {"voltage": 2}])
def test_ranking_agrees_with_each_measurement_on_its_own(bias):
    network = uneven()
    ranked = cn.rank_contacts(network, 0.7, **bias)
    assert len({(each.current, frozenset(each.voltage)) for each in ranked}) == len(ranked) == 36
    scores = [each.noise_equivalent_field[0] for each in ranked]
    assert scores == sorted(scores)
    for each in ranked:
        network.measure("R", each.current, each.voltage)
        alone = cn.figures_of_merit(network, 0.7, **bias)
        assert each.sensitivity[0] >= 0
        for name in (
            "input_resistance",
            "output_resistance",
            "offset",
            "sensitivity",
            "noise",
            "hall_factor",
        ):
            assert getattr(each, name) == pytest.approx(getattr(alone, name), rel=1e-9, abs=1e-12)


def test_ranking_finds_the_hall_configuration():
    best = cn.rank_contacts(round_plate(45), 0, power=1e-3)[0]
    assert {frozenset(best.current), frozenset(best.voltage)} == {
        frozenset({"p.east", "p.west"}),
        frozenset({"p.north", "p.south"}),
    }


def test_ranking_uses_points_for_voltage_only():
    ranked = cn.rank_contacts(long_bar(), 1, by="hall_factor")
    assert {each.current for each in ranked} == {("p.source", "p.drain")}
    assert ranked[0].voltage == ("p.top", "p.bottom")
    assert ranked[0].hall_factor == pytest.approx([1], rel=2e-4)


def test_shorted_pairs_are_left_out_of_a_ranking_and_refused_as_a_bias():
    network = uneven()
    network.connect("a", "b")
    assert len(cn.rank_contacts(network, 1, voltage=1)) == 25
    with pytest.raises(cn.CircuitError, match="shorted together"):
        cn.figures_of_merit(network, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"current": 1, "power": 1}, "as current and as power"),
        ({"current": "1 V"}, "current: "),
        ({"temperature": -4}, "temperature: must be above zero"),
        ({"measurement": "r"}, "Did you mean 'R'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.figures_of_merit(uneven(), 1, **options)


def test_contacts_ranked_by_magnetoresistance_agree_with_a_sweep():
    network = cn.example("emr_disc")
    ranked = cn.rank_contacts(network, 0.1, by="magnetoresistance")
    values = np.array([each.magnetoresistance[0] for each in ranked])
    assert (np.diff(values[~np.isnan(values)]) <= 0).all()
    assert np.isnan(values[-1])
    network.measure("best", current=ranked[0].current, voltage=ranked[0].voltage)
    assert values[0] == pytest.approx(cn.sweep(network, 0.1)["best"].magnetoresistance[0], rel=2e-3)


class Biased(cn.Element):
    """A symmetric Hall cross in a bias field of 0.5 T, whose Z(-B) is not the transpose of Z(B)."""

    type: str = "biased"
    material: cn.MaterialLike

    def terminal_names(self, scope):
        return ("west", "north", "south", "east")

    def impedance(self, field, scope):
        hall = scope.resistivity(self.material, field + 0.5)[1] / 2
        return 50 * (1 + np.eye(3)) + hall * np.array([[0, -1, 1], [1, 0, 1], [-1, -1, 0]])


def test_the_hall_factor_on_a_bias_field_uses_the_reversed_field():
    network = cn.Network(elements={"x": Biased(material={"sheet_resistance": 100, "mobility": 1})})
    network.measure("hall", current=["x.west", "x.east"], voltage=["x.north", "x.south"])
    assert cn.figures_of_merit(network, [0, 0.2]).hall_factor == pytest.approx([1, 1])
    best = cn.rank_contacts(
        network, 0.2, terminals=["x.west", "x.north", "x.south", "x.east"], by="hall_factor"
    )[0]
    assert best.hall_factor == pytest.approx([1])
