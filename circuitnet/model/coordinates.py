"""Expressions in `x` and `y`, which are lengths in a plate and pure numbers in a lattice."""

from contextlib import suppress
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, warn
from circuitnet.model.materials import THICKEST
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import in_si
from circuitnet.quantities.functions import Value
from circuitnet.quantities.readings import Readings, UnitOptional


def in_plate(text: str, kind: kinds.Kind, x: Floats, y: Floats, unit: float, scope: Scope) -> Any:
    """The values of an expression in SI, at points whose coordinates count in `unit` metres."""
    value = _with_lengths(text, x, y, unit, scope)
    values = in_si(value, kind)
    is_bare = isinstance(value, Readings) and value.fitting(kind).value.dimension == kinds.BARE
    if is_bare and kind == kinds.LENGTH and THICKEST < np.max(values, initial=0) < np.inf:
        warn(
            f"cells: the units in {text!r} cancel, so it is in metres, and the film is over 5 cm thick. "
            "Write it as a thickness times a ratio, as in (2 um) * (1 + x / L)."
        )
    return values


def _with_lengths(text: str, x: Floats, y: Floats, unit: float, scope: Scope) -> Value:
    length = Value(unit, kinds.LENGTH.dimension)
    return scope.value(text, length_unit=unit, x=UnitOptional(x, unit=length), y=UnitOptional(y, unit=length))


def across_lattice(text: str, kind: kinds.Kind, x: Floats, y: Floats, scope: Scope) -> Any:
    """The values of an expression in SI, with a warning or an error if it takes x or y for a length."""
    takes_lengths = False
    with suppress(CircuitError):
        trial = _with_lengths(text, x[:1, :1], y[:1, :1], 1, scope)
        if isinstance(trial, Readings):
            in_si(trial, kind)
            takes_lengths = trial.fitting(kind).with_unit > 0
    advice = (
        f"in {text!r}, x or y stands for a length, but in a lattice they run from 0 to 1 and have no unit. "
        "Multiply each by the film's size, as in x * (2 mm)."
    )
    try:
        values = in_si(scope.value(text, x=Value(x), y=Value(y)), kind)
    except CircuitError as error:
        raise CircuitError(advice) if takes_lengths else error from None
    if takes_lengths:
        warn(f"cells: {advice}")
    return values
