"""Anisotropic, anomalous, tabulated, biased and covered films as subcircuits, run by ngspice."""

import numpy as np
import pytest
from elements.plate.drawings import arc, box, disc, film, network
from small_devices import DEVICES, device

import circuitnet as cn

SIDES = ["d.west", "d.north", "d.south", "d.east"]
STRAIGHT = {"rho_xx": 5, "rho_xy": {"field": [-1, 0, 1, 2], "values": [-1, 2, 5, 8]}}
"""rho_xy = 2 + 3 B, from -1 to 2 T."""


def measured(ngspice, subcircuit, fields=(0,)):
    """Z at each field, from one copy of the device for each column."""
    size, control = len(subcircuit.terminals) - 1, "b" if subcircuit.max_field else ""
    circuit, commands = ["VB b 0 0"], []
    for j in range(size):
        pins = " ".join(f"v{i}_{j}" for i in range(size))
        circuit += [f"X{j} {pins} 0 {control} device", f"I{j} 0 v{j}_{j} 1m"]
    for field in fields:
        commands += [f"alter VB {float(field)!r}", "op"]
        commands += [f"print v(v{i}_{j})" for i in range(size) for j in range(size)]
    return 1000 * ngspice(subcircuit, circuit, commands).reshape(-1, size, size)


def disk(material, field_direction=None, **keys):
    return cn.Network(elements={"d": cn.Disk(material=material, **keys)}, field_direction=field_direction)


def hall(z):
    """rho_xy, from the Z of a disk's `SIDES`."""
    return z[:, 1, 0] - z[:, 2, 0]


@pytest.mark.parametrize(
    ("built", "expected"),
    [
        (disk(film(3, 2), field_bias=0.4, field_scale=-0.5), lambda b: 6 * (0.4 - 0.5 * b)),
        (disk(film(3, 2), {"polar": "60 deg"}, field_bias="-100 mT"), lambda b: 6 * (0.5 * b - 0.1)),
        (disk({"rho_xx": 7, "rho_xy": "3 + 2 * B"}), lambda b: 3 + 2 * b),
        (disk({"rho_xx": 7, "rho_xy": "4 * tanh(3 * (B - 0.2))"}), lambda b: 4 * np.tanh(3 * (b - 0.2))),
        (disk(STRAIGHT), lambda b: 2 + 3 * b),
        (disk(film(3, 2), [1, 0, 0], field_bias=0.4), lambda b: 2.4 + 0 * b),
    ],
    ids=["bias", "tilt", "anomalous", "one branch of a loop", "table", "bias alone"],
)
def test_the_hall_voltage_follows_the_control_pin_in_both_signs(ngspice, built, expected):
    fields = np.array([-1, -0.37, 0, 0.2, 0.81, 1])
    subcircuit = cn.to_spice(built, [0, 1], terminals=SIDES)
    assert hall(measured(ngspice, subcircuit, fields)) == pytest.approx(expected(fields), abs=1e-5)


@pytest.mark.parametrize(
    ("name", "keys", "claim"),
    [
        ("lattice", {"field_bias": np.random.default_rng(0).normal(0.3, 0.5, (3, 4))}, 1e-6),
        ("lattice", {"film": film([7, 2], 1.5, rotation=0.4)}, 1e-6),
        ("disks and a contact", {"film": {"rho_xx": "7 + B^2", "rho_xy": "3 + 2 * B"}}, 1e-6),
        ("plate", {"field_bias": 0.4, "tolerance": 1e-4}, 1e-3),
        ("plate", {"film": film([7, 2], 1.5, rotation=0.4), "tolerance": 1e-4}, 1e-3),
    ],
)
def test_the_control_pin_has_its_stated_accuracy_and_is_passive(ngspice, name, keys, claim):
    built, terminals = device(name, **keys), DEVICES[name][2]
    subcircuit = cn.to_spice(built, [-1, 1], terminals=terminals)
    fields = [0, 1, -1, *np.random.default_rng(0).uniform(-1, 1, 3)]
    found = measured(ngspice, subcircuit, fields)
    expected = np.array([cn.impedance(built, field, terminals=terminals).Z for field in fields])
    errors = abs(found - expected).max(axis=(1, 2)) / abs(expected).max(axis=(1, 2))
    assert errors.max() <= subcircuit.accuracy <= claim
    assert np.linalg.eigvalsh(found + found.swapaxes(1, 2)).min() > 0


def test_a_biased_corbino_disc_has_its_least_resistance_where_the_field_cancels_the_bias(ngspice):
    built = network([(film(1, 4), disc(2))], {"A": disc(1), "B": arc(0, 360, 2)}, field_bias=0.5)
    subcircuit, fields = cn.to_spice(built, [0, 2]), np.array([-2, -0.6, -0.5, 0, 0.5, 2])
    expected = (1 + 16 * (fields + 0.5) ** 2) * np.log(2) / (2 * np.pi)
    assert measured(ngspice, subcircuit, fields).ravel() == pytest.approx(expected, rel=subcircuit.accuracy)
    assert subcircuit.accuracy < 1e-3


def test_an_anomalous_film_at_no_field_is_a_gyrator_of_linear_elements(ngspice):
    subcircuit = cn.to_spice(disk(STRAIGHT), 0, terminals=SIDES)
    z = measured(ngspice, subcircuit)
    assert [hall(z)[0], hall(z.swapaxes(1, 2))[0]] == pytest.approx([2, -2])
    assert {line[0] for line in subcircuit.text.splitlines()} <= set("*.+RVHE")


def test_a_table_that_ends_early_gives_the_fields_asked_for_and_holds_beyond(ngspice):
    with pytest.warns(cn.CircuitWarning, match="holds only from 0 to 2 T.*outside the table"):
        subcircuit = cn.to_spice(disk(STRAIGHT), [0, 2], terminals=SIDES)
    assert hall(measured(ngspice, subcircuit, [-1, 0, 1.3, 2, 3])) == pytest.approx([2, 2, 5.9, 8, 8])


@pytest.mark.parametrize("field", [3, [0, 3]])
def test_a_field_outside_the_table_is_refused(field):
    with pytest.raises(cn.CircuitError, match=r"rho_xy.*outside the table"):
        cn.to_spice(disk(STRAIGHT), field, terminals=SIDES)


def test_pads_on_top_are_a_transmission_line(ngspice):
    built = network(
        [("f", box(4, 1))],
        {"A": box(1, 1, -1.5), "B": box(1, 1, 1.5)},
        materials={"f": film()},
        interfaces=[{"between": ["f", ["A", "B"]], "resistivity": 0.25, "on_top": True}],
    )
    subcircuit = cn.to_spice(built, 0)
    assert measured(ngspice, subcircuit).item() == pytest.approx(2 + 1 / np.tanh(2), rel=subcircuit.accuracy)
    assert subcircuit.accuracy <= 1e-3


def test_a_random_value_is_exported_at_its_mean(ngspice):
    built = disk(film(3, 2), field_bias="bias")
    built.parameters["bias"] = {"distribution": "normal", "mean": 0.5, "std": 0.2}
    assert hall(measured(ngspice, cn.to_spice(built, 1, terminals=SIDES))) == pytest.approx([9])


def test_a_jump_at_zero_field_limits_the_model_to_one_sign(ngspice):
    built = disk({"rho_xx": 5, "rho_xy": {"field": [0, 1, 2], "values": [2, 5, 8]}})
    with pytest.warns(cn.CircuitWarning, match="only from 0 to 1 T.*jumps at 0 T"):
        subcircuit = cn.to_spice(built, [0, 1], terminals=SIDES)
    assert hall(measured(ngspice, subcircuit, [0.1, 0.9])) == pytest.approx([2.3, 4.7], rel=1e-6)
