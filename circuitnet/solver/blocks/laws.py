"""How the coefficients of a block's pieces, in ohms, depend on the field."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from circuitnet.arrays import COMPLEX_STEP, Floats, Numbers
from circuitnet.physics.films import Films

ZERO_AND_ONE = np.array([0.0, 1.0])  # tesla


class Law(Protocol):
    """Coefficients (shapes, pieces, fields) for an array of fields in tesla, and their derivative."""

    def values(self, fields: Floats) -> Floats: ...

    def slopes(self, fields: Floats) -> Floats: ...


@dataclass(frozen=True)
class LinearLaw:
    """constant + B per_tesla, both (shapes, pieces). Sweeps are fastest with this law."""

    constant: Floats
    per_tesla: Floats

    def values(self, fields: Floats) -> Floats:
        return self.constant[..., None] + self.per_tesla[..., None] * fields

    def slopes(self, fields: Floats) -> Floats:
        return np.broadcast_to(self.per_tesla[..., None], (*self.per_tesla.shape, len(fields)))


@dataclass(frozen=True)
class AnalyticLaw:
    """A formula that also takes complex fields, so that f'(B) = Im f(B + ih) / h, exact to rounding."""

    formula: Callable[[Numbers], Numbers]

    def values(self, fields: Floats) -> Floats:
        return self.formula(fields)

    def slopes(self, fields: Floats) -> Floats:
        return self.formula(fields + 1j * COMPLEX_STEP).imag / COMPLEX_STEP


@dataclass(frozen=True)
class CostlyLaw(AnalyticLaw):
    """It keeps its latest result, since a solve asks for that several times."""

    _latest: list[tuple[bytes, Floats, Floats]] = field(default_factory=list)

    def _both(self, fields: Floats) -> tuple[bytes, Floats, Floats]:
        known = [each for each in self._latest if each[0] == fields.tobytes()]
        if not known:
            result = self.formula(fields + 1j * COMPLEX_STEP)
            self._latest[:] = known = [(fields.tobytes(), result.real.copy(), result.imag / COMPLEX_STEP)]
        return known[0]

    def values(self, fields: Floats) -> Floats:
        return self._both(fields)[1]

    def slopes(self, fields: Floats) -> Floats:
        return self._both(fields)[2]


def constant_law(resistances: Floats) -> Law:
    """One shape, whose coefficient does not depend on the field."""
    return LinearLaw(resistances[None], np.zeros((1, len(resistances))))


def linear_law(values: Floats) -> Law:
    """The straight line through the `values` (shapes, pieces, 2) at the fields `ZERO_AND_ONE`."""
    return LinearLaw(values[..., 0].copy(), values[..., 1] - values[..., 0])


def film_law(films: Films) -> Law:
    """rho_xx(B) and rho_xy(B), the coefficients of a film's S and A."""
    if films.material.is_linear:
        return linear_law(films.resistivity(ZERO_AND_ONE))
    return AnalyticLaw(films.resistivity)
