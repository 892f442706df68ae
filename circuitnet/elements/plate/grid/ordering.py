"""The order in which to eliminate a grid's modes."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from circuitnet.arrays import Ints, Sparse
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.geometry.strokes import pairs
from circuitnet.solver.blocks.block import Pieces

_HALVINGS = 26
"""How often each axis is halved for a cell's code. Two times 26 bits are still exact as a float."""

_MOST_PIECES = 40  # a mode in more pieces than this, such as a path, goes last


def by_dissection(grid: Grid, currents: Sparse) -> Ints:
    """Nested dissection: a mode is eliminated last in the smallest box that holds all its cells.

    The plate is halved again and again, in x and y by turns. Each bit of a cell's code says which half it
    lies in.
    """
    offsets = grid.centres - complex(grid.start.real.min(), grid.start.imag.min())
    places = (pairs(offsets) / pairs(offsets).max() * (2**_HALVINGS - 1)).astype(np.int64)
    codes = np.zeros(len(places), np.int64)
    for bit in range(_HALVINGS):
        codes |= (places >> bit & 1) @ np.array([2, 1]) << 2 * bit
    entries = currents.tocoo()
    low, high = np.full(currents.shape[1], codes.max()), np.zeros(currents.shape[1], np.int64)
    np.minimum.at(low, entries.col, codes[grid.cell[entries.row]])
    np.maximum.at(high, entries.col, codes[grid.cell[entries.row]])
    box = 2 ** np.frexp(low ^ high)[1].astype(np.int64)
    return np.lexsort((box, high | (box - 1)))


def by_least_degree(pieces: Sequence[Pieces], currents: Sparse) -> Ints:
    """Minimum degree. It is several times better where rows of tiny cells follow the edge of a cover.

    `currents` leads from the modes to the entries that the `pieces` are written over.
    """
    entries = (abs(each.currents).tocoo() for each in pieces if each.currents is not None)
    rows = [
        sparse.csr_array(
            (own.data, (own.row % (count := own.shape[0] // each.size), own.col)), (count, own.shape[1])
        )
        for each, own in zip(pieces, entries, strict=True)
    ]
    touching = sparse.vstack(rows, format="csr") @ abs(currents)
    touching.data[:] = 1
    is_local = np.bincount(touching.indices, minlength=touching.shape[1]) <= _MOST_PIECES
    local = touching[:, is_local]
    pattern = sparse.csc_array(1e-9 * (local.T @ local) + sparse.eye_array(local.shape[1]))
    pattern.indices, pattern.indptr = pattern.indices.astype(np.int32), pattern.indptr.astype(np.int32)
    # SciPy offers that order only with a factor, so this asks for the emptiest one.
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    places = spilu(pattern, drop_tol=1, fill_factor=1, panel_size=1, relax=1, **options).perm_c
    return np.append(np.flatnonzero(is_local)[np.argsort(places)], np.flatnonzero(~is_local))
