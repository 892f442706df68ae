"""Sparse LU with diagonal pivots, for large networks.

Small elements are inverted one by one into nodal admittances; large blocks keep their modes, in their own
order. The symmetric part of Z is positive, so no pivot vanishes. Admittances lose digits where elements are
nearly shorts, which refinement against the full equations then restores.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from circuitnet import limits
from circuitnet.arrays import Floats, Ints, Sparse
from circuitnet.errors import LimitError
from circuitnet.solver.impedances import Impedances, block_diagonal
from circuitnet.solver.system import System

_LEAST_INVERTED = 1e-9
"""Relative to the typical resistance. A smaller element would swamp its neighbours' admittances."""


def sparse_lu(matrix: Sparse, **settings: Any) -> Any:
    """SuperLU, whose many failures become a `LinAlgError` or a `LimitError`."""
    fix = "More memory would not help. Use fewer cells: a wide lattice may have 7.9 million."
    limits.require(matrix.nnz, limits.FACTOR_ENTRIES, "entries in the sparse solver's matrix", fix)
    try:
        return splu(matrix, **settings)
    # It reports the bytes that it lacks in 32 bits, and SciPy takes their overflow for a bad argument.
    except (RuntimeError, MemoryError, SystemError) as error:
        if "singular" in str(error):
            raise np.linalg.LinAlgError from error
        raise LimitError(
            f"factoring {matrix.shape[0]:,} unknowns is past the limit of the memory that is free. Use a "
            "smaller network or a larger machine, or lift a limit on address space (ulimit -v)."
        ) from None


def diagonal_lu(matrix: Sparse, order: str = "MMD_AT_PLUS_A") -> Any:
    """SuperLU with no row exchanges."""
    options = {"SymmetricMode": True, "Equil": False}
    return sparse_lu(matrix, permc_spec=order, diag_pivot_thresh=0, panel_size=4, relax=4, options=options)


class SparseLU:
    """The `Factoriser` that hands SuperLU one field at a time."""

    batch = 1

    def __init__(self, system: System) -> None:
        self._system = system
        self._small = system.impedances.where(lambda part: part.local)
        self._large = system.impedances.where(lambda part: not part.local)
        self._inverted = self._small.currents.indices
        kept = np.ones(system.size, bool)
        kept[self._inverted] = False
        self._kept = _elimination_order(system, np.flatnonzero(kept))
        place = np.zeros(system.size, np.int32)
        place[self._kept] = np.arange(len(self._kept))
        size = len(self._kept)

        def placed(matrix: Sparse, shift: int = 0) -> Sparse:
            entries = matrix.data, place[matrix.indices + shift], matrix.indptr
            return sparse.csr_array(entries, shape=(matrix.shape[0], size))

        self._currents = placed(self._large.currents)
        self._gather = self._currents.T.tocsr()
        self._small_coupling = placed(system.coupling[:, self._inverted].T.tocsr(), system.modes)
        entries = system.coupling.tocoo()
        stays = kept[entries.col]
        places = place[entries.row[stays] + system.modes], place[entries.col[stays]]
        lower = sparse.csr_array((-entries.data[stays], places), shape=(size, size))
        self._couplings = lower + lower.T

    def factor(self, fields: Floats) -> Callable[[Floats, bool], Floats]:
        (field,) = fields
        admittance, coupling = _admittances(self._small, field, self._system.scale), self._small_coupling
        pieces = self._large.diagonal(self._large.at(field), self._system.stiffness)
        matrix = self._gather @ (pieces @ self._currents)
        del pieces  # the factor needs the memory
        matrix = (matrix + (self._couplings - coupling.T @ (admittance @ coupling))).tocsc()
        lu = diagonal_lu(matrix, "NATURAL" if self._large.parts else "MMD_AT_PLUS_A")

        def solve(right: Floats, transposed: bool) -> Floats:
            inverse = admittance.T if transposed else admittance
            right, solution = right[:, 0], np.empty(right.shape)
            kept = right[self._kept]
            if self._small.parts:
                kept += coupling.T @ (inverse @ right[self._inverted])
            kept = lu.solve(kept, "T" if transposed else "N")
            solution[self._kept, 0] = kept
            if self._small.parts:
                solution[self._inverted, 0] = inverse @ (right[self._inverted] + coupling @ kept)
            return solution

        return solve


def _admittances(small: Impedances, field: float, typical: float) -> Sparse:
    """The inverse of each small element's Z. A near short gets a little resistance first."""
    blocks, least = [sparse.csr_array((0, 0))], _LEAST_INVERTED * typical
    for part, coefficients in zip(small.parts, small.at(field), strict=True):
        matrices = part.matrices(coefficients)
        matrices[part.magnitudes(coefficients) < least] += least * np.eye(part.size)
        blocks.append(block_diagonal(np.linalg.inv(matrices).astype(float, copy=False)))
    return sparse.block_diag(blocks, format="csr")


def _elimination_order(system: System, kept: Ints) -> Ints:
    """The order in which to eliminate the `kept` unknowns.

    Modes keep their block's order, and a net within one block comes just after the last mode that reaches
    it. Nets that join several elements, or far ends of one as in a periodic cell, come at the end, in the
    order of minimum degree.
    """
    modes = kept[kept < system.modes]
    if not len(modes) or not len(system.free):
        return kept
    membership = system.topology.membership.tocsr()[system.free]
    coupling = system.coupling.tocoo()
    last = np.full(len(system.free), -1)
    np.maximum.at(last, coupling.row, coupling.col)
    shared = np.diff(membership.indptr) > 1
    shared[coupling.row[~np.isin(coupling.col, modes)]] = True
    first = last.copy()
    np.minimum.at(first, coupling.row, coupling.col)
    shared |= last - first > system.modes / 8
    keys = last + 0.5
    keys[shared] = system.modes
    if shared.sum() > 100:
        pattern = membership[shared] @ membership[shared].T + sparse.eye_array(shared.sum())
        keys[shared] += diagonal_lu(pattern.tocsc()).perm_c
    return kept[np.argsort(np.concatenate([modes, keys]), kind="stable")]
