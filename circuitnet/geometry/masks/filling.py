"""From shapes that touch or enclose each other to the pieces that they cover.

Filled shapes add up. What an outline means within another, or around a filled shape, depends on the
`FillRule`. Where the user names none, the likelier reading is taken, and a `Doubt` says so.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet.arrays import Ints
from circuitnet.geometry.drawing import Area, Combination
from circuitnet.geometry.masks.arcs import figure_of
from circuitnet.geometry.masks.marks import Mark, lies_within, nestings
from circuitnet.geometry.masks.patches import GAP, Patch, merged, polygons_of, sizes, touching
from circuitnet.readers.masks.curves import Stroke
from circuitnet.readers.masks.mask import FillRule

_HOLE = (
    "the outline at {} lies within another, and is read as a hole. The file does not show what its writer "
    "meant. Give the shape 'fill: nested' if that is right, or 'fill: union' if outlines add up."
)
_NOTCH = (
    "the outline at {} lies within another and touches its edge, and is read as more of the same area. "
    "Give the shape 'fill: union' if that is right, or 'fill: nested' if it cuts a notch."
)
_CORE = (
    "lines branch around the face at {}, which is read as filled. Give the shape 'fill: union' if that is "
    "right, or 'fill: nested' if it is a void."
)
_FRAME = (
    "the outline at {} is not hatched but lies around a filled shape, so it is left out as a frame. "
    "Give the shape 'fill: hatched' to read only what is filled, or 'fill: union' to fill the outline too."
)
_PARTLY_HATCHED = (
    "the outline at {} is hatched only in part, and is read as filled all over. Give the shape 'fill: union' "
    "if that is right, or 'fill: hatched' to read only what is filled."
)


class LayerRules(NamedTuple):
    """How a layer is read.

    Attributes:
        fill: the user's choice, if any.
        habit, grid, last_decimal: as in `Mask`, in the plate's unit.
    """

    fill: FillRule | None
    habit: FillRule | None
    grid: float
    last_decimal: float

    def step(self, size: Any) -> Any:
        """The step to which the coordinates of something of this size may have been rounded.

        A DXF file with few decimals may simply hold round numbers. So its last decimal is taken for rounding
        only up to a small share of the size.
        """
        return np.maximum(self.grid, np.minimum(self.last_decimal, GAP * size))


class Doubt(NamedTuple):
    """A warning that matters to whatever touches `geometry`. The `message` has {} for its first point."""

    geometry: Any
    message: str


@dataclass(frozen=True, eq=False)
class Piece:
    """A connected part of a layer, twice: as a shapely `geometry`, and as `figures` with true arcs."""

    geometry: Any
    figures: tuple[Area, ...]
    order: tuple[int, int]


def in_order(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """The pieces as they come in the file, whichever was found first."""
    return tuple(sorted(pieces, key=lambda each: each.order))


class _Covered(NamedTuple):
    geometry: Any
    figure: Area


def fill(marks: Sequence[Mark], rules: LayerRules, first: int) -> tuple[list[Piece], list[Doubt]]:
    """The pieces that the shapes cover, and what is in doubt about them. `first` numbers the first shape."""
    doubts = [Doubt(each.geometry, each.doubt) for each in marks if each.doubt]
    marks = [each for each in marks if not each.doubt and each.geometry.area]
    filled = [each for each in marks if each.stroke != Stroke.OUTLINE]
    outlines = [each for each in marks if each.stroke == Stroke.OUTLINE and rules.fill != "hatched"]
    patches = [patch for each in filled for patch in each.patches]
    polygons = [part for each in patches if not each.curves for part in polygons_of(each.geometry)]
    patches = [*(each for each in patches if each.curves), *map(Patch, merged(polygons, rules.grid))]
    areas = [each for patch in patches for each in _covered(patch)]
    if (rules.fill or rules.habit) == "union":
        doubts += [Doubt(each.geometry, _CORE) for each in outlines if each.is_core and not rules.fill]
        areas += [each for mark in outlines if not mark.is_core for each in _covered(mark.patches[0])]
    elif outlines := _without_hatch_borders(outlines, filled):
        areas += _nested(outlines, filled, rules, doubts)
    return _pieces(areas, rules, first), doubts


def _covered(patch: Patch) -> list[_Covered]:
    parts = polygons_of(patch.geometry)
    return list(map(_Covered, parts, figure_of(parts, patch.curves)))


def _pieces(areas: Sequence[_Covered], rules: LayerRules, first: int) -> list[Piece]:
    geometries = np.array([each.geometry for each in areas], object)
    size = sizes(geometries)
    return [
        Piece(shapely.union_all(geometries[group]), tuple(areas[k].figure for k in group), (first, group[0]))
        for group in touching(geometries, np.maximum(0.9 * rules.step(size), 1e-6 * size))
    ]


def _without_hatch_borders(outlines: Sequence[Mark], filled: Sequence[Mark]) -> list[Mark]:
    """A CAD program draws a hatch together with its loops, which then say nothing more."""
    loops = np.array([loop for each in filled for loop in each.loops or [each.geometry]], object)
    own = np.array([each.loops[0] for each in outlines], object)
    outline, loop = shapely.STRtree(loops).query(own)
    alike = abs(shapely.area(own[outline]) / shapely.area(loops[loop]) - 1) < 1e-3
    outline, loop = outline[alike], loop[alike]
    apart = shapely.area(shapely.symmetric_difference(own[outline], loops[loop]))
    borders = set(outline[apart < GAP * sizes(own[outline]) * shapely.length(own[outline])].tolist())
    return [each for index, each in enumerate(outlines) if index not in borders]


def _nested(
    outlines: list[Mark], filled: Sequence[Mark], rules: LayerRules, doubts: list[Doubt]
) -> list[_Covered]:
    """The areas that the outlines bound. One within another is a hole, and one within a hole is an area."""
    nest = _Nest(outlines, is_sure=rules.fill is not None)
    if filled and not rules.fill:
        frames, partly = nest.around(np.array([each.geometry for each in filled], object))
        doubts += [Doubt(outlines[index].geometry, _FRAME) for index in frames]
        doubts += [Doubt(outlines[index].geometry, _PARTLY_HATCHED) for index in partly]
        outlines = [each for index, each in enumerate(outlines) if index not in frames]
        nest = _Nest(outlines, is_sure=False) if frames else nest
    if not rules.fill:
        doubts += [
            Doubt(outlines[k].geometry, _CORE if outlines[k].is_core else _NOTCH) for k in nest.unclear
        ]
        doubts += [Doubt(outlines[k].geometry, _HOLE) for k in nest.holes if not rules.habit]
    areas = []
    for index, (geometry, holes) in nest.areas.items():
        (whole,) = outlines[index].patches
        parts = polygons_of(geometry)
        if len(parts) > 1:  # holes or a clip have parted it
            areas += _covered(
                Patch(geometry, [c for k in (index, *holes) for c in outlines[k].patches[0].curves])
            )
        elif parts:
            figures = [_one_figure(each) for each in (whole, *(outlines[hole].patches[0] for hole in holes))]
            areas.append(
                _Covered(geometry, Combination("difference", tuple(figures)) if holes else figures[0])
            )
    return areas


def _one_figure(patch: Patch) -> Area:
    figures = [each.figure for each in _covered(patch)]
    return figures[0] if len(figures) == 1 else Combination("union", tuple(figures))


class _Nest:
    """Outlines within outlines. Unless it `is_sure`, one that is not clear of the outer edge only adds.

    Attributes:
        areas: for each outline that bounds an area, that area, and the outlines of its holes.
        holes: all the outlines of holes.
        unclear: the outlines that add, but could as well be holes.
    """

    def __init__(self, outlines: Sequence[Mark], *, is_sure: bool) -> None:
        shown = np.array([each.geometry for each in outlines], object)
        self._edges = shapely.boundary(np.array([each.loops[0] for each in outlines], object))
        shapely.prepare(self._edges)
        outer, inner = nestings(shown)
        is_core = np.array([each.is_core for each in outlines], bool)
        counts = is_sure | (self._is_clear(outer, self._edges[inner]) & ~is_core[inner] & ~is_core[outer])
        self.unclear: list[int] = np.unique(inner[~counts & ~is_core[outer]]).tolist()
        outer, inner = outer[counts], inner[counts]
        depth = np.zeros(len(shown), int)
        order = np.argsort(-shapely.area(shown[inner]), kind="stable")
        for around, index in zip(outer[order].tolist(), inner[order].tolist(), strict=True):
            depth[index] = max(depth[index], depth[around] + 1)
        holes: dict[int, list[int]] = {index: [] for index in np.flatnonzero(depth % 2 == 0).tolist()}
        for around, index in zip(outer.tolist(), inner.tolist(), strict=True):
            if around in holes and depth[index] == depth[around] + 1:
                holes[around].append(index)
        self.holes: list[int] = np.flatnonzero(depth % 2).tolist()
        self.areas = {
            index: (shown[index].difference(shapely.union_all(shown[own])) if own else shown[index], own)
            for index, own in holes.items()
            if is_sure or not is_core[index]
        }

    def _is_clear(self, outer: Ints, others: Any) -> Any:
        # A curve's polygon lies a little inside the curve, so what touches it may seem clear of it.
        margin: Any = 2e-5 * sizes(others)
        return ~shapely.dwithin(self._edges[outer], others, margin)

    def around(self, filled: Any) -> tuple[set[int], set[int]]:
        """The outlines whose area holds a filled shape: clear of its edge, and touching it."""
        owners = np.array(list(self.areas), int)
        areas = np.array([area for area, _ in self.areas.values()], object)
        area, shape = shapely.STRtree(filled).query(areas, "intersects")
        within = lies_within(filled[shape], areas[area])
        owner, shape = owners[area[within]], shape[within]
        frames = set(owner[self._is_clear(owner, filled[shape])].tolist())
        return frames, set(owner.tolist()) - frames
