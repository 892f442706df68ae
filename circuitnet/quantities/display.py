"""Units for showing numbers in tables and on axes."""

import math

import numpy as np

from circuitnet.arrays import Floats

_PREFIXES = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_PREFIXED = ("m", "ohm", "V", "A", "W", "C", "F", "Pa", "Hz", "V/T", "V/Hz^0.5", "T/Hz^0.5")


def readable(values: Floats, unit: str) -> tuple[Floats, str]:
    """Values in an SI `unit`, converted to the unit that people would write; and that unit.

    So [2e-6, 5e-6] in "m" becomes [2, 5] in "um", and radians become degrees.
    """
    if unit == "rad":
        return np.degrees(values), "deg"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if unit not in _PREFIXED or not sizes.size:
        return values, unit
    typical = max(np.median(sizes), sizes.max() / 1e4)
    power = min(max(3 * math.floor(math.log10(typical) / 3), min(_PREFIXES)), max(_PREFIXES))
    return values / 10.0**power, _PREFIXES[power] + unit


def titled(name: str, unit: str) -> str:
    """The title of a column or an axis."""
    return f"{name} ({unit})" if unit else name
