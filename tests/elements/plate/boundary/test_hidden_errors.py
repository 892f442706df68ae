"""Errors that the coarse levels do not show, held against much finer results."""

import numpy as np
import pytest
from elements.plate.drawings import (
    arc,
    assert_honest,
    box,
    curve,
    disc,
    ends,
    film,
    line,
    point,
    polygon,
    regular,
)
from scipy.special import digamma

import circuitnet as cn


def test_the_facets_of_a_shunt():
    regions = [(film(), disc(1)), (film(1e-3, 0), regular(64, 0.8))]
    contacts = {name: arc(90 * k - 4.5, 90 * k + 4.5) for k, name in enumerate("ABCD")}
    fine = curve(regions, contacts, [2, 40], "ABDC", tolerance=1e-5)
    assert_honest(curve(regions, contacts, [2, 40], "ABDC"), fine.resistance)


def test_a_corner_that_just_touches_the_edge():
    regions = [(film(), box(3, 1)), (film(0.5, -1), polygon((0, 0.5), (-0.8, 0.3), (0.8, 0.3)))]
    contacts = ends(3) | {"C": point(0.5, -0.5), "D": point(-1, 0.5)}
    fine = curve(regions, contacts, [-50], "ABDC", tolerance=1e-8)
    assert_honest(curve(regions, contacts, [-50], "ABDC"), fine.resistance)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-6])
def test_shallow_facets_on_an_edge(tolerance):
    """Seen from afar, a zigzag is a straight edge a little further in. A conformal map says how far."""
    pitch, slope, count = 0.03, 0.2, 40
    teeth = [(k * pitch / 2, (-1) ** k * slope * pitch / 4) for k in range(2 * count + 1)]
    contacts = {"A": box(1, 3, -0.5), "B": box(1, 3, count * pitch + 0.5)}
    found = curve([(film(), polygon(*teeth, (count * pitch, 1), (0, 1)))], contacts, [0], tolerance=tolerance)
    # The map has dz/dw = tan(w / 2)^turn, whose integral up the middle of a tooth gives the shift.
    turn = 2 * np.arctan(slope) / np.pi
    shift = pitch / (4 * np.pi) * (2 * digamma(0.5) - digamma((1 + turn) / 2) - digamma((1 - turn) / 2))
    assert_honest(found, count * pitch / (1 - shift), tolerance)


def test_a_small_sensitivity_has_the_tolerance():
    ell = polygon((0, 3), (0, 0), (3, 0), (3, 1), (1, 1), (1, 3))
    contacts = {"A": line((1, 3), (0, 3)), "B": line((3, 0), (3, 1)), "C": point(1, 1), "D": point(2, 1)}
    found = curve([(film(), ell)], contacts, [1, 10], "ABCD")
    assert found.sensitivity == pytest.approx([0.0084743149, 0.00017109639], rel=1e-4)  # by a conformal map


def test_a_small_derivative_has_the_tolerance():
    """A probe far along a bar hardly feels the field's crowding at a contact: by exp(-pi x / width)."""
    contacts = ends(8) | {"C": point(-2, 0.5), "D": point(0, 0.5)}

    def slope(tolerance):
        bar = cn.Network(parameters={"mu": 1.0})
        bar.add(
            "p",
            cn.Plate(
                regions=[{"material": film(1, "mu"), "shape": box(8, 1)}],
                contacts=contacts,
                tolerance=tolerance,
            ),
        )
        bar.measure("R", ["p.A", "p.B"], ["p.C", "p.D"])
        return cn.derivative(bar, 1, parameter="mu")["R"]

    found, fine = slope(1e-4), slope(1e-7)
    assert 1e-5 < abs(fine.resistance) < 1e-2
    assert abs(found.resistance - fine.resistance) <= min(found.error, 1e-4 * abs(fine.resistance))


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
