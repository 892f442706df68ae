"""Cut outlines wherever they cross or touch, so that strokes meet only at their ends.

Whatever lies within the distance `snap` counts as touching. That closes the gaps and slivers that rounding
leaves, and makes a near tangent one point instead of two or none.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.drawing import Outline, Oval, Ring
from circuitnet.geometry.strokes import Strokes, cross, dot, dots, segments


def cut_outlines(outlines: Sequence[Outline], snap: float) -> tuple[Strokes, list[frozenset[int]]]:
    """The distinct strokes, whose shared ends are exactly equal, and the outlines that each one bounds."""
    rings = [(index, each.points) for index, each in enumerate(outlines) if isinstance(each, Ring)]
    nothing = np.zeros(0, complex)
    start = np.concatenate([nothing, *(points for _, points in rings)])
    end = np.concatenate([nothing, *(np.roll(points, -1) for _, points in rings)])
    owners = [frozenset([index]) for index, points in rings for _ in points]
    ovals = _distinct_ovals(outlines, snap)

    tree = shapely.STRtree(segments(start, end))
    found = [start, _segments_crossing(start, end, tree, snap), *_ovals_crossing(list(ovals), snap)]
    for oval in ovals:
        near = tree.query(_box(oval, snap))
        found.append(_segments_crossing_oval(start[near], end[near], oval, snap))
    points = np.concatenate(found)
    places = dots(points)
    point_tree = shapely.STRtree(places)
    cluster = components(len(points), *point_tree.query(places, "dwithin", snap))
    # Drawn corners come first among the points, so they stay where they are.
    snapped = points[np.unique(cluster, return_index=True)[1]][cluster]

    segment, point = point_tree.query(tree.geometries, "dwithin", snap)
    order = np.lexsort((dot(snapped[point] - start[segment], (end - start)[segment]), segment))
    segment, stops = segment[order], snapped[point[order]]
    step = np.flatnonzero((segment[1:] == segment[:-1]) & (stops[1:] != stops[:-1]))
    parts = [Strokes.straight(stops[step], stops[step + 1])]
    bounded = [owners[each] for each in segment[step]]
    for oval, owner in ovals.items():
        near = point_tree.query(_box(oval, snap))
        on_it = near[abs(_signed_distance(oval, points[near])) <= snap]
        parts.append(_arcs(oval, np.unique(snapped[on_it])))
        bounded += [owner] * len(parts[-1])
    return _merge_duplicates(Strokes.join(parts), bounded, snap)


def _box(oval: Oval, margin: float) -> shapely.Polygon:
    reach, center = max(abs(oval.u), abs(oval.v)) + margin, oval.center
    return shapely.box(center.real - reach, center.imag - reach, center.real + reach, center.imag + reach)


def _on_unit_circle(oval: Oval, points: Numbers) -> Numbers:
    """The points, under the map that takes the oval to the unit circle."""
    offset, u, v = points - oval.center, np.asarray(oval.u), np.asarray(oval.v)
    return dot(offset, u) / abs(oval.u) ** 2 + 1j * dot(offset, v) / abs(oval.v) ** 2


def _signed_distance(oval: Oval, points: Numbers) -> Floats:
    """The distance outside the oval, negative inside, exact to first order."""
    image = _on_unit_circle(oval, points)
    angle = np.angle(image)
    return (abs(image) - 1) / np.hypot(np.cos(angle) / abs(oval.u), np.sin(angle) / abs(oval.v))


def _distinct_ovals(outlines: Sequence[Outline], snap: float) -> dict[Oval, frozenset[int]]:
    """One oval for each set that coincide within rounding, with their indices in `outlines`."""
    ovals = [(index, each) for index, each in enumerate(outlines) if isinstance(each, Oval)]
    centers = np.array([oval.center for _, oval in ovals])
    distinct: dict[Oval, frozenset[int]] = {}
    for index, oval in ovals:
        samples = oval.at(np.arange(8) * np.pi / 4)
        concentric = (ovals[other][1] for other in np.flatnonzero(abs(centers - oval.center) <= 2 * snap))
        earlier = (each for each in concentric if each in distinct)
        same = (each for each in earlier if abs(_signed_distance(each, samples)).max() <= 2 * snap)
        first = next(same, oval)
        distinct[first] = distinct.get(first, frozenset()) | {index}
    return distinct


def _segments_crossing(start: Numbers, end: Numbers, tree: shapely.STRtree, snap: float) -> Numbers:
    a, b = tree.query(tree.geometries, "crosses")
    a, b = a[a < b], b[a < b]
    # Where an end touches the other segment, that end is the meeting point.
    clear = np.ones(len(a), bool)
    for one, other in ((a, b), (b, a)):
        for ends in (start, end):
            clear &= shapely.distance(dots(ends[one]), tree.geometries[other]) > snap
    a, b, along = a[clear], b[clear], end - start
    return start[a] + along[a] * cross(start[b] - start[a], along[b]) / cross(along[a], along[b])


def _segments_crossing_oval(start: Numbers, end: Numbers, oval: Oval, snap: float) -> Numbers:
    start, end = start[start != end], end[start != end]
    origin = _on_unit_circle(oval, start)
    along = _on_unit_circle(oval, end) - origin
    closest = -dot(origin, along) / abs(along) ** 2
    touches = abs(_signed_distance(oval, start + closest * (end - start))) <= snap
    depth = 1 - abs(origin + closest * along) ** 2
    half = np.where(touches, 0, np.sqrt(np.maximum(depth, 0)) / abs(along))
    fraction = closest + np.array([[-1], [1]]) * half
    return (start + fraction * (end - start))[(touches | (depth > 0)) & (fraction > 0) & (fraction < 1)]


def _ovals_crossing(ovals: Sequence[Oval], snap: float) -> list[Numbers]:
    boxes = np.array([_box(oval, snap) for oval in ovals], object)
    close = zip(*shapely.STRtree(boxes).query(boxes), strict=True)
    return [_oval_crossing_oval(ovals[a], ovals[b], snap) for a, b in close if a < b]


def _oval_crossing_oval(oval: Oval, other: Oval, snap: float) -> Numbers:
    """The points at which two ovals cross or touch.

    Along `oval`, the equation of `other` is a sum of harmonics up to cos 2t and sin 2t. Its extremes are the
    roots of a quartic. Between two extremes it is monotonic, so bisection finds any crossing there.
    """
    t = np.arange(8) * np.pi / 4
    _, first, second = np.fft.rfft(abs(_on_unit_circle(other, oval.at(t))) ** 2)[:3]
    second *= abs(second) > 1e-10 * abs(first)
    roots = np.roots([2 * second, first, 0, -np.conj(first), -2 * np.conj(second)])
    turning = np.sort(np.angle(roots[abs(abs(roots) - 1) < 1e-3]))
    distance = _signed_distance(other, oval.at(turning))
    side = np.sign(distance) * (abs(distance) > snap)
    crosses = side * np.roll(side, -1) < 0
    low, high = turning[crosses], np.append(turning[1:], turning[:1] + 2 * np.pi)[crosses]
    for _ in range(52 if crosses.any() else 0):
        middle = (low + high) / 2
        before = (abs(_on_unit_circle(other, oval.at(middle))) - 1) * side[crosses] > 0
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return oval.at(np.append(turning[side == 0], low))


def _arcs(oval: Oval, stops: Numbers) -> Strokes:
    """The oval, from each of the points on it to the next."""
    if not len(stops):
        stops = np.array([oval.center + oval.u])
    t = np.angle(_on_unit_circle(oval, stops))
    stops, t = stops[np.argsort(t)], np.sort(t)
    arcs = Strokes.arcs(oval.center, oval.u, oval.v, t, np.append(t[1:], t[0] + 2 * np.pi))
    return replace(arcs, start=stops, end=np.roll(stops, -1))


def _merge_duplicates(
    strokes: Strokes, bounded: list[frozenset[int]], snap: float
) -> tuple[Strokes, list[frozenset[int]]]:
    """Keep one of each set of strokes that share both ends and their middle.

    A stroke that the same outline passes twice, like the cut that leads to a keyhole, does not bound it.
    """
    vertex: Ints = np.unique(np.stack([strokes.start, strokes.end]), return_inverse=True)[1].reshape(2, -1)
    low, high, middle = vertex.min(axis=0), vertex.max(axis=0), strokes.at(0.5)
    order = np.lexsort((high, low))
    breaks = np.flatnonzero(
        np.diff(low[order], prepend=-1, append=-1) | np.diff(high[order], prepend=-1, append=-1)
    )
    for first, last in pairwise(breaks):
        for place in range(first + 1, last):
            duplicate = order[place]
            for kept in order[first:place]:
                if abs(middle[kept] - middle[duplicate]) <= 2 * snap:
                    bounded[kept], bounded[duplicate] = bounded[kept] ^ bounded[duplicate], frozenset()
                    break
    keep = np.flatnonzero([bool(each) for each in bounded])
    short, parent = strokes[keep].divided()
    return short, [bounded[each] for each in keep[parent]]
