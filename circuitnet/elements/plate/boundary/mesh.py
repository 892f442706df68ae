"""A plate's panels, cores and tiles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.corners import Corners
from circuitnet.elements.plate.boundary.cuts import Cuts
from circuitnet.elements.plate.boundary.edges import Edges, halves_of
from circuitnet.elements.plate.boundary.likeness import Likeness, likenesses
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.elements.plate.boundary.spacing import Spans
from circuitnet.elements.plate.boundary.tiles import TangledError, Tiles
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout
from circuitnet.physics.anisotropy import stretched


@dataclass(frozen=True, eq=False)
class PlateMesh:
    """The panels of the edges, then those of the cuts, and then those of the rims.

    Attributes:
        corners: the cores. Its `edges` are the plate's own.
        fans: as `Wedges.fans` gives them.
        leaks: the rays that have an interface resistance. Within a core each is a wall, with a resistor
            across it.
        rim_counts: the number of panels on the rim of each wedge.
        anchored: (cuts, 2), the fractions of their anchors at which the cuts end.
        spans: the panels of the edges and of the cuts.
        smoothed: about the relative error from the facets that panels span.
        given_tiles: the tiles, if they are taken over from another mesh.
    """

    corners: Corners
    fans: list[tuple[list[int], tuple[int, int]]]
    leaks: Ints
    rim_counts: Ints
    cuts: Cuts
    anchored: Floats
    spans: Spans
    smoothed: float
    given_tiles: Tiles | None = None

    @property
    def layout(self) -> Layout:
        return self.corners.layout

    @cached_property
    def edges(self) -> Edges:
        """The plate's own edges, and then the cuts."""
        return (
            self.cuts.added_to(self.corners.edges, self.anchored) if self.cuts.lines else self.corners.edges
        )

    @cached_property
    def panels(self) -> Panels:
        both = self.edges.panels(*self.spans), self.corners.rims(self.rim_counts)
        return Panels(
            *(np.concatenate([getattr(each, key) for each in both]) for key in ("start", "end", "shape"))
        )

    @cached_property
    def halves(self) -> Ints:
        """For each half of the panels along edges and cuts, the half of that edge."""
        return halves_of(self.spans[0])

    @cached_property
    def bodies(self) -> Ints:
        """For each half of all panels, the body on its left."""
        return np.append(
            self.edges.bodies[self.halves], np.repeat(self.corners.wedges.body, 2 * self.rim_counts)
        )

    @cached_property
    def shifts(self) -> Numbers:
        """For each half of all panels, `Edges.shifts`."""
        return np.append(self.edges.shifts[self.halves], np.zeros(2 * self.rim_counts.sum()))

    def _drawn(self, halves: Ints) -> Panels:
        """These halves, where the film on their left has them."""
        panels, shifts = self.panels[halves // 2].flipped(halves % 2 == 1), self.shifts[halves]
        return Panels(panels.start + shifts, panels.end + shifts, panels.shape)

    @cached_property
    def tiles(self) -> Tiles:
        if self.given_tiles:
            return self.given_tiles
        on_tile = (self.bodies >= 0) & (self.bodies < len(self.layout.films))
        on_tile[len(self.halves) :: 2] = False  # a rim has its core on the left
        halves = np.flatnonzero(on_tile)
        drawn = self._drawn(halves)
        cut = np.append(self.halves // 2 - len(self.corners.edges), -1)[np.minimum(halves, len(self.halves))]
        leaves = self.cuts.leaves(
            self.bodies[halves], drawn.middle, 1j * drawn.shape[:, 1], np.maximum(cut, -1)
        )
        try:
            return Tiles.of(halves, drawn, leaves)
        except TangledError as error:
            raise too_fine(self.layout, *error.args) from None

    @cached_property
    def around_tiles(self) -> Panels:
        """`tiles.halves` as drawn, each ending exactly where the next starts."""
        drawn = self._drawn(self.tiles.halves)
        return drawn.between(drawn.start, drawn.start[self.tiles.following])

    @cached_property
    def isotropic_tiles(self) -> Panels:
        """`around_tiles`, each tile with its own stretch."""
        drawn, stretch = self.around_tiles, self.layout.stretch_of(self.bodies[self.tiles.halves])
        if not stretch.any():
            return drawn
        ends = (stretched(each, stretch) for each in (drawn.start, drawn.end))
        return Panels(next(ends), next(ends), stretched(drawn.shape, stretch[:, None]))

    @cached_property
    def conducting(self) -> Bools:
        """For each panel, whether current may cross it."""
        return self.bodies[1::2] >= 0

    @cached_property
    def tile_bodies(self) -> Ints:
        return self.bodies[self.tiles.halves[[each.start for each in self.tiles.slices]]]

    @cached_property
    def likenesses(self) -> list[Likeness]:
        return likenesses(self.tiles, self.isotropic_tiles, self.conducting[self.tiles.halves // 2])

    def moved(self, layout: Layout, edges: Edges) -> "PlateMesh":
        """The same mesh on a slightly different layout, whose `edges` are listed as this mesh's are."""
        corners = replace(self.corners, layout=layout, edges=edges, inner=inner_points(layout))
        padding = (0, 2 * len(self.anchored))
        old, new = (np.pad(each.trims, padding).reshape(-1, 2) for each in (self.corners, corners))

        def stretched(edge: Ints, fraction: Floats) -> Floats:
            share = (fraction - old[edge, 0]) / (1 - old[edge].sum(axis=-1))
            return fraction + (1 - share) * (new - old)[edge, 0] - share * (new - old)[edge, 1]

        edge, low, high = self.spans
        anchored = stretched(np.reshape(self.cuts.anchors, (-1, 2)).astype(int) // 2, self.anchored)
        spans = edge, stretched(edge, low), stretched(edge, high)
        return replace(self, corners=corners, anchored=anchored, spans=spans, given_tiles=self.tiles)


def too_fine(layout: Layout, point: complex) -> CircuitError:
    return CircuitError(
        f"its outlines come too close to each other to be followed near {layout.frame.name(point)}. "
        "Part them or overlap them there."
    )


def inner_points(layout: Layout) -> Numbers:
    """Where the probes within the film lie, one for each set that touch."""
    points = {layout.sites[name]: probe for name, probe in layout.probes.items()}.values()
    found = np.array([probe.at for probe in points if probe.body < len(layout.films)], complex)
    return found[~np.isin(found, layout.faces.vertices)]
