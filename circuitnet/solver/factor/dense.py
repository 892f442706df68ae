"""LU with pivoting, for small networks and for plates of boundary elements."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from circuitnet.arrays import Floats
from circuitnet.memory import require_memory
from circuitnet.solver.system import System

_KEEP_TERMS = 2500
"""Up to this size, Z0 and Z1 are kept as matrices between fields."""


class DenseLU:
    """The `Factoriser` that assembles the whole matrix at each field."""

    def __init__(self, system: System) -> None:
        require_memory(16 * system.size**2, "the plate", "Raise its tolerance, or draw fewer corners.")
        self._system = system
        self.batch = max(1, min(256, 4_000_000 // max(system.size, 1) ** 2))
        self._keeps_terms = system.size <= _KEEP_TERMS
        self._varying = system.impedances.where(lambda part: not (part.linear and self._keeps_terms))

    def _couplings(self) -> Floats:
        system = self._system
        matrix = np.zeros((system.size, system.size))
        matrix[system.modes :, : system.modes] = -system.coupling.toarray()
        matrix[: system.modes, system.modes :] = matrix[system.modes :, : system.modes].T
        return matrix

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        linear = self._system.impedances.where(lambda part: part.linear)
        constant = self._couplings()
        per_tesla = np.zeros_like(constant)
        at_zero, slope = linear.linear_terms()
        linear.add_to(constant, at_zero, self._system.stiffness)
        linear.add_to(per_tesla, slope)
        return constant, per_tesla

    def factor(self, fields: Floats) -> Callable[[Floats, bool], Floats]:
        if not self._system.size:
            return lambda right, transposed: right
        coefficients, factors = self._varying.values(fields), []
        for index, field in enumerate(fields):
            matrix = self._terms[0] + field * self._terms[1] if self._keeps_terms else self._couplings()
            self._varying.add_to(matrix, [each[..., index] for each in coefficients], self._system.stiffness)
            # LAPACK reads our rows as its columns, so this factors the transpose with no copy.
            lu, pivots, info = dgetrf(matrix.T, overwrite_a=True)
            if info:
                raise np.linalg.LinAlgError
            factors.append((lu, pivots))

        def solve(right: Floats, transposed: bool) -> Floats:
            trans = int(not transposed)
            return np.stack([dgetrs(*f, right[:, i], trans=trans)[0] for i, f in enumerate(factors)], axis=1)

        return solve
