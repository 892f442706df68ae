"""A small model of a network, projected on a few current patterns.

The basis starts with one pattern for each port, which carries unit current through it. All further patterns
are closed loops, orthonormal in the dissipation at rest. The projection of Z keeps its symmetries, so
the small model is passive and reciprocal, and its error is the product of two residuals.

Vectors of modes are rows here, since NumPy is slow along a short last axis.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.solver.factor.sparse import diagonal_lu
from circuitnet.solver.sweep.separation import separated
from circuitnet.solver.system import System


class ReducedModel:
    """The model of `system` over `fields`, which starts from the ports' mode currents (ports, modes).

    `rest` is the system whose heat measures the patterns, and `tolerance` the relative error to aim for.
    """

    def __init__(
        self, system: System, rest: System, fields: Floats, patterns: Floats, tolerance: float
    ) -> None:
        self.tolerance, self.rank_tolerance = tolerance, tolerance / 3000
        self.system, self.fields, self.ports = system, fields, len(patterns)
        self._terms = separated(system.impedances, fields, self.rank_tolerance)
        self._signs = np.concatenate([[terms.sign] * len(terms.weights) for terms in self._terms])
        self._weights = np.concatenate([terms.weights for terms in self._terms])
        self._slopes = np.concatenate([terms.slopes for terms in self._terms])
        impedances = rest.impedances
        pairs = zip(impedances.parts, impedances.values(np.zeros(1)), strict=True)
        self._dissipation = [each * (1 - part.odd)[:, None, None] for part, each in pairs]
        self._reaching = np.unique(system.coupling.indices)
        self._coupling = system.coupling[:, self._reaching]
        self._kirchhoff = diagonal_lu((self._coupling @ self._coupling.T).tocsc())
        self._basis = np.empty((64, system.modes))
        self._projected = np.zeros((len(self._signs), 0, 0))
        self.size = 0
        self._append(patterns)

    def batches(self) -> Iterator[Ints]:
        """The indices of all fields, in groups whose small matrices fit in memory."""
        count = len(self.fields)
        return iter(np.array_split(np.arange(count), min(count, 1 + count * self.size**2 // 4_000_000)))

    def matrices(self, which: Ints | Sequence[int]) -> Floats:
        """The small Z at the fields with these indices."""
        return np.tensordot(self._weights[:, which].T, self._projected, 1)

    def slopes(self, which: Ints) -> Floats:
        """dZ/dB of the small model."""
        return np.tensordot(self._slopes[:, which].T, self._projected, 1)

    def solutions(self, which: Ints | Sequence[int]) -> Floats:
        """The amplitudes for unit current through each port: (forward and adjoint, fields, basis, ports)."""
        z, ports = self.matrices(which), self.ports
        both = np.stack([z, z.mT])
        loops = -np.linalg.solve(both[..., ports:, ports:], both[..., ports:, :ports])
        return np.concatenate([np.broadcast_to(np.eye(ports), (2, len(z), ports, ports)), loops], axis=2)

    def residuals(self, index: int) -> list[Floats]:
        """The voltages (ports, modes) that the forward and adjoint solutions leave around the loops."""
        impedances, field = self.system.impedances, self.fields[[index]]
        currents = np.vstack(list(self.solutions([index])[:, 0].mT)) @ self._basis[: self.size]
        return [
            self._closed(self._applied(impedances.values(field, transposed), each))
            for transposed, each in zip((False, True), np.vsplit(currents, 2), strict=True)
        ]

    def mixed_residuals(self, solutions: Floats, mixes: Floats) -> tuple[Floats, Floats]:
        """Sums of the residuals of `solutions` at all fields, weighted by `mixes` (sums, 2, fields, ports).

        Returns them as (sums, modes), and their projections on the basis.
        """
        size = solutions.shape[2]
        weights = np.stack([self._weights, self._signs[:, None] * self._weights])
        amplitudes = np.einsum("dtf,sdfb->stb", weights, np.einsum("dfbp,sdfp->sdfb", solutions, mixes))
        sums = np.zeros((len(mixes), self.system.modes))
        ends = np.cumsum([len(terms.weights) for terms in self._terms])[:-1]
        for total, each in zip(sums, amplitudes, strict=True):
            for terms, vectors in zip(self._terms, np.split(each @ self._basis[:size], ends), strict=True):
                total += terms.apply(vectors.T).sum(axis=1)
        return self._closed(sums), np.einsum("tab,stb->sa", self._projected[:, :, :size], amplitudes)

    def enrich(self, vectors: Floats) -> None:
        """Add what is new in closed loops (vectors, modes)."""
        loops = self._basis[self.ports : self.size]
        drops = self._applied(self._dissipation, vectors)
        gram, overlaps = vectors @ drops.T, drops @ loops.T
        norms = np.sqrt(np.abs(np.diag(gram))) + 1e-150
        strengths, directions = np.linalg.eigh((gram - overlaps @ overlaps.T) / norms / norms[:, None])
        new = strengths > 1e-6  # a weaker direction is not yet needed, and would spoil the orthogonality
        mix = (directions[:, new] / np.sqrt(strengths[new])).T / norms
        vectors = self._closed(mix @ vectors - (mix @ overlaps) @ loops)
        if new.any() and strengths[new].min() < 1e-3:
            self.enrich(vectors)  # the subtraction cost digits, so orthogonalise again
        else:
            self._append(vectors)

    def _closed(self, vectors: Floats) -> Floats:
        """Remove from vectors, in place, the part that puts current into a net."""
        if len(vectors) and len(self._reaching):
            leaks = self._kirchhoff.solve(self._coupling @ vectors[:, self._reaching].T)
            vectors[:, self._reaching] -= (self._coupling.T @ leaks).T
        return vectors

    def _applied(self, coefficients: Sequence[Floats], vectors: Floats) -> Floats:
        apply = self.system.impedances.apply
        return np.array([apply(coefficients, vector[:, None, None]).ravel() for vector in vectors])

    def _append(self, vectors: Floats) -> None:
        old, size = self.size, self.size + len(vectors)
        if size == old:
            return
        if size > len(self._basis):
            self._basis = np.concatenate([self._basis[:old], np.empty((size - old + 32, self.system.modes))])
        self._basis[old:size], self.size = vectors, size
        basis = self._basis[:size]
        if len(self._signs) <= 4:  # one pass over the basis serves all the new vectors
            images = np.vstack(
                [terms.apply(vector[:, None]).T for vector in vectors for terms in self._terms]
            )
            columns = images @ basis.T
        else:
            columns = np.hstack([basis @ terms.apply(v[:, None]) for v in vectors for terms in self._terms]).T
        columns = columns.reshape(size - old, -1, size).transpose(1, 2, 0)
        signs = self._signs[:, None, None]
        projected = np.pad(self._projected, ((0, 0), (0, size - old), (0, size - old)))
        projected[:, :, old:] = columns
        projected[:, old:, :old] = signs * columns[:, :old].mT
        self._projected = (projected + signs * projected.mT) / 2
