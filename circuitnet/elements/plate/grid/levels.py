"""A plate with `method: lattice`: its cells at each level of refinement, and the film in them."""

import math

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.plate.grid.cutting import Grid, cut_grid
from circuitnet.elements.plate.grid.quadtree import grow, require_cells
from circuitnet.elements.plate.grid.varied_film import VariedFilm
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.elements.plate.singular_points import singular_point
from circuitnet.errors import at
from circuitnet.geometry.edges import find_edges
from circuitnet.model.discretisation import FINEST_LEVEL, Convergence, parts_at
from circuitnet.physics.films import Films, joined

ORDER = 2
RESOLUTION = 60

ASKED_LEVEL = 2
"""The level that has the cells that `resolution` asks for. The two below it give the error."""

WARNING_ERROR = 0.05
"""With no `tolerance` given, the relative error above which a result comes with a warning."""

_COSTLY = 200_000  # cells
_LONGEST = 30_000
"""The most cells along a plate. With more, the integer coordinates of `cutting.py` would not be exact."""


class GridLevels:
    """The grids of one plate."""

    def __init__(self, placed: PlacedPlate) -> None:
        plate, scope = placed.element, placed.scope
        self._placed, self._plate, self._scope, self.layout = placed, plate, scope, placed.layout()
        layout, resolution = self.layout, scope.number(plate.resolution or RESOLUTION)
        self._across = math.ceil(resolution / parts_at(ASKED_LEVEL))
        self.edges = scope.cache.recall(("edges", layout.drawing), lambda: find_edges(layout)[0])
        with at("resolution"):
            limits.require(resolution, _LONGEST, "cells in a line", "Lower it.")
            self._tree = scope.cache.recall(
                ("quadtree", layout.drawing, self._across), lambda: grow(layout, self.edges, self._across)
            )
        self._varied = {}
        for index in np.unique(layout.films).tolist():
            if plate.regions[index].cells is not None:
                with at("regions", index):
                    self._varied[index] = VariedFilm(placed, layout, self._tree, index)
        seams = [film.seams() for film in self._varied.values()]
        self._seams = layout.frame.inward(np.concatenate([np.zeros(0, complex), *seams]))
        with at("resolution"):
            require_cells(self._count(ASKED_LEVEL))

    def _count(self, level: int) -> int:
        """About how many cells a level has, with those that the seams of tables add."""
        upright, flat = len(np.unique(self._seams.real)), len(np.unique(self._seams.imag))
        parts, (rows, columns) = parts_at(level), self._tree.shape
        return self._tree.count * parts**2 + parts * (upright * rows + flat * columns) + upright * flat

    def grid(self, level: int) -> Grid:
        key = "grid", self.layout.drawing, self._across, level, self._seams.tobytes()
        return self._scope.cache.recall(
            key, lambda: cut_grid(self.layout, self.edges, self._tree, parts_at(level), self._seams)
        )

    def films_at(self, regions: Ints, points: Numbers) -> Films:
        """The film at points in the plate's unit, which lie in these regions."""
        parts, which = [self._placed.films()], regions.copy()
        for index, film in self._varied.items():
            own = np.flatnonzero(regions == index)
            which[own] = sum(map(len, parts)) + np.arange(len(own))
            with at("regions", index):
                parts.append(film.films(points[own]))
        return joined(parts)[which]

    def convergence(self) -> Convergence:
        """The levels end at `resolution`, unless the plate gives a `tolerance` that needs finer ones."""
        name = self._placed.name
        counts = [self._count(level) for level in range(FINEST_LEVEL + 1)]
        tolerance, finest = WARNING_ERROR, ASKED_LEVEL
        advice = f"Raise the 'resolution' of plate '{name}'."
        if "tolerance" in self._plate.model_fields_set:
            tolerance = self._scope.number(self._plate.tolerance)
            finest = max(
                level
                for level, count in enumerate(counts)
                if count <= limits.PLATE_CELLS and self._across * parts_at(level) <= _LONGEST
            )
            advice = (
                f"The lattice of plate '{name}' cannot be refined past {counts[finest]:,} cells (the limit "
                f"is {limits.PLATE_CELLS:,}). Raise 'tolerance', or use 'method: boundary'."
            )
        return Convergence(tolerance, ORDER, 0, ASKED_LEVEL, finest, lambda: advice)
