"""The sensitivity map shows the gradient."""

import numpy as np
import pytest
from networks_for_tests import random_cells, tabled

import circuitnet as cn
from circuitnet import plot
from circuitnet.plot.elements.film_slopes import derivative_density as _density


def test_a_lattice_shows_each_cell_and_its_map_sums_to_the_resistance():
    network = tabled(*random_cells(0, 45, 50))
    found = cn.gradient(network, 3, measurement="hall")
    shown = plot.gradient(network, found).images[0].get_array()
    assert shown.shape == (45, 50)
    assert shown.sum() == pytest.approx(found.resistance)


@pytest.mark.parametrize("method", ["boundary", "lattice"])
@pytest.mark.parametrize("quantity", ["sheet_resistance", "mobility"])
def test_a_plates_map_integrates_to_its_derivative(quantity, method):
    sides = {"left": [[0, 0], [0, 1]], "right": [[2, 0], [2, 1]], "top": [[0.8, 1], [1.2, 1]]}
    film = {
        "material": {"sheet_resistance": 1, "mobility": 1},
        "shape": cn.Rectangle(center=(1, 0.5), size=(2, 1)),
    }
    contacts = {name: cn.Polyline(points=points) for name, points in sides.items()}
    network = cn.Network(elements={"p": cn.Plate(regions=[film], contacts=contacts, method=method)})
    network.measure("R", ("p.left", "p.right"), ("p.top", "p.right"))
    found = cn.gradient(network, 0.4)
    x, y = (np.indices((120, 60)).reshape(2, -1) + 0.5) / 60
    integral = 2 * _density(network, found, "p", quantity, x, y).mean()
    assert integral == pytest.approx(getattr(found["p"], quantity)[0], rel=0.02)
    assert "per area" in plot.gradient(network, found, quantity=quantity).figure.axes[1].get_ylabel()


def test_a_circuit_with_no_film_has_no_map():
    network = cn.Network(elements={"r": cn.Resistor(resistance=1)})
    network.measure("R", ("r.a", "r.b"))
    with pytest.raises(cn.CircuitError, match="one plate or lattice"):
        plot.gradient(network, cn.gradient(network, 1))
