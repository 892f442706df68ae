"""Corners of every kind, against conformal maps and duality."""

import numpy as np
import pytest
from elements.plate.conformal import RandomPolygon
from elements.plate.drawings import (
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
)

import circuitnet as cn
from circuitnet.elements.plate.boundary.cores import CLOSED, METAL, WALL, fan

DARK_SQUARES = box(1, 1, 0.5, 0.5), box(1, 1, -0.5, -0.5)


def assert_slopes(found, expected, tolerance, two_terminal):
    """dR/dB has the tolerance relative to itself, down to 1e-5 of the two-terminal resistance a tesla."""
    least = 1e-5 * two_terminal / (1 + abs(found.field))
    assert (abs(found.sensitivity - expected) <= tolerance * np.maximum(abs(expected), least)).all()


@pytest.mark.parametrize("seed", range(24))
def test_random_polygons_with_probes_on_corners(seed):
    shape, tolerance = RandomPolygon(seed), (1e-3, 1e-4, 1e-6)[seed % 3]
    points, fields = shape.points, np.array([0.3, -2, 25]) * (1 + seed / 10)
    contacts = {"A": line(*points[:2]), "B": line(*points[shape.drain :][:2])}
    contacts |= {name: point(*points[corner]) for name, corner in zip("CD", shape.probes, strict=True)}
    curves = cn.sweep(network([(film(), polygon(*points))], contacts, "AB ABCD", tolerance=tolerance), fields)
    values, slopes = (
        np.array([each(beta) for beta in fields]).T for each in (shape.resistances, shape.slopes)
    )
    for found, value, slope in zip(curves.values(), values, slopes, strict=True):
        assert_honest(found, value, tolerance)
        assert_slopes(found, slope, tolerance, values[0].min())


def self_dual(seed):
    """A square whose two materials change places in the mirror y = x. Its triangles share many corners."""
    random, regions = (
        np.random.default_rng(seed),
        [("light", box(1, 1, 0.5, 0.5)), ("dark", polygon((0, 0), (1, 0), (1, 1)))],
    )
    spots = np.sort(
        np.vstack([random.uniform(0, 1, (4, 2)), [[0, 0], [1, 1], [0, 1], [0.5, 0.5], [0, 0.4], [0.7, 1]]])
    )
    for names in (("dark", "light"), ("light", "dark"), ("dark", "light")):
        corners = np.vstack([spots[random.integers(4)], random.permutation(spots[4:])[:2]])
        regions += [(names[0], polygon(*corners)), (names[1], polygon(*corners[:, ::-1]))]
    return regions


@pytest.mark.parametrize("seed", range(12))
def test_random_drawings_of_two_materials_that_are_their_own_dual(seed):
    contrast, tolerance = 10 ** (0.5 + seed / 2), (1e-3, 1e-4, 1e-6)[seed % 3]
    contacts = {"A": line((0, 0), (0, 1)), "B": line((1, 0), (1, 1))}
    fields, materials = np.array([0, 0.7, -40]), {"light": film(), "dark": film(contrast)}
    found = curve(self_dual(seed), contacts, fields, materials=materials, tolerance=tolerance)
    exact = np.sqrt(contrast) * np.hypot(1, fields)
    assert_honest(found, exact, tolerance)
    assert found.sensitivity[1:] == pytest.approx((exact * fields / (1 + fields**2))[1:], rel=tolerance)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_drawing_times_its_dual(seed):
    """With contacts for walls and conductivity for resistivity, the resistance becomes its inverse."""
    random = np.random.default_rng(seed)
    ohms, mobilities, tesla = (
        10 ** random.uniform(-2, 2, 4),
        random.normal(0, 1, 4),
        10 ** random.uniform(0, 2),
    )
    ellipse = cn.Ellipse(center=(0.3, 0.4), radii=(0.3, 0.1), rotation=seed)
    shapes = (
        box(1, 1),
        polygon((-0.5, 0.5), (0.1, -0.2), (0.5, 0.5)),
        disc(0.2, 0.3, -0.3),
        cn.Intersection(of=[box(1, 1), ellipse]),
    )
    walls = {"A": line((-0.5, 0.5), (0.5, 0.5)), "B": line((-0.5, -0.5), (0.5, -0.5))}
    first, dual = (
        curve(list(zip(map(film, resistances, mobilities), shapes, strict=True)), contacts, [tesla])
        for resistances, contacts in ((ohms, ends(1)), (1 / ohms / (1 + (mobilities * tesla) ** 2), walls))
    )
    assert (
        abs(first.resistance * dual.resistance - 1)
        <= first.error / first.resistance + dual.error / dual.resistance
    )


@pytest.mark.parametrize(("contrast", "highest"), [(400, 1e5), (1e8, 1e4), (1e16, 100)])
def test_a_checkerboard(contrast, highest):
    fields = np.array([0, 1, highest])
    found = curve(
        [(film(), box(2, 2)), *((film(contrast), each) for each in DARK_SQUARES)], ends(2, 2), fields
    )
    assert_honest(found, np.sqrt(contrast) * np.hypot(1, fields))


def test_a_checkerboard_past_the_reach_of_rounding_warns():
    with pytest.warns(cn.CircuitWarning, match="rounding"):
        curve([(film(), box(2, 2)), *((film(1e16), each) for each in DARK_SQUARES)], ends(2, 2), [1e5])


def test_the_gradient_of_a_checkerboard_passes_through_its_cores():
    board = network([(film(2), box(2, 2)), (film(200), cn.Union(of=DARK_SQUARES))], ends(2, 2))
    slopes, exact = cn.gradient(board, 3)["p"], 20 * np.hypot(1, 3)
    assert slopes.sheet_resistance == pytest.approx(exact / 2 / np.array([2, 200]), rel=1e-5)
    assert slopes.mobility.sum() == pytest.approx(exact * 9 / 10, rel=1e-5)


def test_a_probe_at_the_end_of_a_junction():
    """Mirror images with opposite carriers have half the voltage all along their junction."""
    regions = [(film(), box(2, 1)), (film(1, -1), box(1, 1, 0.5))]
    plate = network(regions, ends(2) | {"C": point(0, 0.5), "D": point(0, -0.5)}, "AB ABCB ABDB CDAB")
    curves = cn.sweep(plate, [50])
    for name in "ABCB", "ABDB":
        assert_honest(curves[name], np.hypot(1, 50))
    assert abs(curves["CDAB"].resistance) <= curves["CDAB"].error < 1e-4


@pytest.mark.parametrize("turn", [0, 0.3, np.pi / 2])
@pytest.mark.parametrize("method", ["boundary", "lattice"])
def test_two_discs_that_touch_in_either_order(turn, method):
    discs = [(film(0.1), disc(0.2, sign * 0.2 * np.cos(turn), sign * 0.2 * np.sin(turn))) for sign in (1, -1)]
    more = {"method": method, "resolution": 30}
    first, second = (
        curve([(film(), box(1, 1)), *each], ends(1), [0], **more) for each in (discs, discs[::-1])
    )
    assert_alike(first, second)
    if not turn:  # from finite elements of orders 5 and 6, which agree to 4e-9
        assert abs(first.resistance - 0.54186965) <= first.error


def test_a_cusp_on_a_resistive_interface():
    regions = [("a", box(1, 1)), ("b", disc(0.2, 0.3))]
    more = {
        "materials": {"a": film(), "b": film(1)},
        "interfaces": [{"between": ["a", "b"], "line_resistivity": 1e-7}],
    }
    assert curve(regions, ends(1), [0, 3], **more).resistance == pytest.approx(np.hypot(1, [0, 3]), rel=1e-5)


def test_the_tips_of_a_crescent():
    """A crescent of metal is the dual of one of insulator, also at the horns where its circles touch."""
    crescent, walls = (
        cn.Difference(of=[disc(0.3), disc(0.2, 0.1)]),
        {"A": box(1, 1, 0, 1), "B": box(1, 1, 0, -1)},
    )
    first, dual = (
        curve([(film(), box(1, 1)), (fill, crescent)], contacts, [0], tolerance=1e-8)
        for fill, contacts in (("insulator", ends(1)), ("ideal_conductor", walls))
    )
    assert first.resistance * dual.resistance == pytest.approx(1, rel=2e-8)


def test_the_exponents_of_a_core():
    dark = np.array([[[1, 1e4, 1, 1e4]], [[0.0] * 4]])
    found = fan((1,) * 4, (CLOSED, CLOSED), 6).modes(np.full((1, 4), 0.25), dark).exponents[0, 0] / (
        2 * np.pi
    )
    assert found == pytest.approx(4 / np.pi * np.arctan(0.01), rel=1e-9)
    # With electrons, current crowds into the end at which a contact follows a wall, counter-clockwise.
    found = fan((2,), (METAL, WALL), 6).modes(np.ones((1, 1)), np.array([[[1.0]], [[7.0]]])).exponents[0, :2]
    assert found == pytest.approx(np.pi / 2 + np.array([0, np.pi]) + np.arctan(7), rel=1e-7)


@pytest.mark.parametrize(
    "sides", [(WALL, WALL), (WALL, METAL), (METAL, WALL), (METAL, METAL), (CLOSED, CLOSED)]
)
def test_a_core_is_reciprocal_and_passive_and_takes_a_complex_step(sides):
    random, kind = np.random.default_rng(sum(sides)), fan((1, 2, 1), sides, 5)
    shares, resistivity = np.array([[0.2, 0.5, 0.3]]), np.array([[[1, 10, 3.0]], [[4, -2, 30]]])
    z, step = kind.impedance(shares, resistivity)[0], random.normal(size=resistivity.shape)
    assert kind.impedance(shares, resistivity * [[[1]], [[-1]]])[0] == pytest.approx(z.T, abs=1e-11)
    assert np.linalg.eigvalsh(z + z.T)[0] > 0
    above, below = (kind.impedance(shares, resistivity + h * step) for h in (1e-5, -1e-5))
    assert kind.impedance(shares, resistivity + 1e-30j * step).imag / 1e-30 == pytest.approx(
        (above - below) / 2e-5, abs=1e-6
    )
