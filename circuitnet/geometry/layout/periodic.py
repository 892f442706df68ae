"""The unit cell of an endless medium: a rectangle, centred on 0, whose opposite sides are one."""

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.painting import EMPTY
from circuitnet.geometry.strokes import pairs

_SAME = 1e-13


def _pairs_across(points: Numbers, period: complex) -> tuple[Ints, Ints]:
    """The points on the left and the bottom of the cell that have an image on the far side, and that image."""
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
        near, far = (inner[each] for each in _pairs_across((faces.sides.start + faces.sides.end)[inner] / 2, period))
        opposite[near], opposite[far] = far, near
    return opposite
