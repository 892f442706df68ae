"""The shapes, curves and points that a plate is drawn with. Coordinates are in the plate's unit."""

import cmath
import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from circuitnet.errors import at
from circuitnet.geometry import figures
from circuitnet.model.base import FileReference, Model, Text, fault
from circuitnet.model.plate_inputs import LengthUnit, as_mapping, listed, two_values, with_area
from circuitnet.model.quantity import Angle, Length, PositiveLength, Quantity, Rule
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds
from circuitnet.quantities.units import length_of

if TYPE_CHECKING:
    from circuitnet.model.layers import Layer


# A size of zero draws nothing, so that a scan can start from a device without that part.
Size = Annotated[Quantity, Rule(kinds.LENGTH, "not negative")]
Position = Annotated[tuple[Length, Length], BeforeValidator(two_values)]
Sizes = Annotated[tuple[Size, Size], BeforeValidator(two_values)]
Points = Annotated[tuple[Position, ...], BeforeValidator(listed)]


class Drawn(Model):
    """Anything that can be drawn on a plate."""

    @abstractmethod
    def _figure(self, scope: Scope, unit: float) -> Any:
        """Its counterpart in `geometry.figures`, for a plate whose unit is so many metres."""

    def _as_contact(self, scope: Scope, unit: float, name: str) -> Any:
        """Its figure as the contact `name`."""
        return self._figure(scope, unit)


def _number(scope: Scope, unit: float, value: Quantity) -> float:
    return scope.number(value, length_unit=unit)


def _point(scope: Scope, unit: float, position: tuple[Quantity, Quantity]) -> complex:
    return complex(_number(scope, unit, position[0]), _number(scope, unit, position[1]))


class Circle(Drawn):
    """A disc."""

    type: Literal["circle"] = "circle"
    center: Position = (0, 0)
    radius: Size

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        radius = complex(_number(scope, unit, self.radius))
        return (
            figures.Oval(_point(scope, unit, self.center), radius, 1j * radius) if radius else figures.NOTHING
        )


class Ellipse(Drawn):
    """An ellipse with `radii` along x and y, then turned counter-clockwise about its centre."""

    type: Literal["ellipse"] = "ellipse"
    center: Position = (0, 0)
    radii: Sizes
    rotation: Angle = 0

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        radii, turn = _point(scope, unit, self.radii), cmath.rect(1, scope.number(self.rotation))
        if not (radii.real and radii.imag):
            return figures.NOTHING
        return figures.Oval(_point(scope, unit, self.center), radii.real * turn, 1j * radii.imag * turn)


class Rectangle(Drawn):
    """A rectangle with a `size` along x and y, then turned counter-clockwise about its centre."""

    type: Literal["rectangle"] = "rectangle"
    center: Position = (0, 0)
    size: Sizes
    rotation: Angle = 0

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        half, turn = _point(scope, unit, self.size) / 2, cmath.rect(1, scope.number(self.rotation))
        if not (half.real and half.imag):
            return figures.NOTHING
        corners = np.array([-half, half.conjugate(), half, -half.conjugate()])
        return figures.Ring(_point(scope, unit, self.center) + turn * corners)


class Polygon(Drawn):
    """A polygon through `points`, in either direction. Its sides may touch, but not cross."""

    type: Literal["polygon"] = "polygon"
    points: Points

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        points = np.array([_point(scope, unit, each) for each in self.points], complex)
        points = points[points != np.roll(points, 1)]
        if len(points) < 3:
            raise fault("a polygon needs three or more different points.", "points")
        from circuitnet.geometry.polygons import polygon_fault

        if wrong := polygon_fault(points):
            raise fault(f"the polygon {wrong}. List its points in order around its outline.", "points")
        return figures.Ring(points)


def _layer_name(value: Any) -> Any:
    """GDSII tools give a layer as the pair (number, data type)."""
    return "/".join(map(str, value)) if isinstance(value, list | tuple) else value


_LayerName = Annotated[Text, BeforeValidator(_layer_name, json_schema_input_type=Text | tuple[int, int])]


class LayoutFile(Drawn):
    """What one `layer` of a GDSII or DXF file covers, in the `cell` named or else the top one.

    A GDSII layer is written `1/0`, or `1`. With `label`, only the pieces under that text are taken; a contact
    looks for its own name. `unit` stands in for the file's own, which a DXF file may lack.
    """

    type: Literal["file"] = "file"
    path: FileReference
    layer: _LayerName | None = None
    cell: Text | None = None
    label: Text | None = None
    unit: LengthUnit | None = None

    def _open(self, scope: Scope, unit: float) -> "Layer":
        from circuitnet.model.layers import open_layer

        own_unit = None if self.unit is None else length_of(self.unit)
        return open_layer(scope, self.path, self.cell, self.layer, own_unit, unit)

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        return self._open(scope, unit).area(self.label)

    def _as_contact(self, scope: Scope, unit: float, name: str) -> Any:
        return self._open(scope, unit).contact(self.label, name)


class Combined(Drawn):
    """A boolean operation on the shapes `of`."""

    type: Any
    of: Annotated[tuple["Shape", ...], Field(min_length=1)]

    def _figure(self, scope: Scope, unit: float) -> figures.Figure:
        parts = []
        for index, shape in enumerate(self.of):
            with at("of", index):
                parts.append(shape._figure(scope, unit))
        return figures.Combination(self.type, tuple(parts))


class Union(Combined):
    """Whatever any of the shapes covers."""

    type: Literal["union"] = "union"


class Difference(Combined):
    """The first shape, without the others."""

    type: Literal["difference"] = "difference"


class Intersection(Combined):
    """Whatever all of the shapes cover."""

    type: Literal["intersection"] = "intersection"


class Polyline(Drawn):
    """A contact along the film's edge, through `points`."""

    type: Literal["polyline"] = "polyline"
    points: Points

    def _figure(self, scope: Scope, unit: float) -> figures.Line:
        points = tuple(_point(scope, unit, each) for each in self.points)
        if len(set(points)) < 2:
            raise fault(
                "a polyline needs two or more different points. For a probe, use 'type: point'.", "points"
            )
        return figures.Line(points)


class Arc(Drawn):
    """A contact along a round edge of the film, counter-clockwise from the angle `start` to `stop`."""

    type: Literal["arc"] = "arc"
    center: Position = (0, 0)
    radius: PositiveLength
    start: Angle
    stop: Angle

    def _figure(self, scope: Scope, unit: float) -> figures.Bow:
        start, sweep = scope.number(self.start), scope.number(self.stop) - scope.number(self.start)
        if abs(sweep) > math.tau * (1 + 1e-4):
            raise fault(
                "is more than a full turn from 'start'. A bare angle is in radians: write '90 deg'.", "stop"
            )
        if sweep == 0:
            raise fault("equals 'start', so the arc has no length. For a probe, use 'type: point'.", "stop")
        sweep = math.tau if abs(sweep) > math.tau * (1 - 1e-6) else sweep % math.tau
        return figures.Bow(
            _point(scope, unit, self.center), _number(scope, unit, self.radius), start, start + sweep
        )


class Point(Drawn):
    """A voltage probe `at` a place on the film's edge or inside it. It can carry no current."""

    type: Literal["point"] = "point"
    at: Position

    def _figure(self, scope: Scope, unit: float) -> figures.Spot:
        return figures.Spot(_point(scope, unit, self.at))


_Areas = Circle | Ellipse | Rectangle | Polygon | LayoutFile | Union | Difference | Intersection
Shape = Annotated[_Areas, Field(discriminator="type"), BeforeValidator(with_area)]
ContactShape = Annotated[
    _Areas | Polyline | Arc | Point, Field(discriminator="type"), BeforeValidator(as_mapping)
]
