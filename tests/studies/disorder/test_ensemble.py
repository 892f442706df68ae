import json
from pathlib import Path

import numpy as np
import pytest
from random_films import GAUSSIAN, PAPER_CELLS, assert_same_bits, film, lattice, tables, two_phase
from typer.testing import CliRunner

import circuitnet as cn
from circuitnet.cli.app import app
from circuitnet.studies.disorder import sample_sweep

ROOT = Path(__file__).parents[3]


def test_the_spread_of_the_papers_networks():
    """Recomputed apart from circuitnet: a mean of 7.47 and a deviation of 1.33, from 1,000 samples."""
    network = cn.load(ROOT / "examples" / "disordered_film.yaml")
    ratio = cn.ensemble(network, 50, samples=1000, workers=1)["R"].magnetoresistance
    assert ratio.mean[0] == pytest.approx(7.47, abs=3 * np.sqrt(2) * 1.33 / np.sqrt(1000))
    assert ratio.std[0] == pytest.approx(1.33, rel=0.12)
    np.testing.assert_allclose(ratio.std, ratio.samples.std(axis=0, ddof=1))
    np.testing.assert_allclose(ratio.stderr, ratio.std / np.sqrt(1000))


def test_electrons_and_holes_give_a_linear_magnetoresistance_and_no_hall_effect():
    network = film(30, cells=two_phase(1, -1, 0.5, "mobility"))
    result = cn.ensemble(network, [10, 20, 40], samples=30, observables="effective_resistivity", workers=1)
    powers = np.diff(np.log(result["R"].resistance.mean)) / np.diff(np.log(result.field))
    np.testing.assert_allclose(powers, 1, atol=0.1)
    tensor = result.observables["effective_resistivity"].samples
    hall = cn.Statistic((tensor[..., 0, 1] - tensor[..., 1, 0]) / 2 / result.field)
    assert (np.abs(hall.mean) < 3 * hall.stderr).all()
    assert hall.stderr.max() < 0.1  # electrons alone give 1


def test_a_surplus_of_electrons_gives_their_sign_of_hall_coefficient():
    def mean(holes):
        network = film(10, cells=two_phase(1, -1, holes, "mobility"))
        result = cn.ensemble(network, 3, samples=30, observables="hall_coefficient", workers=1)
        return cn.Statistic(result.observables["hall_coefficient"].samples.mean(axis=2))

    equal = mean(0.5)
    assert abs(equal.mean) < 3 * equal.stderr < 0.1
    assert mean(0.8).mean < -0.2 < 0.2 < mean(0.2).mean


def shunted_pair():
    network = film(7, 5, link_resistance=0.3)
    network.add("second", lattice(3, 4))
    network.add("shunt", cn.Resistor(resistance=4))
    network.connect("film.right", "second.left")
    network.connect("film.top_1", "shunt.a")
    network.connect("shunt.b", "second.bottom_2")
    network.measure("R", ("film.left", "second.right"))
    network.measure("Hall", ("film.left", "second.right"), ("film.top_3", "film.bottom_3"))
    return network


@pytest.mark.parametrize(
    ("network", "quick"),
    [
        (film(20), True),
        (film(2, 1), True),
        (film(36, 34), True),
        (shunted_pair(), True),
        (film(12, cells=two_phase(1, "inf", 0.1) | {"mobility": GAUSSIAN}), True),
        (film(12, cells=two_phase(1, 0, 0.1)), True),
        (film(1, 5), False),
        (film(6, link_contact="metal_bridge"), False),
        (film(12, cells=two_phase(1, 1e9, 0.3)), False),
    ],
)
@pytest.mark.parametrize("fields", [np.linspace(-20, 50, 29), np.geomspace(1e-3, 1e3, 40), [7, 0, 7]])
def test_each_sample_is_within_its_error_of_a_direct_solve(network, quick, fields, monkeypatch):
    if quick:
        monkeypatch.delattr(sample_sweep, "converged_response")
    result = cn.ensemble(network, fields, samples=2, seed=5, workers=1)
    for name, exact in cn.sweep(cn.sample(network, 1, seed=5), fields, direct=True).items():
        value, slope, error = (
            getattr(result[name], k).samples[1] for k in ("resistance", "sensitivity", "error")
        )
        assert (np.abs(value - exact.resistance) <= error + exact.error).all()
        assert error.max() < 1e-8 * np.abs(value).max()
        np.testing.assert_allclose(slope, exact.sensitivity, atol=1e-12 + 1e-6 * np.abs(slope).max())


def test_a_sample_depends_on_the_seeds_and_its_number_alone():
    def values(network, samples, seed=0):
        return cn.ensemble(network, 3, samples=samples, seed=seed, workers=1)["R"].resistance.samples[:, 0]

    first = values(film(4), 8)
    np.testing.assert_array_equal(values(film(4), 3), first[:3])
    assert len({*first, *values(film(4), 8, seed=1), *values(film(4, seed=1), 8)}) == 24


def test_no_two_lattices_share_their_disorder_and_a_saved_sample_keeps_it(tmp_path):
    ends = {"a": cn.Electrode(), "b": cn.Electrode()}
    wires = [("a", "one.left"), ("one.right", "two.left"), ("two.right", "b")]
    pair = {"elements": ends | {"one": lattice(3), "two": lattice(3)}, "connections": wires}
    cn.save(cn.Network(**pair), tmp_path / "pair.yaml")
    included = cn.Circuit(file=tmp_path / "pair.yaml")
    deep = cn.Circuit(elements=ends | {"inner": included}, connections=[("a", "inner.a"), ("inner.b", "b")])
    network = cn.Network(elements={"p": included, "q": included, "r": cn.Circuit(**pair), "s": deep})
    network.add("t", lattice(3))
    for first, second in (("p.b", "q.a"), ("q.b", "r.a"), ("r.b", "s.a"), ("s.b", "t.left")):
        network.connect(first, second)
    network.measure("R", ("p.a", "t.right"))
    names = ["t", *(f"{outer}.{inner}" for outer in ("p", "q", "r", "s.inner") for inner in ("one", "two"))]
    assert len({tables(cn.sample(network, k), name)[1][0, 0] for name in names for k in range(3)}) == 27

    cn.save(cn.sample(network, 2), tmp_path / "sample.json")
    rebuilt = cn.sweep(cn.load(tmp_path / "sample.json"), [0, 4])["R"].resistance
    result = cn.ensemble(network, [0, 4], samples=3, workers=1)
    np.testing.assert_allclose(result["R"].resistance.samples[2], rebuilt, rtol=1e-11)


def plate_of(cells):
    edges = {"a": [[-1, -0.5], [-1, 0.5]], "b": [[1, -0.5], [1, 0.5]]}
    region = {
        "material": {"sheet_resistance": 1},
        "shape": {"type": "rectangle", "size": [2, 1]},
        "cells": cells,
    }
    contacts = {name: {"type": "polyline", "points": points} for name, points in edges.items()}
    plate = cn.Plate(regions=[region], contacts=contacts, method="lattice", resolution=16, tolerance=0.5)
    return cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.a", "p.b"]}})


def test_the_samples_of_a_plate():
    network = plate_of({"mobility": GAUSSIAN | {"correlation_length": 0.2}})
    values = cn.ensemble(network, [0, 3], samples=3, workers=1)["R"].resistance.samples
    assert len(set(values[:, 1])) == 3
    np.testing.assert_allclose(values[2], cn.sweep(cn.sample(network, 2), [0, 3])["R"].resistance, rtol=1e-9)
    with pytest.warns(cn.CircuitWarning, match="no path"):
        voids = cn.ensemble(plate_of(two_phase(1, "inf", 0.35)), 1, samples=10, workers=1)
    assert 0 < len(voids["R"].no_path) < 10
    with pytest.raises(cn.CircuitError, match="that of its grid"):
        cn.high_field_limit(network)


def test_a_floating_probe_spoils_only_its_own_measurement():
    network = film(5, cells=two_phase(1, "inf", 0.15))
    network.measure("Hall", ("film.left", "film.right"), ("film.top_2", "film.bottom_2"))
    with pytest.warns(cn.CircuitWarning, match="no path for 'Hall'"):
        result = cn.ensemble(network, 1, samples=12, workers=1)
    covered = [k for k in range(12) if np.isinf(tables(cn.sample(network, k))[0][[0, -1], 2]).any()]
    assert set(result["R"].no_path) < set(covered) <= set(result["Hall"].no_path)


def test_an_ensemble_with_no_path_at_all_is_reported_but_a_missing_wire_is_refused():
    with pytest.warns(cn.CircuitWarning, match="3 of 3 samples"):
        result = cn.ensemble(film(6, cells=two_phase(1, "inf", 0.99)), 1, samples=3, workers=1)
    assert np.isnan(result["R"].resistance.mean).all()
    network = film(3)
    network.add("far", cn.Electrode())
    network.measure("R", ("film.left", "far"))
    with pytest.raises(cn.NoPathError, match="no current can flow"):
        cn.ensemble(network, 1, samples=3)


def test_a_users_observable_needs_no_measurement():
    network = film(3)
    network.measurements.clear()
    corner = {"corner": lambda sample, fields: tables(sample)[1][0, 0] * fields}
    values = cn.ensemble(network, [1, 2], samples=3, observables=corner).observables["corner"].samples
    assert values[2, 1] == 2 * tables(cn.sample(network, 2))[1][0, 0]


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        (None, {}, "nothing in the network is random"),
        ({"mobility": "1 + x"}, {}, "nothing in the network is random"),
        ({"sheet_resistance": GAUSSIAN}, {}, "sheet_resistance: in sample 0, the cell in row"),
        (PAPER_CELLS, {"samples": 0}, "samples must be a whole number"),
        (PAPER_CELLS, {"samples": 2.5}, "samples must be a whole number"),
        (PAPER_CELLS, {"samples": 1e12}, "past the limit"),
        (PAPER_CELLS, {"seed": -1}, "seed must be"),
        (PAPER_CELLS, {"workers": 0}, "workers must be"),
        (PAPER_CELLS, {"workers": 10**6}, "past the limit"),
        (PAPER_CELLS, {"observables": "hall_coeficient"}, "Did you mean 'hall_coefficient'"),
        (PAPER_CELLS, {"observables": lambda *_: 1}, "cannot name an observable"),
        (PAPER_CELLS, {"observables": {"one": lambda *_: 1}}, "one row for each"),
    ],
)
def test_bad_input(cells, options, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.ensemble(film(4, cells=cells), 1, **{"samples": 2} | options)


def kept_example():
    network = film(3, cells=two_phase(1, "inf", 0.3) | {"mobility": GAUSSIAN | {"correlation_length": 1}})
    with pytest.warns(cn.CircuitWarning, match="no path"):
        observables = ["effective_resistivity", "four_probe_magnetoresistance"]
        return cn.ensemble(network, [0, 2], samples=5, seed=3, observables=observables, workers=1)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_results_load_back_and_those_of_version_1_are_still_computed(suffix, tmp_path):
    result = kept_example()
    cn.save(result, tmp_path / f"result.{suffix}")
    assert_same_bits(cn.load_result(tmp_path / f"result.{suffix}"), result)
    kept = cn.load_result(ROOT / "tests" / "samples" / f"ensemble-1.{suffix}")
    np.testing.assert_allclose(kept["R"].resistance.samples, result["R"].resistance.samples, rtol=1e-9)
    assert kept.observables["effective_resistivity"].samples.shape == (5, 2, 2, 2)


def test_the_command_line(tmp_path):
    def run(*arguments):
        return (
            CliRunner().invoke(app, [*map(str, arguments), "--set", "size=4"], catch_exceptions=False).stdout
        )

    file = ROOT / "examples" / "disordered_film.yaml"
    common = ("ensemble", file, "--samples", 6, "--seed", 2, "--field", "0,5")
    data = json.loads(run(*common, "--json", "-o", tmp_path / "out.csv", "--observe", "hall_coefficient"))
    ratio = data["measurements"]["R"]["magnetoresistance"]
    assert data["field"] == [0, 5]
    assert ratio["mean"] == cn.load_result(tmp_path / "out.csv")["R"].magnetoresistance.mean.tolist()
    assert np.shape(data["observables"]["hall_coefficient"]["stderr"]) == (2, 4)
    assert f"{ratio['mean'][1]:.6g}" in run(*common, "--observe", "effective_resistivity")

    run("sample", file, 4, "--seed", 2, "-o", tmp_path / "four.yaml")
    rebuilt = cn.sweep(cn.load(tmp_path / "four.yaml"), 5)["R"].magnetoresistance
    assert rebuilt == pytest.approx(ratio["samples"][4][1], rel=1e-10)
    with pytest.raises(cn.CircuitError, match="would replace"):
        run("sample", tmp_path / "four.yaml", 0, "-o", tmp_path / "four.yaml")
    with pytest.raises(cn.CircuitError, match="exclude each other"):
        run(*common, "--workers", 2, "--scheduler", "")
