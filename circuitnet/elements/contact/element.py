"""The contact resistor, whose resistance grows with the field as current crowds into a corner."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.elements.batches import batch, film_of
from circuitnet.elements.contact.crowding import JOINTS, Crowding, contact_pieces, crowding
from circuitnet.model.base import Model, fault
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.materials import Material, MaterialLike
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Quantity, Resistance, Rule
from circuitnet.model.scope import Scope
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import in_si
from circuitnet.quantities.functions import Value
from circuitnet.solver.blocks.block import Block


class ContactModel(Model):
    """How current crosses between two films.

    `metal_bridge` is (rho_xx1 h(beta1) + rho_xx2 h(beta2)) / 2. `interface` is x h(y / x) / 2, with
    x = rho_xx1 + rho_xx2 and y = rho_xy1 - rho_xy2. `h`, an expression in `beta`, replaces
    sqrt(1 + beta^2) - 1; it receives the magnitude of beta, since a resistance is even in the field.
    """

    model: Literal["metal_bridge", "interface"] = "metal_bridge"
    h: Annotated[Quantity, Rule(kinds.NUMBER, "not negative", variables=("beta",))] | None = None


@register
class Contact(ContactModel, Element):
    """The joint `between` two materials, from terminal `a` to `b`, with a constant `resistance` in series.

    Either material may be `ideal_conductor`.
    """

    type: Literal["contact"] = "contact"
    between: tuple[MaterialLike, MaterialLike]
    resistance: Resistance = 0

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("a", "b")


@place.register(Contact)
class PlacedContact(Placed):
    built_in_materials = ("ideal_conductor",)

    def symbol(self) -> Symbol:
        return Symbol("contact")

    def _film(self, side: Material | str) -> Films:
        is_metal = side == "ideal_conductor" and side not in self.scope.materials
        return IDEAL_CONDUCTOR if is_metal else film_of(self, side)

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        groups = defaultdict(list)
        for each in alike:
            groups[each.element.model, each.element.h, each.scope if each.element.h else None].append(each)
        for (model, h, _), group in groups.items():
            films = joined([each._film(side) for each in group for side in each.element.between])
            first, second = np.arange(len(films)).reshape(-1, 2).T
            series = np.array([[each.scope.number(each.element.resistance)] for each in group], dtype=float)
            joint = partial(JOINTS[model], h=crowding_of(h, group[0]))
            pieces = contact_pieces(films, first, second, joint=joint, series=series)
            yield batch(pieces, group, pins, mobility=films.mobility, film_shape=(2,), in_series=True)


def crowding_of(written: Quantity | None, placed: Placed, *path: str) -> Crowding:
    """The function h(beta) for the key `h` as written, at `path` within the placed element."""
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
