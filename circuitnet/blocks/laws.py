"""How the coefficients of a block's pieces, in ohms, depend on the field."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from circuitnet.arrays import Floats, Numbers
from circuitnet.physics.sheet import Sheets

COMPLEX_STEP = 1e-40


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


def constant_law(resistances: Floats) -> Law:
    """One shape, whose coefficient does not depend on the field."""
    return LinearLaw(resistances[None], np.zeros((1, len(resistances))))


def sheet_law(sheets: Sheets) -> Law:
    """rho_xx(B) and rho_xy(B), the coefficients of a film's S and A."""
    if len(sheets.resistance) > 1:
        return AnalyticLaw(sheets.resistivity)
    resistance, mobility = sheets.resistance[0], sheets.mobility[0]
    zero = np.zeros_like(resistance)
    return LinearLaw(np.stack([resistance, zero]), np.stack([zero, resistance * mobility]))
