"""The unit cell of an endless medium: a rectangle, centred on 0, whose opposite sides are one."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.contacts import cut
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import Strokes, pairs

_SAME = 1e-13


def _pairs_across(points: Numbers, period: complex) -> tuple[Ints, Ints]:
    """The points on the cell's left and bottom that have an image on the far side, and that image."""
    tree = KDTree(pairs(points))
    distance, image = tree.query(pairs(points + np.array([[period.real], [1j * period.imag]])))
    return np.nonzero(distance < _SAME)[1], image[distance < _SAME]


def image_labels(points: Numbers, period: complex) -> Ints:
    """A label that each point shares with its images."""
    return components(len(points), *_pairs_across(points, period)) if period else np.arange(len(points))


def facing_sides(faces: Faces, paints: Ints, period: complex) -> Ints:
    """For each side, the one that faces it: across the cell, if a conductor lies on both, or else its own."""
    opposite = np.arange(len(paints)) ^ 1
    inner = np.flatnonzero((paints != EMPTY) & (paints[opposite] == EMPTY) & ~faces.sides.curved)
    if period and len(inner):
        near, far = (
            inner[each] for each in _pairs_across((faces.sides.start + faces.sides.end)[inner] / 2, period)
        )
        opposite[near], opposite[far] = far, near
    return opposite


def matched_sides(strokes: Strokes, beside: Ints, period: complex, snap: float) -> tuple[Strokes, Ints]:
    """The strokes and their paints, with a vertex on each side of the cell wherever the far side has one."""
    for axis, half in ((1, period.real / 2), (1j, period.imag / 2)):
        ends = np.stack([strokes.start, strokes.end]) / axis
        on_side = abs(abs(ends.real) - half) <= snap
        if not on_side.any():
            continue
        # Vertices within `snap` of each other's images become exact images.
        marks = np.unique(ends.imag[on_side])
        marks = marks[np.diff(marks, prepend=-np.inf) > snap]
        along = marks[np.searchsorted(marks, ends.imag[on_side], side="right") - 1]
        ends[on_side] = np.sign(ends.real[on_side]) * half + 1j * along
        strokes = replace(strokes, start=ends[0] * axis, end=ends[1] * axis)
        kept = strokes.start != strokes.end
        strokes, beside, ends, on_side = strokes[kept], beside[kept], ends[:, kept], on_side[:, kept]
        lying = np.flatnonzero(on_side.all(axis=0) & (ends[0].real == ends[1].real) & ~strokes.curved)
        fractions = (marks - ends[0, lying, None].imag) / (ends[1] - ends[0])[lying, None].imag
        stroke, mark = np.nonzero((fractions > 0) & (fractions < 1))
        strokes, beside = cut(strokes, beside, lying[stroke], fractions[stroke, mark], snap / 2)
    return strokes, beside
