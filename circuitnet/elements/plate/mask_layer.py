"""Opens the layers and the texts of a layout file, once for all the shapes that use them."""

from functools import cached_property
from typing import Any

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.elements.plate.shapes import LayoutFile
from circuitnet.errors import at, suggest, warn
from circuitnet.geometry.masks.filling import LayerRules
from circuitnet.geometry.masks.layer import Layer
from circuitnet.model.base import fault
from circuitnet.model.scope import Scope
from circuitnet.quantities.units import length_of
from circuitnet.readers.masks.hierarchy import Hierarchy
from circuitnet.readers.masks.mask import FillRule, Mask, damaged
from circuitnet.readers.masks.reading import read_mask


class Chip:
    """One cell of the layout at `path`, with its coordinates times `scale`.

    `memo` is for its users, to keep what they have worked out from it.
    """

    def __init__(self, mask: Mask, path: str, cell: str | None, scale: float) -> None:
        self.hierarchy, self.path, self.scale = Hierarchy(mask, mask.choose_cell(cell)), path, scale
        self.memo: dict[Any, Any] = {}
        self._layers: dict[tuple[str | None, FillRule | None], Layer] = {}
        if self.hierarchy.missing:
            missing = suggest(
                "",
                sorted(self.hierarchy.missing),
                "refers to cells or external references that it does not hold:",
            )
            warn(f"'{path}' {missing} They are left out; export the layout with all its cells.")

    def layer(self, name: str | None, fill: FillRule | None = None, key: str = "layer") -> Layer:
        """The layer of that name, or the only one. `key` is where the user has named it."""
        if (name, fill) not in self._layers:
            with at(key):
                names = self._chosen_layers(name)
            self._layers.setdefault((name, fill), self.read_layer(names, fill))
        return self._layers[name, fill]

    def read_layer(self, names: list[str], fill: FillRule | None) -> Layer:
        """The layers with exactly these names, as one. It is not kept."""
        mask = self.hierarchy.mask
        with np.errstate(all="ignore"):
            shapes = self.hierarchy.shapes(names, self.scale)
        if not all((abs(each) < 1e100).all() for each in shapes.extents[:2]):
            raise damaged(self.path, "a coordinate is not a finite number")
        rules = LayerRules(fill, mask.habit, mask.grid * self.scale, mask.last_decimal * self.scale)
        return Layer(shapes, rules, f"layer {' and '.join(names)} of '{self.path}'", self.scale)

    @cached_property
    def texts(self) -> tuple[Numbers, Numbers]:
        """Every text, and the point of its anchor."""
        with np.errstate(all="ignore"):
            return self.hierarchy.texts(self.scale)

    def _chosen_layers(self, layer: str | None) -> list[str]:
        """A GDSII layer's number alone takes all its data types."""
        known = self.hierarchy.layers()
        if layer is None and len(known) == 1:
            return known
        wanted = (layer or "").strip().casefold()
        names = [each for each in known if each.casefold() == wanted]
        names = names or [each for each in known if each.partition("/")[0] == wanted]
        if not names:
            top = self.hierarchy.top.cell
            cell = "" if top.startswith("*") else f"cell '{top}' of "
            cause = "name a layer of" if layer is None else f"there are no shapes on layer '{layer}' of"
            raise fault(
                f"{cause} {cell}'{self.path}'. {suggest(wanted, known, 'Its layers with shapes are')}"
            )
        if len(names) > 1:
            warn(
                f"layer {layer} of '{self.path}' is read as {' and '.join(names)} together. "
                "Or name one of them."
            )
        return names


def open_mask(path: str, scope: Scope) -> Mask:
    """The layout at `path`, read once for a network and all its copies."""
    data = scope.files.read(path)
    return scope.cache.recall(("mask", data), lambda: read_mask(data, path))


def open_chip(shape: LayoutFile, scope: Scope, plate_unit: float) -> Chip:
    """The cell that a shape names, in a plate whose unit is `plate_unit` metres."""
    with at("path"):
        mask = open_mask(shape.path, scope)
    unit = mask.unit if shape.unit is None else length_of(shape.unit)

    def flatten() -> Chip:
        chip = Chip(mask, shape.path, shape.cell, (unit or plate_unit) / plate_unit)
        if not unit:
            warn(
                f"'{shape.path}' states no unit, so it is read in the plate's unit, {plate_unit:g} m. "
                "Give the shape its own, as in 'unit: um'."
            )
        return chip

    return scope.cache.recall(("chip", scope.files.read(shape.path), shape.cell, unit, plate_unit), flatten)
