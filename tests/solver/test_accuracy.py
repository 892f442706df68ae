"""Values and their stated errors against 60-digit arithmetic, at extreme fields and contrasts."""

import warnings

import mpmath as mp
import numpy as np
import pytest
from kirchhoff import DIGITS, Kirchhoff, lattice_resistances
from networks_for_tests import disk_grid, lattice, random_cells, tabled

import circuitnet as cn


def assert_exact(curves, expected, tolerance):
    for name, values in zip(("R", "hall"), np.transpose(expected), strict=True):
        deviation = np.abs(curves[name].resistance - values)
        assert (deviation <= tolerance * np.maximum(np.abs(values), np.transpose(expected)[0])).all()
        assert (deviation <= curves[name].error).all()


@pytest.mark.parametrize("build", [tabled, disk_grid])
@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize("rows", [3, 4])
def test_beta_of_a_million(build, uniform, rows):
    rho, mobility = (np.ones((rows, 3)),) * 2 if uniform else random_cells(1, rows, 3)
    fields = [-1e6, 0, 7, 1e6]
    expected = [lattice_resistances(rho, mobility, field) for field in fields]
    assert_exact(cn.sweep(build(rho, mobility), fields), expected, 1e-9)


@pytest.mark.parametrize("build", [tabled, disk_grid])
@pytest.mark.parametrize("contrast", [1e-30, 1e-15, 1e-9, 1e9, 1e16])
def test_nearly_shorted_and_nearly_open_cells(build, contrast):
    rho, mobility = random_cells(2, 4, 4)
    rho[1:3, 1:3] *= contrast
    rho[3, 3] *= contrast
    expected = [lattice_resistances(rho, mobility, field) for field in (0, 30)]
    assert_exact(cn.sweep(build(rho, mobility), [0, 30]), expected, 1e-10)


@pytest.mark.parametrize("model", [None, "metal_bridge", "interface"])
def test_links(model):
    rho, mobility = random_cells(3, 3, 4)
    network = tabled(rho, mobility, link_resistance=0.7, link_contact=model)
    expected = [lattice_resistances(rho, mobility, field, link=0.7, model=model) for field in (-2, 0, 500)]
    assert_exact(cn.sweep(network, [-2, 0, 500]), expected, 1e-11)


@pytest.mark.parametrize("shape", [(20, 14), (12, 26), (36, 35)])
@pytest.mark.parametrize("contrast", [1, 1e-13, 1e13, 1e16])
def test_loop_currents_equal_separate_disks(shape, contrast):
    """The banded, the dissected and the nodal factorisations share no code but the refinement."""
    rho, mobility = random_cells(4, *shape)
    rho[3:7, 4:9] *= contrast
    loops, disks = (cn.sweep(build(rho, mobility), [-3, 80]) for build in (tabled, disk_grid))
    for name in ("R", "hall"):
        assert loops[name].resistance == pytest.approx(disks[name].resistance, rel=1e-9)
        assert loops[name].sensitivity == pytest.approx(disks[name].sensitivity, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_resistors_over_thirty_decades(seed):
    random = np.random.default_rng(seed)
    ends = [(k, k + 1) for k in range(7)] + [tuple(random.choice(8, 2, replace=False)) for _ in range(8)]
    network = cn.Network(elements={f"n{k}": cn.Electrode() for k in range(8)})
    with mp.workdps(2 * DIGITS):
        reference = Kirchhoff(0)
        for index, (a, b) in enumerate(ends):
            ohms = 10 ** random.uniform(-15, 15)
            reference.add([int(a), int(b)], [[ohms]])
            network.add(f"r{index}", cn.Resistor(resistance=ohms))
            network.connect(f"n{a}", f"r{index}.a")
            network.connect(f"n{b}", f"r{index}.b")
        expected = float(reference.voltages(0, 7)[0])
    network.measure("R", ("n0", "n7"))
    curve = cn.sweep(network, 0)["R"]
    assert abs(curve.resistance[0] - expected) <= curve.error[0] <= 1e-9 * expected


def test_uneven_disk_with_narrow_terminals():
    angles = {"x": 0.3, "y": 1.1, "z": 4.0, "w": 5.5}
    disk = cn.Disk(material={"sheet_resistance": 7, "mobility": -2}, terminals=angles, terminal_width=1e-7)
    z = cn.impedance(cn.Network(elements={"d": disk}), 3, terminals=[f"d.{name}" for name in angles]).Z
    with mp.workdps(DIGITS):
        reference = Kirchhoff(3)
        reference.disk(list(angles), 7, -2, list(angles.values()), 1e-7)
        expected = [[float(reference.voltages(j, "w")[i]) for j in "xyz"] for i in "xyz"]
    assert z == pytest.approx(np.array(expected), rel=1e-13)


def test_a_field_past_double_precision_is_not_silently_wrong():
    rho, mobility = (np.ones((3, 3)),) * 2
    with pytest.warns(cn.CircuitWarning, match="rounding"):
        curve = cn.sweep(lattice(3, 3), 1e13)["R"]
    assert abs(curve.resistance[0] - lattice_resistances(rho, mobility, 1e13)[0]) <= curve.error[0]


@pytest.mark.parametrize("build", [tabled, disk_grid])
@pytest.mark.parametrize("contrast", [1e19, 1e24, 1e30, 1e60])
def test_a_contrast_past_double_precision_is_right_or_says_so(build, contrast):
    rho, mobility = random_cells(4, 20, 14)
    hole = np.pad(np.ones((4, 5), bool), ((3, 13), (4, 5)))
    expected = cn.sweep(tabled(np.where(hole, np.inf, rho), mobility), 80)["R"].resistance
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            curve = cn.sweep(build(np.where(hole, contrast * rho, rho), mobility), 80)["R"]
    except cn.CircuitError as error:
        assert "Write inf" in str(error)
    else:
        assert caught or curve.resistance == pytest.approx(expected, rel=1e-9)


def test_terminals_on_one_wire_cost_no_accuracy():
    parts = {"r": cn.Resistor(resistance=0.01)} | dict.fromkeys(("in", "sense", "out"), cn.Electrode())
    network = cn.Network(elements=parts, connections=[["in", "r.a"], ["sense", "out", "r.b"]])
    z = cn.impedance(network, 0)
    np.testing.assert_allclose(z.Z, [[0.01, 0], [0, 0]], atol=1e-17)
    assert z.error.max() < 1e-15
    network.replace("in", voltage=1)
    assert cn.solve(network, 0).voltages["out"] == 1


def test_the_error_of_a_sweep_holds_where_a_contact_peaks_and_falls():
    carriers = [{"sheet_resistance": 8}, {"sheet_resistance": 16, "mobility": 1.5}]
    network = lattice(36, 35, material={"carriers": carriers}, link_contact="metal_bridge")
    fields = np.geomspace(1e-6, 1e4, 40)
    swept, direct = cn.sweep(network, fields)["R"], cn.sweep(network, fields[18:28], direct=True)["R"]
    assert (abs(swept.resistance[18:28] - direct.resistance) <= swept.error[18:28] + direct.error).all()
