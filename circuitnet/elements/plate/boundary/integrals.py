"""The impedance of a homogeneous piece of film of any shape, from integrals over its boundary.

The boundary is cut into panels. On each, the current that enters is sum_j G_j P_j(t) dt / 2, with Legendre
polynomials P_j, so G_0 is the panel's whole current. Q describes the current along the boundary in the same
way. G and Q are the sources and the vortices of the current, and they must leave no current outside the film:

    V Q = R G + E c,    R = T + H / 4.

V, T and H are weighted means over two panels: of -log|x - y| / 2 pi; of the direction of x - y in turns, kept
continuous along each closed walk; and of the sign that says which of x and y comes later on one walk. E marks
the modes j = 0 of each walk, whose constant c is the loop current around it. Green's formula then gives the
weighted means of the potential on each panel, and that the potential returns to its value around each walk:

    potential - constant = rho_xx (V G + R^T Q) - rho_xy (H G / 2 + E c)
                       0 = rho_xx E^T Q + rho_xy E^T G.

So the impedance over (G, c) is rho_xx S + rho_xy A, with S symmetric and positive and A antisymmetric and
exact. Holes and inner contacts need no cuts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary import logarithm
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.progress import pause

POINTS_AT_ONCE = 40_000  # keeps the working arrays in the processor's cache


SLIVER = 1e4
"""In squares. A mode with more resistance than this runs along a sliver."""


class TileMatrices(NamedTuple):
    """S and A of a tile.

    The resistance along a sliver would swamp that across it. So there, S lacks the term root^T root, which
    the solver takes one factor at a time.
    """

    S: Floats
    A: Floats
    root: Floats | None


@dataclass(frozen=True)
class Boundary:
    """The panels around one tile of film, walk by walk, with the film on their left.

    Attributes:
        walk: the closed walk of each panel, counted from 0.
        conducting: the panels that current may cross.
        count: the number of polynomials on each panel.
    """

    panels: Panels
    walk: Ints
    conducting: Bools
    count: int

    @cached_property
    def _firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.walk, prepend=-1))

    @cached_property
    def _crossing(self) -> Ints:
        """The place of each G among the modes of all panels."""
        return np.flatnonzero(np.repeat(self.conducting, self.count))

    @cached_property
    def _scale(self) -> float:
        """Measuring lengths against more than the diameter keeps V positive definite."""
        points = np.append(self.panels.start, self.panels.middle)
        return 2 * float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))

    def matrices(self, counts: Sequence[int]) -> list[TileMatrices]:
        """S and A for each of these numbers of polynomials, up to `count`. They share one set of integrals.

        The modes are G of the conducting panels, and then c of each walk.
        """
        means = self._means()
        return [replace(self, count=count)._matrices(means[:, :count, :, :count]) for count in counts]

    def _matrices(self, means: Numbers) -> TileMatrices:
        crossing, size = self._crossing, len(self._crossing)
        single, sources, later = self._equations(means)
        A = np.zeros((sources.shape[1],) * 2)
        A[:size, :size] = later[crossing] / -2
        A[:size, size:] = -sources[crossing, size:]
        A[size:, :size] = sources[crossing, size:].T
        sources = solve_triangular(_cholesky(single), sources, lower=True, check_finite=False)
        is_sliver = (sources**2).sum(axis=0).max() > SLIVER
        S = np.zeros(A.shape) if is_sliver else sources.T @ sources
        S[:size, :size] += single[crossing][:, crossing]
        return TileMatrices(S, A, sources if is_sliver else None)

    def strengths(self, modes: Floats) -> Numbers:
        """G + iQ as (panels, count), for these currents in the modes."""
        single, sources, _ = self._equations(self._means())
        strengths = 1j * cho_solve((_cholesky(single), True), sources @ modes, check_finite=False)
        strengths[self._crossing] += modes[: len(self._crossing)]
        return strengths.reshape(-1, self.count)

    def _equations(self, means: Numbers) -> tuple[Floats, Floats, Floats]:
        """V, [R E], and the columns of H that R has."""
        count, walk, crossed = self.count, self.walk, np.flatnonzero(self.conducting)
        means = means.reshape(len(walk) * count, -1)
        later = np.zeros((len(walk), count, len(crossed), count))
        later[:, 0, :, 0] = np.sign(np.arange(len(walk))[:, None] - crossed) * (
            walk[:, None] == walk[crossed]
        )
        degree = np.arange(1, count)
        below = np.diag(1 / (4.0 * degree**2 - 1), -1)
        later[crossed, :, np.arange(len(crossed))] = below - below.T
        loops = np.zeros((len(walk) * count, len(self._firsts)))
        loops[np.arange(len(walk)) * count, walk] = 1
        flat = later.reshape(len(loops), -1)
        turning = means.imag[:, self._crossing] / (2 * np.pi)
        return means.real / (-2 * np.pi), np.hstack([turning + flat / 4, loops]), flat

    def _means(self) -> Numbers:
        """2 pi (i T - V), as (panels, count, panels, count)."""
        panels, count, size = self.panels, self.count, len(self.walk)
        means = np.empty((size, count, size, count), complex)
        for rows in batches(size, size * (count + 4) ** 2):
            pause()
            block = logarithm.far_panels(panels, rows, count)
            means[rows, :, : rows.stop], means[: rows.stop, :, rows] = block, block.transpose(2, 3, 0, 1)

        apart, every = logarithm.middles_apart(panels, slice(None), slice(None)), np.arange(size)
        reach = abs(panels.shape[:, 1])
        is_shorter = (reach[:, None] < reach) | ((reach[:, None] == reach) & (every[:, None] < every))
        short, long = np.nonzero(is_shorter & (abs(apart) < logarithm.FAR * reach + reach[:, None]))
        for some in batches(len(short), 12 * count**2):
            pause()
            block = logarithm.near_panels(panels[short[some]], panels[long[some]], count)
            means[short[some], :, long[some]], means[long[some], :, short[some]] = block, block.mT
        means[every, :, every] = logarithm.own_panels(panels, count)

        to_starts = (panels.start[:, None] - panels.start) + panels.shape[:, :1]
        angles, first = logarithm.bearings(panels, self.walk, to_starts), self._firsts[self.walk]
        # Each row is continuous along each walk. The rows of the walks' first panels tie the rows together.
        angles += angles[first].T - angles[:, first]
        angles = np.tril(angles) + np.tril(angles, -1).T
        means[:, 0, :, 0] += np.log((abs(apart) + np.eye(size)) / self._scale) + 1j * angles
        return means

    def fields(
        self, points: Numbers, strengths: Numbers, resistivity: complex | None
    ) -> tuple[Floats, Numbers]:
        """The potential less its constant, and j_x + i j_y, at points within the tile.

        With L the mean of -log(x - y) / 2 pi, and rho_xx - i rho_xy as the `resistivity`,

            potential - constant = Re(L conj(resistivity) (G + i Q)),    j_x - i j_y = -dL/dx (G + i Q).

        With no `resistivity`, the potential is left at zero.
        """
        panels, potential, current = self.panels, np.zeros(len(points)), np.empty(len(points), complex)
        for some in batches(len(points), len(panels) * self.count):
            pause()
            to_starts = self._pulled_inside(points[some])[:, None] - panels.start
            inverse = logarithm.inverse_distances(panels, to_starts.T, self.count)
            current[some] = np.einsum("pxj,pj->x", inverse, strengths).conj()
            if resistivity is None:
                continue
            means = logarithm.point_to_panel(panels, to_starts.T, self.count)
            # The potential's steps add up to zero around a walk, so whole turns cancel walk by walk.
            turns = (means[..., 0].imag - logarithm.bearings(panels, self.walk, to_starts).T) / (2 * np.pi)
            means[..., 0] -= np.log(self._scale) + 2j * np.pi * np.rint(turns)
            potential[some] = -(np.einsum("pxj,pj->x", means, strengths) * np.conj(resistivity)).real
        return potential / (2 * np.pi), current / (2 * np.pi)

    def _pulled_inside(self, points: Numbers) -> Numbers:
        """Move points that are on the panels, or beyond them where they smooth an outline, just inside."""
        panels, every = self.panels, np.arange(len(points))
        t = panels.parameters(points - panels.start[:, None])
        along, reach = np.clip(t.real, -1, 1), abs(panels.shape[:, 1:2])
        distance = abs(t - along) * reach
        nearest = distance.argmin(axis=0)
        t, along, margin = (
            t[nearest, every],
            along[nearest, every],
            np.maximum(1e-9, 4e-15 / reach[nearest, 0]),
        )
        moves = (abs(t - along) < margin) | ((t.real == along) & (t.imag < 0))
        inside = np.clip(along, -1 + 1e-6, 1 - 1e-6) + 1j * margin
        return np.where(moves, panels.start[nearest] + panels[nearest].offset_of_each(inside)[0], points)


def batches(count: int, work: int) -> Iterator[slice]:
    """Slices of `count` items, each of which takes `work` points."""
    step = max(1, POINTS_AT_ONCE // work)
    return (slice(first, min(first + step, count)) for first in range(0, count, step))


def _cholesky(single: Floats) -> Floats:
    """Panels that nearly coincide, as in a cusp, leave V singular to rounding; a slight shift mends that."""
    shift = 1e-15
    while True:
        try:
            return cholesky(single, lower=True, check_finite=False)
        except LinAlgError:
            single[np.diag_indices_from(single)] += shift
            shift *= 30
