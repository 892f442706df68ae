"""A plate with `method: lattice`: its cells at each level of refinement, and the film in them."""

import math

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.grid.corners import drawn_orders, table_orders
from circuitnet.elements.plate.grid.cutting import Grid, cut_grid
from circuitnet.elements.plate.grid.quadtree import grow, require_cells
from circuitnet.elements.plate.grid.varied_film import VariedFilm
from circuitnet.elements.plate.placed import PlacedPlate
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

    def films(self) -> Films:
        """The film of each paint, without its `cells`."""
        return self._placed.films()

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

        def obstacle(fields: Floats) -> str:
            return self._slowest(fields)[1] or advice

        return Convergence(
            tolerance,
            ORDER,
            0,
            ASKED_LEVEL,
            finest,
            obstacle,
            slowest=lambda fields: self._slowest(fields)[0],
        )

    def _slowest(self, fields: Floats) -> tuple[Floats, str]:
        """The order of convergence at the worst points, at each field; and where they are, if it is low."""
        layout, name = self.layout, self._placed.name
        orders, point = drawn_orders(layout, self._placed.films(), fields)
        place = f"{layout.frame.name(point)}. Use 'method: boundary', which is exact there."
        for index, film in self._varied.items():
            centres = film.squares()
            within = (
                layout.region_at(centres.real, centres.imag) == index if centres.size else centres.real > 0
            )
            if within.any():
                table = np.where(within, np.cumsum(within).reshape(within.shape) - 1, -1)
                own = table_orders(film.films(centres[within]), table, fields)
                if own.min() < orders.min():
                    place = (
                        f"the corners of the squares in the cells of region {index}. Give random values a "
                        "'correlation_length', or draw the squares as regions, with 'method: boundary'."
                    )
                orders = np.minimum(orders, own)
        cause = (
            f"The lattice of plate '{name}' converges slowly where unlike conductors meet at a point: {place}"
        )
        return orders, cause if np.isfinite(orders).any() else ""
