"""The operators and functions of expressions, with the rule that each has for dimensions.

All act element by element. Arguments are complex only while a derivative is taken by a complex step, as Im
f(x + ih) / h for a tiny h. So whatever compares or rounds looks at the real part alone, and `abs`, `hypot`
and `atan2` are written so as to carry the imaginary part along.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from circuitnet.errors import CircuitError
from circuitnet.quantities.kinds import BARE, LENGTH, Dimension, describe


@dataclass(frozen=True, slots=True)
class Value:
    """A `magnitude` in SI (a float or an array) and its `dimension`. `Value(3.0)` is a bare number."""

    magnitude: Any
    dimension: Dimension = BARE


class Percentage(Value):
    """A lone number such as `10 %`. Arithmetic on it gives a plain `Value`."""

    __slots__ = ()


class UnlikeError(CircuitError):
    """Quantities of different dimensions are added or compared."""


class Function(NamedTuple):
    """An operator or a function that takes this many `arguments`.

    `apply(values, length_unit)` computes it. `length_unit` is as in `evaluate`. `alike` picks the arguments
    that must share a dimension, if any must. `is_pure` says that the result never has a unit.
    """

    arguments: int
    apply: Callable[[list[Value], float], Value]
    alike: slice | None = None
    is_pure: bool = False


def operand(value: Value) -> Value:
    """`value` ready for arithmetic: an angle as a pure number, and integers as floats, against overflow."""
    magnitude = np.asarray(value.magnitude)
    if magnitude.dtype.kind not in "fc":
        magnitude = magnitude.astype(float)
    return Value(magnitude, value.dimension._replace(radian=0))


def _alike(values: list[Value], length_unit: float) -> tuple[list[Any], Dimension]:
    """The magnitudes of values that must share a dimension, which bare numbers take on."""
    dimensions = list(dict.fromkeys(value.dimension for value in values if value.dimension != BARE))
    if len(dimensions) > 1:
        first, second = map(describe, dimensions)
        raise UnlikeError(f"it adds or compares {first} and {second}. Check the units.")
    dimension = dimensions[0] if dimensions else BARE
    scale = length_unit if dimension == LENGTH.dimension else 1.0
    return [v.magnitude if v.dimension == dimension else v.magnitude * scale for v in values], dimension


def _of_numbers(function: Callable[..., Any], arguments: int = 1) -> Function:
    """A function that takes only pure numbers, such as `exp`."""

    def apply(values: list[Value], _: float) -> Value:
        for value in values:
            if value.dimension != BARE:
                raise CircuitError(
                    f"a function that needs a pure number is given {describe(value.dimension)}. "
                    "Give each number in it its own unit, so that the units cancel, as in exp(-d / (5 um))."
                )
        return Value(function(*(value.magnitude for value in values)))

    return Function(arguments, apply, is_pure=True)


def _of_alike(function: Callable[..., Any], arguments: int = 2, *, bare: bool = False) -> Function:
    """A function of quantities with one dimension. The result has it too, or has none if `bare`."""

    def apply(values: list[Value], length_unit: float) -> Value:
        magnitudes, dimension = _alike(values, length_unit)
        return Value(function(*magnitudes), BARE if bare else dimension)

    return Function(arguments, apply, slice(None), bare)


def _condition(relation: Callable[..., Any], arguments: int = 2) -> Function:
    """A comparison or a logical operator: 1 where it holds, 0 elsewhere, and nan for a nan argument."""

    def holds(*magnitudes: Any) -> Any:
        reals = [np.real(each) for each in magnitudes]
        return np.where(np.isnan(reals[0]) | np.isnan(reals[-1]), np.nan, relation(*reals))

    return _of_alike(holds, arguments, bare=True)


def _product(function: Callable[..., Any], power: int) -> Function:
    def apply(values: list[Value], _: float) -> Value:
        left, right = values
        return Value(function(left.magnitude, right.magnitude), left.dimension.times(right.dimension, power))

    return Function(2, apply)


def _power(values: list[Value], _: float) -> Value:
    base, exponent = values
    if exponent.dimension != BARE:
        raise CircuitError(f"an exponent is {describe(exponent.dimension)}. It must be a pure number.")
    magnitude = np.power(base.magnitude, exponent.magnitude)
    if base.dimension == BARE:
        return Value(magnitude)
    if np.ndim(exponent.magnitude) or not abs(exponent.magnitude) <= 100:
        raise CircuitError("a quantity with a unit needs one small exponent. Divide the unit out first.")
    return Value(magnitude, BARE.times(base.dimension, float(np.real(exponent.magnitude))))


def _root(values: list[Value], _: float) -> Value:
    return Value(np.sqrt(values[0].magnitude), BARE.times(values[0].dimension, 0.5))


def _where(values: list[Value], length_unit: float) -> Value:
    condition = np.real(values[0].magnitude)
    (chosen, other), dimension = _alike(values[1:], length_unit)
    return Value(np.where(np.isnan(condition), np.nan, np.where(condition != 0, chosen, other)), dimension)


def _smaller(a: Any, b: Any) -> Any:
    return np.where((np.real(a) <= np.real(b)) | np.isnan(a), a, b)


def _larger(a: Any, b: Any) -> Any:
    return -_smaller(-a, -b)


def _hypot(a: Any, b: Any) -> Any:
    return np.sqrt(a * a + b * b) if np.iscomplexobj(a) or np.iscomplexobj(b) else np.hypot(a, b)


def _atan2(y: Any, x: Any) -> Any:
    angle = np.arctan2(np.real(y), np.real(x))
    if not (np.iscomplexobj(y) or np.iscomplexobj(x)):
        return angle
    step = np.real(x) * np.imag(y) - np.real(y) * np.imag(x)
    return angle + 1j * np.where(step == 0, 0, step / (np.real(x) ** 2 + np.real(y) ** 2))


OPERATORS = {
    "+": _of_alike(np.add),
    "-": _of_alike(np.subtract),
    "*": _product(np.multiply, 1),
    "/": _product(np.divide, -1),
    "^": Function(2, _power),
    "negate": _of_alike(np.negative, 1),
    "<": _condition(operator.lt),
    "<=": _condition(operator.le),
    ">": _condition(operator.gt),
    ">=": _condition(operator.ge),
    "==": _condition(operator.eq),
    "!=": _condition(operator.ne),
    "and": _condition(np.logical_and),
    "or": _condition(np.logical_or),
    "not": _condition(np.logical_not, 1),
}

FUNCTIONS = {
    "sqrt": Function(1, _root),
    "exp": _of_numbers(np.exp),
    "log": _of_numbers(np.log),
    "ln": _of_numbers(np.log),
    "log10": _of_numbers(np.log10),
    "sin": _of_numbers(np.sin),
    "cos": _of_numbers(np.cos),
    "tan": _of_numbers(np.tan),
    "asin": _of_numbers(np.arcsin),
    "acos": _of_numbers(np.arccos),
    "atan": _of_numbers(np.arctan),
    "atan2": _of_alike(_atan2, bare=True),
    "sinh": _of_numbers(np.sinh),
    "cosh": _of_numbers(np.cosh),
    "tanh": _of_numbers(np.tanh),
    "asinh": _of_numbers(np.arcsinh),
    "abs": _of_alike(lambda a: a * np.sign(np.real(a)), 1),
    "sign": _of_alike(lambda a: np.sign(np.real(a)), 1, bare=True),
    "floor": _of_numbers(lambda a: np.floor(np.real(a))),
    "ceil": _of_numbers(lambda a: np.ceil(np.real(a))),
    "round": _of_numbers(lambda a: np.rint(np.real(a))),
    "mod": _of_alike(lambda a, b: a - b * np.floor(np.real(a) / np.real(b))),
    "min": _of_alike(_smaller),
    "max": _of_alike(_larger),
    "hypot": _of_alike(_hypot),
    "where": Function(3, _where, slice(1, None)),
}

# These take any number of arguments, two at a time.
VARIADIC = frozenset({"min", "max", "hypot"})
