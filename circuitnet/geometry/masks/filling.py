"""From the shapes on one layer of a layout file to the areas that they cover.

Filled shapes add up. Lines are joined into closed outlines, and an outline wholly inside another is a hole.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.drawing import Area, CircularArc, Combination, Line, extent, from_shapely
from circuitnet.geometry.masks.arcs import MOST_ARCS, oval_of, ovals_followed, with_arcs
from circuitnet.geometry.strokes import dots, pairs
from circuitnet.readers.masks.mask import MaskCurve, MaskShape

ROUNDING = 1e-9
"""Points closer than this share of the layer's size are one point."""

GAP = 1e-4
"""Loose ends closer than this share of the layer's size are joined."""


class Patch(NamedTuple):
    """An area or an open line, twice: as a shapely `geometry`, and as a `figure` with its true arcs."""

    geometry: Any
    figure: Any


@dataclass(frozen=True)
class Filled:
    """A layer's `areas`, which may overlap, and its `lines` that close no outline."""

    areas: list[Patch]
    lines: list[Patch]
    size: float


def fill(shapes: Sequence[MaskShape], grid: float) -> Filled:
    """What the shapes cover. Their coordinates were rounded to `grid`."""
    size = extent(np.concatenate([np.zeros(0), *(curve.points for each in shapes for curve in each.curves)]))
    areas, lines = _enclosed([curve for each in shapes if not each.filled for curve in each.curves], size)
    polygons = []
    for curves in (each.curves for each in shapes if each.filled):
        if len(curves) == 1 and not len(curves[0].ovals):
            polygons.append(_inside(curves[0].points))
        else:
            areas += _enclosed(curves, size)[0]
    merged = _merged(polygons, max(0.45 * grid, ROUNDING * size))
    return Filled(areas + [Patch(each, from_shapely(each)) for each in merged], lines, size)


def _inside(points: Numbers) -> Any:
    """The area within a closed polyline.

    GDSII draws a hole by a cut from the outline to the hole and back. That cut is dropped.
    """
    if len(points) < 4:
        return shapely.Polygon()
    polygon = shapely.Polygon(pairs(points))
    return (
        polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    )


def _merged(polygons: Sequence[Any], reach: float) -> list[Any]:
    """The separate parts of the union of the polygons.

    Rounding leaves cracks between slanted sides that abut. Growing by `reach` and shrinking again closes
    them.
    """
    _require_few_overlaps(polygons)
    parts = []
    for group in _touching(polygons, 2 * reach):
        union = polygons[group[0]]
        if len(group) > 1:
            union = shapely.union_all([polygons[index] for index in group])
            healed = union.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
            union = healed if healed.length < union.length - 100 * reach else union
        parts.append(union)
    return [part for part in shapely.get_parts(shapely.simplify(parts, reach / 1000)) if part.area]


def _touching(geometries: Sequence[Any], reach: float) -> list[list[int]]:
    """The groups of geometries that gaps of at most `reach` join."""
    tree, groups = shapely.STRtree(geometries), defaultdict(list)
    labels = components(len(geometries), *tree.query(tree.geometries, "dwithin", reach))
    for index, group in enumerate(labels):
        groups[group].append(index)
    return list(groups.values())


def _require_few_overlaps(geometries: Any) -> None:
    """Refuse too many pairs of overlapping bounding boxes, since the work grows with their number."""
    tree, count = shapely.STRtree(geometries), 0
    for start in range(0, len(geometries), 100):
        count += tree.query(tree.geometries[start : start + 100]).shape[1]
        limits.require(count, limits.LAYOUT_OVERLAPS, "overlaps of shapes", "Merge them in the editor.")


def _enclosed(curves: Sequence[MaskCurve], size: float) -> tuple[list[Patch], list[Patch]]:
    """The areas within the closed outlines that the curves form, and the lines that are left open."""
    outlines: list[Patch] = []
    loose = []
    for points, ovals in curves:
        length = abs(np.diff(points)).sum()
        if length <= ROUNDING * size:
            continue
        if abs(points[-1] - points[0]) > min(GAP * size, length / 1000):
            loose.append(MaskCurve(points, ovals))
            continue
        points = np.append(points[:-1][abs(np.diff(points)) > ROUNDING * size], points[0])
        outlines += [_patch(part, ovals) for part in shapely.get_parts(_inside(points)) if part.area]
    faces, lines = _joined(loose, size) if loose else ([], [])
    return _nested(outlines + faces, size), lines


def _patch(polygon: Any, ovals: Numbers) -> Patch:
    rings = tuple(with_arcs(ring, ovals) for ring in (polygon.exterior, *polygon.interiors))
    return Patch(polygon, Combination("difference", rings) if len(rings) > 1 else rings[0])


def _joined(curves: Sequence[MaskCurve], size: float) -> tuple[list[Patch], list[Patch]]:
    """The outlines that open curves form, in any order and direction, and the lines that are left."""
    ends = _meeting_points(curves, size)
    lines = [
        shapely.LineString(pairs(np.concatenate([[start], curve.points[1:-1], [end]])))
        for curve, (start, end) in zip(curves, ends, strict=True)
    ]
    _require_few_overlaps(lines)
    faces, *left = map(
        shapely.get_parts, shapely.polygonize_full(shapely.get_parts(shapely.union_all(lines)))
    )
    tree = shapely.STRtree(lines)

    def ovals_along(line: Any) -> Numbers:
        near = tree.query(line, "dwithin", ROUNDING * size)
        return np.concatenate([np.zeros((0, 3), complex), *(curves[index].ovals for index in near)])

    rings = [face.exterior for face in faces if face.area > ROUNDING * size * face.length]
    rest = shapely.line_merge(shapely.MultiLineString([line for each in left for line in each]))
    return (
        [_patch(shapely.Polygon(ring), ovals_along(ring)) for ring in rings],
        [
            Patch(line, _open_curve(line, ovals_along(line)))
            for line in shapely.get_parts(rest)
            if line.length > GAP * size
        ],
    )


def _meeting_points(curves: Sequence[MaskCurve], size: float) -> Numbers:
    """The two ends of each curve, with those that nearly meet made equal. The ends of arcs stay put."""
    order = np.argsort([not len(curve.ovals) for curve in curves], kind="stable")
    ends = np.array([curves[index].points[[0, -1]] for index in order]).ravel()
    places = dots(ends)
    _require_few_overlaps(places)
    tree = shapely.STRtree(places)
    same = tree.query(places, "dwithin", ROUNDING * size)
    lone = np.flatnonzero(np.bincount(same[0]) == 1)
    reach = np.minimum(GAP * size, abs(ends[lone] - ends[lone ^ 1]) / 3)
    near, other = tree.query(places[lone], "dwithin", reach)
    cluster = components(len(ends), np.append(same[0], lone[near]), np.append(same[1], other))
    return ends[np.unique(cluster, return_index=True)[1]][cluster].reshape(-1, 2)[np.argsort(order)]


def _open_curve(line: Any, ovals: Numbers) -> Line | CircularArc:
    """A line that closes no outline: a `CircularArc` if all of it follows one circle, or else a `Line`."""
    points = shapely.get_coordinates(line) @ [1, 1j]
    which = ovals_followed(points, ovals[:MOST_ARCS])
    if which[0] >= 0 and (which == which[0]).all():
        oval = oval_of(ovals[which[0]])
        if oval.v == 1j * oval.u:
            start, stop = np.sort(np.unwrap(np.angle(points - oval.center))[[0, -1]])
            return CircularArc(oval.center, abs(oval.u), float(start), float(stop))
    return Line(tuple(points.tolist()))


def _nested(outlines: Sequence[Patch], size: float) -> list[Patch]:
    """The areas that the outlines bound, with their holes.

    An outline inside another, and clear of its edge, is a hole. One inside a hole is an area again, and so
    on.
    """
    polygons = np.array([each.geometry for each in outlines], object)
    _require_few_overlaps(polygons)
    outer, inner = shapely.STRtree(polygons).query(polygons, "contains_properly")
    edges = shapely.boundary(polygons)
    shapely.prepare(edges)
    # A curve's polygon lies a little inside the curve, so an outline that touches may seem clear of it.
    margin = np.minimum(1e-5 * size, 1e-5 * shapely.length(edges[inner]))
    clear = ~shapely.dwithin(edges[outer], edges[inner], margin)
    outer, inner = outer[clear], inner[clear]
    depth = np.zeros(len(polygons), int)
    for index in sorted(set(inner.tolist()), key=lambda index: -polygons[index].area):
        depth[index] = depth[outer[inner == index]].max() + 1
    areas = []
    for index in np.flatnonzero(depth % 2 == 0).tolist():
        geometry, figure = outlines[index]
        if len(holes := inner[(outer == index) & (depth[inner] == depth[index] + 1)]):
            geometry = geometry.difference(shapely.union_all(polygons[holes]))
            figure = Combination("difference", (figure, *(outlines[hole].figure for hole in holes)))
        areas.append(Patch(geometry, figure))
    return areas


def pieces(filled: Filled) -> list[Patch]:
    """The layer's areas, with those that touch or overlap as one."""
    groups = _touching([each.geometry for each in filled.areas], 1e-6 * filled.size)
    members = ([filled.areas[index] for index in group] for group in groups)
    return [Patch(shapely.GeometryCollection([p.geometry for p in each]), union_of(each)) for each in members]


def union_of(areas: Sequence[Patch], grid: float = 0.0) -> Area:
    """One figure for them all."""
    return Combination("union", tuple(each.figure for each in areas), grid)
