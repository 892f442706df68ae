"""Panels: short curves z(t), for t from -1 to 1, held as polynomials with complex coefficients.

A polynomial also has values at complex t. That gives each point near a panel a parameter of its own, which is
what makes integrals at such points exact.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from circuitnet.arrays import Bools, Floats, Numbers

DEGREE = 15
"""It holds a third of a circle to 1e-14."""

SAMPLES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
"""The values of t at which `Panels.through` takes a curve."""

NEAR = 2.5
"""Within this `remoteness`, Gauss's rule converges too slowly."""

_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(SAMPLES, DEGREE)).T
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly(row), (0, DEGREE - k)) for k, row in enumerate(np.eye(16))])
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Panels:
    """Panel p is z(t) = start[p] + sum_k shape[p, k] t^k.

    Points are held as offsets from `start`, so that the smallest panels keep their digits.
    """

    start: Numbers
    end: Numbers
    shape: Numbers

    @staticmethod
    def through(points: Numbers) -> "Panels":
        """The panels through (panels, `SAMPLES`) points."""
        series = (points - points[:, :1]) @ _TO_CHEBYSHEV
        series[abs(series) < _ROUNDING] = 0
        return Panels(points[:, 0], points[:, -1], series @ _TO_POWERS).between(points[:, 0], points[:, -1])

    def between(self, start: Numbers, end: Numbers) -> "Panels":
        """The same bends between other ends."""
        shape = self.shape.copy()
        shape[:, 0] = (end - start) / 2 - shape[:, 2::2].sum(axis=1)
        shape[:, 1] = (end - start) / 2 - shape[:, 3::2].sum(axis=1)
        return Panels(start, end, shape)

    def flipped(self, which: Bools) -> "Panels":
        """The panels, with those picked by a mask running backward."""
        shape = np.where(which[:, None], self.shape * (-1) ** np.arange(DEGREE + 1), self.shape)
        start, end = np.where(which, self.end, self.start), np.where(which, self.start, self.end)
        return Panels(start, end, shape).between(start, end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Any) -> "Panels":
        return Panels(self.start[which], self.end[which], self.shape[which])

    @cached_property
    def curved(self) -> Bools:
        return np.asarray(self.shape[:, 2:].any(axis=1))

    @property
    def _is_arc(self) -> Bools:
        """Whether z(t) is a constant plus a multiple of exp(bend t), as on a line or a circle."""
        k = np.arange(2, 6)
        ratios = self.shape[:, 2:3] / self.shape[:, 1:2] * 2 / (k + 1)
        return np.asarray(
            abs(self.shape[:, k + 1] - ratios * self.shape[:, k]).max(axis=1) < 1e-11 * abs(self.shape[:, 1])
        )

    @property
    def middle(self) -> Numbers:
        """z(0)."""
        return self.start + self.shape[:, 0]

    def offsets(self, t: Floats) -> Numbers:
        """z(t) - start, as (panels, t)."""
        return self.shape @ powers(t, DEGREE + 1).T

    def velocities(self, t: Floats) -> Numbers:
        """dz/dt, as (panels, t)."""
        return (self.shape[:, 1:] * np.arange(1, DEGREE + 1)) @ powers(t, DEGREE).T

    def offset_of_each(self, t: Numbers) -> tuple[Numbers, Numbers]:
        """z - start and dz/dt of each panel, at its own value of t."""
        terms = powers(t, DEGREE + 1)
        slopes = self.shape[:, 1:] * np.arange(1, DEGREE + 1)
        return np.einsum("pk,pk->p", self.shape, terms), np.einsum("pk,pk->p", slopes, terms[:, :-1])

    def parameters(self, offsets: Numbers) -> Numbers:
        """The complex t at which each panel reaches its (panels, points) offsets.

        Its imaginary part is positive on the left. Beyond `NEAR`, it says only that the point is remote.
        """
        t = (offsets - self.shape[:, :1]) / self.shape[:, 1:2]
        if not len(curved := np.flatnonzero(self.curved)):
            return t
        # The first guess is exact for an arc.
        bend = 2 * self.shape[curved, 2:3] / self.shape[curved, 1:2]
        product = bend * t[curved]
        t[curved] *= np.where(abs(product) < 1e-5, 1 - product / 2, log(1 + product) / (product + 1e-300))
        panel, point = np.nonzero((remoteness(t) < 1.3 * NEAR) & ~self._is_arc[:, None])
        for _ in range(12 if len(panel) else 0):
            value, slope = self[panel].offset_of_each(t[panel, point])
            step = (value - offsets[panel, point]) / slope
            t[panel, point] -= step
            going = (abs(step) > 1e-8) & (abs(t[panel, point]) < NEAR)
            panel, point = panel[going], point[going]
            if not len(panel):
                break
        t[panel, point] = 2 * NEAR  # where Newton's method has not settled
        return t


def remoteness(t: Numbers) -> Floats:
    """The sum of the half axes of the ellipse through t whose foci are -1 and 1.

    Polynomials on a panel approach a function that is singular at t by this factor with each degree.
    """
    half_axis = (abs(t - 1) + abs(t + 1)) / 2
    return half_axis + np.sqrt(abs(half_axis * half_axis - 1))


def powers(t: Numbers, count: int) -> Numbers:
    """t^k for k from 0, as (t, count)."""
    return np.vander(t, count, increasing=True)


def log(z: Numbers) -> Numbers:
    """Several times quicker than NumPy's complex logarithm, and finite at 0."""
    x, y, result = z.real, z.imag, np.empty(z.shape, complex)
    np.multiply(np.log(x * x + y * y + 1e-300), 0.5, out=result.real)
    np.arctan2(y, x, out=result.imag)
    return result
