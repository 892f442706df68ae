"""What a user draws, as plain values: outlines, their combinations, curves and points.

A point (x, y) is the complex number x + iy, in the plate's unit.
"""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

import numpy as np

WIDEST_FACET = 0.3
"""The largest angle, in radians, that one side of a polygon may span and still approximate an arc."""


@dataclass(frozen=True)
class Oval:
    """The inside of the ellipse center + u cos t + v sin t, where v is a quarter turn left of u."""

    center: complex
    u: complex
    v: complex

    def at(self, t: Any) -> Any:
        """The points of the ellipse at an array of angles `t`."""
        return self.center + self.u * np.cos(t) + self.v * np.sin(t)


@dataclass(frozen=True, eq=False)
class Ring:
    """The inside of a closed polyline. The first point is not repeated."""

    points: Any

    def __hash__(self) -> int:
        return hash(self.points[:8].tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ring) and np.array_equal(self.points, other.points)


@dataclass(frozen=True)
class Combination:
    """A boolean operation. A difference takes all the later parts from the first.

    For a figure from a layout file, `grid` is the step to which the file rounds its coordinates.
    """

    operation: Literal["union", "difference", "intersection"]
    parts: tuple["Area", ...]
    grid: float = 0.0


Outline = Oval | Ring
Area = Oval | Ring | Combination
NOTHING = Combination("union", ())


@dataclass(frozen=True)
class Line:
    """An open polyline."""

    points: tuple[complex, ...]

    @property
    def size(self) -> float:
        """The longer side of its bounding box."""
        return extent(np.array(self.points))


@dataclass(frozen=True)
class CircularArc:
    """An arc of a circle, from the angle `start` to the larger angle `stop`."""

    center: complex
    radius: float
    start: float
    stop: float

    @property
    def size(self) -> float:
        """Its length."""
        return self.radius * (self.stop - self.start)


@dataclass(frozen=True)
class PointProbe:
    """A point probe."""

    at: complex


class Fill(Enum):
    """What a region is made of, as far as the geometry cares."""

    FILM = "film"
    METAL = "ideal conductor"
    VOID = "insulator"


@dataclass(frozen=True)
class Drawing:
    """Regions, each painted over those before it, and named contacts on top of them all.

    If it is `periodic`, the first region is the cell of an endless medium, and there are no contacts.
    `stacked` holds the pairs of paints (film, cover) of which the later lies on the earlier.
    """

    regions: tuple[tuple[Area, Fill], ...]
    contacts: tuple[tuple[str, Area | Line | CircularArc | PointProbe], ...]
    periodic: bool = False
    stacked: frozenset[tuple[int, int]] = frozenset()

    @property
    def figures(self) -> list[Area | Line | CircularArc | PointProbe]:
        """The figure of each region, then of each contact. A figure's index here is called its paint."""
        return [*(figure for figure, _ in self.regions), *(figure for _, figure in self.contacts)]

    @property
    def areas(self) -> dict[int, Area]:
        """The regions, and the contacts that have an area, by their paints."""
        return {paint: each for paint, each in enumerate(self.figures) if isinstance(each, Area)}

    @property
    def curves(self) -> dict[int, Line | CircularArc]:
        """The contacts that are drawn as a line or an arc, by their paints."""
        return {
            paint: each for paint, each in enumerate(self.figures) if isinstance(each, Line | CircularArc)
        }

    @property
    def grid(self) -> float:
        """The largest `grid` among the figures; 0 if none comes from a layout file."""
        return max(map(_grid, self.figures))


def _grid(figure: object) -> float:
    return max([figure.grid, *map(_grid, figure.parts)]) if isinstance(figure, Combination) else 0.0


def outlines(figure: Area) -> Iterator[Outline]:
    """Every outline that the figure is built from."""
    if isinstance(figure, Combination):
        for part in figure.parts:
            yield from outlines(part)
    else:
        yield figure


def covers(figure: Area, within: Set[Outline]) -> bool:
    """Whether the figure covers a point that is inside the outlines `within` and outside all others."""
    if not isinstance(figure, Combination):
        return figure in within
    inside = (covers(part, within) for part in figure.parts)
    if figure.operation == "difference":
        return next(inside) and not any(inside)
    return any(inside) if figure.operation == "union" else all(inside)


def extremes(figure: Area) -> Any:
    """Points whose bounding box holds the figure."""
    if isinstance(figure, Ring):
        return figure.points
    if isinstance(figure, Oval):
        u, v = figure.u, figure.v
        return figure.center + np.array([-1, 1]) * complex(np.hypot(u.real, v.real), np.hypot(u.imag, v.imag))
    parts = [extremes(part) for part in figure.parts]
    if figure.operation == "union":
        return np.concatenate([np.zeros(0, complex), *parts])
    return parts[0] if figure.operation == "difference" else min(parts, key=extent)


def extent(points: Any) -> float:
    """The longer side of the points' bounding box."""
    return float(max(np.ptp(points.real), np.ptp(points.imag))) if len(points) else 0.0


def is_upright_rectangle(figure: Area) -> bool:
    """Whether the figure is a rectangle whose sides lie along x and y."""
    if not isinstance(figure, Ring) or len(figure.points) != 4:
        return False
    sides = np.roll(figure.points, -1) - figure.points
    return bool(np.minimum(abs(sides.real), abs(sides.imag)).max() < 1e-9 * extent(figure.points))


def from_shapely(geometry: Any) -> Area:
    """The polygons of a shapely geometry, with their holes."""
    if geometry.is_empty:
        return NOTHING
    if hasattr(geometry, "geoms"):
        return Combination("union", tuple(map(from_shapely, geometry.geoms)))
    if geometry.geom_type != "Polygon":
        return NOTHING
    rings = [
        Ring(np.asarray(ring.coords)[:-1, :2] @ [1, 1j]) for ring in (geometry.exterior, *geometry.interiors)
    ]
    return Combination("difference", tuple(rings)) if len(rings) > 1 else rings[0]
