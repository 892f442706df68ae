"""A plate that is solved on a grid of cells."""

from dataclasses import replace

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.plate.grid.block import grid_block
from circuitnet.elements.plate.grid.levels import GridLevels
from circuitnet.elements.plate.grid.state import extrapolated_state
from circuitnet.elements.plate.interfaces import line_resistivities
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Block


class GridPlate(PlacedPlate):
    is_gridded = True
    extrapolated = staticmethod(extrapolated_state)

    def films_at(self, regions: Ints, points: Numbers) -> Films:
        return GridLevels(self).films_at(regions, points)

    def levels(self) -> Convergence:
        return GridLevels(self).convergence()

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        with self.locating():
            levels, between = GridLevels(self), line_resistivities(self.element, self.scope)
            block = grid_block(levels, discretisation.level, between, self.unit, pins)
        return replace(block, name=self.name)
