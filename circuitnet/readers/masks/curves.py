"""The shapes of a layout file, whatever its format.

A point (x, y) is the complex number x + iy. An affine map is the row (origin, image of x, image of y).
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from circuitnet.arrays import Numbers

ARC_STEP = 2 * np.pi / 512
"""The widest angle between the points that stand for an arc."""

_FLATTEST = 0.01
"""An arc of fewer radians is kept only as points: its circle is too large to work with precisely."""

NO_OVALS = np.zeros((0, 3), complex)


def map_points(points: Numbers, affine: Numbers) -> Numbers:
    """Points under an affine map."""
    return affine[..., 0] + map_vectors(points, affine)


def map_vectors(vectors: Any, affine: Numbers) -> Numbers:
    """Vectors under an affine map: rotated, scaled and mirrored, but not shifted."""
    return vectors.real * affine[..., 1] + vectors.imag * affine[..., 2]


def shifts(offsets: Any) -> Numbers:
    """The maps that only shift, by each of the `offsets`."""
    return np.stack(np.broadcast_arrays(np.asarray(offsets, complex), 1, 1j), axis=-1)


class MaskCurve(NamedTuple):
    """A polyline, closed if it ends at its start.

    Where it approximates arcs, `ovals` has their circles and ellipses, each as an affine map of the unit
    circle.
    """

    points: Numbers
    ovals: Numbers = NO_OVALS

    def transformed(self, affine: Numbers) -> "MaskCurve":
        """The curve under an affine map."""
        ovals = self.ovals
        if len(ovals):
            ovals = map_vectors(ovals, affine) + np.array([affine[0], 0, 0])
        return MaskCurve(map_points(self.points, affine), ovals)


def polygon(corners: Any) -> MaskCurve:
    """The closed curve through the corners."""
    corners = np.asarray(corners, complex)
    return MaskCurve(np.concatenate([corners, corners[:1]]))


def arc(oval: Sequence[complex], start: float, sweep: float) -> MaskCurve:
    """A part of the image of the unit circle under the map `oval`, with its angles in radians."""
    affine = np.array(oval, complex)
    steps = max(4, math.ceil(abs(sweep) / ARC_STEP))
    points = map_points(np.exp(1j * (start + np.linspace(0, sweep, steps + 1))), affine)
    return MaskCurve(points, affine[None]) if abs(sweep) > _FLATTEST else MaskCurve(points)


def chained(curves: Sequence[MaskCurve]) -> MaskCurve:
    """One curve from several, each of which starts where the one before it ends."""
    points = [*(each.points[:-1] for each in curves), curves[-1].points[-1:]]
    return MaskCurve(np.concatenate(points), np.concatenate([each.ovals for each in curves]))


class Stroke(IntEnum):
    """What the curves of a shape mean."""

    SOLID = 0
    """Each is closed and filled, and they add up."""
    HATCH = 1
    """Each is closed, and what an odd number of them enclose is filled."""
    OUTLINE = 2
    """One closed curve. Whether it bounds an area or a hole depends on the others on its layer."""
    LINE = 3
    """One open curve, which may join others to an outline."""
    HAIRLINE = 4
    """A path of no width. It covers nothing, even if it is closed."""


class Clip(NamedTuple):
    """A polygon outside which a shape is hidden; or inside which, if it is `inverted`."""

    points: Numbers
    inverted: bool

    def transformed(self, affine: Numbers) -> "Clip":
        """The clip under an affine map."""
        return Clip(map_points(self.points, affine), self.inverted)


class MaskShape(NamedTuple):
    """One polygon, path or other entity.

    Attributes:
        levels: how many levels of a hatch's nested loops count. 1 ignores all islands, and 0 counts all.
        doubt: if the shape cannot be read, a sentence that says so, with {} for its place. Its curves then
            only tell where it may lie.
    """

    stroke: Stroke
    curves: Sequence[MaskCurve]
    levels: int = 0
    doubt: str = ""
    clips: tuple[Clip, ...] = ()
