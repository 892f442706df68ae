"""Paths and texts in GDSII streams that are written record by record, against areas in closed form."""

import math
import struct

import pytest
from readers.masks.layout_helpers import box, exactly, layer, painted

import circuitnet as cn

MICRONS = bytes.fromhex("3e4189374bc6a7f03944b82fa09b5a54")  # a step is 1e-3 units, and 1e-9 m


def record(kind, data_type, data=b""):
    return struct.pack(">HBB", 4 + len(data), kind, data_type) + data


def short(kind, *values):
    return record(kind, 2, struct.pack(f">{len(values)}h", *values))


def element(kind, points, before=b"", after=b"", type_record=0x0E):
    steps = [round(1000 * each) for point in points for each in point]
    xy = record(0x10, 3, struct.pack(f">{len(steps)}i", *steps))
    return record(kind, 0) + short(0x0D, 1) + short(type_record, 0) + before + xy + after + record(0x11, 0)


def path(points, width=None, ends=0):
    wide = b"" if width is None else record(0x0F, 3, struct.pack(">i", round(1000 * width)))
    return element(0x09, points, short(0x21, ends) + wide)


def boundary(points):
    return element(0x08, [*points, points[0]])


@pytest.fixture
def stream(tmp_path):
    def written(*elements, **options):
        head = short(0, 600) + short(1, *[1] * 12) + record(2, 6, b"LB") + record(3, 5, MICRONS)
        cell = short(5, *[1] * 12) + record(6, 6, b"TOP\0") + b"".join(elements) + record(7, 0)
        (tmp_path / "a.gds").write_bytes(head + cell + record(4, 0))
        return layer(tmp_path / "a.gds", **options)

    return written


@pytest.mark.parametrize("points", [[(3, 3)], [(3, 3), (3, 3)]])
@pytest.mark.parametrize(("ends", "area"), [(1, 4 * math.pi), (2, 16)])
def test_a_path_of_no_length_is_a_circle_or_a_square(stream, points, ends, area):
    assert painted(stream(path(points, 4, ends))) == exactly(area)


def test_round_ends_are_true_half_circles(stream):
    assert painted(stream(path([(0, 0), (10, 0)], 4, 1))) == exactly(40 + 4 * math.pi)
    assert painted(stream(path([(0, 0), (0.6, 0.8)], 4, 1))) == exactly(4 + 4 * math.pi)


def test_a_closed_path_of_no_width_covers_nothing(stream):
    frame = path([*box(-50, -50, 50, 50), (-50, -50)], 0)
    assert painted(stream(frame, boundary(box(0, 0, 2, 3)))) == exactly(6)


def test_a_layer_of_nothing_but_such_paths_is_read_as_outlines_with_a_warning(stream):
    frame = path([*box(0, 0, 5, 5), (0, 0)], 0)
    with pytest.warns(cn.CircuitWarning, match="has no width .* 'fill: union'"):
        assert painted(stream(frame)) == exactly(25)
    assert painted(stream(frame, fill="union")) == exactly(25)


def test_a_path_with_no_width_record_does_not_take_the_one_before(stream):
    assert painted(stream(path([(0, 0), (10, 0)], 2), path([(0, 9), (10, 9)]))) == exactly(20)


def test_a_path_that_doubles_back_or_crosses_itself_keeps_its_area(stream):
    assert painted(stream(path([(0, 0), (10, 0), (4, 0)], 2))) == exactly(22)
    loop = [(0, 0), (10, 0), (10, 5), (5, 5), (5, -5)]
    assert painted(stream(path(loop, 2))) == exactly(2 * 30 - 4, 2)


def test_a_text_with_the_absolute_flags_marks_its_piece(stream):
    text = element(0x0C, [(1, 1)], record(0x1A, 1, b"\x00\x06"), record(0x19, 6, b"A\0"), type_record=0x16)
    assert painted(stream(boundary(box(0, 0, 2, 3)), boundary(box(5, 0, 9, 3)), text, label="A")) == exactly(
        6
    )
