"""A layout file as cells of shapes on layers, whatever its format.

A point (x, y) is the complex number x + iy. An affine map is the row (origin, image of x, image of y).
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError, Problem, suggest

ARC_STEP = 2 * np.pi / 512
"""The widest angle between the points that stand for an arc."""


def map_points(points: Numbers, affine: Numbers) -> Numbers:
    """Points under an affine map."""
    return affine[..., 0] + map_vectors(points, affine)


def map_vectors(vectors: Any, affine: Numbers) -> Numbers:
    """Vectors under an affine map: rotated, scaled and mirrored, but not shifted."""
    return vectors.real * affine[..., 1] + vectors.imag * affine[..., 2]


class MaskCurve(NamedTuple):
    """A polyline, closed if it ends at its start.

    Where it approximates arcs, `ovals` has their circles and ellipses, each as an affine map of the unit
    circle.
    """

    points: Numbers
    ovals: Numbers = np.zeros((0, 3), complex)

    def transformed(self, affine: Numbers) -> "MaskCurve":
        """The curve under an affine map."""
        return MaskCurve(
            map_points(self.points, affine), map_vectors(self.ovals, affine) + np.array([affine[0], 0, 0])
        )


class MaskShape(NamedTuple):
    """Curves that bound a `filled` area on their own, or else lines that may join others on their layer."""

    curves: list[MaskCurve]
    filled: bool


class Label(NamedTuple):
    """A text in the layout, and its position."""

    text: str
    at: complex


class Reference(NamedTuple):
    """A cell placed within another, once or as an array.

    Attributes:
        affine: the map that places the first copy.
        counts: the columns and rows of the array.
        steps: the vectors from one column, and from one row, to the next.
        layer: in DXF, the layer for those items of the cell that have none of their own.
    """

    cell: str
    affine: Numbers
    counts: tuple[int, int] = (1, 1)
    steps: tuple[complex, complex] = (0, 0)
    layer: str | None = None

    def copies(self, outer: Numbers) -> Numbers:
        """The map of each copy within each of the maps `outer`, as (copies, 3)."""
        own = np.tile(self.affine, (self.counts[0] * self.counts[1], 1))
        own[:, 0] += np.indices(self.counts).reshape(2, -1).T @ np.array(self.steps)
        copies = map_vectors(own, outer[:, None, None])
        copies[..., 0] += outer[:, None, 0]
        return copies.reshape(-1, 3)


@dataclass
class MaskCell:
    """A cell's own shapes, texts and references to other cells.

    `items` holds the format's own objects by layer. Those under None take the layer of their reference.
    """

    items: dict[str | None, list[Any]] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)


@dataclass(frozen=True)
class Mask:
    """A layout.

    Attributes:
        tops: the cells that may be meant when none is named.
        unit: the metres in a unit of its coordinates, if the file says.
        grid: the step to which its coordinates are rounded, or 0.
        shapes_of: turns an item into shapes. It is called only for the layers in use.
        last_decimal: for a file with no grid, the value of the finest digit in its coordinates.
    """

    cells: dict[str, MaskCell]
    tops: list[str]
    unit: float | None
    grid: float
    shapes_of: Callable[[Any], list[MaskShape]]
    last_decimal: float = 0.0

    def choose_cell(self, name: str | None) -> str:
        """The cell of that name, or the only top one."""
        if name is None and len(self.tops) == 1:
            return self.tops[0]
        if name is None:
            known = suggest("", self.tops or self.cells, "It has")
            raise CircuitError(f"the layout has no single top cell. {known} Name one, with 'cell'.")
        if name not in self.cells:
            known = suggest(name, sorted(each for each in self.cells if not each.startswith("*")))
            raise CircuitError(Problem(f"the layout has no cell '{name}'. {known}", ("cell",)))
        return name


def damaged(name: str, reason: str) -> CircuitError:
    """The error for a file that breaks its format."""
    return CircuitError(f"'{name}' is damaged: {reason}. Export it again from the layout editor.")
