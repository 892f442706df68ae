"""The shapes, curves and points that a plate is drawn with. Coordinates are in the plate's unit."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from circuitnet.elements.plate.inputs import LengthUnit, as_mapping, listed, two_values, with_area
from circuitnet.model.base import FileReference, Model, Text
from circuitnet.model.quantity import Angle, Length, PositiveLength, Quantity, Rule
from circuitnet.quantities import kinds

# A size of zero draws nothing, so that a scan can start from a device without that part.
Size = Annotated[Quantity, Rule(kinds.LENGTH, "not negative")]
Position = Annotated[tuple[Length, Length], BeforeValidator(two_values)]
Sizes = Annotated[tuple[Size, Size], BeforeValidator(two_values)]
Points = Annotated[tuple[Position, ...], BeforeValidator(listed)]


class Circle(Model):
    """A disc."""

    type: Literal["circle"] = "circle"
    center: Position = (0, 0)
    radius: Size


class Ellipse(Model):
    """An ellipse with `radii` along x and y, then turned counter-clockwise about its centre."""

    type: Literal["ellipse"] = "ellipse"
    center: Position = (0, 0)
    radii: Sizes
    rotation: Angle = 0


class Rectangle(Model):
    """A rectangle with a `size` along x and y, then turned counter-clockwise about its centre."""

    type: Literal["rectangle"] = "rectangle"
    center: Position = (0, 0)
    size: Sizes
    rotation: Angle = 0


class Polygon(Model):
    """A polygon through `points`, in either direction. Its sides may touch, but not cross."""

    type: Literal["polygon"] = "polygon"
    points: Points


def _layer_name(value: Any) -> Any:
    """GDSII tools give a layer as the pair (number, data type)."""
    return "/".join(map(str, value)) if isinstance(value, list | tuple) else value


_LayerName = Annotated[Text, BeforeValidator(_layer_name, json_schema_input_type=Text | tuple[int, int])]


class LayoutFile(Model):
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


class Combined(Model):
    """A boolean operation on the shapes `of`."""

    type: Any
    of: Annotated[tuple["Shape", ...], Field(min_length=1)]


class Union(Combined):
    """Whatever any of the shapes covers."""

    type: Literal["union"] = "union"


class Difference(Combined):
    """The first shape, without the others."""

    type: Literal["difference"] = "difference"


class Intersection(Combined):
    """Whatever all of the shapes cover."""

    type: Literal["intersection"] = "intersection"


class Polyline(Model):
    """A contact along the film's edge, through `points`."""

    type: Literal["polyline"] = "polyline"
    points: Points


class Arc(Model):
    """A contact along a round edge of the film, counter-clockwise from the angle `start` to `stop`."""

    type: Literal["arc"] = "arc"
    center: Position = (0, 0)
    radius: PositiveLength
    start: Angle
    stop: Angle


class Point(Model):
    """A voltage probe `at` a place on the film's edge or inside it. It can carry no current."""

    type: Literal["point"] = "point"
    at: Position


_Areas = Circle | Ellipse | Rectangle | Polygon | LayoutFile | Union | Difference | Intersection
Shape = Annotated[_Areas, Field(discriminator="type"), BeforeValidator(with_area)]
ContactShape = Annotated[
    _Areas | Polyline | Arc | Point, Field(discriminator="type"), BeforeValidator(as_mapping)
]
