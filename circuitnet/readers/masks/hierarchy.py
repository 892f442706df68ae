"""One cell of a layout with all the cells that it refers to, flattened a layer at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError
from circuitnet.memory import require_memory
from circuitnet.readers.masks.curves import Clip, MaskShape, map_points, map_vectors
from circuitnet.readers.masks.mask import CellShapes, Extents, Mask, Reference

_NAME_A_CELL = "Name the cell of one chip or device, with 'cell'."
_SHAPE_BYTES = 180  # of memory for each shape, until the layer has its index


class Visit(NamedTuple):
    """A cell, the layer that it takes from the reference to it, and the frozen layers on the way there."""

    cell: str
    layer: str | None
    frozen: frozenset[str | None] = frozenset()


class _Places(NamedTuple):
    """The maps (copies, 3) of some copies of a cell, and the clips that they all lie within."""

    maps: Numbers
    clips: tuple[Clip, ...] = ()


class FlatShapes:
    """The shapes of a layer, numbered through all their copies. Only their `extents` are made at once."""

    def __init__(self, batches: Sequence[tuple[CellShapes, _Places]]) -> None:
        self._batches = batches
        own = {id(shapes): shapes for shapes, _ in batches}
        extents = {key: shapes.extents() for key, shapes in own.items()}
        self._sizes = [len(extents[id(shapes)].low) for shapes, _ in batches]
        counts = [size * len(places.maps) for size, (_, places) in zip(self._sizes, batches, strict=True)]
        self._starts = np.cumsum([0, *counts])
        total = self._starts[-1]
        self.extents = Extents(np.empty(total, complex), np.empty(total, complex), np.empty(total, np.int8))
        for (shapes, (maps, _)), start, count in zip(batches, self._starts, counts, strict=False):
            low, high, strokes = extents[id(shapes)]
            centers = map_points((low + high) / 2, maps[:, None]).ravel()
            halves = map_vectors((high - low) / 2, abs(maps.real[:, None]) + 1j * abs(maps.imag[:, None]))
            part = slice(start, start + count)
            np.subtract(centers, halves.ravel(), out=self.extents.low[part])
            np.add(centers, halves.ravel(), out=self.extents.high[part])
            self.extents.strokes[part] = np.tile(strokes, len(maps))

    def __len__(self) -> int:
        return int(self._starts[-1])

    def __getitem__(self, number: int) -> MaskShape:
        batch = int(self._starts.searchsorted(number, "right")) - 1
        shapes, (maps, clips) = self._batches[batch]
        copy, index = divmod(int(number - self._starts[batch]), self._sizes[batch])
        shape = shapes.shape(index)
        return shape._replace(curves=[curve.transformed(maps[copy]) for curve in shape.curves], clips=clips)


class Hierarchy:
    """One cell of a mask, with all that it refers to. `missing` names the cells that the file lacks."""

    def __init__(self, mask: Mask, cell: str) -> None:
        self.mask, self.top = mask, Visit(cell, "0")
        self.missing: set[str] = set()
        self._below: dict[Visit, list[tuple[Reference, Visit, float]]] = {}  # in order: inner cells first
        self._explore(self.top, ())

    def _explore(self, visit: Visit, chain: tuple[str, ...]) -> None:
        if visit.cell in chain:
            ring = " -> ".join([*chain[chain.index(visit.cell) :], visit.cell])
            raise CircuitError(f"cells refer to each other in a circle: {ring}. Remove one reference.")
        limits.require(len(chain) + 1, limits.NESTING, "cells within each other", "Flatten the layout.")
        below = []
        for reference in self.mask.cells[visit.cell].references:
            layer = reference.layer or visit.layer
            inner = Visit(
                reference.cell, layer, visit.frozen | {layer} if reference.is_frozen else visit.frozen
            )
            if reference.cell not in self.mask.cells:
                self.missing.update(() if inner.frozen else [reference.cell])
                continue
            if inner not in self._below:
                self._explore(inner, (*chain, visit.cell))
            below.append((reference, inner, reference.copies.total))
        self._below[visit] = below
        limits.require(len(self._below), limits.LAYOUT_CELLS, "cells", _NAME_A_CELL)

    def _own(self, visit: Visit) -> Iterator[tuple[str, CellShapes]]:
        """A cell's own shapes by layer. To name a frozen layer is to thaw it, for the shapes on it."""
        for key, shapes in self.mask.cells[visit.cell].shapes.items():
            if visit.frozen <= {layer := key or visit.layer or ""}:
                yield layer, shapes

    def layers(self) -> list[str]:
        """The layers that hold shapes, with numbers in their natural order."""
        names = {layer for visit in self._below for layer, _ in self._own(visit)}
        return sorted(names, key=lambda name: [part.zfill(9) for part in name.split("/")])

    def count(self, layers: Sequence[str]) -> float:
        """The number of shapes on these layers, with all their copies."""
        return self._shape_totals(layers)[self.top]

    def _shape_totals(self, layers: Sequence[str]) -> dict[Visit, float]:
        return self._totals(
            {v: sum(each.total for layer, each in self._own(v) if layer in layers) for v in self._below}
        )

    def shapes(self, layers: Sequence[str], scale: float) -> FlatShapes:
        """Every shape on these layers, in its place, with its coordinates times `scale`."""
        totals = self._shape_totals(layers)
        limits.require(totals[self.top], limits.LAYOUT_SHAPES, "shapes on one layer", _NAME_A_CELL)
        require_memory(_SHAPE_BYTES * totals[self.top], "the layer", _NAME_A_CELL)
        return FlatShapes(
            [
                (shapes, places)
                for visit, places in self._places(totals, scale)
                for layer, shapes in self._own(visit)
                if layer in layers
            ]
        )

    def texts(self, scale: float) -> tuple[Numbers, Numbers]:
        """Every text that is shown, on any layer, and the point of its anchor."""
        own = {v: None if v.frozen else self.mask.cells[v.cell].texts for v in self._below}
        totals = self._totals({visit: each.copies.total if each else 0 for visit, each in own.items()})
        limits.require(totals[self.top], limits.LAYOUT_LABELS, "texts", _NAME_A_CELL)
        words, anchors = [np.zeros(0, object)], [np.zeros(0, complex)]
        for visit, (maps, clips) in self._places(totals, scale):
            if texts := own[visit]:
                row, copies = texts.copies.expanded()
                at = map_points(copies[:, 0], maps[:, None]).ravel()
                shown = abs(at) < 1e100
                for points, inverted in clips:
                    window = shapely.Polygon(np.column_stack([points.real, points.imag]))
                    shown &= shapely.intersects_xy(window, at.real, at.imag) != inverted
                words.append(np.tile(np.array(texts.words, object)[row], len(maps))[shown])
                anchors.append(at[shown])
        return np.concatenate(words), np.concatenate(anchors)

    def _totals(self, own: dict[Visit, float]) -> dict[Visit, float]:
        """How many things each cell holds, with those of the cells within it, given its `own` count."""
        totals: dict[Visit, float] = {}
        for visit, below in self._below.items():
            totals[visit] = min(own[visit] + sum(copies * totals[to] for _, to, copies in below), 1e15)
        return totals

    def _places(self, totals: dict[Visit, float], scale: float) -> Iterator[tuple[Visit, _Places]]:
        """Each cell that holds something, with all its copies. Those that are clipped come apart."""
        found = {self.top: [_Places(np.array([[0, scale, 1j * scale]]))]}
        clipped = 0
        for visit in reversed(self._below):
            batches = found.pop(visit, [])
            plain = [each.maps for each in batches if not each.clips]
            merged = [_Places(plain[0] if len(plain) == 1 else np.concatenate(plain))] if plain else []
            for places in merged + [each for each in batches if each.clips]:
                yield visit, places
                for reference, inner, copies in self._below[visit]:
                    if not totals[inner]:
                        continue
                    clipped += int(copies * len(places.maps)) if reference.clip or places.clips else 0
                    limits.require(clipped, limits.LAYOUT_DEVICE_SHAPES, "clipped blocks", _NAME_A_CELL)
                    if reference.is_absolute and not np.allclose(places.maps[:, 1:] / scale, [1, 1j]):
                        raise _absolute(reference, visit)
                    found.setdefault(inner, []).extend(_within(reference, places))


def _within(reference: Reference, outer: _Places) -> list[_Places]:
    """The copies of a reference within each copy of the cell that holds it."""
    maps = map_vectors(reference.copies.expanded()[1], outer.maps[:, None, None])
    maps[..., 0] += outer.maps[:, None, 0]
    maps = maps.reshape(-1, 3)
    if reference.clip is None:
        return [_Places(maps, outer.clips)]
    return [_Places(each[None], (*outer.clips, reference.clip.transformed(each))) for each in maps]


def _absolute(reference: Reference, visit: Visit) -> CircuitError:
    return CircuitError(
        f"cell '{visit.cell}' places '{reference.cell}' at an absolute angle or magnification, and is itself "
        "turned, mirrored or magnified. Layout editors disagree on what that means. Flatten the cell."
    )
