"""Adjoint derivatives against finite differences and closed forms."""

import numpy as np
import pytest
from networks_for_tests import random_cells, tabled

import circuitnet as cn


def difference(resistance, step=1e-3):
    """The derivative at zero of resistance(change), to fourth order."""
    return np.dot([resistance(k * step) for k in (-2, -1, 1, 2)], [1, -8, 8, -1]) / (12 * step)


def by_parameter(network, name, field, step=1e-3):
    def resistance(change):
        changed = network.with_parameters({name: network.parameters[name] + change})
        return cn.sweep(changed, field)["R"].resistance[0]

    return difference(resistance, step)


@pytest.mark.parametrize("links", [None, "metal_bridge", "interface"])
@pytest.mark.parametrize("shape", [(3, 4), (15, 16), (34, 35)])
def test_cells(links, shape):
    rho, mobility = random_cells(0, *shape)
    rho += 0.2
    along = np.random.default_rng(1).normal(size=shape)

    def hall(rho, mobility):
        return cn.sweep(tabled(rho, mobility, link_contact=links), -2)["hall"].resistance[0]

    found = cn.gradient(tabled(rho, mobility, link_contact=links), -2, measurement="hall")
    by_rho, by_mobility = found["net"].sheet_resistance, found["net"].mobility
    assert (by_rho * along).sum() == pytest.approx(
        difference(lambda t: hall(rho + t * along, mobility)), rel=1e-6
    )
    assert (by_mobility * along).sum() == pytest.approx(
        difference(lambda t: hall(rho, mobility + t * along)), rel=1e-6
    )
    assert (by_rho * rho).sum() == pytest.approx(found.resistance, rel=1e-10)  # R is homogeneous in rho


def test_lumped_elements():
    values = dict(zip("abcdefghijk", 0.5 + 0.3 * np.arange(11), strict=True))
    two_band = {
        "carriers": [{"sheet_resistance": "c", "mobility": "d"}, {"sheet_resistance": "e", "mobility": "-f"}]
    }
    sides = {"sheet_resistance": "g", "mobility": "h"}, {"sheet_resistance": 2, "mobility": "i"}
    network = cn.Network(
        parameters=values,
        elements={
            "one": cn.Disk(material={"sheet_resistance": "a", "mobility": "b"}),
            "two": cn.Disk(material=two_band),
            "joint": cn.Contact(between=sides, model="interface", resistance="j"),
            "load": cn.Resistor(resistance="k"),
        },
        connections=[
            ["one.east", "joint.a"],
            ["joint.b", "two.west"],
            ["one.north", "load.a"],
            ["load.b", "two.north"],
        ],
        measurements={"R": {"current": ["one.west", "two.east"], "voltage": ["one.south", "two.south"]}},
    )
    found = cn.gradient(network, 1.5)
    one, two, joint = found["one"], found["two"], found["joint"]
    adjoint = [
        one.sheet_resistance,
        one.mobility,
        two.sheet_resistance[0],
        two.mobility[0],
        two.sheet_resistance[1],
        -two.mobility[1],
    ]
    adjoint += [joint.sheet_resistance[0], *joint.mobility, joint.resistance, found["load"].resistance]
    assert adjoint == pytest.approx([by_parameter(network, name, 1.5) for name in values], rel=1e-6)
    assert found["load"].mobility is None


def plate(regions, contacts, **measurement):
    element = {"type": "plate", "regions": regions, "contacts": contacts, "tolerance": 2e-7}
    return cn.Network(
        parameters={"rho": 3, "mu": 0.7},
        elements={"p": element},
        measurements={"R": {"current": ["p.left", "p.right"], **measurement}},
    )


SQUARE = {
    "material": {"sheet_resistance": 2, "mobility": 1.5},
    "shape": {"type": "rectangle", "size": [1, 1]},
}
SIDES = {
    name: {"type": "polyline", "points": [[x, -0.5], [x, 0.5]]}
    for name, x in (("left", -0.5), ("right", 0.5))
}


def test_a_square_plate_against_its_closed_form():
    found, root = cn.gradient(plate([SQUARE], SIDES), 2)["p"], np.hypot(1, 3)
    assert found.sheet_resistance == pytest.approx([root], rel=1e-6)
    assert found.mobility == pytest.approx([2 * 3 * 2 / root], rel=1e-6)


def test_a_region_of_a_plate_with_a_point_probe():
    circle = {"type": "circle", "radius": 0.2, "center": [0.1, 0.05]}
    island = {"material": {"sheet_resistance": "rho", "mobility": "mu"}, "shape": circle}
    contacts = SIDES | {"top": {"type": "point", "at": [0, 0.5]}}
    network = plate([SQUARE, island], contacts, voltage=["p.top", "p.right"])
    found = cn.gradient(network, 0.5)["p"]
    expected = [by_parameter(network, name, 0.5, 1e-2) for name in ("rho", "mu")]
    assert [found.sheet_resistance[1], found.mobility[1]] == pytest.approx(expected, rel=1e-6)


def test_the_regions_and_cells_of_a_plate_solved_as_a_lattice():
    film = {"material": {"sheet_resistance": "rho", "mobility": "mu"}, "shape": SQUARE["shape"]}
    cells = {"mobility": "shift + 5 * x"}  # steep, so that the contacts between cells count
    island = SQUARE | {"shape": {"type": "circle", "radius": 0.2}, "cells": cells}
    element = cn.Plate(regions=[film, island], contacts=SIDES, method="lattice", resolution=24)
    network = plate([SQUARE], SIDES)
    network.parameters["shift"] = 1.5
    network.replace("p", element)
    found = cn.gradient(network, 0.5)["p"]
    expected = [by_parameter(network, name, 0.5) for name in ("rho", "mu", "shift")]
    assert [found.sheet_resistance[0], *found.mobility] == pytest.approx(expected, rel=1e-6)
    within = np.hypot(found.cells["x"], found.cells["y"]) < 0.2
    assert found.cells["mobility"][within].sum() == pytest.approx(found.mobility[1], rel=0.02)
