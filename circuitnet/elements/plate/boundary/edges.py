"""The film's outlines as edges from corner to corner, in flat arrays.

Edge e has two halves, as a stroke has two sides: half 2e runs forward and has film on its left, and half
2e + 1 runs backward.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.panels import DEGREE, SAMPLES, Panels, powers
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import Strokes, runs

_SMOOTH_DEGREE = 5
"""Of a panel that spans several facets of a polygon. With more, it would follow the facets themselves."""

_INTEGRALS = legendre.legint(np.eye(_SMOOTH_DEGREE), lbnd=-1).T
_INTEGRAL_POWERS = np.array(
    [np.pad(p := legendre.leg2poly(row), (0, DEGREE + 1 - len(p))) for row in _INTEGRALS]
)
_WAVIEST = np.array([np.inf, np.inf, 0.15, 0.03, 0.006])
"""Bounds on the Legendre terms of dz/dt, against the first. Within them, no point has two parameters."""


@dataclass(frozen=True)
class Edges:
    """Runs of strokes. A place on an edge is a fraction of its length.

    Attributes:
        strokes: edge by edge, in order.
        first: the first stroke of each edge, and then the number of strokes.
        sides: for each half, the side of the layout with which it starts; -1 on a cut.
        bodies: for each half, the body on its left.
        shifts: for each half, how far from the edge that body meets it: a period, if the edge is the
            boundary of a periodic cell and the half lies on the opposite boundary, and else 0.
    """

    strokes: Strokes
    first: Ints
    sides: Ints
    bodies: Ints
    shifts: Numbers

    @staticmethod
    def of(layout: Layout, is_corner: Bools, heads: Ints | None = None) -> "Edges":
        """The edges between these vertices. If given, `heads` are the sides that they start with."""
        faces, opposite, paints = layout.faces, layout.opposite, layout.paints
        if heads is None:
            rank = np.where(layout.on_film, paints, paints.max() + 1) * len(paints) + np.arange(len(paints))
            heads = np.flatnonzero(layout.on_film & (rank < rank[opposite]) & is_corner[faces.tail])
        following, stops = faces.following.tolist(), is_corner[faces.tail].tolist()
        run, first = [], [0]
        for side in heads.tolist():
            run.append(side)
            while not stops[side := following[side]]:
                run.append(side)
            first.append(len(run))
        lasts = np.array(run)[np.array(first[1:]) - 1]
        sides = np.column_stack([heads, opposite[lasts]]).ravel()
        shifts = np.column_stack([0 * heads, faces.sides.start[opposite[lasts]] - faces.sides.end[lasts]])
        return Edges(faces.sides[np.array(run)], np.array(first), sides, layout.bodies[sides], shifts.ravel())

    def with_cuts(self, ends: Numbers, bodies: Ints) -> "Edges":
        """With further straight edges between (cuts, 2) points, each within one body."""
        return Edges(
            Strokes.join([self.strokes, Strokes.straight(*ends.T)]),
            np.append(self.first, self.first[-1] + 1 + np.arange(len(ends))),
            np.append(self.sides, np.full(ends.size, -1)),
            np.append(self.bodies, np.repeat(bodies, 2)),
            np.append(self.shifts, np.zeros(ends.size)),
        )

    def __len__(self) -> int:
        return len(self.first) - 1

    @cached_property
    def edge(self) -> Ints:
        """The edge of each stroke."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    @cached_property
    def length(self) -> Numbers:
        return np.bincount(self.edge, self.strokes.length)

    @cached_property
    def curved(self) -> Bools:
        """For each edge, whether it is part of an oval."""
        return self.strokes.curved[self.first[:-1]]

    @cached_property
    def faceted(self) -> Bools:
        """For each edge, whether it has several straight strokes."""
        return ~self.curved & (np.diff(self.first) > 1)

    @cached_property
    def joints(self) -> Floats:
        """(strokes, 2): the fractions of its edge at which each stroke starts and ends."""
        shares = self.strokes.length / self.length[self.edge]
        before = np.cumsum(shares) - shares
        before -= before[self.first[self.edge]]
        after = np.append(before[1:], 0)
        after[self.first[1:] - 1] = 1
        return np.column_stack([before, after])

    @cached_property
    def leaving(self) -> Strokes:
        """The stroke with which each half starts."""
        ends = np.column_stack([self.first[:-1], self.first[1:] - 1]).ravel()
        return self.strokes[ends].flipped(np.arange(len(ends)) % 2 == 1)

    def stroke_at(self, edge: Ints, fraction: Floats) -> Ints:
        found = np.searchsorted(self.edge + self.joints[:, 1], edge + fraction)
        return np.clip(found, self.first[edge], self.first[edge + 1] - 1)

    def at(self, edge: Ints, fraction: Floats) -> Numbers:
        """The points at fractions of these edges. The two arrays broadcast."""
        stroke = self.stroke_at(edge, fraction)
        low, high = self.joints[stroke, 0], self.joints[stroke, 1]
        along, own = (fraction - low) / (high - low), self.strokes[stroke]
        return np.where(along == 1, own.end, own.at(along))

    def panels(self, edge: Ints, low: Floats, high: Floats) -> Panels:
        """The panels between two fractions of these edges."""
        start, end = self.at(edge, np.stack([low, high]))
        panels = Panels(start, end, np.zeros((len(edge), DEGREE + 1), complex))
        if len(own := np.flatnonzero(self.curved[edge])):
            fractions = low[own, None] + (high - low)[own, None] * (SAMPLES + 1) / 2
            panels.shape[own] = Panels.through(self.at(edge[own, None], fractions)).shape
        if len(own := np.flatnonzero(self.faceted[edge])):
            panels.shape[own] = self.smoothed(edge[own], low[own], high[own])[0]
        return panels.between(start, end)

    def inner_joints(self, edge: Ints, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """For each joint between two fractions: which pair those are, and the stroke that starts there."""
        margin = 1e-9 * (high - low) + 1e-15 * len(self)
        first, last = self.stroke_at(edge, np.stack([low + margin, high - margin]))
        span, place = runs(np.maximum(last - first, 0))
        return span, first[span] + place + 1

    def smoothed(self, edge: Ints, low: Floats, high: Floats) -> tuple[Numbers, Floats]:
        """The `Panels.shape` of a smooth curve along each run of facets, and how much that changes the film.

        Its dz/dt is the nearest polynomial to the polygon's, which keeps the area and its first moments.
        What it leaves out acts like a shift of the edge, by the typical miss times the typical slope of that
        miss. That shift is returned, in working units.
        """
        span, stroke = self.inner_joints(edge, low, high)
        start, end = self.at(edge, np.stack([low, high]))
        t = 2 * (self.joints[stroke, 0] - low[span]) / (high - low)[span] - 1
        chords, speed = self.strokes.end - self.strokes.start, self.length[edge] * (high - low) / 2
        turns = np.diff(chords / abs(chords), prepend=0)[stroke] * speed[span]
        integrals = powers(t, DEGREE + 1) @ _INTEGRAL_POWERS.T
        series = np.zeros((len(edge), _SMOOTH_DEGREE), complex)
        np.add.at(series, span, -turns[:, None] * integrals * (np.arange(_SMOOTH_DEGREE) + 0.5))
        series[:, 0] = (end - start) / 2
        series[abs(series) < 1e-15] = 0
        series /= np.maximum(1, abs(series) / (_WAVIEST * speed[:, None]))
        squares = abs(series) ** 2 @ (1 / (2 * np.arange(_SMOOTH_DEGREE) + 1))
        misses = abs((integrals * series[span]).sum(axis=1) - (self.strokes.start[stroke] - start[span]))
        miss = np.bincount(span, misses**2, len(edge)) / np.maximum(np.bincount(span, None, len(edge)), 1)
        return series @ _INTEGRAL_POWERS, np.sqrt(miss * abs(1 - squares / speed**2))


def halves_of(edges: Ints) -> Ints:
    """The forward and then the backward half of each edge."""
    return (2 * edges[:, None] + np.arange(2)).ravel()
