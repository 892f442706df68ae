"""The faces that strokes divide the plane into, as a half-edge structure.

Stroke k has two sides (half-edges). Side 2k runs forward and side 2k + 1 backward, each with its face on its
left. So `side ^ 1` is the opposite side of the same stroke. Following sides around a face gives a closed
walk; a face with holes has several.
"""

from functools import cached_property

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.strokes import Strokes, argmin_by_group, cross, dots, pairs, runs, segments

OUTSIDE = 0
"""The face that reaches to infinity."""


class Faces:
    """How strokes that meet only at their ends fit together.

    Attributes:
        sides: each stroke, forward and then backward.
        vertices: the distinct ends.
        tail: the vertex that each side leaves.
        following: the next side around the same face.
        walk: for each side, the closed walk that it is part of. Outlines that touch make one walk.
    """

    def __init__(self, strokes: Strokes) -> None:
        self.strokes = strokes
        side = np.arange(2 * len(strokes))
        self.sides = strokes[side // 2].flipped(side % 2 == 1)
        self.vertices, self.tail = np.unique(self.sides.start, return_inverse=True)
        order: Ints = np.lexsort((self._directions(), self.tail))
        first: Numbers = np.searchsorted(self.tail[order], self.tail[order])
        degree = np.bincount(self.tail)[self.tail[order]]
        self.following: Ints = np.empty_like(side)
        self.following[order ^ 1] = order[first + (side - first - 1) % degree]
        self.walk = components(len(side), side, self.following)

    def _directions(self) -> Floats:
        """The angle at which each side leaves its vertex.

        It is measured to a point at the same short distance along all the sides of that vertex. Tangents
        would not do, since two curves may leave a vertex with the same tangent.
        """
        chord = abs(self.sides.end - self.sides.start)
        shortest = np.full(len(self.vertices), np.inf)
        np.minimum.at(shortest, self.tail, chord)
        distance = shortest[self.tail] / 2
        fraction = distance / chord
        for _ in range(8):
            step = self.sides.at(fraction) - self.sides.start
            fraction = fraction * (distance / abs(step)) ** 0.7
        return np.angle(step)

    @cached_property
    def areas(self) -> Numbers:
        """The area within each walk: negative where it runs clockwise, around an island."""
        origin = self.sides.start[np.unique(self.walk, return_index=True)[1]][self.walk]
        triangles = cross(self.sides.start - origin, self.sides.end - origin) / 2
        return np.bincount(self.walk, triangles + self.sides.bulge_area)

    @cached_property
    def _islands(self) -> Ints:
        """For each walk, the connected set of strokes that it belongs to."""
        return components(len(self.areas), self.walk[::2], self.walk[1::2])

    @property
    def is_planar(self) -> bool:
        """Whether Euler's formula holds. It fails if snapping has made strokes cross."""
        return len(self.vertices) - len(self.strokes) + len(self.areas) == 2 * (self._islands.max() + 1)

    @cached_property
    def face(self) -> Ints:
        """The face on the left of each side."""
        outer_walks = argmin_by_group(self._islands, self.areas)
        corners = self.sides.start[np.unique(self.walk, return_index=True)[1]]
        around = self._walks_around(corners[outer_walks], self._islands[outer_walks])
        return components(len(self.areas) + 1, outer_walks + 1, around + 1)[self.walk + 1]

    def _walks_around(self, points: Numbers, islands: Ints) -> Ints:
        """The smallest counter-clockwise walk of another island around each point, or -1."""
        order, sides = np.argsort(self.walk, kind="stable"), self.sides
        counts, middles = np.bincount(self.walk), pairs(sides.start + sides.end) / 2
        starts, reach = np.cumsum(counts) - counts, abs(sides.end - sides.start)[:, None]
        low, high = (
            np.minimum.reduceat((middles - reach)[order], starts),
            np.maximum.reduceat((middles + reach)[order], starts),
        )
        point, walk = shapely.STRtree(segments(low @ [1, 1j], high @ [1, 1j])).query(dots(points))
        eligible = (self._islands[walk] != islands[point]) & (self.areas[walk] > 0)
        point, walk, found = point[eligible], walk[eligible], np.full(len(points), -1)
        winds = np.zeros(len(walk), bool)
        for some in np.array_split(np.arange(len(walk)), 1 + counts[walk].sum() // 200_000):
            pair, place = runs(counts[walk[some]])
            angles = sides[order[starts[walk[some]][pair] + place]].angles_from(points[point[some]][pair])
            winds[some] = np.bincount(pair, angles, len(some)) > np.pi
        smallest = np.flatnonzero(winds)[argmin_by_group(point[winds], self.areas[walk[winds]])]
        found[point[smallest]] = walk[smallest]
        return found

    def side_facing(self, points: Numbers) -> tuple[Ints, Floats, Floats]:
        """For each point: the nearest side that has it on its left, the fraction along it, and the distance.

        The point thus lies in the face of that side.
        """
        stroke, fraction, distance = self.strokes.nearest(points)
        near = self.strokes[stroke]
        backward = cross(near.velocity(fraction), points - near.at(fraction)) < 0
        side, fraction = 2 * stroke + backward, np.where(backward, 1 - fraction, fraction)
        # Where a vertex is nearest, take the wedge there that the point lies deepest in.
        at_vertex = np.flatnonzero((np.minimum(fraction, 1 - fraction) < 1e-9) & (distance > 0))
        vertex = self.tail[side[at_vertex] ^ (fraction[at_vertex] > 0.5)]
        order = np.argsort(self.tail)
        point, place = runs(np.bincount(self.tail)[vertex])
        wedge = order[np.searchsorted(self.tail[order], vertex)[point] + place]
        offset = (points[at_vertex] - self.vertices[vertex])[point]
        angle = np.angle(offset / self.sides[wedge].velocity(0.0)) % (2 * np.pi)
        side[at_vertex] = wedge[argmin_by_group(point, np.maximum(-angle, angle - self.openings[wedge]))]
        fraction[at_vertex] = 0
        return side, fraction, distance

    @cached_property
    def preceding(self) -> Ints:
        """The side before each one, around the same face."""
        return np.argsort(self.following)

    @cached_property
    def openings(self) -> Floats:
        """The angle of the face at the start of each side, from 0 (a cusp) to 2 pi."""
        leaving, before = self.sides.velocity(0.0), self.preceding ^ 1
        directions = self._directions()
        rough = (directions[before] - directions) % (2 * np.pi)
        return np.clip(rough + np.angle(leaving[before] / leaving * np.exp(-1j * rough)), 0, 2 * np.pi)
