"""Where the cells of a periodic plate meet those of the next copy."""

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.periodic import Seams
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.sheets import CLOSED, Sheets
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import pairs


def _on_seams(layout: Layout, grid: Grid, drawn: Ints) -> tuple[Ints, Ints, Numbers]:
    """The sides that face a conductor across a periodic cell, the layout's side that each faces, and the way.

    `drawn` is the layout's side along each side of the outline.
    """
    facing = layout.opposite[drawn]
    places = facing != drawn ^ 1
    shifts = layout.faces.sides.start[facing] - layout.faces.sides.end[drawn]
    return grid.outline[places], facing[places], shifts[places]


def facing_sides(layout: Layout, grid: Grid, drawn: Ints) -> Ints:
    """`Grid.twin`, also across a periodic cell."""
    (sides, facing, shifts), twins = _on_seams(layout, grid, drawn), grid.twin.copy()
    middles, on_film = grid.start[sides] + grid.step[sides] / 2, layout.on_film[facing]
    if on_film.any():
        twins[sides[on_film]] = sides[KDTree(pairs(middles)).query(pairs((middles + shifts)[on_film]))[1]]
    return twins


def seams_of(layout: Layout, sheets: Sheets, drawn: Ints, metal: Ints) -> Seams:
    """Give each side whose current crosses a periodic cell a node of its own, in `metal`, and tie those."""
    sides, _, shifts = _on_seams(layout, sheets.grid, drawn)
    carrying = (sheets.across[:, sides] != CLOSED).any(axis=0) & (sheets.nodes[sheets.grid.cell[sides]] < 0)
    sides, steps = sides[carrying], layout.cells_along(shifts[carrying])
    partner, metal[sides] = metal[sides], layout.metals + np.arange(len(sides))
    partner = np.where(partner < 0, metal[sheets.twins[sides]], partner)
    first, second, more = layout.metal_seams
    first, second = (
        np.append(metal[sides], first - len(layout.films)),
        np.append(partner, second - len(layout.films)),
    )
    return Seams(first, second, np.append(steps, more))
