"""Conductors that lie on top of a film, which goes on beneath them."""

from collections.abc import Sequence

import numpy as np

from circuitnet.arrays import Ints
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.drawing import Drawing, Fill
from circuitnet.geometry.strokes import Strokes

EMPTY = -1
"""The paint of a place with no conductor. Region r has the paint r, and contacts follow the regions."""


class TooDeepError(Exception):
    """Three conductors lie on each other."""


def stack_of(drawing: Drawing, layers: Sequence[int]) -> tuple[int, int]:
    """What is left where these paints are applied in turn: a conductor, and the one on top of it."""
    base = cover = EMPTY
    for paint in layers:
        if (cover, paint) in drawing.stacked:
            raise TooDeepError
        if (base, paint) in drawing.stacked:
            cover = paint
        else:
            is_void = paint < len(drawing.regions) and drawing.regions[paint][1] is Fill.VOID
            base, cover = EMPTY if is_void else paint, EMPTY
    return base, cover


def too_deep(where: str) -> CircuitError:
    message = (
        f"three conductors lie on top of each other at {where}, and a plate can hold two. Take 'on_top' off "
        "the upper interface, or end one of them sooner."
    )
    return CircuitError(Problem(message, ("interfaces",)))


def covers_along(strokes: Strokes, painted: Strokes, covers: Ints) -> Ints:
    """The cover on the left of each side of `strokes`, which are parts of the `painted` ones."""
    if (covers == EMPTY).all():
        return np.full(2 * len(strokes), EMPTY)
    return covers[painted.nearest(strokes.at(0.5))[0]].ravel()
