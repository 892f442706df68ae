"""Plates against formulas and series."""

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
    network,
    point,
    regular,
)
from scipy.special import ellipk

import circuitnet as cn

BETAS = np.array([0, 1, -5, 23, 100, 1000, 1e5])
SPECKS = {"A": arc(-1e-4, 1e-4), "B": arc(90 - 1e-4, 90 + 1e-4), "C": point(-1, 0), "D": point(0, -1)}


def test_square_and_its_sensitivity():
    found = curve([(film(3), box(1, 1))], ends(1), BETAS)
    assert_honest(found, 3 * np.hypot(1, BETAS))
    assert found.sensitivity == pytest.approx(3 * BETAS / np.hypot(1, BETAS), rel=1e-4, abs=1e-9)


def test_a_tight_tolerance_is_met():
    assert_honest(curve([(film(), box(1, 1))], ends(1), BETAS, tolerance=1e-7), np.hypot(1, BETAS), 1e-7)


@pytest.mark.parametrize("shape", [disc(1), regular(3000)], ids=["circle", "polygon"])
def test_a_disc_with_quarter_contacts_is_a_square(shape):
    assert_honest(
        curve([(film(), shape)], {"A": arc(10, 100), "B": arc(190, 280)}, BETAS), np.hypot(1, BETAS)
    )


def test_uneven_arcs_have_the_modulus_of_their_cross_ratio():
    degrees = [0, 70, 85, 260]
    a, b, c, d = np.exp(1j * np.radians(degrees))
    m = ((b - c) * (d - a) / ((a - c) * (d - b))).real
    found = curve([(film(), disc(1))], {"A": arc(*degrees[:2]), "B": arc(*degrees[2:])}, [0])
    assert_honest(found, ellipk(m) / ellipk(1 - m))


def test_electrons_raise_the_top_edge_of_a_long_bar():
    contacts = ends(800) | {"C": point(3, 0.5), "D": point(3, -0.5), "E": point(103, 0.25)}
    curves = cn.sweep(network([(film(2, 3), box(800, 1))], contacts, "ABCD ABCE"), [1, -40])
    assert_honest(curves["ABCD"], np.array([6, -240]))
    assert_honest(curves["ABCE"], 200 + np.array([6, -240]) / 4)


def test_corbino_disc_with_a_floating_ring_and_probes():
    regions = [(film(), disc(4)), ("ideal_conductor", disc(3)), (film(5, 2), disc(2))]
    contacts = {"A": disc(1), "B": arc(0, 360, 4), "C": point(0.9, 1.2), "D": point(2.5, 0)}
    curves = cn.sweep(network(regions, contacts, "AB ABCD"), BETAS)
    inner, outer = 5 * (1 + 4 * BETAS**2) / (2 * np.pi), (1 + BETAS**2) / (2 * np.pi)
    assert_honest(curves["AB"], inner * np.log(2) + outer * np.log(4 / 3))
    assert_honest(curves["ABCD"], inner * np.log(2 / 1.5))


def test_an_inner_contact_off_centre():
    found = curve([(film(), disc(1))], {"A": disc(0.2, 0.3, 0.4), "B": arc(30, 390)}, BETAS)
    assert_honest(found, (1 + BETAS**2) * np.arccosh((1 + 0.2**2 - 0.5**2) / 0.4) / (2 * np.pi))


def test_between_confocal_ellipses():
    inner, outer = (cn.Ellipse(radii=(np.cosh(u), np.sinh(u)), rotation=0.4) for u in (0.3, 1.1))
    contacts = {"A": inner, "B": cn.Difference(of=[box(5, 5), outer])}
    assert_honest(curve([(film(), outer)], contacts, BETAS), (1 + BETAS**2) * 0.8 / (2 * np.pi))


def test_van_der_pauw():
    assert_honest(curve([(film(), disc(1))], SPECKS, [0, 7], "ABDC"), np.log(2) / np.pi)


def shunted_disc_series(field, filling, core, line_resistivity):
    """V_D - V_C for point contacts, from the modes a r^n + b r^-n of the ring's stream function."""
    n, beta = np.arange(1, 400), field
    # Across the interface the stream function is continuous, and E_theta jumps by the slope of the drop.
    load = core[0] * (1 + 1j * core[1] * field) - 1j * beta + line_resistivity * n / filling
    echo = filling ** (2 * n) * (1 - load) / (1 + load)
    turn = [np.exp(1j * n * angle) for angle in np.pi / 2 * np.arange(4)]
    modes = (turn[3] - turn[2]) * np.conj(turn[0] - turn[1]) / (np.pi * n)
    return np.log(2) / np.pi + (modes * -2 * echo / (1 + echo)).real.sum()


@pytest.mark.parametrize("core, line_resistivity", [((4e-4, 1e-3), 0), ((4e-4, 1e-3), 0.02), ((3, -2), 0.1)])
def test_shunted_disc(core, line_resistivity):
    fields = [0, 1, -4, 23, 1000]
    found = curve(
        [("ring", disc(1)), ("core", disc(0.6))],
        SPECKS,
        fields,
        "ABDC",
        materials={"ring": film(), "core": film(*core)},
        interfaces=[cn.Interface(between=("ring", "core"), line_resistivity=line_resistivity)],
    )
    assert_honest(
        found, np.array([shunted_disc_series(each, 0.6, core, line_resistivity) for each in fields])
    )


def test_a_hole():
    found = curve([(film(), disc(1)), ("insulator", disc(0.6))], SPECKS, [0, 30], "ABDC")
    assert_honest(found, shunted_disc_series(0, 0.6, (1e30, 0), 0))


def test_resistivity_acts_over_the_thinner_side():
    materials = {"thick": film(1, 0, thickness="4 um"), "thin": film(3, 0, thickness="2 um")}
    interfaces = [
        {"between": ["thick", "thin"], "resistivity": "1e-6 ohm*cm^2"},
        {"between": ["A", "thick"], "resistivity": "2e-6 ohm*cm^2"},
    ]
    regions = [("thick", box(20, 10)), ("thin", box(10, 10, 5))]
    found = curve(regions, ends(20, 10), [0], materials=materials, interfaces=interfaces, unit="um")
    assert_honest(found, 1 + 3 + 1e-10 / (2e-6 * 1e-5) + 2e-10 / (4e-6 * 1e-5))


def test_two_carriers():
    fields = np.array([0, 0.5, 9])
    found = curve([({"carriers": [film(2, 3), film(5, -1)]}, box(1, 1))], ends(1), fields)
    assert_honest(found, 1 / np.abs(1 / (2 + 6j * fields) + 1 / (5 - 5j * fields)))


def test_plates_in_a_circuit():
    square = network([(film(), box(1, 1))], ends(1), "")
    square.add("q", cn.Plate(regions=[{"material": film(2, 3), "shape": box(1, 1)}], contacts=ends(1)))
    square.add("r", cn.Resistor(resistance=4))
    square.connect("p.B", "q.A", "r.a")
    square.connect("q.B", "r.b")
    square.measure("R", ["p.A", "r.b"])
    expected = np.hypot(1, BETAS) + 1 / (1 / 4 + 1 / np.hypot(2, 6 * BETAS))
    assert_honest(cn.sweep(square, BETAS)["R"], expected)
