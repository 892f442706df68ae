"""How long panels should be along each edge: short near corners, tight curves and narrow gaps.

Each of these is a source that asks for a length at its own place, and lets that length grow with distance.
Two long parallel edges ask for nothing, since the current between them is smooth.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.geometry.edges import Edge
from circuitnet.geometry.strokes import cross, dots, segments
from circuitnet.progress import pause

GROWTH = 1.0
"""The length of a coarsest panel, over its distance from a corner."""

TURN = 0.9
"""The angle in radians that a coarsest panel spans on a curve."""

SHORTEST = 1e-7
"""The shortest panel that a curve or a gap may ask for, as a share of the film's size. Corners go lower."""

MOST_CHORDS = 20_000


@dataclass(frozen=True)
class Spacing:
    """Where the nodes of one edge go, at every level of refinement.

    Attributes:
        count: the number of coarsest panels.
        logits: samples of log(f / (1 - f)), where f is the fraction of the edge.
        shares: the share of the panels that lies before each sample.
        slopes: the derivative of `shares` by `logits`.
    """

    count: int
    logits: Floats
    shares: Floats
    slopes: Floats

    def fractions(self, parts: int) -> Floats:
        """The nodes, ends included, if each coarsest panel is cut into `parts`."""
        wanted = np.arange(1, self.count * parts) / (self.count * parts)
        k = np.clip(np.searchsorted(self.shares, wanted) - 1, 0, len(self.shares) - 2)
        width, rise = np.diff(self.shares)[k], np.diff(self.logits)[k]
        t = np.clip((wanted - self.shares[k]) / width, 0, 1)
        # Cubic interpolation: a kink in the spacing would excite the odd-even error at high fields.
        first, last = (np.minimum(width / self.slopes[each], 3 * rise) - rise for each in (k, k + 1))
        logits = self.logits[k] + t * rise + t * (1 - t) * ((1 - t) * first - t * last)
        return np.concatenate([[0], _fraction(logits), [1]])

    def least(self, parts: int) -> float:
        """Roughly the fraction of the edge that the shorter of its two end panels takes."""
        share = 1 / (self.count * parts)
        first, last = np.interp([share, 1 - share], self.shares, self.logits)
        return 1 / (1 + np.exp(max(-first, last)))

    def reversed(self) -> "Spacing":
        """The same nodes, from the other end."""
        return Spacing(self.count, -self.logits[::-1], 1 - self.shares[::-1], self.slopes[::-1])


def _fraction(logits: Floats) -> Floats:
    return 1 / (1 + np.exp(-logits))


def space(edges: Sequence[Edge], probes: Numbers) -> list[Spacing]:
    """The spacing along each edge. `probes` are working points at which the potential must be accurate."""
    cuts, places, lengths = _follow_curves(edges)
    ends = np.array([[edge.strokes.start[0], edge.strokes.end[-1]] for edge in edges])
    is_corner = np.array([edge.powers for edge in edges]) > 0
    corners, corner_of = np.unique(ends, return_inverse=True)
    corner_of = corner_of.reshape(-1, 2)
    tree, owner = _chords(edges, cuts)
    room = _room(corners, corner_of, is_corner, tree, owner)
    real = np.unique(corner_of[is_corner])
    inner = probes[~np.isin(probes, corners)]
    depth = tree.query_nearest(dots(inner), return_distance=True, all_matches=False)[1]
    places = np.concatenate([corners[real], inner, places])
    lengths = np.concatenate([GROWTH * room[real], np.maximum(GROWTH * depth, 1e-3), lengths])
    spacings = []
    for edge, own in zip(edges, corner_of, strict=True):
        pause()
        spacings.append(_spacing(edge, room[own], places, lengths))
    return spacings


def _chords(edges: Sequence[Edge], cuts: Sequence[Floats]) -> tuple[shapely.STRtree, Ints]:
    """The chords between the cuts, and the edge of each."""
    points = [edge.at(each) for edge, each in zip(edges, cuts, strict=True)]
    start, end = np.concatenate([each[:-1] for each in points]), np.concatenate([each[1:] for each in points])
    owner = np.repeat(np.arange(len(edges)), [len(each) - 1 for each in cuts])
    return shapely.STRtree(segments(start, end)), owner


def _follow_curves(edges: Sequence[Edge]) -> tuple[list[Floats], Numbers, Floats]:
    """Cut curves into chords until each is shorter than the panels that it asks for.

    A curve of radius r asks for TURN r, and for TURN sqrt(r gap) where it faces an edge across a gap.
    Returns the cuts of each edge, and the place and length of each source.
    """
    cuts = [np.linspace(0, 1, 2 if edge.is_straight else 5 if edge.powers[0] else 17) for edge in edges]
    curved = [index for index, edge in enumerate(edges) if not edge.is_straight]
    if not curved:
        return cuts, np.zeros(0, complex), np.zeros(0)
    while True:
        pause()
        tree, owner = _chords(edges, cuts)
        own = np.flatnonzero(np.isin(owner, curved))
        start, end = (shapely.get_coordinates(tree.geometries) @ [1, 1j]).reshape(-1, 2).T
        chord, middle = (end - start)[own], (start + end)[own] / 2
        height = np.concatenate([_heights(edges[index], cuts[index]) for index in curved])
        radius = abs(chord) ** 2 / np.maximum(8 * height, 1e-3 * abs(chord) ** 2)

        pause()
        ray = 1j * chord / abs(chord) * np.minimum(radius, 1)
        shot, hit = tree.query(segments(middle - ray, middle + ray), "intersects")
        shot, hit = shot[own[shot] != hit], hit[own[shot] != hit]
        across = abs(cross(ray[shot] / abs(ray[shot]), (end - start)[hit]))
        gap = radius.copy()
        distance = abs(cross(start[hit] - middle[shot], (end - start)[hit])) / (across + 1e-300)
        np.minimum.at(gap, shot, distance)
        wanted = np.maximum(TURN * np.sqrt(radius * gap), SHORTEST)
        # Toward a cusp the gap closes without end. The corner's own grading takes over there.
        place = np.concatenate([np.minimum(cuts[index][1:], 1 - cuts[index][:-1]) for index in curved])
        coarse = (abs(chord) > 0.6 * wanted) & ((place > 0.01) | (abs(chord) > 0.6 * TURN * radius))
        if not coarse.any() or len(owner) > MOST_CHORDS:
            return cuts, middle, np.maximum(wanted, abs(chord))
        for index in np.unique(owner[own][coarse]):
            halves = (cuts[index][1:] + cuts[index][:-1]) / 2
            cuts[index] = np.union1d(cuts[index], halves[coarse[owner[own] == index]])


def _heights(edge: Edge, cuts: Floats) -> Floats:
    """How far the edge strays from each chord."""
    fractions = np.concatenate([(cuts[1:] + cuts[:-1]) / 2, edge.joints[1:-1]])
    chord = np.searchsorted(cuts, fractions) - 1
    points = edge.at(np.append(cuts, fractions))
    along = np.diff(points[: len(cuts)])[chord]
    heights = np.zeros(len(cuts) - 1)
    np.maximum.at(heights, chord, abs(cross(along, points[len(cuts) :] - points[chord])) / abs(along))
    return heights


def _room(
    corners: Numbers, corner_of: Ints, is_corner: Numbers, tree: shapely.STRtree, owner: Ints
) -> Floats:
    """The distance from each corner to the nearest other corner, or to an edge that does not end there."""
    room = np.full(len(corners), np.inf)
    np.minimum.at(room, corner_of.ravel(), np.repeat(np.bincount(owner, shapely.length(tree.geometries)), 2))
    places, real = dots(corners), np.unique(corner_of[is_corner])
    if len(real) > 1:
        others = shapely.STRtree(places[real])
        (which, _), apart = others.query_nearest(places[real], return_distance=True, exclusive=True)
        np.minimum.at(room, real[which], apart)
    corner, chord = tree.query(places, "dwithin", room)
    foreign = (corner_of[owner[chord]] != corner[:, None]).all(axis=1)
    corner, chord = corner[foreign], chord[foreign]
    np.minimum.at(room, corner, shapely.distance(places[corner], tree.geometries[chord]))
    return np.maximum(room, SHORTEST / 100)


def _resolvable(power: float, room: float) -> float:
    """The steepest grading, up to `power`, whose first panel stays far longer than rounding when refined."""
    steep = np.linspace(1, 8, 15)
    return min(power, float(np.interp(np.log(room / 1e-14), steep * np.log(16 * steep), steep)))


def _spacing(edge: Edge, room: Floats, places: Numbers, lengths: Floats) -> Spacing:
    total = edge.strokes.length.sum()
    outline = edge.at(np.linspace(0, 1, 9))
    distance = abs(places[:, None] - outline)
    longest = np.maximum(lengths[:, None], GROWTH * distance).min(axis=0).max() + GROWTH * total / 4
    matters = np.maximum(lengths, GROWTH * (distance.min(axis=1) - total / 4)) <= longest
    places, lengths = places[matters], lengths[matters]
    powers = [_resolvable(power, reach) for power, reach in zip(edge.powers, room, strict=True)]

    def density(logits: Floats) -> Floats:
        """Coarsest panels per unit of logit."""
        before, after = _fraction(logits), _fraction(-logits)
        points = edge.at(before)
        step = 1e-4
        low, high = np.maximum(before - step, 0), np.minimum(before + step, 1)
        speed = abs(edge.at(high) - edge.at(low)) / (high - low) if edge.strokes.curved.any() else total
        wanted = np.hypot(lengths, GROWTH * abs(points[:, None] - places)).min(axis=1, initial=np.inf)
        per_length = 1 / wanted**2
        for power, reach, fraction in zip(powers, room / 2, (before, after), strict=True):
            if power > 1:
                scaled = speed * fraction / reach
                graded = scaled ** (1 / power - 1) / (1 + scaled) ** (1 + 1 / power) / (GROWTH * reach)
                per_length += (graded * min(1, power - 1)) ** 2
        return np.sqrt(per_length) * speed * before * after

    logits = np.linspace(-36, 36, 97)
    slopes = density(logits)
    for _ in range(40):
        coarse = np.flatnonzero(np.diff(logits) * np.maximum(slopes[1:], slopes[:-1]) > 0.17)
        if not len(coarse) or len(logits) > MOST_CHORDS:
            break
        added = (logits[coarse] + logits[coarse + 1]) / 2
        logits, slopes = np.insert(logits, coarse + 1, added), np.insert(slopes, coarse + 1, density(added))
    # Between samples the density is taken as exponential, which is exact for a power law at either end.
    correction = np.sinc(0.5j * np.diff(np.log(slopes)) / np.pi).real
    steps = np.diff(logits) * np.sqrt(slopes[1:] * slopes[:-1]) * correction
    tails = slopes[[0, -1]] * np.maximum(powers, 1)
    shares = tails[0] + np.append(0, np.cumsum(steps))
    panels = shares[-1] + tails[1]
    count = max(1 if edge.is_straight else 2, int(panels + 0.7))
    return Spacing(count, logits, shares / panels, slopes / panels)
