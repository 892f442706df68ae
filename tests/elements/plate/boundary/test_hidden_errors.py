"""Errors that the coarse levels do not show, held against much finer results."""

import pytest
from elements.plate.drawings import arc, assert_honest, box, curve, disc, ends, film, point, polygon, regular

import circuitnet as cn


def test_the_facets_of_a_shunt():
    regions = [(film(), disc(1)), (film(1e-3, 0), regular(64, 0.8))]
    contacts = {name: arc(90 * k - 4.5, 90 * k + 4.5) for k, name in enumerate("ABCD")}
    fine = curve(regions, contacts, [2, 40], "ABDC", tolerance=1e-5)
    assert_honest(curve(regions, contacts, [2, 40], "ABDC"), fine.resistance)


def test_a_corner_that_just_touches_the_edge():
    regions = [(film(), box(3, 1)), (film(0.5, -1), polygon((0, 0.5), (-0.8, 0.3), (0.8, 0.3)))]
    contacts = ends(3) | {"C": point(0.5, -0.5), "D": point(-1, 0.5)}
    with pytest.warns(cn.CircuitWarning, match="meet at a single point"):
        fine = curve(regions, contacts, [-50], "ABDC", tolerance=1e-7)
    found = curve(regions, contacts, [-50], "ABDC")
    assert abs(found.resistance - fine.resistance) <= found.error


@pytest.mark.parametrize(("line_resistivity", "field"), [(0.68, 1), (6.7, 10)])
def test_contacts_with_a_resistance(line_resistivity, field):
    interfaces = [{"between": ["film", name], "line_resistivity": line_resistivity} for name in "AB"]
    plate = {"materials": {"film": film()}, "interfaces": interfaces}
    fine = curve([("film", box(2, 1))], ends(2), [field], tolerance=1e-7, **plate)
    assert_honest(curve([("film", box(2, 1))], ends(2), [field], **plate), fine.resistance)


def test_limits_that_agree_by_chance():
    regions = [(film(1e-10, 0), box(3, 1)), (film(), box(1, 1))]
    assert_honest(curve(regions, ends(3), [1]), 2**0.5)


def test_a_pad_that_touches_only_corners_is_told_so():
    ring = cn.Difference(of=[disc(1.2), disc(1)])
    with pytest.raises(cn.CircuitError, match="share only points"):
        curve([(film(), regular(8))], {"A": disc(0.3), "B": ring}, [0])
