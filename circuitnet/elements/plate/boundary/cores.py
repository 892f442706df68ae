"""Cores: the film close around a corner, solved exactly in the radius.

Wedges of film meet at a vertex. With t = ln r, the current density there is r j = (-y, x) in the radial and
the angular direction, where x and y are the derivatives of the stream function by t and by the angle. Only
the angle is discretised, on the panels of the core's rim, and Ohm's law becomes

    M dx/dt = D^T K y - C x,    dy/dt = D x.

D differentiates by the angle. M and K weigh x and y with rho_xx, and C holds the step of rho_xy across each
ray. All are symmetric, so the modes r^lambda have real exponents. Those with lambda > 0 have finite heat. A
core that touches no metal has one more mode, with lambda = 0: a current that leaves through the vertex.

Scaling t and the angle alike changes nothing, so angles are shares of the whole fan of wedges here.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from circuitnet.arrays import Floats, Ints, Numbers

WALL, METAL, CLOSED = range(3)
"""What a fan ends on. A `CLOSED` fan goes all around its vertex."""

_OWN_RESISTANCE = 3.0
"""The e-foldings of the radius that a current through the vertex passes. A true point has infinitely many,
but only the potential of that point depends on the number, and no study reports it while it carries current.
"""


class Modes(NamedTuple):
    """The modes of some cores, each array with a first axis over the cores.

    Attributes:
        exponents: (cores, modes), lambda times the angle of the whole fan.
        around, inward: x as (cores, functions, modes), and y as (cores, currents, modes).
        potentials: (cores, currents, modes), the weighted means on the rim, against the vertex.
    """

    exponents: Floats
    around: Numbers
    inward: Numbers
    potentials: Numbers


@dataclass(frozen=True)
class Fan:
    """A kind of core, whatever its angles and its materials.

    Attributes:
        panels: the number of panels on the rim of each wedge, counter-clockwise.
        ends: what lies before the first wedge, and after the last.
        count: the number of polynomials on each panel.
    """

    panels: tuple[int, ...]
    ends: tuple[int, int]
    count: int

    @cached_property
    def wedge(self) -> Ints:
        """The wedge of each panel."""
        return np.repeat(np.arange(len(self.panels)), self.panels)

    @cached_property
    def functions(self) -> Floats:
        """The continuous functions that x is made of, as Legendre series (panels, count + 1, functions).

        There is one for each node that is not on a wall, and then those that vanish at all nodes.
        """
        size, count = len(self.wedge), self.count
        series, panel = np.zeros((size, count + 1, size * count + 1)), np.arange(size)
        series[panel, :2, panel], series[panel, :2, panel + 1] = (0.5, -0.5), (0.5, 0.5)
        for j in range(1, count):
            own = size + j + panel * (count - 1)
            series[panel, j - 1, own], series[panel, j + 1, own] = -1 / (4 * j + 2), 1 / (4 * j + 2)
        if self.ends[1] == CLOSED:
            series[..., 0] += series[..., size]
        dropped = [0] * (self.ends[0] == WALL) + [size] * (self.ends[1] != METAL)
        return np.delete(series, dropped, axis=2)

    @cached_property
    def _matrices(self) -> tuple[Numbers, ...]:
        """D; the inverse of D^T; and for each panel the means of x x and of P_j x, and the step of x x."""
        series, count = self.functions, self.count
        D = (2 * legendre.legder(series, axis=1)).reshape(-1, series.shape[2])
        means = series / (2 * np.arange(count + 1) + 1)[:, None]
        first, last = ((side ** np.arange(count + 1) @ series).round(12) for side in (-1.0, 1.0))
        steps = last[:, :, None] * last[:, None] - first[:, :, None] * first[:, None]
        return D, np.linalg.pinv(D.T), series.mT @ means, means[:, :count], steps

    def impedance(self, shares: Floats, resistivity: Numbers) -> Numbers:
        """Z as (cores, currents, currents), from the currents that enter the rim to its potentials.

        Args:
            shares: (cores, wedges), the angle of each wedge over that of the fan.
            resistivity: (2, cores, wedges), rho_xx and rho_xy. It may hold a complex step.
        """
        modes = self.modes(shares, resistivity)
        return np.linalg.solve(modes.inward.mT, modes.potentials.mT).mT

    def modes(self, shares: Floats, resistivity: Numbers) -> Modes:
        """The modes with finite heat, and then that of a current through the vertex."""
        D, _, squares, _, steps = self._matrices
        angle, (xx, xy) = (shares / self.panels)[:, self.wedge], resistivity[..., self.wedge]
        M, C = np.tensordot(xx * angle, squares, 1), np.tensordot(xy, steps, 1)
        K = ((xx / angle)[..., None] / (2 * np.arange(self.count) + 1)).reshape(len(M), -1)
        has_source = METAL not in self.ends
        exponents, x, y = _growing(M, K, C, D, len(D) - has_source)
        potentials = self._potentials(M, xy, x, y)
        if not has_source:
            return Modes(exponents, x, y, potentials)
        # By reciprocity, the vertex has the potential that a current through it at -B picks up from the rim.
        (x0, y0, rate), (x1, y1, _) = (self._source(angle, xx, sign * xy) for sign in (1, -1))
        own, reverse = self._potentials(M, xy, x0, y0), self._potentials(M, -xy, x1, y1)
        means = (np.arange(len(D)) % self.count == 0)[:, None]
        potentials += means * (reverse.mT @ y - y1.mT @ potentials)
        own += means * (_OWN_RESISTANCE * rate[:, None, None] - y1.mT @ own)
        parts = zip((x, y, potentials), (x0, y0, own), strict=True)
        return Modes(np.pad(exponents, ((0, 0), (0, 1))), *(np.concatenate(each, axis=2) for each in parts))

    def _potentials(self, M: Numbers, xy: Numbers, x: Numbers, y: Numbers) -> Numbers:
        """From the electric field along the rim: against the metal, or else but for a constant."""
        _, integral, _, means, _ = self._matrices
        hall = np.repeat(xy, self.count, axis=1)[..., None] * y
        return integral @ (M @ x + means.reshape(y.shape[1], -1).T @ hall)

    def _source(self, angle: Floats, xx: Numbers, xy: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """x, y and the radial field r E of one ampere. In a field, a closed fan adds a vortex to it."""
        conductance = angle / xx
        total = conductance.sum(axis=1, keepdims=True)
        mean = (conductance * xy).sum(axis=1, keepdims=True) / total
        spread = (angle * xx + conductance * (xy - mean) ** 2).sum(axis=1, keepdims=True)
        vortex = -mean / spread * (self.ends[0] == CLOSED)
        x = np.zeros((len(xx), self.functions.shape[2], 1), xx.dtype)
        x[:, : len(self.wedge), 0] = vortex
        y = np.zeros((*xx.shape, self.count), xx.dtype)
        y[..., 0] = conductance * (1 / total + (xy - mean) * vortex)
        return x, y.reshape(len(y), -1, 1), (1 / total - mean * vortex)[:, 0]


fan = cache(Fan)
"""Each kind is made once, since it keeps its matrices."""


def _growing(M: Numbers, K: Numbers, C: Numbers, D: Floats, wanted: int) -> tuple[Floats, Numbers, Numbers]:
    """The largest exponents, and x and y of their modes.

    The space that those modes span is then corrected by first-order perturbation theory. That restores the
    digits that a high field costs, and passes on a complex step in the matrices. No correction is made within
    that space, so equal exponents do no harm.
    """
    size, root = M.shape[1], np.sqrt(K.real)
    unit = np.linalg.inv(np.linalg.cholesky(M.real)).mT
    H = np.zeros((len(M), size + len(D), size + len(D)))
    H[:, :size, :size], H[:, size:, :size] = -unit.mT @ C.real @ unit, root[..., None] * (D @ unit)
    exponents, vectors = np.linalg.eigh(H)
    x, y = unit @ vectors[:, :size], vectors[:, size:] / root[..., None]
    kept, rest = slice(H.shape[1] - wanted, None), slice(H.shape[1] - wanted)
    x1, y1, own = x[..., kept], y[..., kept], exponents[:, None, kept]
    change = x[..., rest].mT @ (D.T @ (K[..., None] * y1) - C @ x1 - M @ x1 * own)
    change += y[..., rest].mT @ (K.real[..., None] * (D @ x1 - y1 * own))
    change /= np.maximum(own - exponents[:, rest, None], 1e-15)
    return own[:, 0], x1 + x[..., rest] @ change, y1 + y[..., rest] @ change


def core_fields(
    kind: Fan, shares: Floats, resistivity: Floats, currents: Floats, is_fed: bool, t: Floats, angle: Floats
) -> tuple[Floats, Numbers]:
    """The potential against the vertex, and r (j_r + i j_angle), at points within one core.

    `t`, which is negative, and `angle` are in units of the fan's angle, and so is r j. The potential is taken
    at `t[0]` and the current at `t[1]`. The core `is_fed` if a current leaves through its vertex.
    """
    exponents, x, y, potentials = (each[0] for each in kind.modes(shares[None], resistivity[:, None]))
    amplitudes, widths = np.linalg.solve(y, currents), (shares / kind.panels)[kind.wedge]
    amplitudes[exponents == 0] *= is_fed  # rounding would leave a trace of it, which grows without end
    panel = np.minimum(np.searchsorted(np.cumsum(widths), angle), len(widths) - 1)
    polynomials = legendre.legvander(2 * (angle - np.cumsum(widths)[panel]) / widths[panel] + 1, kind.count)

    def at_points(series: Floats) -> Floats:
        return np.einsum("pj,pjm->pm", polynomials[:, : series.shape[1]], series[panel]) * amplitudes

    around = at_points(kind.functions @ x)
    inward = at_points(y.reshape(len(widths), kind.count, -1) / widths[:, None, None])
    on_rim = at_points(
        potentials.reshape(len(widths), kind.count, -1) * (2 * np.arange(kind.count) + 1)[:, None]
    )
    growth = np.exp(exponents * t[:, :, None])
    is_source = exponents == 0
    xx, xy = resistivity[:, kind.wedge[panel], None]
    along_radius = ((xx * inward - xy * around) * is_source).sum(axis=1) * t[0]
    return (on_rim * growth[0]).sum(axis=1) + along_radius, ((1j * around - inward) * growth[1]).sum(axis=1)
