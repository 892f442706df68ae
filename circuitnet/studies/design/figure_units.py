"""The units of figures, and of arithmetic on them."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from circuitnet.errors import CircuitError
from circuitnet.model.scope import Scope
from circuitnet.quantities.expressions import evaluate
from circuitnet.quantities.functions import UnlikeError, Value
from circuitnet.quantities.kinds import BARE, FIELD, FREQUENCY, Dimension, is_named, si_unit
from circuitnet.studies.design.merit import MERIT_UNITS
from circuitnet.studies.sweep import CURVE_UNITS

_VOLTAGES = {"output", "offset", "noise"}


def _dimension(unit: str) -> Dimension:
    return evaluate(f"1 {unit}", {}).dimension if unit else BARE


def dimension_of(key: str, is_biased: bool) -> Dimension:
    """The dimension of one figure, such as `noise`."""
    return _dimension((CURVE_UNITS | MERIT_UNITS if is_biased else MERIT_UNITS | CURVE_UNITS)[key])


def unit_text(dimension: Dimension) -> str:
    """The SI unit as figures are quoted: per tesla or per root hertz, where that makes it a known one."""
    for (per_tesla, tesla), (per_root, root) in product((("", 0), ("/T", 1)), (("", 0), ("/Hz^0.5", 0.5))):
        rest = dimension.times(FIELD.dimension, tesla).times(FREQUENCY.dimension, root)
        if is_named(rest) and (rest != BARE or not (tesla or root)):
            return si_unit(rest) + per_tesla + per_root
    return dimension.unit


def is_figure_unit(text: str) -> bool:
    """Whether `unit_text` gives this text for some figure."""
    with suppress(CircuitError):
        return unit_text(_dimension(text)) == text
    return False


def reading_of(
    scope: Scope, text: str, expression: str, keys: Mapping[str, str], has_source: bool
) -> tuple[bool, str | None]:
    """Whether `sensitivity` is in V/T in an expression, and the unit of its result.

    Beside a voltage, it is in V/T under the default bias, as in `offset / sensitivity`. But it stays in ohm/T
    where the expression itself supplies the current, as in `offset / (sensitivity * 1 mA)`.

    Args:
        text: the expression as the user wrote it.
        keys: the figure that each name in `expression` stands for.
        has_source: whether a bias was given.
    """
    has_voltage = not _VOLTAGES.isdisjoint(keys.values())
    found: dict[bool, Dimension] = {}
    errors = []
    for is_biased in [True] if has_source else [False, True][: 1 + has_voltage]:
        terms: dict[str, Any] = {
            name: Value(np.zeros(0), dimension_of(key, is_biased)) for name, key in keys.items()
        }
        try:
            found[is_biased] = scope.value(expression, **terms).dimension
        except CircuitError as error:
            errors.append(error)
    if found:
        is_biased = min(found, key=lambda each: abs(found[each].ampere))
        return is_biased, unit_text(found[is_biased])
    if all(isinstance(each, UnlikeError) for each in errors):
        cause = str(errors[-1]).rpartition(", it ")[2].removesuffix(" Check the units.")
        raise CircuitError(
            f"{text!r} {cause} To weigh unlike figures, divide each by a typical value with its unit, as in "
            "R.resistance / (1 kohm) - R.offset / (1 mV)."
        )
    return has_source or (has_voltage and "bias_current" not in keys.values()), None
