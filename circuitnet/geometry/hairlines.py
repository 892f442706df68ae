"""Find a gap that rounding in a layout file has left between conductors that were drawn to abut."""

import numpy as np

from circuitnet.arrays import Ints
from circuitnet.errors import Problem
from circuitnet.geometry.painting import BARE, Frame
from circuitnet.geometry.strokes import Strokes, cross

HAIRLINE = 1e-4
"""A gap under this share of the film's size, and a hundred times as long, is taken for a slip."""


def hairline_gaps(frame: Frame, strokes: Strokes, beside: Ints) -> list[Problem]:
    """A warning of the first such gap, if there is one. `beside` has each stroke's two paints."""
    shore = beside.min(axis=1) == BARE
    strokes, paints = strokes[shore].flipped(beside[shore, 0] == BARE), beside[shore].max(axis=1)
    reach = max(HAIRLINE, 2 * frame.snap)
    for paint in np.unique(paints)[1:]:
        own, others = strokes[paints == paint], strokes[paints < paint]
        middles = own.at(0.5)
        nearest, fraction, gap = others.nearest(middles)
        facing = cross(own.velocity(0.5), others[nearest].at(fraction) - middles) < 0
        if (found := facing & (gap < np.minimum(reach, own.length / 100))).any():
            message = (
                f"a gap of only {gap[found][0] * frame.size:.2g} parts two conductors at "
                f"{frame.name(middles[found][0])}. If they should touch, make them overlap in the layout."
            )
            return [Problem(message)]
    return []
