"""What is measured, and at which fields."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import WrapValidator, model_validator

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, at, warn
from circuitnet.model.accepted import Also, Scalar, Several, default
from circuitnet.model.base import Model, Text, fault, validated
from circuitnet.model.quantity import Count, Quantity, Rule, Tesla
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import names_in
from circuitnet.quantities.units import pint_magnitude

_TESLA = Rule(kinds.FIELD)


class Measurement(Model):
    """A resistance (V_plus - V_minus) / I to measure, while all other terminals float.

    Attributes:
        current: The terminal where the current I enters, and the one where it leaves. Each is
            `element.terminal`, or the name of an electrode.
        voltage: The terminals of V_plus and V_minus. Default: those of `current`.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.Network(elements={"r": cn.Resistor(resistance=50)})
        >>> network.measurements["reversed"] = cn.Measurement(current=["r.a", "r.b"], voltage=["r.b", "r.a"])
        >>> cn.sweep(network, [0])["reversed"].resistance.round(6)
        array([-50.])
    """

    current: Also[tuple[Text, Text], Several]
    voltage: Also[tuple[Text, Text] | None, Several] = default(None)

    @model_validator(mode="after")
    def _two_terminals(self) -> Self:
        for key, pair in (("current", self.current), ("voltage", self.voltage)):
            if pair and pair[0] == pair[1]:
                raise fault(f"names '{pair[0]}' twice. Give two different terminals.", key)
        return self


class FieldRange(Model):
    """Evenly spaced magnetic fields.

    Attributes:
        start: The first field, in tesla.
        stop: The last field, in tesla.
        points: The number of fields, with both ends.
        spacing: `linear`, or `log` for equal ratios between fields of one sign. Default: `linear`.
    """

    start: Scalar[Tesla]
    stop: Scalar[Tesla]
    points: Scalar[Count]
    spacing: Literal["linear", "log"] = "linear"


def as_field(value: Any) -> Any:
    """One field, a tuple of fields or a `FieldRange`, as written."""
    if isinstance(value, Mapping | FieldRange):
        return validated(FieldRange, value)
    if isinstance(value, str) and ":" in value:
        raise CircuitError("a range is a mapping here. Write it as {start: 0, stop: 5, points: 101}.")
    if hasattr(value, "units") and np.ndim(value.magnitude):
        value = pint_magnitude(value, kinds.FIELD)
    if not isinstance(value, list | tuple | range) and not getattr(value, "ndim", 0):
        return _TESLA.accept(value)
    _require_few(len(value))
    if not len(value):
        raise CircuitError("the list of fields is empty. Give at least one.")
    fields = []
    for index, entry in enumerate(value.tolist() if hasattr(value, "tolist") else value):
        try:
            fields.append(_TESLA.accept(entry))
        except CircuitError as error:
            raise error.under(index) from None
    return tuple(fields)


FieldLike = Annotated[Tesla | tuple[Tesla, ...] | FieldRange, WrapValidator(lambda value, _: as_field(value))]


def field_values(field: Any, scope: Scope) -> Floats:
    """The fields in tesla, from anything that `as_field` takes."""
    field = as_field(field)
    if not isinstance(field, FieldRange):
        listed = field if isinstance(field, tuple) else (field,)
        values = np.array([scope.number(each) for each in listed], float)
        _warn_of_one_unit(listed, scope)
        return values
    scope.check(field)
    _warn_of_one_unit((field.start, field.stop), scope)
    start, stop = scope.number(field.start), scope.number(field.stop)
    points = round(scope.number(field.points))
    with at("points"):
        _require_few(points)
    if field.spacing == "linear":
        return np.linspace(start, stop, points)
    if np.sign(start) * np.sign(stop) <= 0:
        raise fault(
            "a log scale cannot reach or cross zero. Start from a small field, such as 1 mT.", "spacing"
        )
    return np.geomspace(start, stop, points)


def _warn_of_one_unit(fields: Sequence[Quantity], scope: Scope) -> None:
    """On paper, the unit in `-500 to 500 mT` belongs to both numbers. Here it does not."""

    def is_bare(field: Quantity) -> bool:
        return not isinstance(field, str) or (
            not names_in(field) and scope.value(field).dimension == kinds.BARE
        )

    *others, last = fields
    if others and not is_bare(last) and not names_in(str(last)) and all(map(is_bare, others)):
        largest = max(map(scope.number, others), key=abs)
        if abs(largest) > 5 * abs(scope.number(last)) > 0:
            warn(f"field: only '{last}' has a unit, so {largest:g} is in tesla. Give each field its unit.")


def _require_few(points: int) -> None:
    limits.require(points, limits.FIELD_POINTS, "field points", "Use fewer.")
