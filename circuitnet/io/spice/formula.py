"""Z over a range of fields as one short, smooth formula, for a circuit simulator.

    Z(B) = Z(B0) + sum_k u ((B - a_k) C_k + w_k D_k) / ((B - a_k)^2 + b_k^2) + sum_n (u / reach)^n P_n

Here u = B - B0, and B0 is the field of the range that is nearest to zero. The poles lie at the complex fields
a_k +- i b_k, and w_k is their distance from the range. Every term vanishes at B0, so a small signal there is
as exact as the solver gave it.
"""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats, Numbers

DIGITS = 11
"""The digits of a number that survive in an ngspice expression. The formula is checked as rounded to them."""


@dataclass(frozen=True)
class FieldSpan:
    """The fields from `low` to `high`, in tesla."""

    low: float
    high: float

    @property
    def reach(self) -> float:
        return max(-self.low, self.high)

    @property
    def origin(self) -> float:
        """B0."""
        return min(max(0.0, self.low), self.high)

    def distance(self, poles: Numbers) -> Floats:
        return abs(poles - np.clip(poles.real, self.low, self.high))


class FieldTerms:
    """The functions of the field that the formula adds up: two for each pole, then the powers to `degree`."""

    def __init__(self, span: FieldSpan, poles: Numbers, degree: int = 1) -> None:
        self.span, self.degree = span, degree
        self._a, self._b = rounded(poles.real), rounded(poles.imag)
        self._w = rounded(span.distance(poles))
        self.poles = self._a + 1j * self._b

    def __call__(self, fields: Floats) -> Floats:
        """Their values, as (fields, terms)."""
        u, apart = fields[:, None] - self.span.origin, fields[:, None] - self._a
        share = u / (apart**2 + self._b**2)
        powers = (u / self.span.reach) ** np.arange(1, self.degree + 1)
        return np.hstack([share * apart, share * self._w, powers])

    def expressions(self, field: str) -> list[str]:
        """The same in ngspice's syntax, given an expression for the field."""

        def less(value: float) -> str:
            return f"({field}{-value:+.{DIGITS}g})" if value else field

        u, first, second = less(self.span.origin), [], []
        for a, b, w in zip(self._a, self._b, self._w, strict=True):
            # ngspice adds 1e-32 to a divisor, so this one is scaled to be at least 1.
            x, height = f"({less(a)}/{written(w)})", f"({written(b)}/{written(w)})"
            share = f"({u}/{written(w)}) /({x}*{x} +{height}*{height})"
            first.append(f"{x} *{share}")
            second.append(share)
        ratio = f"({u}/{written(self.span.reach)})"
        # Products, because ngspice's power drops the sign of its base.
        return [*first, *second, *(" *".join([ratio] * n) for n in range(1, self.degree + 1))]


@dataclass(frozen=True)
class FieldModel:
    """The formula.

    Attributes:
        constant: Z(B0), in ohms.
        coefficients: in ohms, one matrix for each of the `terms`.
        accuracy: a bound on each entry's error, over the largest entry of Z at that field.
    """

    terms: FieldTerms
    constant: Floats
    coefficients: Floats
    accuracy: float = 0.0

    def __call__(self, fields: Floats) -> Floats:
        """Z, as (fields, rows, columns)."""
        return self.constant + np.tensordot(self.terms(fields), self.coefficients, 1)


def written(value: float) -> str:
    return f"{value:.{DIGITS}g}"


def rounded(values: Floats) -> Floats:
    return np.array([float(written(value)) for value in values.flat]).reshape(values.shape)
