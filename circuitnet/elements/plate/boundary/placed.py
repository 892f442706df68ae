"""A plate that is solved by boundary elements."""

import math
from dataclasses import replace

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.elements.plate.boundary.block import plate_block
from circuitnet.elements.plate.boundary.matrices import MatricesByCount
from circuitnet.elements.plate.boundary.mesh import PlateMesh
from circuitnet.elements.plate.boundary.mesher import Mesher, accuracy_at, polynomials_at
from circuitnet.elements.plate.boundary.moving import moved
from circuitnet.elements.plate.boundary.stretching import stretched_layout
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout
from circuitnet.memory import require_memory
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.materials import principal_key
from circuitnet.model.placed import Pins
from circuitnet.solver.blocks.block import Block

FINEST = 8
"""The last level. Rounding would hide the gain from any further one."""

GAIN, CUSP_GAIN = 10, 3
"""`Convergence.gain`. Most levels gain a hundredfold, but a cusp in a high field gives only about five."""

SHORTEST_TRANSFER = 1e-9
"""As a share of the film's size. Within a core, an interface with a shorter transfer length is ideal."""

_BYTES = 70  # for each entry of a tile's matrix: S, A and the factor


class BoundaryPlate(PlacedPlate):
    def isotropic_layout(self) -> Layout:
        """The layout, stretched if a film is anisotropic."""
        layout, regions = self.layout(), self.element.regions
        kinds: list[object] = [None] * (len(regions) + len(self.element.contacts))
        for index in np.unique(layout.films).tolist():
            material = self.scope.material(regions[index].material)[0]
            if any(principal_key(each) for each in material.carriers or (material,)):
                kinds[index] = material
        if not any(kinds):
            return layout
        stretches = self.films().material.stretch
        key = "stretched", layout.drawing, stretches.tobytes(), tuple(map(kinds.index, kinds))
        return self.scope.cache.recall(key, lambda: stretched_layout(layout, stretches, kinds))

    def between(self, layout: Layout) -> Floats:
        """The interface resistance along each side, in ohms times working units."""
        given, found = self.interfaces.along, np.zeros(len(layout.paints))
        if given:
            meetings = zip(layout.paints.tolist(), layout.paints[layout.opposite].tolist(), strict=True)
            found[:] = [given.get(frozenset(pair), 0.0) for pair in meetings]
        return found / (layout.frame.size * self.unit)

    def mesher(self, layout: Layout) -> Mesher:
        """The meshes depend on the layout, the tolerance, and the transfer length of each interface."""
        lengths = self.between(layout)
        if lengths.any():
            sheets = np.append(self.films().at(0.0)[0], 0)[layout.paints]
            lengths = lengths / (sheets + sheets[layout.opposite] + 1e-300)
            # Only the decade counts, so that a small change of a material keeps the mesh.
            lengths = 10 ** np.floor(np.log10(np.clip(lengths, 1e-300, 1))) * (lengths > SHORTEST_TRANSFER)
        tolerance = self.scope.number(self.element.tolerance)
        key = "mesher", layout.key, lengths.tobytes(), tolerance
        return self.scope.cache.recall(key, lambda: Mesher(layout, lengths, tolerance))

    def levels(self) -> Convergence:
        mesher = self.mesher(self.isotropic_layout())
        first = mesher.first
        refusals: list[str] = []
        corners = _checked(mesher, first + 1).corners
        cusps = corners.rays[corners.cusps]

        def reaches(level: int) -> bool:
            try:
                _checked(mesher, min(level, FINEST))
            except CircuitError as error:
                refusals.append(f"Plate '{self.name}' cannot be refined further: {error.problems[0].message}")
            return not refusals

        def obstacle(fields: Floats) -> str:
            cause = "rounding limits it."
            if len(cusps):
                where = mesher.layout.frame.name(corners.edges.leaving.start[cusps[0]])
                cause = f"curves that touch limit it, as at {where}. Part them or overlap them a little."
            return next(iter(refusals), f"Plate '{self.name}' is at its finest level, where {cause}")

        def unseen(level: int, size: Floats, scale: Floats) -> Floats:
            # A small result may be a difference of large ones, which facets then change by more.
            level = min(level, FINEST)
            facets = mesher.roughness(level)
            return accuracy_at(level) * size + facets * np.sqrt(size * np.maximum(size, scale))

        tolerance, gain = self.scope.number(self.element.tolerance), CUSP_GAIN if len(cusps) else GAIN
        return Convergence(tolerance, math.inf, first, first + 1, FINEST, obstacle, reaches, unseen, gain)

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        twin = discretisation.like.get(self.name, self)
        with self.locating():
            layout = self.isotropic_layout()
            mesher = twin.mesher(layout if twin is self else twin.isotropic_layout())
            # Beside a lattice, level 0 would add its large error to the lattice's own.
            level = int(np.clip(discretisation.level, min(mesher.first, 1), FINEST))
            mesh, opening = _checked(mesher, level), [mesher.first, mesher.first + 1]
            is_shared = level in opening and all(mesher.mesh(each) is mesh for each in opening)
            counts = tuple(map(polynomials_at, opening if is_shared else [level]))

            def compute() -> MatricesByCount:
                return MatricesByCount(mesh if layout.key == mesh.layout.key else moved(mesh, layout), counts)

            matrices = self.scope.cache.recall((mesh, layout.key, counts), compute)[polynomials_at(level)]
            block = plate_block(matrices, self.films(), self.between(matrices.mesh.layout), self.unit, pins)
        return replace(block, name=self.name)


def _checked(mesher: Mesher, level: int) -> PlateMesh:
    """The mesh of a level, or a refusal if it is past the limits."""
    mesh = mesher.mesh(level)
    sizes = polynomials_at(level) * np.bincount(mesh.tiles.tile)
    if sizes.max() > limits.TILE_MODES:
        where = mesh.layout.frame.name(mesh.around_tiles.start[mesh.tiles.slices[sizes.argmax()]].mean())
        fix = f"It lies around {where}, and has no gap to be cut through. Simplify it, or raise 'tolerance'."
        limits.require(sizes.max(), limits.TILE_MODES, "unknowns around one tile", fix)
    fix = "Draw fewer corners, raise 'tolerance', or use a periodic cell."
    require_memory(_BYTES * float(sizes @ sizes), "the plate", fix)
    return mesh
