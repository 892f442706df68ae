"""Each starter device, against a closed form or a law that it must obey."""

import subprocess
import sys

import jsonschema
import numpy as np
import pytest

import circuitnet as cn
from circuitnet.io.circuits.schema import circuit_schema
from circuitnet.io.circuits.starters import starter_names, starter_text
from circuitnet.readers.text.documents import read_document

CHARGE = 1.602176634e-19
INSB = 1 / (1.86e4 * 1.3e-6)


def resistances(name, fields, **parameters):
    curves = cn.sweep(cn.example(name, parameters=parameters), fields)
    return {key: curves[key].resistance for key in curves}


@pytest.mark.parametrize("name", starter_names())
def test_it_is_valid_and_obeys_the_schema(name):
    cn.validate(cn.example(name))
    jsonschema.validate(read_document(starter_text(name), f"{name}.yaml").data, circuit_schema())


@pytest.mark.parametrize("filling", [0, 0.5, 13 / 16])
def test_emr_disc_with_narrow_contacts_follows_its_fourier_series(filling):
    fields, n = np.array([0, 0.1, 1, 5]), np.arange(1, 400, 1)[:, None]
    film, gold = INSB * (1 + 4.55j * fields), (1 + 5e-3j * fields) / (4.52e7 * 1.3e-6)
    # The shunt reflects the n-th harmonic of the loop current by this factor.
    echo = (film - gold) / (film.conj() + gold) * filling ** (2 * n)
    weights = 2 * (-1.0) ** n - 2 * np.cos(n * np.pi / 2)
    exact = INSB / np.pi * (np.log(2) + (weights / n * (2 * echo / (1 + echo)).real).sum(axis=0))
    found = resistances("emr_disc", fields, filling=filling, contact_width="0.001 deg")["R"]
    np.testing.assert_allclose(found, exact, rtol=2e-4)


def test_emr_bar_is_reciprocal_and_tells_the_sign_of_the_field():
    network = cn.example("emr_bar")
    terminals = ["bar.source", "bar.plus", "bar.minus", "bar.drain"]
    forward, reverse = (cn.impedance(network, field=b, terminals=terminals).Z for b in (0.2, -0.2))
    np.testing.assert_allclose(forward, reverse.T, rtol=1e-8)
    centred = resistances("emr_bar", [-0.2, 0.2], offset=0)["R"]
    assert centred[0] == pytest.approx(centred[1], rel=2e-4)
    assert forward[1, 0] - forward[2, 0] > 1.5 * (reverse[1, 0] - reverse[2, 0])


def test_branched_disc_expels_the_current_from_its_shunt():
    low, high = resistances("emr_branched_disc", [0, 5])["R"]
    assert low < INSB * np.log(2) / np.pi / 1000 < high / 1000
    hub_only = resistances("emr_branched_disc", [0, 1], reach=0.3)["R"]
    np.testing.assert_allclose(hub_only, resistances("emr_disc", [0, 1], filling=0.5)["R"], rtol=1e-3)


def test_hall_bar_gives_the_density_and_the_mobility():
    found = resistances("hall_bar", [-1, 2], arm_width="2 um")
    np.testing.assert_allclose(found["Rxy"], np.array([-1, 2]) / (3e15 * CHARGE), rtol=3e-4)
    np.testing.assert_allclose(found["Rxx"], 3 / (3e15 * CHARGE * 0.8), rtol=3e-4)


def test_greek_cross_with_long_arms_is_an_ideal_sensor():
    found, hall = resistances("greek_cross", [1], arm_length="80 um"), 1 / (2e22 * 2e-6 * CHARGE)
    assert found["hall"][0] == pytest.approx(hall, rel=1e-4)
    assert found["sheet"][0] == pytest.approx(hall / 0.11 * np.log(2) / np.pi, rel=1e-4)


def test_van_der_pauw_relation():
    found, hall = resistances("van_der_pauw", [0, 1], aspect=1.5, dot_radius="5 um"), 1 / (1e17 * CHARGE)
    total = sum(np.exp(-np.pi * found[name] * 0.45 / hall) for name in ("Ra", "Rb"))
    np.testing.assert_allclose(total, 1, rtol=1e-4)
    assert np.diff(found["hall"])[0] == pytest.approx(hall, rel=5e-3)


def test_corbino_disc():
    fields = np.array([0, 1, 5])
    exact = (1 + (2 * fields) ** 2) * np.log(4) / (2 * np.pi * 5e16 * CHARGE * 2)
    np.testing.assert_allclose(resistances("corbino_disc", fields)["R"], exact, rtol=1e-4)


def test_the_edges_of_a_junction_differ_by_both_hall_resistances():
    found, both = resistances("pn_junction", [0, 3], length="32 um"), (1 / 1e16 + 1 / 5e15) / CHARGE
    assert found["R"][0] == pytest.approx(8 * both, rel=1e-4)
    assert found["top"][1] - found["bottom"][1] == pytest.approx(3 * both, rel=1e-4)


def test_the_bridge_gives_half_its_imbalance():
    found = resistances("emr_bridge", [0, 0.5])
    np.testing.assert_allclose(found["input"] - found["output"], 39, rtol=1e-6)
    assert 0 < found["output"][0] < found["output"][1] / 100


def test_a_wrong_name_gets_the_nearest():
    with pytest.raises(cn.CircuitError, match="Did you mean 'emr_disc'"):
        cn.example("emr_disk")
    with pytest.raises(cn.CircuitError, match="no example"):
        cn.example("../starters/emr_disc")


def test_the_command_lists_prints_and_saves(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "circuitnet", "example", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True).stdout

    assert [line.split()[0] for line in run().splitlines()] == starter_names()
    run("hall_bar", "-o", "bar.yaml")
    assert run("hall_bar") == (tmp_path / "bar.yaml").read_text() == starter_text("hall_bar")
