"""The values of a distribution for all the cells of a film."""

import zlib
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from circuitnet.arrays import Floats
from circuitnet.errors import at
from circuitnet.model.base import fault
from circuitnet.model.distributions import Distribution
from circuitnet.model.quantity import Rule
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds
from circuitnet.quantities.functions import Percentage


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
