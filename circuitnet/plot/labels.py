"""Names beside the things that they name, clear of the drawing and of each other."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes

from circuitnet.geometry.strokes import pairs
from circuitnet.plot.canvas import literal
from circuitnet.plot.scales import INK

MOST_LABELS = 48
FONT = 8.5  # points

_DIRECTIONS = np.exp(2j * np.pi * np.array([4, 12, 0, 8, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15]) / 16)
_GAPS = np.array([5, 14, 26, 42])  # points


def to_scale(ax: Axes, bounds: Iterable[float]) -> float:
    """Show (left, bottom, right, top) with equal scales. Returns the rough size there of a point of type."""
    left, bottom, right, top = bounds
    width, height = right - left, top - bottom
    # A slender drawing gets room across it, for the ticks and the colour bar.
    across, up = (
        max(0.03 * max(width, height), (other / 5 - own) / 2)
        for own, other in ((width, height), (height, width))
    )
    ax.set(xlim=(left - across, right + across), ylim=(bottom - up, top + up), aspect="equal")
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return 1.3 * max(width / room.width, height / room.height) * ax.figure.dpi / 72


def label(ax: Axes, names: Sequence[tuple[str, Any]], drawing: Any, point: float) -> None:
    """Write each name within its shape if it fits, or else beside it, and widen the axes to hold it.

    Args:
        names: each with a shapely geometry or a point x + iy.
        drawing: a shapely geometry that the names keep off, if they can.
        point: the size of a point of type, from `to_scale`.
    """
    shapes: list[Any] = [
        each if isinstance(each, shapely.Geometry) else shapely.Point(pairs(each)) for _, each in names
    ]
    marks = shapely.union_all(shapely.buffer(shapes, 3 * point))
    taken: list[Any] = []
    shapely.prepare([drawing, marks])
    for (name, _), shape in zip(names[:MOST_LABELS], shapes, strict=False):
        rows = [literal(row) for row in name.split("\n")]
        half = FONT * point * complex(0.33 * max(map(len, rows)) + 0.2, 0.65 * len(rows))
        start = centre = complex(*shape.point_on_surface().coords[0])
        gap = 0
        if not shape.contains(_boxes(centre, half)):
            start, centre, gap = _beside(shape, half, point, drawing, marks, taken)
        taken.append(_boxes(centre, half))
        leader = {"arrowstyle": "-", "linewidth": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 1}
        backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
        ax.annotate(
            "\n".join(rows),
            (start.real, start.imag),
            (centre.real, centre.imag),
            ha="center",
            va="center",
            fontsize=FONT,
            color=INK,
            bbox=backing if gap and drawing.intersects(taken[-1]) else None,
            arrowprops=leader if gap > _GAPS[0] else None,
            zorder=6,
        )
    if taken:
        left, bottom, right, top = shapely.total_bounds(taken) + 4 * point * np.array([-1, -1, 1, 1])
        (x0, x1), (y0, y1) = ax.get_xlim(), ax.get_ylim()
        ax.set(xlim=(min(x0, left), max(x1, right)), ylim=(min(y0, bottom), max(y1, top)))


def _beside(
    shape: Any, half: complex, point: float, drawing: Any, marks: Any, taken: Sequence[Any]
) -> tuple[complex, complex, int]:
    """The clearest place for a name: the point of the shape that it is next to, its centre, and their gap."""
    middle = complex(*shape.centroid.coords[0])
    far = middle + _DIRECTIONS * (shape.length + point)
    rays = np.stack([np.full_like(far, middle), far], axis=1)
    within = shapely.intersection(shapely.linestrings(pairs(rays)), shape.convex_hull)
    starts = np.tile(middle + _DIRECTIONS * shapely.length(within), len(_GAPS))
    gaps, directions = np.repeat(_GAPS, len(_DIRECTIONS)), np.tile(_DIRECTIONS, len(_GAPS))
    reach = 1 / np.maximum(abs(directions.real) / half.real, abs(directions.imag) / half.imag)
    centres = starts + directions * (reach + gaps * point)
    boxes = _boxes(centres, half)
    cost = gaps + 30.0 * shapely.intersects(drawing, boxes) + 200 * shapely.intersects(marks, boxes)
    cost -= np.fmin(shapely.distance(drawing, boxes) / point, gaps - 0.5) / 2
    for other in taken:
        cost += 500 * shapely.intersects(other, boxes)
    best = cost.argmin()
    return starts[best], centres[best], gaps[best]


def _boxes(centres: Any, half: complex) -> Any:
    return shapely.box(*pairs(centres - half).T, *pairs(centres + half).T)
