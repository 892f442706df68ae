"""The exact dependence on the field of a small network with Z = S + B A.

With H, x and v as in `pencil_sweep.py`, P the projector on the null space of H, and H^+ its inverse on the
rest, a transfer resistance at high field is

    R(B) = B^2 v^T P v + B (x^T A x + v^T H^+ v) + (x^T S x - v^T H^+ H^+ v) + O(1/B).

So it grows as B^2 if the current drives a loop in the null space of A, since no Hall voltage opposes it.
"""

import numpy as np
from scipy import linalg
from scipy.linalg.lapack import dpstrf

from circuitnet.arrays import Floats, Ints
from circuitnet.solver.direct import ROUNDING
from circuitnet.solver.ports import Ports
from circuitnet.solver.sweep.pencil import loop_basis
from circuitnet.solver.system import System

_GAP = 1e3
"""How far above the rounding noise an eigenvalue must be, to be told from zero."""


class Spectrum:
    """The eigenvalues of H, and how the ports drive its eigenvectors.

    Attributes:
        noise: the rounding error of an eigenvalue, in 1/T.
        is_clear: each eigenvalue is either within the noise of zero, or far above it.
    """

    def __init__(self, system: System, ports: Ports) -> None:
        basis, impedances = loop_basis(system, ports), system.impedances
        s, a = ((basis.T @ impedances.matrix(each) @ basis).toarray() for each in impedances.linear_terms())
        count = len(s) - len(ports.nets)
        # Loops of ideal conductors carry any current at no cost, and are left out.
        live = np.flatnonzero(np.diag(s)[:count] > 0)
        roots = np.sqrt(np.diag(s)[live])
        factor, order, rank = np.zeros((0, 0)), live, 0
        if len(live):
            factor, order, rank, _ = dpstrf(s[np.ix_(live, live)] / np.outer(roots, roots), 1e-13, lower=1)
        kept = order[:rank] - 1
        loops = np.zeros((len(s), rank))  # orthonormal in S
        lower = np.tril(factor[:rank, :rank]) * roots[kept, None]
        loops[live[kept]] = linalg.solve_triangular(lower, np.eye(rank), lower=True).T
        currents = np.eye(len(s))[:, count:] - loops @ (loops.T @ s[:, count:])

        rates, modes = np.linalg.eigh(1j * (loops.T @ a @ loops))
        self._start = modes.conj().T @ (loops.T @ a @ currents)
        self._constant, self._linear = currents.T @ s @ currents, currents.T @ a @ currents
        # Each entry of A is a sum over pieces, which may cancel. Its error is set by the terms of that sum.
        terms = abs(impedances.currents @ basis)
        sums = terms.T @ (abs(impedances.diagonal(impedances.linear_terms()[1])) @ terms.sum(axis=1))
        self.noise = float(ROUNDING * (sums @ loops**2).sum())
        self._port_noise = np.sqrt(ROUNDING * (sums @ currents**2))
        self._constant_noise = np.sqrt(ROUNDING * (np.abs(s).sum(axis=1) @ currents**2))
        self._rates = np.where(np.abs(rates) <= self.noise, 0, rates)
        self.is_clear = not ((self._rates != 0) & (np.abs(rates) < _GAP * self.noise)).any()

    def resistance(self, pair: Ints, fields: Floats) -> Floats:
        """The transfer resistance of a (sensed, driven) pair of ports, in ohms."""
        (sense, drive), (constant, linear, square) = pair, self.expansion(pair)[0]
        moving = self._rates != 0
        rates, residues = self._rates[moving], (self._start[:, sense].conj() * self._start[:, drive])[moving]
        gains = 1 / (1 - 1j * rates[:, None] * fields)
        # Two forms of one function. `high` loses digits below B = 1 / (least rate), and `low` above it.
        high = constant + fields * linear - ((residues / rates**2) @ gains).real
        low = self._constant[sense, drive] + fields * self._linear[sense, drive]
        low += fields**2 * (residues @ gains).real
        return np.where(fields * np.abs(rates).min(initial=1e100) > 1, high, low) + square * fields**2

    def expansion(self, pair: Ints) -> tuple[Floats, Floats]:
        """The coefficients of 1, B and B^2 at high field, and their errors. One within its error is zero."""
        null, (sense, drive) = self._rates == 0, pair
        start, rates = self._start[:, pair], self._rates[~null, None]
        held, once, twice = start[null], start[~null] / rates, start[~null] / rates**2
        values = np.array(
            [
                self._constant[sense, drive] + np.vdot(*once.T).real,
                self._linear[sense, drive] + (1j * np.vdot(start[~null, 0], once[:, 1])).real,
                np.vdot(*held.T).real,
            ]
        )
        # First-order perturbation theory, for an error of the size of the noise in A.
        root = np.sqrt(self.noise)
        first = self._port_noise[pair] + root * np.linalg.norm(once, axis=0)
        second, drift = root * np.linalg.norm(twice, axis=0), root * first
        errors = 4 * np.array(
            [
                self._constant_noise[pair].prod() + first @ second[::-1],
                first.prod(),
                drift @ np.linalg.norm(held, axis=0)[::-1] + drift.prod(),
            ]
        )
        return np.where(np.abs(values) <= errors, 0, values), errors
