"""The electrode: an outside terminal of the network."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Self

from pydantic import model_validator

from circuitnet.errors import CircuitError
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Current, Voltage
from circuitnet.model.scope import Scope
from circuitnet.solver.blocks.block import Block


@register
class Electrode(Element):
    """An ideal conductor, and an outside terminal of the network. Its terminal is its own name.

    `solve` holds it at `voltage` (V), or feeds it `current` (A); otherwise it floats.
    """

    type: Literal["electrode"] = "electrode"
    voltage: Voltage | None = None
    current: Current | None = None

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        if self.voltage is not None and self.current is not None:
            raise CircuitError("an electrode takes a voltage or a current, not both. Remove one.")
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("",)


@place.register(Electrode)
class PlacedElectrode(Placed):
    def symbol(self) -> Symbol:
        return Symbol("electrode")

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        return ()
