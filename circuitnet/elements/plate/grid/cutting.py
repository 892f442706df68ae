"""Cut the squares of a quadtree along a plate's outlines, so that the cells fit the drawing exactly.

The cutting is done on whole numbers, in which a line that nearly follows the grid follows it exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.elements.plate.grid.quadtree import Quadtree, require_cells
from circuitnet.errors import CircuitError
from circuitnet.geometry.edges import Edge
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import Strokes, cross, pairs, runs, segments
from circuitnet.progress import pause

_UNIT = 2.0**36
"""The side of the largest cells."""


@dataclass(frozen=True)
class Grid:
    """The cells of film, in working coordinates. Their sides are numbered cell by cell, counter-clockwise.

    Attributes:
        cell, start, step: for each side, its cell, where it starts, and the way to its end.
        following: the next side of the same cell.
        twin: the same side as the neighbouring cell has it, or -1 where the film ends.
        bodies: the layout's body that each cell is part of.
        outline: the sides along the plate's edges, edge by edge and in order.
        edge: for each of `outline`, its edge.
    """

    cell: Ints
    start: Numbers
    step: Numbers
    following: Ints
    twin: Ints
    bodies: Ints
    outline: Ints
    edge: Ints

    @property
    def nbytes(self) -> int:
        return 100 * len(self.cell)

    @cached_property
    def first(self) -> Ints:
        """The first side of each cell, and then the number of sides."""
        return np.append(0, np.cumsum(np.bincount(self.cell)))

    @cached_property
    def middles(self) -> Numbers:
        """The middle of each side, from its cell's first corner, which keeps the digits of tiny cells."""
        return self.start - self.start[self.first[self.cell]] + self.step / 2

    @cached_property
    def areas(self) -> Floats:
        return np.bincount(self.cell, cross(self.middles, self.step)) / 2

    @cached_property
    def centres(self) -> Numbers:
        return self.start[self.first[:-1]] + (self.middles - self.offsets)[self.first[:-1]]

    @cached_property
    def offsets(self) -> Numbers:
        """The middle of each side, from the centre of its cell."""
        moments = np.add.reduceat(cross(self.middles, self.step) * self.middles, self.first[:-1])
        return self.middles - (moments / (3 * self.areas))[self.cell]

    def cells_at(self, points: Numbers, bodies: Ints) -> Ints:
        """For each point, the nearest cell of its body of film."""
        found = np.zeros(len(points), int)
        for body in np.unique(bodies):
            own, here = np.flatnonzero(self.bodies == body), bodies == body
            tree = shapely.STRtree(self._polygons[own])
            places = np.asarray(shapely.points(pairs(points[here])))
            nearest = np.full(len(places), -1)
            within, cell = tree.query(places, "intersects")
            nearest[within] = cell
            nearest[nearest < 0] = tree.nearest(places[nearest < 0])
            found[here] = own[nearest]
        return found

    @cached_property
    def _polygons(self) -> np.ndarray:
        return np.asarray(shapely.polygons(shapely.linearrings(pairs(self.start), indices=self.cell)))


def cut_grid(layout: Layout, edges: Sequence[Edge], tree: Quadtree, parts: int, seams: Numbers) -> Grid:
    """The cells when each square of the tree is divided `parts` times each way.

    Args:
        seams: working points. The cells are also cut along the horizontal and the vertical through each.
    """
    require_cells(tree.count * parts**2)
    scale = _UNIT * parts / tree.pitch
    chords, edge = _chords(layout, edges, tree, parts)
    start, end = (np.round((each - tree.origin) * scale) for each in (chords.start, chords.end))
    start, end, chord = _cut_by_tree(start, end, tree, parts)
    grid_start, grid_end = _grid(tree, parts)
    start, end = np.append(start, grid_start), np.append(end, grid_end)
    edge = np.append(edge[chord], np.full(len(grid_start), -1))
    if len(seams):
        corner = complex(*tree.shape[::-1]) * parts * _UNIT
        start, end, edge = _with_seams(start, end, edge, np.round((seams - tree.origin) * scale), corner)

    points = np.append(start, end)
    if layout.period:
        low, high = np.round((np.array([-1, 1]) * layout.period / 2 - tree.origin) * scale)
        points = np.append(points, _images(points, low, high))
    vertices, ends = np.unique(points, return_inverse=True)
    tail, head, parent = _through_vertices(vertices, *ends[: 2 * len(start)].reshape(2, -1))
    pause()
    edge = edge[parent]
    codes = np.minimum(tail, head) * len(vertices) + np.maximum(tail, head)
    keys, link = np.unique(codes, return_inverse=True)
    # Link k has the sides 2k and 2k + 1, each with its cell on its left.
    tails = np.stack(np.divmod(keys, len(vertices)), axis=1).ravel()
    outline, edge = (2 * link + (tail > head))[edge >= 0], edge[edge >= 0]
    side = np.arange(len(tails))
    step = vertices[tails[side ^ 1]] - vertices[tails]
    pause()
    following = _following(tails, step)
    walk = components(len(side), side, following)

    places = tree.origin + vertices[tails] / scale
    bodies = _bodies(layout, walk, outline, np.array([each.sides[0] for each in edges])[edge], places)
    pause()
    kept, cell = _in_order(walk, following, np.flatnonzero(bodies >= 0))
    number = np.full(len(side), -1)
    number[kept] = np.arange(len(kept))
    sides = places[kept], step[kept] / scale, number[following[kept]], number[kept ^ 1]
    grid = Grid(cell, *sides, bodies[bodies >= 0], number[outline], edge)
    if (grid.areas <= 0).any():
        raise _too_fine(layout, grid.start[grid.first[grid.areas.argmin()]])
    return grid


def _images(points: Numbers, low: complex, high: complex) -> Numbers:
    """For each point on a side of the periodic cell between two corners, the same point on the far side."""
    upright, level = (
        points[np.isin(points.real, [low.real, high.real])],
        points[np.isin(points.imag, [low.imag, high.imag])],
    )
    return np.append((low + high).real - upright.conj(), 1j * (low + high).imag + level.conj())


def _chords(layout: Layout, edges: Sequence[Edge], tree: Quadtree, parts: int) -> tuple[Strokes, Ints]:
    """Straight strokes along the edges, and the edge of each. On curves they are too short to cross."""
    strokes = Strokes.join([each.strokes for each in edges])
    edge = np.repeat(np.arange(len(edges)), [len(each.strokes) for each in edges])
    turns = abs(strokes.t1 - strokes.t0) / (2 * np.pi)
    # Tangent curves stay apart once their chords are equally long, since the tighter one then bends away.
    for extra in (1, 4, 16, 64, 256):
        needed = np.maximum(extra * strokes.length / tree.pitch, turns * max(24, 2 * max(tree.shape)))
        counts = np.where(strokes.curved, parts * np.ceil(needed - 1e-6).clip(1), 1).astype(int)
        parent, place = runs(counts)
        chords = strokes[parent].part(place / counts[parent], (place + 1) / counts[parent])
        index = shapely.STRtree(segments(chords.start, chords.end))
        own, other = index.query(shapely.points(pairs(chords.start + chords.end) / 2), "dwithin", 1e-12)
        tangled = np.append(index.query(index.geometries, "crosses")[0], own[own != other])
        if not len(tangled):
            return chords, edge[parent]
    raise _too_fine(layout, chords.start[tangled[0]])


def _too_fine(layout: Layout, point: complex) -> CircuitError:
    return CircuitError(
        f"the lattice cannot follow the outlines near {layout.frame.name(point)}, which come too close to "
        "each other. Part them or overlap them there, or use 'method: boundary'."
    )


def _grid(tree: Quadtree, parts: int) -> tuple[Numbers, Numbers]:
    """The lines that bound and divide each leaf, in steps of one cell."""
    along, across = np.divmod(np.arange(parts * (parts + 1)), parts + 1)
    first = np.append(along + 1j * across, across + 1j * along)
    last = first + np.repeat([1, 1j], len(along))
    corners = np.concatenate(tree.leaves)[:, None] * parts
    counts = [len(each) for each in tree.leaves]
    sizes = np.repeat(_UNIT / 2.0 ** np.arange(len(counts)), counts)[:, None]
    return ((corners + first) * sizes).ravel(), ((corners + last) * sizes).ravel()


def _cut_by_tree(start: Numbers, end: Numbers, tree: Quadtree, parts: int) -> tuple[Numbers, Numbers, Ints]:
    """Segments cut wherever they cross from one cell to another, and the segment that each piece is from."""
    parent, active = np.arange(len(start)), np.ones(len(start), bool)
    for depth, split in enumerate(tree.split):
        size = _UNIT / 2**depth
        for axis in (1, 1j):
            one, other = (start / axis).real / size, (end / axis).real / size
            low, high = np.floor(np.minimum(one, other)) + 1, np.ceil(np.maximum(one, other))
            segment, place = runs(((high - low).clip(0) * active).astype(int))
            start, end, piece = _cut(start, end, axis, segment, (low[segment] + place) * size)
            parent, active = parent[piece], active[piece]
        middle = (start + end) / (2 * size * parts)
        active &= np.isin(np.floor(middle.real) + 1j * np.floor(middle.imag), split)
    return start, end, parent


def _with_seams(
    start: Numbers, end: Numbers, edge: Ints, seams: Numbers, corner: complex
) -> tuple[Numbers, Numbers, Ints]:
    """Add lines through the `seams` from side to side of the grid, and cut whatever they cross."""
    for axis, values, width, length in (
        (1, seams.real, corner.real, 1j * corner.imag),
        (1j, seams.imag, corner.imag, corner.real),
    ):
        lines = np.unique(values[(values > 0) & (values < width)])
        one, other = (start / axis).real, (end / axis).real
        low = np.searchsorted(lines, np.minimum(one, other), side="right")
        segment, place = runs((np.searchsorted(lines, np.maximum(one, other)) - low).clip(0))
        start, end, piece = _cut(start, end, axis, segment, lines[low[segment] + place])
        start, end = np.append(start, axis * lines), np.append(end, axis * lines + length)
        edge = np.append(edge[piece], np.full(len(lines), -1))
    return start, end, edge


def _cut(
    start: Numbers, end: Numbers, axis: complex, segment: Ints, at: Floats
) -> tuple[Numbers, Numbers, Ints]:
    """Cut each listed segment where its coordinate along `axis` is `at`. The pieces stay in order."""
    step = (end - start)[segment] / axis
    fraction = (at - (start[segment] / axis).real) / step.real
    points = axis * (at + 1j * np.round((start[segment] / axis).imag + fraction * step.imag))
    parent = np.append(np.arange(len(start)), segment)
    order = np.lexsort((np.append(np.zeros(len(start)), fraction), parent))
    starts, parent = np.append(start, points)[order], parent[order]
    return starts, np.where(np.diff(parent, append=-1) != 0, end[parent], np.roll(starts, -1)), parent


def _through_vertices(vertices: Numbers, tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints]:
    """Cut level and upright segments at each vertex on them. `vertices` are sorted by x, and then by y."""
    by_row = np.lexsort((vertices.real, vertices.imag))
    rank = np.argsort(by_row)
    level = vertices.imag[tail] == vertices.imag[head]
    aligned = level | (vertices.real[tail] == vertices.real[head])
    first, last = np.where(level, rank[tail], tail), np.where(level, rank[head], head)
    parent, place = runs(np.where(aligned, abs(last - first), 1))
    stride = np.where(aligned, np.sign(last - first), last - first)[parent]
    one = first[parent] + place * stride
    tail, head = (np.where(level[parent], by_row[each], each) for each in (one, one + stride))
    return tail, head, parent


def _following(tails: Ints, step: Numbers) -> Ints:
    """The next side around the same cell: at each vertex, the first one clockwise from the way back."""
    order = np.lexsort((np.angle(step), tails))
    degree = np.bincount(tails)
    first = (np.cumsum(degree) - degree)[tails[order]]
    following = np.empty_like(order)
    following[order ^ 1] = order[first + (np.arange(len(order)) - first - 1) % degree[tails[order]]]
    return following


def _bodies(layout: Layout, walk: Ints, outline: Ints, drawn: Ints, places: Numbers) -> Ints:
    """The body of film within each walk, or -1. `drawn` holds the layout's sides along the `outline`."""
    open_links = np.ones(len(walk) // 2, bool)
    open_links[outline // 2] = False
    face = components(walk.max() + 1, walk[::2][open_links], walk[1::2][open_links])
    sides, drawn = np.append(outline, outline ^ 1), np.append(drawn, drawn ^ 1)
    labels, bodies = np.where(layout.on_film, layout.bodies, -1)[drawn], np.full(face.max() + 1, -1)
    bodies[face[walk[sides]]] = labels
    if (wrong := bodies[face[walk[sides]]] != labels).any():
        raise _too_fine(layout, places[sides[wrong][0]])
    return bodies[face]


def _in_order(walk: Ints, following: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The sides of the `chosen` walks, each walk in order, and for each side the rank of its walk."""
    counts = np.bincount(walk)[chosen]
    some_side = np.empty(walk.max() + 1, int)
    some_side[walk[::-1]] = np.arange(len(walk))[::-1]
    sides = np.empty(counts.sum(), int)
    place, side, left = np.cumsum(counts) - counts, some_side[chosen], counts
    while len(side):
        sides[place] = side
        going = left > 1
        place, side, left = place[going] + 1, following[side[going]], left[going] - 1
    return sides, np.repeat(np.arange(len(counts)), counts)
