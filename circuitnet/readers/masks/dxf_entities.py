"""The curves of each DXF entity, as seen from above. Arcs keep their circles and ellipses."""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.render.trace import TraceBuilder

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError
from circuitnet.readers.masks.curves import ARC_STEP, NO_OVALS, MaskCurve, MaskShape, Stroke, arc, polygon

ANNOTATIONS = {
    *("ACAD_TABLE", "ARC_DIMENSION", "ATTDEF", "DIMENSION", "IMAGE", "LARGE_RADIAL_DIMENSION", "LEADER"),
    *("MLEADER", "MULTILEADER", "OLE2FRAME", "PDFUNDERLAY", "POINT", "RAY", "TOLERANCE", "VIEWPORT"),
    *("WIPEOUT", "XLINE"),
}


def xy(vector: Any) -> complex:
    """A vector (x, y, z) as x + iy."""
    return complex(vector[0], vector[1])


def plane_of(entity: Any) -> Numbers:
    """The map from an entity's own axes to the drawing's. Mirroring in a CAD program reverses x this way."""
    axes = entity.ocs()
    return np.array([0, xy(axes.to_wcs((1, 0, 0))), xy(axes.to_wcs((0, 1, 0)))])


def shape_of(entity: Any) -> MaskShape:
    """What an entity other than a hatch draws."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("SOLID", "TRACE", "3DFACE"):
        return _faces([entity.wcs_vertices()])
    if kind in ("LWPOLYLINE", "POLYLINE"):
        vertices = vertices_of(entity)
        if entity.has_width and len(vertices) > 1:
            band = TraceBuilder.from_polyline(entity, segments=round(math.tau / ARC_STEP))
            return _faces(band.faces_wcs(entity.ocs(), 0))
        curve = bulged(vertices, entity.is_closed).transformed(plane_of(entity))
    elif kind == "LINE":
        curve = through_points([dxf.start, dxf.end])
    elif kind in ("CIRCLE", "ARC"):
        angles = (0, 360) if kind == "CIRCLE" else (dxf.start_angle, dxf.end_angle)
        curve = circular_arc(xy(dxf.center), dxf.radius, *angles).transformed(plane_of(entity))
    elif kind == "ELLIPSE":
        curve = ellipse_curve(entity.construction_tool())
    elif kind == "SPLINE":
        curve = spline_curve(entity.construction_tool())
    else:
        raise _unreadable(kind)
    points = curve.points
    is_closed = len(points) > 2 and abs(points[-1] - points[0]) <= 1e-9 * abs(np.diff(points)).sum()
    return MaskShape(Stroke.OUTLINE if is_closed else Stroke.LINE, [curve])


def _unreadable(kind: str) -> CircuitError:
    return CircuitError(
        f"the layer holds a {kind}, which cannot be read. Explode it into lines and arcs, or move it to "
        "another layer."
    )


def through_points(vertices: Iterable[Any]) -> MaskCurve:
    return MaskCurve(np.array([xy(vertex) for vertex in vertices], complex))


def _faces(faces: Iterable[Sequence[Any]]) -> MaskShape:
    return MaskShape(Stroke.SOLID, [polygon([xy(corner) for corner in face]) for face in faces])


def _sweep(start: float, stop: float) -> float:
    """The counter-clockwise angle from `start` to `stop`. A full turn to a few digits is a full turn."""
    if abs(abs(stop - start) - math.tau) < 1e-5:
        return math.tau
    return (stop - start) % math.tau


def circular_arc(center: complex, radius: float, start_degrees: float, stop_degrees: float) -> MaskCurve:
    start, stop = math.radians(start_degrees), math.radians(stop_degrees)
    return arc((center, abs(radius), 1j * abs(radius)), start, _sweep(start, stop))


def ellipse_curve(ellipse: Any) -> MaskCurve:
    oval = xy(ellipse.center), xy(ellipse.major_axis), xy(ellipse.minor_axis)
    return arc(oval, ellipse.start_param, _sweep(ellipse.start_param, ellipse.end_param) or math.tau)


def spline_curve(spline: Any) -> MaskCurve:
    """Points along each span between knots, so that a corner at a knot is kept."""
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    steps = 1 if spline.degree == 1 else int(np.clip(4096 // len(knots), 8, 128))
    limits.require(steps * len(knots), limits.LAYOUT_POINTS // 10, "points on a spline", "Simplify it.")
    spans = np.linspace(knots[:-1], knots[1:], steps, endpoint=False).T
    return through_points(spline.points(np.append(spans, knots[-1])))


def bulged(vertices: Sequence[Sequence[float]], closed: bool) -> MaskCurve:
    """A polyline through (x, y, bulge). The bulge is the tangent of a quarter of the next side's angle."""
    corners = [(complex(x, y), bulge) for x, y, bulge in vertices]
    points: list[Any] = [[corner for corner, _ in corners[:1]]]
    ovals = [NO_OVALS]
    count = 0
    for (start, bulge), (end, _) in pairwise(corners + corners[:1] * closed):
        if abs(bulge) > 1e-7 and start != end:
            center = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
            radius = abs(start - center)
            side = arc((center, radius, 1j * radius), cmath.phase(start - center), 4 * math.atan(bulge))
            points.append(side.points[1:-1])
            ovals.append(side.ovals)
            count += len(side.points)
            limits.require(count, limits.LAYOUT_POINTS, "points on one outline", "Simplify it.")
        points.append([end])
    return MaskCurve(np.concatenate(points).astype(complex), np.concatenate(ovals))


def vertices_of(polyline: Any) -> Sequence[Sequence[float]]:
    """The x, y and bulge of each vertex that is drawn."""
    if polyline.dxftype() == "LWPOLYLINE":
        return polyline.get_points("xyb")
    if not (polyline.is_2d_polyline or polyline.is_3d_polyline):
        raise _unreadable("mesh")
    drawn = [each.dxf for each in polyline.vertices if not each.dxf.flags & each.SPLINE_FRAME_CONTROL_POINT]
    return [(each.location.x, each.location.y, each.bulge) for each in drawn]
