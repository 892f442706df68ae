"""One cell of a layout with all the cells that it refers to, flattened a layer at a time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError
from circuitnet.readers.masks.mask import Label, Mask, MaskShape, Reference, map_points

_NAME_A_CELL = "Name the one device's cell, with 'cell'."


class Visit(NamedTuple):
    """A cell, and the layer that it takes from the reference to it."""

    cell: str
    layer: str | None


class Hierarchy:
    """One cell of a mask, with all that it refers to. `missing` names the cells that the file lacks."""

    def __init__(self, mask: Mask, cell: str) -> None:
        self.mask, self.top = mask, Visit(cell, "0")
        self.missing: set[str] = set()
        self._below: dict[Visit, list[tuple[Reference, Visit]]] = {}  # in order: inner cells first
        self._explore(self.top, ())

    def _explore(self, visit: Visit, chain: tuple[str, ...]) -> None:
        if visit.cell in chain:
            ring = " -> ".join([*chain[chain.index(visit.cell) :], visit.cell])
            raise CircuitError(f"cells refer to each other in a circle: {ring}. Remove one reference.")
        limits.require(len(chain) + 1, limits.NESTING, "cells within each other", "Flatten the layout.")
        below = []
        for reference in self.mask.cells[visit.cell].references:
            inner = Visit(reference.cell, reference.layer or visit.layer)
            if reference.cell not in self.mask.cells:
                self.missing.add(reference.cell)
                continue
            if inner not in self._below:
                self._explore(inner, (*chain, visit.cell))
            below.append((reference, inner))
        self._below[visit] = below

    def _items(self, visit: Visit) -> Iterator[tuple[str, list[Any]]]:
        return ((key or visit.layer or "", items) for key, items in self.mask.cells[visit.cell].items.items())

    def layers(self) -> list[str]:
        """The layers that hold shapes, with numbers in their natural order."""
        names = {layer for visit in self._below for layer, _ in self._items(visit)}
        return sorted(names, key=lambda name: [part.zfill(9) for part in name.split("/")])

    def shapes(self, layers: list[str], scale: float) -> list[MaskShape]:
        """Every shape on these layers, in its place, with its coordinates times `scale`."""
        items = {
            visit: [item for layer, items in self._items(visit) if layer in layers for item in items]
            for visit in self._below
        }
        count = self._totals({visit: len(each) for visit, each in items.items()})[self.top]
        limits.require(count, limits.LAYOUT_SHAPES, "shapes on one layer", _NAME_A_CELL)
        shapes = {v: [s for item in each for s in self.mask.shapes_of(item)] for v, each in items.items()}
        points = self._totals(
            {visit: sum(len(c.points) for s in each for c in s.curves) for visit, each in shapes.items()}
        )
        limits.require(points[self.top], limits.LAYOUT_POINTS, "points on one layer", _NAME_A_CELL)
        return [
            MaskShape([curve.transformed(affine) for curve in shape.curves], shape.filled)
            for visit, maps in self._places(points, scale)
            for shape in shapes[visit]
            for affine in maps
        ]

    def labels(self, scale: float) -> list[Label]:
        """Every text, on any layer, in its place."""
        totals = self._totals({visit: len(self.mask.cells[visit.cell].labels) for visit in self._below})
        limits.require(totals[self.top], limits.LAYOUT_LABELS, "text labels", _NAME_A_CELL)
        return [
            Label(label.text, complex(at))
            for visit, maps in self._places(totals, scale)
            for label in self.mask.cells[visit.cell].labels
            for at in map_points(np.array(label.at), maps)
        ]

    def _totals(self, own: dict[Visit, int]) -> dict[Visit, int]:
        """How many things each cell holds, with those of the cells within it, given its `own` count."""
        totals: dict[Visit, int] = {}
        for visit, below in self._below.items():
            inner = sum(each.counts[0] * each.counts[1] * totals[to] for each, to in below)
            totals[visit] = min(own[visit] + inner, 10**15)
        return totals

    def _places(self, totals: dict[Visit, int], scale: float) -> Iterator[tuple[Visit, Numbers]]:
        """Each cell that holds something, with the maps (copies, 3) of all its copies."""
        places = {self.top: [np.array([[0, scale, 1j * scale]])]}
        for visit in reversed(self._below):
            if visit in places:
                maps = np.concatenate(places.pop(visit))
                yield visit, maps
                for reference, inner in self._below[visit]:
                    if totals[inner]:
                        places.setdefault(inner, []).append(reference.copies(maps))
