"""Solves a system at given fields, and refines the solution against the unassembled equations."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CircuitError
from circuitnet.solver.choice import EXPANDED_PIECE, HIDDEN_CONTRAST, log
from circuitnet.solver.factor.factoriser import Factoriser, Solve
from circuitnet.solver.factor.sparse import sparse_lu
from circuitnet.solver.impedances import times
from circuitnet.solver.system import System

ROUNDING = 4 * np.finfo(float).eps
_FINISHED = 1e-11  # refinement stops once a step changes the solution by less than this share
_ACCEPTED = 1e-9  # if it stalls sooner, a step this small still counts as converged


@dataclass(frozen=True)
class Solution:
    """Unknowns (size, fields, columns), of which the mode currents come first and the net voltages next.

    Attributes:
        correction: the last step of refinement, which is the size of their error or more.
        change: (fields,), the relative size of that step.
        heat: (fields, columns), |current x voltage| summed over all pieces, which sets the rounding error.
    """

    unknowns: Floats
    correction: Floats
    change: Floats
    heat: Floats

    @property
    def converged(self) -> Bools:
        return self.change <= _ACCEPTED


class Equations:
    """A system factored at some fields."""

    def __init__(self, system: System, fields: Floats, approximate: Solve) -> None:
        self.system, self.fields, self.approximate = system, fields, approximate
        self._size, self._needs_refinement = system.size, False

    def solve(self, sources: Floats, transposed: bool = False) -> Solution:
        """The solution for right-hand sides (system size, columns), or that of the `transposed` system."""
        right = np.zeros((self._size, len(self.fields), sources.shape[1]))
        right[: self.system.size] = sources[:, None]
        return self._refined(right, transposed)

    def slope(self, solution: Solution) -> Floats:
        """The derivative of the unknowns with respect to the field: K x' = -K' x."""
        impedances = self.system.impedances
        voltages = impedances.voltages(impedances.slopes(self.fields), self.currents(solution.unknowns))
        if self._needs_refinement:
            return self._refined(self._from_pieces(-voltages), False).unknowns
        return self.approximate(self._from_pieces(-voltages), False)

    def currents(self, unknowns: Floats) -> Floats:
        """The currents in all pieces."""
        return times(self.system.impedances.currents, unknowns[: self.system.modes])

    def _from_pieces(self, voltages: Floats) -> Floats:
        """The right-hand side for voltage sources in the pieces."""
        right = np.zeros((self._size, *voltages.shape[1:]))
        right[: self.system.modes] = self.system.impedances.gather(voltages)
        return right

    def _residual(self, right: Floats, unknowns: Floats, currents: Floats, voltages: Floats) -> Floats:
        return self.system.residual(right, unknowns, self.system.impedances.gather(voltages))

    def _refined(self, right: Floats, transposed: bool) -> Solution:
        impedances = self.system.impedances
        coefficients = impedances.values(self.fields, transposed)
        unknowns, previous = self.approximate(right, transposed), np.full(len(self.fields), np.inf)
        for _ in range(30):
            currents = self.currents(unknowns)
            voltages = impedances.voltages(coefficients, currents)
            residual = self._residual(right, unknowns, currents, voltages)
            correction = self.approximate(residual, transposed)
            unknowns = unknowns + correction
            change = self._change(unknowns, correction, residual)
            self._needs_refinement |= bool(change.max() > _ACCEPTED)
            if not ((change > _FINISHED) & (change < 0.6 * previous)).any():
                break
            previous = np.minimum(previous, change)
        voltages *= currents
        return Solution(unknowns, correction, change, np.abs(voltages, out=voltages).sum(axis=0))

    def _change(self, unknowns: Floats, correction: Floats, residual: Floats) -> Floats:
        """How much one step of refinement changed the solution, relative to its size, at each field."""
        system = self.system

        def largest(array: Floats) -> list[Floats]:
            parts = array[: system.modes], array[system.modes : system.size]
            return [np.abs(part).max(axis=0, initial=0) for part in parts]

        (current, voltage), (current_step, voltage_step) = largest(unknowns), largest(correction)
        # Where rounding has lost a small admittance, the steps are small but current is not conserved.
        current_step = np.maximum(current_step, largest(residual)[1] / system.scale * (len(system.free) > 0))
        # Across a short the voltage is zero, so its step is compared with the least resistance's voltage.
        voltage = np.maximum(voltage, 1e-3 * current * system.least / system.scale)
        # If a wire shorts the source, every unknown is zero.
        voltage, current = np.maximum(voltage, 1e-300), np.maximum(current, 1e-300)
        # Currents count for less, since the current around a loop of shorts is arbitrary.
        change = np.maximum(voltage_step / voltage, 1e-4 * current_step / current)
        moved = (voltage_step > 1e-300) | (current_step > 1e-300)
        return np.nan_to_num(np.where(moved, change, 0), nan=1).max(1)


class Expanded(Equations):
    """The last resort, at one field: each piece's currents q and voltages u are unknowns too.

    No two resistances are ever added, and the LU pivots freely, so contrasts of 1e16 are safe. It is several
    times slower. The new rows are D q - s u = 0 and s (G i - q) = 0.
    """

    def __init__(self, system: System, field: float) -> None:
        impedances = system.impedances
        currents, coupling = impedances.currents * system.scale, system.coupling
        identity = sparse.eye_array(currents.shape[0]) * system.scale
        rows = [
            [None, -coupling.T, None, currents.T],
            [-coupling, None, None, None],
            [None, None, impedances.diagonal(impedances.at(field), system.stiffness), -identity],
            [currents, None, -identity, None],
        ]
        matrix = sparse.block_array(rows, format="csr")
        # With each row scaled to one, the pivoting takes a large resistance as a small conductance.
        weights = 1 / np.maximum(abs(matrix).max(axis=1).toarray().reshape(-1, 1), 1e-300)
        try:
            lu = sparse_lu(sparse.csc_array(matrix * weights))
        except np.linalg.LinAlgError:
            raise CircuitError(
                f"at {field:g} T the equations are singular to double precision. Write inf for an open cell "
                "in place of a huge resistance, and give some resistance to an impedance whose S is singular."
            ) from None

        def solve(right: Floats, transposed: bool) -> Floats:
            flat = right[:, 0]
            return (weights * lu.solve(flat, "T") if transposed else lu.solve(weights * flat))[:, None]

        super().__init__(system, np.array([field]), solve)
        self._pieces = slice(system.size, system.size + currents.shape[0])
        self._size = lu.shape[0]

    def currents(self, unknowns: Floats) -> Floats:
        return unknowns[self._pieces]

    def _from_pieces(self, voltages: Floats) -> Floats:
        right = np.zeros((self._size, *voltages.shape[1:]))
        right[self._pieces] = voltages
        return right

    def _residual(self, right: Floats, unknowns: Floats, currents: Floats, voltages: Floats) -> Floats:
        system, own_voltages = self.system, self.system.scale * unknowns[self._pieces.stop :]
        ohm = right[self._pieces] + own_voltages - voltages
        continuity = system.scale * (currents - super().currents(unknowns))
        return np.concatenate([super()._residual(right, unknowns, currents, own_voltages), ohm, continuity])


def solutions(
    system: System, method: Factoriser, fields: Floats, sources: Floats
) -> Iterator[tuple[Equations, Solution]]:
    """The solutions for right-hand sides (size, columns), a batch of fields at a time, in order."""
    batch = max(1, min(method.batch, 2_000_000 // max(sources.size, 1)))
    for start in range(0, len(fields), batch):
        some = fields[start : start + batch]
        attempt = quick_solution(system, method, some, sources)
        if attempt and attempt[1].converged.all():
            yield attempt
        elif len(some) > 1:
            for field in some:
                yield from solutions(system, method, np.array([field]), sources)
        elif attempt and max(part.size for part in system.impedances.parts) > EXPANDED_PIECE:
            yield attempt  # its error says that it has not converged
        else:
            log.debug("factoriser: the expanded equations at %g T, where refinement stalls", some[0])
            expanded = Expanded(system, some[0])
            careful = expanded, expanded.solve(sources)
            yield attempt if attempt and attempt[1].change[0] < careful[1].change[0] else careful
        del attempt  # frees the factor before the next is made


def quick_solution(
    system: System, method: Factoriser, fields: Floats, sources: Floats
) -> tuple[Equations, Solution] | None:
    """The solution by `method`. None if the factorisation fails, or might be wrong without showing it."""
    if system.contrast < HIDDEN_CONTRAST or all(part.local for part in system.impedances.parts):
        with suppress(np.linalg.LinAlgError), np.errstate(over="ignore", invalid="ignore"):
            equations = Equations(system, fields, method.factor(fields))
            return equations, equations.solve(sources)
    return None
