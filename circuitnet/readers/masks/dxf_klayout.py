"""What KLayout means by the DXF that it writes.

Its polygons are closed polylines, solids, hatches or single lines, by the mode of the export. Its paths are
open polylines with a width.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from circuitnet.readers.masks.curves import MaskCurve, MaskShape, Stroke, chained
from circuitnet.readers.masks.dxf_entities import vertices_of
from circuitnet.readers.masks.dxf_tags import DxfFile
from circuitnet.readers.masks.paths import path_shape

_LOST_SQUARE = (
    "the path of no length near {} is left out, since KLayout's DXF loses its ends. "
    "Export the layout as GDSII or OASIS."
)


def is_klayouts(document: DxfFile) -> bool:
    """Whether the file has KLayout's header, which states only a version from 1988."""
    return document.header == {"$ACADVER": "AC1006"}


def klayout_path(entity: Any) -> MaskShape | None:
    """The path that an open polyline stands for; None for any other entity."""
    if entity.dxftype() != "POLYLINE" or entity.is_closed or not entity.dxf.hasattr("default_start_width"):
        return None
    x, y, bulges = np.array(vertices_of(entity), float).reshape(-1, 3).T
    spine, width = x + 1j * y, abs(entity.dxf.default_start_width)
    if bulges.any() or not len(spine):
        return None
    if width and len(spine) == 1:
        return path_shape(spine, 3 * width, (0, 0), is_round=True)._replace(doubt=_LOST_SQUARE)
    return path_shape(spine, width, (0, 0), is_round=False)


def with_polygons(shapes: Sequence[MaskShape]) -> list[MaskShape]:
    """The shapes, with the polygons put together again that were exported as single lines.

    Each outline's lines follow one another. A polygon's hull runs clockwise, and its holes come after it and
    run counter-clockwise.
    """
    found: list[MaskShape] = []
    run: list[MaskShape] = []
    hull = shapely.Polygon()
    for shape in shapes:
        points = shape.curves[0].points
        if run and (shape.stroke != Stroke.LINE or points[0] != run[-1].curves[0].points[-1]):
            found += run
            run, hull = [], shapely.Polygon()
        if shape.stroke != Stroke.LINE:
            found.append(shape)
            hull = shapely.Polygon()
            continue
        run.append(shape)
        if len(run) > 2 and points[-1] == run[0].curves[0].points[0]:
            loop, run = chained([each.curves[0] for each in run]), []
            inside = _inside(loop)
            if _area(loop) > 0 and hull.covers(inside):
                found[-1] = MaskShape(Stroke.HATCH, [*found[-1].curves, loop])
            else:
                found.append(MaskShape(Stroke.OUTLINE, [loop]))
                hull = inside
                shapely.prepare(hull)
    return found + run


def _inside(loop: MaskCurve) -> Any:
    corners = np.column_stack([loop.points.real, loop.points.imag])
    return shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)


def _area(loop: MaskCurve) -> float:
    """Positive if the loop runs counter-clockwise."""
    points = loop.points - loop.points[0]
    return float((points[:-1].conj() * points[1:]).imag.sum() / 2)
