"""Awkward drawings that must work, and wrong ones that must be refused."""

import numpy as np
import pint
import pytest
import shapely
from elements.plate.drawings import (
    arc,
    assert_alike,
    assert_honest,
    box,
    curve,
    disc,
    ends,
    film,
    line,
    network,
    point,
    polygon,
    regular,
    sensor,
)

import circuitnet as cn

BAR = (film(), box(2, 1))
FIELDS = np.array([0, 3, 200])
SQUARE = np.hypot(1, FIELDS)


@pytest.mark.parametrize("gap", [1e-8, -1e-8, 1e-15])
def test_shapes_that_touch_up_to_rounding(gap):
    halves = [(film(), box(0.5, 1, -0.25)), (film(), box(0.5 - gap, 1, 0.25 + gap / 2, gap))]
    assert_honest(curve(halves, ends(1), FIELDS, tolerance=1e-5), SQUARE)


def test_t_junctions():
    parts = [box(0.4, 1, -0.3), box(0.6, 0.3, 0.2, 0.35), box(0.6, 0.7, 0.2, -0.15)]
    assert_honest(curve([(film(), each) for each in parts], ends(1), FIELDS), SQUARE)


def test_tangent_circles():
    circles = [disc(0.25, -0.25), disc(0.25, 0.25), disc(0.125, 0.25, 0.125)]
    assert_honest(curve([(film(), each) for each in (box(1, 1), *circles)], ends(1), FIELDS), SQUARE)


@pytest.mark.parametrize("width", [1e-4, 1e-7])
def test_a_sliver_drawn_on_purpose_is_kept(width):
    assert_honest(curve([BAR, (film(1e4), box(width, 1, 0.2))], ends(2), [0]), 2 + 9999 * width)


def test_a_hole_that_touches_the_edge_blocks_that_side():
    hole = ("insulator", disc(0.3, 0, 0.2))
    notch = ("insulator", cn.Union(of=[hole[1], box(0.02, 0.1, 0, 0.5)]))
    assert_alike(curve([BAR, hole], ends(2), FIELDS), curve([BAR, notch], ends(2), FIELDS))


def test_a_keyhole_outline_is_a_hole():
    outer, inner = (
        [(-1, -0.5), (1, -0.5), (1, 0.5), (-1, 0.5)],
        [(-0.2, -0.2), (-0.2, 0.2), (0.2, 0.2), (0.2, -0.2)],
    )
    keyhole = polygon(*outer, outer[0], *inner, inner[0])
    assert_alike(
        curve([(film(), keyhole)], ends(2), [3]),
        curve([(film(), shapely.Polygon(outer, [inner]))], ends(2), [3]),
    )


def test_many_vertices_on_a_grid_need_few_panels():
    rough = cn.Polygon(points=np.round(regular(4000).points, 4))
    plate = network([(film(), rough)], {"A": arc(0, 90), "B": arc(180, 270)})
    assert cn.sweep(plate, FIELDS)["AB"].resistance == pytest.approx(SQUARE, rel=1e-4)
    assert plate._netlist().stamp(level=1).blocks[0].incidence.shape[1] < 4000 / 8


def test_arcs_land_on_a_coarse_polygon_and_polylines_on_a_circle():
    on_polygon = curve([(film(), regular(48))], {"A": arc(4, 94), "B": arc(184, 274)}, FIELDS)
    assert_honest(on_polygon, SQUARE)
    rim = regular(64).points
    assert_honest(curve([(film(), disc(1))], {"A": line(*rim[3:20]), "B": line(*rim[35:52])}, FIELDS), SQUARE)


def test_an_arc_may_pass_zero_degrees():
    assert_honest(curve([(film(), disc(1))], {"A": arc(315, 45), "B": arc(135, 225)}, FIELDS), SQUARE)


def test_booleans():
    square = cn.Intersection(of=[box(1, 4), cn.Difference(of=[disc(3), box(9, 2, 0, 1.5), box(9, 3, 0, -2)])])
    assert_honest(curve([(film(), square), (film(5), disc(0))], ends(1), FIELDS), SQUARE)


def test_a_curve_on_ideal_metal_makes_it_the_contact():
    assert_honest(curve([BAR, ("ideal_conductor", box(1, 1, 0.5))], ends(2), FIELDS), SQUARE)


def test_an_overhanging_curve_counts_where_it_touches():
    with pytest.warns(cn.CircuitWarning, match="'A' leaves the film's edge"):
        found = curve([(film(), box(1, 1))], ends(1) | {"A": line((-0.5, -2), (-0.5, 2))}, FIELDS)
    assert_honest(found, SQUARE)


def test_shapely_pint_and_saving(tmp_path):
    um = pint.UnitRegistry().um
    contacts = {
        "A": shapely.LineString([(0, 0), (0, 1)]),
        "B": cn.Polyline(points=np.array([[1, 0], [1, 1]]) * um),
        "C": shapely.Point(0.5, 1),
    }
    plate = network([(film(), shapely.box(0, 0, 1, 1))], contacts, unit="um")
    cn.save(plate, tmp_path / "plate.yaml")
    assert cn.load(tmp_path / "plate.yaml") == plate
    assert_honest(cn.sweep(plate, FIELDS)["AB"], SQUARE)


def test_a_stretch_of_a_shapely_outline_is_a_contact_even_where_the_outline_starts():
    outline = shapely.Polygon([(1, 0.5), (1, 1), (0, 1), (0, 0), (1, 0)])
    halves = shapely.MultiLineString([[(1, 0.5), (1, 1)], [(1, 0), (1, 0.5)]])
    contacts = {"A": shapely.LineString([(0, 0), (0, 1)]), "B": halves}
    assert_honest(curve([(film(), outline)], contacts, FIELDS, unit=pint.UnitRegistry().um), SQUARE)
    apart = shapely.MultiLineString([[(1, 0.6), (1, 1)], [(1, 0), (1, 0.4)]])
    with pytest.raises(cn.CircuitError, match="name each piece"):
        network([(film(), outline)], contacts | {"B": apart})


def test_the_layout_lists_what_is_left_of_each_region():
    plate = network(*sensor())._netlist().placed["p"]
    layout = plate.layout()
    areas = {each.index: each.polygon.area for each in layout.regions}
    assert areas == pytest.approx(
        {0: 1.75 - np.pi * 0.0325, 1: 1.25 - np.pi * 0.04, 3: np.pi * 0.01}, rel=1e-4
    )
    assert layout.contacts["A"].length == pytest.approx(1)
    assert layout.contacts["B"].area == pytest.approx(np.pi * 0.16, rel=1e-4)
    assert layout.contacts["D"].distance(shapely.Point(2.3, 0.3)) < 1e-12


METAL = ("ideal_conductor", box(2, 0.1))
REFUSALS = [
    (
        [BAR],
        {"B": line((1.01, -0.5), (1.01, 0.5))},
        r"contacts.B: contact 'B' misses the film.*\(1.01, 0\).*\(1, 0\)",
    ),
    ([BAR], {"B": line((0.5, -0.5), (0.5, 0.5))}, r"'B' runs through the film at \(0.5, 0\)"),
    ([BAR], {"B": disc(0.1, 2, 0.5)}, r"'B' misses the film.*\(1, 0.5\)"),
    ([BAR], {"B": disc(0.5, 1.5)}, "'B' misses the film"),
    ([BAR], {"B": disc(0)}, "'B' misses the film: it has no area"),
    ([BAR], {"C": point(0, 0.6)}, r"point 'C' at \(0, 0.6\) misses the film"),
    ([BAR, ("insulator", disc(0.2))], {"C": point(0, 0)}, "point 'C' .* misses the film"),
    ([BAR], {"C": disc(0.2, -1)}, r"'A' and 'C' overlap at \(-1, 0\)"),
    ([BAR], {"C": line((-1, 0), (-1, 0.2))}, "'A' and 'C' overlap"),
    ([BAR], {"C": line((-1, 0.5), (0, 0.5))}, r"'A' and 'C' touch at \(-1, 0.5\)"),
    ([BAR], {"C": disc(0.2, 0.8)}, r"'B' and 'C' touch at \(1, 0\)"),
    ([BAR], {"C": disc(0.2), "D": box(0.1, 0.1)}, "'C' and 'D' overlap"),
    ([BAR], {"C": point(1, 0.1)}, "'B' and 'C' touch"),
    ([BAR, METAL], {}, "'A' and 'B' are joined by ideal metal"),
    ([BAR, ("insulator", box(3, 3))], {}, "nothing is left of the film"),
    ([METAL], {}, "nothing is left of the film"),
    ([BAR, ("insulator", box(0.1, 2))], {}, "no current can flow .* holds a part of p"),
    ([BAR], {"B": point(1, 0)}, "'p.B' is a point"),
    (
        [(film(), polygon((0, 0), (2, 2), (2, 0), (0, 2)))],
        {},
        r"shape.points: the polygon crosses itself at \(1, 1\)",
    ),
    ([(film(), polygon((0, 0), (1, 1), (2, 2)))], {}, "the polygon has no area"),
    ([(film(), box(1e-9, 1e-9, 1e6))], {}, "lost in rounding"),
    ([BAR], {"C": arc(0, 400)}, "more than a full turn"),
    ([BAR], {"C": line((0, 0.5), (0, 0.5))}, "two or more different points"),
]


@pytest.mark.parametrize("regions, contacts, message", REFUSALS)
def test_refusals(regions, contacts, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.validate(network(regions, ends(2) | contacts))


@pytest.mark.parametrize(
    "interface, message",
    [
        ({"between": ["flim", "A"], "line_resistivity": 1}, "Did you mean 'film'"),
        ({"between": ["A", "B"], "line_resistivity": 1}, "one of the two must be a film"),
        ({"between": ["film", "A"], "resistivity": 1}, "neither side has one"),
        ({"between": ["film", "A"]}, "either resistivity"),
    ],
)
def test_refused_interfaces(interface, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.validate(
            network([("film", box(2, 1))], ends(2), materials={"film": film()}, interfaces=[interface])
        )
