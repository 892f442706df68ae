"""The JSON Schema is current, takes every example, and refuses what the loader refuses."""

import json
from pathlib import Path

import jsonschema
import pytest

import circuitnet as cn
from circuitnet.io.circuits.schema import circuit_schema
from circuitnet.readers.text.documents import read_document

ROOT = Path(__file__).parents[3]
CIRCUITS = sorted(
    {
        *(path.resolve() for end in ("yaml", "json") for path in ROOT.glob(f"examples/**/*.{end}")),
        *ROOT.glob("circuitnet/**/*.yaml"),
        *ROOT.glob("tests/samples/circuit-*"),
    }
)
DISK = {"type": "disk", "material": "film"}


@pytest.fixture(scope="module")
def validator():
    schema = circuit_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("folder", ["schemas", "circuitnet"])
def test_the_saved_schema_is_current(validator, folder):
    saved = json.loads((ROOT / folder / "circuit.schema.json").read_bytes())
    assert saved == validator.schema, "run: python schemas/remake.py"


@pytest.mark.parametrize("path", CIRCUITS, ids=lambda path: path.name)
def test_every_example_passes(validator, path):
    assert [
        error.message for error in validator.iter_errors(read_document(path.read_bytes(), path.name).data)
    ] == []


@pytest.mark.parametrize(
    "data",
    [
        {"element": {}},
        {"circuitnet": 2},
        {"elements": {"d": {"material": "film"}}},
        {"elements": {"d": DISK | {"type": "disc"}}},
        {"elements": {"d": DISK | {"rows": 2}}},
        {"elements": {"d": DISK | {"material": {"sheet_resistance": -1}}}},
        {"elements": {"c": {"type": "circuit", "elements": {"d": {"type": "disk"}}}}},
        {"measurements": {"R": {"current": ["a"]}}},
        {"field": {"start": 0, "stop": 1}},
    ],
)
def test_wrong_files_fail(validator, data):
    assert not validator.is_valid(data)


@pytest.mark.parametrize(
    "text",
    [
        '{"$schema": "circuit.schema.json", "circuitnet": "1"}',
        "{name: , parameters: , materials: , elements: , connections: , measurements: , field: , metadata: }",
        "elements: {d: {type: disk, terminals: , material: {sheet_resistance: 1, thickness: , carrier: }}}",
    ],
)
def test_what_loads_passes(validator, text):
    assert isinstance(cn.loads(text), cn.Network)
    assert [error.message for error in validator.iter_errors(read_document(text, "text").data)] == []
