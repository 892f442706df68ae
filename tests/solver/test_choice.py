"""The solver says through `logging` which method it chose, and is silent unless asked."""

import logging
import subprocess
import sys

import numpy as np
import pytest
from networks_for_tests import lattice

import circuitnet as cn


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.DEBUG, "circuitnet.solver")
    return caplog


@pytest.mark.parametrize(("rows", "factoriser"), [(3, "DenseLU"), (20, "BandedLU"), (40, "SparseLU")])
def test_the_factoriser_follows_the_size_of_a_lattice(rows, factoriser, log):
    cn.sweep(lattice(rows, rows), 1)
    assert f"factoriser: {factoriser}" in log.text


@pytest.mark.parametrize(("points", "kind"), [(3, "direct"), (101, "reduced")])
def test_the_sweep_follows_the_number_of_fields(points, kind, log):
    cn.sweep(lattice(40, 40), np.linspace(0, 5, points))
    assert f"sweep: {kind}" in log.text


def test_an_ensemble_of_small_lattices_takes_the_pencil_sweep(log):
    cells = {"mobility": {"distribution": "normal", "mean": 0, "std": 1}}
    cn.ensemble(lattice(6, 6, cells=cells), [0, 1, 2], samples=2, workers=1)
    assert "trying the pencil sweep" in log.text


def test_nothing_is_printed_by_default():
    code = "import circuitnet as cn; cn.sweep(cn.example('corbino_disc'))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
