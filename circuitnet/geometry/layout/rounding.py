"""Recognise polygons that were meant to touch, and miss only because their coordinates have few digits.

Equal numbers round alike, so sides along the axes stay together. A corner on a slanted side does not.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from circuitnet.arrays import Numbers
from circuitnet.geometry.strokes import dots, pairs, segments

WIDEST_MISS = 1.5e-4
"""As a share of the film's size. A wider gap is always taken as drawn."""


def rounding_tolerance(rings: Sequence[Numbers], size: float) -> float:
    """The snapping distance that closes the gaps which rounding explains, as a share of `size`; or 0.

    For example, a corner typed as (1, 0.3333) misses the side from (0, 0) to (3, 1) by less than its last
    digit, so it is taken to lie on that side.
    """
    if len(rings) < 2:
        return 0
    owner = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    start = (np.concatenate(rings) - rings[0][0]) / size
    end = (np.concatenate([np.roll(ring, -1) for ring in rings]) - rings[0][0]) / size
    slanted = np.flatnonzero(abs(pairs(end - start)).min(axis=1) > 1e-9)
    corners, sides = dots(start), segments(start[slanted], end[slanted])
    corner, side = shapely.STRtree(sides).query(corners, "dwithin", WIDEST_MISS)
    foreign = owner[corner] != owner[slanted[side]]
    corner, side = corner[foreign], side[foreign]
    if not len(corner):
        return 0
    miss = shapely.distance(corners[corner], sides[side])
    steps = np.array([_typed_step(ring) for ring in rings]) / size
    # The corner and the side may each have moved by half a step in x and in y.
    tolerance = 2 * np.minimum(steps[owner[corner]], steps[owner[slanted[side]]])
    return float(np.minimum(tolerance, 4 * miss)[miss <= tolerance].max(initial=0))


def _typed_step(ring: Numbers) -> float:
    """The place value of the last digit typed for a polygon: 0.01 for a corner at 1.25.

    The corners of a rotated rectangle are computed, so for four corners their centre is tried too.
    """
    noise = 16 * np.finfo(float).eps * abs(ring).max()
    typed = [ring, ring.mean(keepdims=True)] if len(ring) == 4 else [ring]
    return max(_last_digit(abs(pairs(points)).ravel(), noise) for points in typed)


def _last_digit(values: Numbers, noise: float) -> float:
    """The largest power of ten that the values are multiples of, within `noise`; 0 if there is none.

    Only the values in the largest decade count: given equally many significant digits, they are the coarsest.
    """
    if values.max() <= noise:
        return np.inf
    steps = 10.0 ** (np.floor(np.log10(values.max())) - np.arange(12))
    largest = values[values >= steps[0] - noise, None]
    fits = (abs(largest - steps * np.rint(largest / steps)) <= noise).all(axis=0)
    return float(steps[fits].max(initial=0))
