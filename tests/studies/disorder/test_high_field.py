import numpy as np
import pytest
from kirchhoff import lattice_resistances
from random_films import GAUSSIAN, film, tables, two_phase

import circuitnet as cn


def limit(network, method="null space"):
    found = cn.high_field_limit(network)["R"]
    assert found.method == method
    return found


def column(mobilities, resistances=None):
    cells = {"mobility": mobilities, "sheet_resistance": resistances or [1] * len(mobilities)}
    return film(len(mobilities), 1, {key: np.array(values)[:, None] for key, values in cells.items()})


@pytest.mark.parametrize("columns", [1, 4])
def test_a_chain_has_no_magnetoresistance(columns):
    found = limit(film(1, columns))
    assert (found.saturates, found.onset) == (True, 0)
    assert found.magnetoresistance == pytest.approx(0, abs=1e-13)


def test_two_equal_disks_grow_as_the_square():
    found = limit(column([1, 1]))
    assert (found.saturates, found.power, found.magnetoresistance) == (False, 2, np.inf)
    assert found.coefficient / found.at_zero == pytest.approx(0.0485807335523, rel=1e-11)
    assert found.onset == pytest.approx(np.sqrt(100 / 0.0485807335523), rel=0.1)


def test_two_disks_saturate_unless_their_hall_resistances_are_equal():
    assert limit(column([1, 2])).magnetoresistance == pytest.approx(9, rel=1e-11)
    assert limit(column([0.1, 0.3], [3, 1])).power == 2
    near = column([1, 1 + 1e-6])
    assert limit(near).resistance == pytest.approx(lattice_resistances(*tables(near), 1e14)[0], rel=1e-6)


def test_three_disks_saturate_unless_the_outer_have_twice_the_hall_resistance():
    assert limit(column([1, 0.5, 1])).power == 2
    assert limit(column([0.7, 0.7, 0.7], [2, 1, 2])).power == 2
    assert limit(column([1, 0.5001, 1])).saturates
    assert limit(column([1, 2, 1])).saturates


@pytest.mark.parametrize("rows", range(2, 12))
def test_a_column_saturates_if_it_is_odd(rows):
    assert limit(film(rows, 1, None)).magnetoresistance == pytest.approx(rows**2 - 1 if rows % 2 else np.inf)


@pytest.mark.parametrize(("size", "level"), [(5, 1.350), (9, 1.370), (13, 1.366), (10, np.inf), (14, np.inf)])
def test_a_square_saturates_if_it_is_odd(size, level):
    assert limit(film(size, cells=None)).magnetoresistance / size == pytest.approx(level, abs=5e-4)


def test_link_resistance_keeps_the_split():
    assert [limit(film(size, cells=None, link_resistance=3)).power for size in (8, 9)] == [2, 0]


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (4, 3), (3, 4), (4, 4)])
@pytest.mark.parametrize("shorts", [0, 0.2])
def test_random_networks_and_their_hall_voltages_against_kirchhoff(shape, shorts):
    network = film(*shape, two_phase(1, 0, shorts) | {"mobility": GAUSSIAN}, seed=4)
    network.measure("Hall", ("film.left", "film.right"), ("film.top_0", "film.bottom_0"))
    rho, mobility = tables(network)
    exact = lattice_resistances(np.maximum(rho, 1e-35), mobility, 1e10)
    for found, value in zip(cn.high_field_limit(network).values(), exact, strict=True):
        assert found.method == "null space"
        assert found.coefficient * 1e10**found.power == pytest.approx(value, rel=1e-6, abs=1e-6)


def test_metal_bridges_make_odd_and_even_networks_linear():
    for size in (3, 4):
        network = film(size, cells=None, link_contact="metal_bridge")
        found = limit(network, "extrapolation")
        exact = lattice_resistances(*tables(network), 1e15, model="metal_bridge")[0] / 1e15
        assert found.power == 1
        assert abs(found.coefficient - exact) <= found.error < 1e-5


def test_two_carriers_saturate_unless_they_are_compensated():
    def two_carriers(holes):
        carriers = [{"sheet_density": 1e16, "mobility": 2}, {"sheet_density": holes, "mobility": -1}]
        return limit(film(1, 1, None, material={"carriers": carriers}), "extrapolation")

    # rho_xx tends to (n / mu_e + p / mu_h) / (e (n - p)^2), or is rho_0 (1 + mu_e mu_h B^2) if n = p.
    assert two_carriers(5e15).magnetoresistance == pytest.approx(9, rel=1e-6)
    found = two_carriers(1e16)
    assert (found.power, found.coefficient / found.at_zero) == (2, pytest.approx(2))


def test_a_large_network_is_extrapolated():
    assert [limit(film(size, cells=None), "extrapolation").power for size in (50, 51)] == [2, 0]


def square_plate(**fields):
    edges = {"a": [[-0.5, -0.5], [-0.5, 0.5]], "b": [[0.5, -0.5], [0.5, 0.5]]}
    plate = cn.Plate(
        regions=[
            {
                "material": {"sheet_resistance": 2, "mobility": 3},
                "shape": {"type": "rectangle", "size": [1, 1]},
            }
        ],
        contacts={name: {"type": "polyline", "points": points} for name, points in edges.items()},
        **fields,
    )
    return cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.a", "p.b"]}})


def test_a_square_plate_is_linear():
    found = limit(square_plate(), "extrapolation")
    assert (found.power, found.coefficient) == (1, pytest.approx(6, rel=1e-4))


def test_it_says_when_it_cannot_tell():
    with pytest.warns(cn.CircuitWarning, match="cannot tell"):
        assert limit(column([1, 1 + 1e-13]), "extrapolation").reach < 1e9
    slow = film(1, 2, None, link_contact={"h": "log(1 + beta^2)"})
    with pytest.raises(cn.CircuitError, match="follows no one power"):
        cn.high_field_limit(slow)


def test_a_contact_that_vanishes_at_zero_field_grows_linearly():
    contact = cn.Contact(between=({"sheet_resistance": 10, "mobility": 3}, "ideal_conductor"))
    network = cn.Network(elements={"c": contact}, measurements={"R": {"current": ("c.a", "c.b")}})
    found = limit(network, "extrapolation")
    assert (found.power, found.at_zero) == (1, 0)
    assert found.coefficient == pytest.approx(10 * 3 / 2, abs=found.error)


def test_a_steady_signal_is_found_beside_a_resistance_that_grows():
    network = film(4, cells=None)
    network.add("c", cn.Contact(between=[{"sheet_resistance": 1}] * 2, resistance=0.5))
    network.connect("c.b", "film.left")
    network.measure("R", ("c.a", "film.right"), ("c.a", "c.b"))
    assert limit(network, "extrapolation").resistance == pytest.approx(0.5, rel=1e-3)
