"""Give an outline from a layout file its true arcs back, once its polygon has been worked out.

The outline becomes the polygon of its chords, with a segment of a circle or an ellipse added or taken away
at each. So a pad that abuts a round film meets it all along, however each of the two was sampled.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Ints, Numbers
from circuitnet.geometry.drawing import Area, CircularArc, Combination, Line, Oval, Ring
from circuitnet.geometry.strokes import cross, pairs
from circuitnet.readers.masks.curves import ARC_STEP, NO_OVALS, MaskCurve, map_vectors

STRAIGHT = -1
MOST_ARCS = 200
"""Past this, an outline keeps its polygon, since every arc must be cut with every other."""


class CurveFinder:
    """Finds which of some curves have arcs that a line may follow."""

    def __init__(self, curves: Sequence[MaskCurve]) -> None:
        self._curves = [each for each in curves if len(each.ovals)]
        self._tree = shapely.STRtree([shapely.LineString(pairs(each.points)) for each in self._curves])

    def along(self, line: Any) -> list[MaskCurve]:
        """The curves with arcs that touch a shapely line."""
        return [
            self._curves[index] for index in sorted(self._tree.query(line, "dwithin", 1e-9 * line.length))
        ]


def figure_of(polygons: Sequence[Any], curves: Sequence[MaskCurve]) -> list[Area]:
    """Each polygon with its holes, and with true arcs wherever it follows those of the curves."""
    finder = CurveFinder(curves) if len(curves) > 1 else None
    figures = []
    for polygon in polygons:
        rings = [
            with_arcs(ring, _ovals(finder.along(ring) if finder else curves))
            for ring in shapely.get_rings(polygon)
        ]
        figures.append(Combination("difference", tuple(rings)) if len(rings) > 1 else rings[0])
    return figures


def open_curve(line: Any, curves: Sequence[MaskCurve]) -> Line | CircularArc:
    """A line that closes no outline: a `CircularArc` if all of it follows one circle, or else a `Line`."""
    points, ovals = shapely.get_coordinates(line) @ [1, 1j], _ovals(curves)
    which = ovals_followed(points, ovals[:MOST_ARCS])
    if which[0] >= 0 and (which == which[0]).all():
        oval = oval_of(ovals[which[0]])
        if oval.v == 1j * oval.u:
            start, stop = np.sort(np.unwrap(np.angle(points - oval.center))[[0, -1]])
            return CircularArc(oval.center, abs(oval.u), float(start), float(stop))
    return Line(tuple(points.tolist()))


def _ovals(curves: Sequence[MaskCurve]) -> Numbers:
    return np.concatenate([NO_OVALS, *(each.ovals for each in curves)])


def oval_of(affine: Numbers) -> Oval:
    """The image of the unit circle under an affine map, with u and v along its principal axes."""
    center, x, y = map(complex, affine)
    forward, backward = (x - 1j * y) / 2, (x + 1j * y) / 2  # the image is forward e^it + backward e^-it
    larger, smaller = sorted((abs(forward), abs(backward)), reverse=True)
    if smaller < 1e-12 * larger:
        return Oval(center, complex(larger), 1j * larger)
    axis = complex(np.sqrt(forward * backward / (larger * smaller)))
    return Oval(center, axis * (larger + smaller), 1j * axis * (larger - smaller))


def _on_unit_circle(affine: Numbers, points: Numbers) -> Numbers:
    """The points under the inverse of a map."""
    center, x, y = affine
    return (cross(points - center, y) + 1j * cross(x, points - center)) / cross(x, y)


def ovals_followed(points: Numbers, ovals: Numbers) -> Ints:
    """For each side of a polyline, the index of the oval that it approximates, or `STRAIGHT`."""
    which = np.full(len(points) - 1, STRAIGHT)
    for index, affine in enumerate(ovals):
        if abs(cross(affine[1], affine[2])) > 1e-9 * abs(affine[1:]).max() ** 2:
            image = _on_unit_circle(affine, points)
            near = abs(abs(image) - 1) < 1e-7
            which[near[:-1] & near[1:] & (abs(np.diff(image)) < 1.001 * ARC_STEP)] = index
    return which


def with_arcs(ring: shapely.LinearRing, ovals: Numbers) -> Area:
    """The inside of a simple ring, with true arcs wherever it follows one of the `ovals`."""
    points = shapely.get_coordinates(ring if ring.is_ccw else ring.reverse()) @ [1, 1j]
    which = ovals_followed(points, ovals if len(ovals) <= MOST_ARCS else ovals[:0])
    if (which == which[0]).all():
        return Ring(points[:-1]) if which[0] == STRAIGHT else oval_of(ovals[which[0]])
    first = np.flatnonzero(which != np.roll(which, 1))[0]
    points, which = np.roll(points[:-1], -first), np.roll(which, -first)
    # Long chords can cross a narrow outline, and shorter ones are then tried.
    for steps in (64, 16, 4):
        if figure := _chords_and_segments(points, which, ovals, steps):
            return figure
    return Ring(points)


def _chords_and_segments(points: Numbers, which: Ints, ovals: Numbers, steps: int) -> Area | None:
    """The outline as a polygon of chords, each over at most `steps` sides, plus or minus their segments.

    It is None if the chords cross, or if the result does not cover the same area as the polygon `points`.
    """
    starts = np.flatnonzero((which == STRAIGHT) | (which != np.roll(which, 1)))
    runs = zip(starts, np.append(starts[1:], len(points)), strict=True)
    cuts = np.concatenate(
        [np.linspace(a, b, -((a - b) // steps), endpoint=False, dtype=int) for a, b in runs]
    )
    if len(cuts) < 3 or (which[cuts] != STRAIGHT).sum() > MOST_ARCS:
        return None
    closed, area = np.append(points, points[0]), shapely.Polygon(pairs(points[cuts]))
    if not area.is_valid or not area.exterior.is_ccw:
        return None
    segments: dict[bool, list[Area]] = {True: [], False: []}
    slivers: dict[bool, list[shapely.Polygon]] = {True: [], False: []}
    for start, stop in zip(cuts, np.append(cuts[1:], len(points)), strict=True):
        if which[start] != STRAIGHT:
            oval, arc = ovals[which[start]], closed[start : stop + 1]
            outward = bool(cross(arc[0] - oval[0], arc[-1] - oval[0]) > 0)
            segments[outward].append(_segment(oval, arc[0], arc[-1]))
            slivers[outward] += [shapely.Polygon(pairs(arc))] if len(arc) > 2 else []
    whole = shapely.union_all([area, *slivers[True]]).difference(shapely.union_all(slivers[False]))
    if whole.symmetric_difference(shapely.Polygon(pairs(points))).area > 1e-9 * whole.area:
        return None
    return Combination(
        "difference", (Combination("union", (Ring(points[cuts]), *segments[True])), *segments[False])
    )


def _segment(affine: Numbers, start: complex, end: complex) -> Area:
    """What lies between a short arc and its chord."""
    first, last = _on_unit_circle(affine, np.array([start, end]))
    rise = map_vectors((first + last) / 4 * abs(last - first), affine)
    box = Ring(np.array([start, end, end + rise, start + rise]))
    return Combination("intersection", (oval_of(affine), box))
