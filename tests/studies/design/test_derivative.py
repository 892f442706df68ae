"""Derivatives by parameters, against closed forms. Each error must cover the true one."""

import numpy as np
import pytest
from scipy.special import ellipk

import circuitnet as cn

FIELDS = np.array([0, 0.5, 20])


def check(found, expected, rel):
    miss = np.abs(found.resistance - expected)
    assert (miss <= found.error + 1e-14 * np.abs(expected)).all()
    assert (found.error <= rel * np.abs(expected).max()).all()


def resistor(expression, value):
    elements = {"r": {"type": "resistor", "resistance": expression}}
    return cn.Network(
        parameters={"p": value}, elements=elements, measurements={"R": {"current": ["r.a", "r.b"]}}
    )


def plate(shape, contacts, unit="m", **parameters):
    region = {"material": {"sheet_resistance": 10, "mobility": 2}, "shape": shape}
    element = {"type": "plate", "unit": unit, "regions": [region], "contacts": contacts}
    measurements = {"R": {"current": ["p.a", "p.b"]}}
    return cn.Network(parameters=parameters, elements={"p": element}, measurements=measurements)


def ring(outer, unit, **parameters):
    contacts = {
        "a": {"type": "circle", "radius": "inner", "center": ["shift", 0]},
        "b": {"type": "arc", "radius": outer, "start": 0, "stop": "2 * pi"},
    }
    return plate({"type": "circle", "radius": outer}, contacts, unit, **parameters)


@pytest.mark.parametrize(
    ("expression", "value", "slope"),
    [
        ("exp(p)", 1.5, np.exp(1.5)),
        ("exp(p)", 0, 1),
        ("exp(p)", 1e-17, 1),
        ("exp(p * 1e9)", 0, 1e9),
        ("exp(p / 1e15)", 0, 1e-15),
        ("2 + sin(p - 1e4)", 1e4, 1),
        ("2 + tanh(p * 1e7)", 0, 1e7),
        ("3 * p", "2 kohm", 3),
        ("3 * p", "0 ohm", 3),
        ("sin(p)", 0, 1),
        ("sin(1 - p)", 1, -1),
        ("sqrt(1 - p)", 0.9999, -50),
        ("p * (1e-4 - p)", 2e-5, 6e-5),
    ],
)
def test_the_step_suits_any_scale_and_any_edge(expression, value, slope):
    check(cn.derivative(resistor(expression, value), 0, parameter="p")["R"], slope, 1e-5)


@pytest.mark.parametrize("expression", ["5", "5 + p^2", "5 + p^3", "5 + p^4"])
def test_a_slope_of_zero_is_found_without_complaint(expression):
    found = cn.derivative(resistor(expression, 0), 0, parameter="p")["R"]
    assert abs(found.resistance[0]) <= found.error[0] < 1e-6


def test_a_hall_resistance_by_a_thickness_and_by_a_mobility_of_zero():
    network = cn.loads("""
    parameters: {t: 2 um, mu: 3}
    elements: {d: {type: disk, material: {resistivity: 1e-4, thickness: t, mobility: mu, carrier: electron}}}
    measurements: {hall: {current: [d.west, d.east], voltage: [d.north, d.south]}}
    """)
    found = cn.derivative(network, FIELDS, parameter="t")["hall"]
    check(found, -1e-4 * 3 * FIELDS / 2e-6**2, 1e-7)
    assert found.unit == "m"
    assert np.isnan(found.magnetoresistance).all()
    check(
        cn.derivative(network.with_parameters({"mu": 0}), FIELDS, parameter="mu")["hall"], 50 * FIELDS, 1e-7
    )


def test_the_radius_of_a_corbino_disc():
    found = cn.derivative(ring(4, "um", inner="1.5 um", shift=0), FIELDS, parameter="inner")["R"]
    check(found, -10 * (1 + 4 * FIELDS**2) / (2 * np.pi * 1.5e-6), 1e-4)
    # Its magnetoresistance is beta^2 at any radius.
    assert (np.abs(found.magnetoresistance) <= found.magnetoresistance_error).all()


@pytest.mark.parametrize("shift", [0, 1e-6])
def test_moving_the_inner_contact_of_a_small_ring_drawn_in_metres(shift):
    """R = rho arccosh((a^2 + b^2 - d^2) / (2 a b)) / (2 pi), at zero field."""
    found = cn.derivative(ring(4e-6, "m", inner=1e-6, shift=shift), 0, parameter="shift")["R"]
    argument = (17e-12 - shift**2) / 8e-12
    expected = -10 / (2 * np.pi) * shift / 4e-12 / np.sqrt(argument**2 - 1)
    assert abs(found.resistance[0] - expected) <= found.error[0] < 1e-4 * 1e6


def test_the_width_of_contacts_on_a_disc():
    """The disc maps to a rectangle whose sides are elliptic integrals of the angle."""

    def exact(angle):
        m = np.tan(np.pi / 4 - angle / 4) ** 4
        return 10 * 2 * ellipk(m) / ellipk(1 - m)

    contacts = {
        name: {"type": "arc", "radius": 1, "start": f"{at} - w / 2", "stop": f"{at} + w / 2"}
        for name, at in (("a", "0"), ("b", "pi"))
    }
    for degrees in (20, 90):
        network, angle = (
            plate({"type": "circle", "radius": 1}, contacts, w=f"{degrees} deg"),
            np.radians(degrees),
        )
        expected = (exact(angle + 1e-5) - exact(angle - 1e-5)) / 2e-5
        check(cn.derivative(network, 0, parameter="w")["R"], expected, 1e-4)


def bar(length, reach=0.5):
    contacts = {
        "a": {"type": "polyline", "points": [[0, -0.5], [0, 0.5]]},
        "b": {"type": "polyline", "points": [["L", -0.5], ["L", "reach"]]},
    }
    shape = {"type": "rectangle", "center": ["L / 2", 0], "size": ["L", 1]}
    return plate(shape, contacts, L=length, reach=reach)


def test_the_length_of_a_bar_at_lengths_with_different_panel_counts():
    for length in np.linspace(1, 6, 6):
        check(cn.derivative(bar(length), 0, parameter="L")["R"], 10, 1e-4)
    # Far from its contacts, a bar adds only its sheet resistance, so its magnetoresistance falls.
    network = bar(8)
    curve, found = cn.sweep(network, 3)["R"], cn.derivative(network, 3, parameter="L")["R"]
    assert found.resistance == pytest.approx([10], rel=1e-4)
    assert found.magnetoresistance == pytest.approx(-curve.magnetoresistance / 8, rel=5e-4)


def test_a_lattice_plate_has_derivatives_by_its_material_but_not_where_its_cells_jump():
    network = ring(4, "m", inner=2, shift=0, sheet=10)
    region = network.elements["p"].regions[0]
    film = cn.Region(material={"sheet_resistance": "sheet"}, shape=region.shape)
    network.replace("p", regions=[film], method="lattice", resolution=24)
    check(cn.derivative(network, 0, parameter="sheet")["R"], np.log(2) / (2 * np.pi), 0.05)
    with pytest.raises(cn.CircuitError, match="cells of plate 'p' jump"):
        cn.derivative(network, 0, parameter="inner")


def test_a_jump_is_reported():
    with pytest.warns(cn.CircuitWarning, match="jump"):
        found = cn.derivative(resistor("5 + (p > 1)", 1), 0, parameter="p")["R"]
    assert found.error[0] > abs(found.resistance[0])


def test_a_kink_is_reported():
    with pytest.warns(cn.CircuitWarning, match="kink"):
        found = cn.derivative(resistor("5 + abs(p)", 0), 0, parameter="p")["R"]
    assert found.error[0] >= 1


@pytest.mark.parametrize(
    ("network", "parameter", "words"),
    [
        (resistor("p", 1), "pp", "no parameter 'pp'. Did you mean 'p'"),
        (resistor("1 / p", "inf"), "p", "infinite"),
        (resistor("-p^2", 0), "p", "can move neither way"),
        (
            cn.loads("""
            parameters: {n: 2}
            elements: {film: {type: lattice, rows: n, columns: 2, material: {sheet_resistance: 1}}}
            measurements: {R: {current: [film.left, film.right]}}
            """),
            "n",
            "no derivative by 'n'.*whole number",
        ),
    ],
)
def test_what_has_no_derivative_is_refused(network, parameter, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.derivative(network, 0, parameter=parameter)


def test_a_list_of_parameters_is_refused():
    with pytest.raises(cn.CircuitError, match="one parameter at a time"):
        cn.derivative(cn.example("emr_disc"), 1, parameter=["radius", "filling"])
