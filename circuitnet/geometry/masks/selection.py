"""A figure that stands for pieces of a layer, until it is known which of them belong to the device."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from circuitnet.geometry.drawing import CircularArc, Combination, Line, Oval, PointProbe, Ring
from circuitnet.geometry.masks.filling import Piece
from circuitnet.geometry.masks.layer import Layer
from circuitnet.geometry.masks.patches import inside, polygons_of
from circuitnet.geometry.strokes import pairs

_SIDES = 256
"""Of a circle. They lie within 8e-5 of its radius, which is less than `GAP` of any device that holds it."""


@dataclass(frozen=True)
class Selection:
    """Some pieces of a layer.

    Attributes:
        pieces: None for all of them.
        marked: how many separate pieces a text has marked.
        lead: the pieces of another layer that these were found under.
    """

    layer: Layer
    pieces: tuple[Piece, ...] | None = None
    marked: int = 0
    lead: "Selection | None" = None

    def near(self, geometry: Any, reach: float) -> list[Piece]:
        """Those that come within `reach` of a geometry."""
        if self.pieces is None:
            return self.layer.pieces_near(geometry, reach)
        shapely.prepare(geometry)
        return [each for each in self.pieces if shapely.dwithin(geometry, each.geometry, reach)]

    def all(self) -> Sequence[Piece]:
        return self.layer.pieces() if self.pieces is None else self.pieces

    def figure(self, size: float) -> Combination:
        """All of them as a plain figure, for a device of this size."""
        figures = tuple(figure for piece in self.all() for figure in piece.figures)
        return Combination("union", figures, float(self.layer.rules.step(size)))


def selections(figure: Any) -> Iterator[Selection]:
    """Every selection within a figure."""
    if isinstance(figure, Selection):
        yield figure
    elif isinstance(figure, Combination):
        for part in figure.parts:
            yield from selections(part)


def replaced(figure: Any, new: Callable[[Selection], Any]) -> Any:
    """The figure with something else in place of each selection."""
    if isinstance(figure, Combination):
        return Combination(figure.operation, tuple(replaced(part, new) for part in figure.parts), figure.grid)
    return new(figure) if isinstance(figure, Selection) else figure


class Sketcher:
    """Turns figures into shapely geometry, which is close enough to tell what touches what."""

    def __init__(self) -> None:
        self._known: dict[Any, Any] = {}

    def __call__(self, figure: Any) -> Any:
        if figure not in self._known:
            self._known[figure] = self._sketch(figure)
        return self._known[figure]

    def _sketch(self, figure: Any) -> Any:
        match figure:
            case Selection():
                return shapely.MultiPolygon(
                    [part for each in figure.all() for part in polygons_of(each.geometry)]
                )
            case Oval():
                return shapely.polygons(pairs(figure.at(np.linspace(0, 2 * np.pi, _SIDES, endpoint=False))))
            case Ring():
                return inside(np.append(figure.points, figure.points[0]))
            case Line():
                return shapely.linestrings(pairs(np.array(figure.points)))
            case CircularArc():
                turns = np.exp(1j * np.linspace(figure.start, figure.stop, _SIDES))
                return shapely.linestrings(pairs(figure.center + figure.radius * turns))
            case PointProbe():
                return shapely.Point(figure.at.real, figure.at.imag)
        parts = [self(part) for part in figure.parts]
        if figure.operation == "difference":
            whole = parts[0].difference(shapely.union_all(parts[1:]))
        else:
            whole = (shapely.union_all if figure.operation == "union" else shapely.intersection_all)(parts)
        return shapely.MultiPolygon(polygons_of(whole))

    def narrowed(self, figure: Any, window: Any = None) -> Any:
        """The same figure within the window, with each whole layer cut down to the pieces that matter."""
        if isinstance(figure, Selection):
            pieces = figure.all() if window is None else figure.near(window, 0)
            return Selection(figure.layer, tuple(pieces), figure.marked, figure.lead)
        if not any(selections(figure)):
            return figure
        parts = list(figure.parts)
        order = list(range(len(parts)))
        if figure.operation == "intersection":
            order.sort(key=lambda index: any(each.pieces is None for each in selections(parts[index])))
        for index in order:
            parts[index] = self.narrowed(parts[index], window)
            if figure.operation != "union" and index == order[0]:
                window = self(parts[index])
        return Combination(figure.operation, tuple(parts))
