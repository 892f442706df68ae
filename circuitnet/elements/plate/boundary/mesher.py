"""Make the mesh of each level of refinement."""

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.elements.plate.boundary.corners import WIDEST_PANEL, Corners
from circuitnet.elements.plate.boundary.cuts import WHOLE, Cuts, find_cuts
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.elements.plate.boundary.mesh import PlateMesh, inner_points, too_fine
from circuitnet.elements.plate.boundary.spacing import Spacing, Spans, following_facets
from circuitnet.elements.plate.boundary.vertices import Vertices
from circuitnet.geometry.layout.layout import Layout

SHORTEST_PANEL = 4e-15
"""As a share of the film's size. The ends of a shorter panel would differ by hardly more than rounding."""


def polynomials_at(level: int) -> int:
    """The number of polynomials on each panel."""
    return 2 + 2 * level


def accuracy_at(level: int) -> float:
    """The relative error that a level is built for. No smaller one is ever stated."""
    return 3e-4 / 40.0 ** (level - 1)


class Mesher:
    """The meshes of one layout. Levels that need the same mesh share it.

    Args:
        transfer_lengths: for each side, its interface resistance over the sheet resistances beside it, in
            working units; or 0.

    Attributes:
        first: the level to start at. It only shows the error of the next, so it has that one's corners.
    """

    def __init__(self, layout: Layout, transfer_lengths: Floats, tolerance: float) -> None:
        self.first, self._tolerance = sum(tolerance < 2 * accuracy_at(level) for level in (1, 2)), tolerance
        self.layout, self._transfer_lengths = layout, transfer_lengths
        self.vertices = Vertices(layout, transfer_lengths > 0)
        self._largest: dict[bytes, Corners] = {}
        self._meshes: dict[tuple[bytes, bytes, float], PlateMesh] = {}

    def _aim(self, level: int) -> tuple[float, int]:
        """The error that a level's corners and facets may leave, and the polynomials that they count on.

        Past the tolerance that error falls more slowly, since following every facet is costly.
        """
        level += level == self.first
        return max(accuracy_at(level), self._tolerance / 8.0 ** (level - self.first)), polynomials_at(level)

    def mesh(self, level: int) -> PlateMesh:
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

    def _mesh(self, corners: Corners, lengths: Floats, accuracy: float) -> PlateMesh:
        edges, wedges = corners.edges, corners.wedges
        is_ideal = self._transfer_lengths[edges.sides] == 0
        fans = wedges.fans(is_ideal, edges.bodies >= len(self.layout.films))
        leaks = corners.rays[~is_ideal[corners.rays]]
        rim_counts = np.maximum(np.ceil(wedges.angle / WIDEST_PANEL), 1).astype(int)

        spacing, cuts, anchored = self._spacing(corners, lengths, 0), Cuts(), np.zeros((0, 2))
        spans = spacing.panels(edges, _between_stops(edges, corners.trims, cuts, anchored))
        if len(spans[0]) + rim_counts.sum() > WHOLE:
            cuts = find_cuts(corners, rim_counts, *self._spacing(corners, lengths, 1).chords(edges))
        if cuts.lines:
            anchored = _merged(cuts)
            edges = cuts.added_to(edges, anchored)
            corners = corners.clear_of(edges.strokes[len(corners.edges.strokes) :])
            spans = spacing.panels(edges, _between_stops(edges, corners.trims, cuts, anchored))
        if (narrow := corners.wedges.angle * corners.radii[wedges.site] < SHORTEST_PANEL).any():
            raise too_fine(self.layout, wedges.vertex[narrow][0])
        spans, smoothed = following_facets(edges, spans, self.vertices.widths, accuracy)
        return PlateMesh(corners, fans, leaks, rim_counts, cuts, anchored, spans, smoothed)

    def _spacing(self, corners: Corners, lengths: Floats, share: float) -> Spacing:
        """Each core asks for this `share` of its radius, and each other vertex for its entry in `lengths`."""
        (points, sites), chords = corners.places, self.vertices.chords
        places = np.concatenate([points, self.vertices.points[lengths > 0], chords.places])
        wanted = np.concatenate([share * corners.radii[sites], lengths[lengths > 0], chords.lengths])
        return Spacing(places, wanted, self.layout)


def _merged(cuts: Cuts) -> Floats:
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
