"""A plate with `method: lattice`: its cells at each level of refinement, and the film in them."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Ints, Numbers
from circuitnet.blocks.block import Block
from circuitnet.blocks.plate_lattice import tiled_block
from circuitnet.errors import at
from circuitnet.geometry.edges import find_edges
from circuitnet.geometry.figures import extremes
from circuitnet.geometry.levels import FINEST_LEVEL, parts_at
from circuitnet.geometry.quadtree import grow, require_cells
from circuitnet.geometry.tiling import Tiles, tile
from circuitnet.model.element import Refinement
from circuitnet.model.plate_cells import Box, VariedFilm
from circuitnet.model.plate_levels import singular_point
from circuitnet.model.scope import Scope
from circuitnet.physics.sheet import Sheets
from circuitnet.quantities.units import length_of

if TYPE_CHECKING:
    from circuitnet.model.plate import Plate

ORDER = 2
RESOLUTION = 60

ASKED_LEVEL = 2
"""The level that has the cells that `resolution` asks for. The two below it give the error."""

WARNING_ERROR = 0.05
"""With no `tolerance` given, the relative error above which a result comes with a warning."""

_COSTLY = 200_000  # cells
_LONGEST = 30_000
"""Cells along a plate. Past it, the whole numbers of `geometry.tiling` would not be exact."""


class PlateLattice:
    """The lattices of one plate."""

    def __init__(self, plate: "Plate", scope: Scope) -> None:
        self._plate, self._scope, self.layout = plate, scope, plate._layout(scope)
        layout, resolution = self.layout, scope.number(plate.resolution or RESOLUTION)
        self._across = math.ceil(resolution / parts_at(ASKED_LEVEL))
        self.edges = scope.memo(("edges", layout.drawing), lambda: find_edges(layout)[0])
        with at("resolution"):
            limits.require(resolution, _LONGEST, "cells in a line", "Lower it.")
            self._tree = scope.memo(
                ("quadtree", layout.drawing, self._across), lambda: grow(layout, self.edges, self._across)
            )
        self._varied = {}
        for index in np.unique(layout.films).tolist():
            if plate.regions[index].cells is not None:
                with at("regions", index):
                    self._varied[index] = self._film(index)
        seams = [film.seams() for film in self._varied.values()]
        self._seams = layout.frame.inward(np.concatenate([np.zeros(0, complex), *seams]))
        with at("resolution"):
            require_cells(self._count(ASKED_LEVEL))

    def _film(self, index: int) -> VariedFilm:
        plate, tree, region = self._plate, self._tree, self._plate.regions[index]
        assert region.cells is not None
        corners = extremes(self.layout.drawing.regions[index][0])
        box = Box(*(complex(end(corners.real), end(corners.imag)) for end in (np.min, np.max)))
        ends = tree.origin + np.array([0, tree.pitch * complex(*tree.shape[::-1])])
        grid, seed = Box(*self.layout.frame.outward(ends)), (round(self._scope.number(plate.seed)), index)
        unit = length_of(plate.unit)
        return VariedFilm(region.material, region.cells, box, grid, tree.shape, unit, seed, self._scope)

    def _count(self, level: int) -> int:
        """About how many cells a level has, with those that the seams of tables add."""
        upright, flat = len(np.unique(self._seams.real)), len(np.unique(self._seams.imag))
        parts, (rows, columns) = parts_at(level), self._tree.shape
        return self._tree.count * parts**2 + parts * (upright * rows + flat * columns) + upright * flat

    def tiles(self, level: int) -> Tiles:
        key = "tiles", self.layout.drawing, self._across, level, self._seams.tobytes()
        return self._scope.memo(
            key, lambda: tile(self.layout, self.edges, self._tree, parts_at(level), self._seams)
        )

    def sheets(self, tiles: Tiles) -> Sheets:
        """The film of each cell: its region's at the cell's centre."""
        return self.sheets_at(self.layout.films[tiles.bodies], self.layout.frame.outward(tiles.centres))

    def sheets_at(self, regions: Ints, points: Numbers) -> Sheets:
        """The film at points in the plate's unit, which lie in these regions."""
        parts, which = [self._plate._sheets(self._scope)], regions.copy()
        for index, film in self._varied.items():
            own = np.flatnonzero(regions == index)
            which[own] = sum(map(len, parts)) + np.arange(len(own))
            with at("regions", index):
                parts.append(film.sheets(points[own]))
        return Sheets.join(parts)[which]

    def block(self, level: int, pins: Mapping[str, int]) -> Block:
        tiles, between = self.tiles(level), self._plate._line_resistivities(self._scope)
        return tiled_block(
            self.layout,
            self.edges,
            tiles,
            self.sheets(tiles),
            lambda *pair: between.get(frozenset(pair), 0.0),
            length_of(self._plate.unit),
            pins,
        )

    def refinement(self, name: str) -> Refinement:
        """Up to `resolution`; and further only for a `tolerance` that the plate itself gives."""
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
        costly = int(np.searchsorted(counts, _COSTLY))
        singular = singular_point(name, self.layout, self._plate._sheets(self._scope))
        return Refinement(
            tolerance,
            ORDER,
            0,
            ASKED_LEVEL,
            costly,
            finest,
            bool(singular),
            lambda: singular or advice,
            ragged=True,
        )
