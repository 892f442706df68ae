"""The field's pin in op, dc and tran with ngspice's default options, under a voltage and under a current."""

from functools import cache

import numpy as np
import pytest

import circuitnet as cn

DRIVES = {"voltage": "Vin in 0 0.1", "current": "Iin 0 in 1m"}


class Biased(cn.Element):
    """A magnetoresistor on a bias field of 0.5 T."""

    type: str = "biased"
    reach: float = np.inf

    def terminal_names(self, scope):
        return ("a", "b")

    def impedance(self, field, scope):
        if field < -self.reach:
            raise ValueError("no data")
        return [[10 + 40 * (field + 0.5) ** 2]]


@pytest.fixture
def swept(ngspice, tmp_path):
    def run(subcircuit, circuit, analysis, reach, vectors):
        """The field, and then each vector, at every point of an analysis from -reach to reach."""
        commands = ["set wr_singlescale", "set appendwrite"]
        write = f"wrdata out.txt v(b) {vectors}"
        if analysis == "op":
            commands += [c for b in np.linspace(-reach, reach, 11) for c in (f"alter VB {b}", "op", write)]
        else:
            commands += [f"dc VB {-reach} {reach} {reach / 50}" if analysis == "dc" else "tran 10u 1m", write]
        source = f"VB b 0 {f'sin(0 {reach} 1k)' if analysis == 'tran' else 0}"
        ngspice(subcircuit, [*circuit, source], commands)
        return np.loadtxt(tmp_path / "out.txt")[:, 1:].T

    return run


@cache
def emr_disc():
    network = cn.example("emr_disc")
    measurement = network.measurements["R"]
    network.measure("input", measurement.current)
    pins = [measurement.current[0], *measurement.voltage, measurement.current[1]]
    return network, cn.to_spice(network, [-5, 5], terminals=pins)


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("analysis", ["op", "dc", "tran"])
def test_the_emr_disc_has_its_stated_accuracy(swept, analysis, drive):
    network, subcircuit = emr_disc()
    circuit = ["X1 in plus minus 0 b device", DRIVES[drive]]
    field, output = swept(subcircuit, circuit, analysis, 5, "v(plus,minus)")
    curves = cn.sweep(network, field)
    current = 1e-3 if drive == "current" else 0.1 / curves["input"].resistance
    assert output == pytest.approx(current * curves["R"].resistance, rel=3e-4, abs=0)


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("analysis", ["op", "dc", "tran"])
def test_an_element_on_a_bias_field_is_not_mirrored(swept, analysis, drive):
    subcircuit = cn.to_spice(cn.Network(elements={"m": Biased()}), [0, 1], terminals=["m.a", "m.b"])
    circuit = ["Vsense in top 0", "X1 top 0 b device", DRIVES[drive]]
    field, voltage, current = swept(subcircuit, circuit, analysis, 1, "v(top) i(Vsense)")
    assert voltage / current == pytest.approx(10 + 40 * (field + 0.5) ** 2, rel=subcircuit.accuracy)
    assert subcircuit.accuracy < 1e-6


def test_an_element_that_fails_at_negative_fields_is_exported_for_the_others(ngspice):
    with pytest.warns(cn.CircuitWarning, match="holds only from 0 to 1 T"):
        subcircuit = cn.to_spice(
            cn.Network(elements={"m": Biased(reach=0.2)}), [0, 1], terminals=["m.a", "m.b"]
        )
    circuit = ["X1 in 0 b device", DRIVES["current"], "VB b 0 0.7"]
    assert ngspice(subcircuit, circuit, ["op", "print v(in)"]) == pytest.approx([0.0676], rel=1e-6)


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("analysis", ["op", "dc", "tran"])
def test_a_hosts_global_nodes_capture_nothing(swept, analysis, drive):
    subcircuit = cn.to_spice(cn.Network(elements={"m": Biased()}), [-1, 1], terminals=["m.a", "m.b"])
    host = [
        ".global b field t1 n1_1 w1",
        *(f"V{node} {node} 0 0.3" for node in ("field", "t1", "n1_1", "w1")),
    ]
    circuit = [*host, "Vown own 0 -1", "Vsense in top 0", "X1 top 0 own device", DRIVES[drive]]
    _, voltage, current = swept(subcircuit, circuit, analysis, 1, "v(top) i(Vsense)")
    assert voltage / current == pytest.approx(20, rel=1e-6)


def test_the_simulators_temperature_leaves_the_resistance_as_the_file_says(ngspice):
    subcircuit = cn.to_spice(cn.Network(elements={"m": Biased()}), -1, terminals=["m.a", "m.b"])
    commands = ["dc temp -40 120 160", "print v(in)[0]", "print v(in)[1]"]
    assert ngspice(subcircuit, ["X1 in 0 device", DRIVES["current"]], commands) == pytest.approx([0.02, 0.02])
    assert "temperature changes only the noise" in subcircuit.text
