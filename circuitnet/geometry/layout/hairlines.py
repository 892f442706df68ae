"""Find a gap that rounding has left between conductors that were drawn to abut."""

import numpy as np

from circuitnet.arrays import Ints
from circuitnet.errors import Problem
from circuitnet.geometry.layout.painting import SNAP, Frame
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import Strokes, cross, pairs

HAIRLINE = 1e-4
"""A gap under this share of the film's size, and 100 times as long as wide, is likely a mistake."""


def hairline_gaps(frame: Frame, strokes: Strokes, beside: Ints, *, on_grid: bool) -> list[Problem]:
    """A warning of the first such gap, if there is one. `beside` has each stroke's two paints.

    In a drawing from a layout file (`on_grid`), every side is checked. In one that was typed, only long
    slanted sides are, since rounding does not part sides along the axes. None is if a shape has detail so
    fine that the snapping distance was lowered for it.
    """
    exposed = beside.min(axis=1) == EMPTY
    if not on_grid:
        slanted = ~strokes.curved & (abs(pairs(strokes.end - strokes.start)).min(axis=1) > 2 * frame.snap)
        exposed &= slanted & (strokes.length > 100 * HAIRLINE) & (frame.snap >= SNAP)
    strokes, paints = strokes[exposed].flipped(beside[exposed, 0] == EMPTY), beside[exposed].max(axis=1)
    reach = max(HAIRLINE, 2 * frame.snap)
    for paint in np.unique(paints)[1:]:
        own, others = strokes[paints == paint], strokes[paints < paint]
        middles = own.at(0.5)
        nearest, fraction, gap = others.nearest(middles)
        facing = cross(own.velocity(0.5), others[nearest].at(fraction) - middles) < 0
        if (found := facing & (gap < np.minimum(reach, own.length / 100))).any():
            message = (
                f"a gap of only {gap[found][0] * frame.size:.2g} parts two conductors at "
                f"{frame.name(middles[found][0])}. If they should touch, make them overlap."
            )
            return [Problem(message)]
    return []
