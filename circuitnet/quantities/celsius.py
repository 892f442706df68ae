"""Degrees Celsius, whose zero is not the kelvin's.

`25 °C` is the temperature 298.15 K. Arithmetic in which it could as well mean 25 K, or the number 25, is
refused. Within a longer unit, as in `0.4 %/°C`, the degree is a step of one kelvin.
"""

from collections.abc import Sequence
from decimal import Decimal

from circuitnet.errors import CircuitError
from circuitnet.quantities.functions import OPERATORS, Function, Value
from circuitnet.quantities.kinds import BARE, ENTROPY, TEMPERATURE
from circuitnet.quantities.symbols import EXACT

_ZERO = Decimal("273.15")


class Celsius(Value):
    """A temperature that was written in degrees Celsius. Its magnitude is in kelvin, as any other's."""

    __slots__ = ()

    @classmethod
    def of(cls, degrees: float) -> "Celsius":
        if degrees < -float(_ZERO):
            raise CircuitError(f"{degrees:g} °C is below absolute zero, which is -273.15 °C.")
        return cls(float(EXACT.add(Decimal(repr(degrees)), _ZERO)), TEMPERATURE.dimension)

    @property
    def degrees(self) -> float:
        return float(EXACT.subtract(Decimal(repr(self.magnitude)), _ZERO))

    def ambiguous(self) -> CircuitError:
        """The error for a place where this may be a temperature or a difference of two."""
        return CircuitError(
            f"{self.degrees:g} °C has two meanings here. Write {self.magnitude:g} K for the temperature, "
            f"or {self.degrees:g} K for a difference."
        )


def check_celsius(function: Function, arguments: Sequence[Value]) -> None:
    """Refuse an operation whose result depends on what its author takes a Celsius value for."""
    for index, value in enumerate(arguments):
        if not isinstance(value, Celsius):
            continue
        if function.alike and any(each.dimension == BARE for each in arguments[function.alike]):
            raise CircuitError(
                f"a bare number beside {value.degrees:g} °C may be in °C or in K. Give it its unit."
            )
        other = arguments[index - 1].dimension
        is_step = function is OPERATORS["+"] and index == 1  # T + 5 °C
        is_share = function is OPERATORS["/"] and index == 0 and other == BARE  # T / 2
        # A coefficient per kelvin may count from 0 °C, as in R (1 + alpha t). Boltzmann's constant does not.
        is_coefficient = other == BARE or (other.kelvin < 0 and other != ENTROPY.dimension)
        if is_step or is_share or (function is OPERATORS["*"] and is_coefficient):
            raise value.ambiguous()
