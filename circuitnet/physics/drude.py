"""Drude's law: each carrier has rho_xx = r and rho_xy = r mu B, and the carriers' conductivities add."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import COMPLEX_STEP, Floats, Numbers
from circuitnet.physics.anisotropy import unit_tensor

ELEMENTARY_CHARGE = 1.602176634e-19  # coulomb

PLAIN = np.array([1.0, 0.0, 0.0])[:, None, None]
"""The `traits` of an isotropic carrier whose Hall factor is 1."""

_SAME_STRETCH = 1e-14


@dataclass(frozen=True, slots=True)
class Drude:
    """The `MaterialLaw` of n films that each have one or more carriers.

    Attributes:
        carriers: (2, carriers, n). First each carrier's own sheet resistance in ohms, where 0 is an ideal
            conductor; then its mobility in m^2/(V s), which is positive for electrons. For an anisotropic
            carrier, each is the geometric mean of the two principal values.
        traits: (3, carriers, n), each carrier's Hall factor, and the real and imaginary part of its stretch.
            None if all are `PLAIN`.
    """

    carriers: Floats
    traits: Floats | None = None

    @property
    def is_linear(self) -> bool:
        return self.carriers.shape[1] == 1

    @property
    def is_smooth(self) -> bool:
        return True

    @property
    def stretch(self) -> Numbers:
        if self.traits is None:
            return np.zeros(self.carriers.shape[2], complex)
        each, present = self._stretches, np.isfinite(self.carriers[0].real)
        first = np.take_along_axis(each, present.argmax(axis=0)[None], 0)[0]
        return np.where((present & (abs(each - first) > _SAME_STRETCH)).any(axis=0), np.nan, first)

    @property
    def _stretches(self) -> Numbers:
        return np.zeros((1, 1), complex) if self.traits is None else self.traits[1] + 1j * self.traits[2]

    @property
    def _hall_factors(self) -> Floats | float:
        return 1.0 if self.traits is None else self.traits[0]

    @property
    def _turns(self) -> bool:
        """Whether the carriers of a film differ in their anisotropy."""
        return self.traits is not None and not self.is_linear and bool(np.isnan(self.stretch).any())

    def __getitem__(self, which: Any) -> "Drude":
        return Drude(self.carriers[..., which], None if self.traits is None else self.traits[..., which])

    def nearest_known(self, field: Floats) -> Floats:
        return field

    def resistivity(self, field: Numbers) -> Numbers:
        if self._turns:
            mean, hall, a, b = self.tensor(field)
            return np.stack([np.sqrt(mean**2 - a**2 - b**2), hall])
        beta = (self.carriers[1] * self._hall_factors)[..., None] * field
        if self.is_linear:
            resistance = self.carriers[0, 0, :, None]
            return np.stack([resistance * np.ones_like(beta[0]), resistance * beta[0]])
        conductance, least = self._conductances(beta)
        xx, xy = conductance.sum(axis=0), (conductance * beta).sum(axis=0)
        return np.stack([xx, xy]) * (least / (xx**2 + xy**2))

    def _conductances(self, beta: Numbers) -> tuple[Numbers, Floats]:
        """Each carrier's sigma_xx times the least resistance, which keeps an ideal conductor finite."""
        resistance = self.carriers[0, ..., None]
        least = resistance.real.min(axis=0)
        is_open = np.isinf(resistance.real)
        share = np.divide(
            least, resistance, out=np.ones_like(resistance), where=(resistance.real > 0) & ~is_open
        )
        return share * ~(is_open & np.isfinite(least)) / (1 + beta**2), least

    def tensor(self, field: Numbers) -> Numbers:
        beta = (self.carriers[1] * self._hall_factors)[..., None] * field
        conductance, least = self._conductances(beta)
        mean, a, b = (conductance * unit_tensor(self._stretches)[..., None]).sum(axis=1)
        hall = (conductance * beta).sum(axis=0)
        return np.stack([mean, hall, a, b]) * (least / (mean**2 - a**2 - b**2 + hall**2))

    def carrier_slopes(self, field: Floats) -> Floats:
        """As a complex number, rho = 1 / sum_c 1 / rho_c with rho_c = r_c (1 + i mu_c B)."""
        if self._turns:
            return self._stepped("resistivity", field)
        felt = self._hall_factors * field
        turned, present = 1 + 1j * self.carriers[1] * felt, np.isfinite(self.carriers[0])
        resistance, share = np.where(present, self.carriers[0], 0), np.ones_like(turned)
        if not self.is_linear:
            xx, xy = self.resistivity(field[:, None])[..., 0]
            share = np.divide(xx + 1j * xy, resistance * turned, out=share, where=resistance > 0) ** 2
        slopes = np.stack([turned, 1j * felt * resistance]) * share * present
        return np.stack([slopes.real, slopes.imag], axis=2)

    def tensor_slopes(self, field: Floats) -> Floats:
        return self._stepped("tensor", field)

    def _stepped(self, method: str, field: Floats) -> Floats:
        """The derivatives of a method by each entry of `carriers`, from complex steps."""
        slopes = []
        for entry in np.ndindex(self.carriers.shape[:2]):
            carriers = self.carriers.astype(complex)
            carriers[entry].imag = COMPLEX_STEP
            slopes.append(getattr(Drude(carriers, self.traits), method)(field[:, None])[..., 0].imag)
        return np.reshape(slopes, (*self.carriers.shape[:2], *slopes[0].shape)) / COMPLEX_STEP
