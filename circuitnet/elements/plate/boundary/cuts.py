"""Cut a large body of film into tiles, so that no dense matrix grows with the number of its features.

A body is halved again and again by an upright or a level line, through the widest gap between its corners.
The current is smooth across such a cut, which is one more edge between two pieces of the same film.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.corners import Corners
from circuitnet.elements.plate.boundary.edges import Edges, halves_of
from circuitnet.elements.plate.boundary.spacing import Spans
from circuitnet.progress import pause

WHOLE = 100
"""A body with fewer panels around it than this is not cut."""

TILE = 32
"""The panels of the body's own boundary that a tile may have. With fewer, its cuts would outnumber them."""

_PARALLEL = 0.3  # a chord at a smaller angle than this to a line may cross it twice, or only graze it
_SAME_PLACE = 1e-10

_CHORD = np.dtype([("half", int), ("at", float, 2), ("ends", complex, 2), ("panels", float), ("bent", bool)])


@dataclass
class Cuts:
    """The cuts, and the tree of halvings that made them. The first branches of the tree are the bodies.

    Attributes:
        anchors, fractions: for each cut, the two halves of edges on which it ends, and where along those
            edges. Cuts are numbered after the edges, and may end on an earlier cut.
        bodies, branches: for each cut, its body, and the branch that it halves.
        lines: for each branch that is halved, the axis 1 or i across the line, the line's coordinate along
            that axis, and the first of the two branches below and above it.
    """

    anchors: list[Ints] = field(default_factory=list)
    fractions: list[Floats] = field(default_factory=list)
    bodies: list[int] = field(default_factory=list)
    branches: list[int] = field(default_factory=list)
    lines: dict[int, tuple[complex, float, int]] = field(default_factory=dict)

    def added_to(self, edges: Edges, fractions: Floats) -> Edges:
        """The edges and then the cuts, which end at these `fractions` of their anchors."""
        halves = np.array(self.anchors)
        anchors = halves // 2
        on_edge, ends = anchors < len(edges), np.zeros(anchors.shape, complex)
        ends[on_edge] = edges.at(anchors[on_edge], fractions[on_edge]) + edges.shifts[halves[on_edge]]
        for cut, end in np.argwhere(~on_edge).tolist():
            first, last = ends[anchors[cut, end] - len(edges)]
            ends[cut, end] = first + fractions[cut, end] * (last - first)
        return edges.with_cuts(ends, np.array(self.bodies))

    def leaves(self, bodies: Ints, points: Numbers, normals: Numbers, cuts: Ints) -> Ints:
        """The last branch that holds each point.

        A point that lies on one of the `cuts` (-1 for none) belongs on the side that its normal points to.
        """
        count = max((first + 2 for _, _, first in self.lines.values()), default=bodies.max() + 1)
        table = np.zeros((count, 3), complex)
        table[list(self.lines)] = np.reshape(list(self.lines.values()), (-1, 3))
        axis, place, first = table[:, 0].conj(), table[:, 1].real, table[:, 2].real.astype(int)
        branch, own = bodies.copy(), np.append(self.branches, -1)[cuts]
        while len(going := np.flatnonzero(first[branch])):
            at = branch[going]
            beyond = np.where(own[going] == at, normals[going], points[going] - place[at] * axis[at].conj())
            branch[going] = first[at] + ((beyond * axis[at]).real > 0)
        return branch


def find_cuts(corners: Corners, rims: Ints, chords: Spans, panels: Floats) -> Cuts:
    """The cuts through the bodies of film.

    Args:
        rims: the number of panels on the rim of each wedge.
        chords: short parts of all the edges, in order.
        panels: about how many panels each of them will need.
    """
    (edge, low, high), edges, wedges = chords, corners.edges, corners.wedges
    films, is_inner = len(corners.layout.films), wedges.first < 0
    own = np.zeros(len(edge), _CHORD)
    own["at"], own["bent"] = np.column_stack([low, high]), (edges.curved | edges.faceted)[edge]
    own["ends"] = edges.at(edge[:, None], own["at"])
    own["panels"] = panels / np.minimum(np.bincount(edge, panels), 1)[edge]
    halves = np.repeat(own, 2)
    halves["half"] = half = halves_of(edge)
    halves["ends"] += edges.shifts[half, None]
    at_starts = np.bincount(wedges.first[~is_inner], rims[~is_inner], 2 * len(edges))
    halves["panels"] += at_starts[half] * (own["at"] == [0, 1]).ravel()
    # A point within the film is kept clear of, as a chord of no length.
    points = np.zeros(is_inner.sum(), _CHORD)
    points["at"], points["ends"], points["panels"] = (0, 1), wedges.vertex[is_inner, None], rims[is_inner]
    halves, body = np.append(halves, points), np.append(edges.bodies[half], wedges.body[is_inner])
    on_film = (body >= 0) & (body < films)
    sizes = np.bincount(body[on_film], halves["panels"][on_film])

    cuts, branches = Cuts(), films
    waiting = [(each, each, halves[body == each]) for each in np.flatnonzero(sizes > WHOLE).tolist()]
    for own_body, branch, boundary in waiting:
        pause()
        if boundary["panels"].sum() > TILE and (line := _line(boundary)):
            cuts.lines[branch] = *line, branches
            for part in _halved(boundary, *line, edges, cuts):
                waiting.append((own_body, branches, part))
                branches += 1
            added = len(cuts.anchors) - len(cuts.bodies)
            cuts.bodies += [own_body] * added
            cuts.branches += [branch] * added
    return cuts


def _line(boundary: Any) -> tuple[complex, float] | None:
    """The axis across a line that halves the panels far from any corner, and that line's coordinate."""
    weights, middles = boundary["panels"] / boundary["panels"].sum(), boundary["ends"].mean(axis=1)
    spread = middles - weights @ middles
    is_tall = weights @ spread.imag**2 > 1.01 * weights @ spread.real**2
    for axis in (1j, 1) if is_tall else (1, 1j):
        ends = boundary["ends"] / axis
        step, along = ends[:, 1] - ends[:, 0], ends.real
        grazed = boundary["bent"] & (abs(step.real) < _PARALLEL * abs(step))
        margin = _PARALLEL / 8 * abs(step[grazed])
        corners = along[boundary["at"] == [0, 1]]
        low = np.append(corners, along[grazed].min(axis=1) - margin)
        high = np.append(corners, along[grazed].max(axis=1) + margin)
        order = np.argsort(low)
        before, after = np.maximum.accumulate(high[order])[:-1], low[order][1:]
        places, order = (before + after) / 2, np.argsort(along.sum(axis=1))
        share = np.interp(places, along.mean(axis=1)[order], np.cumsum(weights[order]) - weights[order] / 2)
        scores = (after - before) * (4 * share * (1 - share)) ** 6 * (abs(share - 0.5) < 0.35)
        if len(scores) and scores.max() > _SAME_PLACE:
            return axis, float(places[np.argmax(scores > 0.999 * scores.max())])
    return None


def _halved(boundary: Any, axis: complex, place: float, edges: Edges, cuts: Cuts) -> tuple[Any, Any]:
    """The boundaries below and above a line. The cuts along it are added to `cuts`, and to both."""
    along = (boundary["ends"] / axis).real - place
    is_above = along > 0
    crosses = is_above[:, 0] != is_above[:, 1]
    crossed, (first, last) = boundary[crosses], along[crosses].T
    share = first / (first - last)
    fraction = crossed["at"][:, 0] + share * np.diff(crossed["at"])[:, 0]
    points = crossed["ends"][:, 0] + share * np.diff(crossed["ends"])[:, 0]
    if (bent := crossed["bent"]).any():
        fraction[bent], points[bent] = _crossings(edges, crossed[bent], axis, place)

    starts, stops = crossed.copy(), crossed.copy()
    starts["at"][:, 1], starts["ends"][:, 1], starts["panels"] = fraction, points, share * crossed["panels"]
    stops["at"][:, 0], stops["ends"][:, 0], stops["panels"] = (
        fraction,
        points,
        (1 - share) * crossed["panels"],
    )
    paired = np.argsort((points / axis).imag).reshape(-1, 2)
    new = np.zeros(len(paired), _CHORD)
    new["half"] = 2 * (len(edges) + len(cuts.anchors) + np.arange(len(new)))
    new["at"], new["ends"] = (0, 1), points[paired]
    cuts.anchors += list(crossed["half"][paired])
    cuts.fractions += list(fraction[paired])
    parts = np.concatenate([boundary[~crosses], starts, stops])
    above = np.concatenate([is_above[~crosses, 0], first > 0, last > 0])
    return np.append(parts[~above], new), np.append(parts[above], new)


def _crossings(edges: Edges, chords: Any, axis: complex, place: float) -> tuple[Floats, Numbers]:
    """The fraction and the point at which the curve along each chord crosses the line, by false position."""
    at, miss, every = chords["at"].copy(), (chords["ends"] / axis).real - place, np.arange(len(chords))
    for _ in range(60):
        fraction = at[:, 0] + miss[:, 0] / (miss[:, 0] - miss[:, 1]) * (at[:, 1] - at[:, 0])
        points = edges.at(chords["half"] // 2, fraction)
        found = (points / axis).real - place
        if abs(found).max() < 1e-15:
            break
        replaced = ((found > 0) == (miss[:, 1] > 0)).astype(int)
        at[every, replaced], miss[every, replaced] = fraction, found
    return fraction, points
