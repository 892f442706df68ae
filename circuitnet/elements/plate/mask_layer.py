"""What a `file` shape draws: one layer of a GDSII or DXF file, or the pieces of it that a text marks."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from circuitnet.errors import CircuitError, at, suggest, warn
from circuitnet.geometry.drawing import Area, CircularArc, Line
from circuitnet.geometry.masks.filling import GAP, Patch, fill, pieces, union_of
from circuitnet.model.base import fault
from circuitnet.model.scope import Scope
from circuitnet.readers.masks.hierarchy import Hierarchy
from circuitnet.readers.masks.mask import Label, damaged
from circuitnet.readers.masks.reading import read_mask


class Layer:
    """The shapes on a layer of one cell, in the plate's unit."""

    def __init__(self, hierarchy: Hierarchy, path: str, layer: str | None, scale: float) -> None:
        self._hierarchy, self._scale = hierarchy, scale
        names = _chosen_layers(hierarchy, path, layer)
        self._title = f"layer {' and '.join(names)} of '{path}'"
        with np.errstate(all="ignore"):
            shapes = hierarchy.shapes(names, scale)
        if not all((abs(curve.points) < 1e100).all() for shape in shapes for curve in shape.curves):
            raise damaged(path, "a coordinate is not a finite number")
        self._filled = fill(shapes, hierarchy.mask.grid * scale)
        # A DXF file with few decimals may simply hold exact round numbers. So its last decimal is taken for
        # rounding only up to a small share of the layer's size.
        rounding = min(hierarchy.mask.last_decimal * scale, GAP * self._filled.size)
        self._grid = max(hierarchy.mask.grid * scale, rounding)

    def area(self, label: str | None) -> Area:
        """All that the layer covers, or the pieces with the text `label`."""
        areas, lines = self._filled.areas, self._filled.lines
        if lines:
            start, end = (self._place(*lines[0].geometry.coords[index]) for index in (0, -1))
            message = f"on {self._title}, the line from {start} to {end} closes no outline"
            if not areas:
                raise CircuitError(f"{message}. Join its ends.")
            warn(f"{message}, and is left out. Join its ends, or move it to another layer.")
        if not areas:
            raise CircuitError(f"{self._title} covers no area. Check the layer.")
        return union_of(areas if label is None else self._marked(self._pieces, label), self._grid)

    def contact(self, label: str | None, name: str) -> Area | Line | CircularArc:
        """As `area`, but it may be an open line, and among labelled pieces its own `name` is its label."""
        parts = self._pieces or self._filled.lines
        if label is None and len(parts) > 1 and (not self._pieces or self._texts_on(parts)):
            label = name
        if self._pieces or not parts:
            return self.area(label)
        first, *others = parts if label is None else self._marked(parts, label)
        if others:
            raise fault(f"'{label}' marks several lines, but a contact is one. Rename the others.", "label")
        return first.figure

    @cached_property
    def _pieces(self) -> list[Patch]:
        return pieces(self._filled) if self._filled.areas else []

    @cached_property
    def _labels(self) -> list[Label]:
        with np.errstate(all="ignore"):
            return [each for each in self._hierarchy.labels(self._scale) if abs(each.at) < 1e100]

    def _texts_on(self, parts: Sequence[Patch]) -> dict[str, set[int]]:
        """The parts that each text marks. It stands on an area, or within a line's own length of the line."""
        anchors = np.array([(each.at.real, each.at.imag) for each in self._labels])
        places = shapely.points(anchors.reshape(-1, 2))
        tree = shapely.STRtree([part.geometry for part in parts])
        (which, nearest), distance = tree.query_nearest(places, return_distance=True, all_matches=False)
        reach = GAP * self._filled.size if self._pieces else shapely.length(tree.geometries[nearest])
        found: dict[str, set[int]] = {}
        for label, part in zip(which[distance <= reach], nearest[distance <= reach], strict=True):
            found.setdefault(self._labels[label].text, set()).add(part)
        return found

    def _marked(self, parts: Sequence[Patch], label: str) -> list[Patch]:
        texts = self._texts_on(parts)
        if label in texts:
            return [parts[index] for index in sorted(texts[label])]
        for text, place in self._labels:
            if text == label:
                where = self._place(place.real, place.imag)
                raise fault(
                    f"the text '{label}' at {where} is on no shape of {self._title}. Move it.", "label"
                )
        known = suggest(label, sorted(texts), "Its shapes have")
        raise fault(f"no text '{label}' marks a shape on {self._title}. {known}", "label")

    def _place(self, x: float, y: float) -> str:
        """A point as the layout editor shows it."""
        x, y = (0.0 if abs(each) < 1e-9 * self._filled.size else each / self._scale for each in (x, y))
        return f"({x:.7g}, {y:.7g})"


def open_layer(
    scope: Scope, path: str, cell: str | None, layer: str | None, unit: float | None, plate_unit: float
) -> Layer:
    """A layer of the file at `path`, read once for all its users. `unit` overrides the file's, in metres."""
    with at("path"):
        data = scope.files.read(path)
        mask = scope.cache.recall(("mask", data), lambda: read_mask(data, path))

    def flatten() -> Layer:
        hierarchy = Hierarchy(mask, mask.choose_cell(cell))
        found = Layer(hierarchy, path, layer, (unit or mask.unit or plate_unit) / plate_unit)
        if hierarchy.missing:
            missing = suggest("", sorted(hierarchy.missing), "refers to cells that it does not hold:")
            warn(f"'{path}' {missing} They are left out; export the layout with all its cells.")
        if not (unit or mask.unit):
            warn(
                f"'{path}' states no unit, so it is read in the plate's unit, {plate_unit:g} m. "
                "Give the shape its own, as in 'unit: um'."
            )
        return found

    return scope.cache.recall(("layer", data, cell, layer, unit, plate_unit), flatten)


def _chosen_layers(hierarchy: Hierarchy, path: str, layer: str | None) -> list[str]:
    """The layer of that name, or the only one. A GDSII layer's number alone takes all its data types."""
    known = hierarchy.layers()
    if layer is None and len(known) == 1:
        return known
    wanted = (layer or "").strip().casefold()
    names = [each for each in known if each.casefold() == wanted]
    names = names or [each for each in known if each.partition("/")[0] == wanted]
    if not names:
        cell = "" if hierarchy.top.cell.startswith("*") else f"cell '{hierarchy.top.cell}' of "
        cause = "name a layer of" if layer is None else f"there are no shapes on layer '{layer}' of"
        raise fault(
            f"{cause} {cell}'{path}'. {suggest(wanted, known, 'Its layers with shapes are')}", "layer"
        )
    if len(names) > 1:
        warn(f"layer {layer} of '{path}' is read as {' and '.join(names)} together. Or name one of them.")
    return names
