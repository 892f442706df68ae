"""Results in JSON and CSV."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import circuitnet as cn

SAMPLES = Path(__file__).parents[2] / "samples"
SUFFIXES = [".json", ".csv"]
DISK = """
elements: {d: {type: disk, material: {sheet_resistance: 100, mobility: 2}}, -e: {type: electrode}}
connections: [[-e, d.east]]
measurements:
  R: {current: [d.west, -e]}
  =hall, (µ): {current: [d.west, -e], voltage: [d.north, d.south]}
"""
STUDIES = {
    "sweep": lambda network: cn.sweep(network, [0, 0.5]),
    "impedance": lambda network: cn.impedance(network, 0.5),
    "operating_point": lambda network: cn.solve(network, 0.5),
}


def contents(result):
    if isinstance(result, cn.Curves):
        return {name: vars(curve) for name, curve in result.items()}
    return {key: value for key, value in vars(result).items() if not key.startswith("_")}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("study", STUDIES)
def test_a_result_loads_back_to_the_last_bit(tmp_path, study, suffix):
    result = STUDIES[study](cn.loads(DISK))
    cn.save(result, tmp_path / f"out{suffix}")
    loaded = cn.load_result(tmp_path / f"out{suffix}")
    assert type(loaded) is type(result)
    np.testing.assert_equal(contents(loaded), contents(result))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_results_of_version_1_still_open(suffix):
    curves, matrix, state = (cn.load_result(SAMPLES / f"{study}-1{suffix}") for study in STUDIES)
    assert curves["=hall, (µ)"].resistance == pytest.approx([0, 100], abs=1e-9)
    assert np.isnan(curves["=hall, (µ)"].magnetoresistance).all()
    assert (matrix.terminals, matrix.beta) == (("d.west", "-e", "d.north", "d.south"), 1)
    assert matrix.Z[2, 0] - matrix.Z[2, 1] == pytest.approx(100)
    assert state.voltages["d.north"] - state.voltages["d.south"] == pytest.approx(100)


def test_json_is_strict_and_has_units(tmp_path):
    cn.save(STUDIES["sweep"](cn.loads(DISK)), tmp_path / "out.json")
    data = json.loads((tmp_path / "out.json").read_bytes(), parse_constant=pytest.fail)
    assert data["measurements"]["=hall, (µ)"]["magnetoresistance"] == [None, None]
    assert data["units"]["sensitivity"] == "ohm/T"


@pytest.mark.parametrize("study", STUDIES)
def test_csv_has_units_and_no_formula(tmp_path, study):
    cn.save(STUDIES[study](cn.loads(DISK)), tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert "field (T)" in rows[0]
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "-e"))]


def test_csv_loads_after_a_spreadsheet_has_saved_it(tmp_path):
    header, *rows = csv.reader((SAMPLES / "sweep-1.csv").read_text(encoding="utf-8").splitlines())
    lines = [";".join(header), *(";".join(row).replace(".", ",") for row in rows), ";;;"]
    (tmp_path / "out.csv").write_bytes("\r\n".join(lines).encode("utf-16"))
    expected = contents(cn.load_result(SAMPLES / "sweep-1.csv"))
    np.testing.assert_equal(contents(cn.load_result(tmp_path / "out.csv")), expected)


@pytest.mark.parametrize(
    "edited",
    [
        lambda row, index: [*row, "notes" if index == 0 else "cold"][: len(row) + (index < 2)],
        lambda row, index: [row[-1], *row[:-1]],
        lambda row, index: [index - 1 if index else "", *row],
        lambda row, index: [*row[:-1], "1.0" if index else f" {row[-1]} "],
    ],
    ids=["notes", "reordered", "index", "version as a float"],
)
def test_csv_loads_with_its_columns_edited(tmp_path, edited):
    rows = csv.reader((SAMPLES / "sweep-1.csv").read_text(encoding="utf-8").splitlines())
    with (tmp_path / "out.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(edited(row, index) for index, row in enumerate(rows))
    expected = contents(cn.load_result(SAMPLES / "sweep-1.csv"))
    np.testing.assert_equal(contents(cn.load_result(tmp_path / "out.csv")), expected)


@pytest.mark.parametrize(
    ("sample", "old", "new", "words"),
    [
        ("sweep-1.json", '"circuitnet": 1', '"circuitnet": 2', "version 2.*Upgrade"),
        ("sweep-1.json", "[0.0, 0.5]", "[0.0]", "wrong length"),
        ("sweep-1.csv", ",1\n", ",2\n", "version 2"),
        ("sweep-1.csv", "(T)", "(mT)", r"should be 'field \(T\)'"),
        ("sweep-1.csv", "\n0.5,", "\n,", "a field has no value"),
        ("sweep-1.csv", "\n0.5,", "\n0,5,", "starts with '0' does not match"),
        ("sweep-1.csv", "066e-13,1", "06", "starts with '0.5' does not match"),
        ("impedance-1.csv", "d.north,d.north", "d.north,d.west", "entry of the matrix"),
        ("circuit-1.json", "", "", r"use load\(\)"),
    ],
)
def test_a_changed_result_is_refused(tmp_path, sample, old, new, words):
    (tmp_path / sample).write_bytes((SAMPLES / sample).read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(cn.CircuitError, match=words):
        cn.load_result(tmp_path / sample)


def test_a_result_is_not_a_circuit():
    with pytest.raises(cn.CircuitError, match="load_result"):
        cn.load(SAMPLES / "sweep-1.json")
