"""Joins the loose lines and arcs of a layer into closed outlines."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from circuitnet.arrays import Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.masks.arcs import CurveFinder
from circuitnet.geometry.masks.patches import GAP, ROUNDING, Patch, inside, polygons_of, sizes, touching
from circuitnet.geometry.strokes import pairs
from circuitnet.readers.masks.curves import MaskCurve, chained

_CLOSING_GAP = 1e-3
"""Loose ends this far apart, as a share of the outline's size, are joined if that closes the outline."""


class Joined(NamedTuple):
    """What lines form.

    Attributes:
        outlines: the inside of each closed outline.
        cores: where lines branch, the faces that other faces shut in. Each may be a void between shapes.
        lines: those that close no outline.
    """

    outlines: list[Patch]
    cores: list[Patch]
    lines: list[Patch]


def join(curves: Sequence[MaskCurve]) -> Joined:
    """The outlines that open curves form, in any order and direction."""
    found = Joined([], [], [])
    curves = [each for each in curves if (each.points != each.points[0]).any()]
    if not curves:
        return found
    nodes, places = _meeting_points(curves)
    curves = [
        curve._replace(points=np.concatenate([[start], curve.points[1:-1], [end]]))
        for curve, (start, end) in zip(curves, places[nodes], strict=True)
    ]
    lines = np.array([shapely.linestrings(pairs(each.points)) for each in curves])
    for group in touching(lines, ROUNDING * sizes(lines)):
        own = [curves[index] for index in group]
        if loops := _loops(own, nodes[group].tolist()):
            found.outlines.extend(
                Patch(inside(loop.points), [loop] if len(loop.ovals) else []) for loop in loops
            )
        else:
            _add_faces(found, lines[group], CurveFinder(own))
    return found


def _meeting_points(curves: Sequence[MaskCurve]) -> tuple[Ints, Numbers]:
    """The node (curves, 2) at each end, and where each node lies. The ends of arcs stay put."""
    ends = np.array([each.points[[0, -1]] for each in curves]).ravel()
    lengths = np.array([abs(np.diff(each.points)).sum() for each in curves]).repeat(2)
    places, place = np.unique(ends, return_inverse=True)
    other = np.arange(len(ends))
    if len(places) > 1:
        nearest = KDTree(pairs(places)).query(pairs(ends), 2)[1][:, 1]
        other = np.unique(place, return_index=True)[1][nearest]
    miss = abs(ends[other] - ends)
    is_same = miss <= ROUNDING * lengths
    is_lone = (np.bincount(place)[place] == 1) & ~is_same
    may_join = is_same | is_lone & (miss < lengths / 3)

    # Each gap is judged against the size of the outline that it would be part of, and of nothing else.
    links = np.hstack([place.reshape(-1, 2).T, [place[may_join], place[other[may_join]]]])
    group = components(len(places), *links)[place]
    bounds = np.array(
        [[*pairs(each.points).min(axis=0), *-pairs(each.points).max(axis=0)] for each in curves]
    )
    lowest = np.full((group.max() + 1, 4), np.inf)
    np.minimum.at(lowest, group[::2], bounds)
    size = -(lowest[:, :2] + lowest[:, 2:]).min(axis=1)[group]
    stays_open = np.isin(group, group[is_lone & ~(may_join & (miss <= _CLOSING_GAP * size))])
    joins = may_join & (miss <= np.where(stays_open, GAP, _CLOSING_GAP) * size)

    node = components(len(places), place[joins], place[other[joins]])[place]
    arcs_first = np.argsort(np.repeat([not len(each.ovals) for each in curves], 2), kind="stable")
    return node.reshape(-1, 2), ends[arcs_first[np.unique(node[arcs_first], return_index=True)[1]]]


def _loops(curves: Sequence[MaskCurve], nodes: list[list[int]]) -> list[MaskCurve]:
    """The curves as closed loops; or none, if one is left over or the way on is not clear.

    Where several meet, the way on is the next one in the file. That is how an outline is exploded.
    """
    unused = defaultdict(set)
    for index, ends in enumerate(nodes):
        for node in ends:
            unused[node].add(index)
    loops = []
    for first, (start, second) in enumerate(nodes):
        if first not in unused[start]:
            continue
        following = nodes[(first + 1) % len(nodes)]
        start = second if start in following and second not in following else start
        index, at, run = first, start, []
        while True:
            forward = nodes[index][0] == at
            unused[at].discard(index)
            at = nodes[index][forward]
            unused[at].discard(index)
            run.append(curves[index]._replace(points=curves[index].points[:: 1 if forward else -1]))
            if at == start:
                break
            if index + 1 not in unused[at] and len(unused[at]) != 1:
                return []
            index = index + 1 if index + 1 in unused[at] else next(iter(unused[at]))
        loops.append(chained(run))
    return loops


def _add_faces(found: Joined, lines: Any, finder: CurveFinder) -> None:
    """Add all that lines enclose, however they cross and branch."""
    size = float(sizes(shapely.multilinestrings(lines)))
    faces, *left = map(
        shapely.get_parts, shapely.polygonize_full(shapely.get_parts(shapely.union_all(lines)))
    )
    faces = faces[shapely.area(faces) > ROUNDING * size * shapely.length(faces)]
    for part in polygons_of(shapely.union_all(faces)):
        rim = part.exterior
        found.outlines.append(Patch(shapely.Polygon(rim), finder.along(rim)))
        own = faces[shapely.contains(part, shapely.point_on_surface(faces))]
        shut_in = own[shapely.length(shapely.intersection(shapely.boundary(own), rim)) == 0]
        found.cores.extend(
            Patch(each, finder.along(each.boundary)) for each in polygons_of(shapely.union_all(shut_in))
        )
    rest = shapely.line_merge(shapely.MultiLineString([line for each in left for line in each]))
    found.lines.extend(
        Patch(line, finder.along(line)) for line in shapely.get_parts(rest) if line.length > GAP * size
    )
