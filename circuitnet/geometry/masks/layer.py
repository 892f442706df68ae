"""One layer of a layout file, whose pieces are worked out only where they are asked for."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet import limits
from circuitnet.arrays import Floats, Ints
from circuitnet.connectivity import components, groups
from circuitnet.geometry.masks.box_index import BoxIndex
from circuitnet.geometry.masks.filling import Doubt, LayerRules, Piece, fill
from circuitnet.geometry.masks.joining import join
from circuitnet.geometry.masks.marks import Mark, clipped, mark_of, outline_mark
from circuitnet.geometry.masks.patches import GAP, Patch, close_pairs, sizes
from circuitnet.progress import pause
from circuitnet.readers.masks.curves import MaskShape, Stroke
from circuitnet.readers.masks.hierarchy import FlatShapes

_SHORT_CHAIN = 20
_TOO_MUCH = "Pick one device with 'at', 'label' or 'cell', or merge its shapes in the layout editor."
_NO_WIDTH = (
    "the path at {} has no width and covers nothing, but the layer holds nothing else, so it is read as an "
    "outline. Give the shape 'fill: union' or 'fill: nested' if that is right."
)


class _Cluster(NamedTuple):
    """What some shapes cover that touch or enclose each other, and no others. `first` numbers the first."""

    first: int
    shapes: int
    pieces: list[Piece]
    doubts: list[Doubt]


class Layer:
    """The shapes on a layer, in the plate's unit.

    Attributes:
        title: its name in a message, such as "layer 1/0 of 'chip.gds'".
        scale: the plate's units in one of the file's.
        has_area: whether any shape is filled or closed.
        lines: the open lines, which close no outline.
        bounds: the left, bottom, right and top of a box around all shapes.
    """

    def __init__(self, shapes: FlatShapes, rules: LayerRules, title: str, scale: float) -> None:
        self.rules, self._shapes, self.title, self.scale = rules, shapes, title, scale
        self.lines: list[Patch] = []
        self._marks: dict[int, Mark] = {}
        self._clusters: dict[int, _Cluster] = {}
        self._lock = threading.Lock()
        low, high, strokes = shapes.extents
        self._is_all_hairlines = bool((strokes == Stroke.HAIRLINE).all())
        loose = np.flatnonzero(self._is_all_hairlines | (strokes == Stroke.LINE))
        limits.require(len(loose), limits.LAYOUT_LINES, "loose lines", "Join them in the layout editor.")
        joined = self._join(shapes[number] for number in loose.tolist())
        self._numbers = np.flatnonzero(strokes < Stroke.LINE)
        self._marks.update(enumerate(joined, len(self._numbers)))
        boxes = np.empty((len(self._numbers) + len(joined), 4))
        for column, side in enumerate((low.real, low.imag, high.real, high.imag)):
            boxes[: len(self._numbers), column] = side[self._numbers]
        boxes[len(self._numbers) :] = shapely.bounds(np.array([each.geometry for each in joined], object))
        self._boxes, self._count, self._index = boxes, len(boxes), BoxIndex(boxes)
        self.has_area = self._count > 0
        self.bounds = (
            np.array([low.real.min(), low.imag.min(), high.real.max(), high.imag.max()])
            if len(low)
            else np.zeros(4)
        )

    def _join(self, loose: Iterable[MaskShape]) -> list[Mark]:
        """The outlines that the lines form. What is left goes to `lines`."""
        by_clips = defaultdict(list)
        for shape in loose:
            by_clips[tuple((points.tobytes(), inverted) for points, inverted in shape.clips)].append(shape)
        marks = []
        for shapes in by_clips.values():
            clips, found = shapes[0].clips, join([each.curves[0] for each in shapes])
            marks += [outline_mark(each, clips) for each in found.outlines]
            marks += [outline_mark(each, clips, is_core=True) for each in found.cores]
            for line in found.lines:
                parts = shapely.get_parts(clipped(line, clips).geometry)
                self.lines += [Patch(part, line.curves) for part in parts if part.length]
        return [each for each in marks if each.geometry.area]

    def pieces(self) -> list[Piece]:
        """All its pieces."""
        return [piece for cluster in self._clusters_of(np.arange(self._count)) for piece in cluster.pieces]

    def boxes_within(self, window: Sequence[float]) -> tuple[Ints, Floats]:
        """The index and the bounds of each shape whose bounds reach into those of the window."""
        boxes = self._boxes
        indices = np.flatnonzero(((boxes[:, :2] <= window[2:]) & (boxes[:, 2:] >= window[:2])).all(axis=1))
        return indices, boxes[indices]

    def shapes(self, indices: Ints) -> Any:
        """What each of these shapes fills or encloses, on its own."""
        with self._lock:
            return self._geometries(indices)

    def is_one_piece(self) -> bool:
        """Whether all of it holds together."""
        (first,) = self._clusters_of(np.zeros(1, int))
        return first.shapes == self._count and len(first.pieces) == 1

    def nearest_point(self, point: Any) -> Any:
        """The point of a piece or a line that is nearest to a shapely point; None if there is none."""
        furthest = point.distance(shapely.box(*self.bounds)) + 2 * np.ptp(self.bounds)
        for reach in furthest * 2.0 ** np.arange(-30, 1):
            if near := [
                each.geometry for each in (self.pieces_near(point, reach) if self.has_area else self.lines)
            ]:
                return shapely.get_point(shapely.shortest_line(shapely.GeometryCollection(near), point), 0)
        return None

    def pieces_near(self, geometry: Any, reach: float) -> list[Piece]:
        """The pieces that come within `reach` of a geometry, in the order of the file."""
        pieces = [piece for cluster in self._clusters_near(geometry, reach) for piece in cluster.pieces]
        return [each for each in pieces if shapely.dwithin(geometry, each.geometry, reach)]

    def pieces_at(self, points: Any) -> list[tuple[int, Piece]]:
        """The index of each shapely point that lies on a piece or on its edge, and that piece."""
        margin = self.rules.step(float(np.ptp(self.bounds))) + 1e-6 * np.ptp(self.bounds)
        clusters = self._clusters_of(self._index.near(points, margin)[1])
        pieces = [piece for cluster in clusters for piece in cluster.pieces]
        tree = shapely.STRtree([each.geometry for each in pieces])
        (point, piece), miss = tree.query_nearest(points, return_distance=True, all_matches=False)
        is_on = miss <= self._reach(tree.geometries[piece])
        return [
            (index, pieces[each]) for index, each in zip(point[is_on].tolist(), piece[is_on], strict=True)
        ]

    def warnings_near(self, geometries: Sequence[Any], reach: float) -> list[str]:
        """A sentence for each kind of doubt about the shapes that come within `reach` of the geometries."""
        doubts = []
        for cluster in {c.first: c for each in geometries for c in self._clusters_near(each, reach)}.values():
            doubts += cluster.doubts
            if self._is_all_hairlines and not self.rules.fill:
                doubts += [Doubt(each.geometry, _NO_WIDTH) for each in cluster.pieces]
        tree = shapely.STRtree([each.geometry for each in doubts])
        first: dict[str, Any] = {}
        for index in np.unique(tree.query(geometries, "dwithin", reach)[1]):
            first.setdefault(doubts[index].message, doubts[index].geometry)
        found = [message.format(self.place(*shapely.get_coordinates(at)[0])) for message, at in first.items()]
        # An open line may be an outline that was meant to hold the device.
        hulls = shapely.STRtree([each.geometry.convex_hull for each in self.lines])
        if len(near := hulls.query(geometries, "dwithin", reach)[1]):
            fix = "Join its ends, or move it to another layer."
            found.append(f"{self.open_line(self.lines[near.min()])}, and is left out. {fix}")
        return [f"on {self.title}, {each}" for each in found]

    def open_line(self, line: Patch) -> str:
        """What is wrong with one of the `lines`."""
        start, end = (self.place(*line.geometry.coords[index]) for index in (0, -1))
        return f"the line from {start} to {end} closes no outline"

    def place(self, x: float, y: float) -> str:
        """A point as the layout editor shows it."""
        x, y = (round(each / self.scale, 9) + 0.0 for each in (x, y))
        return f"({x:.9g}, {y:.9g})"

    def _clusters_near(self, geometry: Any, reach: float) -> list[_Cluster]:
        shapely.prepare(geometry)
        near = np.unique(self._index.near([geometry], reach)[1])
        _require_few(len(near))
        with self._lock:
            return self._gathered(near[shapely.dwithin(geometry, self._geometries(near), reach)])

    def _clusters_of(self, indices: Ints) -> list[_Cluster]:
        indices = np.unique(indices)
        _require_few(len(indices))
        with self._lock:
            return self._gathered(indices)

    def _gathered(self, indices: Ints) -> list[_Cluster]:
        """The clusters that hold these shapes."""
        if new := [index for index in indices.tolist() if index not in self._clusters]:
            for members in self._spread(new):
                cluster = _Cluster(
                    members[0],
                    len(members),
                    *fill([self._marks[k] for k in members], self.rules, members[0]),
                )
                self._clusters.update(dict.fromkeys(members, cluster))
        clusters = {(each := self._clusters[index]).first: each for index in indices.tolist()}
        _require_few(sum(each.shapes for each in clusters.values()))
        return [clusters[first] for first in sorted(clusters)]

    def _spread(self, seeds: list[int]) -> list[list[int]]:
        """The seeds and all that they touch, by way of others too, in groups that hold together."""
        seen, front = set(seeds), np.array(seeds)
        links: list[Ints] = []
        while len(front):
            pause()
            if len(links) > _SHORT_CHAIN and len(front) < _SHORT_CHAIN:
                front = np.union1d(front, np.array(sorted(set(self._ahead(front).tolist()) - seen), int))
                seen.update(front.tolist())
            own = self._geometries(front)
            reach = self._reach(own)
            which, other = self._index.near(own, reach.max())
            which, other = which[front[which] != other], other[front[which] != other]
            _require_few(len(seen) + len(set(other.tolist()) - seen))
            others = self._geometries(other)
            meets = shapely.dwithin(own[which], others, np.minimum(reach[which], self._reach(others)))
            links.append(np.array([front[which], other])[:, meets])
            front = np.array(sorted(set(other[meets].tolist()) - seen), int)
            seen.update(front.tolist())
        members = np.array(sorted(seen))
        points = int(shapely.get_num_coordinates(self._geometries(members)).sum())
        limits.require(points, limits.LAYOUT_POINTS, "points in one device", _TOO_MUCH)
        ends = members.searchsorted(np.concatenate(links, axis=1))
        return [members[group].tolist() for group in groups(len(members), *ends)]

    def _ahead(self, front: Ints) -> Ints:
        """The shapes nearby that hold together with these. A long chain is slow to follow link by link."""
        own = self._geometries(front)
        near = front
        for reach in sizes(own).min() * 3.0 ** np.arange(1, 6):
            near = np.unique(self._index.near(own, reach)[1]) if len(near) < 100 else near
        if len(near) > 2000:
            return front
        geometries = self._geometries(near)
        labels = components(len(near), *close_pairs(geometries, self._reach(geometries)))
        return near[np.isin(labels, labels[near.searchsorted(front)])]

    def _reach(self, geometries: Any) -> Floats:
        return self.rules.grid + GAP * sizes(geometries)

    def _geometries(self, indices: Ints) -> Any:
        points = 0
        for index in {each for each in indices.tolist() if each not in self._marks}:
            shape = self._shapes[self._numbers[index]]
            points += sum(len(curve.points) for curve in shape.curves)
            limits.require(points, limits.LAYOUT_POINTS, "points in one device", _TOO_MUCH)
            self._marks[index] = mark_of(shape)
        return np.array([self._marks[index].geometry for index in indices.tolist()], object)


def _require_few(shapes: int) -> None:
    limits.require(shapes, limits.LAYOUT_DEVICE_SHAPES, "shapes in one device", _TOO_MUCH)
