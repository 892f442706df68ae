"""A small model of a network, projected on a few current patterns.

The basis starts with one pattern for each port, which carries unit current through it. All further patterns are
closed loops, orthonormal in the dissipation at zero field. The projection of Z keeps its symmetries, so the
small model is passive and reciprocal, and its error is the product of two residuals.
"""

from collections.abc import Sequence

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.solver.condensed import diagonal_lu
from circuitnet.solver.separation import separated
from circuitnet.solver.system import System


class ReducedModel:
    """The model of `system` over `fields`, which starts from the ports' mode currents (modes, ports)."""

    def __init__(self, system: System, fields: Floats, patterns: Floats) -> None:
        self.system, self.fields, self.ports = system, fields, patterns.shape[1]
        self._terms = separated(system.impedances, fields)
        self._signs = np.concatenate([[terms.sign] * len(terms.weights) for terms in self._terms])
        self._weights = np.concatenate([terms.weights for terms in self._terms])
        self._slopes = np.concatenate([terms.slopes for terms in self._terms])
        impedances = system.impedances
        pairs = zip(impedances.parts, impedances.values(np.zeros(1)), strict=True)
        self._dissipation = [each * (1 - part.odd)[:, None, None] for part, each in pairs]
        self._kirchhoff = diagonal_lu((system.coupling @ system.coupling_transposed).tocsc())
        self._basis = np.empty((48, system.modes))
        self._projected = np.zeros((len(self._signs), 0, 0))
        self.size = 0
        self._append(patterns)

    def closed(self, vectors: Floats) -> Floats:
        """The nearest vectors (modes, columns) that put no current into any net."""
        system = self.system
        return vectors - system.coupling_transposed @ self._kirchhoff.solve(system.coupling @ vectors)

    def enrich(self, vectors: Floats) -> None:
        """Add what is new in closed loops (modes, columns)."""
        loops = self._basis[self.ports : self.size]
        drops = self._dissipate(vectors)
        before = np.sqrt(np.abs((vectors * drops).sum(axis=0)))
        vectors = self.closed(vectors - ((drops.T @ loops.T) @ loops).T) / np.where(before > 0, before, 1)
        strengths, directions = np.linalg.eigh(vectors.T @ self._dissipate(vectors))
        new = strengths > 1e-12
        self._append(vectors @ (directions[:, new] / np.sqrt(strengths[new])))

    def amplitudes(self, which: Ints | Sequence[int]) -> tuple[Floats, Floats, Floats]:
        """At the fields with these indices: the small Z, and the solutions and adjoint solutions in the basis.

        Each solution is (fields, basis, ports), for unit current through one port.
        """
        z, ports = np.tensordot(self._weights[:, which].T, self._projected, 1), self.ports
        identity = np.broadcast_to(np.eye(ports), (len(z), ports, ports))
        forward, adjoint = (
            np.concatenate(
                [identity, -np.linalg.solve(each[:, ports:, ports:], each[:, ports:, :ports])], axis=1
            )
            for each in (z, z.mT)
        )
        return z, forward, adjoint

    def matrices(self, which: Ints) -> Floats:
        """The small Z at the fields with these indices."""
        return np.tensordot(self._weights[:, which].T, self._projected, 1)

    def slopes(self, which: Ints) -> Floats:
        """dZ/dB of the small model."""
        return np.tensordot(self._slopes[:, which].T, self._projected, 1)

    def residuals(self, index: int) -> tuple[Floats, Floats]:
        """The voltages (modes, ports) that the solutions, and the adjoint ones, leave around the loops."""
        _, forward, adjoint = self.amplitudes([index])
        currents = (np.hstack([forward[0], adjoint[0]]).T @ self._basis[: self.size]).T
        impedances, field = self.system.impedances, self.fields[[index]]
        first, second = (
            self.closed(impedances.apply(impedances.values(field, transposed), each[:, None])[:, 0])
            for transposed, each in zip((False, True), np.hsplit(currents, 2), strict=True)
        )
        return first, second

    def _dissipate(self, vectors: Floats) -> Floats:
        # Column by column: NumPy is slow along a short last axis.
        apply = self.system.impedances.apply
        return np.array([apply(self._dissipation, each[:, None, None])[:, 0, 0] for each in vectors.T]).T

    def _append(self, vectors: Floats) -> None:
        old, size = self.size, self.size + vectors.shape[1]
        if size == old:
            return
        if size > len(self._basis):
            self._basis = np.concatenate([self._basis[:old], np.empty((size - old + 48, self.system.modes))])
        self._basis[old:size], self.size = vectors.T, size
        images = np.vstack(
            [terms.apply(vector).T for vector in self._basis[old:size] for terms in self._terms]
        )
        columns = (images @ self._basis[:size].T).reshape(size - old, -1, size).transpose(1, 2, 0)
        signs = self._signs[:, None, None]
        projected = np.pad(self._projected, ((0, 0), (0, size - old), (0, size - old)))
        projected[:, :, old:] = columns
        projected[:, old:, :old] = signs * columns[:, :old].mT
        self._projected = (projected + signs * projected.mT) / 2
