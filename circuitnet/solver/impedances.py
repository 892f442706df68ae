"""Z(B) = G^T D(B) G for many pieces together, as an operator and as a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import iadd

import numpy as np
from scipy import sparse

from circuitnet.arrays import Floats, Ints, Sparse
from circuitnet.solver.blocks.laws import Law, LinearLaw

Coefficients = Sequence[Floats]
"""For each part, its law's coefficients: (shapes, pieces, fields), or (shapes, pieces) at one field."""

_DENSE_PIECE = 16


@dataclass(frozen=True)
class Part:
    """A block's `Pieces`, with `currents` over all the network's modes. `local` parts own their modes."""

    shapes: Sequence[Floats]
    law: Law
    currents: Sparse
    local: bool

    @property
    def size(self) -> int:
        return self.shapes[0].shape[-1]

    @property
    def count(self) -> int:
        return self.currents.shape[0] // self.size

    @property
    def linear(self) -> bool:
        return isinstance(self.law, LinearLaw)

    @cached_property
    def odd(self) -> Floats:
        """1 for each antisymmetric shape, and 0 for each symmetric one."""
        return np.array([float(np.einsum("pab,pba->", shape, shape) < 0) for shape in self.shapes])

    def magnitudes(self, coefficients: Floats) -> Floats:
        """Each piece's mean diagonal entry, in ohms."""
        traces = (np.einsum("paa->p", shape) / self.size for shape in self.shapes)
        return np.sum([each * trace for each, trace in zip(coefficients, traces, strict=True)], axis=0)

    def matrices(self, coefficients: Floats, stiffness: float = 0.0) -> Floats:
        """(pieces, k, k). Pieces with no resistance get `stiffness`, or their loops would be singular."""
        total = coefficients[0][:, None, None] * self.shapes[0]
        for each, shape in zip(coefficients[1:], self.shapes[1:], strict=True):
            total += each[:, None, None] * shape
        if stiffness and (shorted := self.magnitudes(coefficients) == 0).any():
            total[shorted] += stiffness * np.eye(self.size)
        return total

    def matrix(self, coefficients: Floats, piece: int, stiffness: float) -> Floats:
        """One of the `matrices`."""
        pairs = zip(coefficients[:, piece].tolist(), self.shapes, strict=True)
        terms = [each * shape[piece % len(shape)] for each, shape in pairs if each]
        return reduce(iadd, terms) if terms else stiffness * np.eye(self.size)

    def transposed(self, coefficients: Floats) -> Floats:
        """The coefficients (shapes, pieces, fields) of the transposed pieces."""
        return coefficients * (1 - 2 * self.odd)[:, None, None]

    def voltages(self, coefficients: Floats, currents: Floats) -> Floats:
        """D q, for piece currents q of shape (k n, fields or 1, columns)."""
        shaped = currents.reshape(self.size, self.count, -1)
        result = len(currents), max(currents.shape[1], coefficients.shape[2]), currents.shape[2]
        total = None
        for each, shape in zip(coefficients, self.shapes, strict=True):
            if not each.flat[0] and not each.any():
                continue
            if self.size == 1:
                term = shape[:, 0] * shaped
            elif len(shape) == 1:
                term = shape[0] @ shaped.reshape(self.size, -1)
            else:
                term = (shape @ shaped.transpose(1, 0, 2)).transpose(1, 0, 2)
            term = term.reshape(self.size, self.count, *currents.shape[1:])
            term = np.multiply(term, each[..., None], out=term if currents.shape == result else None)
            total = term if total is None else np.add(total, term, out=total)
        return np.zeros(result) if total is None else total.reshape(result)


@dataclass(frozen=True)
class FullPart(Part):
    """Pieces with no shapes, whose coefficients are their `order` x `order` entries."""

    order: int

    @property
    def size(self) -> int:
        return self.order

    def _square(self, coefficients: Floats) -> Floats:
        return coefficients.reshape(self.order, self.order, *coefficients.shape[1:])

    def magnitudes(self, coefficients: Floats) -> Floats:
        return np.trace(self._square(coefficients)) / self.order

    def matrices(self, coefficients: Floats, stiffness: float = 0.0) -> Floats:
        return self._square(coefficients).transpose(2, 0, 1)

    def matrix(self, coefficients: Floats, piece: int, stiffness: float) -> Floats:
        return self._square(coefficients[:, piece])

    def transposed(self, coefficients: Floats) -> Floats:
        return self._square(coefficients).swapaxes(0, 1).reshape(coefficients.shape)

    def voltages(self, coefficients: Floats, currents: Floats) -> Floats:
        shaped = currents.reshape(self.order, self.count, *currents.shape[1:]).transpose(1, 2, 0, 3)
        voltages = (self._square(coefficients).transpose(2, 3, 0, 1) @ shaped).transpose(2, 0, 1, 3)
        return voltages.reshape(len(currents), *voltages.shape[2:])


def block_diagonal(matrices: Floats) -> Sparse:
    """Piece matrices (n, k, k) as one sparse matrix, in which current a of piece p has the index a n + p."""
    count, size = matrices.shape[:2]
    columns = np.arange(count, dtype=np.int32)[:, None] + count * np.arange(size, dtype=np.int32)
    starts = np.arange(0, matrices.size + 1, size, dtype=np.int32)
    entries = matrices.transpose(1, 0, 2).ravel(), np.tile(columns.ravel(), size), starts
    return sparse.csr_array(entries, shape=(count * size,) * 2)


def times(matrix: Sparse, vectors: Floats) -> Floats:
    """A sparse matrix times the first axis of an array."""
    flat = vectors.reshape(len(vectors), int(np.prod(vectors.shape[1:])))
    return (matrix @ flat).reshape(matrix.shape[0], *vectors.shape[1:])


class Impedances:
    """The impedance of some parts, over the network's `modes`."""

    def __init__(self, parts: Sequence[Part], modes: int) -> None:
        self.parts, self.modes = parts, modes
        self._ends = np.cumsum([part.currents.shape[0] for part in parts], dtype=int)

    def where(self, wanted: Callable[[Part], bool]) -> "Impedances":
        parts = [part for part in self.parts if wanted(part)]
        return self if len(parts) == len(self.parts) else Impedances(parts, self.modes)

    @cached_property
    def currents(self) -> Sparse:
        """G, from the modes to the currents of all pieces."""
        matrices = [part.currents for part in self.parts] or [sparse.csr_array((0, self.modes))]
        return matrices[0] if len(matrices) == 1 else sparse.vstack(matrices, format="csr")

    @cached_property
    def _gather(self) -> Sparse:
        return self.currents.T.tocsr()

    def values(self, fields: Floats, transposed: bool = False) -> Coefficients:
        values = [part.law.values(fields) for part in self.parts]
        if transposed:
            return [part.transposed(each) for each, part in zip(values, self.parts, strict=True)]
        return values

    def slopes(self, fields: Floats) -> Coefficients:
        return [part.law.slopes(fields) for part in self.parts]

    def at(self, field: float) -> Coefficients:
        return [each[..., 0] for each in self.values(np.array([field]))]

    def voltages(self, coefficients: Coefficients, currents: Floats) -> Floats:
        """D q for all pieces."""
        split = zip(self.parts, coefficients, np.split(currents, self._ends[:-1]), strict=False)
        voltages = [part.voltages(each, q) for part, each, q in split] or [currents]
        return voltages[0] if len(voltages) == 1 else np.concatenate(voltages)

    def gather(self, voltages: Floats) -> Floats:
        """G^T u: the voltage around each mode."""
        return times(self._gather, voltages)

    def apply(self, coefficients: Coefficients, modes: Floats) -> Floats:
        """Z i, for modes of shape (modes, fields, columns).

        The differences G i come first. An assembled Z would lose small resistances beside large ones.
        """
        return self.gather(self.voltages(coefficients, times(self.currents, modes)))

    def diagonal(self, coefficients: Coefficients, stiffness: float = 0.0) -> Sparse:
        """D at one field."""
        pairs = zip(self.parts, coefficients, strict=True)
        blocks = [block_diagonal(part.matrices(each, stiffness)) for part, each in pairs]
        blocks = blocks or [sparse.csr_array((0, 0))]
        return blocks[0] if len(blocks) == 1 else sparse.block_diag(blocks, format="csr")

    def matrix(self, coefficients: Coefficients, stiffness: float = 0.0) -> Sparse:
        """Z at one field, sparse."""
        return self._gather @ (self.diagonal(coefficients, stiffness) @ self.currents)

    @cached_property
    def _small(self) -> "Impedances":
        return self.where(lambda part: part.size <= _DENSE_PIECE)

    @cached_property
    def _stamps(self) -> tuple[Ints, Ints, Sparse]:
        """For plain resistors: the rows and columns of Z's entries, and the map from resistances to them."""
        gather = self.currents.T.tocsr()
        pattern = (abs(gather) @ abs(self.currents)).tocoo()
        return pattern.row, pattern.col, gather[pattern.row] * gather[pattern.col]

    def add_to(self, dense: Floats, coefficients: Coefficients, stiffness: float = 0.0) -> None:
        """Add Z at one field to the leading rows and columns of a dense matrix."""
        small = []
        for part, each in zip(self.parts, coefficients, strict=True):
            if part.size <= _DENSE_PIECE:
                small.append(each)
                continue
            for piece, matrix in enumerate(part.matrices(each, stiffness)):
                currents = part.currents[piece :: part.count]
                touched = np.unique(currents.indices)
                gather = currents[:, touched].T.tocsr()
                dense[np.ix_(touched, touched)] += gather @ (gather @ matrix.T).T
        if small and all(part.size == 1 for part in self._small.parts):
            pairs = zip(self._small.parts, small, strict=True)
            ohms = np.concatenate([part.matrices(each, stiffness).ravel() for part, each in pairs])
            rows, columns, weights = self._small._stamps
            dense[rows, columns] += weights @ ohms
        elif small:
            entries = self._small.matrix(small, stiffness).tocoo()
            dense[entries.row, entries.col] += entries.data

    def linear_terms(self) -> tuple[Coefficients, Coefficients]:
        """The coefficients of Z0 and Z1 in Z = Z0 + B Z1, if all the parts are linear."""
        return self.at(0.0), [each[..., 0] for each in self.slopes(np.zeros(1))]
