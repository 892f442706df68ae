import mpmath as mp
import numpy as np
import pytest
from kirchhoff import DIGITS, Kirchhoff
from random_films import film, tables, two_phase

import circuitnet as cn

RHO_STAR, MU_STAR = 8.7045422 / np.pi, 0.36091417


@pytest.mark.parametrize(("shape", "margin"), [((8, 8), 0.25), ((5, 9), 0), ((1, 1), 0.4)])
def test_a_uniform_lattice_is_the_papers_effective_medium(shape, margin):
    fields = np.array([0, -2, 300])
    expected = [[[1, MU_STAR * b], [-MU_STAR * b, 1]] for b in fields]
    tensor = cn.effective_resistivity(film(*shape, cells=None), fields, margin=margin)
    np.testing.assert_allclose(tensor, RHO_STAR * np.array(expected), rtol=1e-7, atol=1e-12)


def test_links_add_to_the_effective_resistivity():
    tensor = cn.effective_resistivity(film(8, cells=None, link_resistance=2), 3)[0]
    np.testing.assert_allclose(tensor, [[RHO_STAR + 2, 3], [-3, RHO_STAR + 2]], rtol=1e-7)


def test_stripes_are_in_series_across_and_in_parallel_along():
    network = film(4, 6, {"sheet_resistance": [[1, 4] * 3] * 4})
    across, along = np.diag(cn.effective_resistivity(network, 0, margin=0)[0])
    assert (across, along) == pytest.approx((2.5 * RHO_STAR, 1.6 * RHO_STAR), rel=1e-7)


def test_voids_raise_the_effective_resistivity_as_they_raise_the_resistance():
    network = film(60, cells=two_phase(1, "inf", 0.1))
    tensor = cn.effective_resistivity(network, 0, margin=0.1)[0]
    np.testing.assert_allclose(np.diag(tensor), cn.sweep(network, 0)["R"].resistance[0], rtol=0.05)


def kirchhoff_voltages(network, field, **links):
    with mp.workdps(DIGITS):
        reference = Kirchhoff(field)
        reference.lattice(*tables(network), **links)
        return {node: float(volts) for node, volts in reference.voltages("left", "right").items()}


def test_the_voltage_correlation_against_kirchhoff():
    network = film(3, 4, link_resistance=0.5)
    v = kirchhoff_voltages(network, 6, link=0.5)
    lines = np.array([[v["left"], *(v["x", i, j] for j in (1, 2, 3)), 0] for i in range(3)])
    expected = [(lines[:, x:] - lines[:, : 5 - x]).mean() / -v["left"] for x in range(5)]
    np.testing.assert_allclose(cn.voltage_correlation(network, 6)[0], expected, atol=1e-12)


def test_the_voltage_drops_at_the_bus_bars_of_a_uniform_lattice_and_evenly_in_a_random_one():
    straight = np.linspace(0, 1, 21)
    at_zero, uniform = cn.voltage_correlation(film(20, cells=None), [0, 30])
    np.testing.assert_allclose(at_zero, straight, atol=1e-12)
    assert uniform[10] < 0.41 and uniform[-1] - uniform[-2] > 0.09
    result = cn.ensemble(film(20), 30, samples=60, observables="voltage_correlation", workers=1)
    random = result.observables["voltage_correlation"].mean[0]
    assert np.abs(random - straight).max() < np.abs(uniform - straight).max() / 3
    assert random[-1] - random[-2] < 0.05


def test_the_four_probe_magnetoresistance_against_kirchhoff():
    network = film(2, 5)

    def drop(field):
        v = kirchhoff_voltages(network, field)
        return v["top_1"] - v["top_3"] + v["bottom_1"] - v["bottom_3"]

    expected = (drop(4) + drop(-4)) / 2 / drop(0) - 1
    np.testing.assert_allclose(cn.four_probe_magnetoresistance(network, [4, 0, -4]), [expected, 0, expected])


def test_four_probes_on_a_long_uniform_bar_see_no_magnetoresistance():
    network = film(10, 120, None)
    assert abs(cn.four_probe_magnetoresistance(network, 10)[0]) < 1e-6
    assert cn.sweep(network, 10)["R"].magnetoresistance[0] > 0.2


def test_bad_input():
    with pytest.raises(cn.CircuitError, match=r"margin: must be a number from 0 to below 0\.5"):
        cn.effective_resistivity(film(4), 1, margin=0.5)
    with pytest.raises(cn.CircuitError, match="four probes need two"):
        cn.four_probe_magnetoresistance(film(4, 1), 1)
