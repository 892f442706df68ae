"""The shapes, curves and points that a plate is drawn with. Coordinates are in the plate's unit."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, SupportsFloat

from pydantic import BeforeValidator, Field, model_validator

from circuitnet.elements.plate.inputs import LengthUnit, as_mapping, listed, two_values, with_area
from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Also, FilePath, Geometry, Listed, Pair, Pint, Scalar, Several, default
from circuitnet.model.base import FileReference, Model, Text
from circuitnet.model.quantity import Angle, Length, PositiveLength, Quantity, Rule
from circuitnet.quantities import kinds

# A size of zero draws nothing, so that a scan can start from a device without that part.
Size = Annotated[Quantity, Rule(kinds.LENGTH, "not negative")]
Position = Annotated[tuple[Length, Length], BeforeValidator(two_values)]
Sizes = Annotated[tuple[Size, Size], BeforeValidator(two_values)]
Points = Also[Annotated[tuple[Position, ...], BeforeValidator(listed)], Iterable[Any] | Geometry]


class Circle(Model):
    """A filled circle.

    Attributes:
        type: `circle`, the name of this kind of shape. A file must give it.
        center: The x and y of its centre, in the plate's unit. Default: (0, 0).
        radius: The radius, in the plate's unit. Zero draws nothing.

    Example:
        >>> import circuitnet as cn
        >>> cn.Circle(center=[2, 0], radius="0.5 um")
        Circle(center=(2, 0), radius='0.5 um')
    """

    type: Literal["circle"] = "circle"
    center: Pair[Position] = default((0, 0))
    radius: Scalar[Size]


class Ellipse(Model):
    """A filled ellipse.

    Attributes:
        type: `ellipse`, the name of this kind of shape. A file must give it.
        center: The x and y of its centre, in the plate's unit. Default: (0, 0).
        radii: The half axes along x and y before it is turned, in the plate's unit. Zero draws nothing.
        rotation: The angle by which it is turned counter-clockwise about its centre, in radians. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> cn.Ellipse(radii=[2, 1], rotation="30 deg")
        Ellipse(radii=(2, 1), rotation='30 deg')
    """

    type: Literal["ellipse"] = "ellipse"
    center: Pair[Position] = default((0, 0))
    radii: Pair[Sizes]
    rotation: Scalar[Angle] = default(0)


class Rectangle(Model):
    """A filled rectangle.

    Attributes:
        type: `rectangle`, the name of this kind of shape. A file must give it.
        center: The x and y of its centre, in the plate's unit. Default: (0, 0).
        size: The sides along x and y before it is turned, in the plate's unit. Zero draws nothing.
        rotation: The angle by which it is turned counter-clockwise about its centre, in radians. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> cn.Rectangle(center=[15, 0], size=["30 um", "width"])  # width is a parameter
        Rectangle(center=(15, 0), size=('30 um', 'width'))
    """

    type: Literal["rectangle"] = "rectangle"
    center: Pair[Position] = default((0, 0))
    size: Pair[Sizes]
    rotation: Scalar[Angle] = default(0)


class Polygon(Model):
    """A filled polygon. Its sides may touch, but not cross.

    Attributes:
        type: `polygon`, the name of this kind of shape. A file must give it.
        points: The x and y of three or more corners, in the plate's unit, in either direction around it.

    Example:
        >>> import circuitnet as cn
        >>> cn.Polygon(points=[[0, 0], [4, 0], [0, 3]])
        Polygon(points=((0, 0), (4, 0), (0, 3)))
    """

    type: Literal["polygon"] = "polygon"
    points: Points


def _layer_name(value: Any) -> Any:
    """GDSII tools give a layer as the pair (number, data type)."""
    return "/".join(map(str, value)) if isinstance(value, list | tuple) else value


_LayerName = Annotated[Text, BeforeValidator(_layer_name, json_schema_input_type=Text | tuple[int, int])]


class LayoutFile(Model):
    """What one layer of a GDSII, OASIS or DXF file covers. The file is read when the plate is first needed.

    Only the pieces that the plate's contacts reach are used, so the file may hold a whole chip.

    Attributes:
        type: `file`, the name of this kind of shape. A file must give it.
        path: The path of the layout, relative to the circuit file.
        layer: A GDSII or OASIS layer as `1/0` or `[1, 0]`, or as `1` for all its data types; or the name of
            a DXF layer. Default: the only layer with shapes.
        cell: A cell, or a DXF block. Default: the only top cell, or model space.
        label: Takes only the pieces that lie under this text. Default: the whole layer, but among several
            labelled pieces a contact takes those with its own name.
        at: Takes only the piece under this point, whose x and y are in the plate's unit. It stands in place
            of `label`. Default: none.
        under: Another layer, such as that of the metal leads. The text or the point then marks a piece of
            that layer, and the shape is all the pieces of `layer` which that one overlaps. Default: none.
        fill: What the closed outlines of a DXF file cover. With `nested`, one within another is a hole. With
            `union`, they add up. With `hatched`, they cover nothing, and only filled entities count. Default:
            as the program that wrote the file means them, with a warning where that is not known.
        unit: The length of one unit of the file's coordinates, such as `um`. Default: the file's own, or the
            plate's if a DXF file states none.

    Example:
        >>> import circuitnet as cn
        >>> cn.LayoutFile(path="cross.gds", layer=(1, 0))
        LayoutFile(path='cross.gds', layer='1/0')
    """

    type: Literal["file"] = "file"
    path: FilePath[FileReference]
    layer: Also[_LayerName | None, SupportsFloat | Several] = default(None)
    cell: Scalar[Text | None] = default(None)
    label: Scalar[Text | None] = default(None)
    unit: Also[LengthUnit | None, SupportsFloat | Pint] = default(None)
    at: Pair[Position | None] = default(None)
    under: Also[_LayerName | None, SupportsFloat | Several] = default(None)
    fill: Literal["nested", "union", "hatched"] | None = None

    @model_validator(mode="after")
    def _one_mark(self) -> Self:
        if self.label is not None and self.at is not None:
            raise CircuitError("'label' and 'at' each mark a piece. Give only one of them.")
        return self


class Combined(Model):
    """A boolean operation on shapes.

    Attributes:
        type: The name of the operation.
        of: The shapes, each of which has an area.
    """

    type: Any
    of: Listed[Annotated[tuple["Shape", ...], Field(min_length=1)]]


class Union(Combined):
    """Whatever any of several shapes covers.

    Attributes:
        type: `union`, the name of this kind of shape. A file must give it.
        of: The shapes to join.

    Example:
        >>> import circuitnet as cn
        >>> cn.Union(of=[cn.Rectangle(size=[3, 1]), cn.Rectangle(size=[1, 3])])  # a Greek cross
        Union(of=(Rectangle(size=(3, 1)), Rectangle(size=(1, 3))))
    """

    type: Literal["union"] = "union"


class Difference(Combined):
    """One shape without some others.

    Attributes:
        type: `difference`, the name of this kind of shape. A file must give it.
        of: The shape to start from, then those to cut out of it.

    Example:
        >>> import circuitnet as cn
        >>> cn.Difference(of=[cn.Circle(radius=2), cn.Circle(radius=1)])  # a ring
        Difference(of=(Circle(radius=2), Circle(radius=1)))
    """

    type: Literal["difference"] = "difference"


class Intersection(Combined):
    """Whatever all of several shapes cover.

    Attributes:
        type: `intersection`, the name of this kind of shape. A file must give it.
        of: The shapes that overlap.

    Example:
        >>> import circuitnet as cn
        >>> cn.Intersection(of=[cn.Circle(radius=1), cn.Circle(center=[1, 0], radius=1)])  # a lens
        Intersection(of=(Circle(radius=1), Circle(center=(1, 0), radius=1)))
    """

    type: Literal["intersection"] = "intersection"


class Polyline(Model):
    """A contact along straight parts of the film's edge.

    Attributes:
        type: `polyline`, the name of this kind of shape. A file must give it.
        points: The x and y of two or more points along it, in the plate's unit.

    Example:
        >>> import circuitnet as cn
        >>> cn.Polyline(points=[[0, -5], [0, 5]])
        Polyline(points=((0, -5), (0, 5)))
    """

    type: Literal["polyline"] = "polyline"
    points: Points


class Arc(Model):
    """A contact along a round part of the film's edge.

    Attributes:
        type: `arc`, the name of this kind of shape. A file must give it.
        center: The x and y of the centre of its circle, in the plate's unit. Default: (0, 0).
        radius: The radius of its circle, in the plate's unit.
        start: The angle at which it starts, in radians counter-clockwise from +x.
        stop: The angle at which it ends, in radians. It runs counter-clockwise from `start`.

    Example:
        >>> import circuitnet as cn
        >>> cn.Arc(radius=1, start="-5 deg", stop="5 deg")
        Arc(radius=1, start='-5 deg', stop='5 deg')
    """

    type: Literal["arc"] = "arc"
    center: Pair[Position] = default((0, 0))
    radius: Scalar[PositiveLength]
    start: Scalar[Angle]
    stop: Scalar[Angle]


class Point(Model):
    """A contact of no size, on the film's edge or inside it.

    It senses a voltage, or carries the current of a measurement that reads its voltage elsewhere. Its own
    resistance is infinite.

    Attributes:
        type: `point`, the name of this kind of shape. A file must give it.
        at: Its x and y, in the plate's unit.

    Example:
        >>> import circuitnet as cn
        >>> cn.Point(at=[3, 5])
        Point(at=(3, 5))
    """

    type: Literal["point"] = "point"
    at: Pair[Position]


_Areas = Circle | Ellipse | Rectangle | Polygon | LayoutFile | Union | Difference | Intersection
Shape = Annotated[_Areas, Field(discriminator="type"), BeforeValidator(with_area)]
ContactShape = Annotated[
    _Areas | Polyline | Arc | Point, Field(discriminator="type"), BeforeValidator(as_mapping)
]
