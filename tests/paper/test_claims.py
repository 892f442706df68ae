"""What Parish and Littlewood claim, with values that were computed apart from this package. s is 1 ohm."""

import mpmath as mp
import numpy as np
import pytest
from kirchhoff import DIGITS, Kirchhoff
from scipy.integrate import quad

import circuitnet as cn

G, C = 4.0054931508, 0.3467779322
RHO_STAR, MU_STAR = 8.7045422, 0.36091417
FILM = {"sheet_resistance": np.pi, "mobility": 1}
CURVES = {"i": (0.1, 1), "ii": (1, 0), "iii": (0, 5)}


def lattice(rows, columns, **options):
    network = cn.Network(elements={"film": cn.Lattice(rows=rows, columns=columns, material=FILM, **options)})
    network.measure("R", ("film.left", "film.right"))
    return network


def column(s, mu):
    return lattice(len(s), 1, cells={"sheet_resistance": np.pi * np.c_[s], "mobility": np.c_[mu]})


def random(size, mean, width, **options):
    mobility = {"distribution": "normal", "mean": mean, "std": width}
    resistance = {"distribution": "squared_normal", "std": np.sqrt(np.pi)}
    return lattice(size, size, cells={"mobility": mobility, "sheet_resistance": resistance}, **options)


def curve(network, fields):
    return cn.sweep(network, fields)["R"]


def limit(network):
    return cn.high_field_limit(network)["R"].magnetoresistance


def sampled(network, fields, samples):
    return cn.ensemble(network, fields, samples=samples, workers=1)["R"].magnetoresistance


def paper_matrix(beta, width=0.14):
    """z for entering currents, terminals numbered clockwise, and nu_i = V_(i+1) - V_i."""
    disk = cn.Network(elements={"d": cn.Disk(material=FILM, terminal_width=width)})
    z = np.pad(cn.impedance(disk, beta, terminals=["d.east", "d.south", "d.west", "d.north"]).Z, (0, 1))
    z = np.roll(z, -1, axis=0) - z
    return z - z.mean(axis=1, keepdims=True)


def test_the_disk_has_the_papers_matrix():
    hall = np.pi / 4 * 3
    row = [-G + hall, G + hall, C - hall, -C - hall]
    assert paper_matrix(3) == pytest.approx(np.array([np.roll(row, k) for k in range(4)]), abs=1e-10)


def test_the_papers_constant_tends_to_half_of_ln_2():
    assert paper_matrix(0, width=1e-5)[0, 2] == pytest.approx(np.log(2) / 2, abs=1e-10)


@pytest.mark.parametrize("size", [1, 2, 7, 20])
def test_every_uniform_square_has_the_effective_resistance(size):
    assert curve(lattice(size, size), 0).resistance == pytest.approx(RHO_STAR, abs=1e-7)


def test_the_bulk_has_the_effective_mobility():
    (xx, xy), _ = cn.effective_resistivity(lattice(16, 16), 2)[0]
    assert (xx, xy / xx / 2) == pytest.approx((RHO_STAR, MU_STAR), rel=2e-8)


@pytest.mark.parametrize("columns", [1, 2, 9])
def test_a_chain_has_no_magnetoresistance(columns):
    assert curve(lattice(1, columns), [0.5, 30]).magnetoresistance == pytest.approx(0, abs=1e-12)


def test_two_equal_disks_are_quadratic_at_every_field():
    beta = np.array([0.1, 3, 1000])
    assert curve(lattice(2, 1), beta).magnetoresistance == pytest.approx(0.0485807335523 * beta**2, rel=1e-10)


def test_two_disks_saturate_unless_their_hall_resistances_are_equal():
    assert limit(column([1, 1], [1, 2])) == pytest.approx(9)
    assert limit(column([2, 1], [1, 2])) == np.inf


def test_three_disks_saturate_unless_the_outer_have_twice_the_hall_resistance():
    assert limit(column([1, 1, 1], [2, 1, 2])) == limit(column([2, 1, 2], [1, 1, 1])) == np.inf
    assert np.isfinite([limit(column([1, 1, 1], [outer, 1, outer])) for outer in (1, 1.9, 3)]).all()


@pytest.mark.parametrize("rows", [2, 3, 6, 7, 10, 11])
def test_a_column_saturates_if_it_is_odd(rows):
    assert limit(lattice(rows, 1)) == pytest.approx(rows**2 - 1 if rows % 2 else np.inf)


@pytest.mark.parametrize("size", [3, 4, 5, 6])
def test_the_null_vector_of_the_longitudinal_block_decides_saturation(size):
    z = cn.lattice_blocks(lattice(size, size), 1e7).LL
    assert len(z) == 2 * size - 1
    assert np.linalg.norm(z + z.T) < 1e-5 * np.linalg.norm(z)
    _, values, vectors = np.linalg.svd(z - z.T)
    assert values[-1] < 1e-9 * values[-2]
    carries_current = abs(vectors[-1, :size].sum()) > 1e-6
    assert carries_current == np.isfinite(limit(lattice(size, size))) == size % 2


@pytest.mark.parametrize(("size", "level"), [(5, 1.350), (9, 1.370), (13, 1.366), (10, np.inf), (14, np.inf)])
def test_a_square_saturates_in_proportion_to_its_size_if_it_is_odd(size, level):
    assert limit(lattice(size, size)) / size == pytest.approx(level, abs=5e-4)


def test_a_large_square_is_the_homogeneous_one():
    exact = RHO_STAR * np.hypot(1, 10 * MU_STAR)
    assert abs(curve(lattice(128, 128), 10).resistance[0] / exact - 1) == pytest.approx(4e-5, abs=5e-6)


def test_link_resistance_lowers_the_effect_and_keeps_odd_and_even_apart():
    for size in (8, 9):
        networks = [lattice(size, size, link_resistance=r * RHO_STAR) for r in (0, 0.5, 1, 3)]
        assert (np.diff([curve(each, [3, 30, 100]).magnetoresistance for each in networks], axis=0) < 0).all()
        assert [np.isfinite(limit(each)) for each in networks] == [size % 2] * 4


def test_link_resistance_acts_as_a_narrower_terminal():
    """A terminal of width w has the resistance -s ln w + constant, but for terms in w^2."""
    linked, narrow = (
        lattice(8, 8, link_resistance=2, terminal_width=1e-3),
        lattice(8, 8, terminal_width=1e-3 / np.e),
    )
    assert curve(linked, [0, 30]).resistance == pytest.approx(curve(narrow, [0, 30]).resistance, rel=1e-7)


def test_the_hall_coefficient_is_symmetric_and_least_at_the_bus_bars():
    along = cn.hall_coefficient(lattice(16, 16), [0.01, 10]) / np.pi
    assert along == pytest.approx(along[:, ::-1], rel=1e-9)
    assert along[:, [0, 7]] == pytest.approx(np.array([[0.176, 0.676], [0.589, 0.874]]), abs=5e-4)


def test_the_spread_between_samples_falls_with_size():
    found = {
        n: sampled(random(n, 0, 1), 50, count) for n, count in ((5, 200), (10, 200), (20, 200), (40, 60))
    }
    assert found[20].mean[0] == pytest.approx(7.47, abs=3 * 1.33 * np.hypot(200**-0.5, 1000**-0.5))
    # The small networks have long tails, which make a deviation from 200 samples uncertain.
    for size, spread, uncertainty in ((5, 7, 0.4), (10, 3.2, 0.3), (20, 1.33, 0.2), (40, 0.64, 0.3)):
        assert found[size].std[0] == pytest.approx(spread, rel=uncertainty)


@pytest.mark.parametrize(
    ("name", "mean", "error"), [("i", 2.79, 0.06), ("ii", 6.07, 0.10), ("iii", 15.6, 0.4)]
)
def test_disorder_gives_a_linear_magnetoresistance(name, mean, error):
    found = sampled(random(20, *CURVES[name]), [10, 15, 20], 60)
    assert found.mean[2] == pytest.approx(mean, abs=3 * np.hypot(error, found.stderr[2]))
    assert found.mean[2] - found.mean[1] == pytest.approx(found.mean[1] - found.mean[0], rel=0.05)


def test_uniform_current_crowds_into_two_corners_and_random_current_into_filaments():
    plain, rough = (cn.solve(each, 30).inside("film") for each in (lattice(20, 20), random(20, 0, 1)))
    assert plain.current_x[-4:, 0].sum() == pytest.approx(plain.current_x[:4, -1].sum())
    assert plain.current_x[-4:, 0].sum() > 0.5
    assert abs(rough.current_x[:, 5:-5]).max() > 3 * abs(plain.current_x[:, 5:-5]).max()


def test_current_enters_at_the_bottom_left_for_the_papers_tensor():
    """The paper has the top left. The check is by nodal analysis, with an ammeter in each link."""
    with mp.workdps(DIGITS):
        reference, ammeter = Kirchhoff(3), mp.mpf("1e-20")
        for row, west in enumerate(("upper", "lower")):
            reference.disk(["right", row, west, row + 1], mp.pi, 1)
            reference.add([west, "left"], [[ammeter]])
        v = reference.voltages("left", "right")
        upper, lower = (float((v["left"] - v[west]) / ammeter) for west in ("upper", "lower"))
    assert lower > upper
    assert cn.solve(lattice(2, 1), 3).inside("film").current_x[:, 0] == pytest.approx([upper, lower])


def test_disorder_moves_the_voltage_drop_away_from_the_bus_bars():
    even = np.arange(21) / 20
    plain = cn.voltage_correlation(lattice(20, 20), 30)[0]
    result = cn.ensemble(random(20, 0, 1), 30, samples=30, observables="voltage_correlation", workers=1)
    assert plain[20] - plain[19] > 2 * (plain[1] - plain[0])
    assert abs(plain - even).max() > 0.12
    assert result.observables["voltage_correlation"].mean[0] == pytest.approx(even, abs=0.06)


@pytest.mark.parametrize("columns", [20, 30, 40, 60])
def test_a_longer_network_only_adds_its_zero_field_resistance(columns):
    formula = RHO_STAR * (np.hypot(1, 10 * MU_STAR) - 1 + columns / 20)
    assert curve(lattice(20, columns), 10).resistance[0] == pytest.approx(formula, rel=0.015)


def test_metal_bridges_make_most_of_a_uniform_networks_magnetoresistance():
    in_the_bulk = np.pi * (np.hypot(1, 30) - 1) / RHO_STAR
    whole = curve(lattice(20, 20, link_contact="metal_bridge"), 30).magnetoresistance[0]
    assert in_the_bulk / whole == pytest.approx(0.71, abs=0.005)


@pytest.mark.parametrize(("name", "mean", "digit"), [("i", 5.3, 0.1), ("ii", 9.6, 0.1), ("iii", 26, 1)])
def test_metal_bridges_raise_the_magnetoresistance_of_random_networks(name, mean, digit):
    found = sampled(random(20, *CURVES[name], link_contact="metal_bridge"), 20, 60)
    assert found.mean[0] == pytest.approx(mean, abs=digit / 2 + 3 * np.sqrt(2) * found.stderr[0])


def test_the_rectangles_formula_needs_the_ratio_of_its_sides():
    width, length, beta, n = 1, 2, 2, np.arange(1, 60, 2)

    def integral(first, second):
        terms = 4 * np.arctan(beta) / (n * np.pi) / np.cosh(n * np.pi * first / (2 * second))
        return quad(lambda x: np.cos(terms @ np.sin(n * np.pi * x)), 0, 1)[0]

    printed = np.pi * np.hypot(1, beta) * integral(width, length) / integral(length, width)
    ends = {name: cn.Polyline(points=[[x, -0.5], [x, 0.5]]) for name, x in (("a", -1), ("b", 1))}
    plate = cn.Plate(
        regions=[cn.Region(material=FILM, shape=cn.Rectangle(size=[length, width]))], contacts=ends
    )
    network = cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.a", "p.b"]}})
    assert curve(network, beta).resistance[0] == pytest.approx(printed * length / width, rel=1e-4)


def test_the_relative_width_of_s_is_the_square_root_of_two():
    """The disks of a chain are in series, so each one's heat shows its s."""
    network = random(1, 0, 0)
    network.replace("film", columns=5000)
    s = cn.solve(network, 0).inside("film").dissipation
    assert s.std() / s.mean() == pytest.approx(np.sqrt(2), rel=0.06)


def test_the_appendix_has_the_potential_of_currents_that_leave():
    n, width = np.arange(1, 200_000), 0.14
    source = 2 * np.sin(n * width / 2) - (
        np.sin(n * np.pi + n * width / 2) - np.sin(n * np.pi - n * width / 2)
    )
    printed = [-(source * np.cos(n * angle) / n**2).sum() / width for angle in (0, np.pi)]
    assert printed[0] - printed[1] == pytest.approx(-curve(lattice(1, 1), 0).resistance[0], rel=1e-6)
