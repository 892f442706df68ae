"""The impedance of a homogeneous piece of film of any shape, from integrals over its boundary.

The boundary is cut into straight panels. A current G_j enters through panel j, spread evenly, and Q_j is the
integral of the current density along that panel. G and Q are the sources and the vortices of the current, and
they must leave no current outside the film:

    V Q = R G + E c,    R = T + sign(i - j) / 4.

V and T are the means over two panels of -log|x - y| / 2 pi and of the direction of x - y in turns, kept
continuous along each closed walk. The sign is taken within one walk. E marks the panels of each walk, whose
constant c is the loop current around it. Green's formula then gives the mean potential of each panel, and
that the potential returns to its value around each walk:

    potential - constant = rho_xx (V G + R^T Q) - rho_xy (sign(i - j) G / 2 + E c)
                       0 = rho_xx E^T Q + rho_xy E^T G.

So the impedance over (G, c) is rho_xx S + rho_xy A, with S symmetric and positive and A antisymmetric and
exact. Holes and inner contacts need no cuts.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.logarithm import bearings, panel_to_panel, point_to_panel
from circuitnet.progress import pause

PAIRS_AT_ONCE = 30_000  # keeps the working arrays in the processor's cache
_COLUMNS_AT_ONCE = 512
PROBE_RESISTANCE = 100.0  # in squares; it keeps S positive, and no result depends on it


class Boundary:
    """The panels around one piece of film.

    Args:
        walks: the nodes, as complex numbers, of each closed walk with the film on its left.
        conducting: the panels that current may cross. Panel j runs from node j to the next on its walk.
    """

    def __init__(self, walks: Sequence[Numbers], conducting: Ints) -> None:
        self.conducting = conducting
        self.start = np.concatenate(walks)
        end = np.concatenate([np.roll(walk, -1) for walk in walks])
        self.half = (end - self.start) / 2
        self.middle = self.start + self.half
        counts = [len(walk) for walk in walks]
        self.walk = np.repeat(np.arange(len(walks)), counts)
        self.firsts = np.cumsum(counts) - counts
        # Measuring lengths against more than the diameter keeps V positive definite.
        self.scale = 2 * float(np.hypot(np.ptp(self.start.real), np.ptp(self.start.imag)))

    def matrices(self, probes: Numbers) -> tuple[Floats, Floats]:
        """S and A over the modes: G of the conducting panels, c of each walk, and a current into each probe.

        A probe's row gives its potential. Its current must be zero; `point_contacts.py` has the points
        that carry one.
        """
        crossing = self.conducting
        count, modes = len(crossing), len(crossing) + len(self.firsts)
        potential, direction, _ = self.kernels(probes)
        single, sources = self._equations(direction)
        S, A = np.zeros((modes + len(probes),) * 2), np.zeros((modes + len(probes),) * 2)
        S[:count, :count] = single[np.ix_(crossing, crossing)]
        S[modes:, :count], S[:count, modes:] = potential[:, crossing], potential[:, crossing].T
        S[modes:, modes:] = PROBE_RESISTANCE * np.eye(len(probes))
        A[:count, :count] = self._signs(crossing) / -2
        A[:count, count:modes] = -sources[crossing, count:modes]
        A[count:modes, :count] = sources[crossing, count:modes].T

        factor = _cholesky(single)
        del single
        sources = solve_triangular(factor, sources, lower=True, overwrite_b=True, check_finite=False)
        pause()
        S += sources.T @ sources
        if len(probes):
            A[modes:, :modes] = -solve_triangular(factor, potential.T, lower=True).T @ sources[:, :modes]
            A[modes:, :count] += direction[:, crossing]
            A[:modes, modes:] = -A[modes:, :modes].T
        return S, A

    def strengths(self, modes: Floats) -> Numbers:
        """G + iQ of every panel, for these currents in the modes."""
        single, sources = self._equations(np.zeros((0, len(self.walk))))
        right = sources @ modes[: sources.shape[1]]
        strengths = 1j * cho_solve((_cholesky(single), True), right, check_finite=False)
        strengths[self.conducting] += modes[: len(self.conducting)]
        return strengths

    def _signs(self, panels: Ints) -> Ints:
        """sign(i - j) within each walk, for these panels i and the conducting panels j."""
        later, earlier = panels[:, None] > self.conducting, panels[:, None] < self.conducting
        return (later.astype(np.int8) - earlier) * (self.walk[panels, None] == self.walk[self.conducting])

    def _equations(self, more: Floats) -> tuple[Floats, Floats]:
        """V, and [R E] followed by the rows of `more` as further columns."""
        single, turning = self._layers()
        count, walks = len(self.conducting), np.arange(len(self.firsts))
        sources = np.empty((count + len(walks) + len(more), len(self.walk)))
        np.take(turning, self.conducting, axis=0, out=sources[:count], mode="clip")
        del turning
        sources[:count] += self._signs(np.arange(len(self.walk))).T / 4
        sources[count:] = np.vstack([self.walk == walks[:, None], more])
        return single, sources.T

    def _layers(self) -> tuple[Floats, Floats]:
        """V and T."""
        count = len(self.start)
        single, turning = np.empty((count, count)), np.empty((count, count))
        anchors = self._anchors()
        for rows in self.batches(count):
            pause(0.6 * (rows.start / count) ** 2)
            known = slice(rows.stop)
            own = np.arange(rows.stop - rows.start), np.arange(rows.start, rows.stop)
            offset = self.middle[rows, None] - self.middle[known]
            offset[own] = self.half[rows] * 1e3  # any value far enough from 0: the diagonal is set below
            mean = panel_to_panel(offset, self.half[rows, None], self.half[known])
            angle = bearings(self.middle[rows, None] - self.start[known], offset)
            walk = self.walk[known]
            angle += (anchors[rows, : walk[-1] + 1] - angle[:, self.firsts[: walk[-1] + 1]])[:, walk]
            mean[own] = 0
            logarithm = mean.real + np.log(abs(offset) / self.scale)
            logarithm[own] = np.log(2 * abs(self.half[rows]) / self.scale) - 1.5
            for matrix, values in ((single, -logarithm), (turning, angle + mean.imag)):
                values /= 2 * np.pi
                values[:, rows] = np.tril(values[:, rows]) + np.tril(values[:, rows], -1).T
                matrix[rows, known], matrix[known, rows] = values, values.T
        return single, turning

    def _anchors(self) -> Floats:
        """(panels, walks): the continuous direction to each panel from the first of each walk."""
        origins = self.middle[self.firsts, None]
        to_middles = self.middle - origins
        to_middles[np.arange(len(origins)), self.firsts] = self.half[self.firsts]
        return bearings(self.start - origins, to_middles).T

    def kernels(self, points: Numbers) -> tuple[Floats, Floats, Numbers]:
        """(points, panels) arrays P, D and F for points inside the film, such that

        potential - constant = P (rho_xx G - rho_xy Q) + D (rho_xx Q + rho_xy G)
               j_x - i j_y = F (G + i Q).
        """
        offset = points[:, None] - self.middle
        mean, inverse = point_to_panel(offset, self.half)
        angle = bearings(points[:, None] - self.start, offset)
        # The potential's steps add up to zero around a walk, so whole turns can be dropped walk by walk.
        angle -= 2 * np.pi * np.rint(angle[:, self.firsts] / (2 * np.pi))[:, self.walk]
        potential = -(mean.real + np.log(abs(offset) / self.scale))
        return potential / (2 * np.pi), (angle + mean.imag) / (2 * np.pi), inverse / (2 * np.pi)

    def pull_inside(self, points: Numbers, least: float = 4e-15) -> Numbers:
        """Move points that are on the panels, or beyond them where they cut a curve short, just inside.

        They end `least` from the panels, or more.
        """
        local = (points[:, None] - self.middle) / self.half
        along = np.clip(local.real, -1, 1)
        distance = abs(local - along) * abs(self.half)
        panel = distance.argmin(axis=1)
        each = np.arange(len(points)), panel
        along, half = along[each], self.half[panel]
        margin = np.maximum(1e-9 * abs(half), least)
        winding = np.angle((local - 1) * np.conj(local + 1)).sum(axis=1)

        following = np.arange(1, len(self.walk) + 1)
        following[np.append(self.firsts[1:], len(self.walk)) - 1] = self.firsts
        neighbour = np.where(along > 0, following[panel], np.argsort(following)[panel])
        turn = np.angle(self.half[neighbour] / half) * ((1 - abs(along)) * abs(half) < margin)
        inward = 1j * half / abs(half) * np.exp(0.5j * turn)
        foot = self.middle[panel] + np.where(turn == 0, along, np.sign(along)) * half
        return np.where((distance[each] < margin) | (winding < np.pi), foot + margin * inward, points)

    def batches(self, count: int) -> Iterator[slice]:
        """Slices of `count` points, each small enough for `kernels`."""
        step = max(8, PAIRS_AT_ONCE // len(self.start))
        return (slice(first, min(first + step, count)) for first in range(0, count, step))


def _cholesky(single: Floats) -> Floats:
    """Panels that nearly coincide, as in a cusp, leave V singular to rounding; a slight shift mends that."""
    shift = 1e-13
    while True:
        try:
            return _cholesky_in_steps(single.T)
        except LinAlgError:
            single[np.diag_indices_from(single)] += shift
            shift *= 30


def _cholesky_in_steps(matrix: Floats) -> Floats:
    """The lower factor, a band of columns at a time, so that a large one can be cancelled."""
    size = len(matrix)
    if size <= 4 * _COLUMNS_AT_ONCE:
        return cholesky(matrix, lower=True, check_finite=False)
    factor = np.zeros((size, size), order="F")
    for start in range(0, size, _COLUMNS_AT_ONCE):
        pause(0.6 + 0.3 * start / size)
        stop = min(start + _COLUMNS_AT_ONCE, size)
        band = matrix[start:, start:stop] - factor[start:, :start] @ factor[start:stop, :start].T
        factor[start:stop, start:stop] = head = cholesky(band[: stop - start], lower=True, check_finite=False)
        below = solve_triangular(head, band[stop - start :].T, lower=True, check_finite=False)
        factor[stop:, start:stop] = below.T
    return factor
