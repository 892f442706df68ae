"""The resistor."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Self

import numpy as np

from circuitnet.elements.batches import batch
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.random_quantity import Random, RandomResistance
from circuitnet.model.scope import Scope
from circuitnet.solver.blocks.block import ONE_RESISTOR, Block, Pieces
from circuitnet.solver.blocks.laws import constant_law


@register
class Resistor(Element):
    """A resistor between the terminals `a` and `b`, which does not depend on the field.

    Attributes:
        type: `resistor`, the name of this kind of element. A file must give it.
        resistance: The resistance in ohms. Zero is a wire.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.Network(elements={"r": cn.Resistor(resistance="2 kohm")})
        >>> network.measure("R", current=["r.a", "r.b"])
        >>> cn.sweep(network, [0, 1])["R"].resistance.round(6)
        array([2000., 2000.])
    """

    type: Literal["resistor"] = "resistor"
    resistance: Random[RandomResistance]

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("a", "b")


@place.register(Resistor)
class PlacedResistor(Placed):
    def symbol(self) -> Symbol:
        return Symbol("resistor", resistance=self.scope.number(self.element.resistance))

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        ohms = np.array([each.scope.number(each.element.resistance) for each in alike], dtype=float)
        yield batch(Pieces(ONE_RESISTOR, constant_law(ohms)), alike, pins, in_series=True)
