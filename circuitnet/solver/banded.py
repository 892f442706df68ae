"""Banded LU for narrow lattices, with the terminals as a dense border.

The bands of many fields are laid end to end, so that one LAPACK call serves them all.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from circuitnet.arrays import Floats, Sparse
from circuitnet.solver.system import System


class Banded:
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
        coupling, nets = (
            system.coupling[:, self._border[self._border < system.modes]].toarray(),
            len(system.free),
        )
        ports = len(self._border) - nets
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
        row, column = self._place[entries.row], self._place[entries.col]
        which = 2 * self._in_border[entries.row] + self._in_border[entries.col]
        for index, array in enumerate(arrays):
            here = which == index
            i, j = row[here], column[here]
            array[(i, j) if index else (j, 2 * self._width + i - j)] = entries.data[here]
        return arrays

    def factor(self, fields: Floats) -> Callable[[Floats, bool], Floats]:
        arrays = [fields[:, None, None] * slope for slope in self._per_tesla]
        for array, constant in zip(arrays, self._constant, strict=True):
            array += constant
        coefficients = self._varying.values(fields)
        for index in range(len(fields) if self._varying.parts else 0):
            matrix = self._varying.matrix([each[..., index] for each in coefficients], self._system.stiffness)
            for array, addition in zip(arrays, self._split(matrix.tocoo()), strict=True):
                array[index] += addition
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
