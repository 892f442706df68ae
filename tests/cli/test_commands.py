"""Each command, run in this process."""

import io
import json
import sys
from pathlib import Path

import pytest

import circuitnet as cn

DISK = """\
parameters: {mu: 2}
elements:
  d: {type: disk, material: {sheet_resistance: 100, mobility: mu}}
measurements:
  hall: {current: [d.west, d.east], voltage: [d.north, d.south]}
field: [0, 1]
"""


@pytest.fixture(autouse=True)
def disk_file(tmp_path):
    (tmp_path / "disk.yaml").write_text(DISK)


def test_run_prints_a_table(circuitnet):
    status, out, err = circuitnet("run", "disk.yaml")
    assert (status, err) == (0, "")
    assert "resistance (ohm)" in out
    assert out.splitlines()[-1].split()[:4] == ["1", "200", "-", "200"]


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("-1,0.5", [-1, 0.5]),
        ("0:2:3", [0, 1, 2]),
        ("-10 kOe:0:2", [-1, 0]),
        ("1mT:0.1:3:log", [0.001, 0.01, 0.1]),
        ("[max(1,2), 1/mu]", [2, 0.5]),
    ],
)
def test_fields(circuitnet, text, fields):
    data = circuitnet("run", "disk.yaml", "--field", text, "--json").data
    assert data["field"] == pytest.approx(fields)
    assert data["measurements"]["hall"]["resistance"] == pytest.approx([200 * field for field in fields])
    assert set(data["measurements"]["hall"]["magnetoresistance"]) == {None}


def test_set_and_standard_input(circuitnet, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(DISK.encode("utf-16"))))
    data = circuitnet("run", "-", "--set", "mu=5000 cm2/Vs", "--json").data
    assert data["measurements"]["hall"]["resistance"][1] == pytest.approx(50)


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_output_is_saved_and_printed(circuitnet, name):
    assert "hall" in circuitnet("run", "disk.yaml", "-o", name).out
    assert cn.load_result(name)["hall"].resistance[1] == pytest.approx(200)


def test_impedance(circuitnet):
    arguments = ("impedance", "disk.yaml", "--field", "500 mT", "--terminals", "d.north, d.west,d.south")
    data = circuitnet(*arguments, "--json").data
    assert (data["terminals"], data["field"], data["beta"]) == (["d.north", "d.west", "d.south"], 0.5, 1)
    assert data["Z"][0][1] - data["Z"][1][0] == pytest.approx(100)
    assert data["Z"][0][1] == pytest.approx(data["S"][0][1] + data["A"][0][1])
    assert "against d.south" in circuitnet(*arguments).out


def test_solve(circuitnet):
    arguments = ("solve", "disk.yaml", "--field", "1", "--measurement", "hall", "--current", "1 mA")
    data = circuitnet(*arguments, "--json").data
    assert data["voltages"]["d.north"] - data["voltages"]["d.south"] == pytest.approx(0.2)
    assert data["power"] == pytest.approx(data["currents"]["d.west"] * data["voltages"]["d.west"])
    assert "d.north" in circuitnet(*arguments).out


def test_validate_lists_every_fault(circuitnet, tmp_path):
    assert circuitnet("validate", "disk.yaml") == (0, "disk.yaml is valid.\n", "")
    (tmp_path / "bad.yaml").write_text(DISK.replace("d.north", "d.nort").replace("[0, 1]", "1 V"))
    status, out, err = circuitnet("validate", "bad.yaml", "--json")
    assert status == 2
    assert [line.split(" ")[0] for line in err.splitlines()] == ["bad.yaml:5:", "bad.yaml:6:"]
    assert [problem["path"] for problem in json.loads(out)["problems"]] == [
        ["measurements", "hall", "voltage"],
        ["field"],
    ]


def test_schema(circuitnet):
    saved = Path(__file__).parents[2] / "schemas" / "circuit.schema.json"
    assert circuitnet("schema").data == json.loads(saved.read_bytes())


@pytest.mark.filterwarnings("always::circuitnet.errors.CircuitWarning")
def test_a_warning_is_one_line_on_standard_error(circuitnet):
    outcome = circuitnet("run", "disk.yaml", "--set", "mu=45500", "--json")
    assert outcome.data["field"] == [0, 1]
    (line,) = outcome.err.splitlines()
    assert line.startswith("warning: disk.yaml:3: elements.d.material.mobility: ")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run disc.yaml", "Did you mean 'disk.yaml'"),
        ("run .", "it is a folder"),
        ("run disk.yaml --set mu", "--set: 'mu' is not NAME=VALUE"),
        ("run disk.yaml --set nu=1", "--set: the circuit has no parameter 'nu'"),
        ("run disk.yaml --set mu=1,5", "--set: mu: in '1,5', a decimal comma"),
        ("run disk.yaml --set mu=1 --set mu=2", "twice"),
        ("run disk.yaml --field 0:1", "--field: '0:1' is not START:STOP:POINTS"),
        ("run disk.yaml --field 0:1:0", "--field: points: must be above zero"),
        ("run disk.yaml --field 1V", "--field: must be a magnetic field"),
        ("run disk.yaml -o out.xlsx", ".csv or .json"),
        ("run disk.yaml -o absent/out.csv", "folder does not exist"),
        ("solve disk.yaml --field 0,5", "one field"),
        ("solve disk.yaml --field 1 --measurement R", "no measurement 'R'"),
        ("impedance disk.yaml --field 1 --terminals d.west,d.\x1b", r"no terminal '\x1b'"),
    ],
)
def test_bad_input_ends_with_status_2_and_one_line(circuitnet, arguments, words):
    status, out, err = circuitnet(*arguments.split(" "))
    assert (status, out) == (2, "")
    (line,) = err.splitlines()
    assert words in line


def test_a_result_never_replaces_its_circuit(circuitnet, tmp_path):
    cn.save(cn.loads(DISK), "disk.json")
    assert circuitnet("run", "disk.json", "-o", "disk.json").status == 2
    assert cn.load("disk.json") == cn.loads(DISK)


@pytest.mark.parametrize("command", ["run", "solve", "impedance"])
def test_a_result_never_replaces_a_table_that_its_circuit_reads(circuitnet, command):
    film = cn.Lattice(
        rows=1, columns=2, material={"sheet_resistance": 1}, cells={"mobility": {"file": "a.csv"}}
    )
    Path("a.csv").write_text("1,2")
    Path("b.csv").write_text("1,2")
    measurements = {"R": {"current": ["film.left", "film.right"]}}
    cn.save(cn.Network(elements={"film": film}, measurements=measurements, field=1), "film.yaml")
    assert "would replace" in circuitnet(command, "film.yaml", "-o", "a.csv").err
    assert Path("a.csv").read_text() == "1,2"
    assert circuitnet(command, "film.yaml", "-o", "b.csv").status == 0
