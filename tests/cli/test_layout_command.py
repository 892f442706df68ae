"""From a chip's mask to its curves, against counted squares and the Hall resistance."""

import json
import math
from pathlib import Path

import klayout.db as db
import numpy as np
import pytest
from readers.masks.layout_helpers import Sketch, box, new_layout, write

import circuitnet as cn

PADS = {"S": (-30, 0), "D": (630, 0), "a": (200, 100), "b": (400, 100), "c": (200, -100), "d": (400, -100)}
LAYERS = ("--film", "1/0", "--contacts", "2/0")


def chip(name="chip.gds", *, degrees=0, mirrored=False, texts=(), pads=tuple(PADS), copies=2):
    """Bars 40 um wide with arms 200 um apart. Each pad is also a lead on layer 3, over two vias on 4."""
    layout, top = new_layout()
    bar = layout.create_cell("BAR")
    for corners in ((0, -20, 600, 20), (199, -80, 201, 80), (399, -80, 401, 80)):
        bar.shapes(layout.layer(1, 0)).insert(db.DBox(*corners))
    for pad in pads:
        x, y = PADS[pad]
        for number in (2, 3):
            bar.shapes(layout.layer(number, 0)).insert(db.DBox(x - 40, y - 40, x + 40, y + 40))
        for step in (-1, 1):
            corners = (x - 2, 0.7 * y + 4 * step - 2, x + 2, 0.7 * y + 4 * step + 2)
            side = min(max(x, 5), 595) + 3 * step
            bar.shapes(layout.layer(4, 0)).insert(db.DBox(*(corners if y else (side - 1, -21, side + 1, 21))))
    for text, pad in texts:
        bar.shapes(layout.layer(9, 0)).insert(db.DText(text, *PADS[pad]))
    for copy in range(copies):
        top.insert(db.DCellInstArray(bar.cell_index(), db.DCplxTrans(1, degrees, mirrored, 2000 * copy, 0)))
    return str(write(layout, name))


def curves(path):
    """Each measurement at 1 T, for 50 ohm and a mobility of 0.4."""
    network = cn.load(path).with_parameters({"sheet_resistance": "50 ohm", "mobility": "0.4 m^2/V/s"})
    return {name: curve.resistance[0] for name, curve in cn.sweep(network, [1]).items()}


@pytest.mark.parametrize(("degrees", "mirrored"), [(0, False), (90, False), (180, True), (217, True)])
def test_a_hall_bar_in_any_direction_gives_positive_rxx_and_rxy(circuitnet, degrees, mirrored):
    at = 2000 + 300 * np.exp(1j * np.radians(degrees))
    mask = chip(degrees=degrees, mirrored=mirrored)
    done = circuitnet("layout", mask, *LAYERS, "--at", f"{at.real},{at.imag}", "-o", "bar.yaml")
    assert (done.status, done.err) == (0, "")
    assert "C1 to C4" in done.out
    assert curves("bar.yaml") == pytest.approx({"Rxx": 250, "Rxy": 20}, rel=1e-3)


@pytest.mark.parametrize(("name", "film", "pads"), [("a.oas", "1", "2"), ("a.dxf", "l1d0", "L2D0")])
def test_other_formats_and_another_folder(circuitnet, name, film, pads):
    Path("out").mkdir()
    options = "--film", film, "--contacts", pads, "--unit", "um", "-o", "out/bar.json", "--plot", "bar.png"
    assert circuitnet("layout", chip(name, copies=1), *options).err == ""
    assert curves("out/bar.json") == pytest.approx({"Rxx": 250, "Rxy": 20}, rel=1e-3)
    assert Path("bar.png").stat().st_size > 5000


def test_contacts_take_their_texts_and_taps_go_by_their_leads(circuitnet):
    mask = chip(
        texts=[("I+", "S"), ("I-", "D"), ("V.1", "a"), ("pad", "b"), ("pad", "c"), ("C3", "S")], copies=1
    )
    data = circuitnet("layout", mask, "--film", "1", "--contacts", "4", "--under", "3", "--json").data
    assert list(data["elements"]["device"]["contacts"]) == ["C3", "C2", "C3_", "I-", "C5", "V_1"]
    Path("bar.json").write_text(json.dumps(data))
    assert curves("bar.json") == pytest.approx({"Rxx": 250, "Rxy": 20}, rel=1e-3)


@pytest.mark.parametrize(
    ("pads", "expected"),
    [
        ("SDabc", {"Rxx": 250, "Rxy": 20}),
        ("SDcd", {"Rxx": 250, "Ryy": 0, "Rxy": 250 + 20}),
        ("SDac", {"Rxy": 20}),
    ],
)
def test_fewer_contacts(circuitnet, pads, expected):
    Path("bar.yaml").write_text(circuitnet("layout", chip(pads=pads, copies=1), *LAYERS).out)
    found = curves("bar.yaml")
    assert {name: abs(found[name]) for name in expected} == pytest.approx(expected, rel=1e-3, abs=1e-3)
    assert found["Rxx"] > 0


@pytest.mark.parametrize(("pads", "names"), [("SD", ["R"]), ("SDa", ["R12", "R13", "R23"])])
def test_two_or_three_contacts_are_measured_in_pairs(circuitnet, pads, names):
    Path("bar.yaml").write_text(circuitnet("layout", chip(pads=pads, copies=1), *LAYERS).out)
    found = cn.sweep(cn.load("bar.yaml"), [0])
    assert list(found) == names
    assert found[names[0]].resistance[0] == pytest.approx(100 * 580 / 40, rel=1e-3)


def test_a_cross_gives_van_der_pauws_value(circuitnet, tmp_path):
    sketch = Sketch(tmp_path)
    for corners in (box(-30, -4, 30, 4), box(-4, -30, 4, 30)):
        sketch.space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "mesa"})
    for center in ((30, 0), (0, 30), (-30, 0), (0, -30)):
        sketch.space.add_circle(center, 6, {"layer": "gold"})
    circuitnet("layout", str(sketch.layer()["path"]), "--film", "mesa", "--contacts", "gold", "-o", "x.yaml")
    square = 50 * math.log(2) / math.pi
    assert curves("x.yaml") == pytest.approx({"Rxx": square, "Ryy": square, "Rxy": 20}, rel=1e-3)


def test_the_list_has_cells_layers_pieces_and_texts(circuitnet):
    mask = chip(texts=[("I+", "S"), ("\x1b[2J", "D")])
    data = circuitnet("layout", mask, "--json", "--plot", "chip.png").data
    assert (data["unit"], data["cells"], data["cell"]) == ("um", ["BAR", "TOP"], "TOP")
    assert [(each["name"], each["shapes"], len(each["pieces"])) for each in data["layers"]] == [
        ("1/0", 6, 2), ("2/0", 12, 12), ("3/0", 12, 12), ("4/0", 24, 24)
    ]  # fmt: skip
    assert data["layers"][1]["pieces"][0] == {
        "at": [-30, 0],
        "box": [-70, -40, 10, 40],
        "area": 6400,
        "texts": ["I+"],
    }
    assert {"text": "I+", "at": [1970, 0]} in data["texts"]
    assert Path("chip.png").stat().st_size > 5000
    shown = circuitnet("layout", mask, "--window", "1900,-50,2100,50").out
    assert "layer 2/0: 1 shape, 1 piece" in shown
    assert "\x1b" not in circuitnet("layout", mask).out


def test_a_huge_layer_and_several_top_cells_are_listed_too(circuitnet):
    layout, top = new_layout()
    dot = layout.create_cell("DOT")
    dot.shapes(layout.layer(1, 0)).insert(db.DBox(0, 0, 1, 1))
    top.insert(db.DCellInstArray(dot.cell_index(), db.DTrans(), db.DVector(2, 0), db.DVector(0, 2), 300, 300))
    layout.create_cell("OTHER").shapes(layout.layer(1, 0)).insert(db.DBox(0, 0, 1, 1))
    mask = write(layout, "dots.gds")
    assert "no single top cell. Name one with --cell" in circuitnet("layout", mask).out
    assert (
        "90,000 shapes\nThese are too many"
        in circuitnet("layout", mask, "--cell", "TOP", "--plot", "a.png").out
    )
    assert "4 shapes, 4 pieces" in circuitnet("layout", mask, "--cell", "TOP", "--window", "0,0,3,3").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            LAYERS,
            "--at: layer 1/0 of 'chip.gds' has several devices. Give a point on one, such as 300,0 or 2300,0",
        ),
        (
            (*LAYERS, "--at", "300,25"),
            "--at: (300, 25) is on no shape of layer 1/0 of 'chip.gds'. The nearest is at (300, 20)",
        ),
        ((*LAYERS, "--at", "300"), "--at: cannot read '300'"),
        (("--film", "7", "--contacts", "2"), "--film: there are no shapes on layer '7'"),
        (("--film", "1", "--contacts", "1/0"), "--contacts: the film and the contacts are on the same layer"),
        (("--film", "2", "--contacts", "3"), "no piece of layer 2/0 of 'chip.gds' touches two pads"),
        (("--film", "1"), "name its two layers with --film and --contacts"),
        (("--cell", "bar"), "--cell: the layout has no cell 'bar'. Did you mean 'BAR'?"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(circuitnet, arguments, message):
    done = circuitnet("layout", chip(), *arguments, *(["-o", "bar.yaml"] if "--film" in arguments else []))
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert not Path("bar.yaml").exists()


@pytest.mark.parametrize("degrees", [0, 17, 75, 140])
def test_the_ends_of_a_bar_with_eight_contacts_are_found(circuitnet, degrees):
    layout, top = new_layout()
    turn, arms = db.DCplxTrans(1, degrees, False, 0, 0), (-50, 0, 50)
    for corners in ((-70, -5, 70, 5), *((x - 2, -90, x + 2, 90) for x in arms)):
        top.shapes(layout.layer(1, 0)).insert(db.DPolygon(db.DBox(*corners)).transformed(turn))
    for name, (x, y) in zip(
        "SDabcdef", [(-70, 0), (70, 0), *((x, y) for x in arms for y in (-90, 90))], strict=True
    ):
        top.shapes(layout.layer(2, 0)).insert(
            db.DPolygon(db.DBox(x - 8, y - 8, x + 8, y + 8)).transformed(turn)
        )
        top.shapes(layout.layer(2, 0)).insert(db.DText(name, x, y).transformed(turn))
    measurements = circuitnet("layout", write(layout, "bar.gds"), *LAYERS, "--json").data["measurements"]
    assert sorted(measurements["Rxx"]["current"]) == ["device.D", "device.S"]
