"""Units on their own, and pint quantities from the caller's own registry."""

import math
from typing import Any

import numpy as np

from circuitnet.errors import CircuitError
from circuitnet.quantities.celsius import Celsius
from circuitnet.quantities.expressions import evaluate, in_si, names_in
from circuitnet.quantities.functions import Value
from circuitnet.quantities.kinds import ANGLE, BARE, FIELD, LENGTH, Dimension, Kind

# pint's base dimensions, each with its SI unit and its dimension here (a kilogram is a V A s^3 / m^2).
_BASES = {
    "[length]": ("meter", LENGTH.dimension),
    "[mass]": ("kilogram", Dimension(metre=-2, volt=1, ampere=1, second=3)),
    "[time]": ("second", Dimension(second=1)),
    "[current]": ("ampere", Dimension(ampere=1)),
    "[temperature]": ("kelvin", Dimension(kelvin=1)),
}
# pint has the gauss and the oersted in Gaussian units, where both have this dimension.
_GAUSSIAN_FIELD = {"[length]": -0.5, "[mass]": 0.5, "[time]": -1}


def length_of(unit_text: str) -> float:
    """The metres in a plate's `unit`, such as "um" or "10 nm"."""
    text = unit_text.strip()
    text = f"1 {text}" if text[:1].isalpha() else text
    if not names_in(text):
        value = evaluate(text, {})
        if value.dimension in (LENGTH.dimension, BARE) and 0 < value.magnitude < math.inf:
            return float(value.magnitude)
    raise CircuitError(f"must be a unit of length, such as um, mm or 10 nm, but is {unit_text!r}.")


def pint_magnitude(quantity: Any, kind: Kind) -> Any:
    """The magnitude in SI of a pint quantity, which must be a `kind`: a float or an array."""
    return in_si(_value_of(quantity), kind)


def quantity_text(quantity: Any) -> str:
    """A single pint quantity as text that reads back exactly; in its own unit, if that is one of ours."""
    value = _value_of(quantity)
    if np.ndim(value.magnitude):
        raise CircuitError("must be one quantity, but is an array. Give a single value.")
    if math.isnan(value.magnitude):
        raise CircuitError("must be a number, but is nan.")
    as_given = f"{float(quantity.magnitude)!r} {quantity.units:~C}".strip()
    try:
        read = evaluate(as_given, {})
        is_same = read.dimension == value.dimension and math.isclose(
            read.magnitude, value.magnitude, rel_tol=1e-14
        )
        # Kelvin serve in all arithmetic, and base units whatever the parameters are called.
        if is_same and not isinstance(read, Celsius) and not names_in(as_given):
            return as_given
    except CircuitError:
        pass  # a unit that only pint knows
    return f"{value.magnitude!r} {value.dimension.unit}".strip()


def _value_of(quantity: Any) -> Value:
    powers = dict(quantity.dimensionality)
    if np.asarray(quantity.magnitude).dtype.kind not in "iuf":
        raise CircuitError("must be a real number with a unit, but its magnitude is not one.")
    if powers == _GAUSSIAN_FIELD:
        magnitude, dimension = quantity.m_as("gauss") / 1e4, FIELD.dimension
    elif powers.keys() <= _BASES.keys():
        magnitude = quantity.m_as("*".join(f"{_BASES[base][0]}**{power}" for base, power in powers.items()))
        dimension = ANGLE.dimension if not powers and quantity.to_root_units().units == "radian" else BARE
        for base, power in powers.items():
            dimension = dimension.times(_BASES[base][1], power)
    else:
        raise CircuitError(f"the unit {quantity.units} is not an electrical one. Give the value in SI.")
    return Value(np.asarray(magnitude, float) if np.ndim(magnitude) else float(magnitude), dimension)
