import numpy as np
import pytest
from kirchhoff import lattice_resistances
from random_films import GAUSSIAN, film, tables, two_phase
from scipy import ndimage, stats

import circuitnet as cn
from circuitnet.physics.disorder import gaussian_field

CHARGE = 1.602176634e-19
SIGMA = np.sqrt(np.log(1 + (2 / 3) ** 2))


@pytest.mark.parametrize(
    ("written", "law"),
    [
        ({"distribution": "normal", "mean": "2e4 cm^2/V/s", "std": 3}, stats.norm(2, 3)),
        ({"distribution": "squared_normal", "std": 2}, stats.chi2(1, scale=4)),
        ({"distribution": "squared_normal", "mean": 1, "std": 0.5}, stats.ncx2(1, 4, scale=0.25)),
        (
            {"distribution": "lognormal", "mean": 3, "std": 2},
            stats.lognorm(SIGMA, scale=3 / np.exp(SIGMA**2 / 2)),
        ),
        ({"distribution": "uniform", "low": -1, "high": 3}, stats.uniform(-1, 4)),
    ],
)
@pytest.mark.parametrize("length", [0, 1])
def test_values_follow_their_law(written, law, length):
    values = tables(film(300, cells={"mobility": written | {"correlation_length": length}}))[1]
    apart = values[::3, ::3].ravel()
    assert stats.kstest(apart, law.cdf).pvalue > 1e-3
    assert values.mean() == pytest.approx(law.mean(), abs=0.03 * law.std())
    assert values.std() == pytest.approx(law.std(), rel=0.03)


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_the_fraction_counts_the_second_phase(fraction):
    resistance = tables(film(300, cells=two_phase(1, "2 kohm", fraction)))[0]
    assert set(np.unique(resistance)) <= {1, 2000}
    assert (resistance == 2000).mean() == pytest.approx(fraction, abs=0.02 * fraction * (1 - fraction))


class Unit:
    """In place of a generator: each draw is the next unit vector, so the draws give the exact covariance."""

    def __init__(self):
        self.index, self.size = 0, 1

    def standard_normal(self, shape):
        values = np.zeros(shape)
        values.flat[self.index] = 1
        self.index, self.size = self.index + 1, values.size
        return values


@pytest.mark.parametrize(
    ("shape", "length"),
    [((9, 26), 0.4), ((9, 26), 1), ((5, 30), 2.5), ((12, 7), 4), ((1, 9), 3), ((4, 4), 1e6)],
)
def test_the_covariance_is_gaussian_and_does_not_wrap(shape, length):
    unit, draws = Unit(), []
    while unit.index < unit.size:
        draws.append(gaussian_field(unit, shape, length).ravel())
    places = np.indices(shape).reshape(2, -1)
    squares = ((places[:, :, None] - places[:, None]) ** 2).sum(axis=0)
    np.testing.assert_allclose(np.transpose(draws) @ draws, np.exp(-squares / length**2), atol=1e-9)


def test_a_correlation_length_is_in_cells():
    values = tables(film(200, 400, {"mobility": GAUSSIAN | {"correlation_length": 3}}))[1]
    for product in (values[3:] * values[:-3], values[:, 3:] * values[:, :-3]):
        assert product.mean() == pytest.approx(np.exp(-1), abs=0.05)


@pytest.mark.parametrize("length", [1e-200, 1e140, 1e4])
def test_extreme_correlation_lengths_are_cheap(length):
    values = tables(film(2, 20_000, {"mobility": GAUSSIAN | {"correlation_length": length}}))[1]
    assert np.diff(values).std() == pytest.approx(np.sqrt(2) / max(length, 1), rel=0.9, abs=1e-6)


def test_each_property_has_its_own_stream():
    alone = tables(film(100, cells={"mobility": GAUSSIAN}))[1]
    resistance, mobility = tables(film(100))
    np.testing.assert_array_equal(mobility, alone)
    assert abs(np.corrcoef(resistance.ravel(), mobility.ravel() ** 2)[0, 1]) < 0.04


def test_density_sets_the_resistance_and_the_hall_resistance():
    density = {"distribution": "lognormal", "mean": "1e12 cm^-2", "std": "5e11 cm^-2"}
    network = film(4, 3, {"sheet_density": density}, material={"sheet_density": 1e15, "mobility": 2})
    rho, mobility = tables(network)
    assert (mobility == 2).all()
    assert cn.sweep(network, 7)["R"].resistance == pytest.approx(
        lattice_resistances(rho, mobility, 7)[0], 1e-11
    )
    network.replace("film", rows=200, columns=200)
    drawn = 1 / (tables(network)[0] * CHARGE * 2)
    assert (drawn.mean(), drawn.std()) == pytest.approx((1e16, 5e15), rel=0.02)


def test_density_disorder_gives_more_magnetoresistance_than_mobility_disorder():
    """At a fixed density, the Hall resistance is the same everywhere, and no current is turned aside."""
    spread, results = {"distribution": "lognormal", "mean": 1, "std": 0.5}, {}
    for key, scale in (("sheet_density", 1e16), ("mobility", 1)):
        cells = {key: spread | {"mean": scale, "std": scale / 2}}
        network = film(16, 64, cells, material={"sheet_density": 1e16, "mobility": 1})
        result = cn.ensemble(network, 30, samples=6, observables=cn.four_probe_magnetoresistance, workers=1)
        results[key] = result.observables["four_probe_magnetoresistance"].mean[0]
    assert abs(results["mobility"]) < 0.2 < 1 < results["sheet_density"]


def spans(cells):
    labels = ndimage.label(cells)[0]
    return bool(np.intersect1d(labels[:, 0], labels[:, -1]).any())


def test_open_cells_percolate_at_the_site_threshold():
    network = film(14, cells=two_phase(1, "inf", 1 - 0.592746))
    with pytest.warns(cn.CircuitWarning, match="of 150 samples have no path for 'R'"):
        curve = cn.ensemble(network, [0, 3], samples=150, workers=1)["R"]
    cut = [k for k in range(150) if not spans(np.isfinite(tables(cn.sample(network, k))[0]))]
    assert curve.no_path.tolist() == cut
    assert len(cut) == pytest.approx(75, abs=20)
    assert (curve.resistance.count == 150 - len(cut)).all()
    np.testing.assert_allclose(
        curve.resistance.mean, np.delete(curve.resistance.samples, cut, 0).mean(axis=0)
    )


@pytest.mark.filterwarnings("ignore:.*have no path")
@pytest.mark.parametrize(("phase", "stand_in"), [(np.inf, 1e22), (0, 1e-22)])
def test_open_and_shorted_cells_against_kirchhoff(phase, stand_in):
    network = film(4, 5, two_phase(1, phase, 0.45) | {"mobility": GAUSSIAN})
    curve = cn.ensemble(network, 6, samples=6, workers=1)["R"]
    for index, (value,) in enumerate(curve.resistance.samples):
        rho, mobility = tables(cn.sample(network, index))
        exact = lattice_resistances(np.where(rho == phase, stand_in, rho), mobility, 6)[0]
        assert exact > 1e20 if np.isnan(value) else value == pytest.approx(exact, rel=1e-10, abs=1e-18)
    assert curve.resistance.count[0] >= 2


def test_a_shorted_sample_has_no_magnetoresistance():
    network = film(8, cells=two_phase(1, 0, 0.59))
    curve = cn.ensemble(network, [0, 2], samples=30, workers=1)["R"]
    shorted = np.array([spans(tables(cn.sample(network, k))[0] == 0) for k in range(30)])
    assert 5 < shorted.sum() < 25
    np.testing.assert_array_equal(curve.resistance.samples[:, 1] == 0, shorted)
    np.testing.assert_array_equal(np.isnan(curve.magnetoresistance.samples[:, 1]), shorted)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"sheet_resistance": GAUSSIAN}, "zero or more; among distributions, lognormal"),
        ({"mobility": {"distribution": "uniform", "low": 2, "high": 1}}, "high: must not be below low"),
        ({"mobility": {"distribution": "lognormal", "mean": -1, "std": 1}}, "mean: must be above zero"),
        ({"mobility": GAUSSIAN | {"low": 1}}, "takes mean and std, not low"),
        ({"mobility": GAUSSIAN | {"std": "1 ohm"}}, "mobility.std"),
        ({"mobility": GAUSSIAN | {"correlation_length": "1 um"}}, "correlation_length"),
        (two_phase(1, 2, 40), "from 0 to 1"),
        (two_phase(1, -2, 0), "values: must be zero or more"),
    ],
)
def test_a_wrong_distribution_is_refused(cells, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.sweep(film(5, cells=cells), 1)
