"""A plate that is solved by boundary elements."""

from dataclasses import replace

import numpy as np

from circuitnet import limits
from circuitnet.elements.plate.boundary.block import plate_block, plate_matrices
from circuitnet.elements.plate.boundary.panels import Paneller
from circuitnet.elements.plate.boundary.state import extrapolated_state
from circuitnet.elements.plate.interfaces import line_resistivities
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.elements.plate.singular_points import singular_point
from circuitnet.model.discretisation import FINEST_LEVEL, Convergence, Discretisation
from circuitnet.model.placed import Pins
from circuitnet.solver.blocks.block import Block

ORDER = 3
SHORTEST_PANEL = 2e-15
"""As a share of the film's size. The ends of a shorter panel would differ by hardly more than rounding."""

_QUICK, _COSTLY = 600, 2000  # panels
_SEARCHING = 6  # by this level, the slow convergence at a singular point has shown itself


class BoundaryPlate(PlacedPlate):
    extrapolated = staticmethod(extrapolated_state)

    def paneller(self, like: Paneller | None = None) -> Paneller:
        layout = self.layout()
        return self.scope.cache.recall(("paneller", layout.drawing, like), lambda: Paneller(layout, like))

    def levels(self) -> Convergence:
        """Which levels of refinement the plate can reach, and what stands in their way."""
        tolerance = self.scope.number(self.element.tolerance)
        resistive = any(line_resistivities(self.element, self.scope).values())
        name, paneller, films = self.name, self.paneller(), self.films()
        _require_few_panels(paneller, 1)  # an error needs two levels
        finest = 1
        while finest < FINEST_LEVEL and _fits(paneller, finest + 1):
            finest += 1
        sizes = [max(paneller.counts(k).max(), paneller.crossing(k)) for k in range(FINEST_LEVEL + 1)]
        singular, frame = singular_point(name, paneller.layout, films), paneller.layout.frame
        first = int(sizes[1] <= _QUICK and finest > 2)
        # It takes three levels to see slow convergence. Two must do if a third would be costly, and no
        # singular point gives reason to expect it.
        trusted = first + (1 if sizes[first + 2] > _COSTLY and not singular else 2)
        # The slowly falling error of a singular point can hide beneath the ordinary one, which falls as h^3.
        # So further levels are taken for as long as they are cheap.
        while singular and trusted < min(finest, _SEARCHING) and sizes[trusted + 1] <= _COSTLY // 2:
            trusted += 1
        # An interface resistance adds an error in h^4, which can make the first two extrapolations agree by
        # chance. One more level guards against that.
        if resistive and not singular and trusted < finest and sizes[trusted + 1] <= _COSTLY:
            trusted += 1

        def obstacle() -> str:
            if singular:
                return singular
            return (
                f"Plate '{name}' cannot be refined past {sizes[finest]:,} panels (the limit is "
                f"{limits.PANELS:,}). They lie closest near {frame.name(paneller.densest())}. "
                "Simplify it there, or raise 'tolerance'."
            )

        costly = int(np.searchsorted(sizes, _COSTLY))
        return Convergence(tolerance, ORDER, first, trusted, costly, finest, bool(singular), obstacle)

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        level, twin = discretisation.level, discretisation.like.get(self.name)
        with self.locating():
            paneller = self.paneller(twin and twin.paneller())
            _require_few_panels(paneller, level)
            films = self.films()
        carrying = self.carrying(discretisation)
        matrices = self.scope.cache.recall(
            (paneller, level, carrying),
            lambda: plate_matrices(paneller.layout, paneller.panels(level), carrying),
        )
        between = line_resistivities(self.element, self.scope)
        return replace(plate_block(matrices, films, between, self.unit, pins), name=self.name)


def _require_few_panels(paneller: Paneller, level: int) -> None:
    """Refuse a plate that has too many panels at this level."""
    fix = "Draw fewer corners and inclusions, or use 'method: lattice'."
    limits.require(paneller.counts(level).max(), limits.PANELS, "panels around one region", fix)
    limits.require(paneller.crossing(level), limits.PLATE_CURRENTS, "panels on contacts and interfaces", fix)


def _fits(paneller: Paneller, level: int) -> bool:
    around, crossing = paneller.counts(level).max(), paneller.crossing(level)
    few_enough = around <= limits.PANELS and crossing <= limits.PLATE_CURRENTS
    return few_enough and paneller.shortest(level) >= SHORTEST_PANEL
