"""The resistors along a grid's outlines: those of its interfaces, and those that a field adds."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Ints
from circuitnet.elements.contact.crowding import contact_pieces
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.pieces import (
    picking,
    resistors,
)
from circuitnet.elements.plate.grid.sheets import CLOSED, METAL, Sheets
from circuitnet.elements.plate.interfaces import Interfaces
from circuitnet.geometry.edges import Edge
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Pieces


def outline_pieces(
    sheets: Sheets,
    edges: Sequence[Edge],
    given: Interfaces,
    films: Films,
    regions: Ints,
    conducts: Bools,
    metres: float,
) -> list[Pieces]:
    """The resistors on all the entries of `sheets` whose current crosses an outline.

    Args:
        films: the film of each cell and of each cover, and then metal.
        regions, conducts: for each of those but the metal.
        metres: the working unit.
    """
    grid, twins, sides = sheets.grid, sheets.twins, np.arange(len(sheets.twins))
    # A link between two films counts once, and not beside an open cell.
    is_first = np.isin(sides, grid.outline) & ((grid.twin >= 0) | (twins < 0) | (twins > sides))
    is_live = np.append(conducts, [True, True])[sheets.across] & conducts[grid.cell]
    across = np.where(is_live & (is_first | (sheets.across == METAL)), sheets.across, CLOSED)
    pieces = _along_interfaces(sheets, given, regions, across, metres) if given.along else []
    if not films.has_hall_effect:
        return pieces
    goes_on = (
        (across[0] >= 0) & (grid.twin >= 0) & (regions[across[0].clip(0)] == regions[grid.cell])
    )  # under a cover
    return pieces + _crowding_resistors(
        grid, edges, films, np.where(goes_on, CLOSED, across[0])[grid.outline]
    )


def _along_interfaces(
    sheets: Sheets, given: Interfaces, regions: Ints, across: Ints, metres: float
) -> list[Pieces]:
    """A resistor on each entry whose current crosses an interface."""
    grid = sheets.grid
    # Where an overhang climbs onto the film as ideal metal, only the overhang has a current of its own.
    is_film = np.stack([np.ones(len(grid.cell), bool), sheets.nodes[grid.cell] < 0])
    entries = np.flatnonzero((across != CLOSED) & is_film)
    own = np.append(regions[grid.cell], sheets.covers[grid.cell])[entries]
    meetings = zip(own.tolist(), sheets.paints.flat[entries].tolist(), strict=True)
    along = np.array([given.along.get(frozenset(pair), 0.0) for pair in meetings])
    return resistors(along / (abs(grid.step[entries % len(grid.cell)]) * metres), picking(grid, entries))


def _crowding_resistors(grid: Grid, edges: Sequence[Edge], films: Films, across: Ints) -> list[Pieces]:
    """The contact resistor at both ends of each contact and interface.

    The sides differ in length, so the ripple that is left is damped through the step in current density from
    one side to the next, which changes a smooth current only as h^3.

    Args:
        across: for each side of the outline, as in `Sheets`.
    """
    crossing = np.flatnonzero(across != CLOSED)
    if not len(crossing):
        return []
    edge, sides = grid.edge[crossing], grid.outline[crossing]
    breaks = np.array([each.breaks for each in edges])[edge]
    adjacent = (np.diff(edge) == 0) & (np.diff(crossing) == 1)
    is_end = (np.append(True, ~adjacent) & breaks[:, 0]) | (np.append(~adjacent, True) & breaks[:, 1])
    ends, one = np.flatnonzero(is_end), np.flatnonzero(adjacent & ~is_end[:-1] & ~is_end[1:])
    lengths = abs(grid.step[sides])
    share = lengths[one] / (lengths[one] + lengths[one + 1])
    ripples = picking(grid, sides[one + 1], share / 2) - picking(grid, sides[one], (1 - share) / 2)
    places = np.append(ends, one)
    if not len(places):
        return []
    currents = sparse.vstack([picking(grid, sides[ends]), ripples], format="csr")
    beyond = np.where(across == METAL, len(films) - 1, across)[crossing[places]]
    return [contact_pieces(films, grid.cell[sides[places]], beyond, currents)]
