"""Close the seam between a polygon of a layout file and another outline of the same curve.

A layout editor turns each curved shape into a polygon on its own. So the outline of a pad that abuts a round
film weaves in and out of the film's, and leaves a sliver at every facet (a side that approximates the curve).
Along such a seam, the later polygon is given the vertices of the earlier one.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.geometry.drawing import WIDEST_FACET, Area, Combination, Outline, Oval, Ring, outlines
from circuitnet.geometry.strokes import Strokes, cross, segments

_UNEVEN = 30
"""A side this many times as long as its neighbour is straight, and only runs into a curve."""

_OVAL_SIDES = 1024


class _Facets:
    """The sides of a polygon that stand for a curve.

    Attributes:
        index: of each among the polygon's sides.
        bulge: the vector from the middle of each to the curve.
    """

    def __init__(self, points: Numbers) -> None:
        along = np.roll(points, -1) - points
        length, before = abs(along), np.roll(along, 1)
        turn = np.angle(along * before.conj())
        gentle = abs(turn) < WIDEST_FACET
        curvature = 2 * turn / (length + abs(before))
        from_start = gentle & (length < _UNEVEN * abs(before))
        from_end = np.roll(gentle, -1) & (length < _UNEVEN * np.roll(length, -1))
        at_start, at_end = curvature * from_start, np.roll(curvature, -1) * from_end
        curvature = np.where(abs(at_start) > abs(at_end), at_start, at_end)
        self.points, self.gentle = points, gentle
        self.index: Ints = np.flatnonzero(from_start | from_end)
        self.strokes = Strokes.straight(points, points + along)[self.index]
        self.bulge: Numbers = (-1j * along * length * curvature / 8)[self.index]
        self.lines = segments(self.strokes.start, self.strokes.end)

    def around(self, facets: Ints, distance: float) -> Strokes:
        """These facets, and those that come within a distance of them."""
        return self.strokes[
            np.unique(shapely.STRtree(self.lines).query(self.lines[facets], "dwithin", distance)[1])
        ]


def seam_outlines(figure: Area) -> Iterator[Outline]:
    """The outlines of a figure that may follow the same curve as another without quite matching it.

    These are the polygons of a layout file, which only approximate curves, and the ovals drawn beside them.
    """
    if isinstance(figure, Oval):
        yield figure
    elif isinstance(figure, Combination) and not figure.grid:
        for part in figure.parts:
            yield from seam_outlines(part)
    # Where a file has true arcs, its polygons are the chords of those arcs, and must not move.
    elif isinstance(figure, Combination):
        for part in figure.parts:
            if isinstance(part, Oval) or all(isinstance(each, Ring) for each in outlines(part)):
                yield from outlines(part)


def close_seams(placed: Mapping[Outline, Outline], grid: float, snap: float) -> dict[Outline, Outline]:
    """New outlines for those that weave along an earlier one. All lengths are in working coordinates.

    Args:
        placed: maps each outline as drawn to the same in working coordinates. An oval that follows a
            polygon becomes a fine polygon.
        grid: how far the file's rounding may part two outlines.
    """
    drawn, slack = list(placed), max(grid, snap)
    facets = [_Facets(_points(each)) for each in placed.values()]
    owner = np.repeat(np.arange(len(facets)), [len(each.index) for each in facets])
    lines = np.concatenate([each.lines for each in facets])
    later, earlier = owner[shapely.STRtree(lines).query(lines, "dwithin", slack)]
    moved: dict[Outline, Outline] = {}
    for own, other in np.unique([later[later > earlier], earlier[later > earlier]], axis=1).T:
        if isinstance(drawn[other], Ring):
            points = _moved_onto(facets[own], facets[other], slack, snap)
            if points is not None:
                facets[own], moved[drawn[own]] = _Facets(points), Ring(points)
    return moved


def _points(outline: Outline) -> Numbers:
    if isinstance(outline, Ring):
        return outline.points
    return outline.at(np.linspace(0, 2 * np.pi, _OVAL_SIDES, endpoint=False))


def _moved_onto(own: _Facets, other: _Facets, slack: float, snap: float) -> Numbers | None:
    """The points of one polygon, moved onto the other wherever the two weave; None if they do not."""
    mine, theirs = shapely.STRtree(other.lines).query(own.lines, "dwithin", slack)
    a, b = own.strokes[mine].velocity(0.5), other.strokes[theirs].velocity(0.5)
    bulge, other_bulge = own.bulge[mine], other.bulge[theirs]
    # Facets of one curve cross at less than half the angle that they span, and bend alike but for rounding.
    half_span = 4 * (abs(bulge) + slack) / abs(a) + 4 * (abs(other_bulge) + slack) / abs(b)
    bend, other_bend = bulge / abs(a) ** 2, other_bulge / abs(b) ** 2
    alike = abs(bend - other_bend) < abs(bend + other_bend) / 3 + slack / abs(a) ** 2 + slack / abs(b) ** 2
    weave = alike & (abs(cross(a, b)) < half_span * abs(a * b))
    if weave.sum() < 2:
        return None
    reach = 1.5 * (max(np.median(abs(each[weave])) for each in (bulge, other_bulge)) + slack)
    longest = abs(np.append(a[weave], b[weave])).max()
    seam, guide = own.around(mine[weave], longest), other.around(theirs[weave], longest)

    nearest, along, miss = guide.nearest(own.points)
    feet = guide[nearest].at(along)
    moved = (miss <= reach) & np.isin(own.points, [seam.start, seam.end])
    corners = other.points[np.isin(other.points, [guide.start, guide.end])]
    side, fraction, distance = Strokes.straight(own.points, np.roll(own.points, -1)).nearest(corners)
    taken = (distance <= reach) & np.isin(own.points[side], seam.start)
    if np.append(miss[moved], distance[taken]).max(initial=0) <= snap:
        return None

    order = np.argsort(np.append(np.arange(len(feet)), (side + fraction)[taken]), kind="stable")
    points = np.append(np.where(moved, feet, own.points), corners[taken])[order]
    on_guide: Bools = np.append(moved, taken[taken])[order]
    # Drop the polygon's own vertices within the seam, which would only cut the other's facets unevenly.
    spare = np.append(moved & own.gentle, ~taken[taken])[order] & np.roll(on_guide, 1) & np.roll(on_guide, -1)
    points = points[~spare]
    return points[points != np.roll(points, 1)]
