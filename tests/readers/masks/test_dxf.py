"""DXF files written by ezdxf, against the native shapes and against areas in closed form."""

import cmath
import math
import sys

import ezdxf
import numpy as np
import pytest
from readers.masks.layout_helpers import (
    ANGLES,
    DIRECTIONS,
    FILM,
    GOLD,
    INSB,
    Sketch,
    device,
    difference,
    exactly,
    layer,
    native_cross,
    native_disc,
    painted,
    xy,
)

import circuitnet as cn

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
MIRRORED = {"extrusion": (0, 0, -1)}


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path)


def test_hall_cross_of_loose_lines_in_millimetres(tmp_path):
    sketch = Sketch(tmp_path, units=ezdxf.units.MM)
    corners = np.outer(list(DIRECTIONS.values()), [15 - 5j, 15 + 5j, 5 + 5j]).ravel() / 1000
    for index in np.random.default_rng(0).permutation(12):
        sketch.space.add_line(*xy(corners[[index - 1, index]])[:: (-1) ** index], {"layer": "Film"})
    sketch.document.blocks.new("PAD").add_lwpolyline([(0, -7), (9, -7), (9, 7), (0, 7)], close=True)
    for name, to in DIRECTIONS.items():
        style = {"layer": "PADS", "rotation": ANGLES[name], "xscale": 1e-3, "yscale": 1e-3}
        sketch.space.add_blockref("PAD", xy([0.015 * to])[0], style).add_attrib(
            "NET", name, xy([0.02 * to])[0]
        )
    cross = device([(FILM, sketch.layer("FILM"))], dict.fromkeys("ABCD", sketch.layer("pads")))
    assert difference(cross, native_cross()) < 1e-4
    assert painted(sketch.layer("film")) == exactly(500)


@pytest.mark.parametrize("contacts", ["arcs", "pads"])
def test_emr_disc_keeps_its_circles(sketch, contacts):
    sketch.space.add_circle((0, 0), 500, {"layer": "InSb"})
    sketch.space.add_lwpolyline([(375, 0, 1), (-375, 0, 1)], "xyb", close=True, dxfattribs={"layer": "Au"})
    half = math.radians(4.5)
    for name, to in DIRECTIONS.items():
        if contacts == "arcs":
            sketch.space.add_arc((0, 0), 500, ANGLES[name] - 4.5, ANGLES[name] + 4.5)
        else:
            corners = xy(
                [to * cmath.rect(r, t) for r, t in ((500, -half), (500, half), (600, half), (600, -half))]
            )
            sketch.space.add_lwpolyline([(*corners[0], math.tan(half / 2)), *corners[1:]], "xyb", close=True)
        sketch.space.add_mtext(name, {"insert": xy([530 * to])[0]})
    regions = [(INSB, sketch.layer("InSb")), (GOLD, sketch.layer("Au"))]
    assert difference(device(regions, dict.fromkeys("ABCD", sketch.layer(0))), native_disc(), 0.5) < 1e-4


@pytest.mark.parametrize("bulge", [1, 0.3, -0.3, -0.9, 2.5, 0.01])
def test_a_bulge_is_a_true_arc(sketch, bulge):
    sketch.space.add_lwpolyline([(0, 0, bulge), *SQUARE[1:]], "xyb", close=True)
    angle = 4 * math.atan(bulge)
    assert painted(sketch.layer()) == exactly(
        100 + (5 / math.sin(angle / 2)) ** 2 * (angle - math.sin(angle)) / 2
    )


def test_rounded_corners_and_a_thin_sector_of_a_ring(sketch):
    quarter = math.tan(math.pi / 8)
    corners = np.outer([1, 1j, -1, -1j], [5 + 4j, 4 + 5j]).ravel()
    sketch.space.add_lwpolyline(
        [(*p, quarter * (k % 2 == 0)) for k, p in enumerate(xy(corners))], "xyb", close=True
    )
    assert painted(sketch.layer()) == exactly(96 + math.pi)
    sector = [(10, 0, quarter), (0, 10, 0), (0, 9.9, -quarter), (9.9, 0, 0)]
    sketch.space.add_lwpolyline(sector, "xyb", close=True, dxfattribs={"layer": "sector"})
    assert painted(sketch.layer("sector")) == exactly(math.pi / 4 * (100 - 9.9**2))


@pytest.mark.parametrize("gap", [0, 2e-5])
def test_loose_lines_and_arcs_close_an_outline(sketch, gap):
    sketch.space.add_line((0, 1 + gap), (4, 1))
    sketch.space.add_arc((-4, 0), 1, 90, 270, dxfattribs=MIRRORED)
    sketch.space.add_line((gap, -1), (4, -1))
    sketch.space.add_line((4, -1), (gap, -1))
    sketch.space.add_arc((0, 0), 1, 90, 270)
    sketch.space.add_circle((2, 0), 0.5)
    assert painted(sketch.layer(fill="nested")) == exactly(8 + 0.75 * math.pi, 2)


def test_an_open_outline_names_its_gap(sketch):
    sketch.space.add_lwpolyline([*SQUARE, (0, 0.5)])
    with pytest.raises(cn.CircuitError, match=r"from \(0, 0\) to \(0, 0.5\) closes no outline"):
        painted(sketch.layer())
    sketch.space.add_circle((5, 5), 1)
    with pytest.warns(cn.CircuitWarning, match="closes no outline, and is left out"):
        painted(sketch.layer())


def test_outlines_within_outlines_are_holes_and_islands_and_overlapping_ones_add(sketch):
    for radius in (5, 4, 4, 3):
        sketch.space.add_circle((0, 0), radius)
    for x in (20, 25, 35):
        sketch.space.add_lwpolyline([(a + x, b) for a, b in SQUARE], close=True)
    assert painted(sketch.layer(fill="nested")) == exactly(18 * math.pi + 250, 4)


def test_blocks_are_scaled_mirrored_and_arrayed(sketch):
    sketch.document.blocks.new("Dot", base_point=(1, 1)).add_circle((1, 1), 0.25)
    style = {"layer": "film", "xscale": -2, "rotation": 90}
    sketch.space.add_blockref("DOT", (9, 1), style).grid(size=(2, 3), spacing=(7, 4))
    sketch.space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "film"})
    assert painted(sketch.layer(fill="nested")) == exactly(100 - 6 * math.pi / 8, 7)
    assert painted(sketch.layer(cell="Dot")) == exactly(math.pi / 16)


def test_hatches_solids_ellipses_splines_and_wide_lines(sketch):
    space = sketch.space
    paths = space.add_hatch(dxfattribs={"layer": "hatch"}).paths
    paths.add_polyline_path(SQUARE)
    hole = paths.add_edge_path()
    hole.add_line((3, 5), (7, 5))
    hole.add_arc((5, 5), 2, 0, 180, ccw=False)
    paths.add_edge_path().add_ellipse((5, 2), (2, 0), 0.5)
    space.add_solid([(0, 0), (3, 0), (0, 2), (3, 2)], {"layer": "solid"})
    space.add_ellipse((1, 1), (3, 4), 0.5, 0, math.pi, {"layer": "ellipse"})
    space.add_line((4, 5), (-2, -3), {"layer": "ellipse"})
    space.add_open_spline([(-1, 0), (0, 2), (1, 0)], 2, dxfattribs={"layer": "spline"})
    space.add_line((-1, 0), (1, 0), {"layer": "spline"})
    space.add_lwpolyline(SQUARE[:3], dxfattribs={"layer": "wide", "const_width": 2})
    space.add_lwpolyline(
        [(3, 0, 1), (-3, 0, 1)], "xyb", close=True, dxfattribs={"layer": "ring", "const_width": 2}
    )
    assert painted(sketch.layer("hatch")) == exactly(100 - 4 * math.pi, 3)
    assert painted(sketch.layer("solid")) == exactly(6)
    assert painted(sketch.layer("ellipse")) == exactly(6.25 * math.pi)
    assert painted(sketch.layer("spline")) == (pytest.approx(4 / 3, rel=1e-4), 1)
    assert painted(sketch.layer("wide")) == exactly(40)
    assert painted(sketch.layer("ring")) == (pytest.approx(12 * math.pi, rel=1e-4), 2)


@pytest.mark.parametrize("header", [True, False])
def test_a_file_with_no_unit_is_not_read_in_silence(tmp_path, header):
    sketch = Sketch(tmp_path, units=0)
    sketch.space.add_circle((0, 0), 1)
    shape = sketch.layer()
    if not header:
        sketch.path.write_text(
            "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n1\n0\nENDSEC\n0\nEOF\n"
        )
    with pytest.warns(cn.CircuitWarning, match="states no unit, so it is read in the plate's"):
        assert painted(shape) == exactly(math.pi)
    assert painted(shape | {"unit": "mm"}) == exactly(1e6 * math.pi)


@pytest.mark.parametrize(
    ("version", "form"), [("R12", "asc"), ("R2000", "asc"), ("R2018", "asc"), ("R2018", "bin")]
)
def test_versions_and_code_pages(tmp_path, version, form):
    sketch = Sketch(tmp_path, version, units=0)
    sketch.document.encoding = "cp1251"
    sketch.space.add_polyline2d(SQUARE, close=True, dxfattribs={"layer": "Плёнка_é"})
    sketch.document.saveas(sketch.path, fmt=form)
    assert painted(layer(sketch.path, "плёнка_é", unit="um")) == exactly(100)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: ("\n" + text.replace("\n", " \n") + "\n\n").encode(),
    ],
)
def test_text_as_editors_save_it(sketch, resave):
    sketch.space.add_lwpolyline(SQUARE, close=True)
    shape = sketch.layer()
    sketch.path.write_bytes(resave(sketch.path.read_text()))
    assert painted(shape) == exactly(100)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged: it is cut short"),
        (lambda text: text.replace("1.25", "1,25"), "damaged: .*line"),
        (lambda text: text.replace("1.25", "nan"), "damaged"),
        (lambda text: text.replace("\n1.25", ""), "damaged"),
        (lambda text: "AC1032" + text, "DWG file. Save it as DXF"),
        (lambda text: "", "neither GDSII nor DXF"),
    ],
)
def test_damaged_files_are_refused(sketch, spoil, message):
    sketch.space.add_circle((0, 0), 1.25)
    shape = sketch.layer()
    sketch.path.write_text(spoil(sketch.path.read_text()))
    with pytest.raises(cn.CircuitError, match=message):
        painted(shape)


def test_what_cannot_be_drawn_is_refused(sketch, monkeypatch):
    block = sketch.document.blocks.new("B")
    block.add_circle((0, 0), 1)
    sketch.space.add_blockref("B", (0, 0), {"layer": "many"}).grid(size=(30_000, 30_000), spacing=(3, 3))
    sketch.space.add_region({"layer": "region"}).sat = ["400 0 1 0"]
    with pytest.raises(cn.LimitError, match="900,000,000 shapes on one layer"):
        painted(sketch.layer("many"))
    with pytest.raises(cn.CircuitError, match="holds a REGION"):
        painted(sketch.layer("region"))
    with pytest.raises(
        cn.CircuitError, match=r"Did you mean 'many'\? Its layers with shapes are many, region"
    ):
        painted(sketch.layer("mny"))
    block.add_blockref("B", (1, 1))
    with pytest.raises(cn.CircuitError, match="in a circle: B -> B"):
        painted(sketch.layer("many"))
    shape = sketch.layer("many")
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(cn.CircuitError, match=r"pip install 'circuitnet\[dxf\]'"):
        painted(shape)
