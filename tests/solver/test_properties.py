"""Laws that hold for every network."""

import numpy as np
import pytest
from networks_for_tests import disk_grid, random_cells, random_description, tabled

import circuitnet as cn
from circuitnet.solver.factor.sparse import SparseLU

pytestmark = pytest.mark.parametrize("seed", range(4))


def network_of(seed):
    return cn.Network(**random_description(seed, 12 + 18 * seed))


def test_reciprocity_and_passivity(seed):
    forward, backward = (cn.impedance(network_of(seed), field) for field in (3.7, -3.7))
    assert forward.Z == pytest.approx(backward.Z.T, rel=1e-10, abs=1e-12)
    assert np.abs(forward.A).max() > 1e-4
    assert forward.Z == pytest.approx(forward.S + forward.beta * forward.A)
    assert np.linalg.eigvalsh(forward.S).min() > 0


def test_a_has_its_limit_at_zero_field(seed):
    network = network_of(seed)
    assert cn.impedance(network, 0).A == pytest.approx(cn.impedance(network, 1e-4).A, rel=1e-4, abs=1e-9)


def test_power_balances(seed):
    network = network_of(seed)
    for name, drive in {"A": {"voltage": 2}, "B": {"voltage": "-1 V"}, "C": {"current": "300 mA"}}.items():
        network.replace(name, **drive)
    state, z = cn.solve(network, 2.5), cn.impedance(network, 2.5)
    currents = np.array([state.currents[name] for name in "ABC"])
    voltages = np.array([state.voltages[name] - state.voltages["D"] for name in "ABC"])
    assert (state.voltages["A"], state.voltages["B"], currents[2], state.currents["D"]) == (2, -1, 0.3, 0)
    assert currents.sum() == pytest.approx(0, abs=1e-12)
    assert voltages == pytest.approx(z.Z @ currents)
    assert state.power == pytest.approx(currents @ z.S @ currents)
    heat = sum(state.voltages[name] * current for name, current in state.terminal_currents.items())
    assert state.power == pytest.approx(heat)


def test_order_and_names_do_not_matter(seed):
    description, random = random_description(seed), np.random.default_rng(seed)
    names = {str(name): f"µ {k}" for k, name in enumerate(random.permutation(list(description["elements"])))}

    def renamed(terminals):
        return [names[name] + dot + rest for name, dot, rest in (each.partition(".") for each in terminals)]

    shuffled = cn.Network(
        elements={new: description["elements"][old] for old, new in names.items()},
        connections=[renamed(net[::-1]) for net in description["connections"][::-1]],
    )
    expected = cn.impedance(cn.Network(**description), 5).Z
    assert cn.impedance(shuffled, 5, terminals=renamed("ABCD")).Z == pytest.approx(expected, rel=1e-10)


def test_sensitivity_is_the_derivative(seed):
    for curve in cn.sweep(network_of(seed), 1.3 + 1e-3 * np.arange(-2, 3)).values():
        difference = curve.resistance @ [1, -8, 0, 8, -1] / 12e-3
        assert curve.sensitivity[2] == pytest.approx(difference, rel=1e-7)


def test_resistance_scales_with_the_film_and_field_with_the_mobility(seed):
    rho, mobility = random_cells(seed, 5, 6)
    plain, scaled = cn.sweep(tabled(rho, mobility), 4), cn.sweep(tabled(1e9 * rho, 1e-3 * mobility), 4e3)
    assert scaled["hall"].resistance == pytest.approx(1e9 * plain["hall"].resistance, rel=1e-11)


@pytest.mark.parametrize("kind", ["plain", "bridges", "interfaces", "disks", "shorted and open"])
def test_the_sweep_equals_direct_solves(seed, kind, monkeypatch):
    rho, mobility = random_cells(seed, 20 if kind == "disks" else 36, 34)
    if kind == "shorted and open":
        rho[2:-2] = np.where(rho > 2.5, np.inf, np.where(rho < 0.05, 0, rho))[2:-2]
    links = {"bridges": "metal_bridge", "interfaces": "interface"}.get(kind)
    network = disk_grid(rho, mobility) if kind == "disks" else tabled(rho, mobility, link_contact=links)
    fields = (np.linspace(0, 50, 60), np.linspace(-20, 8, 60), np.geomspace(1e-4, 1e4, 60), -np.arange(60))[
        seed
    ]
    direct, factored, factor = cn.sweep(network, fields[::7], direct=True), [], SparseLU.factor
    monkeypatch.setattr(SparseLU, "factor", lambda self, at: factored.append(at) or factor(self, at))
    swept = cn.sweep(network, fields)
    assert 2 <= len(factored) <= 16
    scale = direct["R"].resistance
    for name, curve in swept.items():
        deviation = np.abs(curve.resistance[::7] - direct[name].resistance)
        assert (deviation <= 1e-8 * np.maximum(np.abs(direct[name].resistance), 1e-4 * scale)).all()
        assert (deviation <= curve.error[::7] + direct[name].error).all()
        slopes = direct[name].sensitivity
        assert curve.sensitivity[::7] == pytest.approx(slopes, rel=1e-6, abs=1e-6 * np.abs(slopes).max())
