"""How finely plates are solved. All the plates of a network share one sequence of levels."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from circuitnet.arrays import Floats

FINEST_LEVEL = 11


def parts_at(level: int) -> int:
    """The number of parts that each side of a grid's coarsest cells is cut into: 1, 2, 3, 4, 6, 8, 12, ..."""
    return (3 - level % 2) << ((level - 1) // 2) if level else 1


@dataclass(frozen=True)
class Discretisation:
    """Which panels or cells the plates of a network get.

    Attributes:
        level: how many times they are refined.
        like: the placed elements of a slightly different network, by name. A plate copies the panels of the
            plate with the same name there. Results then change smoothly from one network to the other, as
            finite differences need.
        fixed: if true, studies solve at `level` only. They neither refine to a tolerance nor warn of errors.
    """

    level: int = 0
    like: Mapping[str, Any] = field(default_factory=dict)
    fixed: bool = False


@dataclass(frozen=True)
class Convergence:
    """How the results of an element that is not exact approach their limit as the level rises.

    Attributes:
        tolerance: the relative error that it asks for.
        order: the power of the cell size with which its error falls. It is infinite if each level raises the
            degree of polynomials instead.
        first: the level to start at.
        trusted: the first level whose error estimate can be believed. It is above `first`.
        finest: the last level that it has.
        obstacle: gives the sentences that say what keeps it from converging at some fields, and where.
        reaches: whether a level is within the limits. It is asked only when that level is needed.
        unseen: the error of a level that a comparison with the one before may not show, for results of
            some sizes in networks of some scales.
        gain: for polynomials, how many times a level is trusted to cut the error.
        slowest: the order of convergence at its worst corner, for an array of fields.
        is_smooth: its film has no jump within a region, so four grids may give a sharper error.
        notes: warnings of likely mistakes in its drawing.
    """

    tolerance: float
    order: float
    first: int
    trusted: int
    finest: int
    obstacle: Callable[[Floats], str]
    reaches: Callable[[int], bool] = lambda level: True
    unseen: Callable[[int, Floats, Floats], Floats] = lambda level, size, scale: 0 * size
    gain: float = math.inf
    slowest: Callable[[Floats], Floats] = lambda fields: np.full(len(fields), np.inf)
    is_smooth: bool = True
    notes: tuple[str, ...] = ()

    @property
    def is_gridded(self) -> bool:
        """Whether it has cells. Its results then scatter, since each grid meets the outlines differently."""
        return math.isfinite(self.order)

    def fixed_at(self, level: int) -> Self:
        """Use this level and the one before, whatever the error, so that no result jumps."""
        level = min(level, self.finest)
        return replace(self, tolerance=1e100, first=level - 1, trusted=level, finest=level, notes=())
