"""The contact resistor, whose resistance grows with the field as current crowds into a corner."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.elements.batches import batch
from circuitnet.elements.contact.crowding import JOINTS, Crowding, contact_pieces, crowding
from circuitnet.model.accepted import Also, Scalar, Several, default
from circuitnet.model.base import Model, fault
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.materials import Material, MaterialOrName
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.model.random_quantity import Random, RandomResistance
from circuitnet.model.scope import Scope
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import in_si
from circuitnet.quantities.functions import Value
from circuitnet.solver.blocks.block import Block

Joint = Literal["metal_bridge", "interface"]
_OfBeta = Annotated[Quantity, Rule(kinds.NUMBER, "not negative", variables=("beta",))]


class ContactModel(Model):
    """The resistance that a field adds where current crosses between two films.

    Attributes:
        model: `metal_bridge`, for films that are joined through ideal metal, is (rho_xx1 h(beta1) + rho_xx2
            h(beta2)) / 2, where beta = rho_xy / rho_xx. `interface`, for films that touch, is x h(y / x) / 2,
            where x = rho_xx1 + rho_xx2 and y = rho_xy1 - rho_xy2. Default: `metal_bridge`.
        h: The function h, as an expression in `beta` that has no unit. It is given the magnitude of beta,
            since a resistance is even in the field. Default: `sqrt(1 + beta^2) - 1`.
    """

    model: Joint = "metal_bridge"
    h: Scalar[_OfBeta | None] = default(None)


@register
class Contact(ContactModel, Element):
    """The joint between two materials, whose resistance grows with the field. Its terminals are `a` and `b`.

    Attributes:
        type: `contact`, the name of this kind of element. A file must give it.
        between: The materials on the two sides, each inline or by name. Either may be `ideal_conductor`.
        resistance: A constant resistance in series, in ohms. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Material(sheet_resistance=100, mobility=1)
        >>> network = cn.Network(elements={"c": cn.Contact(between=[film, "ideal_conductor"], resistance=5)})
        >>> network.measure("R", current=["c.a", "c.b"])
        >>> cn.sweep(network, [0, 0.75])["R"].resistance.round(6)  # 5 + 100 (sqrt(1 + beta^2) - 1) / 2
        array([ 5. , 17.5])
    """

    type: Literal["contact"] = "contact"
    between: Also[tuple[MaterialOrName, MaterialOrName], Several]
    resistance: Random[RandomResistance] = default(0)

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("a", "b")


@place.register(Contact)
class PlacedContact(Placed):
    built_in_materials = ("ideal_conductor",)

    def materials(self) -> list[Material | str]:
        return [
            each for each in self.element.between if each != "ideal_conductor" or each in self.scope.materials
        ]

    def symbol(self) -> Symbol:
        return Symbol("contact")

    def _film(self, index: int) -> Films:
        side = self.element.between[index]
        is_metal = side == "ideal_conductor" and side not in self.scope.materials
        return IDEAL_CONDUCTOR if is_metal else self.film(side, "between", index).in_field(self.even_field())

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        groups = defaultdict(list)
        for each in alike:
            groups[each.element.model, each.element.h, each.scope if each.element.h else None].append(each)
        for (model, h, _), group in groups.items():
            films = joined([each._film(index) for each in group for index in (0, 1)])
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
