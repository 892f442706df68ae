"""Sweeps of many small networks that differ only in their values, as the samples of an ensemble do.

For a few hundred cells, setting up the general solver costs more than the arithmetic. A `Sparsity` does that
work once: it removes Kirchhoff's current law, orders the loops as a band, and maps the pieces' coefficients
to the entries of Z = S + B A. Each network then costs a few banded factorisations (`pencil_sweep.py`).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from circuitnet.arrays import Ints, Sparse
from circuitnet.solver.blocks.block import Block, Pieces
from circuitnet.solver.blocks.laws import LinearLaw
from circuitnet.solver.choice import PENCIL_BAND, PENCIL_BORDER
from circuitnet.solver.factor.banded import assembly_terms
from circuitnet.solver.ports import Ports
from circuitnet.solver.system import System


@dataclass(frozen=True)
class Pencil:
    """Z = S + B A over the `loops`, then one pattern of unit current for each port.

    Attributes:
        width: the loops' part has this many diagonals on each side.
        rows, columns: of the entries of `symmetric` and `antisymmetric`, which have the same ones.
    """

    symmetric: Sparse
    antisymmetric: Sparse
    loops: int
    width: int
    rows: Ints
    columns: Ints


class Sparsity:
    """What networks with the same blocks, but for their laws, have in common. False if it is no help."""

    def __init__(self, system: System, ports: Ports) -> None:
        self.pairs, self._blocks, self._loops = ports.pairs, system.topology.blocks, 0
        if not 0 < len(system.free) < system.modes or len(np.unique(system.coupling.indices)) > PENCIL_BORDER:
            return
        basis = loop_basis(system, ports)
        size = basis.shape[1]
        loops = size - len(ports.nets)
        self._odd, entries, start = [], [], 0
        for block, first in zip(self._blocks, system.topology.mode_starts, strict=False):
            own = basis[first : first + block.incidence.shape[1]]
            for pieces in block.pieces:
                currents = own if pieces.currents is None else pieces.currents @ own
                for shape in pieces.shapes:
                    count = currents.shape[0] // pieces.size
                    entries.append(assembly_terms(currents.tocsr(), shape, start))
                    self._odd.append(np.full(count, np.einsum("pab,pba->", shape, shape) < 0))
                    start += count
        rows, columns, sources, values = map(np.concatenate, zip(*entries, strict=True))
        place, self._width = _band_order(rows, columns, loops, size)
        keys, targets = np.unique(place[rows] * size + place[columns], return_inverse=True)
        self._rows, self._columns = (each.astype(np.int32) for each in np.divmod(keys, size))
        self._starts = np.searchsorted(self._rows, np.arange(size + 1)).astype(np.int32)
        self._assembly = sparse.csr_array((values, (targets, sources)), shape=(len(keys), start))
        self._loops = loops if loops * self._width <= PENCIL_BAND else 0

    def __bool__(self) -> bool:
        return self._loops > 0

    def fits(self, blocks: Sequence[Block]) -> bool:
        """Whether these blocks, wired as ours are, differ from ours in nothing but their laws."""
        return len(blocks) == len(self._blocks) and all(map(_alike, blocks, self._blocks))

    def pencil(self, blocks: Sequence[Block]) -> Pencil | None:
        """The matrices of blocks that fit; None unless S is symmetric and A antisymmetric."""
        laws = [each.law for block in blocks for each in block.pieces if isinstance(each.law, LinearLaw)]
        constant = np.concatenate([law.constant for law in laws], axis=None)
        per_tesla = np.concatenate([law.per_tesla for law in laws], axis=None)
        odd, size = np.concatenate(self._odd), len(self._starts) - 1
        if constant[odd].any() or per_tesla[~odd].any():
            return None
        symmetric, antisymmetric = (
            sparse.csr_array((self._assembly @ each, self._columns, self._starts), shape=(size, size))
            for each in (constant, per_tesla)
        )
        return Pencil(symmetric, antisymmetric, self._loops, self._width, self._rows, self._columns)


def loop_basis(system: System, ports: Ports) -> Sparse:
    """The modes of each closed loop, and then of one ampere through each port, as columns."""
    incidence = system.incidence[system.free]
    touched, nets = np.unique(incidence.indices), len(system.free)
    dense = incidence[:, touched].toarray()
    bound = np.sort(linalg.qr(dense, mode="r", pivoting=True)[1][:nets])  # Kirchhoff's law fixes these modes
    free = np.setdiff1d(np.arange(system.modes), touched[bound])
    injected = ports.sources(system)[system.modes :] / -system.scale
    right = np.hstack([-incidence[:, free].toarray(), injected])
    fixed = sparse.csr_array(np.linalg.solve(dense[:, bound], right))
    stacked = sparse.vstack([sparse.eye_array(len(free), right.shape[1]), fixed], format="csr")
    return stacked[np.argsort(np.concatenate([free, touched[bound]]))]


def _band_order(rows: Ints, columns: Ints, loops: int, size: int) -> tuple[Ints, int]:
    """The place of each unknown, and the band's width: in the order given or by Cuthill and McKee."""
    inner = (rows < loops) & (columns < loops)
    rows, columns = rows[inner], columns[inner]
    graph = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(loops, loops))
    places = np.arange(loops), np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    widths = [int(np.abs(place[rows] - place[columns]).max(initial=0)) for place in places]
    return np.concatenate([places[np.argmin(widths)], np.arange(loops, size)]), min(widths)


def _alike(one: Block, other: Block) -> bool:
    return (
        _same(one.incidence, other.incidence)
        and np.array_equal(one.pins, other.pins)
        and np.array_equal(one.groups, other.groups)
        and len(one.pieces) == len(other.pieces)
        and all(map(_alike_pieces, one.pieces, other.pieces))
    )


def _alike_pieces(one: Pieces, other: Pieces) -> bool:
    return _same(one.currents, other.currents) and np.array_equal(one.shapes, other.shapes)


def _same(one: Sparse | None, other: Sparse | None) -> bool:
    if one is other or one is None or other is None:
        return one is other
    return one.shape == other.shape and not (one != other).nnz
