"""The mean of a map over each cell, which keeps the flux of a small bead even in coarse cells."""

from collections.abc import Callable

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.geometry.strokes import cross, runs

Values = Callable[[Numbers], Floats]

# A cell is a fan of triangles, one on each side. A place in one is given as its share of the way from the
# cell's centre to that side, and its offset along the side.
_SMOOTH = np.array([[np.sqrt(2 / 3)], [0.0]])  # of fourth order in a square
_CORNERS = np.array([[1 - 1e-6], [-0.5]])
_SCATTERED = np.array([np.sqrt((np.arange(34) + 0.5) / 34), (np.arange(34) * 21 % 34 + 0.5) / 34 - 0.5])

_CELLS_AT_ONCE = 5000


def cell_means(grid: Grid, cells: Ints, values: Values, is_smooth: bool) -> Floats:
    """For a function of working points. Unless it `is_smooth`, a cell in which it varies gets more."""
    means, spreads = _means(grid, cells, values, _SMOOTH)
    if not is_smooth:
        at_corners, more = _means(grid, cells, values, _CORNERS)
        varying = np.flatnonzero((spreads + more > 0) | (at_corners != means))
        for some in np.array_split(varying, 1 + len(varying) // _CELLS_AT_ONCE):
            means[some] = _means(grid, cells[some], values, _SCATTERED)[0]
    return means


def _means(grid: Grid, cells: Ints, values: Values, places: Floats) -> tuple[Floats, Numbers]:
    """The means, and a measure of how far the samples differ, which is 0 if they do not."""
    cell, place = runs(np.diff(grid.first)[cells])
    sides, (out, along) = grid.first[cells][cell] + place, places
    points = grid.centres[cells][cell, None] + out * (
        grid.offsets[sides, None] + along * grid.step[sides, None]
    )
    found = values(points.ravel()).reshape(points.shape)
    # Against the first value, so that an even map stays even to the last digit.
    level = found[place == 0, 0]
    weights, steps = (
        cross(grid.offsets[sides], grid.step[sides]) / 2,
        (found - level[cell, None]).mean(axis=1),
    )
    means = level + np.bincount(cell, weights * steps, len(cells)) / grid.areas[cells]
    return means, np.bincount(cell, abs(steps), len(cells))
