"""Quantities as text: a number, a number with a unit, or arithmetic on those and on names."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.errors import CircuitError, suggest
from circuitnet.quantities.functions import Function, Value
from circuitnet.quantities.kinds import ANGLE, BARE, LENGTH, NUMBER, Kind, describe
from circuitnet.quantities.parser import RESERVED, Program, parse
from circuitnet.quantities.symbols import unit_named
from circuitnet.quantities.tokens import tokens

_AFTER_AN_OPERATOR = re.compile(r"[*/] +([A-Za-z])\b")


def names_in(text: str) -> frozenset[str]:
    """The parameters and variables that `text` uses. Bad syntax and unknown units are refused."""
    return _program(text).names


def evaluate(text: str, names: Mapping[str, Value], length_unit: float = 1.0) -> Value:
    """The value of `text`, element by element where `names` hold arrays.

    A bare number that is added to a quantity, or compared with it, takes its SI unit: "1 kohm + 5" is 1005
    ohm. Beside a length it counts in `length_unit` metres instead, so "1 um + 2" is 3 um in a plate drawn in
    um. The result is finite, unless an `inf` was written.
    """
    program = _program(text)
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
        result = _run(program, inputs, length_unit)
        magnitude = result.magnitude
        if not np.isfinite(magnitude).all():
            _check_infinity(
                magnitude, [*inputs.values(), *(s for s in program.steps if isinstance(s, Value))]
            )
    return Value(magnitude if np.ndim(magnitude) else np.asarray(magnitude).item(), result.dimension)


def in_si(value: Value, kind: Kind, length_unit: float = 1.0, text: str = "") -> Any:
    """The magnitude of `value`, which must be a `kind` or a bare number.

    The result is in SI, except that a length is in units of `length_unit` metres. A bare number is returned
    as it is. The `text` that gave the value only helps to explain a fault.
    """
    if value.dimension == BARE or (kind == NUMBER and value.dimension == ANGLE.dimension):
        return value.magnitude
    if value.dimension != kind.dimension:
        fix = f"Give it in {kind.unit}, or a like unit." if kind.unit else "Remove the unit."
        words = [word for word in _AFTER_AN_OPERATOR.findall(text) if word not in names_in(text)]
        if word := next(filter(unit_named, words), None):
            fix += f" '{word}' is read as a unit here. For a parameter, write as in (2 um) * {word}."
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


def _program(text: str) -> Program:
    try:
        return parse(text)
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
        return names[name]
    except KeyError:
        known = suggest(name, names, "Known here:") if names else "Define it under 'parameters'."
        unit = f" As a unit it must follow a number, as in (1 {name})." if unit_named(name) else ""
        raise CircuitError(f"there is no parameter '{name}'. {known}{unit}") from None


def _run(program: Program, inputs: Mapping[str, Value], length_unit: float) -> Value:
    stack: list[Value] = []
    for step in program.steps:
        if isinstance(step, Function):
            arguments = [_operand(value) for value in stack[-step.arguments :]]
            stack[-step.arguments :] = [step.apply(arguments, length_unit)]
        else:
            stack.append(inputs[step] if isinstance(step, str) else step)
    return stack[0]


def _operand(value: Value) -> Value:
    """`value` ready for arithmetic: an angle as a pure number, and integers as floats, against overflow."""
    magnitude = np.asarray(value.magnitude)
    if magnitude.dtype.kind not in "fc":
        magnitude = magnitude.astype(float)
    return Value(magnitude, value.dimension._replace(radian=0))


def _check_infinity(result: Any, sources: list[Value]) -> None:
    if np.isnan(result).any():
        raise CircuitError(
            "the result is not a number. Look for 0/0, or the root or logarithm of a negative value."
        )
    if not any(np.isinf(source.magnitude).any() for source in sources):
        raise CircuitError("the result is not finite. Look for a division by zero, or too large a power.")
