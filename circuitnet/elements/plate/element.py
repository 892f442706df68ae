"""A device of any shape, drawn as regions and contacts, as one element."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self, SupportsFloat

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from circuitnet.elements.periodic import TERMINALS
from circuitnet.elements.plate.inputs import LengthUnit
from circuitnet.elements.plate.shapes import ContactShape, Shape
from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Also, EditorShape, Geometry, Named, Pint, Scalar, Several, default
from circuitnet.model.base import Model, Name, Text, as_text, fault
from circuitnet.model.cells import Cells
from circuitnet.model.element import Element, register
from circuitnet.model.local_fields import BiasMap, FieldKey, ScaleMap
from circuitnet.model.materials import MaterialKey
from circuitnet.model.quantity import Count, Quantity, Rule, Seed
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds

_ContactResistivity = Annotated[Quantity, Rule(kinds.CONTACT_RESISTIVITY, "not negative")]
_LineResistivity = Annotated[Quantity, Rule(kinds.LINE_RESISTIVITY, "not negative")]


def _one_or_several(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return as_text(value)
    if not value:
        raise CircuitError("the list of names is empty. Name a material or a contact.")
    return tuple(map(as_text, value))


_Names = Annotated[
    str | tuple[str, ...], PlainValidator(_one_or_several, json_schema_input_type=Text | list[Text])
]


class Region(Model):
    """A part of a plate, which is a shape filled with a material.

    Attributes:
        material: The material, inline or as a name under `materials`. `insulator` cuts a hole, and
            `ideal_conductor` is floating metal.
        shape: The area that it covers. In Python, a shape of shapely, gdstk or KLayout may stand for it.
        cells: Properties that vary from place to place. They need the method `lattice`. Default: none.
        field_scale: Replaces the plate's `field_scale` here. A table fills the box around the region.
            Default: the plate's.
        field_bias: Replaces the plate's `field_bias` here, in tesla. Default: the plate's.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Region(material={"sheet_resistance": 100}, shape=cn.Circle(radius=5))
        >>> cn.Region(material="insulator", shape={"type": "circle", "radius": 1})  # a hole to paint over it
        Region(material='insulator', shape=Circle(type='circle', radius=1))
    """

    material: MaterialKey
    shape: Also[Shape, Mapping[str, Any] | Geometry | EditorShape]
    cells: Named[Cells | None] = default(None)
    field_scale: FieldKey[ScaleMap | None] = default(None)
    field_bias: FieldKey[BiasMap | None] = default(None)


class Interface(Model):
    """A resistance wherever two named materials or contacts of a plate meet.

    Give either `resistivity` or `line_resistivity`.

    Attributes:
        between: Two names, each of a material that a region names, or of a contact. At least one is a film.
            Either may be a list of names, as in `[film, [a, b, c]]`.
        resistivity: The specific contact resistivity, in ohm m^2. It acts over the thickness of the thinner
            side or, with `on_top`, over the area that the two share.
        line_resistivity: The resistance times the length of the interface, in ohm m.
        on_top: Whether the contact, or the later region, lies on the film, which goes on beneath it. No
            current then passes through the side walls. Default: false.

    Example:
        >>> import circuitnet as cn
        >>> bar = cn.Plate(
        ...     unit="um",
        ...     regions=[cn.Region(material="film", shape=cn.Rectangle(size=[30, 10]))],
        ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
        ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
        ...     interfaces=[cn.Interface(between=["film", "a"], line_resistivity="500 ohm um")],
        ... )
        >>> network = cn.Network(materials={"film": {"sheet_resistance": 100}}, elements={"bar": bar})
        >>> network.measure("R", current=["bar.a", "bar.b"])
        >>> cn.sweep(network, [0])["R"].resistance.round(1)  # three squares, and 500 ohm um over 10 um
        array([350.])
    """

    between: Also[tuple[_Names, _Names], Several]
    resistivity: Scalar[_ContactResistivity | None] = default(None)
    line_resistivity: Scalar[_LineResistivity | None] = default(None)
    on_top: Also[bool, np.bool_] = default(False)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.resistivity is None) == (self.line_resistivity is None):
            raise CircuitError("an interface takes either resistivity (ohm m^2) or line_resistivity (ohm m).")
        if self.on_top and self.resistivity is None:
            raise fault(
                "acts along an edge. With 'on_top', give a resistivity (ohm m^2).", "line_resistivity"
            )
        return self


@register
class Plate(Element):
    """A film of any shape, drawn as regions. Its terminals are its contacts.

    Attributes:
        type: `plate`, the name of this kind of element. A file must give it.
        unit: The unit of its bare coordinates, such as `um`. Default: `m`.
        regions: The shapes and their materials. Each is painted over those before it.
        contacts: The terminals by name. Each is a shape (ideal metal that replaces the film under it), a
            `polyline` or an `arc` on the film's edge, or a `point` on the edge or inside. Only a periodic
            plate has none.
        interfaces: Resistances between its materials and contacts. Default: none.
        tolerance: The relative error to which each result is refined. Default: 1e-4, or 1e-3 if the plate
            picks a lattice by itself. With `method: lattice`, or with `cells`, the plate is refined past
            `resolution` only if a tolerance is given.
        method: `boundary` for boundary elements, or `lattice` for a lattice of disks. That is slower and less
            accurate, but takes `cells`, field maps, `on_top`, and carriers of unlike anisotropy. Default:
            `boundary`, unless the plate has one of those.
        resolution: With `method: lattice`, the number of cells along the film's longer side, 6 or more.
            Default: 60.
        seed: A whole number that fixes the random values of its regions' `cells`, and of its field.
            Default: 0.
        periodic: Whether it is the unit cell of an endless medium. The cell is its first region, a rectangle,
            and its terminals are `left`, `right`, `bottom` and `top`. Default: false.
        field_scale: The film feels `field_bias` plus this number times the applied field. It takes every form
            that a key of `cells` does; a table fills the box around the film. In Python it may also be a
            function of x and y in metres, or a source from Magpylib. Default: 1.
        field_bias: The field along +z when none is applied, in tesla, in the same forms. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> bar = cn.Plate(
        ...     unit="um",
        ...     regions=[cn.Region(material={"sheet_resistance": 100}, shape=cn.Rectangle(size=[30, 10]))],
        ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
        ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
        ... )
        >>> network = cn.Network(elements={"bar": bar})
        >>> network.measure("R", current=["bar.a", "bar.b"])
        >>> cn.sweep(network, [0])["R"].resistance.round(1)  # three squares
        array([300.])
    """

    type: Literal["plate"] = "plate"
    unit: Also[LengthUnit, SupportsFloat | Pint] = default("m")
    regions: Also[Annotated[tuple[Region, ...], Field(min_length=1)], Iterable[Region | Mapping[str, Any]]]
    contacts: Named[dict[Name, ContactShape]] = default({})
    interfaces: Also[tuple[Interface, ...], Iterable[Interface | Mapping[str, Any]]] = default(())
    tolerance: Scalar[Annotated[Quantity, Rule(kinds.NUMBER, "positive")]] = default(1e-4)
    method: Literal["boundary", "lattice"] = "boundary"
    resolution: Scalar[Count | None] = default(None)
    seed: Scalar[Seed] = default(0)
    periodic: Also[bool, np.bool_] = default(False)
    field_scale: FieldKey[ScaleMap | None] = default(None)
    field_bias: FieldKey[BiasMap | None] = default(None)

    @model_validator(mode="after")
    def _has_terminals(self) -> Self:
        if self.periodic and self.contacts:
            message = "cannot lie on an endless medium. Remove them, and use left, right, bottom and top."
            raise fault(message, "contacts")
        if not self.periodic and not self.contacts:
            raise fault(
                "is missing or empty. Give the plate a contact, or make it 'periodic: true'.", "contacts"
            )
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return TERMINALS if self.periodic else list(self.contacts)
