"""The film's outlines as smooth edges between corners, and how strongly current crowds into each corner.

Grids and pictures shrink their cells toward those corners.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import Strokes

SHARP = 0.45
"""A vertex that turns by more than this many radians is always a corner."""

FACET = 0.005
"""A gentler vertex is a point on a curve if (its turn) x (its longer side) < FACET x (the film's width)."""

CROSSED_FACET = FACET / 8
"""The same limit on contacts and interfaces. It is stricter, since current crosses the edge there."""

FEW_CORNERS, MANY_CORNERS = 200, 400
"""Past the first count `CROSSED_FACET` is dropped, and `FACET` is raised to keep within the second."""

MAX_POWER = 6.0
"""The largest of `Edge.powers`."""


@dataclass(frozen=True)
class Edge:
    """A smooth run of strokes, along which the conductors on its left and right do not change.

    Attributes:
        sides: its sides in the layout, in order.
        powers: for each end, how steeply cells shrink towards it: q such that node k lies at a distance
            proportional to k^q. It is 0 on a loop with no corner.
        breaks: for each end, whether the conductor on the left or the right changes there.
    """

    strokes: Strokes
    sides: Ints
    powers: tuple[float, float]
    breaks: tuple[bool, bool]

    @cached_property
    def joints(self) -> Floats:
        """The fractions of the edge at which its strokes start and end."""
        lengths = np.append(0, np.cumsum(self.strokes.length))
        return lengths / lengths[-1]

    @cached_property
    def is_straight(self) -> bool:
        chord = self.strokes.end[-1] - self.strokes.start[0]
        return not self.strokes.curved.any() and abs(chord) > (1 - 1e-13) * self.strokes.length.sum()

    def at(self, fractions: Floats) -> Numbers:
        """The points at fractions of the way along."""
        if self.is_straight:
            return self.strokes.start[0] + fractions * (self.strokes.end[-1] - self.strokes.start[0])
        stroke = np.clip(np.searchsorted(self.joints, fractions) - 1, 0, len(self.strokes) - 1)
        return self.strokes[stroke].at((fractions - self.joints[stroke]) / np.diff(self.joints)[stroke])


def find_edges(layout: Layout) -> tuple[list[Edge], list[list[list[tuple[int, bool]]]]]:
    """Cut the film's boundary into edges, at corners, at probes and wherever a contact or an interface ends.

    Returns:
        The edges, and for each body of film the closed walks around it. A walk is a list of (index of an
        edge, whether the walk follows it forward). An edge between two films is in the walks of both.
    """
    faces, on_film = layout.faces, layout.on_film
    breaks = breaks_of(layout)
    corner = breaks | _bends(layout, breaks)
    powers = _powers(layout, breaks)
    for probe in layout.probes.values():
        probed = faces.vertices == probe.at
        corner |= probed
        powers[probed] = np.maximum(powers[probed], 2)

    edges: list[Edge] = []
    walks: list[list[list[tuple[int, bool]]]] = [[] for _ in layout.films]
    edge_of: dict[int, int] = {}
    following, starts_edge = faces.following.tolist(), corner[faces.tail]
    candidates = np.flatnonzero(on_film)
    candidates = candidates[np.argsort(~starts_edge[candidates], kind="stable")]
    for first in np.sort(candidates[np.unique(faces.walk[candidates], return_index=True)[1]]).tolist():
        cycle = [first]
        while following[cycle[-1]] != first:
            cycle.append(following[cycle[-1]])
        walk = []
        for sides in np.split(np.array(cycle), np.flatnonzero(starts_edge[cycle[1:]]) + 1):
            if sides[0] ^ 1 in edge_of:
                walk.append((edge_of[sides[0] ^ 1], False))
                continue
            ends = faces.tail[[sides[0], sides[-1] ^ 1]]
            edge_of.update(dict.fromkeys(sides.tolist(), len(edges)))
            walk.append((len(edges), True))
            edges.append(Edge(faces.sides[sides], sides, tuple((powers * corner)[ends]), tuple(breaks[ends])))
        walks[layout.bodies[first]].append(walk)
    return edges, walks


def _edges_meeting(layout: Layout) -> Numbers:
    """How many of the film's edges meet at each vertex."""
    return np.bincount(layout.faces.tail, np.repeat(layout.on_film.reshape(-1, 2).any(axis=1), 2))


def breaks_of(layout: Layout) -> Bools:
    """The vertices at which a contact or an interface ends, or more than two of the film's edges meet.

    Those on the boundary of a periodic cell count too.
    """
    faces, side = layout.faces, np.flatnonzero(layout.on_film)
    breaks = (_edges_meeting(layout) > 2) | layout.on_seam
    changes = layout.paints[side ^ 1] != layout.paints[faces.preceding[side] ^ 1]
    breaks[faces.tail[side[changes]]] = True
    return breaks


def _bends(layout: Layout, breaks: Bools) -> Bools:
    """The vertices that are corners of the shape, and not just points along a curve."""
    faces, side = layout.faces, np.flatnonzero(layout.on_film)
    before, sides = faces.preceding[side], faces.sides
    turn, longer = abs(faces.openings[side] - np.pi), np.maximum(sides.length[side], sides.length[before])
    outer = side[~layout.on_film[side ^ 1]]
    width = 4 * faces.areas[np.unique(faces.walk[side])].sum() / sides.length[outer].sum()
    sharpness = np.where(turn > SHARP, np.inf, turn * longer / width)
    # A long side that runs into a finely drawn curve ends there, however small the first turn.
    uneven = longer > 8 * np.minimum(sides.length[side], sides.length[before])
    ends_at_break = breaks[faces.tail[faces.following[side]]]
    sharpness[uneven & (longer > width / 16) & (turn > 1e-5) & ~ends_at_break] += FACET
    same_curve = (sides.center[side] == sides.center[before]) & (sides.u[side] == sides.u[before])
    sharpness[~same_curve] = np.inf
    sharpness[same_curve & sides.curved[side]] = 0

    weights = np.zeros(len(faces.vertices))
    np.maximum.at(weights, faces.tail[side], sharpness)
    crossed = np.bincount(faces.tail[side], layout.bodies[side ^ 1] != EMPTY, len(weights)) > 0
    strict = weights >= np.where(crossed, CROSSED_FACET, FACET)
    if strict.sum() <= FEW_CORNERS:
        return strict
    threshold = FACET
    while (np.isfinite(weights) & (weights >= threshold)).sum() > MANY_CORNERS:
        threshold *= 2
    return weights >= threshold


def _powers(layout: Layout, breaks: Bools) -> Floats:
    """`Edge.powers` at each vertex: steep enough that its error falls faster than h^3, for cells of size h.

    With even cells, a corner of angle w adds an error h^(2 pi / w) between two edges of the same kind, and
    h^(pi / w) where a contact ends. This holds at any field: the error is the product of the singularities at
    B and at -B, whose exponents have a constant sum.
    """
    faces, side = layout.faces, np.flatnonzero(layout.on_film)
    vertex, opening = faces.tail[side], faces.openings[side] / np.pi
    bend = 1 + np.maximum(2 * opening - 1, 0) * np.minimum(1, 6 * abs(opening - 1))
    powers = np.ones(len(faces.vertices))
    np.maximum.at(powers, vertex, np.where(breaks[vertex], np.maximum(4 * opening, 2.5), bend))
    meeting = _edges_meeting(layout)
    powers[meeting > 2] = np.maximum(powers[meeting > 2], 4)
    crossed = np.bincount(vertex, layout.bodies[side ^ 1] != EMPTY, len(powers))
    powers[(meeting > 3) & (crossed > 2)] = MAX_POWER
    return np.minimum(powers, MAX_POWER)
