"""`circuitnet scan` and `circuitnet optimize`, with the circuit on standard input."""

import gc
import io
import json
import sys

import numpy as np
import pytest

import circuitnet as cn
from circuitnet.cli import main

CIRCUIT = b"""
parameters: {w: 2 um, lead: 1 kohm}
elements:
  r: {type: resistor, resistance: lead * (w / (3 um) + (3 um) / w)}
measurements: {R: {current: [r.a, r.b]}}
field: 0
"""


@pytest.fixture
def circuitnet(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gc, "set_threshold", lambda _: None)

    def call(line):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CIRCUIT)))
        monkeypatch.setattr(sys, "argv", ["circuitnet", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return call


def test_scan_takes_ranges_and_lists_with_units(circuitnet, tmp_path):
    status, out, err = circuitnet(
        "scan - --vary w=1um:9um:3:log --vary lead=1,2 --json -o s.csv --plot s.png"
    )
    assert (status, err) == (0, "")
    data = json.loads(out, parse_constant=pytest.fail)
    expected = np.outer([10 / 3, 2, 10 / 3], [1, 2])[..., None]
    assert data["axes"] == ["w", "lead", "field"]
    assert data["measurements"]["R"]["resistance"] == pytest.approx(expected)
    assert cn.load_result(tmp_path / "s.csv")["R"].resistance == pytest.approx(expected)
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("default::circuitnet.CircuitWarning")
def test_scan_prints_a_table_and_the_failures(circuitnet):
    status, out, err = circuitnet("scan - --vary w=-3um,3um --figure R.output --current 2mA")
    lines = [line.split() for line in out.splitlines()]
    assert status == 0
    assert lines[1][:2] == ["w", "(um)"]
    assert lines[3][:3] == ["3", "0", "2000"]
    assert ["3", "0", "4"] in lines
    assert "w = -3 um failed: <stdin>:4: elements.r.resistance" in out
    assert err.startswith("warning: 1 of 2 points failed")


def test_optimize_saves_the_design_with_its_units(circuitnet, tmp_path):
    status, out, err = circuitnet("optimize - --vary w=500nm:8um --minimize R.resistance --json -o best.yaml")
    assert (status, err) == (0, "")
    data, saved = json.loads(out), cn.load(tmp_path / "best.yaml")
    assert (data["parameters"]["w"], data["value"]) == pytest.approx((3e-6, 2000), rel=1e-6)
    assert (saved.parameters["w"][-3:], saved.parameters["lead"]) == (" um", "1 kohm")
    assert cn.sweep(saved)["R"].resistance[0] == data["value"]


def test_optimize_names_a_bound_that_it_ends_on(circuitnet):
    status, out, _ = circuitnet("optimize - --vary w=1um:6um --maximize R.resistance --set lead=3")
    assert status == 0
    assert out.startswith("R.resistance = 10 ohm")
    assert out.endswith("may lie: w.\n")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("scan - --vary w=1:2", "--vary: '1:2' is not START:STOP:POINTS"),
        ("scan - --vary w", "is not NAME=VALUE"),
        ("scan - --vary w=1um:2um:2.5", "--vary: w.points: must be a whole number"),
        ("scan - --vary w=1:2um:3", "--vary: w: some values have a unit"),
        ("scan - --vary leed=1,2", "Did you mean 'lead'"),
        ("scan - --vary lead=1,2 --figure R.gain", "--figure: there is no figure 'gain'"),
        (
            "scan - --vary lead=1,2 --vary w=1um,2um --field 0,1 --plot s.png",
            "--plot: a picture shows two axes",
        ),
        ("optimize - --vary w=1um:2um:3 --maximize R.resistance", "is not LOW:HIGH"),
        ("optimize - --vary w=1um:2um", "either maximize or minimize"),
        ("optimize - --vary w=1um:2um --maximize Q.resistance", "--maximize: there is no measurement 'Q'"),
        ("optimize - --vary w=1um:2um --maximize R.noise --power 1V", "--power: must be a power"),
        ("optimize - --vary w=1um:2um --maximize R.resistance -o best.csv", "End the name with .yaml"),
    ],
)
def test_bad_input_gets_one_message(circuitnet, line, words):
    status, out, err = circuitnet(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
