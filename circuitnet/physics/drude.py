"""Drude's law: each carrier has rho_xx = r and rho_xy = r mu B, and the carriers' conductivities add."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Numbers

ELEMENTARY_CHARGE = 1.602176634e-19  # coulomb


@dataclass(frozen=True, slots=True)
class Drude:
    """The `MaterialLaw` of n films that each have one or more carriers.

    Attributes:
        carriers: (2, carriers, n). First each carrier's own sheet resistance in ohms, where 0 is an ideal
            conductor; then its mobility in m^2/(V s), which is positive for electrons.
    """

    carriers: Floats

    @property
    def is_linear(self) -> bool:
        return self.carriers.shape[1] == 1

    def __getitem__(self, which: Any) -> "Drude":
        return Drude(self.carriers[..., which])

    def resistivity(self, field: Numbers) -> Numbers:
        resistance, mobility = self.carriers[..., None]
        beta = mobility * field
        if self.is_linear:
            return np.stack([resistance[0] * np.ones_like(beta[0]), resistance[0] * beta[0]])
        # Conductances relative to the best carrier's keep an ideal conductor finite.
        least = resistance.min(axis=0)
        share = np.divide(least, resistance, out=np.ones_like(resistance), where=resistance > least)
        conductance = share / (1 + beta**2)
        xx, xy = conductance.sum(axis=0), (conductance * beta).sum(axis=0)
        return np.stack([xx, xy]) * (least / (xx**2 + xy**2))

    def carrier_slopes(self, field: Floats) -> Floats:
        """As a complex number, rho = 1 / sum_c 1 / rho_c with rho_c = r_c (1 + i mu_c B)."""
        turned, present = 1 + 1j * self.carriers[1] * field, np.isfinite(self.carriers[0])
        resistance, share = np.where(present, self.carriers[0], 0), np.ones_like(turned)
        if not self.is_linear:
            xx, xy = self.resistivity(field[:, None])[..., 0]
            share = np.divide(xx + 1j * xy, resistance * turned, out=share, where=resistance > 0) ** 2
        slopes = np.stack([turned, 1j * field * resistance]) * share * present
        return np.stack([slopes.real, slopes.imag], axis=2)
