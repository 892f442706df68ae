"""Circuit files: what they may say, and what is said of them when they are wrong."""

import json
import pickle
import re

import numpy as np
import pytest

import circuitnet as cn

DISK = """\
parameters: {mu: 2}
elements:
  d: {type: disk, material: {sheet_resistance: 100, mobility: mu}}
measurements:
  hall: {current: [d.west, d.east], voltage: [d.north, d.south]}
field: 1
"""
FILM = "elements: {film: {type: lattice, rows: 1, columns: 2, material: {sheet_resistance: 1}, cells: %s}}\n"


def hall(network):
    return cn.sweep(network)["hall"].resistance[0]


def problems(text, **options):
    with pytest.raises(cn.CircuitError) as caught:
        cn.loads(text, **options)
    return caught.value.problems


def test_parameters_can_be_replaced():
    assert hall(cn.loads(DISK)) == pytest.approx(200)
    assert hall(cn.loads(DISK, parameters={"mu": "5000 cm²/V·s"})) == pytest.approx(50)
    with pytest.raises(cn.CircuitError, match="Did you mean 'mu'"):
        cn.loads(DISK, parameters={"Mu": 1})


def test_names_that_look_like_numbers_or_words_stay_names():
    network = cn.loads("""
        materials: {1.10: {sheet_resistance: 100, mobility: 2}, 1.1: {sheet_resistance: 1}}
        elements:
          1: {type: disk, material: 1.10, terminals: {1: 0, 10: 90 deg, 010: 180 deg, N: 270 deg}}
          I+: {type: electrode}
          on: {type: electrode}
          true: {type: electrode}
          null: {type: electrode}
        connections: [[I+, 1.010], [on, 1.1], [true, 1.10], [null, 1.N]]
        measurements: {hall: {current: [I+, on], voltage: [true, null]}}
        field: 1
    """)
    assert hall(network) == pytest.approx(200)


def test_a_section_with_nothing_under_it_is_absent():
    assert cn.loads(DISK + "connections:\nmaterials:\n") == cn.loads(DISK)


def test_every_fault_is_listed_once_with_its_line():
    found = problems("""\
parameters: {a: 1 +, b: 2 * a}
materials: {m: {sheet_resistance: -1}}
elements:
  d: {type: disk, material: m}
  e: {type: disk, materal: m}
  f: {type: resistor, resistance: b}
  g: {type: disk, material: GaAs}
connections:
  - [d.nort, e.anything]
  - 5
measurements: {R: {current: [d.west, z.a]}}
field: [0, 1 V]
""")
    assert [(problem.line, problem.path) for problem in found] == [
        (1, ("parameters", "a")),
        (2, ("materials", "m", "sheet_resistance")),
        (5, ("elements", "e", "materal")),
        (7, ("elements", "g", "material")),
        (9, ("connections", 0)),
        (10, ("connections", 1)),
        (11, ("measurements", "R", "current")),
        (12, ("field", 1)),
    ]


def test_a_fault_behind_an_alias_is_one_fault():
    (problem,) = problems(
        "elements:\n  a: {type: disk, material: &m {sheet_resistance: -1}}\n  b: {type: disk, material: *m}"
    )
    assert problem.line == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mobility", "mobilty", ":3: elements.d.material.mobilty: unknown key.*Did you mean 'mobility'"),
        ("mobility: mu", "mobility:mu", "colon and a space"),
        ("d.east]", "d.eest]", ":5: measurements.hall.current: .*Did you mean 'east'"),
        ("100", "-5", "sheet_resistance: must be above zero; got -5"),
        ("100", "3 um", "must be a sheet resistance, but is a length"),
        ("100", "1,500", "ambiguous"),
        ("type: disk", "type: disc", "Did you mean 'disk'"),
        ("current", "curent", "Did you mean 'current'"),
        (", d.east", "", "too few entries"),
        ("field: 1", "field: 0:1:5", "start: 0"),
        ("field: 1", "field: 0, 1, 2", "square brackets"),
        ("field: 1", "field: {start: 0, stop: 1, step: 0.1}", "Did you mean 'points'"),
        ("field: 1", "circuitnet: 2", "version 2.*Upgrade"),
        ("{mu: 2}", "{mu: 2 * nu, nu: mu}", "mu -> nu -> mu"),
        ("elements:", "elemnts:", "Did you mean 'elements'"),
        (DISK, "# nothing yet", "empty"),
        (DISK, "a,b\n1,2", "not a mapping"),
    ],
    ids=lambda text: text[:20],
)
def test_one_slip_gives_one_message(old, new, words):
    with pytest.raises(cn.CircuitError, match=words) as caught:
        cn.loads(DISK.replace(old, new))
    (problem,) = caught.value.problems
    assert problem.file == "<text>"
    assert problem.line


def test_faults_in_json_have_lines():
    text = json.dumps({"elements": {"r": {"type": "resistor", "resistance": -1}}}, indent=1)
    assert problems(text)[0].line == 5


@pytest.mark.parametrize(
    "text",
    [
        DISK.replace("field: 1", "field: {start: 0, stop: 1, points: 1e9}"),
        "elements: {a: {type: lattice, rows: 1e6, columns: 1e6, material: {sheet_resistance: 1}}}",
        "parameters: {" + "".join(f"p{n}: p{n + 1}, " for n in range(500)) + "p500: 1}",
        "elements: {a: " + "{type: circuit, elements: {a: " * 30 + "{type: electrode}" + "}}" * 30 + "}",
    ],
    ids=["fields", "cells", "parameters", "circuits"],
)
def test_limits_are_named(text):
    with pytest.raises(cn.LimitError, match="limit of"):
        cn.loads(text)


@pytest.fixture
def outer(tmp_path):
    """A circuit that includes one in another folder, which reads a table there."""
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "cells.csv").write_text("1;3\n")
    (tmp_path / "parts" / "film.yaml").write_text(
        FILM.replace("elements: {", "elements: {a: {type: electrode}, b: {type: electrode}, ")
        % "{sheet_resistance: {file: cells.csv}}"
        + "connections: [[a, film.left], [b, film.right]]"
    )
    path = tmp_path / "outer.yaml"
    path.write_text(
        "elements: {c: {type: circuit, file: parts/film.yaml}}\n"
        "measurements: {R: {current: [c.a, c.b]}}\nfield: 0"
    )
    return path


def test_paths_are_relative_to_the_file_that_names_them(outer):
    one_disk = cn.sweep(cn.loads(DISK.replace(", voltage: [d.north, d.south]", "")))["hall"].resistance / 100
    network = cn.load(outer, files=outer.parent)
    assert cn.sweep(network)["R"].resistance == pytest.approx(4 * one_disk)
    (outer.parent / "parts" / "cells.csv").unlink()
    assert cn.sweep(pickle.loads(pickle.dumps(network)))["R"].resistance == pytest.approx(4 * one_disk)


def test_a_host_can_confine_or_forbid_references(outer, tmp_path_factory):
    with pytest.raises(cn.CircuitError, match=r"outer\.yaml:1: elements\.c\.file: .*turned off"):
        cn.load(outer, files=False)
    with pytest.raises(cn.CircuitError, match="outside the folder"):
        cn.load(outer, files=tmp_path_factory.mktemp("elsewhere"))
    assert list(cn.loads(outer.read_text(), files=outer.parent).elements) == ["c"]


def test_a_fault_in_an_included_file_names_that_file(outer):
    (outer.parent / "parts" / "film.yaml").write_text("\nelements: {r: {type: resistor}}")
    with pytest.raises(cn.CircuitError, match=r"film\.yaml:2: elements\.r\.resistance"):
        cn.load(outer)


@pytest.mark.parametrize(
    ("material", "words"),
    [
        ("sheet_resistance: 1, mobility: 45500", r"1: materials.m.mobility: .*'45500 cm\^2/V/s'"),
        ("sheet_resistance: 1, mobility: mu", r"'8500 cm\^2/V/s'"),
        ("sheet_resistance: 1, mobility: ", "mobility: is left blank"),
        ("resistivity: 1, thickness: 1.3", "'1.3 um'"),
        ("resistivity: 1, thickness: 1.3 m", "1.3 m thick"),
        ("carriers: [{sheet_density: 3e11, mobility: 1}]", r"carriers\[0\].sheet_density: .*cm\^-2"),
        ("density: 1e17, mobility: 1, thickness: 1 um", r"cm\^-3"),
    ],
)
def test_likely_slips_of_unit_are_warned_of_once(material, words):
    with pytest.warns(cn.CircuitWarning, match=words) as caught:
        network = cn.loads(
            f"materials: {{m: {{{material}}}}}\nparameters: {{mu: 8500}}\n"
            "elements: {d: {type: disk, material: m}, e: {type: disk, material: m}}"
        )
    cn.validate(network.with_parameters({"mu": 8600}))
    assert len(caught) == 1


def test_slips_in_angles_tables_and_python(tmp_path):
    with pytest.warns(cn.CircuitWarning, match="terminals.b: .*'90 deg'"):
        cn.loads("elements: {d: {type: disk, material: {sheet_resistance: 1}, terminals: {a: 0, b: 90}}}")
    np.save(tmp_path / "mu.npy", [[8000, 9000]])
    with pytest.warns(cn.CircuitWarning, match="add 'unit: cm"):
        cn.loads(FILM % "{mobility: {file: mu.npy}}", files=tmp_path)
    disk = cn.Disk(material=cn.Material(sheet_resistance=1, mobility=45500))
    with pytest.warns(cn.CircuitWarning, match="45500"):
        cn.validate(cn.Network(elements={"d": disk}))


@pytest.mark.parametrize(
    ("key", "heading", "unit"),
    [
        ("sheet_resistance", "Wafer 3 (2 K), R (kΩ/sq)", "kΩ/sq"),
        ("sheet_resistance", "# sheet resistance in kOhm", "kOhm"),
        ("mobility", "left [cm²/(V s)],right [cm²/(V s)]", "cm²/(V s)"),
    ],
)
def test_a_unit_in_a_tables_heading_is_not_passed_over_in_silence(tmp_path, key, heading, unit):
    (tmp_path / "map.csv").write_text(f"{heading}\n1,2\n", encoding="utf-8")
    with pytest.warns(cn.CircuitWarning, match=re.escape(f"Add 'unit: {unit}'")):
        cn.loads(FILM % f"{{{key}: {{file: map.csv}}}}", files=tmp_path)
    cn.loads(FILM % f"{{{key}: {{file: map.csv, unit: {unit}}}}}", files=tmp_path)
    (tmp_path / "map.csv").write_text("Run (-3) in vacuum (T), R (Ω), μ (1/T)\n1,2\n", encoding="utf-8")
    cn.loads(FILM % f"{{{key}: {{file: map.csv}}}}", files=tmp_path)


def test_bare_metres_for_a_length_that_a_plate_reads_in_its_unit():
    cross = cn.example("greek_cross")
    for name, metres in (("width", 1e-5), ("arm_length", "3e-5")):
        with pytest.warns(cn.CircuitWarning, match=f"'{name}' in um, not in metres.*'20 um'"):
            cross.with_parameters({name: metres})
    cross.parameters["thickness"] = "2 um"
    cross.with_parameters({"width": 10, "arm_length": "3e-5 m", "thickness": 1e-6, "mobility": 0.1})


def test_a_unit_settles_the_doubt():
    assert hall(cn.loads(DISK, parameters={"mu": "3000 m^2/V/s"})) == pytest.approx(3e5)
