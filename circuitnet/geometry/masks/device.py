"""The one device of a chip that a plate's contacts reach.

The search starts at the contacts. It takes the pieces of each layer that lie near what has been reached,
paints them, and goes on until it finds no more. So the rest of the chip is never worked out, and changes no
tolerance.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet.arrays import Bools, Ints
from circuitnet.connectivity import components
from circuitnet.errors import Problem
from circuitnet.geometry.drawing import Combination, Drawing, Fill, from_shapely
from circuitnet.geometry.masks.filling import Piece, in_order
from circuitnet.geometry.masks.layer import Layer
from circuitnet.geometry.masks.patches import GAP, close_pairs, polygons_of, sizes
from circuitnet.geometry.masks.selection import Selection, Sketcher, replaced, selections


class Device(NamedTuple):
    """A drawing of plain figures, and warnings about how its layout files were read."""

    drawing: Drawing
    notes: tuple[Problem, ...] = ()


def find_device(drawing: Drawing) -> Device:
    """The drawing with only the pieces of its layout files that the contacts reach, or its cell holds."""
    if drawing.periodic:
        return _cell(drawing)
    search = _Search(drawing)
    search.spread()
    return search.device()


def _cell(drawing: Drawing) -> Device:
    cell = Sketcher()(drawing.regions[0][0])
    size = float(sizes(cell))

    def within(selection: Selection) -> Any:
        return replace(selection, pieces=in_order(selection.near(cell, 0))).figure(size)

    layers = {each.layer: None for figure in drawing.figures for each in selections(figure)}
    notes = (Problem(text) for layer in layers for text in layer.warnings_near([cell], 0))
    regions = tuple((replaced(figure, within), fill) for figure, fill in drawing.regions)
    return Device(replace(drawing, regions=regions), tuple(notes))


class _Conductors(NamedTuple):
    """The connected parts of the painted regions.

    Attributes:
        is_reached: for each part, whether it is joined to a contact.
        islands: for each contact, the groups of parts with film in them that it touches.
        size: of the film that is reached.
    """

    parts: Any
    is_reached: Bools
    islands: list[set[int]]
    size: float

    @property
    def reached(self) -> Any:
        return shapely.union_all(self.parts[self.is_reached])


class _Search:
    """The pieces that are `taken` so far. A contact that touches no film looks ever further for one."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._sketch = drawing, Sketcher()
        self._contacts = [self._sketch.narrowed(figure) for _, figure in drawing.contacts]
        self._pads = np.array([self._sketch(figure) for figure in self._contacts], object)
        self._looks = np.zeros(len(self._pads))
        self._taken: dict[Selection, dict[Piece, None]] = {
            each: {} for figure, _ in drawing.regions for each in selections(figure)
        }
        self._layers = list({each.layer: None for figure in drawing.figures for each in selections(figure)})

    def spread(self) -> None:
        """Take pieces until there are no more.

        The window grows step by step. Where a layer cuts trenches into a large film, all that film seems
        reached until the trenches around the device have been taken.
        """
        pads = shapely.GeometryCollection(self._pads.tolist())
        if pads.is_empty:
            self._taken = {each: dict.fromkeys(each.all()) for each in self._taken}
            return
        margin = float(sizes(pads)) / 2
        found = self._conductors(None)
        while True:
            window = shapely.box(*(np.array(pads.bounds) + margin * np.array([-1, -1, 1, 1])))
            front = found.reached.intersection(window) if margin else window
            if self._take([front, *self._pads], GAP * found.size + np.append(0, self._looks)):
                found = self._conductors(window if margin else None)
            elif not window.covers(found.reached) and found.is_reached.any():
                margin = max(3 * margin, 1e-3 * float(sizes(found.reached)))
            elif self._look_further(found):
                found = self._conductors(None)
            elif (last := self._conductors(None)).size > found.size:
                found = last
            else:
                return

    def _take(self, geometries: Sequence[Any], reaches: Any) -> bool:
        before = sum(map(len, self._taken.values()))
        for selection, taken in self._taken.items():
            for geometry, reach in zip(geometries, reaches, strict=True):
                taken.update(dict.fromkeys(selection.near(geometry, reach + selection.layer.rules.grid)))
        return sum(map(len, self._taken.values())) > before

    def _look_further(self, found: _Conductors) -> bool:
        everything = [*found.parts, *self._pads, *(shapely.box(*each.bounds) for each in self._layers)]
        furthest = 2 * float(sizes(shapely.GeometryCollection(everything)))
        is_lone = np.array([not each for each in found.islands]) & (self._looks < furthest)
        is_lone &= ~shapely.is_empty(self._pads)
        first = np.maximum(GAP * sizes(self._pads), 1e-9 * furthest)
        self._looks[is_lone] = np.maximum(3 * self._looks, first)[is_lone]
        return bool(is_lone.any())

    def _regions(self) -> list[Any]:
        def taken(selection: Selection) -> Selection:
            return replace(selection, pieces=in_order(self._taken[selection]))

        return [replaced(figure, taken) for figure, _ in self._drawing.regions]

    def _snap(self, size: float) -> float:
        """The widest gap that painting closes."""
        return max(1e-6 * size, *(0.99 * float(each.rules.step(size)) for each in self._layers))

    def _conductors(self, window: Any) -> _Conductors:
        """Paint what is taken. Only the film within the window, if there is one, sets the tolerances."""
        parts: list[Any] = []
        paints: list[int] = []
        above: Any = shapely.Polygon()
        fills = [fill for _, fill in self._drawing.regions]
        for paint, figure in reversed(list(enumerate(self._regions()))):
            shown = [] if fills[paint] is Fill.VOID else polygons_of(self._sketch(figure).difference(above))
            parts, paints = parts + shown, paints + [paint] * len(shown)
            above = above.union(self._sketch(figure)) if paint else above
        is_film = np.array([fills[paint] is Fill.FILM for paint in paints], bool)
        found = _Conductors(np.array(parts, object), is_film, [], 0.0)
        for _ in range(2):  # first with what touches, and then with the tolerance that its size gives
            is_reached, islands = self._joined(found.parts, np.array(paints, int), is_film, found.size)
            film = found.parts[is_reached & is_film]
            film = film if window is None else shapely.intersection(film, window)
            size = float(sizes(shapely.GeometryCollection(film.tolist())))
            found = _Conductors(found.parts, is_reached, islands, size)
        return found

    def _joined(self, parts: Any, paints: Ints, is_film: Bools, size: float) -> tuple[Bools, list[set[int]]]:
        """Different conductors count as joined across a hairline gap, so that painting can warn of it."""
        snap, loose = self._snap(size), max(self._snap(size), GAP * size)
        first, second = close_pairs(parts, loose)
        meets = (paints[first] != paints[second]) | shapely.dwithin(parts[first], parts[second], snap)
        group = components(len(parts), first[meets], second[meets])
        pad, part = shapely.STRtree(parts).query(self._pads, "dwithin", loose + self._looks)
        with_film = set(group[is_film].tolist())
        islands = [
            with_film.intersection(group[part[pad == index]].tolist()) for index in range(len(self._pads))
        ]
        return np.isin(group, group[part]), islands

    def device(self) -> Device:
        """What was reached, without the pieces that were only looked at."""
        found = self._conductors(None)
        reached, size = found.reached, found.size
        contacts = self._contacts
        if found.is_reached.any():
            contacts = [self._pruned(index, reached, size) for index in range(len(contacts))]
            for selection, taken in self._taken.items():
                own, kept = replace(selection, pieces=tuple(taken)), (reached, *map(self._sketch, contacts))
                self._taken[selection] = {
                    piece: None for each in kept for piece in own.near(each, self._snap(size))
                }

        def plain(figure: Any) -> Any:
            return replaced(figure, lambda each: each.figure(size))

        fills = [fill for _, fill in self._drawing.regions]
        regions = list(zip(map(plain, self._regions()), fills, strict=True))
        if fence := self._fence(reached, size):
            regions = [(Combination("intersection", (figure, fence)), fill) for figure, fill in regions]
        names = [name for name, _ in self._drawing.contacts]
        drawing = Drawing(tuple(regions), tuple(zip(names, map(plain, contacts), strict=True)))
        return Device(drawing, (*self._doubts(reached, contacts, size), *self._repeats(found)))

    def _pruned(self, index: int, reached: Any, size: float) -> Any:
        """A contact without its pads on other devices."""
        contact = self._contacts[index]
        if not isinstance(contact, Selection):
            return contact
        near = contact.near(reached, GAP * size + self._snap(size) + self._looks[index])
        return replace(contact, pieces=tuple(near)) if near else contact

    def _fence(self, reached: Any, size: float) -> Any:
        """An area around the device that shuts out the film beyond its trenches; None if there is none."""
        found = self._conductors(None)
        if found.is_reached.all() or not size:
            return None
        gap = min(shapely.distance(reached, found.parts[~found.is_reached]).min(), size / 10)
        return from_shapely(reached.buffer(gap / 2, quad_segs=2).simplify(gap / 8))

    def _doubts(self, reached: Any, contacts: Sequence[Any], size: float) -> Iterator[Problem]:
        """A film's layer is judged around the film and the contacts, and a contact's only around itself."""
        around: dict[Layer, list[Any]] = defaultdict(list)
        for selection in self._taken:
            around[selection.layer] += [reached, *self._pads]
        for figure in contacts:
            for selection in selections(figure):
                around[selection.layer].append(self._sketch(figure))
        for selection in (each for figure in self._drawing.figures for each in selections(figure)):
            if selection.lead:
                around[selection.lead.layer].append(self._sketch(selection.lead))
        for layer, geometries in around.items():
            yield from map(Problem, layer.warnings_near(geometries, GAP * size))

    def _repeats(self, found: _Conductors) -> Iterator[Problem]:
        """A warning if texts have put several copies of a device in parallel."""
        repeated = [
            (name, islands)
            for (name, figure), islands in zip(self._drawing.contacts, found.islands, strict=True)
            if isinstance(figure, Selection) and figure.marked > 1
        ]
        if len(repeated) > 1 and len(shared := repeated[0][1] & repeated[1][1]) > 1:
            yield Problem(
                f"the texts of contacts '{repeated[0][0]}' and '{repeated[1][0]}' mark pads on {len(shared)} "
                "separate devices, which are all connected in parallel. To take one, give the film's shape a "
                "point on it, as in 'at: [10, 5]'."
            )
