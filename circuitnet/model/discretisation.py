"""How finely plates are solved. All the plates of a network share one sequence of levels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

FINEST_LEVEL = 11


def parts_at(level: int) -> int:
    """The number of parts that each coarsest panel is cut into: 1, 2, 3, 4, 6, 8, 12, ..."""
    return (3 - level % 2) << ((level - 1) // 2) if level else 1


@dataclass(frozen=True)
class Discretisation:
    """Which panels or cells the plates of a network get.

    Attributes:
        level: how many times they are refined.
        like: the placed elements of a slightly different network, by name. A plate copies the panels of the
            plate with the same name there. Results then change smoothly from one network to the other, as
            finite differences need.
        carrying: the full names of the points through which current may flow, such as `hall.source`.
        fixed: if true, studies solve at `level` only. They neither refine to a tolerance nor warn of errors.
    """

    level: int = 0
    like: Mapping[str, Any] = field(default_factory=dict)
    fixed: bool = False
    carrying: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Convergence:
    """How the results of an element that is not exact approach their limit as the level rises.

    Attributes:
        tolerance: the relative error that it asks for.
        order: the power of the cell size with which its error falls.
        first: the level to start at.
        trusted: the first level whose error estimate can be believed. It is above `first`.
        costly: the first level that takes seconds.
        finest: the last level within the limits.
        singular: it has a point at which it is known to converge slowly.
        obstacle: gives the sentences that say what keeps it from converging, and where.
        ragged: its results scatter about their trend, because each grid meets the outlines differently.
        notes: warnings of likely mistakes in its drawing.
    """

    tolerance: float
    order: float
    first: int
    trusted: int
    costly: int
    finest: int
    singular: bool
    obstacle: Callable[[], str]
    ragged: bool = False
    notes: tuple[str, ...] = ()

    def fixed_at(self, level: int) -> Self:
        """Extrapolate from this level and the one before, whatever the error, so that no result jumps."""
        level = min(level, self.finest)
        return replace(self, tolerance=1e100, first=level - 1, trusted=level, finest=level, notes=())
