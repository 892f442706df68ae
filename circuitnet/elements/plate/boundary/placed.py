"""A plate that is solved by boundary elements."""

import math
from dataclasses import replace

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.elements.plate.boundary.block import plate_block
from circuitnet.elements.plate.boundary.matrices import PlateMatrices
from circuitnet.elements.plate.boundary.mesh import Mesh, Mesher, accuracy_at, polynomials_at
from circuitnet.elements.plate.boundary.moving import moved
from circuitnet.elements.plate.boundary.wiring import wire
from circuitnet.elements.plate.interfaces import line_resistivities
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout
from circuitnet.memory import require_memory
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.placed import Pins
from circuitnet.solver.blocks.block import Block

FINEST = 7
"""The last level. Rounding would hide the gain from any further one."""

SHORTEST_TRANSFER = 1e-9
"""As a share of the film's size. Within a core, an interface with a shorter transfer length counts as ideal."""

_BYTES = 70  # for each entry of a tile's matrix: S, A and the factor


class BoundaryPlate(PlacedPlate):
    def between(self, layout: Layout) -> Floats:
        """The interface resistance along each side, in ohms times working units."""
        given, found = line_resistivities(self.element, self.scope), np.zeros(len(layout.paints))
        if given:
            meetings = zip(layout.paints.tolist(), layout.paints[layout.opposite].tolist(), strict=True)
            found[:] = [given.get(frozenset(pair), 0.0) for pair in meetings]
        return found / (layout.frame.size * self.unit)

    def mesher(self) -> Mesher:
        """An interface's transfer length sets the size of its cores. Only its decade counts, so that a
        small change of a material keeps the mesh."""
        layout = self.layout()
        lengths = self.between(layout)
        if lengths.any():
            sheets = np.append(self.films().at(0.0)[0], 0)[layout.paints]
            lengths = lengths / (sheets + sheets[layout.opposite] + 1e-300)
            lengths = 10 ** np.floor(np.log10(np.clip(lengths, 1e-300, 1))) * (lengths > SHORTEST_TRANSFER)
        key = "mesher", layout.drawing, lengths.tobytes()
        return self.scope.cache.recall(key, lambda: Mesher(layout, lengths))

    def levels(self) -> Convergence:
        mesher, refusals = self.mesher(), []
        self._mesh(mesher, 1)  # an error needs two levels

        def reaches(level: int) -> bool:
            try:
                self._mesh(mesher, level)
            except CircuitError as error:
                refusals.append(f"Plate '{self.name}' cannot be refined further: {error.problems[0].message}")
            return not refusals

        def obstacle(fields: Floats) -> str:
            return next(iter(refusals), f"Plate '{self.name}' is at its finest level. Raise 'tolerance'.")

        tolerance = self.scope.number(self.element.tolerance)
        return Convergence(tolerance, math.inf, 0, 1, FINEST, obstacle, reaches=reaches, unseen=accuracy_at)

    def _mesh(self, mesher: Mesher, level: int) -> Mesh:
        """The mesh of a level, or a refusal if it is past the limits."""
        mesh, count = mesher.mesh(min(level, FINEST)), polynomials_at(level)
        sizes = count * np.bincount(mesh.tiles.tile)
        if sizes.max() > limits.TILE_MODES:
            where = mesh.layout.frame.name(mesh.around_tiles.start[mesh.tiles.slices[sizes.argmax()]].mean())
            fix = f"It lies around {where}, and has no gap to be cut through. Simplify it, or raise 'tolerance'."
            limits.require(sizes.max(), limits.TILE_MODES, "unknowns around one tile", fix)
        fix = "Draw fewer corners, raise 'tolerance', or use a periodic cell."
        require_memory(_BYTES * float(sizes @ sizes), "the plate", fix)
        return mesh

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        level, twin = min(discretisation.level, FINEST), discretisation.like.get(self.name)
        with self.locating():
            layout, films, mesher = self.layout(), self.films(), (twin or self).mesher()

            def compute() -> PlateMatrices:
                mesh = self._mesh(mesher, level)
                mesh = mesh if layout.drawing == mesh.layout.drawing else moved(mesh, layout)
                return PlateMatrices(mesh, wire(mesh), polynomials_at(level))

            matrices = self.scope.cache.recall((mesher, layout.drawing, level), compute)
            between = self.between(matrices.mesh.layout)
            return replace(plate_block(matrices, films, between, self.unit, pins), name=self.name)
