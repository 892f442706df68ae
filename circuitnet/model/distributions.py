"""Random values for the cells of a film."""

import zlib
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtr

from circuitnet.arrays import Floats
from circuitnet.errors import at
from circuitnet.model.accepted import Listed, Scalar, default
from circuitnet.model.base import Model, fault
from circuitnet.model.quantity import FreeQuantity, Quantity, Rule
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds
from circuitnet.quantities.functions import Percentage

_KEYS = {
    "normal": ("mean", "std"),
    "squared_normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
    "uniform": ("low", "high"),
    "two_phase": ("values", "fraction"),
}


class Distribution(Model):
    """Random values for one property of the cells.

    The values are in the unit of that property, which for bare numbers is SI. The element's `seed` fixes
    them.

    Attributes:
        distribution: `normal`, `lognormal` or `squared_normal`, which take `mean` and `std`; `uniform`, which
            takes `low` and `high`; or `two_phase`, which takes `values` and `fraction`.
        mean: The mean of the values. For `squared_normal` it is that of the Gaussian that is squared, as a
            bare number. Default: 0, but `lognormal` needs one.
        std: The standard deviation of the values, which is absolute and not a percentage. For
            `squared_normal` it is that of the Gaussian that is squared, as a bare number.
        low: The lowest value of a `uniform` distribution, in the unit of the property.
        high: The highest value of a `uniform` distribution, in the unit of the property.
        values: The two values of a `two_phase` distribution, in the unit of the property.
        fraction: The probability, from 0 to 1, that a cell of a `two_phase` film has the second value.
        correlation_length: The length L in the covariance exp(-r^2 / L^2) of the Gaussian field that the
            values are made from. It counts cells in a lattice, and is in the plate's unit in a plate.
            Default: 0, for independent values.

    Example:
        >>> import circuitnet as cn
        >>> mobility = cn.Distribution(distribution="normal", mean="1 m^2/V/s", std=0.2, correlation_length=3)
        >>> cn.Cells(mobility=mobility).mobility.std
        0.2
    """

    distribution: Literal["normal", "squared_normal", "lognormal", "uniform", "two_phase"]
    mean: Scalar[FreeQuantity | None] = default(None)
    std: Scalar[FreeQuantity | None] = default(None)
    low: Scalar[FreeQuantity | None] = default(None)
    high: Scalar[FreeQuantity | None] = default(None)
    values: Listed[tuple[FreeQuantity, FreeQuantity] | None] = default(None)
    fraction: Scalar[Annotated[Quantity, Rule(kinds.NUMBER, "not negative")] | None] = default(None)
    correlation_length: Scalar[Annotated[Quantity, Rule(None, "not negative")] | None] = default(None)

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        wanted = _KEYS[self.distribution]
        takes = f"a {self.distribution} distribution takes {wanted[0]} and {wanted[1]}"
        for key in ("mean", "std", "low", "high", "values", "fraction"):
            if getattr(self, key) is not None and key not in wanted:
                raise fault(f"{takes}, not {key}.", key)
        for key in wanted:
            if getattr(self, key) is None and (key != "mean" or self.distribution == "lognormal"):
                raise fault(f"{takes}. Add {key}.")
        return self


def random_stream(key: str, *seed: int) -> np.random.Generator:
    """Each property has its own random stream, so that adding one leaves the others as they were."""
    return np.random.default_rng([zlib.crc32(key.encode()), *seed])


def correlation_length(given: Distribution, kind: kinds.Kind, scope: Scope, unit: float = 1.0) -> float:
    """The correlation length, or 0 for none: a number of cells, or a length in units of `unit` metres."""
    with at("correlation_length"):
        return scope.number(given.correlation_length or 0, length_unit=unit, rule=Rule(kind))


def from_gaussian(given: Distribution, gaussian: Floats, rule: Rule, scope: Scope) -> Floats:
    """Values in SI of the property that has this `rule`, from standard normal ones.

    Every distribution is a function of one Gaussian field, which is how it gets its correlation.
    """
    finite = Rule(kinds.NUMBER if given.distribution == "squared_normal" else rule.kind)

    def number(key: str, rule: Rule = finite) -> float:
        with at(key):
            return scope.number(getattr(given, key) or 0, rule=rule)

    if given.values is not None:
        fraction = number("fraction", Rule(kinds.NUMBER))
        if fraction > 1:
            raise fault(f"must be from 0 to 1; got {fraction:g}.", "fraction")
        with at("values"):
            first, second = (scope.number(value, rule=rule) for value in given.values)
        return np.where(ndtr(gaussian) < fraction, float(second), float(first))
    if given.distribution == "uniform":
        low, high = number("low"), number("high")
        if high < low:
            raise fault(f"must not be below low; got {high:g} and {low:g}.", "high")
        return low + (high - low) * ndtr(gaussian)
    std = number("std", replace(finite, sign="not negative"))
    if isinstance(given.std, str) and isinstance(scope.value(given.std), Percentage):
        share = f"{std:g} * {abs(number('mean')):g}"
        raise fault(f"is absolute, and cannot be a percentage. Multiply by the mean: {share}.", "std")
    if given.distribution == "lognormal":
        mean = number("mean", replace(finite, sign="positive"))
        variance = np.log1p((std / mean) ** 2)
        return mean * np.exp(np.sqrt(variance) * gaussian - variance / 2)
    values = number("mean") + std * gaussian
    return values**2 if given.distribution == "squared_normal" else values
