"""Gather panels into the closed walks around each tile."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.elements.plate.boundary.logarithm import gauss
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.geometry.strokes import cross, pairs


@dataclass(frozen=True)
class Tiles:
    """The halves of panels around each tile, in order. Half 2p is panel p, and 2p + 1 is it backward.

    Attributes:
        halves: tile by tile, and walk by walk.
        walk, tile: for each of `halves`, counted through all tiles.
        following: the place in `halves` of the next on the same walk.
    """

    halves: Ints
    walk: Ints
    tile: Ints
    following: Ints

    @staticmethod
    def of(halves: Ints, panels: Panels, leaves: Ints) -> "Tiles":
        """The tiles that these halves bound. `panels` has them as drawn, and `leaves` their branches."""
        starts, ends = (np.column_stack([pairs(each), 10 * leaves]) for each in (panels.start, panels.end))
        following = KDTree(starts).query(ends)[1]
        if len(np.unique(following)) < len(following):
            raise TangledError(complex(panels.start[np.bincount(following).argmax()]))
        listed, steps, seen = [], following.tolist(), [False] * len(halves)
        for half in np.argsort(leaves, kind="stable").tolist():
            while not seen[half]:
                seen[half] = True
                listed.append(half)
                half = steps[half]
        order = np.array(listed)
        following = np.argsort(order)[following[order]]
        walk = components(len(order), np.arange(len(order)), following)
        tile = _tiles_of_walks(panels[order], walk, leaves[order])[walk]
        regrouped = np.argsort(tile, kind="stable")
        walk = np.cumsum(np.diff(walk[regrouped], prepend=walk[regrouped[0]]) != 0)
        return Tiles(
            halves[order[regrouped]], walk, tile[regrouped], np.argsort(regrouped)[following[regrouped]]
        )

    @cached_property
    def slices(self) -> list[slice]:
        """The part of `halves` that each tile has."""
        ends = np.cumsum(np.bincount(self.tile)).tolist()
        return [slice(*each) for each in zip([0, *ends], ends, strict=False)]


class TangledError(ArithmeticError):
    """Panels near this working point are too short for their ends to be told apart."""


def _tiles_of_walks(panels: Panels, walk: Ints, leaves: Ints) -> Ints:
    """The tile of each walk. A counter-clockwise walk starts one, and holds the clockwise ones within it."""
    first, (t, weights) = np.flatnonzero(np.diff(walk, prepend=-1)), gauss(12, 1)
    origins = panels.start[first]
    points = (panels.start - origins[walk])[:, None] + panels.offsets(t)
    is_outer = np.bincount(walk, (cross(points, panels.velocities(t)) @ weights)[:, 0]) > 0
    leaf = leaves[first]
    tiles = np.where(is_outer, np.cumsum(is_outer) - 1, np.searchsorted(leaf[is_outer], leaf))
    for hole in np.flatnonzero(~is_outer & (np.bincount(leaf, is_outer)[leaf] > 1)):
        for outer in np.flatnonzero(is_outer & (leaf == leaf[hole])):
            if _winds_around(points[walk == outer].ravel() + (origins[outer] - origins[hole])):
                tiles[hole] = tiles[outer]
    return tiles


def _winds_around(points: Numbers) -> bool:
    return bool(np.angle(points / np.roll(points, 1)).sum() > np.pi)
