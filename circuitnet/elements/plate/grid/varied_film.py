"""A region's `cells` as a film that does not depend on how finely it is solved."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from circuitnet import limits
from circuitnet.arrays import Floats, Numbers
from circuitnet.errors import CircuitError, at
from circuitnet.model.base import fault
from circuitnet.model.cells import (
    RULES,
    Cells,
    Table,
    TableFile,
    checked_values,
    expression_values,
    random_stream,
    table_values,
    varied_films,
)
from circuitnet.model.distributions import Distribution, from_gaussian
from circuitnet.model.materials import Material
from circuitnet.model.quantity import Rule
from circuitnet.model.scope import Scope
from circuitnet.physics.disorder import gaussian_field
from circuitnet.physics.films import Films
from circuitnet.quantities import kinds

_KNOTS = 3
"""Per correlation length. A cubic spline through them has the Gaussian's variance to 0.2%."""

_MARGIN = 4  # knots beyond the region, where the spline feels its ends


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


class VariedFilm:
    """One region's film, at any points. Errors have paths from `cells` down.

    Args:
        box: around the region's shape. Tables fill it.
        grid, grains: the coarsest lattice, and its rows and columns. Uncorrelated values are drawn on it.
        unit: the plate's unit, in metres.
        seed: the plate's seed and the region's place in it.
    """

    def __init__(
        self,
        material: Material | str,
        cells: Cells,
        box: Box,
        grid: Box,
        grains: tuple[int, int],
        unit: float,
        seed: tuple[int, int],
        scope: Scope,
    ) -> None:
        self._material, self._cells, self._scope = material, cells, scope
        self._box, self._grid, self._grains, self._unit, self._seed = box, grid, grains, unit, seed
        self._tables: dict[str, Floats] = {}
        for key, value in cells.__dict__.items():
            if isinstance(value, Table | TableFile | tuple):
                with at("cells", key):
                    table = table_values(value, RULES[key], None, scope)
                    if not table.size:
                        raise CircuitError("the table is empty. Give it rows, such as [[1, 2], [3, 4]].")
                    self._tables[key] = checked_values(table, RULES[key], table.shape)

    def seams(self) -> Numbers:
        """Points whose horizontals and verticals part the entries of the tables."""
        low, size, points = self._box.low, self._box.size, [np.zeros(0, complex)]
        for rows, columns in {table.shape for table in self._tables.values()}:
            points += [low + size.real * np.arange(1, columns) / columns]
            points += [low + 1j * size.imag * np.arange(1, rows) / rows]
        return np.concatenate(points)

    def films(self, points: Numbers) -> Films:
        """The film at points in the plate's unit."""
        values = partial(self._values, points)
        return varied_films(self._material, self._cells, values, points.shape, self._scope, points)

    def _values(self, points: Numbers, key: str, value: Any) -> Floats:
        if key in self._tables:
            return self._box.lookup(self._tables[key], points)
        if isinstance(value, Distribution):
            return from_gaussian(value, self._gaussian(key, value, points), RULES[key], self._scope)
        return expression_values(value, RULES[key], points.real, points.imag, self._unit, self._scope)

    def _gaussian(self, key: str, value: Distribution, points: Numbers) -> Floats:
        random = random_stream(key, *self._seed)
        with at("correlation_length"):
            length = self._scope.number(
                value.correlation_length or 0, length_unit=self._unit, rule=Rule(kinds.LENGTH)
            )
        if not length:
            return self._grid.lookup(gaussian_field(random, self._grains, 0), points)
        grain, longer = self._grid.size.real / self._grains[1], max(self._grains)
        if length < grain / 2:
            needed = 3 * math.ceil(min(longer * grain / length / 2, 1e15))
            message = f"is too short for the lattice to follow. Raise 'resolution' to {needed:,} or more."
            raise fault(message, "correlation_length")
        extent, place = self._box.size * _KNOTS / length, (points - self._box.low) * _KNOTS / length
        shape = math.ceil(extent.imag) + 2 * _MARGIN + 1, math.ceil(extent.real) + 2 * _MARGIN + 1
        fix = "Draw the region no larger than what is left of it, or lengthen 'correlation_length'."
        limits.require(shape[0] * shape[1], limits.CELLS, "random values", fix)
        knots = gaussian_field(random, shape, _KNOTS)
        return map_coordinates(knots, [place.imag + _MARGIN, place.real + _MARGIN], mode="mirror")
