"""A layout file as cells of shapes on layers, whatever its format, and how its references are flattened.

A point (x, y) is the complex number x + iy. An affine map is the row (origin, image of x, image of y).
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Numbers
from circuitnet.errors import CircuitError, Problem, suggest

ARC_STEP = 2 * np.pi / 512
"""The widest angle between the points that stand for an arc."""

_OTHER_FORMATS = {
    b"%SEMI-OASIS": "an OASIS file. Save it as GDSII",
    b"AC10": "a DWG file. Save it as DXF",
    b"PK\x03\x04": "a zip archive. Unpack it",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself, with 'git lfs pull'",
}
_NAME_A_CELL = "Name the one device's cell, with 'cell'."


def mapped(points: Numbers, affine: Numbers) -> Numbers:
    """The images of points."""
    return affine[..., 0] + turned(points, affine)


def turned(vectors: Any, affine: Numbers) -> Numbers:
    """The images of vectors, which no shift moves."""
    return vectors.real * affine[..., 1] + vectors.imag * affine[..., 2]


class Curve(NamedTuple):
    """A polyline, closed if it ends at its start. Parts of it may follow `ovals`, maps of the unit circle."""

    points: Numbers
    ovals: Numbers = np.zeros((0, 3), complex)

    def under(self, affine: Numbers) -> "Curve":
        return Curve(mapped(self.points, affine), turned(self.ovals, affine) + np.array([affine[0], 0, 0]))


class Shape(NamedTuple):
    """Curves that bound a `filled` area on their own, or else lines that may join others on their layer."""

    curves: list[Curve]
    filled: bool


class Label(NamedTuple):
    text: str
    at: complex


class Reference(NamedTuple):
    """Copies of a cell: one under `affine`, and the others `steps` apart on a grid of `counts`."""

    cell: str
    affine: Numbers
    counts: tuple[int, int] = (1, 1)
    steps: tuple[complex, complex] = (0, 0)
    layer: str | None = None

    def copies(self, outer: Numbers) -> Numbers:
        """The map of each copy within each of the maps `outer`, as (copies, 3)."""
        own = np.tile(self.affine, (self.counts[0] * self.counts[1], 1))
        own[:, 0] += np.indices(self.counts).reshape(2, -1).T @ np.array(self.steps)
        copies = turned(own, outer[:, None, None])
        copies[..., 0] += outer[:, None, 0]
        return copies.reshape(-1, 3)


@dataclass
class Cell:
    """`items` holds the format's own objects by layer. Those under None take the layer of their reference."""

    items: dict[str | None, list[Any]] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)


class Visit(NamedTuple):
    """A cell, and the layer that it takes from the reference to it."""

    cell: str
    layer: str | None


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

    cells: dict[str, Cell]
    tops: list[str]
    unit: float | None
    grid: float
    shapes_of: Callable[[Any], list[Shape]]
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


class Hierarchy:
    """One cell of a mask, with all that it refers to. `missing` names the cells that the file lacks."""

    def __init__(self, mask: Mask, cell: str) -> None:
        self.mask, self.top = mask, Visit(cell, "0")
        self.missing: set[str] = set()
        self._below: dict[Visit, list[tuple[Reference, Visit]]] = {}  # each after all that it refers to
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

    def shapes(self, layers: list[str], scale: float) -> list[Shape]:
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
            Shape([curve.under(affine) for curve in shape.curves], shape.filled)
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
            for at in mapped(np.array(label.at), maps)
        ]

    def _totals(self, own: dict[Visit, int]) -> dict[Visit, int]:
        """How many things each cell holds once it is flat, counted without making them."""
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


def read_mask(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`: GDSII or DXF, which may be compressed with gzip."""
    if data.startswith(b"\x1f\x8b"):
        try:
            data = zlib.decompressobj(wbits=31).decompress(data, limits.LAYOUT_BYTES + 1)
        except zlib.error:
            raise damaged(name, "it cannot be unpacked") from None
    limits.require(len(data), limits.LAYOUT_BYTES, "bytes of layout", "Save the device's cell on its own.")
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise CircuitError(f"'{name}' is {what}.")
    if data.startswith(b"\x00\x06\x00\x02"):
        _require_extra("gdstk", "GDSII", "gds")
        from circuitnet.files.gdsii import read_gdsii

        return read_gdsii(data, name)
    if b"SECTION" not in data[:100_000].replace(b"\0", b""):
        raise CircuitError(f"'{name}' is neither GDSII nor DXF. Save the layout in one of these formats.")
    _require_extra("ezdxf", "DXF", "dxf")
    from circuitnet.files.dxf import read_dxf

    return read_dxf(data, name)


def damaged(name: str, reason: str) -> CircuitError:
    """The error for a file that breaks its format."""
    return CircuitError(f"'{name}' is damaged: {reason}. Export it again from the layout editor.")


def _require_extra(package: str, kind: str, extra: str) -> None:
    try:
        import_module(package)
    except ImportError:
        raise CircuitError(
            f"reading {kind} needs the package {package}. Install it with: pip install 'circuitnet[{extra}]'"
        ) from None
