"""A region's `cells`, or a field map, as values that do not depend on how finely the plate is solved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from circuitnet import limits
from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.plate.grid.quadtree import Quadtree
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.geometry.drawing import Fill, extremes
from circuitnet.model.base import fault
from circuitnet.model.cells import RULES, AnyTable, checked_table, expression_values
from circuitnet.model.distributions import Distribution
from circuitnet.model.field_functions import FieldFunction
from circuitnet.model.random_cells import correlation_length, from_gaussian, random_stream
from circuitnet.model.scope import Scope
from circuitnet.model.seeds import seed_of
from circuitnet.physics.disorder import gaussian_field, periodic_field
from circuitnet.quantities import kinds

_KNOTS = 3
"""Random values per correlation length. A cubic spline through them keeps their variance to 0.2%."""

_WHOLE_PLATE = 2**31  # in the seed, where a region has its index
_MARGIN = 4  # further knots around the region, since a spline is distorted near its ends


@dataclass(frozen=True)
class Box:
    """A rectangle from its lower left corner to its upper right, in the plate's unit."""

    low: complex
    high: complex

    @property
    def size(self) -> complex:
        return self.high - self.low

    def lookup(self, table: Floats, points: Numbers) -> Floats:
        """The entries at these points of a table that fills the box, with its first row on top."""
        rows, columns = table.shape
        row = (self.high.imag - points.imag) / self.size.imag * rows
        column = (points.real - self.low.real) / self.size.real * columns
        return table[row.astype(int).clip(0, rows - 1), column.astype(int).clip(0, columns - 1)]


class VariedValues:
    """Some keys that vary over a plate, such as a region's `cells` or a field map, at any points.

    A table fills the box around the region's shape, or around the whole film. Random values with no
    correlation length are drawn once for each of the largest squares of the `tree`, which are the grains.

    Args:
        written: the keys that are given. Errors in them are placed under `path` and the key.
        region: the index of the region that they belong to, or None for the whole plate.
    """

    def __init__(
        self,
        placed: PlacedPlate,
        tree: Quadtree,
        written: Mapping[str, Any],
        scope: Scope,
        region: int | None,
        *path: str | int,
    ) -> None:
        layout, self._written, self._scope, self._unit = placed.layout(), written, scope, placed.unit
        figures = [each for each, fill in layout.drawing.regions if fill is Fill.FILM]
        if region is not None or layout.period:
            figures = [layout.drawing.regions[region or 0][0]]
        corners = np.concatenate([extremes(each) for each in figures])
        self._box = Box(*(complex(end(corners.real), end(corners.imag)) for end in (np.min, np.max)))
        ends = tree.origin + np.array([0, tree.pitch * complex(*tree.shape[::-1])])
        self._grid, self._grains = Box(*layout.frame.outward(ends)), tree.shape
        self._cell = (
            Box(*layout.frame.outward(np.array([-0.5, 0.5]) * layout.period)) if layout.period else None
        )
        self._seed = seed_of(placed.element, placed.scope), _WHOLE_PLATE if region is None else region
        self._tables: dict[str, Floats] = {}
        for key, value in written.items():
            if isinstance(value, AnyTable):
                with scope.locating(*path, key):
                    self._tables[key] = checked_table(value, RULES[key], scope)

    def seams(self) -> Numbers:
        """Points such that the horizontal and vertical lines through them separate the tables' entries."""
        low, size, points = self._box.low, self._box.size, [np.zeros(0, complex)]
        for rows, columns in {table.shape for table in self._tables.values()}:
            points += [low + size.real * np.arange(1, columns) / columns]
            points += [low + 1j * size.imag * np.arange(1, rows) / rows]
        return np.concatenate(points)

    def squares(self) -> Numbers:
        """The centres of the squares between which the film may jump, as a table; empty if it is smooth."""
        values = [value for value in self._written.values() if isinstance(value, Distribution)]
        box, (rows, columns) = (
            self._box,
            max((each.shape for each in self._tables.values()), key=math.prod, default=(0, 0)),
        )
        if rows * columns < math.prod(self._grains) and any(not each.correlation_length for each in values):
            box, (rows, columns) = self._grid, self._grains
        x, y = ((np.arange(count) + 0.5) / max(count, 1) for count in (columns, rows))
        return box.low + box.size.real * x + 1j * box.size.imag * y[:, None]

    def values(self, points: Numbers, key: str, value: Any) -> Floats:
        """One key's values in SI, at points in the plate's unit."""
        if isinstance(value, FieldFunction):
            return value(points.real * self._unit, points.imag * self._unit)
        if key in self._tables:
            return self._box.lookup(self._tables[key], points)
        if isinstance(value, Distribution):
            return from_gaussian(value, self._gaussian(key, value, points), RULES[key], self._scope)
        return expression_values(
            value, RULES[key], points.real, points.imag, self._unit, self._scope, are_lengths=True
        )

    def _gaussian(self, key: str, value: Distribution, points: Numbers) -> Floats:
        random = random_stream(key, *self._seed)
        length = correlation_length(value, kinds.LENGTH, self._scope, self._unit)
        if not length:
            return self._grid.lookup(gaussian_field(random, self._grains, 0), points)
        grain, longer = self._grid.size.real / self._grains[1], max(self._grains)
        if length < grain / 2:
            needed = 3 * math.ceil(min(longer * grain / length / 2, 1e15))
            message = f"is too short for the lattice to follow. Raise 'resolution' to {needed:,} or more."
            raise fault(message, "correlation_length")
        if self._cell:
            size = self._cell.size
            shape = math.ceil(size.imag * _KNOTS / length), math.ceil(size.real * _KNOTS / length)
            knots = periodic_field(
                random, shape, (length * shape[0] / size.imag, length * shape[1] / size.real)
            )
            place = points - self._cell.low
            return map_coordinates(
                knots,
                [place.imag / size.imag * shape[0], place.real / size.real * shape[1]],
                mode="grid-wrap",
            )
        extent, place = self._box.size * _KNOTS / length, (points - self._box.low) * _KNOTS / length
        shape = math.ceil(extent.imag) + 2 * _MARGIN + 1, math.ceil(extent.real) + 2 * _MARGIN + 1
        fix = "Draw the region no larger than what is left of it, or lengthen 'correlation_length'."
        limits.require(shape[0] * shape[1], limits.CELLS, "random values", fix)
        knots = gaussian_field(random, shape, _KNOTS)
        return map_coordinates(knots, [place.imag + _MARGIN, place.real + _MARGIN], mode="mirror")
