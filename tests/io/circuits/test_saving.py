"""A saved network loads back equal."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import circuitnet as cn

SAMPLES = Path(__file__).parents[2] / "samples"
SUFFIXES = [".yaml", ".json"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_version_1_still_open(suffix):
    network = cn.load(SAMPLES / f"circuit-1{suffix}")
    assert network == cn.load(SAMPLES / "circuit-1.yaml")
    assert cn.sweep(network)["series"].resistance == pytest.approx([4000] * 3)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_round_trip_is_exact_and_keeps_what_was_written(tmp_path, suffix):
    network, first, second = (
        cn.load(SAMPLES / "circuit-1.yaml"),
        tmp_path / f"a{suffix}",
        tmp_path / f"b{suffix}",
    )
    cn.save(network, first)
    cn.save(cn.load(first), second)
    text = first.read_text(encoding="utf-8")
    assert cn.load(first) == network
    assert second.read_text(encoding="utf-8") == text
    assert "5000 cm²/V·s" in text
    assert "max(load, 1 kohm)" in text
    data = json.loads(text, parse_constant=pytest.fail) if suffix == ".json" else yaml.safe_load(text)
    assert next(iter(data.items())) == ("circuitnet", 1)
    assert data["metadata"] == network.metadata


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_arrays_keep_every_bit(tmp_path, suffix):
    random = np.random.default_rng(0)
    cells = {"sheet_resistance": 10 ** random.uniform(-30, 30, (3, 4))}
    lattice = cn.Lattice(rows=3, columns=4, material={"sheet_resistance": 1}, cells=cells)
    network = cn.Network(elements={"film": lattice}, field=random.normal(size=5))
    cn.save(network, tmp_path / f"a{suffix}")
    assert cn.load(tmp_path / f"a{suffix}") == network


def test_references_follow_a_save_to_another_folder(tmp_path):
    (tmp_path / "cells.csv").write_text("1,3")
    (tmp_path / "a.yaml").write_text(
        "elements: {f: {type: lattice, rows: 1, columns: 2, material: {sheet_resistance: 1},\n"
        "  cells: {sheet_resistance: {file: cells.csv}}}}\nmeasurements: {R: {current: [f.left, f.right]}}"
    )
    (tmp_path / "deep").mkdir()
    network = cn.load(tmp_path / "a.yaml")
    cn.save(network, tmp_path / "deep" / "b.json")
    assert '"../cells.csv"' in (tmp_path / "deep" / "b.json").read_text()
    moved = cn.load(tmp_path / "deep" / "b.json")
    assert cn.sweep(moved, 0)["R"].resistance == cn.sweep(network, 0)["R"].resistance


@pytest.mark.parametrize(
    ("name", "metadata", "words"),
    [
        ("a.txt", None, "End the name with"),
        ("a.yaml", {"tags": {1, 2}}, "metadata.tags: a set"),
        ("a.json", [math.inf], "JSON has no inf"),
        ("absent/a.yaml", None, "folder does not exist"),
    ],
)
def test_what_would_not_load_back_is_not_written(tmp_path, name, metadata, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.save(cn.Network(metadata=metadata), tmp_path / name)
    assert not list(tmp_path.iterdir())


AWKWARD = [
    "on",
    "1e3",
    "010",
    "0o7",
    "null",
    "~",
    "<<",
    "=",
    "a: b",
    "f(1",
    "1,5",
    " x",
    ",\xa0x",
    "#",
    "",
    "\x85",
]
TEXTS = st.sampled_from(AWKWARD) | st.text(max_size=6)
SCALARS = TEXTS | st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
DATA = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3)
)


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(DATA, st.sampled_from(SUFFIXES))
def test_any_metadata_survives(tmp_path_factory, metadata, suffix):
    path = tmp_path_factory.getbasetemp() / f"metadata{suffix}"
    cn.save(cn.Network(metadata=metadata), path)
    assert repr(cn.load(path).metadata) == repr(metadata)
