"""A plate that is solved by boundary elements."""

from dataclasses import replace

from circuitnet.elements.plate.boundary.block import plate_block, plate_matrices
from circuitnet.elements.plate.boundary.convergence import boundary_convergence, require_few_panels
from circuitnet.elements.plate.boundary.panels import Paneller
from circuitnet.elements.plate.boundary.state import extrapolated_state
from circuitnet.elements.plate.interfaces import line_resistivities
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.placed import Pins
from circuitnet.solver.blocks.block import Block


class BoundaryPlate(PlacedPlate):
    extrapolated = staticmethod(extrapolated_state)

    def paneller(self, like: Paneller | None = None) -> Paneller:
        layout = self.layout()
        return self.scope.cache.recall(("paneller", layout.drawing, like), lambda: Paneller(layout, like))

    def levels(self) -> Convergence:
        tolerance = self.scope.number(self.element.tolerance)
        resistive = any(line_resistivities(self.element, self.scope).values())
        return boundary_convergence(self.name, self.paneller(), self.films(), tolerance, resistive=resistive)

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        level, twin = discretisation.level, discretisation.like.get(self.name)
        with self.locating():
            paneller = self.paneller(twin and twin.paneller())
            require_few_panels(paneller, level)
            films = self.films()
        matrices = self.scope.cache.recall(
            (paneller, level), lambda: plate_matrices(paneller.layout, paneller.panels(level))
        )
        between = line_resistivities(self.element, self.scope)
        return replace(plate_block(matrices, films, between, self.unit, pins), name=self.name)
