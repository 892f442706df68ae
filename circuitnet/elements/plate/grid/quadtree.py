"""A square grid over a plate, whose squares are halved again and again toward corners and small features."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from circuitnet import limits
from circuitnet.arrays import Floats, Numbers
from circuitnet.geometry.edges import Edge
from circuitnet.geometry.layout.layout import POLYGON_STEP, Layout
from circuitnet.geometry.strokes import pairs

DEEPEST = 24

REACH = 8
"""Squares start to shrink at 1 / REACH of the plate's size from a corner."""

_INNERMOST = 200.0
"""Sets how much smaller the last squares are at a singular corner. The error from such a corner falls more
slowly than the rest, so it must start far below the rest."""

_QUARTERS = np.array([0, 1, 1j, 1 + 1j])
_AROUND = np.array([0, 1, 1j, -1, -1j])

Splits = list[Numbers]
"""For each depth, squares to quarter."""


@dataclass(frozen=True)
class Quadtree:
    """Squares by depth. At depth d, the square z has its lower left corner at origin + pitch z / 2^d.

    Attributes:
        origin, pitch: in working coordinates.
        shape: the rows and columns at depth 0.
        split, leaves: for each depth, the squares that are quartered, and those that are not.
    """

    origin: complex
    pitch: float
    shape: tuple[int, int]
    split: list[Numbers]
    leaves: list[Numbers]

    @property
    def key(self) -> tuple[object, ...]:
        """Tells it from other trees over the same plate."""
        return self.shape, *(each.tobytes() for each in self.split)

    @property
    def count(self) -> int:
        return sum(map(len, self.leaves))


def grow(layout: Layout, edges: Sequence[Edge], across: int) -> Quadtree:
    """The tree with `across` squares along the film's longer side.

    At a distance r from a feature of size l, squares are at most max(r, l^(1/3) r^(2/3)) REACH / across wide.
    That keeps the error of second order where the current density is singular.
    """
    lines = np.array([line_of(edge) for edge in edges])
    left, bottom, right, top = shapely.total_bounds(lines)
    pitch = max(right - left, top - bottom) / across
    rows, columns = (max(1, int(np.ceil(side / pitch - 1e-6))) for side in (top - bottom, right - left))
    require_cells(rows * columns)
    origin = complex(left + right - columns * pitch, bottom + top - rows * pitch) / 2
    points, sizes, powers = _features(layout, edges, lines, pitch)
    slope = min(1.0, REACH / across)
    finest = sizes * min(slope, 0.5) * (_INNERMOST * across) ** np.minimum(0, 1 - powers / 2)

    squares = (np.arange(columns) + 1j * np.arange(rows)[:, None]).ravel()
    tree = Quadtree(origin, pitch, (rows, columns), [], [])
    while len(squares):
        side, split = pitch / 2 ** len(tree.split), np.zeros(len(squares), bool)
        wanted = (finest < side) & (len(tree.split) < DEEPEST)
        if wanted.any():
            distance = side / slope * np.minimum(1, np.sqrt(side / slope / sizes[wanted]))
            centres = KDTree(pairs(origin + side * (squares + 0.5 + 0.5j)))
            near = centres.query_ball_point(pairs(points[wanted]), np.maximum(distance, 1.1 * side))
            split[np.concatenate(near).astype(int)] = True
        tree.split.append(squares[split])
        tree.leaves.append(squares[~split])
        squares = quartered(squares[split])
        require_cells(tree.count + len(squares))
    return tree


def quartered(squares: Numbers) -> Numbers:
    return (2 * squares[:, None] + _QUARTERS).ravel()


def with_splits(tree: Quadtree, more: Sequence[Splits]) -> Quadtree:
    """The tree in which these squares are quartered too. No neighbour of theirs stays over twice as large."""
    wanted, finer = list[Numbers](), np.zeros(0, complex)
    for depth in reversed(range(max(map(len, more), default=0))):
        around = (finer[:, None] + _AROUND).ravel() / 2
        own = [each[depth] for each in more if depth < len(each)]
        wanted.insert(
            0, finer := np.unique(np.concatenate([*own, np.floor(around.real) + 1j * np.floor(around.imag)]))
        )
    squares, grown = np.append(tree.split[0], tree.leaves[0]), replace(tree, split=[], leaves=[])
    while len(squares):
        depth = len(grown.split)
        split = np.isin(
            squares, np.concatenate([*wanted[depth : depth + 1], *tree.split[depth : depth + 1], []])
        )
        grown.split.append(squares[split])
        grown.leaves.append(squares[~split])
        squares = quartered(squares[split])
        require_cells(grown.count + len(squares))
    return grown


def require_cells(count: float) -> None:
    limits.require(
        count, limits.PLATE_CELLS, "cells in a plate", "Lower 'resolution', or draw fewer corners."
    )


def line_of(edge: Edge) -> shapely.LineString:
    fine = edge.strokes.divided(POLYGON_STEP)[0]
    return shapely.LineString(pairs(np.append(fine.start, fine.end[-1])))


def _features(
    layout: Layout, edges: Sequence[Edge], lines: np.ndarray, pitch: float
) -> tuple[Numbers, Floats, Floats]:
    """The points to refine toward, the size of the feature at each, and its `Edge.powers`."""
    grading = {probe.at: 2.5 for probe in layout.probes.values()}
    for edge in edges:
        for end, power in zip((edge.strokes.start[0], edge.strokes.end[-1]), edge.powers, strict=True):
            if power:
                grading[end] = max(power, grading.get(end, 0))
    corners, tree = np.array(list(grading), complex), shapely.STRtree(lines)
    points, sizes = [corners], [_clearances(corners, tree, layout.frame.snap)]

    bounds = shapely.bounds(lines)
    radii = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) / 2
    curved = np.flatnonzero([not edge.is_straight for edge in edges])
    for index in curved.tolist():
        points.append(edges[index].at((np.arange(16) + 0.5) / 16))
        sizes.append(np.full(16, radii[index]))

    # Where a curve of radius R passes another edge at a gap g, current crowds into a neck sqrt(g R) long.
    own, other = tree.query(lines[curved], "dwithin", pitch)
    bridges = shapely.shortest_line(lines[curved[own]], lines[other])
    gaps = shapely.length(bridges)
    apart = gaps > layout.frame.snap
    points.append(shapely.get_coordinates(shapely.centroid(bridges[apart])) @ np.array([1, 1j]))
    sizes.append(np.sqrt(gaps * radii[curved[own]])[apart])

    powers = np.full(sum(map(len, points)), 2.0)
    powers[: len(corners)] = list(grading.values())
    return np.concatenate(points), np.concatenate(sizes), powers


def _clearances(corners: Numbers, edges: shapely.STRtree, snap: float) -> Floats:
    """How far each corner is from the next one, or from an edge that it is not on."""
    if not len(corners):
        return np.zeros(0)
    clear = np.minimum(KDTree(pairs(corners)).query(pairs(corners), k=2)[0][:, 1], 0.5)
    places = np.asarray(shapely.points(pairs(corners)))
    corner, edge = edges.query(places, "dwithin", clear)
    distances = shapely.distance(places[corner], edges.geometries[edge])
    np.minimum.at(clear, corner, np.where(distances > snap, distances, np.inf))
    return clear
