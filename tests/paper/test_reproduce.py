"""The scripts that redraw the paper."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import circuitnet as cn

SCRIPTS = Path(__file__).parents[2] / "examples" / "paper"
FIGURES = {"nby1", "mrnn", "mrr", "hall", "scale", "rand", "urvisual", "vxcorr", "mr_nm"}


def test_the_quick_run_draws_every_figure_and_every_claim_holds(tmp_path):
    command = [sys.executable, "-B", "-W", "error::UserWarning", SCRIPTS / "reproduce.py", "--quick"]
    done = subprocess.run([*command, "--out", tmp_path / "new"], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b""), done.stdout
    assert {each.stem for each in tmp_path.glob("new/*.png")} == {
        *FIGURES,
        "periodic",
        "random_hall",
        "renormalisation",
    }
    assert b"FAILS" not in done.stdout
    assert b"holds  g: 4.0054931508" in done.stdout


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    yield importlib.import_module("renormalisation")
    del sys.modules["renormalisation"], sys.modules["common"]


@pytest.fixture
def tables():
    eta, mu = np.random.default_rng(1).normal(size=(2, 4, 4))
    return eta**2, mu


def test_before_any_step_the_renormalised_network_is_the_lattice(script, tables):
    s, mu = tables
    network = script.uniform(4, 4, cells={"sheet_resistance": np.pi * s, "mobility": mu})
    exact = cn.sweep(network, 5)["R"].resistance[0], 5 * cn.hall_coefficient(network, 5)[0, 1:3].mean()
    assert script.measured(script.disks(s, mu, 5)) == pytest.approx(exact)


def test_a_tied_block_is_four_disks_with_their_outer_terminals_wired_in_pairs(script, tables):
    s, mu = (table[:2, :2] for table in tables)
    network = script.uniform(2, 2, cells={"sheet_resistance": np.pi * s, "mobility": mu})
    network.connect("film.top_0", "film.top_1")
    network.connect("film.bottom_0", "film.bottom_1")
    wired = cn.impedance(network, 5, terminals=["film.right", "film.top_0", "film.left", "film.bottom_0"]).Z
    block = script.renormalised(script.disks(s, mu, 5), "tied")[0, 0]
    assert script.LOOPS.T @ block @ script.LOOPS == pytest.approx(wired)


def test_at_zero_field_the_two_rules_bound_the_exact_resistance(script, tables):
    """Rayleigh: wires lower a resistance, and constraints on the currents raise it."""
    tied, equal = (script.ratios(*tables, rule)[:, 0] for rule in ("tied", "equal currents"))
    assert (np.diff(tied) < 0).all()
    assert (np.diff(equal) > 0).all()
