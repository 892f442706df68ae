"""Variables that work both as bare numbers and beside quantities: `x / 500` and `x / (500 um)`.

Each mention of such a variable may be read either way. An expression is computed in every reading that its
dimensions allow, and the key that it stands at takes the best one that fits. Most expressions have only one.
Where there are more, as in `x / L < 0.5`, the one with the least `doubt` wins, and then the barest.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from circuitnet.errors import CircuitError
from circuitnet.quantities.celsius import check_celsius
from circuitnet.quantities.functions import OPERATORS, Function, Value, operand
from circuitnet.quantities.kinds import BARE, LENGTH, Dimension, Kind, is_named
from circuitnet.quantities.parser import Step

_MOST_READINGS = 16  # of one part of an expression; a product of n variables has n + 1
_PER_LENGTH = Dimension(metre=-1)


@dataclass(frozen=True, slots=True)
class UnitOptional(Value):
    """A variable whose bare `magnitude` counts in `unit`, which it takes on where the dimensions need it.

    A plate's x in um is `UnitOptional(x, unit=Value(1e-6, LENGTH.dimension))`, and a field in tesla is
    `UnitOptional(b, unit=Value(1.0, FIELD.dimension))`. A length must count in the `length_unit` that
    `evaluate` is given.
    """

    unit: Value = Value(1.0)  # noqa: RUF009 (it is frozen)


class Reading(NamedTuple):
    """One way to read a part of an expression.

    Attributes:
        doubt: the number of steps in it that nobody is likely to mean, such as a bare x over a length.
        with_unit: the number of variables in it that are read with their unit.
        has_bare_variable: a variable that is read bare is among its terms or factors.
        has_quantity: a number or a parameter with a unit is among its terms or factors.
        is_unit: it is the length unit itself, written out as in `x * (1 um)`.
    """

    value: Value
    doubt: int = 0
    with_unit: int = 0
    has_bare_variable: bool = False
    has_quantity: bool = False
    is_unit: bool = False


@dataclass(frozen=True, slots=True)
class Readings(Value):
    """The value of an expression in its best reading, and all its `readings`, best first."""

    readings: tuple[Reading, ...] = ()

    def fitting(self, kind: Kind) -> Reading:
        """The best reading that is a `kind` or a bare number; failing that, the best of all."""
        fits = (each for each in self.readings if each.value.dimension in (BARE, kind.dimension))
        return next(fits, self.readings[0])


def has_several_readings(steps: Iterable[Step], inputs: Mapping[str, Value]) -> bool:
    """Whether a variable with an optional unit stands in one expression with a quantity."""
    values = [*inputs.values(), *(step for step in steps if isinstance(step, Value))]
    return any(isinstance(v, UnitOptional) for v in values) and any(v.dimension != BARE for v in values)


def read_every_way(steps: Iterable[Step], inputs: Mapping[str, Value], length_unit: float) -> Readings:
    """Run a program, keeping the best reading of each dimension at each step."""
    stack: list[list[Reading]] = []
    for step in steps:
        if isinstance(step, Function):
            stack[-step.arguments :] = [_combined(step, stack[-step.arguments :], length_unit)]
        elif isinstance(value := inputs[step] if isinstance(step, str) else step, UnitOptional):
            bare = Value(value.magnitude)
            full = Value(value.magnitude * value.unit.magnitude, value.unit.dimension)
            stack.append([Reading(bare, has_bare_variable=True), Reading(full, with_unit=1)])
        else:
            is_unit = value is step and value == Value(length_unit, LENGTH.dimension)
            stack.append([Reading(value, has_quantity=operand(value).dimension != BARE, is_unit=is_unit)])
    best = stack[0][0].value
    return Readings(best.magnitude, best.dimension, tuple(stack[0]))


def _combined(function: Function, choices: Sequence[list[Reading]], length_unit: float) -> list[Reading]:
    found, errors = [], []
    for arguments in product(*choices):
        try:
            found.append(_applied(function, arguments, length_unit))
        except CircuitError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    best: dict[Dimension, Reading] = {}
    for reading in sorted(found, key=lambda each: (each.doubt, each.with_unit)):
        best.setdefault(reading.value.dimension, reading)
    return list(best.values())[:_MOST_READINGS]


def _applied(function: Function, arguments: Sequence[Reading], length_unit: float) -> Reading:
    check_celsius(function, [each.value for each in arguments])
    values = [operand(each.value) for each in arguments]
    doubt = sum(each.doubt for each in arguments)
    terms = arguments[function.alike or slice(None)]
    has_bare_variable = any(each.has_bare_variable for each in terms)
    has_quantity = any(each.has_quantity for each in terms)
    if function.alike:
        values[function.alike], more = _matched(function, terms, length_unit)
        doubt += more
    elif function is OPERATORS["/"]:
        doubt += arguments[0].has_bare_variable and _length_power(values[1].dimension) > 0
    elif function is OPERATORS["*"] and any(each.is_unit for each in arguments):
        # `x * (1 um) / L` and `x / L * (1 um)` give x its unit in so many words.
        if arguments[1].is_unit and has_bare_variable and values[0].dimension == _PER_LENGTH:
            doubt -= 1
        has_bare_variable = False
    elif function is OPERATORS["*"]:
        pairs = zip(arguments, reversed(values), strict=True)
        doubt += any(one.has_bare_variable and other.dimension == _PER_LENGTH for one, other in pairs)
    if function.is_pure:
        has_bare_variable = has_quantity = False
    with_unit = sum(each.with_unit for each in arguments)
    return Reading(function.apply(values, length_unit), doubt, with_unit, has_bare_variable, has_quantity)


def _matched(function: Function, terms: Sequence[Reading], length_unit: float) -> tuple[list[Value], int]:
    """The terms of a sum or a comparison, and the doubt in letting a bare one take the other's unit."""
    values = [operand(each.value) for each in terms]
    is_bare = [value.dimension == BARE for value in values]
    if all(is_bare) or not any(is_bare):
        return values, 0
    bare, other = is_bare.index(True), is_bare.index(False)
    dimension = values[other].dimension
    if not terms[other].has_quantity and (power := _length_power(dimension)):
        values[bare] = Value(values[bare].magnitude * length_unit**power, dimension)  # the 9 of x^2 + 9
        return values, 0
    compares_variable = function.is_pure and terms[bare].has_bare_variable
    return values, int(compares_variable or not is_named(dimension))


def _length_power(dimension: Dimension) -> float:
    """n for a length to the power n, and 0 for any other dimension."""
    return dimension.metre if dimension == Dimension(metre=dimension.metre) else 0
