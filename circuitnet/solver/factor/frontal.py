"""LU front by front, for networks of many dense pieces, such as the tiles of a plate.

The unknowns are eliminated stage by stage. A stage's front is one dense matrix over its own unknowns and the
later ones that they touch. It gathers the pieces that start there, and what earlier fronts left over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs

from circuitnet.arrays import Floats, Ints, Sparse
from circuitnet.progress import pause
from circuitnet.solver.factor.factoriser import Solve
from circuitnet.solver.impedances import Part, block_diagonal
from circuitnet.solver.system import System

_BATCH_ENTRIES = 4_000_000
_SMALL = 4  # pieces with no more currents than this are assembled entry by entry, all at once


class _Piece(NamedTuple):
    """Piece `number` of a part. `gather` leads from its currents to its `unknowns`, if they differ."""

    part: int
    number: int
    unknowns: Ints
    gather: Sparse | None


@dataclass
class _Front:
    """Unknowns are numbered in the order of elimination here.

    Attributes:
        own: the unknowns that it eliminates.
        later: the others that it has.
        pieces: those whose first unknown is its own.
        children: the earlier fronts whose remainders it takes.
        rows: the rows of the front that each of those pieces has, and then those of each remainder.
    """

    own: slice
    later: Ints = field(default_factory=lambda: np.zeros(0, int))
    pieces: list[_Piece] = field(default_factory=list)
    children: list[int] = field(default_factory=list)
    rows: list[Ints] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.own.stop - self.own.start + len(self.later)

    def places(self, unknowns: Ints) -> Ints:
        """The rows of these unknowns in the front."""
        size = self.own.stop - self.own.start
        return np.where(
            unknowns < self.own.stop, unknowns - self.own.start, size + np.searchsorted(self.later, unknowns)
        )


class _Factor(NamedTuple):
    """Of a front [[A, B], [C, D]]: the LU of A with its pivots, A^-1 B, and C."""

    lu: Floats
    pivots: Ints
    upper: Floats
    lower: Floats


class FrontalLU:
    """The `Factoriser` for blocks that give their modes `stages`."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._dense = system.impedances.where(lambda part: part.size > _SMALL)
        self._rest = system.impedances.where(lambda part: part.size <= _SMALL)
        stages = _stages(system)
        self._order = np.argsort(stages, kind="stable")
        self._place = np.argsort(self._order)
        self._stage = np.unique(stages[self._order], return_inverse=True)[1]
        ends = np.cumsum(np.bincount(self._stage)).tolist()
        self._fronts = [_Front(slice(*each)) for each in zip([0, *ends], ends, strict=False)]
        for piece in _pieces(self._dense.parts, self._place):
            self._fronts[self._stage[piece.unknowns.min()]].pieces.append(piece)

        rows, columns, self._stamps = self._small_entries()
        self._starts = np.searchsorted(
            self._stage[np.minimum(rows, columns)], np.arange(len(ends) + 1)
        ).tolist()
        self._entries = np.zeros(len(rows), int)  # the place of each in its flattened front
        for stage, front in enumerate(self._fronts):
            some = slice(*self._starts[stage : stage + 2])
            touched = [each.unknowns for each in front.pieces] + [
                self._fronts[each].later for each in front.children
            ]
            unknowns = np.unique(np.concatenate([rows[some], *touched]))
            front.later = unknowns[unknowns >= front.own.stop]
            front.rows = [front.places(each) for each in touched]
            self._entries[some] = front.places(rows[some]) * front.size + front.places(columns[some])
            if len(front.later):
                self._fronts[self._stage[front.later[0]]].children.append(stage)
        entries = sum(each.size**2 for each in self._fronts)
        self.batch = max(1, _BATCH_ENTRIES // entries)

    def _small_entries(self) -> tuple[Ints, Ints, sparse.csr_array]:
        """The entries that the couplings and the small pieces make, stage by stage.

        Returns their rows, their columns, and the map to their values from the pieces' entries and then a 1.
        """
        system, parts = self._system, self._rest.parts
        blocks = [block_diagonal(np.ones((part.count, part.size, part.size))) for part in parts]
        within = sparse.block_diag([*blocks, sparse.csr_array((0, 0))], format="csr").tocoo()
        currents, coupling = self._rest.currents, system.coupling.tocoo()
        first, second = currents[within.row].tocoo(), currents[within.col]
        pairs = second[first.row].tocoo()
        rows = np.concatenate([first.col[pairs.row], coupling.row + system.modes, coupling.col])
        columns = np.concatenate([pairs.col, coupling.col, coupling.row + system.modes])
        weights = np.concatenate([first.data[pairs.row] * pairs.data, -coupling.data, -coupling.data])
        sources = np.append(first.row[pairs.row], np.full(2 * coupling.nnz, within.nnz))
        rows, columns = self._place[rows], self._place[columns]
        order = np.argsort(np.minimum(rows, columns), kind="stable")
        entries = weights[order], sources[order], np.arange(len(order) + 1)
        return rows[order], columns[order], sparse.csr_array(entries, shape=(len(order), within.nnz + 1))

    def factor(self, fields: Floats) -> Solve:
        dense, rest, stiffness = self._dense.values(fields), self._rest.values(fields), self._system.stiffness
        factors = []
        for index in range(len(fields)):
            pairs = zip(self._rest.parts, rest, strict=True)
            small = [part.matrices(each[..., index], stiffness).swapaxes(0, 1) for part, each in pairs]
            entries = self._stamps @ np.concatenate([*small, 1.0], axis=None)
            factors.append(self._factors([each[..., index] for each in dense], entries))

        def solve(right: Floats, transposed: bool) -> Floats:
            ordered = right[self._order].swapaxes(0, 1).copy()
            for own, each in zip(factors, ordered, strict=True):
                self._solve(own, each, transposed)
            return ordered.swapaxes(0, 1)[self._place]

        return solve

    def _factors(self, coefficients: list[Floats], entries: Floats) -> list[_Factor]:
        factors, parts = [], self._dense.parts
        remainders: dict[int, Floats] = {}
        for stage, front in enumerate(self._fronts):
            pause()
            size, own, some = (
                front.size,
                front.size - len(front.later),
                slice(*self._starts[stage : stage + 2]),
            )
            matrix = np.zeros((size, size))
            flat = matrix.reshape(-1)
            np.add.at(flat, self._entries[some], entries[some])
            blocks = []
            for index, piece, _, gather in front.pieces:
                block = parts[index].matrix(coefficients[index], piece, self._system.stiffness)
                blocks.append(block if gather is None else gather @ (gather @ block.T).T)
            for rows, block in zip(front.rows, [*blocks, *map(remainders.pop, front.children)], strict=True):
                np.add.at(flat, (rows[:, None] * size + rows).ravel(), block.ravel())
            lu, pivots, info = dgetrf(matrix[:own, :own])
            if info:
                raise np.linalg.LinAlgError
            upper, lower = np.zeros((own, 0)), matrix[own:, :own].copy()
            if len(front.later):
                upper = dgetrs(lu, pivots, matrix[:own, own:])[0]
                remainders[stage] = matrix[own:, own:] - lower @ upper
            factors.append(_Factor(lu, pivots, upper, lower))
        return factors

    def _solve(self, factors: list[_Factor], x: Floats, transposed: bool) -> None:
        """Turn right-hand sides (unknowns, columns) into solutions, in place."""
        steps = list(zip(self._fronts, factors, strict=True))
        for front, (lu, pivots, upper, lower) in steps:
            if not transposed:
                x[front.own] = dgetrs(lu, pivots, x[front.own])[0]
            x[front.later] -= (upper.T if transposed else lower) @ x[front.own]
        for front, (lu, pivots, upper, lower) in reversed(steps):
            x[front.own] -= (lower.T if transposed else upper) @ x[front.later]
            if transposed:
                x[front.own] = dgetrs(lu, pivots, x[front.own], trans=1)[0]


def _pieces(parts: Sequence[Part], place: Ints) -> Iterator[_Piece]:
    """Each piece of these parts. `place` numbers the modes in the order of elimination."""
    for index, part in enumerate(parts):
        currents = part.currents
        if (np.diff(currents.indptr) == 1).all() and (currents.data == 1).all():
            for number, modes in enumerate(currents.indices.reshape(part.size, -1).T):
                yield _Piece(index, number, place[modes], None)
            continue
        for number in range(part.count):
            own = currents[number :: part.count]
            if len(modes := np.unique(own.indices)):
                yield _Piece(index, number, place[modes], own[:, modes].T.tocsr())


def _stages(system: System) -> Ints:
    """The stage of each unknown. A block with none is one stage, and a net has that of its last mode."""
    stages, count = [], 0
    for block in system.topology.blocks:
        own = np.zeros(block.incidence.shape[1], int) if block.stages is None else block.stages
        stages.append(count + own)
        count += int(own.max(initial=-1)) + 1
    modes, coupling, nets = np.concatenate(stages), system.coupling.tocoo(), np.zeros(len(system.free), int)
    np.maximum.at(nets, coupling.row, modes[coupling.col])
    return np.append(modes, nets)
