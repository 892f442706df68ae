"""Exported subcircuits, run by ngspice."""

import json
import subprocess
import sys

import numpy as np
import pytest
from readers.masks.layout_helpers import FILM, GOLD, native_cross, native_disc

import circuitnet as cn

PINS = ["p.A", "p.B", "p.C", "p.D"]


def measured(ngspice, subcircuit, fields=(0,)):
    """Z at each field, from one copy of the device for each column."""
    size, control = len(subcircuit.terminals) - 1, "b" if subcircuit.max_field else ""
    circuit, commands = ["VB b 0 0"], []
    for j in range(size):
        circuit += [
            f"X{j} {' '.join(f'v{i}_{j}' for i in range(size))} 0 {control} device",
            f"I{j} 0 v{j}_{j} 1m",
        ]
    for field in fields:
        commands += [f"alter VB {float(field)!r}", "op"]
        commands += [f"print v(v{i}_{j})" for i in range(size) for j in range(size)]
    return 1000 * ngspice(subcircuit, circuit, commands).reshape(-1, size, size)


def error(network, terminals, fields, found):
    expected = np.array([cn.impedance(network, field, terminals=terminals).Z for field in fields])
    return (abs(found - expected).max(axis=(1, 2)) / abs(expected).max(axis=(1, 2))).max()


def disk(names=("a", "b", "c", "d"), sides=("east", "north", "west", "south"), name=None, material=FILM):
    elements = {"the disk": cn.Disk(material=material), **{each: cn.Electrode() for each in names}}
    nets = [[each, f"the disk.{side}"] for each, side in zip(names, sides, strict=True)]
    return cn.Network(name, elements=elements, connections=nets)


def random_film(material=FILM):
    cells = {"sheet_resistance": {"distribution": "lognormal", "mean": 1, "std": 1}}
    film = cn.Lattice(rows=6, columns=7, material=material, cells=cells, link_contact="metal_bridge")
    measurement = {"current": ["f.left", "f.right"], "voltage": ["f.top_2", "f.bottom_4"]}
    return cn.Network(elements={"f": film}, measurements={"R": measurement})


@pytest.mark.parametrize("device", [native_disc, native_cross])
@pytest.mark.parametrize("field", [0, 0.7, -3])
def test_ngspice_finds_our_impedance(ngspice, device, field):
    network = device()
    subcircuit = cn.to_spice(network, field, terminals=PINS)
    assert measured(ngspice, subcircuit)[0] == pytest.approx(
        cn.impedance(network, field, terminals=PINS).Z, rel=1e-8
    )
    assert {line[0] for line in subcircuit.text.splitlines()} <= set("*.+RVHE")


@pytest.mark.parametrize(
    ("device", "terminals", "reach", "claim"),
    [
        (native_disc, PINS, 2, 3e-4),
        (native_cross, PINS, 20, 3e-4),
        (random_film, None, 300, 1e-6),
        (random_film, None, 1e-3, 1e-7),
        (lambda: disk(material={"carriers": [FILM, {"sheet_resistance": 3, "mobility": -9}]}), None, 5, 1e-6),
    ],
)
def test_the_control_pin_has_its_stated_accuracy(ngspice, device, terminals, reach, claim):
    network = device()
    subcircuit = cn.to_spice(network, [0, reach], terminals=terminals)
    random = np.random.default_rng(0)
    fields = reach * np.concatenate([[0, 1, -1], random.uniform(-1, 1, 5), 10 ** random.uniform(-4, 0, 5)])
    found = measured(ngspice, subcircuit, fields)
    assert error(network, terminals, fields, found) <= subcircuit.accuracy <= claim
    assert found[2] == pytest.approx(found[1].T, rel=1e-9)
    assert np.linalg.eigvalsh(found + found.swapaxes(1, 2)).min() > 0


def test_the_control_pin_follows_an_emr_curve_over_four_decades(ngspice):
    network, fields = native_disc(), [0, 0.013, 0.05, 0.21, 1.1, 5]
    network.replace(
        "p", regions=[network.elements["p"].regions[0], {"material": GOLD, "shape": cn.Circle(radius=406)}]
    )
    network.measure("R", ["p.A", "p.B"], ["p.D", "p.C"])
    z = measured(ngspice, cn.to_spice(network, [0, 5]), fields)
    expected = cn.sweep(network, fields)["R"].resistance
    assert expected[-1] > 1e4 * expected[0]
    assert z[:, 2, 0] - z[:, 2, 1] == pytest.approx(expected, rel=3e-4)


def test_beyond_its_range_the_device_holds_its_last_value(ngspice):
    found = measured(ngspice, cn.to_spice(random_film(), [-2, 1]), [2, 50, -2, -1e6])
    assert found[[1, 3]] == pytest.approx(found[[0, 2]], rel=1e-9)


def test_small_signals_at_zero_field_give_the_hall_sensitivity(ngspice):
    network = disk()
    network.measure("hall", ["c", "a"], ["b", "d"])
    circuit = ["X1 0 top in bottom b device", "V1 in 0 2", "VB b 0 0 ac 1"]
    found = ngspice(
        cn.to_spice(network, [-1, 1]), circuit, ["ac lin 1 1k 1k", "print real(v(top)-v(bottom))"]
    )
    assert found == pytest.approx(cn.figures_of_merit(network, 0, voltage=2).sensitivity, rel=1e-8)


def test_the_noise_is_that_of_the_device(ngspice):
    network = random_film({"sheet_resistance": 1, "mobility": 2})
    circuit = ["X1 in 0 top bottom device", "V1 in 0 1 ac 1"]
    commands = ["noise v(top,bottom) V1 lin 1 1k 1k", "print onoise_spectrum"]
    expected = cn.figures_of_merit(network, 1.5, voltage=1, temperature=300.15).noise
    assert ngspice(cn.to_spice(network, 1.5), circuit, commands) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("field", [1, [0, 1]])
def test_shorted_pins_may_be_left_apart_or_wired_together(ngspice, field):
    network = disk("abcde", ("east", "east", "north", "west", "west"))
    subcircuit = cn.to_spice(network, field)
    assert error(network, None, [1], measured(ngspice, subcircuit, [1])) < 1e-8
    circuit = [f"X1 in in top 0 0 {'b' * (field != 1)} device", "V1 in 0 1", "VB b 0 1"]
    resistance = cn.impedance(network, 1).Z[0, 0]
    assert ngspice(subcircuit, circuit, ["op", "print i(V1)"]) == pytest.approx([-1 / resistance], rel=1e-8)


@pytest.mark.parametrize("field", [1, [0, 1]])
def test_a_bare_wire_and_resistances_far_apart(ngspice, field):
    wire = disk("ab", ("east", "east"))
    assert abs(measured(ngspice, cn.to_spice(wire, field))).max() < 1e-10
    resistors = {"small": cn.Resistor(resistance=1e-6), "large": cn.Resistor(resistance=1e9)}
    network = cn.Network(elements=resistors, connections=[["small.b", "large.b"]])
    found = measured(ngspice, cn.to_spice(network, field, terminals=["small.a", "large.a", "small.b"]))
    assert found[0].diagonal() == pytest.approx([1e-6, 1e9], rel=1e-8, abs=0)


@pytest.mark.parametrize("field", [1, [0, 1]])
def test_names_neither_collide_nor_add_a_line(ngspice, field):
    title = "x\nR99 p1_b p2_B 1\r.control\u2028echo injected \\\\"
    network = disk(("b", "B", "gnd", "0 ; {µ} $ \\\\"), name=title)
    subcircuit = cn.to_spice(network, field)
    assert subcircuit.text.isascii()
    assert len(subcircuit.text.splitlines()) == len(cn.to_spice(disk(), field).text.splitlines())
    assert error(network, None, [1], measured(ngspice, subcircuit, [1])) < 1e-8
    with pytest.raises(cn.CircuitError, match="cannot name a subcircuit"):
        cn.to_spice(network, field, name="device\n")


def test_point_probes_are_not_dropped_in_silence():
    network = native_cross()
    network.replace("p", contacts={**network.elements["p"].contacts, "B": cn.Point(at=(0, 15))})
    network.measure("hall", ["p.C", "p.A"], ["p.B", "p.D"])
    with pytest.warns(cn.CircuitWarning, match=r"lacks p\.B\."):
        assert cn.to_spice(network, 1).terminals == ("p.C", "p.A", "p.D")


def test_command(tmp_path):
    def export(*arguments):
        command = [sys.executable, "-m", "circuitnet", "export", "disk.yaml", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    cn.save(disk(), tmp_path / "disk.yaml")
    assert "a, b, c, d" in export("--field", "500 mT", "-o", "out.cir").stdout
    assert (tmp_path / "out.cir").read_text() == cn.to_spice(disk(), 0.5).text
    described = json.loads(export("--field", "-2,1", "--terminals", "c,a", "--name", "hall", "--json").stdout)
    assert (described["terminals"], described["max_field"]) == (["c", "a"], 2)
    assert ".subckt hall p1_c p2_a cn_field\n" in described["text"]
    assert export("--field", "1", "-o", "disk.yaml").returncode == 2
