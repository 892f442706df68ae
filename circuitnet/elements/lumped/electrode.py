"""The electrode: an outside terminal of the network."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Self

from pydantic import model_validator

from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Scalar, default
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Current, Voltage
from circuitnet.model.scope import Scope
from circuitnet.solver.blocks.block import Block


@register
class Electrode(Element):
    """An ideal conductor, and an outside terminal of the network. Its terminal is its own name.

    It floats, unless it has a `voltage` or a `current`. Those drive the network in `solve`.

    Attributes:
        type: `electrode`, the name of this kind of element. A file must give it.
        voltage: The voltage at which it is held, in volts. Default: none.
        current: The current that enters the network through it, in amperes. Default: none.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.Network(elements={"r": cn.Resistor(resistance="2 kohm")})
        >>> network.add("source", cn.Electrode(current="1 mA"))
        >>> network.add("drain", cn.Electrode(voltage=0))
        >>> network.connect("source", "r.a")
        >>> network.connect("drain", "r.b")
        >>> round(cn.solve(network, 0).voltages["source"], 6)
        2.0
    """

    type: Literal["electrode"] = "electrode"
    voltage: Scalar[Voltage | None] = default(None)
    current: Scalar[Current | None] = default(None)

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
