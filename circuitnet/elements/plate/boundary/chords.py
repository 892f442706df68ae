"""Chords that follow a plate's edges, and the length of panel that each curve asks for.

A curve of radius r asks for about r, and for sqrt(r gap) where it faces an edge across a narrower gap. Two
long straight edges ask for nothing, however close, since the current between them is smooth.
"""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.geometry.strokes import cross, pairs, runs, segments
from circuitnet.progress import pause

WIDEST_GAP = 1.8
"""In radii. A lone circle then gets four panels."""

SHORTEST = 1e-7
"""The shortest panel that a curve or a gap may ask for, as a share of the film's size."""

_MOST_ROUNDS = 30
_TIP = 0.01  # the share of an edge, at each end, that is left to the grading toward its corner


class Chords:
    """Each is shorter than the panels that its curve asks for.

    Attributes:
        edge, low, high: the edge of each chord, and the fractions of it between which the chord lies.
        start, end: its points.
        curved: whether it follows an oval.
        places, lengths: the middle of each chord of a curve, and the length that it asks for.
    """

    def __init__(self, edges: Edges) -> None:
        is_bent = edges.curved | edges.faceted
        turns = np.bincount(edges.edge, abs(edges.strokes.t1 - edges.strokes.t0))
        counts = np.where(edges.curved, np.ceil(turns / 0.4 + 0.01), np.where(edges.faceted, 16, 1))
        self.edge, self.low, self.high = divided(np.arange(len(edges)), 0 * counts, 0 * counts + 1, counts)
        for _ in range(_MOST_ROUNDS):
            pause()
            self.start, self.end = edges.at(self.edge, np.stack([self.low, self.high]))
            own = np.flatnonzero(is_bent[self.edge])
            chord, radius = abs(self.end - self.start)[own], self._radii(edges, own)
            self._gaps = self._gaps_across(own, np.minimum(WIDEST_GAP * radius, 1))
            wanted = np.maximum(np.sqrt(radius * self._gaps), SHORTEST)
            self.places, self.lengths = (self.start + self.end)[own] / 2, np.maximum(wanted, chord)
            # Toward a cusp the gap closes without end.
            at_tip = np.minimum(self.high, 1 - self.low)[own] < _TIP
            coarse = (chord > wanted) & (~at_tip | (chord > radius))
            if not coarse.any():
                break
            parts = np.ones(len(self.edge), int)
            parts[own[coarse]] = 2
            self.edge, self.low, self.high = divided(self.edge, self.low, self.high, parts)
        self.curved = edges.curved[self.edge]

    def _radii(self, edges: Edges, own: Ints) -> Floats:
        """The radius of the curve along these chords, from how far it strays from them."""
        edge, low, high = self.edge[own], self.low[own], self.high[own]
        span, stroke = edges.inner_joints(edge, low, high)
        points = np.append(edges.at(edge, (low + high) / 2), edges.strokes.start[stroke])
        span, along = np.append(np.arange(len(own)), span), (self.end - self.start)[own]
        heights, squares = np.zeros(len(own)), abs(along) ** 2 + 1e-300
        np.maximum.at(heights, span, abs(cross(along[span], points - self.start[own][span])))
        return squares / np.maximum(8 * heights / np.sqrt(squares), 1e-3 * squares)

    def _gaps_across(self, own: Ints, reach: Floats) -> Floats:
        """The distance from the middle of these chords to the next, at right angles and up to `reach`."""
        tree = shapely.STRtree(segments(self.start, self.end))
        along, middle = self.end - self.start, (self.start + self.end)[own] / 2
        normal = 1j * np.exp(1j * np.angle(along[own]))
        shot, hit = tree.query(segments(middle - normal * reach, middle + normal * reach), "intersects")
        shot, hit = shot[own[shot] != hit], hit[own[shot] != hit]
        distance = abs(cross(self.start[hit] - middle[shot], along[hit]))
        np.minimum.at(reach, shot, distance / (abs(cross(normal[shot], along[hit])) + 1e-300))
        return reach

    def lead_from(self, points: Numbers, chords: Ints) -> Bools:
        """Whether each chord's edge ends at its point, and runs nearly straight from there to the chord."""
        along = np.append(0, np.cumsum(abs(self.end - self.start)))
        first, after = (np.searchsorted(self.edge, self.edge[chords], side) for side in ("left", "right"))
        ahead = along[chords + 1] - along[first] < 1.3 * abs(self.end[chords] - points)
        behind = along[after] - along[chords] < 1.3 * abs(self.start[chords] - points)
        return (ahead & (self.start[first] == points)) | (behind & (self.end[after - 1] == points))

    def gap_near(self, points: Numbers) -> Floats:
        """The gap across the film's edge, at points on its curves."""
        return self._gaps[self._middles.query(pairs(points))[1]]

    @cached_property
    def _middles(self) -> KDTree:
        return KDTree(pairs(self.places))


def divided(edge: Ints, low: Floats, high: Floats, parts: Numbers) -> tuple[Ints, Floats, Floats]:
    """Spans between two fractions of an edge, each cut into its number of equal `parts`."""
    span, place = runs(parts.astype(int))
    step, is_last = ((high - low) / parts)[span], place + 1 == parts[span]
    return edge[span], low[span] + place * step, np.where(is_last, high[span], low[span] + (place + 1) * step)
