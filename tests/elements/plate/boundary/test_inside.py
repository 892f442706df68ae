"""Operating points and impedances of plates, and the state within them."""

import numpy as np
import pint
import pytest
from elements.plate.drawings import arc, box, disc, ends, film, network, sensor

import circuitnet as cn


def test_the_current_spirals_in_a_corbino_disc():
    corbino = network([(film(2, 3), disc(3))], {"A": disc(1), "B": arc(0, 360, 3)}, unit="mm", tolerance=1e-6)
    state = cn.solve(corbino, 1, current="2 mA")
    inside, z = state.inside("p"), np.linspace(1.2, 2.7, 7) * np.exp(1j * np.arange(7))
    volts = 2e-3 * 2 * 10 / (2 * np.pi)
    assert abs(state.voltages["p.A"] - volts * np.log(3)) <= state.error < 1e-6 * volts
    assert state.power == pytest.approx(2e-3 * volts * np.log(3), rel=1e-6)
    assert inside.potential(z.real, z.imag) == pytest.approx(volts * np.log(3 / abs(z)), rel=1e-5)
    # E is radial, and j = rho^-1 E is turned counter-clockwise from it by the Hall angle.
    current = (1 + 3j) * 2e-3 / (2 * np.pi * 1e-3 * z.conj())
    jx, jy = inside.current_density(z.real, z.imag)
    assert jx + 1j * jy == pytest.approx(current, rel=1e-4)
    assert inside.dissipation(z.real, z.imag) == pytest.approx(2 * abs(current) ** 2, rel=1e-4)


@pytest.mark.parametrize("method", ["boundary", "lattice"])
def test_points_may_be_pint_lengths(method):
    inside = cn.solve(network([(film(), box(2, 1))], ends(2), unit="mm", method=method), 0).inside("p")
    um = pint.UnitRegistry().um
    assert inside.potential(np.array([-500, 0, 500]) * um, 0) == pytest.approx([1.5, 1, 0.5], rel=1e-4)
    for x, y in [("1 mm", 0), ([0, 1], [0, 1, 2]), (1 * um**2, 0)]:
        with pytest.raises(cn.CircuitError, match="length"):
            inside.potential(x, y)


def test_edges_metal_and_empty_places():
    state = cn.solve(network(*sensor()), 2)
    inside = state.inside("p")
    assert inside.potential([0.9, 2.3], [1, 0.3]) == pytest.approx(
        [state.voltages[f"p.{k}"] for k in "CD"], rel=1e-8
    )
    assert inside.potential(0, 0.5) == pytest.approx(state.voltages["p.A"], rel=1e-3)
    rim = 1.2 + 0.6j + 0.1 * np.exp(1j * np.arange(9))
    assert inside.potential(rim.real, rim.imag) == pytest.approx(inside.potential(1.2, 0.6), rel=1e-3)
    assert inside.potential(3.1, 1.1) == 0
    assert inside.dissipation(1.2, 0.6) == 0
    for x, y in [(0.6, 0.35), (-0.1, 0.5), (9, 9)]:
        assert np.isnan(
            [inside.potential(x, y), inside.dissipation(x, y), *inside.current_density(x, y)]
        ).all()
    assert inside.potential(np.ones((2, 1)), np.ones(3) / 2).shape == (2, 3)
    assert inside.potential([], []).shape == (0,)


def test_the_whole_current_crosses_each_section():
    inside = cn.solve(network(*sensor()), -5).inside("p")
    y, weights = np.polynomial.legendre.leggauss(24)
    for x in (0.9, 2.3):
        assert inside.current_density(x, (y + 1) / 2)[0] @ weights / 2 == pytest.approx(1, rel=1e-3)


def test_a_voltage_drive():
    square = network([(film(), box(1, 1))], ends(1), "")
    for name, volts in (("A", 5), ("B", 2)):
        square.add(name, cn.Electrode(voltage=volts))
        square.connect(name, f"p.{name}")
    state = cn.solve(square, 30)
    assert state.currents["A"] == pytest.approx(3 / np.hypot(1, 30), rel=1e-4)
    assert state.inside("p").potential(0, 0) == pytest.approx(3.5, rel=1e-6)


def test_the_impedance_of_small_contacts_is_that_of_a_disk():
    contacts = {name: arc(90 * k - 1e-3, 90 * k + 1e-3) for k, name in enumerate("ABCD")}
    for field in (0, 2):
        found = cn.impedance(network([(film(), disc(1))], contacts, "ABCD"), field)
        assert pytest.approx(np.array([[0, 1, 1], [-1, 0, 1], [-1, -1, 0]]) / 2, abs=1e-3) == found.A
        assert (found.error < 1e-4 * np.abs(found.Z)).all()


def test_progress_rises_and_cancel_stops():
    plate, seen = network(*sensor()), []
    cn.sweep(plate, [0, 1], progress=seen.append)
    assert np.diff(seen).min() >= -1e-12 and seen[-1] == 1
    with pytest.raises(cn.CancelledError):
        cn.sweep(plate, [0, 1], cancel=lambda: True)
