"""Which vertices of a plate get a core, which only end a panel, and which are smoothed away.

Each choice is the cheapest whose error is below the `accuracy` of the level. A vertex that turns by a small
angle, between sides of length l, changes a film of width w by about angle^2 l / w, times a factor.
"""

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Floats, Numbers
from circuitnet.elements.plate.boundary.chords import Chords
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.geometry.edges import SHARP, breaks_of
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import argmin_by_group, pairs
from circuitnet.physics.anisotropy import stretched

SMOOTHED = 0.02
"""That factor for the facets of a curve, if a smooth panel spans them. A regular polygon has half of it."""

PLAIN = 0.5
"""The factor, times count^4, if panels of `count` polynomials end at the vertex and it has no core."""


class Vertices:
    """The vertices of a layout. All arrays run over `layout.faces.vertices`.

    Args:
        resistive: for each side, whether it has an interface resistance.

    Attributes:
        edges: those between the vertices that are never smoothed.
        chords: along those edges.
    """

    def __init__(self, layout: Layout, resistive: Bools) -> None:
        faces, self.points = layout.faces, layout.faces.vertices
        side = np.flatnonzero(layout.on_film)
        before, sides, vertex = faces.preceding[side], faces.sides, faces.tail[side]

        def largest(values: Numbers) -> Floats:
            found = np.zeros(len(self.points))
            np.maximum.at(found, vertex, values)
            return found

        on_film, straight = largest(np.ones(len(side))) > 0, ~sides.curved[side] & ~sides.curved[before]
        self._layout, self._special = layout, _special(layout) & (on_film | layout.on_seam)
        openings, stretch = faces.openings[side], layout.stretch_of(layout.bodies[side])
        if stretch.any():
            rays = sides[side].velocity(0.0), -sides[before].velocity(1.0)
            openings = (
                openings + np.diff([np.angle(stretched(each, stretch) / each) for each in rays], axis=0)[0]
            )
        turn, exponent = abs(openings - np.pi), np.pi / np.maximum(openings, 0.1)
        # Between two walls or two sides of a contact, the current is smooth if the angle divides pi.
        mirrored = straight & ~layout.on_film[layout.opposite[side]] & ~resistive[side] & (exponent > 1.5)
        self._defects = largest(np.where(mirrored, np.pi * abs(exponent - np.rint(exponent)), turn))
        self._defects[largest(openings <= 0.1) > 0] = np.pi
        self._gentle = (largest(straight & (turn <= SHARP)) > 0) & ~self._special
        self._sides = largest(np.maximum(sides.length[side], sides.length[before]))
        self._hard = on_film & ~_within_ovals(layout) & ~self._gentle

        # A closed curve needs one corner to start from.
        loops = side[np.bincount(faces.walk[side], self._hard[vertex])[faces.walk[side]] == 0]
        self._kept = self._hard.copy()
        self._kept[faces.tail[loops[argmin_by_group(faces.walk[loops], faces.tail[loops])]]] = True
        self.edges = Edges.of(layout, self._kept)
        self.chords = Chords(self.edges)
        self._features = np.append(self.points[self._hard], [probe.at for probe in layout.probes.values()])
        self._widths = np.ones(len(self.points))
        if self._gentle.any():
            self._widths[self._gentle] = self.widths(self.points[self._gentle])
        self._effects = self._defects**2 * np.where(
            self._gentle, np.minimum(self._sides / self._widths, 1), self._hard
        )

    def edges_between(self, is_corner: Bools) -> Edges:
        return self.edges if np.array_equal(is_corner, self._kept) else Edges.of(self._layout, is_corner)

    def widths(self, points: Numbers) -> Floats:
        """At points on faceted edges, the length over which the current may change."""
        to_feature = KDTree(pairs(self._features)).query(pairs(points))[0] if len(self._features) else np.inf
        return np.minimum(self.chords.gap_near(points), to_feature)

    def chosen(self, accuracy: float, count: int) -> tuple[Bools, Bools, Numbers]:
        """The vertices at which edges end, and those of them with a core.

        The third array has the length that panels should keep to around a vertex with no core, or 0.
        """
        effect = self._effects
        has_core = self._special | (PLAIN * effect / count**4 > accuracy)
        matters = self._gentle & (SMOOTHED * effect > accuracy) & ~has_core
        return self._kept | has_core | matters, has_core, matters * np.minimum(self._sides, self._widths)

    def left_out(self, has_core: Bools, count: int) -> float:
        """The relative error from the worst vertex that has no core, if panels end there."""
        return float(PLAIN * self._effects[~has_core].max(initial=0) / count**4)


def _special(layout: Layout) -> Bools:
    """The vertices that always have a core: probes, ends of contacts and interfaces, and those on seams."""
    probed = np.isin(layout.faces.vertices, [probe.at for probe in layout.probes.values()])
    return breaks_of(layout) | probed


def _within_ovals(layout: Layout) -> Bools:
    """The vertices that only join two arcs of one oval."""
    faces, side = layout.faces, np.flatnonzero(layout.on_film)
    one, other = faces.sides[side], faces.sides[faces.preceding[side]]
    same = one.curved & (one.center == other.center) & (one.u == other.u)
    return (np.bincount(faces.tail[side], same, len(faces.vertices)) > 0) & ~_special(layout)


def oval_joints(layout: Layout) -> Bools:
    """The vertices that no edge can start at: those within an oval, unless it is whole."""
    faces, joints = layout.faces, _within_ovals(layout)
    is_whole = np.bincount(faces.walk, ~joints[faces.tail]) == 0
    joints[faces.tail[is_whole[faces.walk] & layout.on_film]] = False
    return joints
