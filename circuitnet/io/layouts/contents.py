"""The layers, pieces and texts of one cell of a layout file, in the file's own coordinates."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.plate.mask_layer import Chip
from circuitnet.errors import CircuitError, warn
from circuitnet.geometry.masks.filling import Piece
from circuitnet.geometry.masks.layer import Layer
from circuitnet.geometry.masks.patches import sizes
from circuitnet.geometry.strokes import dots
from circuitnet.readers.masks.mask import FillRule, Mask

MOST_SHAPES = 5_000
"""Of a layer whose pieces are listed. With more, working them out would be slow and the list of no use."""

Window = tuple[float, float, float, float]
"""The left, bottom, right and top of the part that is looked at."""

_UNITS = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}


@dataclass
class LayerContents:
    """One layer within a window.

    Attributes:
        pieces: the texts on each piece; None if there are too many shapes, or if there is a `problem`.
        lines: the open lines, as shapely geometry.
        largest, centers: for a layer of too many shapes, its largest as geometry and the others as points.
        problem: why the layer cannot be read.
    """

    name: str
    shapes: int
    pieces: dict[Piece, list[str]] | None = None
    lines: list[Any] = field(default_factory=list)
    largest: list[Any] = field(default_factory=list)
    centers: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    problem: str | None = None


@dataclass(frozen=True)
class Contents:
    """The layers of a cell, and its texts with their anchors."""

    layers: list[LayerContents]
    words: Numbers
    anchors: Numbers


def contents_of(chip: Chip, fill: FillRule | None, window: Window | None) -> Contents:
    """What lies in the window, or in the whole cell. A layer that cannot be read does not hide the others."""
    words, anchors = chip.texts
    if window:
        shown = shapely.intersects_xy(shapely.box(*window), anchors.real, anchors.imag)
        words, anchors = words[shown], anchors[shown]
    layers = []
    for name in chip.hierarchy.layers():
        layers.append(LayerContents(name, int(chip.hierarchy.count([name]))))
        try:
            _describe(layers[-1], chip.read_layer([name], fill), window, words, anchors)
        except CircuitError as error:
            layers[-1].problem = " ".join(each.message for each in error.problems)
    return Contents(layers, words, anchors)


def _describe(
    found: LayerContents, layer: Layer, window: Window | None, words: Numbers, anchors: Numbers
) -> None:
    frame = shapely.box(*(window or layer.bounds))
    found.lines = [each.geometry for each in layer.lines if not window or frame.intersects(each.geometry)]
    indices, boxes = layer.boxes_within(frame.bounds)
    found.shapes = len(indices) + len(found.lines) if window else found.shapes
    if len(indices) > MOST_SHAPES:
        size = (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
        is_large = size > 1.001 * np.partition(size, -MOST_SHAPES)[-MOST_SHAPES]
        found.largest = layer.shapes(indices[is_large]).tolist()
        found.centers = ((boxes[:, :2] + boxes[:, 2:]) / 2)[~is_large]
        return
    pieces = layer.pieces_near(frame, 0) if window else layer.pieces()
    found.pieces = texts_on(pieces, layer, words, anchors)
    for message in layer.warnings_near([frame], 0) if pieces else ():
        warn(message)


def texts_on(pieces: list[Piece], layer: Layer, words: Numbers, anchors: Numbers) -> dict[Piece, list[str]]:
    """The texts that mark each of some pieces of a layer."""
    found: dict[Piece, set[str]] = {piece: set() for piece in pieces}
    left, bottom, right, top = (
        shapely.total_bounds([each.geometry for each in pieces]) if pieces else np.zeros(4)
    )
    x, y = anchors.real, anchors.imag
    near = np.flatnonzero((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
    for index, piece in layer.pieces_at(dots(anchors[near])):
        found.get(piece, set()).add(words[near[index]])
    return {piece: sorted(texts) for piece, texts in found.items()}


def point_on(geometry: Any) -> list[float]:
    """A point well within an area, with few digits."""
    point = geometry.centroid
    deep = geometry.point_on_surface()
    if (
        not geometry.contains(point)
        or point.distance(geometry.boundary) < deep.distance(geometry.boundary) / 2
    ):
        point = deep
    room = point.distance(geometry.boundary) or 1e-9 * float(sizes(geometry))
    decimals = -math.floor(math.log10(room / 2))
    return [_tidy(round(each, decimals)) for each in (point.x, point.y)]


def _tidy(value: float) -> float:
    """The number without the noise of arithmetic, and without a decimal point if it is whole."""
    value = round(float(f"{value:.12g}"), 15)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def unit_name(metres: float) -> str:
    """A unit of length as a circuit file would give it."""
    named = (name for name, size in _UNITS.items() if math.isclose(size, metres, rel_tol=1e-9))
    return next(named, f"{metres:.12g} m")


def as_data(mask: Mask, cell: str | None, contents: Contents | None) -> dict[str, Any]:
    """What `circuitnet layout --json` prints. Without a chosen `cell` there are no contents."""
    layers = [
        {
            "name": each.name,
            "shapes": each.shapes,
            "pieces": None if each.pieces is None else [_piece(*item) for item in each.pieces.items()],
            "lines": [[list(map(_tidy, line.coords[end])) for end in (0, -1)] for line in each.lines],
            "problem": each.problem,
        }
        for each in (contents.layers if contents else ())
    ]
    texts = zip(contents.words.tolist(), contents.anchors.tolist(), strict=True) if contents else ()
    return {
        "unit": unit_name(mask.unit) if mask.unit else None,
        "cells": sorted(name for name in mask.cells if name in mask.tops or not name.startswith("*")),
        "top_cells": mask.tops,
        "cell": cell,
        "layers": layers,
        "texts": [{"text": word, "at": [_tidy(at.real), _tidy(at.imag)]} for word, at in texts],
    }


def _piece(piece: Piece, texts: list[str]) -> dict[str, Any]:
    shape = piece.geometry
    return {
        "at": point_on(shape),
        "box": list(map(_tidy, shape.bounds)),
        "area": _tidy(shape.area),
        "texts": texts,
    }
