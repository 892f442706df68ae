"""A user's program that builds every model from every kind of input. mypy and pyright must accept it."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import assert_type

import networkx as nx
import numpy as np
import pint
import shapely
from numpy.typing import ArrayLike

import circuitnet as cn

units: pint.UnitRegistry = pint.UnitRegistry()
five_um = units.Quantity(5, "um")

# Quantities
cn.Circle(radius=0.5)
cn.Circle(radius="5 um")
cn.Circle(radius=np.float32(1))
cn.Circle(radius=np.int64(1))
cn.Circle(radius=Fraction(1, 3))
cn.Circle(radius=five_um)
cn.Electrode(voltage=None, current=units.Quantity(1, "mA"))

# Shapes. mypy takes `mixed` for a list of objects.
mixed = ["1 um", 0]
declared: Sequence[float] = [1, 2]
circle = cn.Circle(center=mixed, radius=1)
cn.Circle(center=np.zeros(2), radius=1)
cn.Circle(center=shapely.Point(1, 2), radius=1)
cn.Ellipse(center=(0, five_um), radii=declared, rotation="30 deg")
cn.Rectangle(size=units.Quantity(np.array([3.0, 1.0]), "um"), rotation=np.pi / 4)
cn.Polygon(points=[[0, 0], (1, 0), [0, "1 um"]])
cn.Polygon(points=np.array([[0, 0], [1, 0], [0, 1]]))
cn.Polygon(points=zip([0, 1, 0], [0, 0, 1], strict=True))
cn.Polyline(points=shapely.LineString([(0, 0), (0, 1)]))
cn.Arc(radius=five_um, start=0, stop="90 deg")
cn.Point(at=[3, 5])
parts = [circle, shapely.box(0, 0, 1, 1), {"type": "circle", "radius": 2}]
cn.Union(of=parts)
cn.Difference(of=(circle, cn.Intersection(of=[circle, cn.Rectangle(size=[1, 1])])))
cn.LayoutFile(path=Path("cross.gds"), layer=(1, 0), cell="top", label=1, unit=units.Unit("um"))
cn.LayoutFile(path="cross.gds", layer=1, unit="um")

# Materials and cells
film = cn.Material(sheet_resistance=100, mobility="8000 cm^2/V/s", carrier="hole")
cn.Material(carriers=[cn.Carrier(density=1e23, mobility=1), {"resistivity": 1e-3}], thickness=five_um)
cn.Cells(sheet_resistance=[[1, "2 kohm"], [3, np.inf]], mobility=np.ones((2, 2)))
cn.Cells(sheet_density={"file": Path("map.csv"), "unit": "cm^-2"}, mobility="1 + x", thickness=five_um)
cells = cn.Cells(conductivity=cn.Distribution(distribution="two_phase", values=[1, "3 S/cm"], fraction=0.3))
cn.Distribution(distribution="normal", mean=np.float32(1), std=0.2, correlation_length=five_um)

# Elements
disk = cn.Disk(material={"sheet_resistance": 100}, terminals={1: 0, 2: "120 deg", 3: np.float64(4)})
cn.Disk(material="film", terminal_width="9 deg")
cn.Contact(between=[film, "ideal_conductor"], model="interface", h="beta^2 / 2", resistance="1 kohm")
cn.Contact(between=({"sheet_resistance": 1}, film))
cn.Impedance(terminals=["a", "b", "c"], S=np.eye(2), A=[[0, 1], [-1, 0]], mobility=1)
cn.Lattice(rows=np.int64(2), columns="n", material=film, cells={"mobility": 1}, link_contact="interface")
lattice = cn.Lattice(rows=2, columns=2, material=film, link_contact={"h": "beta"}, bus_bars=np.True_)
contacts = {"a": shapely.LineString([(0, 0), (0, 1)]), "b": cn.Polyline(points=[[3, 0], [3, 1]])}
plate = cn.Plate(
    unit=units.Unit("um"),
    regions=[
        cn.Region(material="film", shape=shapely.box(0, 0, 3, 1)),
        {"material": "insulator", "shape": shapely.Point(1, 0.5).buffer(0.1)},
    ],
    contacts=contacts,
    interfaces=[cn.Interface(between=["film", "a"], line_resistivity="1 ohm um")],
)
cn.Region(material=film, shape={"type": "circle", "radius": 1}, cells=cells)
cn.Circuit(file=Path("inner.yaml"), parameters={"load": "2 kohm"}, seed=np.int64(1))

# Networks
parameters = {"load": "2 kohm", "n": 3}
elements = {"d": disk, "r": {"type": "resistor", "resistance": "load"}}
network = cn.Network(
    "typed",
    parameters=parameters,
    materials={"film": film, 2: {"sheet_resistance": 1}},
    elements=elements,
    connections=[["d.1", "r.a"], ("d.2", "r.b")],
    measurements={"R": cn.Measurement(current=["d.1", "d.3"], voltage=("r.a", "r.b"))},
    field=np.linspace(0, 1, 3),
)
network.add(1, cn.Electrode())
network.add("plate", plate)
network.add("inner", cn.Network(elements={"e": {"type": "electrode"}}))
network.connect(1, "d.3")
network.connect(["plate.a", "r.a"])
network.replace("r", resistance=50)
network.replace("r", {"type": "resistor", "resistance": 75})
network.measure("two", current=[1, "d.1"], voltage=np.array(["r.a", "r.b"]))
network.materials["film"] = {"sheet_resistance": 50}
network.field = {"start": 0, "stop": "1 T", "points": 3}
cn.Circuit(elements={"n": network, **elements}, connections=[["d.1", "r.a"]], field=range(3))
assert_type(network.with_parameters({"n": np.int64(4)}).copy(), cn.Network)
assert_type(cn.Network.from_graph(network.graph), cn.Network)
grid = nx.grid_2d_graph(1, 2)
nx.set_node_attributes(grid, dict.fromkeys(grid, cn.Electrode()), "element")
cn.Network.from_graph(grid)

# What is read back has the type that the model keeps, and not all those that it takes.
assert_type(circle.radius, float | str)
assert_type(circle.center, tuple[float | str, float | str])
assert_type(film.mobility, float | str | tuple[float | str, ...] | None)
assert_type(disk.material, cn.Material | str)
assert_type(lattice.rows, int | str)
assert_type(lattice.bus_bars, bool)
assert_type(lattice.cells, cn.Cells | None)
assert_type(plate.regions[0], cn.Region)
assert_type(plate.model_copy(update={"tolerance": 1e-3}), cn.Plate)
assert_type(network.elements["d"], cn.Element)


# An element of one's own
@cn.register
class Corbino(cn.Element):
    type: str = "corbino"
    material: cn.MaterialLike = "film"
    radius_ratio: cn.AnyQuantity = 2
    series: cn.AnyQuantity | None = None

    def terminal_names(self, scope: cn.Scope) -> Sequence[str]:
        return ("inner", "outer")

    def impedance(self, field: float, scope: cn.Scope) -> ArrayLike:
        xx, xy = scope.resistivity(self.material, field)
        return [[(xx + xy**2 / xx) * np.log(scope.number(self.radius_ratio)) / (2 * np.pi)]]


network.add("ring", Corbino(material={"sheet_resistance": 10}, radius_ratio=np.int64(3)))
cn.validate(network)
