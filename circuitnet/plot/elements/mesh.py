"""Triangles over a plate's film, on which its maps are drawn. No result depends on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation
from scipy.spatial import Delaunay, KDTree

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.geometry.edges import Edge, find_edges
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import cross, pairs
from circuitnet.plot.scales import Colours

Details = Sequence[tuple[complex, float]]
"""Working points, each with the size that triangles should have there."""

SizeAt = Callable[[Numbers], Floats]

_GROWTH = 0.25  # of the triangles, with the distance from a corner
_SMALLEST = 2e-5  # as a share of the film
_MANY_CORNERS = 150

NO_POINTS = np.zeros(0, complex)


@dataclass(frozen=True)
class Mesh:
    """Triangles that follow the film's edges, and shrink toward its corners.

    Attributes:
        points: x + iy, in the plate's unit.
        triangles: (triangles, 3) points, counter-clockwise.
        bodies: the body of film that each triangle lies in.
        shore: (segments, 2) points along the film's edges, in order and with the film on the left.
        beyond: the body on the right of each of those segments, or `EMPTY`.
    """

    layout: Layout
    points: Numbers
    triangles: Ints
    bodies: Ints
    shore: Ints
    beyond: Ints

    @cached_property
    def _apart(self) -> tuple[Ints, Ints]:
        """The points and triangles with each body on its own, so that a map can jump at an interface."""
        corners = self.bodies[:, None] * len(self.points) + self.triangles
        keys, triangles = np.unique(corners, return_inverse=True)
        return keys % len(self.points), triangles.reshape(-1, 3)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """x and y at which `paint` needs values: the points, moved off the edges into the film."""
        which, triangles = self._apart
        places, centres = self.points[which], self.points[self.triangles].mean(axis=1)
        inward = np.empty_like(places)
        inward[triangles] = centres[:, None]
        places = np.where(np.isin(which, self.shore), (3 * places + inward) / 4, places)
        return places.real, places.imag

    @cached_property
    def areas(self) -> Floats:
        """Of the triangles."""
        first, second, third = self.points[self.triangles].T
        return cross(second - first, third - first) / 2

    def by_area(self, values: Floats) -> Floats:
        """Values at the `samples`, repeated by the area that they stand for, to fit a colour scale to."""
        running = np.cumsum(self.areas)
        return values[self._apart[1][np.searchsorted(running, np.linspace(0, running[-1], 5000))]].ravel()

    def paint(self, ax: Axes, values: Floats, colours: Colours) -> None:
        """Colour the film by the values at the `samples`. It stays blank around a NaN."""
        which, triangles = self._apart
        known = np.isfinite(values)
        if (whole := known[triangles].all(axis=1)).any():
            grid = Triangulation(self.points[which].real, self.points[which].imag, triangles[whole])
            finite = np.where(known, values, 0)
            ax.tripcolor(grid, finite, shading="gouraud", rasterized=True, **colours.options)


def mesh_of(layout: Layout, count: int = 2500, foci: Numbers = NO_POINTS, details: Details = ()) -> Mesh:
    """A mesh of about `count` points, and more near corners, the working points `foci` and the `details`."""
    edges, walks = find_edges(layout)
    faces = layout.faces
    area = faces.areas[np.unique(faces.walk[layout.on_film])].sum()
    usual = max(np.sqrt(area / count), faces.sides.length[layout.on_film].sum() / (2 * count))
    sizes = _sizes(edges, usual, foci, details)
    fractions = [_cut(edge, sizes) for edge in edges]
    on_edges = np.concatenate([edge.at(each) for edge, each in zip(edges, fractions, strict=True)])
    inner = _inner_points(layout, sizes, on_edges)
    # A segment of an edge that the triangles cross is halved, until they all follow it.
    for last_try in [False] * 7 + [True]:
        nodes = [_nodes(edge, each) for edge, each in zip(edges, fractions, strict=True)]
        points, numbers = np.unique(np.concatenate([*nodes, inner]), return_inverse=True)
        chains = np.split(numbers, np.cumsum([len(each) for each in nodes]))[:-1]
        # Four far points keep the film's straight edges off the convex hull, where rounding makes slivers.
        points = np.append(points, [-2 - 2j, 2 - 2j, 2 + 2j, -2 + 2j])
        triangles = Delaunay(pairs(points)).simplices.astype(int)
        present = np.sort(triangles * len(points) + np.roll(triangles, -1, axis=1), axis=None)
        crossed = [~_among(chain[:-1] * len(points) + chain[1:], present) for chain in chains]
        if last_try or not any(each.any() for each in crossed):
            break
        fractions = [_halved(*each) for each in zip(fractions, crossed, strict=True)]

    shore, beyond = [], []
    for index, forward in (step for body in walks for walk in body for step in walk):
        chain = chains[index] if forward else chains[index][::-1]
        shore.append(np.stack([chain[:-1], chain[1:]], axis=1))
        beyond.append(np.full(len(chain) - 1, _beyond(layout, edges[index].sides[0] ^ (not forward))))
    bodies = layout.body_at(points[triangles].mean(axis=1))
    film, drawn = (bodies != EMPTY) & (bodies < len(layout.films)), layout.frame.outward(points)
    return Mesh(layout, drawn, triangles[film], bodies[film], np.concatenate(shore), np.concatenate(beyond))


def _beyond(layout: Layout, side: int) -> int:
    """The body on the right of a side. Each boundary of a periodic cell counts as a further body of metal."""
    if layout.opposite[side] == side ^ 1:
        return int(layout.bodies[side ^ 1])
    heading = np.angle(layout.faces.sides.end[side] - layout.faces.sides.start[side])
    return int(layout.bodies.max() + 1 + round(2 * heading / np.pi) % 4)


def _sizes(edges: list[Edge], usual: float, foci: Numbers, details: Details) -> SizeAt:
    """The size of triangle that is wanted at any working points."""
    corners = [
        (edge.at(np.array([float(end)]))[0], min(usual, edge.strokes.length.sum() / 2) / (8 if breaks else 2))
        for edge in edges
        for end, breaks in enumerate(edge.breaks)
        if edge.powers[0] and (breaks or len(edges) < _MANY_CORNERS)
    ]
    if len(corners) > 4 * _MANY_CORNERS:
        corners = []
    apart = abs(foci[:, None] - foci)
    corners += zip(foci, np.where(apart > 0, apart / 4, usual).min(axis=1, initial=usual) / 8, strict=True)
    corners += details
    if not corners:
        return lambda points: np.full(len(points), usual)
    places, least = (np.array(each) for each in zip(*corners, strict=True))
    tree = KDTree(pairs(places))

    def sizes(points: Numbers) -> Floats:
        distance, nearest = tree.query(pairs(points), k=list(range(1, min(len(places), 6) + 1)))
        return np.clip((least[nearest] + _GROWTH * distance).min(axis=1), _SMALLEST, usual)

    return sizes


def _cut(edge: Edge, sizes: SizeAt) -> Floats:
    """The fractions of an edge at which its points lie."""
    fractions, length = np.linspace(0, 1, 3 if edge.is_straight else 17), edge.strokes.length.sum()
    while (long := np.diff(fractions) * length > sizes(edge.at((fractions[1:] + fractions[:-1]) / 2))).any():
        fractions = _halved(fractions, long)
    return fractions


def _halved(fractions: Floats, which: Bools) -> Floats:
    return np.union1d(fractions, ((fractions[1:] + fractions[:-1]) / 2)[which])


def _nodes(edge: Edge, fractions: Floats) -> Numbers:
    """Its points, which end on the very vertices that other edges end on."""
    return np.concatenate([edge.strokes.start[:1], edge.at(fractions[1:-1]), edge.strokes.end[-1:]])


def _inner_points(layout: Layout, sizes: SizeAt, shore: Numbers) -> Numbers:
    """The centres of squares that are quartered until they are small enough."""
    tree, found = KDTree(pairs(shore)), []
    usual = float(sizes(np.array([10 + 10j]))[0])
    centres, side = np.zeros(1, complex), usual * 2 ** np.ceil(np.log2(1.5 / usual))
    while len(centres):
        bodies, clearance = layout.body_at(centres), tree.query(pairs(centres))[0]
        on_film = (bodies != EMPTY) & (bodies < len(layout.films))
        small = side <= 1.01 * sizes(centres)
        found.append(centres[small & on_film & (clearance > 0.7 * side)])
        parents = centres[~small & (on_film | (clearance < 1.5 * side))]
        centres = (parents[:, None] + side / 4 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
        side /= 2
    return np.concatenate(found)


def _among(keys: Ints, ordered: Ints) -> Bools:
    return ordered[np.searchsorted(ordered, keys) % len(ordered)] == keys
