"""The starters with real materials, fields and contacts, each against a closed form or a law."""

import numpy as np
import pytest
from pint import Quantity

import circuitnet as cn

CHARGE = 1.602176634e-19


def resistances(name, fields, **parameters):
    curves = cn.sweep(cn.example(name, parameters=parameters), fields)
    return {key: curves[key].resistance for key in curves}


def graphene(gate, **parameters):
    network = cn.example("graphene_emr_disc", parameters={"gate": gate, **parameters})
    network.measure("hall", ["disc.west", "disc.east"], ["disc.north", "disc.south"])
    return network


@pytest.mark.parametrize("gate", [-5, -0.3, 0, 0.3, 5])
def test_graphene_without_its_shunt_has_the_tensor_of_its_two_carriers(gate):
    net, fields = 1.15e-4 * gate / CHARGE, np.array([0, 0.1, 1])
    sigma = CHARGE * 5 * (np.hypot(net, 1e15) - 5j * fields * net) / (1 + 25 * fields**2)
    curves = cn.sweep(graphene(f"{gate} V", filling=1e-3, contact_width="0.001 deg"), fields)
    assert curves["R"].resistance == pytest.approx((1 / sigma).real * np.log(2) / np.pi, rel=2e-4)
    assert curves["hall"].resistance == pytest.approx((1 / sigma).imag, rel=2e-4, abs=1e-4)


def test_the_hall_voltage_of_the_shunted_disc_changes_sign_through_the_dirac_point():
    grid = cn.scan(graphene("1 V"), 0.5, vary={"gate": ["-2 V", "0 V", "2 V"]}, workers=1)
    holes, neutral, electrons = grid["hall"].resistance[:, 0]
    assert electrons > 1
    assert [holes, neutral] == pytest.approx([-electrons, 0], abs=1e-4 * electrons)
    assert grid["R"].resistance[0] == pytest.approx(grid["R"].resistance[2], rel=1e-4)


def test_gold_that_is_insulated_from_the_emr_bar_leaves_the_bare_film():
    covered = cn.example("emr_bar_on_top", parameters={"contact_resistivity": "100 ohm*cm^2"})
    bare = cn.example("emr_bar_on_top")
    bare.replace("bar", regions=bare.elements["bar"].regions[:1], interfaces=[])
    found, expected = (cn.sweep(each, [0, 0.5])["R"].resistance for each in (covered, bare))
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_transfer_length_structure_gives_back_its_sheet_resistance_and_transfer_length():
    found, gaps = resistances("transfer_length", 0), np.array([5, 10, 20])
    ohms = np.concatenate([found[name] for name in ("R1", "R2", "R4")])
    assert ohms == pytest.approx(500 / 20 * (gaps + 2 * 2 / np.tanh(15 / 2)), rel=1e-3)
    slope, intercept = np.polyfit(gaps, ohms, 1)
    assert [20 * slope, intercept / slope / 2] == pytest.approx([500, 2], rel=1e-3)


def test_spinning_cancels_the_offset_of_stress_and_misalignment():
    found = resistances("stressed_hall_plate", [0, 0.05], misalignment="200 nm")
    ideal = resistances("stressed_hall_plate", 0.05, stress="0 MPa")["phase_1"][0]
    assert found["phase_1"][0] > 2 * ideal
    assert (found["phase_1"] + found["phase_2"]) / 2 == pytest.approx([0, ideal], abs=1e-3 * ideal)


def test_a_cross_with_long_arms_has_the_hall_resistance_of_its_silicon():
    found = resistances("stressed_hall_plate", 0.1, stress="0 MPa", tip="80 um")
    assert found["phase_1"] == pytest.approx([0.3e-2 / 2e-6 * 0.11 * 1.15 * 0.1], rel=1e-4)


def test_the_offset_of_each_sample_is_the_sum_of_its_stress_and_its_misalignment():
    network = cn.example("stressed_hall_plate")
    result = cn.ensemble(network, 0, samples=4, seed=3, workers=1)
    first, second = (result[name].resistance.samples[:, 0] for name in ("phase_1", "phase_2"))
    assert second == pytest.approx(-first, abs=5e-3)
    by_stress = resistances("stressed_hall_plate", 0, stress="10 MPa")["phase_1"][0] / 1e7
    by_shift = resistances("stressed_hall_plate", 0, stress="0 Pa", misalignment="50 nm")["phase_1"][0] / 5e-8
    for index, offset in enumerate(first):
        drawn = cn.sample(network, index, seed=3).parameters
        stress, shift = (
            Quantity(drawn[name]).to_base_units().magnitude for name in ("stress", "misalignment")
        )
        assert offset == pytest.approx(by_stress * stress + by_shift * shift, rel=2e-3)


@pytest.mark.parametrize("place", [0, 1.2])
def test_the_signal_of_the_bead_is_its_field_summed_with_the_hall_weight(place):
    bare = cn.example("hall_probe")
    bare.replace("probe", field_bias=0)
    step, height = 0.05, 0.6
    x, y = np.meshgrid(*2 * [np.arange(-5 + step / 2, 5, step)])
    x, y = (each[np.minimum(abs(x), abs(y)) < 1] for each in (x, y))
    squared = (x - place) ** 2 + y**2
    tesla = 1e-7 * 2e-14 * 1e18 * (2 * height**2 - squared) / (height**2 + squared) ** 2.5
    expected = np.sum(cn.hall_weight(bare)(x, y) * tesla) * (step * 1e-6) ** 2 / (3e15 * CHARGE)
    curve = cn.sweep(cn.example("hall_probe", parameters={"bead_x": f"{place} um"}), 0)["hall"]
    assert curve.resistance == pytest.approx([expected], rel=5e-3)


def test_a_vertical_hall_device_with_narrow_contacts_follows_its_fourier_series():
    def potential(x, source):
        """On the surface of the well, per ohm a square and per ampere; lengths are in micrometres."""
        n, a, b = np.arange(1, 40), np.pi * (x / 20 + 0.5), np.pi * (source / 20 + 0.5)
        apart = abs(np.cos(a) - np.cos(b)) or np.sin(a) * np.pi / 20 * 1e-3 / 4
        bottom = 2 / n * (1 / np.tanh(n * np.pi * 6 / 20) - 1) * np.cos(n * a) * np.cos(n * b)
        return (bottom.sum() - np.log(2 * apart)) / np.pi

    # The Hall potential steps to zero at each outer contact, so they have half the inner ones' voltage.
    # The wire between them shorts it, and its current costs the inner ones a share.
    share = (potential(3, 8) - potential(3, -8)) / (potential(8, 8) - potential(8, -8))
    fields = np.array([-0.02, 0, 0.01])
    expected = (1 - share / 2) * 1.15 * fields / (2e22 * CHARGE * 4e-6)
    found = resistances("vertical_hall", fields, contact="1 nm")["hall"]
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-6)


def test_the_vertical_hall_device_loses_the_share_of_its_signal_that_the_hall_weight_says():
    network = cn.example("vertical_hall")
    merit = cn.figures_of_merit(network, 0, measurement="hall", current=1)
    response = cn.hall_weight(network, measurement="hall").response("1 mT")
    assert merit.sensitivity == pytest.approx([1000 * response], rel=1e-3)
    assert merit.hall_factor == pytest.approx([1000 * response * 2e22 * CHARGE * 4e-6 / 1.15], rel=1e-3)
    assert merit.hall_factor[0] < 1


@pytest.mark.parametrize(
    "name",
    [
        "graphene_emr_disc",
        "emr_bar_on_top",
        "transfer_length",
        "stressed_hall_plate",
        "hall_probe",
        "vertical_hall",
    ],
)
@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_it_saves_and_loads(tmp_path, name, suffix):
    network = cn.example(name)
    cn.save(network, path := tmp_path / f"saved.{suffix}")
    loaded = cn.load(path)
    for part in ("parameters", "materials", "elements", "measurements"):
        assert getattr(loaded, part) == getattr(network, part)
