"""Plates with `method: lattice`, against closed forms and against the boundary method."""

import numpy as np
import pytest
from elements.plate.drawings import film
from random_devices import random_device

import circuitnet as cn
from circuitnet.elements.disk.matrices import effective_medium
from circuitnet.elements.plate.boundary.cores import CLOSED, fan
from circuitnet.elements.plate.grid.corners import _four_squares
from circuitnet.elements.plate.grid.matrices import WIDTH, polygon_matrices, square_matrices

FILM = {"sheet_resistance": 1, "mobility": 1}
SQUARE = {"material": FILM, "shape": cn.Rectangle(size=(1, 1))}
ENDS = {
    "A": cn.Polyline(points=[(-0.5, -0.5), (-0.5, 0.5)]),
    "B": cn.Polyline(points=[(0.5, -0.5), (0.5, 0.5)]),
}


def device(regions=(SQUARE,), contacts=ENDS, voltage="AB", materials=None, **options):
    options = {"method": "lattice", "resolution": 24} | options
    return cn.Network(
        materials=materials or {},
        elements={"p": cn.Plate(regions=regions, contacts=contacts, **options)},
        measurements={"R": {"current": ["p.A", "p.B"], "voltage": [f"p.{name}" for name in voltage]}},
    )


def assert_honest(curve, exact, at_most):
    assert (abs(curve.resistance - exact) <= curve.error).all()
    assert (curve.error <= at_most * np.abs(exact)).all()


def assert_methods_agree(fields, at_most=0.01, **drawing):
    lattice = cn.sweep(device(**drawing), fields)["R"]
    boundary = cn.sweep(device(method="boundary", **drawing), fields)["R"]
    assert (abs(lattice.resistance - boundary.resistance) <= lattice.error + boundary.error).all()
    assert (lattice.error <= at_most * abs(boundary.resistance)).all()


def test_a_whole_cell_is_a_disk_calibrated_through_the_effective_medium():
    rho_star, mu_star = effective_medium(WIDTH)
    disk = cn.Disk(material={"sheet_resistance": 1 / rho_star, "mobility": 1 / mu_star}, terminal_width=WIDTH)
    terminals = ["d.east", "d.north", "d.west", "d.south"]
    expected = cn.impedance(cn.Network(elements={"d": disk}), field=3, terminals=terminals).Z
    middles = np.array([[1, 1j, -1, -1j]])
    for s, a in square_matrices(), polygon_matrices(middles, 2j * middles, np.array([4.0])):
        np.testing.assert_allclose(s[0] + 3 * a[0], expected, atol=1e-13)


@pytest.mark.parametrize("turn", [0, 1e-9, 0.3, np.pi / 4])
def test_the_square_at_any_angle_and_field(turn):
    corners = np.exp(1j * turn) * np.array([-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j]) / 2 + 40 - 7j
    points = np.stack([corners.real, corners.imag], axis=1)
    region = {"material": FILM, "shape": cn.Rectangle(center=(40, -7), size=(1, 1), rotation=turn)}
    contacts = {"A": cn.Polyline(points=points[:2]), "B": cn.Polyline(points=points[2:])}
    beta = np.array([0, 1, 5, 23, 100, 1000])
    curve = cn.sweep(device([region], contacts), beta)["R"]
    assert_honest(curve, np.sqrt(1 + beta**2), 2e-3)
    np.testing.assert_allclose(curve.sensitivity, beta / np.sqrt(1 + beta**2), atol=1e-3)


def test_the_error_falls_as_the_square_of_the_cell_size():
    errors = [cn.sweep(device(resolution=each), [1])["R"].error[0] for each in (60, 120, 240)]
    np.testing.assert_allclose(np.log2(np.divide(errors[:-1], errors[1:])), 2, atol=0.4)


def test_an_inner_contact_carries_net_current():
    contacts = {"A": cn.Circle(radius=1), "B": cn.Arc(radius=3, start=0, stop="360 deg")}
    beta = np.array([0, 1, 30, 1000])
    curve = cn.sweep(device([{"material": FILM, "shape": cn.Circle(radius=3)}], contacts), beta)["R"]
    assert_honest(curve, (1 + beta**2) * np.log(3) / (2 * np.pi), 0.01)


def test_several_carriers_are_calibrated_at_each_field():
    carriers = [{"sheet_resistance": 1, "mobility": 2}, {"sheet_resistance": 3, "mobility": -0.7}]
    fields = np.array([0, 0.5, 2, 9])
    conductivity = 1 / (1 + 2j * fields) + 1 / (3 - 2.1j * fields)
    curve = cn.sweep(device([SQUARE | {"material": {"carriers": carriers}}]), fields)["R"]
    assert_honest(curve, 1 / abs(conductivity), 2e-3)


def test_contacts_far_smaller_than_a_cell_are_kept():
    contacts = {
        "A": cn.Arc(radius=1, start="-0.01 deg", stop="0.01 deg"),
        "B": cn.Arc(radius=1, start="89.99 deg", stop="90.01 deg"),
        "C": cn.Point(at=(-1, 0)),
        "D": cn.Point(at=(0, -1)),
    }
    network = device([{"material": FILM, "shape": cn.Circle(radius=1)}], contacts, voltage="DC")
    assert_honest(cn.sweep(network, [0, 2])["R"], np.log(2) / np.pi, 0.02)


def test_a_slit_far_thinner_than_a_cell_is_kept():
    slit = {"material": "insulator", "shape": cn.Rectangle(center=(0.013, 0.3), size=(1e-4, 1), rotation=0.2)}
    assert_methods_agree([0, 3], regions=[SQUARE, slit])


def test_a_dot_far_smaller_than_a_cell_is_kept():
    assert_methods_agree(
        [0, 3], contacts=ENDS | {"B": cn.Circle(center=(0.11, 0.07), radius=1e-3)}, at_most=0.02
    )


def test_tangent_circles():
    regions = [
        SQUARE,
        {"material": {"sheet_resistance": 2, "mobility": 0.5}, "shape": cn.Circle(radius=0.4)},
        {"material": "insulator", "shape": cn.Circle(center=(0.1, 0), radius=0.3)},
    ]
    assert_methods_agree([0, 2], regions=regions)


def test_a_contact_on_the_rim_of_a_hole():
    hole = {"material": "insulator", "shape": cn.Circle(radius=0.2)}
    contacts = ENDS | {"B": cn.Arc(radius=0.2, start=0, stop=2), "C": cn.Point(at=(0.3, 0.31))}
    assert_methods_agree([-2, 0, 2], regions=[SQUARE, hole], contacts=contacts, voltage="AC")


def test_probes_on_floating_metal_and_on_an_edge():
    dot = {"material": "ideal_conductor", "shape": cn.Circle(center=(0.1, 0.2), radius=0.15)}
    contacts = ENDS | {"C": cn.Point(at=(0.1, 0.2)), "D": cn.Point(at=(-0.2, -0.5))}
    assert_methods_agree([-1, 3], regions=[SQUARE, dot], contacts=contacts, voltage="CD")


def test_interface_resistance_adds_in_series():
    regions = [
        {"material": "left", "shape": cn.Rectangle(size=(1, 1))},
        {"material": "right", "shape": cn.Rectangle(center=(0.3, 0), size=(0.4, 1))},
    ]
    interfaces = [
        {"between": ("left", "right"), "line_resistivity": 2e-6},
        {"between": ("A", "left"), "line_resistivity": 5e-6},
    ]
    materials = {"left": FILM, "right": {"sheet_resistance": 3}}
    network = device(regions, materials=materials, interfaces=interfaces, unit="um")
    assert cn.sweep(network, [0])["R"].resistance[0] == pytest.approx(0.6 + 1.2 + 2 + 5, rel=1e-9)


@pytest.mark.parametrize("contrast", [100, 10_000])
def test_a_checkerboard_says_where_it_fails_and_by_how_much(contrast):
    squares = [cn.Rectangle(center=(each, each), size=(0.5, 0.5)) for each in (-0.25, 0.25)]
    dark = {"material": {"sheet_resistance": contrast}, "shape": cn.Union(of=squares)}
    with pytest.warns(cn.CircuitWarning, match=r"meet at a point: \(0, 0\).*method: boundary"):
        curve = cn.sweep(device([SQUARE, dark]), [0])["R"]
    assert abs(curve.resistance[0] - np.sqrt(contrast)) < curve.error[0]


@pytest.mark.parametrize("dark", [film(1e4), film(10)])
def test_the_error_is_honest_where_an_interface_ends_at_a_contact(dark):
    half = {"material": dark, "shape": cn.Polygon(points=[(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5)])}
    with pytest.warns(cn.CircuitWarning, match="meet at a point"):
        curve = cn.sweep(device([SQUARE | {"material": film()}, half]), [0, 10, 100])["R"]
    assert (
        abs(curve.resistance - np.sqrt(dark["sheet_resistance"] * (1 + curve.field**2))) < curve.error
    ).all()


@pytest.mark.parametrize(("contrast", "tesla"), [(100, 0), (10_000, 0), (4, 30)])
def test_the_error_is_honest_for_a_checkerboard_in_a_table(contrast, tesla):
    table = np.where(np.indices((4, 4)).sum(axis=0) % 2, contrast, 1.0)
    board = SQUARE | {"material": film(), "cells": {"sheet_resistance": table}}
    with pytest.warns(cn.CircuitWarning, match="corners of the squares in the cells of region 0"):
        curve = cn.sweep(device([board]), [tesla])["R"]
    assert abs(curve.resistance[0] - np.sqrt(contrast * (1 + tesla**2))) < curve.error[0]


def test_the_order_at_four_squares_is_that_of_a_core():
    resistivity = np.array([[1, 30, 2, 7.0], [3, -20, 0, 5]])
    both = (
        fan((1,) * 4, (CLOSED, CLOSED), 8).modes(
            np.full((1, 4), 0.25), resistivity[:, None] * [[[1]], [[sign]]]
        )
        for sign in (1, -1)
    )
    assert _four_squares(*resistivity) == pytest.approx(
        sum(each.exponents[0, 0] for each in both) / (2 * np.pi)
    )


def test_a_film_cut_in_two_has_no_path():
    cut = {"material": "insulator", "shape": cn.Rectangle(size=(1e-4, 2), rotation=0.1)}
    with pytest.raises(cn.NoPathError):
        cn.sweep(device([SQUARE, cut]), [0])


@pytest.mark.parametrize("seed", range(6))
def test_random_devices_agree_with_the_boundary_method(seed):
    fields = [0, 1, -10, 200]
    lattice = cn.sweep(random_device(seed, method="lattice", resolution=15, tolerance=0.5), fields)
    boundary = cn.sweep(random_device(seed, tolerance=1e-3), fields)
    for name in "two", "hall", "bend":
        apart = abs(lattice[name].resistance - boundary[name].resistance)
        assert (apart <= lattice[name].error + boundary[name].error).all()
        assert (lattice[name].error <= 0.01 * boundary["two"].resistance).all()


def test_reciprocity_and_passivity():
    network = random_device(7, method="lattice", resolution=9, tolerance=0.5)
    forward, reverse = (cn.impedance(network, field=each).Z for each in (4, -4))
    np.testing.assert_allclose(forward, reverse.T, rtol=1e-8)
    assert np.linalg.eigvalsh(forward + forward.T).min() > 0


def test_a_given_tolerance_refines_past_the_resolution():
    assert cn.sweep(device(resolution=9), [1])["R"].error[0] > 1e-4 * np.sqrt(2)
    assert_honest(cn.sweep(device(resolution=9, tolerance=1e-4), [1])["R"], np.sqrt(2), 1e-4)


def test_a_lattice_plate_is_wired_to_a_boundary_plate():
    plates = {
        "p": cn.Plate(regions=[SQUARE], contacts=ENDS, method="lattice", resolution=24),
        "q": cn.Plate(regions=[SQUARE], contacts=ENDS),
    }
    measurements = {"R": {"current": ["p.A", "q.B"]}}
    network = cn.Network(elements=plates, connections=[["p.B", "q.A"]], measurements=measurements)
    assert_honest(cn.sweep(network, [2])["R"], 2 * np.sqrt(5), 2e-3)


def test_the_inside_of_a_corbino_disc():
    contacts = {"A": cn.Circle(radius=1), "B": cn.Arc(radius=3, start=0, stop="360 deg")}
    network = device([{"material": FILM, "shape": cn.Circle(radius=3)}], contacts, unit="mm", resolution=120)
    state = cn.solve(network, field=2)
    inside, z = state.inside("p"), np.linspace(1.01, 2.99, 40) * np.exp(1j * np.arange(40))
    assert isinstance(inside, cn.PlateState)
    potential = 5 * np.log(3 / abs(z)) / (2 * np.pi)
    np.testing.assert_allclose(inside.potential(z.real, z.imag), potential, atol=1e-3)
    # E is radial, and E = (rho_xx - i rho_xy) j.
    current = (1 + 2j) / (2 * np.pi * z.conj() * 1e-3)
    j_x, j_y = inside.current_density(z.real, z.imag)
    np.testing.assert_allclose(j_x + 1j * j_y, current, rtol=0.03)
    np.testing.assert_allclose(inside.dissipation(z.real, z.imag), abs(current) ** 2, rtol=0.06)
    assert inside.potential(0, 0) == pytest.approx(state.voltages["p.A"])
    assert inside.dissipation(0, 0) == 0
    assert np.isnan([inside.potential(3, 3), inside.dissipation(3, 3), *inside.current_density(0, 0)]).all()


def test_the_inside_agrees_with_the_boundary_method_across_a_resistive_interface():
    regions = [SQUARE | {"material": "host"}, {"material": "guest", "shape": cn.Circle(radius=0.25)}]
    drawing = {
        "materials": {"host": FILM, "guest": {"sheet_resistance": 0.2, "mobility": -1}},
        "interfaces": [{"between": ("host", "guest"), "line_resistivity": 0.1}],
    }
    x, y = np.meshgrid(*[np.linspace(-0.42, 0.42, 7)] * 2)
    lattice, boundary = (
        cn.solve(device(regions, method=method, resolution=60, **drawing), field=3)
        .inside("p")
        .potential(x, y)
        for method in ("lattice", "boundary")
    )
    np.testing.assert_allclose(lattice, boundary, atol=1e-3 * np.ptp(boundary))


@pytest.mark.parametrize(
    ("resolution", "message"),
    [(0.01, "whole number"), (2, "6 or more"), (20_000, "past the limit"), (1e15, "limit")],
)
def test_a_wrong_resolution_is_refused(resolution, message):
    with pytest.raises(cn.CircuitError, match=f"resolution.*{message}"):
        cn.sweep(device(resolution=resolution), [0])


@pytest.mark.parametrize("length", [2.5, 3])
def test_a_warning_states_the_error_relative_to_the_value_that_is_read(length):
    corners = zip("ABCD", (-1, -1, 1, 1), (1, -1, -1, 1), strict=True)
    pads = {name: cn.Circle(center=(x * length / 2, y / 2), radius=0.2) for name, x, y in corners}
    region = cn.Region(
        material={"sheet_resistance": 100, "mobility": 1}, shape=cn.Rectangle(size=(length, 1))
    )
    network = cn.Network(
        elements={"p": cn.Plate(regions=[region], contacts=pads, method="lattice", resolution=12)}
    )
    network.measure("R", current=["p.A", "p.B"], voltage=["p.D", "p.C"])
    with pytest.warns(cn.CircuitWarning, match="relative error is about") as caught:
        curve = cn.sweep(network, [5])["R"]
    relative = curve.error[0] / abs(curve.resistance[0])
    assert f"about {relative:.0e}" in str(caught[0].message)
    assert ("order of magnitude may be wrong" in str(caught[0].message)) == (relative > 0.1)
