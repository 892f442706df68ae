"""A material law and a local field that the elements have never heard of work in all of them.

At one field, any isotropic film equals some Drude film. That film, in the same device, is the reference.
"""

from dataclasses import dataclass

import numpy as np
import pytest

import circuitnet as cn
from circuitnet.model import scope
from circuitnet.physics.drude import Drude

SQUARE = {"type": "rectangle", "size": [2, 2]}
PLATE = {
    "type": "plate",
    "regions": [
        {"material": "film", "shape": SQUARE},
        {"material": "other", "shape": {"type": "circle", "radius": 0.5}},
    ],
    "contacts": {
        "a": {"type": "polyline", "points": [[-1, -1], [-1, 1]]},
        "b": {"type": "polyline", "points": [[1, -1], [1, 1]]},
        "c": {"type": "polyline", "points": [[-0.5, 1], [0.5, 1]]},
    },
}
DEVICES = {
    "disks and a contact": (
        {
            "x": {"type": "disk", "material": "film"},
            "y": {"type": "disk", "material": "other"},
            "joint": {"type": "contact", "between": ["film", "other"]},
        },
        [["x.east", "joint.a"], ["joint.b", "y.west"]],
        ["x.west", "x.north", "y.north", "y.east"],
    ),
    "lattice": (
        {
            "x": {
                "type": "lattice",
                "rows": 3,
                "columns": 4,
                "material": "film",
                "link_contact": "metal_bridge",
            }
        },
        [],
        ["x.left", "x.top_1", "x.right"],
    ),
    "plate": ({"x": PLATE | {"tolerance": 1e-5}}, [], ["x.a", "x.c", "x.b"]),
    "plate on a grid": ({"x": PLATE | {"method": "lattice", "tolerance": 1e-2}}, [], ["x.a", "x.c", "x.b"]),
}
TOLERANCES = {"plate": 3e-5, "plate on a grid": 1e-2}
RESISTANCE, MOBILITY, FIELD = 7.0, 1.5, 0.8


def device(name, resistance=RESISTANCE, mobility=MOBILITY):
    elements, connections, terminals = DEVICES[name]
    network = cn.Network(
        materials={
            "film": {"sheet_resistance": resistance, "mobility": mobility},
            "other": {"sheet_resistance": 2, "mobility": -0.5},
        }
    )
    for key, element in elements.items():
        network.add(key, element)
    for each in connections:
        network.connect(*each)
    network.measure("hall", (terminals[0], terminals[-1]), (terminals[1], terminals[-1]))
    return network


def matrix(name, field, **material):
    return cn.impedance(device(name, **material), field, terminals=DEVICES[name][2]).Z


@dataclass(frozen=True)
class Parabolic:
    """rho_xx = r (1 + B^2) and rho_xy = r mu B."""

    carriers: np.ndarray
    is_linear = False

    def resistivity(self, field):
        resistance, mobility = self.carriers[:, 0, :, None]
        return np.stack([resistance * (1 + field**2), resistance * mobility * field])

    def carrier_slopes(self, field):
        resistance, mobility = self.carriers[:, 0]
        zero = np.zeros_like(resistance)
        return np.array([[zero + 1 + field**2, mobility * field], [zero, resistance * field]])[:, None]

    def __getitem__(self, which):
        return Parabolic(self.carriers[..., which])


@pytest.fixture
def make_parabolic(monkeypatch):
    """Gives the material `film` the new law. `other` stays a Drude film, so the two laws meet."""
    drude_of = scope.law_of

    def law_of(material, number):
        law = drude_of(material, number)
        assert isinstance(law, Drude)
        return Parabolic(law.carriers) if law.carriers[1, 0, 0] > 0 else law

    return lambda: monkeypatch.setattr(scope, "law_of", law_of)


@dataclass(frozen=True)
class Biased:
    bias: float

    def at(self, applied):
        return applied[None] + self.bias

    def __getitem__(self, which):
        return self


@pytest.mark.parametrize("name", DEVICES)
def test_a_new_law_equals_the_drude_film_that_it_matches_at_that_field(name, make_parabolic):
    growth = 1 + FIELD**2
    expected = matrix(name, FIELD, resistance=RESISTANCE * growth, mobility=MOBILITY / growth)
    make_parabolic()
    assert matrix(name, FIELD) == pytest.approx(expected, abs=TOLERANCES.get(name, 1e-11) * expected.max())


@pytest.mark.parametrize("name", ["disks and a contact", "lattice", "plate"])
def test_a_new_law_has_the_right_slope_against_the_field(name, make_parabolic):
    make_parabolic()
    curve = cn.sweep(device(name), FIELD + np.array([-1e-3, 0, 1e-3]))["hall"]
    assert curve.sensitivity[1] == pytest.approx((curve.resistance[2] - curve.resistance[0]) / 2e-3, rel=1e-4)


@pytest.mark.parametrize("name", ["disks and a contact", "lattice"])
def test_a_new_law_has_the_right_gradient(name, make_parabolic):
    make_parabolic()
    high, low = (cn.sweep(device(name, mobility=MOBILITY + step), FIELD)["hall"] for step in (1e-5, -1e-5))
    gradient = cn.gradient(device(name), FIELD)
    found = np.sum(gradient["x"].mobility)
    if "joint" in DEVICES[name][0]:
        found += np.ravel(gradient["joint"].mobility)[0]
    assert found == pytest.approx((high.resistance[0] - low.resistance[0]) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("name", DEVICES)
def test_a_biased_local_field_shifts_the_curve(name, monkeypatch):
    expected = matrix(name, FIELD)
    monkeypatch.setattr(cn.Scope, "field", Biased(1.0))
    found = matrix(name, FIELD - 1.0)
    assert found == pytest.approx(expected, abs=TOLERANCES.get(name, 1e-11) * expected.max())
    assert np.abs(found - found.T).max() > 0.1 * expected.max()
