"""Banded LU for narrow lattices, with the terminals as a dense border.

The bands of many fields are laid end to end, so that one LAPACK call serves them all.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgbtrf, dgbtrs

from circuitnet.arrays import Floats, Ints, Sparse
from circuitnet.solver.system import System


def assembly_terms(currents: Sparse, shape: Floats, start: int) -> tuple[Ints, Ints, Ints, Floats]:
    """The rows, columns, coefficients (from `start`) and values of the terms of G^T D G for one shape."""
    size, terms = shape.shape[-1], currents.tocoo()
    count = currents.shape[0] // size
    current, piece = np.divmod(terms.row, count)
    # Every pair of terms within one piece gives an entry.
    members = sparse.csr_array((np.ones(len(piece)), (np.arange(len(piece)), piece)), (len(piece), count))
    first, second = (members @ members.T).tocoo().coords
    weights = np.broadcast_to(shape, (count, size, size))[piece[first], current[first], current[second]]
    values = weights * terms.data[first] * terms.data[second]
    return terms.col[first], terms.col[second], start + piece[first], values


class BandedLU:
    """The `Factoriser` that eliminates a band first, and then solves for its border as a dense matrix."""

    def __init__(self, system: System) -> None:
        self._system = system
        in_border = np.ones(system.size, bool)
        in_border[: system.modes] = False
        in_border[system.coupling.indices] = True
        self._inner, self._border = np.flatnonzero(~in_border), np.flatnonzero(in_border)
        self._in_border = in_border
        self._place = np.where(in_border, np.cumsum(in_border), np.cumsum(~in_border)) - 1
        self._varying = system.impedances.where(lambda part: not part.linear)
        linear = system.impedances.where(lambda part: part.linear)
        at_zero, slope = linear.linear_terms()
        matrices = [linear.matrix(at_zero, system.stiffness), linear.matrix(slope)]
        if self._varying.parts:
            everywhere = self._varying.diagonal(self._varying.at(0.0))
            everywhere.data[:] = 1
            matrices.append(abs(self._varying.currents).T @ everywhere @ abs(self._varying.currents))
        entries = [matrix.tocoo() for matrix in matrices]
        self._width = max(map(self._bandwidth, entries))
        self._constant, self._per_tesla = self._split(entries[0]), self._split(entries[1])
        coupling = system.coupling[:, self._border[self._border < system.modes]].toarray()
        ports = len(self._border) - len(system.free)
        self._constant[3][ports:, :ports], self._constant[3][:ports, ports:] = -coupling, -coupling.T
        self.batch = max(1, 400_000 // sum(array.size for array in self._constant))

    def _bandwidth(self, entries: Sparse) -> int:
        inner = ~(self._in_border[entries.row] | self._in_border[entries.col])
        return int(np.abs(self._place[entries.row] - self._place[entries.col])[inner].max(initial=0))

    def _split(self, entries: Sparse) -> list[Floats]:
        """A matrix as its band (one column to a row), its right and lower borders, and its corner."""
        inner, border = len(self._inner), len(self._border)
        shapes = (inner, 3 * self._width + 1), (inner, border), (border, inner), (border, border)
        arrays = [np.zeros(shape) for shape in shapes]
        for array, (here, places) in zip(arrays, self._places(entries.row, entries.col), strict=True):
            array[places] = entries.data[here]
        return arrays

    def _places(self, rows: Ints, columns: Ints) -> Iterator[tuple[Ints, tuple[Ints, Ints]]]:
        """For each array of `_split`, the entries that it holds and their places in it."""
        which = 2 * self._in_border[rows] + self._in_border[columns]
        for index in range(4):
            here = np.flatnonzero(which == index)
            i, j = self._place[rows[here]], self._place[columns[here]]
            yield here, (i, j) if index else (j, 2 * self._width + i - j)

    @cached_property
    def _assembly(self) -> list[tuple[Sparse, tuple[Ints, Ints]]]:
        """For each array of `_split`, the map from the varying coefficients to its entries, and where.

        Each part ends in one more shape, the identity, which takes the stiffness of its shorted pieces.
        """
        terms, start, size = [], 0, self._system.size
        for part in self._varying.parts:
            for shape in (*part.shapes, np.eye(part.size)[None]):
                terms.append(assembly_terms(part.currents, shape, start))
                start += part.count
        rows, columns, sources, values = map(np.concatenate, zip(*terms, strict=True))
        keys, targets = np.unique(rows.astype(np.int64) * size + columns, return_inverse=True)
        matrix = sparse.csr_array((values, (targets, sources)), shape=(len(keys), start))
        matrix.eliminate_zeros()
        return [(matrix[here], places) for here, places in self._places(*np.divmod(keys, size))]

    def _add_varying(self, arrays: list[Floats], fields: Floats) -> None:
        stiffness = self._system.stiffness
        if len(fields) == 1:  # `_assembly` takes too long to build for a single field
            matrix = self._varying.matrix(self._varying.at(fields[0]), stiffness)
            for array, addition in zip(arrays, self._split(matrix.tocoo()), strict=True):
                array += addition
            return
        tables = []
        for each in self._varying.values(fields):
            tables += [*each, stiffness * ~each.any(axis=0)]
        coefficients = np.concatenate(tables)
        for array, (matrix, places) in zip(arrays, self._assembly, strict=True):
            array[:, *places] += (matrix @ coefficients).T

    def factor(self, fields: Floats) -> Callable[[Floats, bool], Floats]:
        arrays = [fields[:, None, None] * slope for slope in self._per_tesla]
        for array, constant in zip(arrays, self._constant, strict=True):
            array += constant
        if self._varying.parts:
            self._add_varying(arrays, fields)
        band, beside, below, corner = arrays
        width, inner, border = self._width, self._inner, self._border
        lu, pivots, info = dgbtrf(band.reshape(-1, band.shape[2]).T, width, width, overwrite_ab=True)
        if info:
            raise np.linalg.LinAlgError

        def solve_band(right: Floats, transposed: bool) -> Floats:
            if not right.any():
                return np.zeros(right.shape)
            flat = right.reshape(-1, right.shape[2])
            return dgbtrs(lu, width, width, flat, pivots, trans=int(transposed))[0].reshape(right.shape)

        ports = len(border) - len(self._system.free)
        response = np.zeros_like(beside)  # the nets' columns touch no inner mode
        response[..., :ports] = solve_band(beside[..., :ports], False)
        schur = corner - below @ response

        def solve(right: Floats, transposed: bool) -> Floats:
            top, bottom = right[inner].transpose(1, 0, 2), right[border].transpose(1, 0, 2)
            if transposed:
                outer = np.linalg.solve(schur.mT, bottom - response.mT @ top)
                within = solve_band(top - below.mT @ outer, True)
            else:
                within = solve_band(top, False)
                outer = np.linalg.solve(schur, bottom - below @ within)
                within -= response @ outer
            solution = np.empty(right.shape)
            solution[inner], solution[border] = within.transpose(1, 0, 2), outer.transpose(1, 0, 2)
            return solution

        return solve
