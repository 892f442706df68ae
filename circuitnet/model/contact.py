"""The contact resistor, whose resistance grows with the field as current crowds into a corner."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.blocks.block import Block, Pieces, batch, strongest
from circuitnet.blocks.films import Films
from circuitnet.blocks.laws import AnalyticLaw
from circuitnet.model.base import Model, fault
from circuitnet.model.element import Element, Placed, register
from circuitnet.model.lumped import pins_of
from circuitnet.model.materials import Material, MaterialLike
from circuitnet.model.quantity import Quantity, Resistance, Rule
from circuitnet.model.scope import Scope, sheets_of
from circuitnet.physics.contact import JOINTS, Crowding, crowding
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import Value, in_si


class ContactModel(Model):
    """How current crosses between two films.

    `metal_bridge` is (rho_xx1 h(beta1) + rho_xx2 h(beta2)) / 2. `interface` is x h(y / x) / 2, with
    x = rho_xx1 + rho_xx2 and y = rho_xy1 - rho_xy2. `h`, an expression in `beta`, replaces
    sqrt(1 + beta^2) - 1; it receives the magnitude of beta, since a resistance is even in the field.
    """

    model: Literal["metal_bridge", "interface"] = "metal_bridge"
    h: Annotated[Quantity, Rule(kinds.NUMBER, "not negative", variables=("beta",))] | None = None

    def _crowding(self, placed: Placed, *path: str) -> Crowding:
        written = self.h
        if written is None:
            return crowding

        def h(beta: Numbers) -> Numbers:
            if not isinstance(written, str):
                return np.full_like(beta, written)
            with placed.locating(*path, "h"):
                size = Value(beta * np.sign(beta.real))
                values = in_si(placed.scope.value(written, beta=size), kinds.NUMBER) + 0 * beta
                wrong = ~(np.isfinite(values) & (values.real >= -1e-14))
                if wrong.any():
                    value, where = values.real[wrong][0], abs(beta.real[wrong][0])
                    raise fault(f"is {value:.3g} at beta = {where:.3g}. A resistance must be zero or more.")
            return values

        return h


@register
class Contact(ContactModel, Element):
    """The joint `between` two materials, from terminal `a` to `b`, with a constant `resistance` in series.

    Either material may be `ideal_conductor`.
    """

    type: Literal["contact"] = "contact"
    between: tuple[MaterialLike, MaterialLike]
    resistance: Resistance = 0

    _built_in_materials: ClassVar[tuple[str, ...]] = ("ideal_conductor",)

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("a", "b")

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        batches = defaultdict(list)
        for each in placed:
            contact = each.element
            batches[contact.model, contact.h, each.scope if contact.h else None].append(each)
        return map(_batch, batches.values())


def _carriers(placed: Placed, side: Material | str) -> list[tuple[float, float]]:
    is_metal = side == "ideal_conductor" and side not in placed.scope._materials
    return [(0.0, 0.0)] if is_metal else placed.carriers(side)


def _batch(alike: Sequence[Placed]) -> Block:
    sheets = sheets_of([_carriers(each, side) for each in alike for side in each.element.between])
    first, second = np.arange(len(sheets)).reshape(-1, 2).T
    series = np.array([[each.scope.number(each.element.resistance)] for each in alike], dtype=float)
    joint = partial(JOINTS[alike[0].element.model], h=alike[0].element._crowding(alike[0]))

    def resistance(fields: Numbers) -> Numbers:
        sides = sheets.resistivity(fields)
        return (series + joint(sides[:, first], sides[:, second]))[None]

    return batch(
        Pieces([np.ones((1, 1, 1))], AnalyticLaw(resistance), films=Films(sheets, [first, second], joint)),
        pins_of(alike),
        mobility=strongest(sheets.mobility),
        members=[each.name for each in alike],
        film_shape=(2,),
        in_series=True,
    )
