"""A GDSII or OASIS file as a few long arrays, and the `Mask` that those describe.

A chip has millions of shapes, so no Python object is made for one until it is needed. A layer is named by its
number and data type, as in `1/0`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.readers.masks.curves import MaskShape, Stroke, polygon
from circuitnet.readers.masks.mask import Copies, Extents, Mask, MaskCell, Reference, Texts
from circuitnet.readers.masks.paths import path_shape

POLYGON, PATH, ROUND_PATH = 0, 1, 2

_KLAYOUT_NOTES = "$$$CONTEXT_INFO$$$"
"""KLayout keeps the parameters of its library cells in a top cell of this name."""


class ShapeTable(NamedTuple):
    """Polygons and paths, one a row.

    Attributes:
        cell: the index of the cell that holds each.
        layer: its layer and data type (rows, 2).
        points, starts, stops: shape k has the corners `points[starts[k]:stops[k]]`, each an x and a y. They
            count `step`, which is in the file's unit.
        form: `POLYGON`, `PATH` or `ROUND_PATH`.
        band: a path's width and its two extensions (rows, 3), in steps.
        copies: where each shape is repeated, in the file's unit; None if each stands once.
    """

    cell: Ints
    layer: Ints
    points: Numbers
    starts: Ints
    stops: Ints
    step: float
    form: Ints
    band: Floats
    copies: Copies | None = None


class NameTable(NamedTuple):
    """References or texts, one a row: its cell, its word as an index into `words`, and its places."""

    cell: Ints
    word: Ints
    words: Sequence[str]
    copies: Copies


@dataclass
class _Rows:
    """The rows of a table that lie in one cell and on one layer. They serve as `CellShapes`."""

    table: ShapeTable
    rows: Ints

    @property
    def total(self) -> float:
        return len(self.rows) if self.table.copies is None else self.table.copies.rows(self.rows).total

    @cached_property
    def _copies(self) -> tuple[Ints, Numbers]:
        """The row of each copy, and its shift."""
        if self.table.copies is None:
            return self.rows, np.broadcast_to(0j, len(self.rows))
        which, maps = self.table.copies.rows(self.rows).expanded()
        return self.rows[which], maps[:, 0].copy()

    def extents(self) -> Extents:
        table, (rows, shifts) = self.table, self._copies
        low, high = _corners(table.points, table.starts[self.rows], table.stops[self.rows])
        width, *ends = table.band[self.rows].T
        margin = (1 + 1j) * (width + abs(ends[0]) + abs(ends[1]))
        strokes = np.where((table.form[self.rows] != POLYGON) & (width == 0), Stroke.HAIRLINE, Stroke.SOLID)
        own = self.rows.searchsorted(rows)
        low, high = (shifts + table.step * each[own] for each in (low - margin, high + margin))
        return Extents(low, high, strokes[own])

    def shape(self, index: int) -> MaskShape:
        table, (row, shift) = self.table, (each[index] for each in self._copies)
        points = shift + table.step * (table.points[table.starts[row] : table.stops[row]] @ [1, 1j])
        if table.form[row] == POLYGON:
            return MaskShape(Stroke.SOLID, [polygon(points[:-1] if points[0] == points[-1] else points)])
        width, begin, end = table.step * table.band[row].astype(float)
        return path_shape(points, width, (begin, end), is_round=table.form[row] == ROUND_PATH)


def _corners(points: Numbers, starts: Ints, stops: Ints) -> tuple[Numbers, Numbers]:
    """The lower left and upper right corner of each run of points."""
    first = starts.min()
    # `reduceat` cannot take the index just past the end, so the last point of each run is compared apart.
    span, cuts = points[first : stops.max()], np.column_stack([starts, stops - 1]).ravel() - first
    low, high = (each(each.reduceat(span, cuts)[::2], points[stops - 1]) for each in (np.minimum, np.maximum))
    return low @ [1, 1j], high @ [1, 1j]


def _groups(*keys: Ints) -> Iterator[Ints]:
    """The rows that have all the keys in common, each group in its order."""
    order = np.lexsort(keys[::-1])
    is_new = np.arange(len(order)) == 0
    for key in keys:
        is_new[1:] |= np.diff(key[order]) != 0
    limits.require(is_new.sum(), limits.LAYOUT_CELLS, "layers and references of cells", "Save fewer cells.")
    return iter(np.split(order, np.flatnonzero(is_new))[1:])


def assemble(
    names: Sequence[str],
    shapes: ShapeTable,
    references: NameTable,
    texts: NameTable,
    *,
    unit: float,
    grid: float,
    absolute: Bools | None = None,
) -> Mask:
    """The layout whose cells have these `names`. `absolute` marks the references that are so."""
    cells = [MaskCell() for _ in names]
    for rows in _groups(shapes.cell, *shapes.layer.T):
        number, datatype = shapes.layer[rows[0]]
        cells[shapes.cell[rows[0]]].shapes[f"{number}/{datatype}"] = _Rows(shapes, rows)
    flags = np.zeros(len(references.cell), bool) if absolute is None else absolute
    for rows in _groups(references.cell, references.word, flags.astype(np.int8)):
        name, is_absolute = references.words[references.word[rows[0]]], bool(flags[rows[0]])
        reference = Reference(name, references.copies.rows(rows), is_absolute=is_absolute)
        cells[references.cell[rows[0]]].references.append(reference)
    words = np.array([each.strip() for each in texts.words], object)
    for rows in _groups(texts.cell):
        cells[texts.cell[rows[0]]].texts = Texts(words[texts.word[rows]].tolist(), texts.copies.rows(rows))
    by_name = {name: cell for name, cell in zip(names, cells, strict=True) if name != _KLAYOUT_NOTES}
    used = {reference.cell for cell in by_name.values() for reference in cell.references}
    tops = [name for name, cell in by_name.items() if name not in used and (cell.shapes or cell.references)]
    return Mask(by_name, tops, unit, grid)
