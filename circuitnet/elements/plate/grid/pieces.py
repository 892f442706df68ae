"""The pieces of a grid, over the currents that enter its sheets through the sides of their cells."""

from functools import partial

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.elements.contact.crowding import contact_pieces
from circuitnet.elements.disk.matrices import MEAN_CURRENT
from circuitnet.elements.film_pieces import cell_pieces
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.matrices import mean_currents, polygon_matrices, square_matrices
from circuitnet.elements.plate.grid.sheets import Sheets
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import ONE_RESISTOR, Pieces
from circuitnet.solver.blocks.laws import constant_law


def picking(grid: Grid, entries: Ints, weights: Floats | float = 1.0) -> Sparse:
    """The matrix that picks the currents of these entries of `Sheets`."""
    data = weights * np.ones(len(entries)), entries, np.arange(len(entries) + 1)
    return sparse.csr_array(data, shape=(len(entries), 2 * len(grid.cell)))


def resistors(ohms: Floats, currents: Sparse) -> list[Pieces]:
    used = np.flatnonzero(ohms)
    return [Pieces(ONE_RESISTOR, constant_law(ohms[used]), currents[used])] if len(used) else []


def cells_of(sheets: Sheets, films: Films, cells: Ints, own: Ints, sheet: int) -> list[Pieces]:
    """These cells of one sheet, with the films `own`: whole squares, then the others by their sides.

    Where a cell loses current to the other sheet, that part spreads evenly from its centre and costs no heat
    in the film. This is the midpoint rule, which gives a contact's edge the right resistance even if the
    cells are longer than its transfer length.
    """
    grid = sheets.grid
    first, counts = grid.first[cells], np.diff(grid.first)[cells]
    is_square = (grid.step[grid.following] == 1j * grid.step) & (grid.step.real * grid.step.imag == 0)
    kinds = np.where(np.logical_and.reduceat(is_square, grid.first[:-1])[cells], 0, counts)
    pieces = []
    for kind in np.unique(kinds):
        here, sides = cells[kinds == kind], first[kinds == kind, None] + np.arange(kind or 4)
        if kind:
            polygons = grid.middles[sides], grid.step[sides], grid.areas[here]
            shapes, density = polygon_matrices(*polygons), partial(_scaled_means, polygons[0], polygons[2])
        else:  # from the east side, along which the outline runs upward
            east = grid.step[sides].imag.argmax(axis=1)
            sides = sides[:, :1] + (east[:, None] + np.arange(4)) % 4
            shapes, density = square_matrices(), partial(np.asarray, MEAN_CURRENT)
        sides = sides[:, :-1].T.ravel()
        currents = picking(grid, sheet * len(grid.cell) + sides)
        if (leaking := sheets.covers[grid.cell[sides]] != EMPTY).any():
            currents -= sparse.diags_array(sheets.shares[sides] * leaking) @ sheets.leaks(
                grid.cell[sides], sheet
            )
        pieces.append(cell_pieces(films, own[kinds == kind], shapes, density, currents))
    return pieces


def _scaled_means(middles: Numbers, areas: Floats) -> Numbers:
    return mean_currents(middles, areas) * np.sqrt(areas)[:, None]


def link_contacts(grid: Grid, films: Films, conducting: Bools) -> list[Pieces]:
    """The contact resistor on each link within a region that joins unlike Hall resistances.

    Without it, a high field would make the current alternate from cell to cell. In a smooth film it changes
    the result only as h^2.
    """
    sides = np.flatnonzero(grid.twin > np.arange(len(grid.twin)))
    here, there = grid.cell[sides], grid.cell[grid.twin[sides]]
    resistance, mobility = films.material.carriers
    # Cells vary only a single carrier. Other materials differ through their fields alone.
    per_tesla = np.nan_to_num(resistance[0], posinf=0) * mobility[0]
    per_tesla = np.where(
        np.isfinite(resistance[1:]).any(axis=0) | (not films.material.is_smooth), 1, per_tesla
    )
    hall = per_tesla * np.array([films.field.scale, films.field.bias])
    within = conducting[here] & conducting[there] & (grid.bodies[here] == grid.bodies[there])
    unlike = within & ~np.isclose(hall[:, here], hall[:, there], rtol=1e-12, atol=0).all(axis=0)
    if not unlike.any():
        return []
    return [contact_pieces(films, here[unlike], there[unlike], picking(grid, sides[unlike]))]
