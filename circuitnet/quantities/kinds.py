"""Dimensions, and the kinds of quantity that a network is described with."""

from dataclasses import dataclass
from typing import NamedTuple


class Dimension(NamedTuple):
    """Powers of the base units, chosen so that electrical quantities read simply.

    `radian` marks only an angle as it was typed, so that `9 deg` does not pass as a thickness.
    Arithmetic treats an angle as a pure number.
    """

    metre: float = 0
    volt: float = 0
    ampere: float = 0
    second: float = 0
    kelvin: float = 0
    radian: float = 0

    def times(self, other: "Dimension", power: float = 1) -> "Dimension":
        """The dimension of a product with `other` raised to `power`."""
        # Rounding makes (m^3)^(1/3) a length again.
        return Dimension(*(round(own + power * its, 9) for own, its in zip(self, other, strict=True)))

    @property
    def unit(self) -> str:
        """The SI unit, as text that reads back."""
        powers = zip(("m", "V", "A", "s", "K", "rad"), self, strict=True)
        return " ".join(symbol if power == 1 else f"{symbol}^{power:g}" for symbol, power in powers if power)


@dataclass(frozen=True)
class Kind:
    """What a value stands for: its `name` in messages, its SI `unit` and its `dimension`."""

    name: str
    unit: str
    dimension: Dimension

    def __str__(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"


BARE = Dimension()

NUMBER = Kind("pure number", "", BARE)
ANGLE = Kind("angle", "rad", Dimension(radian=1))
LENGTH = Kind("length", "m", Dimension(metre=1))
RESISTANCE = Kind("resistance", "ohm", Dimension(volt=1, ampere=-1))
SHEET_RESISTANCE = Kind("sheet resistance", "ohm/sq", RESISTANCE.dimension)
RESISTIVITY = Kind("resistivity", "ohm m", Dimension(metre=1, volt=1, ampere=-1))
CONDUCTIVITY = Kind("conductivity", "S/m", Dimension(metre=-1, volt=-1, ampere=1))
MOBILITY = Kind("mobility", "m^2/V/s", Dimension(metre=2, volt=-1, second=-1))
DENSITY = Kind("density per volume", "m^-3", Dimension(metre=-3))
SHEET_DENSITY = Kind("density per area", "m^-2", Dimension(metre=-2))
VOLTAGE = Kind("voltage", "V", Dimension(volt=1))
CURRENT = Kind("current", "A", Dimension(ampere=1))
FIELD = Kind("magnetic field", "T", Dimension(metre=-2, volt=1, second=1))
POWER = Kind("power", "W", Dimension(volt=1, ampere=1))
TEMPERATURE = Kind("temperature", "K", Dimension(kelvin=1))
CONTACT_RESISTIVITY = Kind("specific contact resistivity", "ohm m^2", Dimension(metre=2, volt=1, ampere=-1))
LINE_RESISTIVITY = Kind("line resistivity", "ohm m", RESISTIVITY.dimension)
HALL_COEFFICIENT = Kind("Hall coefficient", "m^3/C", Dimension(metre=3, ampere=-1, second=-1))
SHEET_HALL_COEFFICIENT = Kind("sheet Hall coefficient", "ohm/T", Dimension(metre=2, ampere=-1, second=-1))
CHARGE = Kind("charge", "C", Dimension(ampere=1, second=1))
CAPACITANCE = Kind("capacitance", "F", Dimension(volt=-1, ampere=1, second=1))
ENERGY = Kind("energy", "J", Dimension(volt=1, ampere=1, second=1))
ENTROPY = Kind("energy per kelvin", "J/K", Dimension(volt=1, ampere=1, second=1, kelvin=-1))
PRESSURE = Kind("pressure", "Pa", Dimension(metre=-3, volt=1, ampere=1, second=1))
FREQUENCY = Kind("frequency", "Hz", Dimension(second=-1))
TIME = Kind("time", "s", Dimension(second=1))

_NAMED = {
    kind.dimension: kind
    for kind in (
        *(NUMBER, ANGLE, LENGTH, RESISTANCE, RESISTIVITY, CONDUCTIVITY, MOBILITY, DENSITY, SHEET_DENSITY),
        *(VOLTAGE, CURRENT, FIELD, POWER, TEMPERATURE, CONTACT_RESISTIVITY),
        *(CHARGE, CAPACITANCE, ENERGY, ENTROPY, PRESSURE, FREQUENCY, TIME),
    )
}


def is_named(dimension: Dimension) -> bool:
    """Whether a kind of quantity has this dimension."""
    return dimension in _NAMED


def si_unit(dimension: Dimension) -> str:
    """The usual SI unit of a dimension, as text that reads back; empty for a pure number."""
    return _NAMED[dimension].unit if dimension in _NAMED else dimension.unit


def describe(dimension: Dimension) -> str:
    """A dimension in words, such as "a length"."""
    return str(_NAMED.get(dimension) or f"a quantity in {dimension.unit}")
