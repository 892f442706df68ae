"""Segments and arcs of ellipses in one set of arrays, so that a circle stays exact however it is cut."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Bools, Floats, Ints, Numbers

WIDEST_ARC = np.pi / 4
"""In radians. Longer arcs are divided, so that each stays close to its chord."""


def cross(a: Numbers, b: Numbers) -> Floats:
    """The cross product of plane vectors held as complex numbers."""
    return a.real * b.imag - a.imag * b.real


def dot(a: Numbers, b: Numbers) -> Floats:
    """The scalar product of plane vectors held as complex numbers."""
    return a.real * b.real + a.imag * b.imag


def pairs(points: Numbers) -> Floats:
    """Complex points as (..., 2) coordinates."""
    return np.stack([points.real, points.imag], axis=-1)


def dots(points: Numbers) -> Any:
    """An array of shapely points."""
    return shapely.points(pairs(points))


def segments(start: Numbers, end: Numbers) -> Any:
    """An array of shapely lines."""
    return shapely.linestrings(pairs(np.stack([start, end], axis=-1)))


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """For items that come in runs of the given lengths: each item's run, and its place in that run.

    For the counts [2, 3], these are [0, 0, 1, 1, 1] and [0, 1, 0, 1, 2].
    """
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def argmin_by_group(group: Ints, values: Floats) -> Ints:
    """The position of the least value in each group, in the order of the groups."""
    order = np.lexsort((values, group))
    return order[np.unique(group[order], return_index=True)[1]]


@dataclass(frozen=True)
class Strokes:
    """Curves from `start` to `end`.

    An arc follows center + u cos t + v sin t from t0 to t1; a segment has u = 0. Snapping may move an end off
    its ellipse by a rounding error, and the arc is then sheared to follow it.
    """

    start: Numbers
    end: Numbers
    center: Numbers
    u: Numbers
    v: Numbers
    t0: Floats
    t1: Floats

    @staticmethod
    def straight(start: Numbers, end: Numbers) -> "Strokes":
        """Segments from `start` to `end`."""
        zero = np.zeros_like(start)
        return Strokes(start, end, zero, zero, zero, zero.real, zero.real)

    @staticmethod
    def arcs(center: Any, u: Any, v: Any, t0: Any, t1: Any) -> "Strokes":
        """Arcs of center + u cos t + v sin t, from t0 to t1. The arguments broadcast."""
        center, u, v, t0, t1 = np.broadcast_arrays(*np.atleast_1d(center + 0j, u + 0j, v + 0j, t0, t1))
        start, end = (center + u * np.cos(t) + v * np.sin(t) for t in (t0, t1))
        return Strokes(start, end, center, u, v, t0, t1)

    @staticmethod
    def join(parts: Sequence["Strokes"]) -> "Strokes":
        return Strokes(
            *(np.concatenate([getattr(p, column.name) for p in parts]) for column in fields(Strokes))
        )

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Any) -> "Strokes":
        return Strokes(
            *(each[which] for each in (self.start, self.end, self.center, self.u, self.v, self.t0, self.t1))
        )

    @property
    def curved(self) -> Bools:
        return self.u != 0

    @cached_property
    def length(self) -> Floats:
        """Exact for segments and circles. For an ellipse, that of an arc on the circle of equal area."""
        arc = np.sqrt(abs(self.u * self.v)) * abs(self.t1 - self.t0)
        return np.where(self.curved, arc, abs(self.end - self.start))

    @property
    def bulge_area(self) -> Floats:
        """The area between each arc and its chord, positive if the arc turns left."""
        sweep = self.t1 - self.t0
        return cross(self.u, self.v) * (sweep - np.sin(sweep)) / 2

    def _radius(self, t: Floats) -> Numbers:
        return self.u * np.cos(t) + self.v * np.sin(t)

    @cached_property
    def _end_radii(self) -> tuple[Numbers, Numbers]:
        return self._radius(self.t0), self._radius(self.t1)

    def at(self, fraction: Any) -> Numbers:
        """The point at a fraction of the way along each stroke."""
        if not self.curved.any():
            return self.start + fraction * (self.end - self.start)
        first, last = self._end_radii
        bulge = self._radius(self.t0 + fraction * (self.t1 - self.t0)) - first - fraction * (last - first)
        return self.start + fraction * (self.end - self.start) + bulge

    def velocity(self, fraction: Any) -> Numbers:
        """The derivative of `at`."""
        sweep = self.t1 - self.t0
        shear = self.end - self.start - (self._end_radii[1] - self._end_radii[0])
        return shear + sweep * self._radius(self.t0 + fraction * sweep + np.pi / 2)

    def part(self, low: Any, high: Any) -> "Strokes":
        """Each stroke between two fractions of its length."""
        sweep = self.t1 - self.t0
        start, end = self.at(low), np.where(high == 1, self.end, self.at(high))
        return replace(self, start=start, end=end, t0=self.t0 + low * sweep, t1=self.t0 + high * sweep)

    def flipped(self, which: Any) -> "Strokes":
        """The strokes, with those picked by a mask running backward."""
        start, end = np.where(which, self.end, self.start), np.where(which, self.start, self.end)
        t0, t1 = np.where(which, self.t1, self.t0), np.where(which, self.t0, self.t1)
        return replace(self, start=start, end=end, t0=t0, t1=t1)

    def divided(self, widest: float = WIDEST_ARC) -> tuple["Strokes", Ints]:
        """Arcs cut into equal parts of at most `widest` radians, and the stroke that each part came from."""
        counts = np.maximum(1, np.ceil(abs(self.t1 - self.t0) / widest - 0.01)).astype(int)
        parent, step = runs(counts)
        return self[parent].part(step / counts[parent], (step + 1) / counts[parent]), parent

    def _nearest_fraction(self, points: Numbers) -> Floats:
        """The fraction along stroke k at which it is nearest to point k. Arcs must be short."""
        chord, curved = self.end - self.start, self.curved
        fraction = np.clip(dot(points - self.start, chord) / abs(chord) ** 2, 0, 1)
        if curved.any():
            # On a circle, the point's own angle is the answer.
            offset, sweep = points - self.center, np.where(curved, self.t1 - self.t0, 1)
            angle = np.arctan2(cross(self.u, offset), cross(offset, self.v)) - (self.t0 + self.t1) / 2
            around = np.clip(0.5 + np.angle(np.exp(1j * angle)) / sweep, 0, 1)
            fraction = np.where(curved & (abs(self.v - 1j * self.u) < 1e-9 * abs(self.u)), around, fraction)
            for _ in range(6):
                velocity, before = self.velocity(fraction), fraction
                fraction = np.clip(
                    fraction + dot(points - self.at(fraction), velocity) / abs(velocity) ** 2, 0, 1
                )
                if abs(fraction - before).max() < 1e-12:
                    break
        return fraction

    @cached_property
    def _chords(self) -> shapely.STRtree:
        return shapely.STRtree(segments(self.start, self.end))

    @cached_property
    def _bulge(self) -> float:
        return float(abs(self.at(0.5) - (self.start + self.end) / 2).max())

    def nearest(self, points: Numbers) -> tuple[Ints, Floats, Floats]:
        """For each point: the nearest stroke, the fraction along it, and the distance."""
        tree, places = self._chords, dots(points)
        to_chord = tree.query_nearest(places, return_distance=True, all_matches=False)[1]
        point, stroke = tree.query(places, "dwithin", 1.001 * to_chord + 2.1 * self._bulge + 1e-15)
        near = self[stroke]
        fraction = near._nearest_fraction(points[point])
        distance = abs(near.at(fraction) - points[point])
        best = argmin_by_group(point, distance)
        return stroke[best], fraction[best], distance[best]

    def angles_from(self, point: Any) -> Floats:
        """The angle that each stroke subtends at a point, or at each of a column of points."""
        angle = np.angle((self.end - point) * np.conj(self.start - point))
        offset, sweep = point - self.center, self.t1 - self.t0
        within = np.hypot(cross(offset, self.v), cross(self.u, offset)) < cross(self.u, self.v)
        return angle + 2 * np.pi * np.sign(sweep) * (within & (angle * sweep < 0))
