"""Keys that may be a distribution: one random number for each sample of an ensemble, and else its mean."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, SupportsFloat

from pydantic_core import core_schema

from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Also, Kept
from circuitnet.model.base import fault, plain, validated
from circuitnet.model.distributions import Distribution
from circuitnet.model.quantity import Quantity, Rule, Written
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate
from circuitnet.quantities.functions import Percentage, Value

_MEANS = {
    "normal": "{mean}",
    "lognormal": "{mean}",
    "squared_normal": "{mean}^2 + {std}^2",
    "uniform": "({low} + {high}) / 2",
    "two_phase": "{first} * (1 - {fraction}) + {second} * {fraction}",
}
_VARIANCE = "log(1 + (({std} + 0 * {mean}) / {mean})^2)"  # the sum gives a bare std the mean's unit
_DRAWS = {
    "normal": "{mean} + {gaussian} * {std}",
    "lognormal": f"{{mean}} * exp({{gaussian}} * sqrt({_VARIANCE}) - {_VARIANCE} / 2)",
    "squared_normal": "({mean} + {gaussian} * {std})^2",
    "uniform": "{low} * (1 - {share}) + {high} * {share}",
    "two_phase": "where({share} < {fraction}, {second}, {first})",
}
_CONDITIONS = {
    "std": ("{std} >= 0", "must be zero or more."),
    "high": ("{high} >= {low}", "must not be below low."),
    "fraction": ("{fraction} <= 1", "must be from 0 to 1."),
}


class RandomQuantity(Written):
    """The text of a distribution's mean, so that it reads as any other quantity does.

    A draw is text too, so it keeps its units, and follows any parameters that the distribution uses.
    """

    stands_for: Distribution

    @classmethod
    def of(cls, distribution: Distribution, rule: Rule) -> "RandomQuantity":
        if distribution.correlation_length is not None:
            raise fault("has no meaning for a single number. Leave it out.", "correlation_length")
        mean = _filled(_MEANS[distribution.distribution], distribution)
        text = cls(rule.accept(mean))
        text.stands_for, text.rule = distribution, rule
        return text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RandomQuantity) and self.stands_for == other.stands_for

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.stands_for)

    def __repr__(self) -> str:
        return repr(self.stands_for)

    def check(self, value: Callable[[str], Value]) -> None:
        """Refuse a distribution that cannot be drawn from. `value` evaluates an expression."""
        given = self.stands_for
        for key, (condition, message) in _CONDITIONS.items():
            with at(key):
                if getattr(given, key) is not None and not value(_filled(condition, given)).magnitude:
                    raise CircuitError(message)
        if given.distribution == "lognormal" and not value(_filled("{mean} > 0", given)).magnitude:
            raise fault("must be above zero.", "mean")
        if isinstance(given.std, str) and isinstance(value(given.std), Percentage):
            raise fault(
                f"is absolute, and cannot be a percentage. Multiply by the mean: ({given.std}) * "
                f"({given.mean or 0}).",
                "std",
            )
        value(self._draw(0.0))

    def _draw(self, gaussian: float) -> str:
        share = math.erfc(-gaussian / math.sqrt(2)) / 2
        return _filled(_DRAWS[self.stands_for.distribution], self.stands_for, gaussian=gaussian, share=share)

    def drawn(self, gaussian: float) -> Quantity:
        """The value for a standard normal number: a number if the distribution has only numbers."""
        text = self._draw(gaussian)
        is_numbers = not any(isinstance(each, str) for each in _terms(self.stands_for).values())
        return self.rule.accept(float(evaluate(text, {}).magnitude) if is_numbers else text)


def _terms(given: Distribution) -> dict[str, Quantity]:
    terms = {key: getattr(given, key) or 0 for key in ("mean", "std", "low", "high", "fraction")}
    return terms | dict(zip(("first", "second"), given.values or (), strict=False))


def _filled(formula: str, given: Distribution, **more: float) -> str:
    terms = _terms(given) | more
    if formula == "{mean}":
        return str(terms["mean"])
    return formula.format(**{key: f"({each})" for key, each in terms.items()})


@dataclass(frozen=True)
class MayBeRandom:
    """Validates a quantity that obeys a `rule`, or a distribution of such quantities.

    If it may be `principal`, a list of two or three of them will do too.
    """

    rule: Rule
    principal: bool = False

    def accept(self, value: Any) -> Any:
        if type(value) in (float, int, str):
            return self.rule.accept(value)
        if isinstance(value, RandomQuantity):
            return value if value.rule == self.rule else RandomQuantity.of(value.stands_for, self.rule)
        if isinstance(value, Distribution) or (isinstance(value, Mapping) and "distribution" in value):
            return RandomQuantity.of(validated(Distribution, value), self.rule)
        if not (self.principal and (isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1)):
            return self.rule.accept(value)
        if len(value) not in (2, 3):
            raise CircuitError(f"has {len(value)} entries. Give one value, or two or three principal values.")
        values = []
        for index, each in enumerate(value):
            with at(index):
                values.append(MayBeRandom(self.rule).accept(each))
        return tuple(values)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        bounds: Any = {"any": {}, "positive": {"gt": 0}, "not negative": {"ge": 0}}[self.rule.sign]
        one = [
            core_schema.float_schema(**bounds),
            core_schema.str_schema(),
            handler.generate_schema(Distribution),
        ]
        listed = core_schema.list_schema(core_schema.union_schema([*one]), min_length=2, max_length=3)
        return core_schema.no_info_plain_validator_function(
            self.accept,
            json_schema_input_schema=core_schema.union_schema([*one, *[listed] * self.principal]),
            serialization=core_schema.plain_serializer_function_ser_schema(plain),
        )


Random = Also[Kept, SupportsFloat | Distribution | Mapping[str, Any]]
"""A key that `MayBeRandom` validates."""

RandomAngle = Annotated[Quantity, MayBeRandom(Rule(kinds.ANGLE))]
RandomResistance = Annotated[Quantity, MayBeRandom(Rule(kinds.RESISTANCE, "not negative"))]
