"""Fields that take a number, a number with a unit, or arithmetic on parameters, and keep it as written."""

import math
import numbers
import reprlib
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic_core import core_schema

from circuitnet.errors import CircuitError
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate, in_si, names_in
from circuitnet.quantities.units import quantity_text


@dataclass(frozen=True)
class Rule:
    """What a quantity must be. As the metadata of `Annotated`, it validates a pydantic field.

    Attributes:
        kind: its dimension; None leaves that to the code that uses the value.
        sign: the values that make sense.
        whole: it is a count.
        infinite: infinity is allowed.
        variables: the names that an expression may use besides the parameters, such as `x` and `y`.
    """

    kind: kinds.Kind | None
    sign: Literal["any", "positive", "not negative"] = "any"
    whole: bool = False
    infinite: bool = False
    variables: tuple[str, ...] = ()

    def accept(self, value: Any) -> Any:
        """A checked number, or `Written` text."""
        if type(value) in (float, int):
            self.check(value)
            return value
        unit = getattr(value, "si_unit", "")  # of a parameter that a study returned
        if unit and isinstance(value, float):
            value = f"{float(value)!r} {unit}"
        if hasattr(value, "units") and hasattr(value, "magnitude"):
            value = quantity_text(value)
        if isinstance(value, str):
            if value == "inf":  # JSON's only way to say it
                return self.accept(math.inf)
            if not names_in(value):
                constant = evaluate(value, {})
                self.check(in_si(constant, self.kind, text=value) if self.kind else constant.magnitude)
            text = Written(value)
            text.rule = self
            return text
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return self.accept(int(value) if isinstance(value, numbers.Integral) else float(value))
        given = "nothing" if value is None else reprlib.repr(value)
        raise CircuitError(f"must be a number, a number with a unit, or an expression; got {given}.")

    def check(self, number: float) -> float:
        """Refuse a number that breaks the rule."""
        if not abs(number) < 1e150 and not (self.infinite and number == math.inf):
            raise CircuitError(f"must be finite, and below 1e150 in size; got {reprlib.repr(number)}.")
        if (number <= 0 and self.sign == "positive") or (number < 0 and self.sign == "not negative"):
            wanted = "above zero" if self.sign == "positive" else "zero or more"
            raise CircuitError(f"must be {wanted}; got {number:g}.")
        if self.whole and abs(number - round(number)) > 1e-9:
            raise CircuitError(f"must be a whole number; got {number:g}.")
        return round(number) if self.whole else number

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.accept)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        bounds = {"any": {}, "positive": {"exclusiveMinimum": 0}, "not negative": {"minimum": 0}}
        return {"type": ["integer" if self.whole else "number", "string"], **bounds[self.sign]}


class Written(str):
    """A quantity as text, with the rule that its value must obey."""

    rule: Rule


Quantity = float | str

AnyQuantity = Annotated[Quantity | Any, Rule(None, infinite=True)]
"""The type of a key of your own element that takes a number, a number with a unit, or an expression.

It is kept as written, and `Scope.number` gives its value in SI. `Any` lets checkers accept the NumPy and pint
numbers that it converts.
"""

FreeQuantity = Annotated[Quantity, Rule(None, infinite=True)]
"""A quantity whose dimension is checked where it is used."""

Count = Annotated[int | str, Rule(kinds.NUMBER, "positive", whole=True)]
Seed = Annotated[int | str, Rule(kinds.NUMBER, "not negative", whole=True)]
Angle = Annotated[Quantity, Rule(kinds.ANGLE)]
PositiveAngle = Annotated[Quantity, Rule(kinds.ANGLE, "positive")]
Length = Annotated[Quantity, Rule(kinds.LENGTH)]
PositiveLength = Annotated[Quantity, Rule(kinds.LENGTH, "positive")]
Resistance = Annotated[Quantity, Rule(kinds.RESISTANCE, "not negative")]
SignedResistance = Annotated[Quantity, Rule(kinds.RESISTANCE)]
Mobility = Annotated[Quantity, Rule(kinds.MOBILITY)]
Voltage = Annotated[Quantity, Rule(kinds.VOLTAGE)]
Current = Annotated[Quantity, Rule(kinds.CURRENT)]
Tesla = Annotated[Quantity, Rule(kinds.FIELD)]
