"""The loops of a DXF hatch, each as one closed curve."""

from typing import Any

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath

from circuitnet import limits
from circuitnet.readers.masks.curves import MaskCurve, MaskShape, Stroke
from circuitnet.readers.masks.dxf_entities import (
    bulged,
    circular_arc,
    ellipse_curve,
    plane_of,
    spline_curve,
    through_points,
    xy,
)

_LEVELS = {1: 2, 2: 1}
"""How many levels of nested loops count, in the styles Outer and Ignore."""

_GAP = 1e-4
"""Ends that are closer than this share of the loop's length are one point."""


def hatch_shape(hatch: Any) -> MaskShape:
    """What a HATCH or an MPOLYGON fills, whatever its pattern."""
    loops = []
    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            edges = [bulged(path.vertices, closed=True)]
        else:
            edges = [_edge(each) for each in path.edges]
        if edges := [each for each in edges if len(each.points) > 1]:
            loops.append(_loop(edges).transformed(plane_of(hatch)))
    return MaskShape(Stroke.HATCH, loops, _LEVELS.get(hatch.dxf.get("hatch_style", 0), 0))


def _edge(edge: Any) -> MaskCurve:
    """ezdxf gives every arc counter-clockwise, whichever way the loop runs."""
    if isinstance(edge, LineEdge):
        return through_points([edge.start, edge.end])
    if isinstance(edge, ArcEdge):
        return circular_arc(xy(edge.center), edge.radius, edge.start_angle, edge.end_angle)
    return (ellipse_curve if isinstance(edge, EllipseEdge) else spline_curve)(edge.construction_tool())


def _loop(edges: list[MaskCurve]) -> MaskCurve:
    """The edges joined end to end, in whichever order and direction that takes.

    A loop is always closed, as a CAD program closes it: a small gap vanishes, and a wide one becomes a side.
    """
    limits.require(len(edges), limits.LAYOUT_DEVICE_SHAPES, "edges of one hatch loop", "Split the hatch.")
    ends = np.array([each.points[[0, -1]] for each in edges])
    length = sum(abs(np.diff(each.points)).sum() for each in edges)
    ordered, index = [edges[0]], 0
    while len(ordered) < len(edges):
        ends[index], at, following = np.inf, ordered[-1].points[-1], (index + 1) % len(edges)
        is_next = abs(ends[following] - at).min() <= _GAP * length
        index = following if is_next else int(abs(ends - at).min(axis=1).argmin())
        points, ovals = edges[index]
        ordered.append(
            MaskCurve(points if abs(points[0] - at) <= abs(points[-1] - at) else points[::-1], ovals)
        )
    runs = [each.points for each in ordered]
    for index, edge in enumerate(ordered):
        if abs(ordered[index - 1].points[-1] - edge.points[0]) <= _GAP * length:
            # Of the two ends, an arc's is kept, so that the arc stays on its circle.
            if len(edge.ovals):
                runs[index - 1] = runs[index - 1][:-1]
            else:
                runs[index] = runs[index][1:]
    points = np.concatenate(runs)
    return MaskCurve(np.append(points, points[:1]), np.concatenate([each.ovals for each in edges]))
