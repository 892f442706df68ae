"""A plate with `method: lattice`: its cells at each level of refinement, and the film in them."""

import math

import numpy as np
import shapely

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.elements.plate.grid.corners import drawn_orders, table_orders
from circuitnet.elements.plate.grid.cutting import Grid, cut_grid
from circuitnet.elements.plate.grid.detail import along_edges, mirrored
from circuitnet.elements.plate.grid.plate_films import PlateFilms
from circuitnet.elements.plate.grid.quadtree import (
    Quadtree,
    Splits,
    grow,
    line_of,
    require_cells,
    with_splits,
)
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.errors import at
from circuitnet.geometry.edges import find_edges
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.model.discretisation import FINEST_LEVEL, Convergence, parts_at
from circuitnet.model.distributions import Distribution
from circuitnet.physics.films import Films

ORDER = 2
RESOLUTION = 60

ASKED_LEVEL = 2
"""The level that has the cells that `resolution` asks for. The two below it give the error."""

WARNING_ERROR = 0.05
"""With no `tolerance` given, the relative error above which a result comes with a warning."""

PICKED_TOLERANCE = 1e-3
"""Of a plate that gives none, and has picked this method by itself."""

EDGE_SQUARE = 0.25
"""The squares along the edge of a cover, in transfer lengths at zero field. A field shortens that length."""

_LONGEST = 30_000
"""The most cells along a plate. With more, the integer coordinates of `cutting.py` would not be exact."""


class GridLevels:
    """The grids of one plate."""

    def __init__(self, placed: PlacedPlate, like: "GridLevels | None" = None) -> None:
        """If it is drawn just `like` another plate, it takes that one's squares, so that no result jumps."""
        plate, scope = placed.element, placed.scope
        self._placed, self._plate, self._scope, self.layout = placed, plate, scope, placed.layout()
        layout, resolution = self.layout, scope.number(plate.resolution or RESOLUTION)
        self._across = math.ceil(resolution / parts_at(ASKED_LEVEL))
        self.edges = scope.cache.recall(("edges", layout.drawing), lambda: find_edges(layout)[0])
        with at("resolution"):
            limits.require(resolution, _LONGEST, "cells in a line", "Lower it.")
            self.plain_tree = tree = scope.cache.recall(
                ("quadtree", layout.drawing, self._across), lambda: grow(layout, self.edges, self._across)
            )
        self.varied = PlateFilms(placed, tree)
        if like is not None and like.layout.drawing == layout.drawing and like._across == self._across:
            tree = like.tree
        elif self.varied.maps or layout.on_top:
            middles = shapely.get_coordinates(shapely.centroid(np.array([*layout.contacts.values()], object)))
            contacts = layout.frame.inward(middles @ [1, 1j])
            tree = with_splits(
                tree,
                [
                    *(mirrored(tree, each.search[0], contacts) for each in self.varied.maps.values()),
                    self._cover_splits(),
                ],
            )
        self.tree: Quadtree = tree
        seams = [each.seams() for each in self.varied.varied()]
        self._seams = layout.frame.inward(np.concatenate([np.zeros(0, complex), *seams]))
        with at("resolution"):
            require_cells(self._count(ASKED_LEVEL))

    def _cover_splits(self) -> Splits:
        """Current passes between a film and its cover within sqrt(rho_c / (rho + rho_cover)) of an edge."""
        layout, lines, lengths = self.layout, [], []
        ohms, metres = self.films().at(0.0)[0], layout.frame.size * self._placed.unit
        for edge in self.edges if layout.on_top else ():
            for side in (edge.sides[0], edge.sides[0] ^ 1):
                film, cover, beyond = (
                    int(layout.paints[side]),
                    int(layout.covers[side]),
                    layout.opposite[side],
                )
                is_wall = layout.paints[beyond] == EMPTY or (not ohms[cover] and not layout.on_film[beyond])
                if cover != EMPTY and not is_wall:
                    square = self._placed.interfaces.beneath[film, cover] / (ohms[film] + ohms[cover])
                    lines.append(line_of(edge))
                    lengths.append(math.sqrt(square) / metres * EDGE_SQUARE)
        return along_edges(self.plain_tree, np.array(lines), np.array(lengths)) if lines else []

    def _count(self, level: int) -> int:
        """About how many cells a level has, with those that the seams of tables add."""
        upright, flat = len(np.unique(self._seams.real)), len(np.unique(self._seams.imag))
        parts, (rows, columns) = parts_at(level), self.tree.shape
        return self.tree.count * parts**2 + parts * (upright * rows + flat * columns) + upright * flat

    def grid(self, level: int) -> Grid:
        key = "grid", self.layout.drawing, self.tree.key, level, self._seams.tobytes()
        return self._scope.cache.recall(
            key, lambda: cut_grid(self.layout, self.edges, self.tree, parts_at(level), self._seams)
        )

    def films(self) -> Films:
        """The film of each paint, without its `cells`."""
        return self._placed.films()

    def convergence(self) -> Convergence:
        """The levels end at `resolution`, unless the plate gives a `tolerance` that needs finer ones."""
        name = self._placed.name
        counts = [self._count(level) for level in range(FINEST_LEVEL + 1)]
        otherwise = "" if self._placed.need_of_lattice() else ", or use 'method: boundary'"
        tolerance, finest = WARNING_ERROR, ASKED_LEVEL
        advice = f"Raise the 'resolution' of plate '{name}'."
        given = self._plate.model_fields_set
        is_rough = self.varied.cells or any(
            isinstance(e.given.written, Distribution) for e in self.varied.maps.values()
        )
        if "tolerance" in given or not ("method" in given or "resolution" in given or is_rough):
            tolerance = (
                self._scope.number(self._plate.tolerance) if "tolerance" in given else PICKED_TOLERANCE
            )
            finest = max(
                level
                for level, count in enumerate(counts)
                if count <= limits.PLATE_CELLS and self._across * parts_at(level) <= _LONGEST
            )
            advice = (
                f"The lattice of plate '{name}' cannot be refined past {counts[finest]:,} cells (the limit "
                f"is {limits.PLATE_CELLS:,}). Raise 'tolerance'{otherwise}."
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
            # The sharper error is slow to forget a stray level, so it serves only maps and covers.
            is_smooth=self.varied.is_smooth and bool(self.varied.maps or self.layout.on_top),
            slowest=lambda fields: self._slowest(fields)[0],
        )

    def _slowest(self, fields: Floats) -> tuple[Floats, str]:
        """The order of convergence at the worst points, at each field; and where they are, if it is low."""
        layout, name = self.layout, self._placed.name
        orders, point = drawn_orders(layout, self._placed.films(), fields)
        place = f"{layout.frame.name(point)}. Use 'method: boundary', which is exact there."
        varied = [*self.varied.cells.items()]
        varied += [(index, each.varied) for each in self.varied.maps.values() for index in each.regions]
        for index, values in varied:
            centres = values.squares()
            within = (
                layout.region_at(centres.real, centres.imag) == index if centres.size else centres.real > 0
            )
            if within.any():
                table = np.where(within, np.cumsum(within).reshape(within.shape) - 1, -1)
                own = table_orders(
                    self.varied.at(np.full(within.sum(), index), centres[within]), table, fields
                )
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
