"""Each shape of a layout file as the polygons that it covers or encloses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet.geometry.masks.patches import Patch, close_pairs, inside, polygons_of
from circuitnet.geometry.strokes import pairs
from circuitnet.readers.masks.curves import Clip, MaskCurve, MaskShape, Stroke


class Mark(NamedTuple):
    """One shape.

    Attributes:
        stroke: `SOLID`, `HATCH` or `OUTLINE`.
        patches: what it fills, or what it encloses if it is an outline.
        geometry: all of that as one.
        loops: the inside of an outline, or of each loop of a hatch, before any clip.
        doubt: as in `MaskShape`.
        is_core: whether it is a face that branching lines shut in.
    """

    stroke: Stroke
    patches: list[Patch]
    geometry: Any
    loops: Sequence[Any] = ()
    doubt: str = ""
    is_core: bool = False


def mark_of(shape: MaskShape) -> Mark:
    """A solid, a hatch or a closed outline."""
    patches = [Patch(inside(each.points), _with_arcs([each])) for each in shape.curves]
    if shape.stroke == Stroke.OUTLINE:
        return outline_mark(patches[0], shape.clips)
    loops = []
    if shape.stroke == Stroke.HATCH:
        loops = [each.geometry for each in patches if each.geometry.area]
        patches = [Patch(_hatched(loops, shape.levels), _with_arcs(shape.curves))]
    patches = [clipped(each, shape.clips) for each in patches]
    whole = (
        patches[0].geometry if len(patches) == 1 else shapely.union_all([each.geometry for each in patches])
    )
    return Mark(shape.stroke, patches, whole, loops, shape.doubt)


def outline_mark(enclosed: Patch, clips: Sequence[Clip], *, is_core: bool = False) -> Mark:
    """An outline, given its inside."""
    shown = clipped(enclosed, clips)
    return Mark(Stroke.OUTLINE, [shown], shown.geometry, [enclosed.geometry], is_core=is_core)


def _with_arcs(curves: Sequence[MaskCurve]) -> list[MaskCurve]:
    return [each for each in curves if len(each.ovals)]


def clipped(patch: Patch, clips: Sequence[Clip]) -> Patch:
    """What the clips leave of an area or a line."""
    geometry = patch.geometry
    for points, inverted in clips:
        window = shapely.make_valid(shapely.polygons(pairs(points)), method="structure", keep_collapsed=False)
        geometry = geometry.difference(window) if inverted else geometry.intersection(window)
        if shapely.get_dimensions(patch.geometry) == 2:
            geometry = shapely.MultiPolygon(polygons_of(geometry))
    return patch._replace(geometry=geometry)


def _hatched(loops: Sequence[Any], levels: int) -> Any:
    """What lies within an odd number of the loops, or of their outer `levels` unless that is 0."""
    areas = np.array(loops, object)
    if levels:
        areas = areas[np.bincount(nestings(areas)[1], minlength=len(areas)) < levels]
    while len(areas) > 1:  # in pairs, so that few operations are on large polygons
        half = len(areas) // 2
        areas = np.append(shapely.symmetric_difference(areas[: 2 * half : 2], areas[1::2]), areas[2 * half :])
    return areas[0] if len(areas) else shapely.Polygon()


def nestings(areas: Any) -> Any:
    """The pairs (outer, inner) where one area lies within a larger one. It may touch that one's edge."""
    outer, inner = close_pairs(areas, 0)
    size = shapely.area(areas)
    larger = size[outer] > (1 + 1e-4) * size[inner]
    outer, inner = outer[larger], inner[larger]
    within = lies_within(areas[inner], areas[outer])
    return outer[within], inner[within]


def lies_within(inner: Any, outer: Any) -> Any:
    """For each pair, whether one lies in the other, but for the slivers that the sides of an arc cut off."""
    shapely.prepare(outer)
    within = shapely.covers(outer, inner)
    rest = np.flatnonzero(~within)
    within[rest] = shapely.area(shapely.difference(inner[rest], outer[rest])) < 1e-4 * shapely.area(
        inner[rest]
    )
    return within
