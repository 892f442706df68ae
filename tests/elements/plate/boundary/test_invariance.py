"""What must not change a result, and the laws that every plate obeys."""

import numpy as np
import pytest
import shapely
from elements.plate.drawings import assert_alike, box, curve, disc, ends, film, network, polygon, sensor

import circuitnet as cn

FIELDS = np.array([0, 2, 300])


@pytest.fixture(scope="module")
def plain():
    return curve(*sensor(), FIELDS, "ABCD")


@pytest.mark.parametrize(
    "change",
    [
        {"shift": 1e6 - 3e5j},
        {"turn": 0.7},
        {"scale": 1e-9},
        {"scale": 1e4, "turn": 4},
        {"shift": 1e4j, "turn": 2.1, "digits": 6},
    ],
    ids=str,
)
def test_moved_turned_or_scaled(plain, change):
    assert_alike(plain, curve(*sensor(**change), FIELDS, "ABCD"))


def test_mirrored_with_the_field_reversed(plain):
    assert_alike(plain, curve(*sensor(mirror=True), -FIELDS, "ABCD"))


@pytest.mark.parametrize(
    "patch", [polygon((0, 0), (1, 0), (0, 0.6)), disc(0.3, 1.1, 0.5)], ids=["cut", "ring"]
)
def test_a_region_split_in_two(plain, patch):
    (first, *rest), contacts = sensor()
    assert_alike(plain, curve([first, (film(), patch), *rest], contacts, FIELDS, "ABCD"))


def test_lengths_may_carry_their_own_units():
    contacts = {"A": box("1 um", "2 mm", "-1 mm"), "B": box(1, 3, "1.5 mm")}
    found = curve([(film(), box(2, "1000 um"))], contacts, [0], unit="mm")
    assert found.resistance == pytest.approx(1.9995, rel=1e-9)


def test_an_offset_that_symmetry_forbids_has_no_magnetoresistance():
    contacts = ends(1) | {"C": cn.Point(at=(0, 0.5)), "D": cn.Point(at=(0, -0.5))}
    found = curve([(film(), box(1, 1)), (film(3), disc(0.2))], contacts, [0, 1], "ABCD")
    assert abs(found.resistance[0]) <= found.error[0] < 1e-7
    assert np.isnan(found.magnetoresistance).all()


def random_device(seed):
    """Shapes on a coarse grid, so that many touch, and each painted region as shapely sees it."""
    random = np.random.default_rng(seed)
    regions, left = [(film(), box(4.5, 2))], [shapely.box(-2.25, -1, 2.25, 1)]
    for _ in range(4):
        x, y, a, b = *random.integers(-4, 5, 2) / 4, *random.integers(1, 4, 2) / 4
        round_ = shapely.affinity.scale(shapely.Point(x, y).buffer(1, 512), a, b)
        choices = [
            (cn.Ellipse(center=(x, y), radii=(a, b)), round_),
            (box(2 * a, 2 * b, x, y), round_.envelope),
        ]
        shape, area = choices[random.integers(2)]
        regions.append((film(random.uniform(0.3, 3), random.uniform(-1, 1)), shape))
        left = [each - area for each in left] + [area]
    return regions, left


@pytest.mark.parametrize("seed", range(25))
def test_painting_agrees_with_shapely(seed):
    regions, expected = random_device(seed)
    plate = network(regions, ends(4.5, 2))._netlist().placed["p"]
    layout = plate.layout()
    for index, area in enumerate(expected):
        found = shapely.union_all([each.polygon for each in layout.regions if each.index == index])
        assert found.symmetric_difference(area).area < 1e-4
    x, y = np.random.default_rng(seed).uniform(-2.5, 2.5, (2, 500))
    holds = np.array([shapely.contains_xy(area, x, y) for area in expected])
    assert (layout.region_at(x, y) == np.where(holds.any(axis=0), holds.argmax(axis=0), -1)).all()


@pytest.mark.parametrize("seed", range(3))
def test_reciprocal_and_passive(seed):
    contacts = ends(4.5, 2) | {"C": disc(0.1, 2, 0.3), "D": box(0.2, 0.2, -2, 1)}
    plate = network(random_device(seed)[0], contacts, "ABCD", tolerance=1e-2)
    forward, backward = (cn.impedance(plate, field) for field in (3, -3))
    assert (np.abs(forward.Z - backward.Z.T) <= forward.error + backward.error.T).all()
    assert np.linalg.eigvalsh(forward.S).min() > 0
