"""Whatever a file holds, the outcome is a network or a CircuitError that says where the fault is."""

import copy
import json
import random
from pathlib import Path

import pytest

import circuitnet as cn
from circuitnet.readers.text.documents import read_document

pytestmark = pytest.mark.filterwarnings("ignore::circuitnet.errors.CircuitWarning")

TEXT = (Path(__file__).parents[2] / "samples" / "circuit-1.yaml").read_text(encoding="utf-8")
DATA = read_document(TEXT, "sample.yaml").data
TRIALS = 100
VALUES = [
    *(None, True, 0, -1, 2, 0.5, 1e-300, 1e149, 10**400, float("inf"), float("nan")),
    *(
        "",
        " ",
        "x",
        "inf",
        "-inf",
        "1/0",
        "load",
        "mu",
        "side - 2",
        "2 um",
        "film",
        "d.in",
        "a.b.c",
        "\0",
        "\n",
    ),
    *([], [[]], [1], [1, 2], ["a", "a"], [[1, 2], [3]], [[0, 0], [0, 0]], [None, {}]),
    *({}, {"type": []}, {"type": "disk"}, {"file": "absent.csv"}, {"file": "."}, {"distribution": "uniform"}),
]
KEYS = [
    "type",
    "file",
    "carriers",
    "thickness",
    "cells",
    "bus_bars",
    "interfaces",
    "field",
    "",
    "1",
    "a.b",
    "pi",
]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def check(text, folder):
    try:
        cn.validate(cn.loads(text, files=folder))
    except cn.CircuitError as error:
        assert error.problems
        assert all(problem.file and problem.message for problem in error.problems), error


@pytest.mark.parametrize("seed", range(3))
def test_changed_values(seed, tmp_path):
    draw = random.Random(seed)
    for _ in range(TRIALS):
        data = copy.deepcopy(DATA)
        for _ in range(draw.choice([1, 1, 2, 4])):
            everywhere = list(places(data))
            (holder, key), (other, other_key) = draw.choices(everywhere, k=2)
            value = copy.deepcopy(draw.choice([other[other_key], *draw.choices(VALUES, k=3)]))
            action = draw.random()
            if action < 0.1:
                del holder[key]
            else:
                holder[draw.choice(KEYS) if action < 0.3 and isinstance(holder, dict) else key] = value
        check(json.dumps(data), tmp_path)


@pytest.mark.parametrize("seed", range(3))
def test_changed_bytes(seed, tmp_path):
    draw = random.Random(seed)
    for _ in range(TRIALS):
        data = bytearray(TEXT.encode())
        for _ in range(draw.choice([1, 1, 3])):
            start = draw.randrange(len(data))
            data[start : start + draw.choice([0, 1, 1, 8])] = draw.choices(
                b" \t\n:,-.[]{}&*!#'\"0e\xb5", k=draw.randrange(3)
            )
        check(bytes(data), tmp_path)
