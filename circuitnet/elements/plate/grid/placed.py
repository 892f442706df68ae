"""A plate that is solved on a grid of cells."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.plate.grid.block import grid_block
from circuitnet.elements.plate.grid.levels import GridLevels
from circuitnet.elements.plate.grid.state import extrapolated_state
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.field_functions import FieldFunction
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Block


class GridPlate(PlacedPlate):
    is_gridded = True
    extrapolated = staticmethod(extrapolated_state)

    _grids: GridLevels | None = None

    def grids(self, like: Any = None) -> GridLevels:
        if self._grids is None:
            self._grids = GridLevels(
                self, like.grids() if isinstance(like, GridPlate) and like is not self else None
            )
        return self._grids

    def films_at(self, regions: Ints, points: Numbers) -> Films:
        return self.grids().varied.at(regions, points)

    def details(self) -> Sequence[tuple[complex, float]]:
        tree, found = self.grids().plain_tree, list[tuple[complex, float]]()
        for each in self.grids().varied.maps.values():
            for depth, squares in enumerate(each.search[0]):
                side = tree.pitch / 2**depth
                found += [(place, side / 6) for place in tree.origin + side * (squares + 0.5 + 0.5j)]
        return found

    def levels(self) -> Convergence:
        # Each study starts here. A function's source may have moved, so its map is searched again.
        if self._grids and any(
            isinstance(each.given.written, FieldFunction) for each in self._grids.varied.maps.values()
        ):
            self._grids = None
        return self.grids().convergence()

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        with self.locating():
            grids = self.grids(discretisation.like.get(self.name))
            block = grid_block(grids, discretisation.level, self.interfaces, self.unit, pins)
        return replace(block, name=self.name)
