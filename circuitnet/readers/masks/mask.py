"""A layout file as cells of shapes on layers, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np

from circuitnet.arrays import Ints, Numbers
from circuitnet.errors import CircuitError, Problem, suggest
from circuitnet.readers.masks.curves import Clip, MaskShape

FillRule = Literal["nested", "union", "hatched"]
"""How outlines cover area: one within another is a hole; or they add up; or they cover none."""


class Copies(NamedTuple):
    """Where things are placed: one row for each, which may stand for a whole array.

    Attributes:
        affines: the map (rows, 3) that places the first copy of each row.
        counts: the columns and rows (rows, 2) of each array.
        steps: the vectors (rows, 2) from one column, and from one row, to the next.
    """

    affines: Numbers
    counts: Ints
    steps: Numbers

    @classmethod
    def single(cls, affines: Numbers) -> Self:
        """One copy under each map."""
        shape = len(affines), 2
        return cls(affines, np.broadcast_to(1, shape), np.broadcast_to(0j, shape))

    def rows(self, which: Ints) -> "Copies":
        """Only these rows."""
        return Copies(self.affines[which], self.counts[which], self.steps[which])

    @property
    def total(self) -> float:
        """The number of copies, which may be far too many to make."""
        return float(self.counts.prod(axis=1, dtype=float).sum())

    def expanded(self) -> tuple[Ints, Numbers]:
        """The row, and the map, of each copy."""
        sizes = self.counts.prod(axis=1)
        row = np.repeat(np.arange(len(sizes)), sizes)
        across, up = np.divmod(np.arange(len(row)) - (np.cumsum(sizes) - sizes)[row], self.counts[row, 1])
        maps = self.affines[row]
        maps[:, 0] += across * self.steps[row, 0]
        maps[:, 0] += up * self.steps[row, 1]
        return row, maps


class Extents(NamedTuple):
    """The lower left and upper right corners of a box around each of some shapes, and its `Stroke`."""

    low: Numbers
    high: Numbers
    strokes: Ints


class CellShapes(Protocol):
    """The shapes of one cell on one layer. None is made until it is asked for."""

    @property
    def total(self) -> float:
        """How many there are, at most."""

    def extents(self) -> Extents:
        """Where each lies."""

    def shape(self, index: int) -> MaskShape:
        """One of them, by its place in `extents`."""


class Texts(NamedTuple):
    """Texts, and where the anchor of each is placed."""

    words: Sequence[str]
    copies: Copies


class Reference(NamedTuple):
    """A cell placed within another, any number of times.

    Attributes:
        layer: in DXF, the layer for those shapes of the cell that have none of their own.
        clip: in DXF, the part of the cell that is shown, in the cell's own coordinates.
        is_frozen: in DXF, whether that layer is frozen, which hides the cell on all other layers too.
        is_absolute: in GDSII, whether its angle or magnification ignores those of the cells around it.
    """

    cell: str
    copies: Copies
    layer: str | None = None
    clip: Clip | None = None
    is_frozen: bool = False
    is_absolute: bool = False


@dataclass
class MaskCell:
    """A cell's own shapes by layer, its texts, and its references to other cells.

    The shapes under None take the layer of the reference to the cell.
    """

    shapes: dict[str | None, CellShapes] = field(default_factory=dict)
    texts: Texts | None = None
    references: list[Reference] = field(default_factory=list)


@dataclass(frozen=True)
class Mask:
    """A layout.

    Attributes:
        tops: the cells that may be meant when none is named.
        unit: the metres in a unit of its coordinates, if the file says.
        grid: the step to which its coordinates are rounded, or 0.
        last_decimal: for a file with no grid, the value of the finest digit in its coordinates.
        habit: how the program that wrote the file means its outlines, if the file shows which that is.
    """

    cells: dict[str, MaskCell]
    tops: list[str]
    unit: float | None
    grid: float
    last_decimal: float = 0.0
    habit: FillRule | None = None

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
