"""Quantities as text: a number, a number with a unit, or arithmetic on those and on names."""

import math
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.errors import CircuitError, nearest, suggest
from circuitnet.quantities.celsius import check_celsius
from circuitnet.quantities.functions import Function, Value, operand
from circuitnet.quantities.kinds import (
    ANGLE,
    BARE,
    CHARGE,
    ENERGY,
    ENTROPY,
    LENGTH,
    NUMBER,
    TEMPERATURE,
    TIME,
    Kind,
    describe,
)
from circuitnet.quantities.parser import RESERVED, Program, parse
from circuitnet.quantities.readings import Readings, has_several_readings, read_every_way
from circuitnet.quantities.symbols import unit_named, yields_to_parameter
from circuitnet.quantities.tokens import tokens, units_or_parameters

PHYSICAL_CONSTANTS = {
    "elementary_charge": Value(1.602176634e-19, CHARGE.dimension),
    "boltzmann": Value(1.380649e-23, ENTROPY.dimension),
    "planck": Value(6.62607015e-34, ENERGY.dimension.times(TIME.dimension)),
}
"""Exact in SI. A parameter of the same name takes the place of each."""

_USUAL_SYMBOLS = {"kB": "boltzmann", "k_B": "boltzmann", "q_e": "elementary_charge"}

_NUMBER_AND_WORD = re.compile(r"(?<![\w.])([0-9.]+) *([^\W\d]+)\b")
_AFTER_AN_OPERATOR = re.compile(r"[*/] +([A-Za-z])\b")


def names_in(text: str) -> frozenset[str]:
    """The parameters and variables that `text` may use. Bad syntax and unknown units are refused.

    Some need not be defined: `planck`, or the Hz of `1 nV/Hz^0.5`, is a parameter only if there is one of
    that name. To find the names that are missing, use `unknown_names`.
    """
    doubtful = units_or_parameters(text)
    readings = []
    for parameters in {doubtful, frozenset[str]()}:
        with suppress(CircuitError):
            readings.append(parse(text, parameters).names)
    return doubtful.union(*readings) if readings else _program(text, doubtful).names


def unknown_names(text: str, known: Container[str]) -> list[str]:
    """The names that `text` needs besides the `known` parameters and variables, in alphabetical order."""
    names = _program(text, known).names
    return sorted(name for name in names if name not in known and name not in PHYSICAL_CONSTANTS)


def evaluate(text: str, names: Mapping[str, Value], length_unit: float = 1.0) -> Value:
    """The value of `text`, element by element where `names` hold arrays.

    A bare number that is added to a quantity, or compared with it, takes its SI unit: "1 kohm + 5" is 1005
    ohm. Beside a length it counts in `length_unit` metres instead, so "1 um + 2" is 3 um in a plate drawn in
    um. The result is finite, unless an `inf` was written.

    If `names` hold a `UnitOptional` variable, pass the result to `in_si`, which picks the reading that fits.
    """
    program = _program(text, names)
    inputs = {name: _look_up(name, names) for name in sorted(program.names)}
    if len(program.steps) == 1:  # a lone number or parameter, as most quantities are
        lone = next(iter(inputs.values()), program.steps[0])
        if isinstance(lone, Value) and (not inputs or type(lone.magnitude) is float):
            return lone
    with _quoting(text), np.errstate(all="ignore"):
        cells = math.prod(np.broadcast_shapes(*{np.shape(value.magnitude) for value in inputs.values()}))
        limits.require(
            cells * len(program.steps),
            limits.EXPRESSION_OPERATIONS,
            "operations",
            "Shorten the expression, or give its values in a .npy file.",
        )
        if has_several_readings(program.steps, inputs):
            result: Value = read_every_way(program.steps, inputs, length_unit)
        else:
            result = _run(program, inputs, length_unit)
        magnitude = result.magnitude
        if not np.isfinite(magnitude).all():
            _check_infinity(
                magnitude, [*inputs.values(), *(s for s in program.steps if isinstance(s, Value))]
            )
    if isinstance(result, Readings):
        return result
    return Value(magnitude if np.ndim(magnitude) else np.asarray(magnitude).item(), result.dimension)


def in_si(value: Value, kind: Kind, length_unit: float = 1.0, text: str = "") -> Any:
    """The magnitude of `value`, which must be a `kind` or a bare number.

    The result is in SI, except that a length is in units of `length_unit` metres. A bare number is returned
    as it is. The `text` that gave the value only helps to explain a fault.
    """
    if isinstance(value, Readings):
        value = value.fitting(kind).value
    if value.dimension == BARE or (kind == NUMBER and value.dimension == ANGLE.dimension):
        return value.magnitude
    if value.dimension != kind.dimension:
        fix = f"Give it in {kind.unit}, or a like unit." if kind.unit else "Remove the unit."
        words = [word for word in _AFTER_AN_OPERATOR.findall(text) if word not in names_in(text)]
        if word := next(filter(unit_named, words), None):
            fix += f" '{word}' is read as a unit here. For a parameter, write as in (2 um) * {word}."
        elif (typed := _NUMBER_AND_WORD.search(text)) and yields_to_parameter(typed[2]):
            fix += f" To multiply by a parameter, write {typed[1]} * {typed[2]}."
        if (kind, value.dimension) == (TEMPERATURE, CHARGE.dimension):
            fix = "C is the coulomb. For degrees Celsius, write °C or degC."
        raise CircuitError(f"must be {kind}, but is {describe(value.dimension)}. {fix}")
    return value.magnitude / length_unit if kind == LENGTH else value.magnitude


def check_parameter_name(name: str) -> None:
    """Refuse a name that an expression could not refer to."""
    if name in RESERVED:
        raise CircuitError(f"'{name}' has a fixed meaning in expressions. Give the parameter another name.")
    if not (isinstance(name, str) and name.isidentifier() and _is_one_token(name)):
        raise CircuitError(
            f"{name!r} cannot name a parameter. Use letters, digits and _, and start with a letter."
        )


def _is_one_token(name: str) -> bool:
    try:
        return next(tokens(name)).text == name
    except CircuitError:
        return False


def _program(text: str, known: Container[str]) -> Program:
    try:
        return parse(text, frozenset(word for word in units_or_parameters(text) if word in known))
    except CircuitError:
        with _quoting(text):
            raise


@contextmanager
def _quoting(text: str) -> Iterator[None]:
    """Start the message of any error with the text at fault."""
    try:
        yield
    except CircuitError as error:
        shown = text if len(text) <= 60 else text[:57] + "..."
        problems = (replace(each, message=f"in {shown!r}, {each.message}") for each in error.problems)
        raise type(error)(*problems) from None


def _look_up(name: str, names: Mapping[str, Value]) -> Value:
    try:
        return names[name] if name in names else PHYSICAL_CONSTANTS[name]
    except KeyError:
        known = suggest(name, names, "Known here:") if names else "Define it under 'parameters'."
        if constant := _USUAL_SYMBOLS.get(name) or nearest(name, PHYSICAL_CONSTANTS):
            known += f" The constant is written {constant}."
        unit = f" As a unit it must follow a number, as in (1 {name})." if unit_named(name) else ""
        raise CircuitError(f"there is no parameter '{name}'. {known}{unit}") from None


def _run(program: Program, inputs: Mapping[str, Value], length_unit: float) -> Value:
    stack: list[Value] = []
    for step in program.steps:
        if isinstance(step, Function):
            check_celsius(step, stack[-step.arguments :])
            arguments = [operand(value) for value in stack[-step.arguments :]]
            stack[-step.arguments :] = [step.apply(arguments, length_unit)]
        else:
            stack.append(inputs[step] if isinstance(step, str) else step)
    return stack[0]


def _check_infinity(result: Any, sources: list[Value]) -> None:
    if np.isnan(result).any():
        raise CircuitError(
            "the result is not a number. Look for 0/0, or the root or logarithm of a negative value."
        )
    if not any(np.isinf(source.magnitude).any() for source in sources):
        raise CircuitError("the result is not finite. Look for a division by zero, or too large a power.")
