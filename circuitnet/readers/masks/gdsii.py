"""GDSII: from its records to the tables of its shapes, references and texts."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.readers.masks.curves import shifts
from circuitnet.readers.masks.gdsii_records import Records
from circuitnet.readers.masks.mask import Copies, Mask, damaged
from circuitnet.readers.masks.tables import PATH, POLYGON, ROUND_PATH, NameTable, ShapeTable, assemble

_ROUND_ENDS, _SQUARE_ENDS, _GIVEN_ENDS = 1, 2, 4
_MIRRORED, _ABSOLUTE = 0x8000, 0x0006


def read_gdsii(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`."""
    records = Records(data, name)
    step, metres = (float(records.scales(records.find("U"), offset)[0]) for offset in (0, 8))
    limits.require(len(records.find("n")), limits.LAYOUT_CELLS, "cells", "Save fewer cells.")
    index, words = records.words(records.find("n"))
    names = [words[each] for each in index]
    for cell, count in Counter(names).items():
        if count > 1 or not cell:
            raise damaged(name, f"it has two cells named {cell!r}" if cell else "a cell has no name")
    points = records.points()
    references, absolute = _references(_Elements(records, "SA"), points, step)
    shapes, texts = (
        _shapes(_Elements(records, "GP"), points, step),
        _texts(_Elements(records, "T"), points, step),
    )
    return assemble(names, shapes, references, texts, unit=metres / step, grid=step, absolute=absolute)


class _Elements:
    """The elements of some kinds, such as "GP" for boundaries and paths.

    Attributes:
        heads, ends: the first and the last record of each.
        cell: the index of the cell that holds each.
        starts, stops: where each one's points start and stop among those of the whole file.
    """

    def __init__(self, records: Records, kinds: str) -> None:
        self.records, self.heads = records, records.find(kinds)
        ends, xy = records.find(";"), records.find("x")
        self.ends = ends[ends.searchsorted(self.heads)]
        self.cell = records.find("n").searchsorted(self.heads).astype(np.int32) - 1
        before = np.append(0, np.cumsum(records.sizes[xy] // 8)).astype(np.int32)
        self.starts, self.stops = before[xy.searchsorted(self.heads)], before[xy.searchsorted(self.ends)]

    def are(self, letter: str) -> Bools:
        return self.records.letters[self.heads] == ord(letter)

    def column(self, letter: str, read: Callable[[Ints], Any], default: float = 0) -> Numbers:
        """For each element, what `read` finds in its record of this letter, or else the default."""
        which = self.records.find(letter) if len(self.heads) else self.heads
        owner = self.heads.searchsorted(which) - 1
        is_own = (owner >= 0) & (which < self.ends[owner])
        values = read(which[is_own])
        column = np.full(len(self.heads), default, values.dtype)
        column[owner[is_own]] = values
        return column

    def integers(self, letter: str, kind: str, default: int = 0, offset: int = 0) -> Ints:
        return self.column(letter, partial(self.records.integers, kind=kind, offset=offset), default)


def _shapes(elements: _Elements, points: Numbers, step: float) -> ShapeTable:
    """A layer and a data type are 16 bits each, which editors show without a sign."""
    records = elements.records
    layer = np.column_stack([records.integers(elements.heads + after, "u2") for after in (1, 2)])
    ends = elements.integers("p", "i2")
    band = np.zeros((len(ends), 3))
    if elements.are("P").any():
        band[:, 0] = abs(elements.integers("w", "i4").astype(float))
        for side, letter in enumerate("be", 1):
            band[:, side] = elements.integers(letter, "i4") * (ends == _GIVEN_ENDS)
            band[:, side] += band[:, 0] / 2 * (ends == _SQUARE_ENDS)
    form = np.where(elements.are("G"), POLYGON, np.where(ends == _ROUND_ENDS, ROUND_PATH, PATH)).astype(
        np.int8
    )
    return ShapeTable(elements.cell, layer, points, elements.starts, elements.stops, step, form, band)


def _references(elements: _Elements, points: Numbers, step: float) -> tuple[NameTable, Bools]:
    """The references, and which of them are absolute.

    A reference reflects in x, magnifies, rotates and then shifts. An array has two more points, which lie one
    step past its last column and its last row.
    """
    records, flags = elements.records, elements.integers("t", "u2")
    degrees = elements.column("a", records.reals) % 360
    turn = np.exp(1j * np.radians(degrees))
    x = elements.column("m", records.scales, 1) * np.where(degrees % 90 == 0, turn.round(), turn)
    origin = step * (points[elements.starts] @ [1, 1j])
    affines = np.column_stack([origin, x, x * np.where(flags & _MIRRORED, -1j, 1j)])
    counts = np.column_stack([elements.integers("c", "i2", 1, offset) for offset in (0, 2)]).astype(int)
    records.refuse(elements.heads[counts.min(axis=1) < 1])
    far = elements.starts[:, None] + np.outer(elements.are("A"), [1, 2])
    steps = (step * (points[far] @ [1, 1j]) - origin[:, None]) / counts
    table = NameTable(elements.cell, *records.words(elements.heads + 1), Copies(affines, counts, steps))
    return table, flags & _ABSOLUTE > 0


def _texts(elements: _Elements, points: Numbers, step: float) -> NameTable:
    """Only the anchor of a text matters, so its size and angle are not read."""
    places = Copies.single(shifts(step * (points[elements.starts] @ [1, 1j])))
    return NameTable(elements.cell, *elements.records.words(elements.ends - 1), places)
