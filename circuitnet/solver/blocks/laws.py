"""How the coefficients of a block's pieces, in ohms, depend on the field."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from circuitnet.arrays import Floats, Numbers
from circuitnet.physics.films import Films

COMPLEX_STEP = 1e-40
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


class CostlyLaw:
    """An `AnalyticLaw` that keeps its latest result, since a solve asks for it several times."""

    def __init__(self, formula: Callable[[Numbers], Numbers]) -> None:
        self._formula = formula
        self._latest: tuple[bytes, Floats, Floats] = b"", ZERO_AND_ONE, ZERO_AND_ONE

    def _both(self, fields: Floats) -> tuple[bytes, Floats, Floats]:
        if (latest := self._latest)[0] != fields.tobytes():
            result = self._formula(fields + 1j * COMPLEX_STEP)
            self._latest = latest = fields.tobytes(), result.real.copy(), result.imag / COMPLEX_STEP
        return latest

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
