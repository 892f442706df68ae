"""Tell a polygon that crosses itself from one that only touches itself, as a keyhole outline does."""

import numpy as np
import shapely

from circuitnet.arrays import Numbers
from circuitnet.geometry.drawing import extent
from circuitnet.geometry.strokes import Strokes, pairs, segments


def polygon_fault(points: Numbers) -> str | None:
    """What is wrong with the polygon, as the end of a sentence; None if it has a clear inside.

    The inside is clear if the outline winds around all of it exactly once, in one direction.
    """
    size = extent(points)
    local = (points - points[0]) / size
    ring = shapely.linearrings(pairs(local))
    if shapely.is_simple(ring):
        return None
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(ring))))
    faces = faces[shapely.area(faces) > 1e-10]
    if not len(faces):
        return "has no area"
    sides = Strokes.straight(local, np.roll(local, -1))
    within = shapely.get_coordinates(shapely.point_on_surface(faces)) @ [1, 1j]
    turns = {round(sides.angles_from(point).sum() / (2 * np.pi)) for point in within} - {0}
    if turns in ({1}, {-1}):
        return None
    lines = segments(sides.start, sides.end)
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    crossing = shapely.intersection(lines[first[0]], lines[second[0]]) if len(first) else faces[0]
    where = points[0] + size * (shapely.get_coordinates(crossing)[0] @ [1, 1j])
    return f"crosses itself at ({where.real:.6g}, {where.imag:.6g})"
