"""Areas as shapely polygons that remember their arcs, and how they touch and merge."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import groups
from circuitnet.geometry.masks.box_index import require_few_overlaps
from circuitnet.geometry.strokes import pairs
from circuitnet.readers.masks.curves import MaskCurve

ROUNDING = 1e-9
"""Points closer than this share of a shape's size are one point."""

GAP = 1e-4
"""Things that are further apart than this share of their size were not meant to touch."""


class Patch(NamedTuple):
    """A polygon or a line, and the curves with arcs that it may follow."""

    geometry: Any
    curves: Sequence[MaskCurve] = ()


def sizes(geometries: Any) -> Floats:
    """The longer side of each one's bounding box; 0 if it is empty."""
    bounds = np.nan_to_num(shapely.bounds(geometries))
    return (bounds[..., 2:] - bounds[..., :2]).max(axis=-1)


def polygons_of(geometry: Any) -> list[Any]:
    """The parts of a geometry that have an area."""
    if geometry.geom_type == "Polygon":
        return [geometry] if geometry.area else []
    return [each for part in getattr(geometry, "geoms", ()) for each in polygons_of(part)]


def inside(points: Numbers) -> Any:
    """The area within a closed polyline.

    GDSII draws a hole by a cut from the outline to the hole and back. That cut is dropped.
    """
    steps = abs(np.diff(points))
    corners = points[:-1][steps > ROUNDING * steps.sum()]
    if len(corners) < 3:
        return shapely.Polygon()
    polygon: Any = shapely.polygons(pairs(corners))
    if polygon.is_valid:
        return polygon
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def close_pairs(geometries: Any, reach: Any) -> Ints:
    """The pairs (2, count) of geometries that are no further apart than the smaller `reach` of the two."""
    tree, count = shapely.STRtree(geometries), 0
    reach = np.broadcast_to(reach, len(tree.geometries))
    for start in range(0, len(reach), 100):
        count += tree.query(tree.geometries[start : start + 100]).shape[1]
        require_few_overlaps(count - len(reach))
    first, second = tree.query(tree.geometries, "dwithin", reach)
    return np.array([first, second])[:, (reach[first] <= reach[second]) & (first != second)]


def touching(geometries: Any, reach: Any) -> list[list[int]]:
    """The groups of geometries that `close_pairs` joins."""
    if len(geometries) < 2:
        return [[0]] * len(geometries)
    return groups(len(geometries), *close_pairs(geometries, reach))


def merged(polygons: Sequence[Any], grid: float) -> list[Any]:
    """The separate parts of the union of the polygons, whose corners were rounded to `grid`.

    Rounding leaves cracks between slanted sides that abut. Growing and shrinking again closes them.
    """
    parts = []
    reaches = np.maximum(0.45 * grid, ROUNDING * sizes(polygons))
    for group in touching(polygons, 2 * reaches):
        union, reach = polygons[group[0]], reaches[group].max()
        if len(group) > 1:
            union = shapely.union_all([polygons[index] for index in group])
            healed = union.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
            union = healed if healed.length < union.length - 100 * reach else union
        parts += polygons_of(shapely.simplify(union, reach / 1000))
    return parts
