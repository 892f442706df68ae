"""Each element against its closed form."""

import numpy as np
import pint
import pytest
from networks_for_tests import FILM, disk_grid, lattice, random_cells, tabled

import circuitnet as cn

CHARGE = 1.602176634e-19
RHO_STAR = 8.7045422 / np.pi  # Parish and Littlewood's effective sheet resistance, over the film's


def alone(element, current, voltage=None, **description):
    network = cn.Network(elements={"x": element}, **description)
    network.measure("R", [f"x.{name}" for name in current], voltage and [f"x.{name}" for name in voltage])
    return network


def hall_resistance(material, field):
    network = alone(cn.Disk(material=material), ("west", "east"), ("north", "south"))
    return cn.sweep(network, field)["R"].resistance[0]


def test_electrons_raise_the_top_edge_and_holes_lower_it():
    assert hall_resistance({"sheet_resistance": 30, "mobility": 2}, 0.5) == pytest.approx(30)
    assert hall_resistance({"sheet_resistance": 30, "mobility": -2}, 0.5) == pytest.approx(-30)
    assert hall_resistance({"sheet_resistance": 30, "mobility": 2, "carrier": "hole"}, 0.5) == pytest.approx(
        -30
    )


@pytest.mark.parametrize(
    "form",
    [
        {"sheet_density": "2e11 cm^-2"},
        {"density": 2e21, "thickness": "1 um"},
        {"sheet_resistance": 1 / (2e15 * CHARGE * 3)},
        {"conductivity": 2e21 * CHARGE * 3, "thickness": 1e-6},
        {"resistivity": 1 / (2e21 * CHARGE * 3), "thickness": pint.Quantity(1000, "nm")},
    ],
)
def test_every_form_of_material_gives_b_over_n_e(form):
    assert hall_resistance({**form, "mobility": 3}, 0.7) == pytest.approx(0.7 / (2e15 * CHARGE))


def test_two_carriers_follow_the_two_band_formula():
    n, p, mu_n, mu_p, b = 3e15, 1e15, 2.0, 0.8, 1.7
    carriers = [{"sheet_density": n, "mobility": mu_n}, {"sheet_density": p, "mobility": -mu_p}]
    high = (mu_n * mu_p * b) ** 2
    expected = b / CHARGE * (n * mu_n**2 - p * mu_p**2 + (n - p) * high)
    expected /= (n * mu_n + p * mu_p) ** 2 + (n - p) ** 2 * high
    assert hall_resistance({"carriers": carriers}, b) == pytest.approx(expected)


def test_a_disk_has_no_magnetoresistance_and_a_hall_signal_has_no_relative_change():
    network = alone(cn.Disk(material=FILM), ("west", "east"))
    network.measure("hall", ("x.west", "x.east"), ("x.north", "x.south"))
    curves = cn.sweep(network, [3, -40])
    assert curves["R"].resistance == pytest.approx(RHO_STAR, rel=1e-8)
    assert curves["R"].magnetoresistance == pytest.approx(0, abs=1e-13)
    assert np.isnan(curves["hall"].magnetoresistance).all()


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, lambda b: (2 * (np.hypot(1, 3 * b) - 1) + 5 * (np.hypot(1, b) - 1)) / 2),
        ({"model": "interface", "resistance": 4}, lambda b: 4 + (np.hypot(7, 11 * b) - 7) / 2),
        ({"h": "k * beta"}, lambda b: 0.3 * (2 * 3 + 5) * np.abs(b) / 2),
    ],
)
def test_contacts(fields, expected):
    sides = {"sheet_resistance": 2, "mobility": 3}, {"sheet_resistance": 5, "mobility": -1}
    network, b = (
        alone(cn.Contact(between=sides, **fields), "ab", parameters={"k": 0.3}),
        np.array([-2, 0.1, 90]),
    )
    curve = cn.sweep(network, b)["R"]
    assert curve.resistance == pytest.approx(expected(b), rel=1e-12)
    assert curve.sensitivity == pytest.approx((expected(b + 1e-5) - expected(b - 1e-5)) / 2e-5, rel=1e-7)


def test_a_negative_h_is_refused():
    with pytest.raises(cn.CircuitError, match=r"elements.x.h: is -1 at beta = 2"):
        cn.sweep(alone(cn.Contact(between=(FILM, FILM), h="beta - 3 * beta / 2"), "ab"), 2)


def test_a_lattice_numbers_rows_from_the_top_and_y_upward():
    x, y = np.meshgrid((np.arange(4) + 0.5) / 4, [5 / 6, 3 / 6, 1 / 6])
    formulas = lattice(3, 4, cells={"sheet_resistance": "1 + x * y^2", "mobility": "x - 2 * y"})
    expected = cn.sweep(disk_grid(1 + x * y**2, x - 2 * y), 2)["hall"].resistance
    assert cn.sweep(formulas, 2)["hall"].resistance == pytest.approx(expected)


def test_tables_come_from_files_and_may_carry_units(tmp_path):
    rho, mobility = random_cells(0, 2, 3)
    np.savetxt(tmp_path / "rho.csv", rho / 1000, delimiter=",")
    np.save(tmp_path / "mu.npy", mobility)
    files = {
        "sheet_resistance": {"file": tmp_path / "rho.csv", "unit": "kohm"},
        "mobility": {"file": tmp_path / "mu.npy"},
    }
    units = {
        "sheet_resistance": pint.Quantity(rho * 1000, "mohm"),
        "mobility": [[f"{v * 1e4} cm^2/V/s" for v in row] for row in mobility],
    }
    expected = cn.sweep(tabled(rho, mobility), 2)["hall"].resistance
    for cells in (files, units):
        assert cn.sweep(lattice(2, 3, cells=cells), 2)["hall"].resistance == pytest.approx(expected)


def test_cell_mobility_changes_the_resistance_of_a_film_given_by_its_density():
    network = lattice(
        1, 2, material={"sheet_density": 1 / CHARGE, "mobility": 1}, cells={"mobility": [[2, -4]]}
    )
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx(RHO_STAR * (1 / 2 + 1 / 4))


def test_an_unwired_bus_bar_still_joins_its_disks():
    rho, mobility = random_cells(5, 3, 3)
    probes = ["net.top_0", "net.bottom_2"], ["d0_0.north", "d2_2.south"]
    networks = tabled(rho, mobility), disk_grid(rho, mobility)
    loops, disks = (cn.impedance(n, 2, terminals=t).Z for n, t in zip(networks, probes, strict=True))
    assert loops == pytest.approx(disks)


def test_the_inside_of_a_lattice_equals_that_of_separate_disks():
    rho, mobility = random_cells(6, 4, 5)
    state, disks = cn.solve(tabled(rho, mobility), 3), cn.solve(disk_grid(rho, mobility), 3)
    inside = state.inside("net")
    for i, j in np.ndindex(4, 5):
        rim = [disks.voltages[f"d{i}_{j}.{name}"] for name in ("east", "north", "west", "south")]
        assert inside.potential[i, j] == pytest.approx(np.mean(rim))
        assert inside.current_x[i, j] == pytest.approx(disks.terminal_currents[f"d{i}_{j}.west"])
        assert inside.current_y[i + 1, j] == pytest.approx(disks.terminal_currents[f"d{i}_{j}.south"])
    linked = cn.solve(tabled(rho, mobility, link_resistance=2, link_contact="interface"), 3)
    assert linked.inside("net").dissipation.sum() == pytest.approx(linked.power)


def test_the_blocks_give_the_papers_resistance_and_hall_voltages():
    network = tabled(*random_cells(7, 3, 4))
    blocks, curves = cn.lattice_blocks(network, 2), cn.sweep(network, 2)
    assert (blocks.HH.shape, blocks.HL.shape, blocks.LH.shape, blocks.LL.shape) == (
        (8, 8),
        (8, 5),
        (5, 8),
        (5, 5),
    )
    currents = np.linalg.solve(blocks.LL, [1, 1, 1, 0, 0])
    voltages, total = blocks.HL @ currents, currents[:3].sum()
    assert curves["R"].resistance == pytest.approx(1 / total)
    assert curves["hall"].resistance == pytest.approx(-(voltages[0] - voltages[4]) / total)


def test_the_hall_coefficient_along_a_lattice():
    coefficient = cn.hall_coefficient(lattice(16, 16), [0, 0.01, 10])
    assert coefficient[:, [0, 7]] == pytest.approx(
        np.array([[0.176, 0.676], [0.176, 0.676], [0.589, 0.874]]), abs=6e-4
    )
    assert coefficient == pytest.approx(coefficient[:, ::-1])


def test_a_reduction_serves_as_an_element():
    network = tabled(*random_cells(8, 3, 3))
    element = cn.impedance(network, 4).as_element()
    again = alone(element, ("net_left", "net_right"), ("net_top_0", "net_bottom_0"))
    assert cn.sweep(again, [4, -4])["R"].resistance == pytest.approx(
        cn.sweep(network, [4, -4])["hall"].resistance
    )


def test_the_reference_mobility_is_the_strongest_unless_given():
    network = lattice(1, 3, cells={"mobility": [[-3, 1, 3]]})
    own, other = cn.impedance(network, 2), cn.impedance(network, 2, mobility="5000 cm^2/V/s")
    assert (own.beta, other.beta) == pytest.approx((6, 1))
    assert other.A == pytest.approx(6 * own.A)


class Corbino(cn.Element):
    type: str = "corbino"
    material: cn.MaterialLike
    ratio: cn.AnyQuantity

    def terminal_names(self, scope):
        return ("inner", "outer")

    def impedance(self, field, scope):
        xx, xy = scope.resistivity(self.material, field)
        return [[(xx + xy**2 / xx) * np.log(scope.number(self.ratio)) / (2 * np.pi)]]


class Gyrator(cn.Element):
    type: str = "gyrator"

    def terminal_names(self, scope):
        return ("a", "b", "ground")

    def impedance(self, field, scope):
        return [[2, 1 + field], [1 - field, 3]]


def test_a_users_element_loads_from_a_file_once_registered(tmp_path):
    cn.register(Corbino)
    (tmp_path / "ring.yaml").write_text(
        "parameters: {r: 2}\nmaterials: {film: {sheet_resistance: 5, mobility: 2}}\n"
        "elements: {x: {type: corbino, material: film, ratio: 2 * r}}\n"
        "measurements: {R: {current: [x.inner, x.outer]}}"
    )
    curve, at_zero = cn.sweep(cn.load(tmp_path / "ring.yaml"), 3)["R"], 5 * np.log(4) / (2 * np.pi)
    assert (curve.resistance[0], curve.sensitivity[0]) == pytest.approx((37 * at_zero, 24 * at_zero))


def test_a_users_matrix_keeps_its_index_order():
    z = cn.impedance(cn.Network(elements={"g": Gyrator()}), 5, terminals=["g.a", "g.b", "g.ground"])
    assert z.Z == pytest.approx(np.array([[2, 6], [-4, 3]]))
    assert z.Z == pytest.approx(z.S + z.beta * z.A)


def test_circuits_nest_inline_and_from_files(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "leg.yaml").write_text(
        "parameters: {r: 1, twice: 2 * r}\n"
        "elements: {p: {type: electrode, voltage: 9}, q: {type: electrode},\n"
        "  x: {type: resistor, resistance: twice}}\n"
        "connections: [[p, x.a], [q, x.b]]"
    )
    (tmp_path / "top.yaml").write_text(
        "parameters: {r: 10}\nmeasurements: {R: {current: [box.p, box.q]}}\n"
        "elements:\n  box:\n    type: circuit\n    parameters: {r: r + 1}\n"
        "    elements: {p: {type: electrode}, q: {type: electrode},\n"
        "      one: {type: circuit, file: parts/leg.yaml, parameters: {r: 100 * r}},\n"
        "      two: {type: circuit, file: parts/leg.yaml}}\n"
        "    connections: [[p, one.p], [one.q, two.p], [two.q, q]]"
    )
    assert cn.sweep(cn.load(tmp_path / "top.yaml"), 0)["R"].resistance == pytest.approx(2202)
