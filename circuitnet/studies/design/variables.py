"""A parameter that a study varies: its values as numbers in SI, and a number as the parameter again."""

import re
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.elements.plate.bare_metres import warn_of_bare_metres
from circuitnet.errors import CircuitError, at
from circuitnet.model.base import Model, fault, validated
from circuitnet.model.quantity import AnyQuantity, Count, Quantity, Rule
from circuitnet.model.scope import Scope
from circuitnet.network.netlist import Netlist, require_parameter
from circuitnet.quantities.expressions import evaluate
from circuitnet.quantities.functions import Value
from circuitnet.quantities.kinds import ANGLE, BARE, LENGTH, Dimension, describe, si_unit
from circuitnet.quantities.tokens import tokens
from circuitnet.studies.design.returned import in_unit

_NUMBER = re.compile(r"\s*[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


class _Range(Model):
    start: AnyQuantity
    stop: AnyQuantity
    points: Count
    spacing: Literal["linear", "log"] = "linear"


@dataclass(frozen=True)
class Variable:
    """A named parameter, whose numbers have this `dimension` and are written in `unit`, of `size` in SI.

    `is_text` tells whether the network has it as text, and so perhaps with a unit.
    """

    name: str
    dimension: Dimension
    unit: str
    size: float
    is_text: bool

    @classmethod
    def of(cls, netlist: Netlist, name: str, given: Sequence[Any]) -> tuple[Self, Floats]:
        """The parameter, in the unit of the `given` quantities or else its own, and those as numbers."""
        if not isinstance(name, str):
            raise CircuitError(f"name one parameter at a time, as text; got {reprlib.repr(name)}.")
        require_parameter(name, netlist.description.parameters)
        with at(name):
            written = [Rule(None, infinite=True).accept(each) for each in given]
            values = [_value(netlist, each) for each in written]
            dimension = _common_dimension(values, netlist.scope.value(name).dimension)
        candidates = (_unit_in(each, dimension) for each in (netlist.description.parameters[name], *written))
        unit, size = next(filter(None, candidates), (si_unit(dimension), 1.0))
        numbers, own = np.array([each.magnitude for each in values], float), netlist.description.parameters
        if dimension == BARE and not all(hasattr(each, "si_unit") for each in given):
            # Only the largest tells whether metres were meant, since a range may start near zero.
            largest = {name: float(abs(numbers).max())}
            warn_of_bare_metres(
                own,
                largest,
                netlist.description.elements,
                Scope({}, netlist.scope.files, netlist.scope.cache),
            )
        return cls(name, dimension, unit, size, isinstance(own[name], str)), numbers

    @property
    def si_unit(self) -> str:
        return si_unit(self.dimension)

    def written(self, number: float, digits: int | None = None) -> Quantity:
        """A number in SI as the parameter's value: exactly, or to these `digits` in its own unit."""
        if digits is None:
            return f"{float(number)!r} {self.si_unit}" if self.si_unit else in_unit(float(number), "")
        rounded = f"{number / self.size:.{digits}g}"
        return f"{rounded} {self.unit}" if self.unit else in_unit(float(rounded), "")

    def returned(self, numbers: Any) -> Any:
        """A number or an array for a result, which is safe to pass back as the parameter's value."""
        return in_unit(numbers, self.si_unit) if self.si_unit or self.is_text else numbers

    def present(self, netlist: Netlist) -> float | None:
        """Its value in the network, as a number like those that were given.

        None if one is a length with a unit and the other is bare, since only a plate could compare the two.
        """
        value = netlist.scope.value(self.name)
        comparable = (value.dimension == LENGTH.dimension) == (self.dimension == LENGTH.dimension)
        return float(value.magnitude) if comparable else None


def grid_axis(netlist: Netlist, name: str, given: Any) -> tuple[Variable, Floats]:
    """The parameter and its values in SI, from a list or from {start, stop, points, spacing}."""
    if isinstance(given, Mapping):
        variable, values = _ranged(netlist, name, given)
    else:
        with at(name):
            listed = _listed(given)
        variable, values = Variable.of(netlist, name, listed)
    if len(np.unique(values)) < len(values):
        raise fault("has the same value twice. Give each once.", name)
    return variable, values


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str) and ":" in given:
        raise CircuitError("a range is a mapping here. Write it as {'start': 0, 'stop': 5, 'points': 11}.")
    if not isinstance(given, list | tuple | range) and not getattr(given, "ndim", 0):
        return [given]
    if not len(given):
        raise CircuitError("the list of values is empty. Give at least one.")
    limits.require(len(given), limits.SCAN_POINTS, "points in a scan", "Use fewer.")
    return list(given)


def _ranged(netlist: Netlist, name: str, given: Mapping[str, Any]) -> tuple[Variable, Floats]:
    with at(name):
        span = validated(_Range, given)
        with at("points"):
            points = round(netlist.scope.number(span.points))
            limits.require(points, limits.SCAN_POINTS, "points in a scan", "Use fewer.")
    variable, (start, stop) = Variable.of(netlist, name, [span.start, span.stop])
    if not np.isfinite([start, stop]).all():
        raise fault("a range needs finite ends. To include inf, list the values.", name)
    if span.spacing == "linear":
        return variable, np.linspace(start, stop, points)
    if np.sign(start) * np.sign(stop) <= 0:
        raise fault("a log scale cannot reach or cross zero. Start from a small value.", name)
    return variable, np.geomspace(start, stop, points)


def bounded(netlist: Netlist, name: str, given: Any) -> tuple[Variable, Floats]:
    """The parameter and its two bounds in SI, from (low, high)."""
    if not (isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1) or len(given) != 2:
        raise fault(f"needs two bounds, (low, high); got {reprlib.repr(given)}.", name)
    variable, bounds = Variable.of(netlist, name, list(given))
    if not -np.inf < bounds[0] < bounds[1] < np.inf:
        raise fault(f"needs finite bounds, with the lower one first; got {given[0]} and {given[1]}.", name)
    return variable, bounds


def require_mapping(vary: Any, example: str) -> None:
    """Refuse a `vary` that names no parameter."""
    if not isinstance(vary, Mapping) or not vary:
        raise CircuitError(f"name at least one parameter to vary, as in {example}.")


def _value(netlist: Netlist, written: Quantity) -> Value:
    return netlist.scope.value(written) if isinstance(written, str) else Value(written)


def _common_dimension(values: Sequence[Value], own: Dimension) -> Dimension:
    """The dimension that these values of one parameter share.

    Bare numbers take the dimension of the parameter's `own` value. If that is a length they stay bare, since
    a plate reads a bare length in its own unit.
    """
    found = {each.dimension for each in values} - {BARE}
    if not found:
        return BARE if own == LENGTH.dimension else own
    dimension, *others = found | ({own} - {BARE})
    if others:
        raise CircuitError(
            f"mixes {' and '.join(sorted(map(describe, (dimension, others[0]))))}. Check the units."
        )
    if dimension != ANGLE.dimension and any(each.dimension == BARE and each.magnitude for each in values):
        raise CircuitError("some values have a unit and some have none. Give each its unit.")
    return dimension


def _unit_in(written: Quantity, dimension: Dimension) -> tuple[str, float] | None:
    """The unit and its size, if `written` is a plain number with a unit of this dimension."""
    number = _NUMBER.match(written) if isinstance(written, str) else None
    if number is None or not (unit := number.string[number.end() :].strip()):
        return None
    try:
        alone = len(list(tokens(f"1 {unit}"))) == 2
        one = evaluate(f"1 {unit}", {})
    except CircuitError:
        return None
    return (unit, one.magnitude) if alone and one.dimension == dimension else None
