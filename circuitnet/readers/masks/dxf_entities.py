"""The curves of each DXF entity, as seen from above. Arcs keep their circles and ellipses."""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.render.trace import TraceBuilder

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError
from circuitnet.readers.masks.mask import ARC_STEP, MaskCurve, MaskShape, map_points

ANNOTATIONS = {
    *("ACAD_TABLE", "ARC_DIMENSION", "ATTDEF", "DIMENSION", "IMAGE", "LARGE_RADIAL_DIMENSION", "LEADER"),
    *("MLEADER", "MULTILEADER", "OLE2FRAME", "PDFUNDERLAY", "POINT", "RAY", "TOLERANCE", "VIEWPORT"),
    *("WIPEOUT", "XLINE"),
}

_FLATTEST = 0.01
"""An arc of fewer radians is kept only as points: its circle is too large to work with precisely."""


def xy(vector: Any) -> complex:
    """A vector (x, y, z) as x + iy."""
    return complex(vector[0], vector[1])


def plane_of(entity: Any) -> Numbers:
    """The map from an entity's own axes to the drawing's. Mirroring in a CAD program reverses x this way."""
    axes = entity.ocs()
    return np.array([0, xy(axes.to_wcs((1, 0, 0))), xy(axes.to_wcs((0, 1, 0)))])


def shapes_of(entity: Any) -> list[MaskShape]:
    """What an entity draws."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("LWPOLYLINE", "POLYLINE"):
        return _polyline(entity)
    if kind in ("HATCH", "MPOLYGON"):
        curves = [curve.transformed(plane_of(entity)) for path in entity.paths for curve in _boundary(path)]
        return [MaskShape(curves, filled=True)]
    if kind in ("SOLID", "TRACE", "3DFACE"):
        return [_face(entity.wcs_vertices())]
    if kind == "LINE":
        curve = _through_points([dxf.start, dxf.end])
    elif kind in ("CIRCLE", "ARC"):
        angles = (0, 360) if kind == "CIRCLE" else (dxf.start_angle, dxf.end_angle)
        curve = _circular_arc(xy(dxf.center), dxf.radius, *angles).transformed(plane_of(entity))
    elif kind == "ELLIPSE":
        curve = _ellipse(entity.construction_tool())
    elif kind == "SPLINE":
        curve = _spline(entity.construction_tool())
    else:
        raise _unreadable(kind)
    return [MaskShape([curve], filled=False)]


def _unreadable(kind: str) -> CircuitError:
    return CircuitError(
        f"the layer holds a {kind}, which cannot be read. Explode it into lines and arcs, or move it to "
        "another layer."
    )


def _through_points(vertices: Iterable[Any]) -> MaskCurve:
    return MaskCurve(np.array([xy(vertex) for vertex in vertices], complex))


def _face(corners: Sequence[Any]) -> MaskShape:
    return MaskShape([_through_points([*corners, corners[0]])], filled=True)


def _arc(oval: Sequence[complex], start: float, sweep: float) -> MaskCurve:
    affine = np.array(oval, complex)
    steps = max(4, math.ceil(abs(sweep) / ARC_STEP))
    points = map_points(np.exp(1j * (start + np.linspace(0, sweep, steps + 1))), affine)
    return MaskCurve(points, affine[None]) if abs(sweep) > _FLATTEST else MaskCurve(points)


def _sweep(start: float, stop: float) -> float:
    """The counter-clockwise angle from `start` to `stop`. A full turn to a few digits is a full turn."""
    if abs(abs(stop - start) - math.tau) < 1e-5:
        return math.tau
    return (stop - start) % math.tau


def _circular_arc(center: complex, radius: float, start_degrees: float, stop_degrees: float) -> MaskCurve:
    start, stop = math.radians(start_degrees), math.radians(stop_degrees)
    return _arc((center, abs(radius), 1j * abs(radius)), start, _sweep(start, stop))


def _ellipse(ellipse: Any) -> MaskCurve:
    oval = xy(ellipse.center), xy(ellipse.major_axis), xy(ellipse.minor_axis)
    return _arc(oval, ellipse.start_param, _sweep(ellipse.start_param, ellipse.end_param) or math.tau)


def _spline(spline: Any) -> MaskCurve:
    """Points along each span between knots, so that a corner at a knot is kept."""
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    steps = 1 if spline.degree == 1 else int(np.clip(4096 // len(knots), 8, 128))
    limits.require(steps * len(knots), limits.LAYOUT_POINTS // 10, "points on a spline", "Simplify it.")
    spans = np.linspace(knots[:-1], knots[1:], steps, endpoint=False).T
    return _through_points(spline.points(np.append(spans, knots[-1])))


def _bulged(vertices: Sequence[Sequence[float]], closed: bool) -> MaskCurve:
    """A polyline through (x, y, bulge). The bulge is the tangent of a quarter of the next side's angle."""
    corners = [(complex(x, y), bulge) for x, y, bulge in vertices]
    points: list[Any] = [[corner for corner, _ in corners[:1]]]
    ovals = [np.zeros((0, 3), complex)]
    count = 0
    for (start, bulge), (end, _) in pairwise(corners + corners[:1] * closed):
        if abs(bulge) > 1e-7 and start != end:
            center = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
            radius = abs(start - center)
            arc = _arc((center, radius, 1j * radius), cmath.phase(start - center), 4 * math.atan(bulge))
            points.append(arc.points[1:-1])
            ovals.append(arc.ovals)
            count += len(arc.points)
            limits.require(count, limits.LAYOUT_POINTS, "points on one layer", "Simplify the outline.")
        points.append([end])
    return MaskCurve(np.concatenate(points).astype(complex), np.concatenate(ovals))


def _polyline(entity: Any) -> list[MaskShape]:
    if entity.dxftype() == "LWPOLYLINE":
        vertices = entity.get_points("xyb")
    elif entity.is_2d_polyline or entity.is_3d_polyline:
        drawn = [each.dxf for each in entity.vertices if not each.dxf.flags & each.SPLINE_FRAME_CONTROL_POINT]
        vertices = [(each.location.x, each.location.y, each.bulge) for each in drawn]
    else:
        raise _unreadable("mesh")
    if not entity.has_width:
        return [MaskShape([_bulged(vertices, entity.is_closed).transformed(plane_of(entity))], filled=False)]
    band = TraceBuilder.from_polyline(entity, segments=round(math.tau / ARC_STEP))
    return [_face(face) for face in band.faces_wcs(entity.ocs(), 0)]


def _boundary(path: Any) -> list[MaskCurve]:
    """The curves of one loop of a hatch. ezdxf gives every arc counter-clockwise."""
    if isinstance(path, PolylinePath):
        return [_bulged(path.vertices, closed=True)]
    curves = []
    for edge in path.edges:
        if isinstance(edge, LineEdge):
            curves.append(_through_points([edge.start, edge.end]))
        elif isinstance(edge, ArcEdge):
            curves.append(_circular_arc(xy(edge.center), edge.radius, edge.start_angle, edge.end_angle))
        else:
            curves.append((_ellipse if isinstance(edge, EllipseEdge) else _spline)(edge.construction_tool()))
    return curves
