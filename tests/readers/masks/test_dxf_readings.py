"""DXF drawings that hide something, or that have two readings, against areas in closed form."""

import math

import numpy as np
import pytest
from ezdxf.xclip import XClip
from readers.masks.layout_helpers import Sketch, bar, box, exactly, layer, painted, squares

import circuitnet as cn

SQUARE, ISLAND, CORE = box(0, 0, 10, 10), box(2, 2, 8, 8), box(4, 4, 6, 6)


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path)


def hatch(space, *loops, style=0):
    entity = space.add_hatch()
    entity.dxf.hatch_style = style
    for loop in loops:
        entity.paths.add_polyline_path(loop)
    return entity


def outlines(space, *loops):
    for loop in loops:
        space.add_lwpolyline(loop, close=True)


def sides(*loops):
    return [(loop[k - 1], loop[k]) for loop in loops for k in range(len(loop))]


def as_from_autocad(shape):
    text = shape["path"].read_text().replace("$LASTSAVEDBY\n  1\nezdxf", "$LASTSAVEDBY\n  1\nlab")
    shape["path"].write_text(text)
    return shape


@pytest.mark.parametrize(("style", "area", "loops"), [(0, 68, 3), (1, 64, 2), (2, 100, 1)])
def test_the_hatch_styles_normal_outer_and_ignore(sketch, style, area, loops):
    hatch(sketch.space, CORE, SQUARE, ISLAND, style=style)
    assert painted(sketch.layer()) == exactly(area, loops)


def test_an_island_that_touches_the_outer_loop_stays_open(sketch):
    hatch(sketch.space, SQUARE, box(4, 0, 6, 3), [(0, 5), (1, 4), (1, 6)])
    assert painted(sketch.layer())[0] == pytest.approx(93)


@pytest.mark.parametrize("gap", [1e-7, 1e-3, 0.05])
def test_an_island_whose_loop_has_a_gap_stays_open(sketch, gap):
    edges = hatch(sketch.space, SQUARE).paths.add_edge_path()
    for start, end in sides(ISLAND)[1:]:
        edges.add_line(start, end)
    edges.add_line((2, 8), (2, 2 + gap))
    assert painted(sketch.layer()) == (pytest.approx(64, rel=1e-4), 2)


def test_a_hatch_with_its_own_borders_is_read_in_silence(sketch):
    hatch(sketch.space, SQUARE).paths.add_edge_path().add_arc((5, 5), 2, 30, 390)
    outlines(sketch.space, SQUARE)
    sketch.space.add_circle((5, 5), 2)
    assert painted(sketch.layer()) == exactly(100 - 4 * math.pi, 2)


def test_an_outline_around_a_hatch_is_a_frame(sketch):
    hatch(sketch.space, CORE)
    outlines(sketch.space, SQUARE, box(1, 1, 2, 2))
    with pytest.warns(
        cn.CircuitWarning, match=r"outline at \(0, 0\) .* left out as a frame.*'fill: hatched'"
    ):
        assert painted(sketch.layer()) == exactly(5, 2)
    assert painted(sketch.layer(fill="hatched")) == exactly(4)
    assert painted(sketch.layer(fill="union")) == exactly(100)


def test_an_outline_that_is_hatched_in_part_is_named(sketch):
    hatch(sketch.space, box(0, 0, 10, 4))
    outlines(sketch.space, SQUARE)
    with pytest.warns(cn.CircuitWarning, match="hatched only in part"):
        assert painted(sketch.layer()) == exactly(100)


def test_an_outline_in_an_outline_is_read_as_its_writer_meant(sketch):
    outlines(sketch.space, SQUARE, ISLAND)
    with pytest.warns(cn.CircuitWarning, match=r"outline at \(2, 2\) .* hole.*'fill: nested'.*'fill: union'"):
        assert painted(sketch.layer()) == exactly(64, 2)
    assert painted(as_from_autocad(sketch.layer())) == exactly(64, 2)
    assert painted(sketch.layer(fill="nested")) == exactly(64, 2)
    assert painted(as_from_autocad(sketch.layer(fill="union"))) == exactly(100)


def test_an_inner_outline_that_touches_the_edge_is_in_doubt_for_any_writer(sketch):
    outlines(sketch.space, SQUARE, box(4, 0, 6, 3))
    with pytest.warns(cn.CircuitWarning, match="touches its edge.*'fill: nested' if it cuts a notch"):
        assert painted(as_from_autocad(sketch.layer())) == exactly(100)
    assert painted(sketch.layer(fill="nested")) == exactly(94)


FRAME = box(0, 0, 10, 2), box(0, 8, 10, 10), box(0, 2, 2, 8), box(8, 2, 10, 8)


def test_outlines_that_are_exploded_around_a_void_leave_it_open(sketch):
    for start, end in sides(*FRAME):
        sketch.space.add_line(start, end)
    assert painted(sketch.layer()) == exactly(64, 2)


@pytest.mark.parametrize("seed", range(4))
def test_such_lines_in_any_order_are_in_doubt(sketch, seed):
    lines = sides(*FRAME)
    for index in np.random.default_rng(seed).permutation(len(lines)):
        sketch.space.add_line(*lines[index])
    with pytest.warns(cn.CircuitWarning, match="lines branch around .*'fill: nested' if it is a void"):
        assert painted(as_from_autocad(sketch.layer())) == exactly(100)
    assert painted(sketch.layer(fill="nested")) == exactly(64, 2)
    assert painted(sketch.layer(fill="union")) == exactly(100)


def test_a_gap_is_judged_by_its_own_outline(sketch):
    sketch.space.add_lwpolyline([*SQUARE, (0, 0.5)])
    outlines(sketch.space, box(7e4, 0, 7e4 + 1, 1))
    with pytest.warns(cn.CircuitWarning, match="closes no outline"):
        assert painted(sketch.layer())[0] == pytest.approx(1)


def test_what_is_invisible_or_in_a_frozen_insert_is_left_out(sketch):
    outlines(sketch.space, SQUARE)
    sketch.space.add_circle((5, 5), 1, {"invisible": 1})
    sketch.document.layers.add("OLD").freeze()
    for name, style in (("HIDDEN", {"invisible": 1}), ("FROZEN", {"layer": "OLD"})):
        sketch.document.blocks.new(name).add_circle((0, 0), 1, {"layer": "FILM"})
        sketch.space.add_blockref(name, (20, 0), style)
    sketch.space.add_lwpolyline(CORE, close=True, dxfattribs={"layer": "FILM"})
    assert painted(sketch.layer("0")) == exactly(100)
    assert painted(sketch.layer("FILM")) == exactly(4)


@pytest.mark.parametrize("is_on", [True, False])
def test_a_clipped_insert_shows_only_its_window(sketch, is_on):
    outlines(sketch.document.blocks.new("B"), SQUARE, ISLAND)
    clip = XClip(sketch.space.add_blockref("B", (30, 0), {"rotation": 90, "xscale": 2, "yscale": 2}))
    clip.set_block_clipping_path([(-1, -1), (5, 11)])
    if not is_on:
        clip.disable_clipping()
    assert painted(sketch.layer(fill="nested"))[0] == pytest.approx(4 * (32 if is_on else 64))


def test_an_external_reference_that_is_not_in_the_file_is_named(sketch):
    outlines(sketch.space, SQUARE)
    sketch.document.add_xref_def("pads.dwg", "PADS")
    sketch.space.add_blockref("PADS", (0, 0))
    with pytest.warns(cn.CircuitWarning, match="does not hold: PADS"):
        assert painted(sketch.layer()) == exactly(100)


def test_only_doubts_about_the_device_are_told(sketch):
    outlines(sketch.space, box(0, 0, 100, 10), box(0, 50, 100, 60), box(40, 52, 45, 57))
    sketch.space.add_line((0, 80), (100, 80))
    assert squares(bar(sketch.layer())) == pytest.approx(9.8, rel=1e-4)
    outlines(sketch.space, box(40, 2, 45, 7))
    with pytest.warns(cn.CircuitWarning, match=r"elements.p: on layer 0 .* outline at \(40, 2\)"):
        assert squares(bar(sketch.layer())) > 10


def test_an_outline_that_fails_to_close_is_named_when_the_contacts_miss(sketch):
    sketch.space.add_lwpolyline([*box(0, 0, 100, 10), (0, 1)])
    outlines(sketch.space, box(0, 50, 100, 60))
    with (
        pytest.warns(cn.CircuitWarning, match="closes no outline"),
        pytest.raises(cn.CircuitError, match="misses"),
    ):
        squares(bar(layer(sketch.layer()["path"])))
