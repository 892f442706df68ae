"""A plate's panels, cores and tiles at each level of refinement."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.chords import divided
from circuitnet.elements.plate.boundary.corners import WIDEST_PANEL, Corners
from circuitnet.elements.plate.boundary.cuts import WHOLE, Cuts, find_cuts
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.elements.plate.boundary.spacing import Spacing, Spans, following_facets
from circuitnet.elements.plate.boundary.tiles import TangledError, Tiles
from circuitnet.elements.plate.boundary.vertices import Vertices
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout

SHORTEST_PANEL = 4e-15
"""As a share of the film's size. The ends of a shorter panel would differ by hardly more than rounding."""


def polynomials_at(level: int) -> int:
    """The number of polynomials on each panel."""
    return 2 + 2 * level


def accuracy_at(level: int) -> float:
    """The relative error that a level is built for. No smaller one is ever stated."""
    return 3e-4 / 40.0 ** (level - 1)


@dataclass(frozen=True, eq=False)
class Mesh:
    """The panels of the edges, then those of the cuts, and then those of the rims.

    Attributes:
        corners: the cores. Its `edges` are the plate's own.
        fans: as `Wedges.fans` gives them.
        leaks: the rays that have an interface resistance. Within a core each is a wall, with a resistor across it.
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
        return (2 * self.spans[0][:, None] + [0, 1]).ravel()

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
    def conducting(self) -> Bools:
        """For each panel, whether current may cross it."""
        return self.bodies[1::2] >= 0

    @cached_property
    def tile_bodies(self) -> Ints:
        return self.bodies[self.tiles.halves[[each.start for each in self.tiles.slices]]]

    @cached_property
    def equal_tiles(self) -> list[list[int]]:
        return self.tiles.equal(self.around_tiles, self.conducting[self.tiles.halves // 2])

    def moved(self, layout: Layout, edges: Edges) -> "Mesh":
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


class Mesher:
    """The meshes of one layout. Levels that need the same mesh share it.

    Args:
        transfer_lengths: for each side, its interface resistance over the sheet resistances beside it, in
            working units; or 0.

    Attributes:
        first: the level to start at. It only shows the error of the next, so it has that one's corners.
    """

    def __init__(self, layout: Layout, transfer_lengths: Floats, tolerance: float) -> None:
        self.first, self._tolerance = int(tolerance < 2 * accuracy_at(1)), tolerance
        self.layout, self._transfer_lengths = layout, transfer_lengths
        self.vertices = Vertices(layout, transfer_lengths > 0)
        self._largest: dict[bytes, Corners] = {}
        self._meshes: dict[tuple[bytes, bytes, float], Mesh] = {}

    def _aim(self, level: int) -> tuple[float, int]:
        """The error that a level's corners and facets may leave, and the polynomials that they count on.

        Past the tolerance that error falls more slowly, since following every facet is costly.
        """
        level = max(level, self.first + 1)
        return max(accuracy_at(level), self._tolerance / 8.0 ** (level - self.first)), polynomials_at(level)

    def mesh(self, level: int) -> Mesh:
        vertices, (accuracy, count) = self.vertices, self._aim(level)
        is_corner, has_core, lengths = vertices.chosen(accuracy, count)
        choice = is_corner.tobytes() + has_core.tobytes()
        if choice not in self._largest:
            edges, inner = vertices.edges_between(is_corner), inner_points(self.layout)
            self._largest[choice] = Corners.around(self.layout, edges, has_core, inner, vertices.chords)
        corners = self._largest[choice].shrunk(level, accuracy, self._transfer_lengths)
        key = choice, corners.radii.tobytes(), accuracy * corners.edges.faceted.any()
        if key not in self._meshes:
            self._meshes[key] = self._mesh(corners, lengths, accuracy)
        return self._meshes[key]

    def roughness(self, level: int) -> float:
        """About the relative error of a level from its vertices that have no core."""
        has_core = self.vertices.chosen(*self._aim(level))[1]
        return self.mesh(level).smoothed + self.vertices.left_out(has_core, polynomials_at(level))

    def _mesh(self, corners: Corners, lengths: Floats, accuracy: float) -> Mesh:
        layout, edges, chords, wedges = self.layout, corners.edges, self.vertices.chords, corners.wedges
        films, every = len(layout.films), np.arange(len(edges))
        is_ideal = self._transfer_lengths[edges.sides] == 0
        fans, leaks = wedges.fans(is_ideal, edges.bodies >= films), corners.rays[~is_ideal[corners.rays]]
        rim_counts = np.maximum(np.ceil(wedges.angle / WIDEST_PANEL), 1).astype(int)
        points, sites = corners.places
        places = np.concatenate([points, self.vertices.points[lengths > 0], chords.places])
        others = np.append(lengths[lengths > 0], chords.lengths)
        spacing = Spacing(places, np.append(np.zeros(len(points)), others), layout.period)
        cuts, anchored = Cuts(), np.zeros((0, 2))
        spans = spacing.panels(edges, _between_stops(edges, corners.trims, cuts, anchored))

        if len(spans[0]) + rim_counts.sum() > WHOLE:
            whole = Spacing(places, np.append(corners.radii[sites], others), layout.period)
            parts = np.where(edges.curved | edges.faceted, 4, 1)
            (span, low, high), shares = whole.samples(
                edges, starts := divided(every, 0.0 * every, 0.0 * every + 1, parts), 0.2
            )
            cuts = find_cuts(corners, rim_counts, (starts[0][span], low, high), shares)
        if cuts.lines:
            anchored = _merged(edges, cuts)
            edges = cuts.added_to(edges, anchored)
            lines = edges.strokes[edges.first[len(every) : -1]]
            corners = corners.clear_of(np.column_stack([lines.start, lines.end]))
            spans = spacing.panels(edges, _between_stops(edges, corners.trims, cuts, anchored))
        if (narrow := corners.wedges.angle * corners.radii[wedges.site] < SHORTEST_PANEL).any():
            raise too_fine(layout, wedges.vertex[narrow][0])
        spans, smoothed = following_facets(edges, spans, self.vertices.widths, accuracy)
        return Mesh(corners, fans, leaks, rim_counts, cuts, anchored, spans, smoothed)


def _merged(edges: Edges, cuts: Cuts) -> Floats:
    """`Cuts.fractions`, with cuts that end on one edge from both sides, at nearly one place, made to meet."""
    edge, fraction = np.ravel(cuts.anchors) // 2, np.ravel(cuts.fractions)
    order = np.lexsort((fraction, edge))
    is_new = (np.diff(edge[order], prepend=-1) != 0) | (np.diff(fraction[order], prepend=0) > 1e-11)
    fraction[order] = fraction[order][is_new][np.cumsum(is_new) - 1]
    return fraction.reshape(-1, 2)


def _between_stops(edges: Edges, trims: Floats, cuts: Cuts, anchored: Floats) -> Spans:
    """The parts of the edges that lie between cores and the ends of cuts."""
    ends = np.pad(trims, (0, 2 * len(edges) - len(trims))).reshape(-1, 2) * [1, -1] + [0, 1]
    edge = np.append(np.repeat(np.arange(len(edges)), 2), np.ravel(cuts.anchors).astype(int) // 2)
    stops = np.append(ends, anchored)
    order = np.lexsort((stops, edge))
    edge, stops = edge[order], stops[order]
    kept = (np.diff(edge) == 0) & (np.diff(stops) > 0)
    return edge[1:][kept], stops[:-1][kept], stops[1:][kept]
