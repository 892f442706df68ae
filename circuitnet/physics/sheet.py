"""The resistivity tensor of a film: E = [[rho_xx, rho_xy], [-rho_xy, rho_xx]] j."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Numbers

ELEMENTARY_CHARGE = 1.602176634e-19  # coulomb


@dataclass(frozen=True)
class Sheets:
    """n films, each with one or more carriers whose conductivity tensors add.

    Attributes:
        resistance: (carriers, n), each carrier's own sheet resistance in ohms. 0 is an ideal conductor, and
            infinity an absent carrier.
        mobility: (carriers, n), in m^2/(V s); positive for electrons.
    """

    resistance: Floats
    mobility: Floats

    def __len__(self) -> int:
        return self.resistance.shape[1]

    def __getitem__(self, which: Any) -> "Sheets":
        """The films picked by an index array, a mask or a slice."""
        return Sheets(self.resistance[:, which], self.mobility[:, which])

    @staticmethod
    def join(parts: Sequence["Sheets"]) -> "Sheets":
        """All the films of `parts`, in order."""
        edges = np.cumsum([0, *map(len, parts)])
        shape = (max(len(part.resistance) for part in parts), edges[-1])
        resistance, mobility = np.full(shape, np.inf), np.zeros(shape)
        for part, start, stop in zip(parts, edges, edges[1:], strict=False):
            resistance[: len(part.resistance), start:stop] = part.resistance
            mobility[: len(part.mobility), start:stop] = part.mobility
        return Sheets(resistance, mobility)

    def resistivity(self, fields: Numbers) -> Numbers:
        """rho_xx and rho_xy in ohms, as (2, n, fields). One carrier gives rho and rho mu B."""
        resistance, beta = self.resistance[..., None], self.mobility[..., None] * fields
        if len(resistance) == 1:
            return np.stack([resistance[0] * np.ones_like(beta[0]), resistance[0] * beta[0]])
        # Conductances relative to the best carrier's keep an ideal conductor finite.
        least = resistance.min(axis=0)
        share = np.divide(least, resistance, out=np.ones_like(resistance), where=resistance > least)
        conductance = share / (1 + beta**2)
        xx, xy = conductance.sum(axis=0), (conductance * beta).sum(axis=0)
        return np.stack([xx, xy]) * (least / (xx**2 + xy**2))

    def material_slopes(self, field: float) -> Floats:
        """d(rho_xx, rho_xy) by each carrier's resistance and mobility: (2 properties, carriers, 2, n).

        As a complex number, rho = 1 / sum_c 1 / rho_c with rho_c = r_c (1 + i mu_c B).
        """
        turned = 1 + 1j * self.mobility * field
        present = np.isfinite(self.resistance)
        resistance, share = np.where(present, self.resistance, 0), np.ones_like(turned)
        if len(resistance) > 1:
            xx, xy = self.resistivity(np.array([field]))[..., 0]
            share = np.divide(xx + 1j * xy, resistance * turned, out=share, where=resistance > 0) ** 2
        slopes = np.stack([turned, 1j * field * resistance]) * share * present
        return np.stack([slopes.real, slopes.imag], axis=2)


IDEAL_CONDUCTOR = Sheets(np.zeros((1, 1)), np.zeros((1, 1)))
