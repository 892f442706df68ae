"""A device of any shape, drawn as regions and contacts, as one element."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from circuitnet.elements.plate.inputs import LengthUnit
from circuitnet.elements.plate.shapes import ContactShape, Shape
from circuitnet.errors import CircuitError
from circuitnet.model.base import Model, Name, Text
from circuitnet.model.cells import Cells
from circuitnet.model.element import Element, register
from circuitnet.model.materials import MaterialLike
from circuitnet.model.quantity import Count, Quantity, Rule, Seed
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds


class Region(Model):
    """A `shape` filled with a `material`, which may be `insulator` or `ideal_conductor`.

    With `method: lattice`, `cells` varies the material from place to place.
    """

    material: MaterialLike
    shape: Shape
    cells: Cells | None = None


class Interface(Model):
    """A resistance wherever the two named materials or contacts meet.

    Give the specific contact `resistivity` (ohm m^2), which acts over the thickness of the thinner side, or
    the `line_resistivity` (ohm m).
    """

    between: tuple[Text, Text]
    resistivity: Annotated[Quantity, Rule(kinds.CONTACT_RESISTIVITY, "not negative")] | None = None
    line_resistivity: Annotated[Quantity, Rule(kinds.LINE_RESISTIVITY, "not negative")] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.resistivity is None) == (self.line_resistivity is None):
            raise CircuitError("an interface takes either resistivity (ohm m^2) or line_resistivity (ohm m).")
        return self


@register
class Plate(Element):
    """A film of any shape, whose terminals are its `contacts`.

    Each of the `regions` is painted over those before it. A contact is a shape (ideal metal that replaces the
    film under it), a `polyline` or `arc` on the film's edge, or a `point` that senses a voltage. Bare
    coordinates are in `unit`. The plate is refined until each result has the relative error `tolerance`.

    With `method: lattice` it is a lattice of disks, `resolution` cells along its longer side (60 by default),
    and `seed` fixes the random values of its regions' `cells`.
    """

    type: Literal["plate"] = "plate"
    unit: LengthUnit = "m"
    regions: Annotated[tuple[Region, ...], Field(min_length=1)]
    contacts: Annotated[dict[Name, ContactShape], Field(min_length=1)]
    interfaces: tuple[Interface, ...] = ()
    tolerance: Annotated[Quantity, Rule(kinds.NUMBER, "positive")] = 1e-4
    method: Literal["boundary", "lattice"] = "boundary"
    resolution: Count | None = None
    seed: Seed = 0

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return list(self.contacts)
