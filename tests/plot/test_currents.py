"""Streamlines and arrows against currents that are known."""

import numpy as np
import pytest
import shapely
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.quiver import Quiver

import circuitnet as cn
from circuitnet import plot
from circuitnet.plot.elements.mesh import mesh_of
from circuitnet.plot.elements.streamlines import LINES

FILM = {"sheet_resistance": 1, "mobility": 1}


def device(regions, contacts, **options):
    plate = cn.Plate(regions=[{"material": m, "shape": s} for m, s in regions], contacts=contacts, **options)
    return cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.a", "p.b"]}})


def bar(*more, **options):
    ends = {name: cn.Polyline(points=[[x, -1], [x, 1]]) for name, x in (("a", -1), ("b", 1))}
    return device([(FILM, cn.Rectangle(size=[2, 2])), *more], ends, **options)


def lattice(rows, columns, **options):
    film = cn.Lattice(rows=rows, columns=columns, material=FILM, **options)
    return cn.Network(elements={"f": film}, measurements={"R": {"current": ["f.left", "f.right"]}})


def picture(network, field, **options):
    return plot.operating_point(network, cn.solve(network, field), **options)


def only(ax, kind):
    return next(each for each in ax.collections if isinstance(each, kind))


def streamlines(ax):
    return [points @ [1, 1j] for points in only(ax, LineCollection).get_segments()]


def test_a_uniform_current_has_straight_lines_evenly_spaced():
    ax = picture(bar(), 0)
    lines = sorted(streamlines(ax), key=lambda line: line[0].imag)
    for line, y in zip(lines, (np.arange(LINES) + 0.5) / LINES * 2 - 1, strict=True):
        assert line.imag == pytest.approx(y, abs=2e-3)
        assert (line[0].real, line[-1].real) == pytest.approx((-1, 1))
    arrows = only(ax, Quiver)
    assert np.min(arrows.U) > 0.999


@pytest.mark.parametrize("beta", [0, 2, -2])
def test_the_corbino_disc_has_logarithmic_spirals(beta):
    rim = cn.Arc(radius=3, start=0, stop=2 * np.pi)
    lines = streamlines(
        picture(device([(FILM, cn.Circle(radius=3))], {"a": cn.Circle(radius=1), "b": rim}), beta)
    )
    for line in lines:
        assert abs(line[[0, -1]]) == pytest.approx([1, 3], rel=2e-3)
        assert np.unwrap(np.angle(line / line[0])) == pytest.approx(beta * np.log(abs(line)), abs=0.02)
    starts = np.sort([np.angle(line[0]) for line in lines])
    assert np.diff(starts) == pytest.approx(2 * np.pi / len(lines), rel=0.1)


@pytest.mark.parametrize("method", ["boundary", "lattice"])
def test_lines_go_around_a_hole_and_a_slit_from_contact_to_contact(method):
    hole, slit = cn.Circle(radius=0.3, center=[-0.4, 0]), cn.Rectangle(size=[0.004, 1.6], center=[0.4, -0.5])
    lines = streamlines(picture(bar(("insulator", hole), ("insulator", slit), method=method), 3))
    obstacles = shapely.Point(-0.4, 0).buffer(0.295) | shapely.box(0.399, -2, 0.401, 0.29)
    assert len(lines) >= 10
    for line in lines:
        assert (line[0].real, line[-1].real) == pytest.approx((-1, 1))
        assert not obstacles.intersects(shapely.LineString(np.c_[line.real, line.imag]))


def test_at_a_high_field_the_lines_fan_out_evenly_from_one_corner_and_into_the_other():
    lines = streamlines(picture(bar(), 1e4))
    for corner in (-1 - 1j, 1 + 1j):
        offsets = [(line - corner) * -corner.real for line in lines]
        angles = sorted(np.angle(each[abs(abs(each) - 0.2).argmin()], deg=True) for each in offsets)
        pixel = np.degrees(2 / 400 / 0.2)  # the plate is about 400 pixels wide
        assert np.array(angles) == pytest.approx(90 * (np.arange(LINES) + 0.5) / LINES, abs=pixel)


def test_floating_metal_gives_back_the_lines_that_it_takes():
    lines = streamlines(picture(bar(("ideal_conductor", cn.Circle(radius=0.4))), 0))
    taken, given = (sum(abs(line[end]) < 0.41 for line in lines) for end in (-1, 0))
    assert given >= 5
    assert abs(taken - given) <= 1


def test_a_plate_that_carries_no_current_has_no_lines():
    network = bar()
    assert streamlines(plot.operating_point(network, cn.solve(network, 1, current=0))) == []


def test_the_mesh_fills_the_film_and_each_triangle_keeps_to_one_region():
    network = bar(({"sheet_resistance": 5}, cn.Circle(radius=0.6)), ("insulator", cn.Circle(radius=0.2)))
    plate = network._netlist().placed["p"]
    mesh = mesh_of(plate.layout())
    assert mesh.areas.min() > 0
    areas = np.sort(np.bincount(mesh.bodies, mesh.areas))
    assert areas == pytest.approx([np.pi * (0.36 - 0.04), 4 - np.pi * 0.36], rel=2e-3)


@pytest.mark.parametrize(
    ("quantity", "label", "value"),
    [("current_density", "Sheet current density (A/m)", 500), ("dissipation", "Dissipation (W/m²)", 500**2)],
)
def test_a_plates_map_is_in_si_whatever_its_unit(quantity, label, value):
    ax = picture(bar(unit="mm"), 0, quantity=quantity)
    assert np.ma.median(ax.collections[0].get_array()) == pytest.approx(value, rel=1e-3)
    assert (ax.get_xlabel(), ax.figure.axes[1].get_ylabel()) == ("x (mm)", label)


def test_the_disks_and_arrows_of_a_lattice_are_where_its_tables_say():
    network = lattice(2, 3)
    inside, ax = cn.solve(network, 4).inside("f"), picture(network, 4)
    disks, arrows = only(ax, EllipseCollection), only(ax, Quiver)
    assert (
        dict(zip(map(tuple, disks.get_offsets()), disks.get_array(), strict=True))[0.5, 1.5]
        == inside.potential[0, 0]
    )
    drawn = dict(zip(map(tuple, arrows.XY), arrows.U + 1j * arrows.V, strict=True))
    unit = drawn[0, 0.5].real ** 2 / inside.current_x[1, 0]
    assert drawn[0.5, 1] * abs(drawn[0.5, 1]) == pytest.approx(1j * unit * inside.current_y[1, 0])
    assert inside.current_y[1, 0] > 0


def test_a_large_lattice_is_an_image_with_lines_from_left_to_right():
    table = np.ones((60, 80))
    table[:30, 35:45] = np.inf  # a notch from the top
    ax = picture(lattice(60, 80, cells={"sheet_resistance": table}), 0)
    assert np.array_equal(ax.images[0].get_array().mask, np.isinf(table))
    assert len(streamlines(ax)) == LINES
    for line in streamlines(ax):
        assert (line[0].real, line[-1].real) == (0, 80)
        assert line.imag[abs(line.real - 40) < 4].max() < 30
