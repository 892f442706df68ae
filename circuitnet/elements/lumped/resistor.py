"""The resistor."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Self

import numpy as np

from circuitnet.elements.batches import batch
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Resistance
from circuitnet.model.scope import Scope
from circuitnet.solver.blocks.block import ONE_RESISTOR, Block, Pieces
from circuitnet.solver.blocks.laws import constant_law


@register
class Resistor(Element):
    """A `resistance` in ohms between the terminals `a` and `b`. Zero is a wire."""

    type: Literal["resistor"] = "resistor"
    resistance: Resistance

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
