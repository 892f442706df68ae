"""Names beside the things that they name, clear of the drawing and of each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes

from circuitnet.plot.figures import literal
from circuitnet.plot.scales import INK

MOST_LABELS = 48
FONT = 8.5  # points

_DIRECTIONS = np.exp(2j * np.pi * np.array([4, 12, 0, 8, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15]) / 16)
_GAPS = np.array([5, 14, 26, 42])  # points


def to_scale(ax: Axes, bounds: Sequence[float]) -> float:
    """Show (left, bottom, right, top) with equal scales. Returns about how far a point of type reaches in it."""
    left, bottom, right, top = bounds
    margin = 0.03 * max(right - left, top - bottom)
    ax.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect="equal")
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure).size * 72 / ax.figure.dpi
    return 1.25 * max((right - left) / room[0], (top - bottom) / room[1])


def label(ax: Axes, names: Sequence[tuple[str, complex]], drawing: Any, point: float) -> None:
    """Write each name near its place, and widen the axes to hold it.

    Args:
        drawing: a shapely geometry that the names keep off, if they can.
        point: the size of a point of type, from `to_scale`.
    """
    shapely.prepare(drawing)
    taken: list[Any] = []
    marks = (
        shapely.multipoints([(place.real, place.imag) for _, place in names]).buffer(3 * point)
        if names
        else None
    )
    gaps, directions = np.repeat(_GAPS, len(_DIRECTIONS)), np.tile(_DIRECTIONS, len(_GAPS))
    for name, place in names[:MOST_LABELS]:
        rows = [literal(row) for row in name.split("\n")]
        half_x, half_y = FONT * point * (0.31 * max(map(len, rows)) + 0.2), FONT * point * 0.65 * len(rows)
        reach = 1 / np.maximum(abs(directions.real) / half_x, abs(directions.imag) / half_y)
        centres = place + directions * (reach + gaps * point)
        boxes = shapely.box(
            centres.real - half_x, centres.imag - half_y, centres.real + half_x, centres.imag + half_y
        )
        cost = gaps + 30.0 * shapely.intersects(drawing, boxes) + 200 * shapely.intersects(marks, boxes)
        cost -= (
            np.minimum(shapely.distance(drawing, shapely.centroid(boxes)) - reach, gaps * point) / point / 2
        )
        for other in taken:
            cost += 500 * shapely.intersects(other, boxes)
        best = int(cost.round(3).argmin())
        taken.append(boxes[best])
        leader = {"arrowstyle": "-", "linewidth": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 1}
        ax.annotate(
            "\n".join(rows),
            (place.real, place.imag),
            (centres[best].real, centres[best].imag),
            ha="center",
            va="center",
            fontsize=FONT,
            color=INK,
            bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0},
            arrowprops=leader if gaps[best] > _GAPS[0] else None,
            zorder=6,
        )
    if taken:
        left, bottom, right, top = shapely.total_bounds(taken) + 4 * point * np.array([-1, -1, 1, 1])
        (x0, x1), (y0, y1) = ax.get_xlim(), ax.get_ylim()
        ax.set(xlim=(min(x0, left), max(x1, right)), ylim=(min(y0, bottom), max(y1, top)))
