"""The sweep of a banded `Pencil`, with a bound on its error.

Let S = L L^T over the loops, H = L^-1 A L^-T, x the ports' currents at zero field, and v = L^-1 A x. Then

    R(B) = x^T S x + B x^T A x + B^2 v^T (1 + B H)^-1 v.

H is projected on rational Krylov vectors from a few fields, and diagonalised. Since H is antisymmetric,
|(1 + B H)^-1| <= 1, so the error is at most B^2 times the product of the forward and adjoint residuals.
"""

import math
from itertools import product

import numpy as np
from scipy.linalg import eigh, qr
from scipy.linalg.blas import dsbmv, dtrsm
from scipy.linalg.lapack import dpbtrf, dpbtrs, dtbtrs

from circuitnet.arrays import Floats, Ints
from circuitnet.solver.direct import ROUNDING
from circuitnet.solver.ports import Response, tolerance_size
from circuitnet.solver.sweep.narrow_band import band_solver
from circuitnet.solver.sweep.pencil import Pencil

TOLERANCE = 1e-9
"""The bound on the relative error."""

_FURTHER_STEPS = 9
_MOST_ROUNDS = 6
_FIELDS_AT_ONCE = 256


def pencil_sweep(pencil: Pencil, pairs: Ints, fields: Floats) -> Response | None:
    """The response for the (sensed, driven) `pairs` of ports; None if it cannot be had to the tolerance."""
    try:
        with np.errstate(all="raise", under="ignore"):
            return _sweep(_AtZero(pencil), pairs, fields)
    except (np.linalg.LinAlgError, FloatingPointError):
        return None


def _sweep(problem: "_AtZero", pairs: Ints, fields: Floats) -> Response | None:
    shifts, steps = _first_shifts(np.unique(np.abs(fields[fields != 0])), problem.mobility)
    batches = [fields[start : start + _FIELDS_AT_ONCE] for start in range(0, len(fields), _FIELDS_AT_ONCE)]
    vectors = list(problem.start[: problem.pencil.loops].T)
    for _ in range(_MOST_ROUNDS):
        vectors += [each for shift in shifts for each in problem.krylov(shift, steps)]
        model = _Projection(problem, np.array(vectors).T)
        value, slope, bound, rounding, scale = np.concatenate([model.at(b, pairs) for b in batches], axis=2)
        size = tolerance_size(value, scale)
        if not (rounding < TOLERANCE * np.maximum(size, scale)).all():
            return None
        excess = (bound / size).max(axis=0) / TOLERANCE
        if excess.max() <= 1:
            return Response(value, slope, bound + rounding, scale)
        shifts, steps = np.abs(fields[[excess.argmax()]]), _FURTHER_STEPS
    return None


def _first_shifts(sizes: Floats, mobility: float) -> tuple[Floats, int]:
    """The fields to factor at, one for each decade above beta = 0.1, and the Krylov steps at each."""
    if not len(sizes):
        return sizes, 1
    high = sizes[-1]
    low = min(high / 2, max(sizes[0], 0.1 / mobility if mobility else high))
    decades = np.log10(high / low)
    count = math.ceil(decades)
    shifts = low * (high / low) ** ((np.arange(count) + 0.7) / count)
    # Fitted to what random lattices need for the tolerance. Too few steps cost only another round.
    steps = (decades + 0.6) * min(12, 4.8 + 3.7 * np.log10(1 + mobility * high))
    return (sizes, 1) if len(sizes) < 0.8 * steps else (shifts, round(steps / count))


class _AtZero:
    """The pencil, solved at zero field. Vectors run over the loops and then the ports.

    Attributes:
        currents: x, a column for each port.
        drive: A x.
        start: the closed currents S^-1 A x.
        constant, linear: x^T S x and x^T A x.
        weights: the sums of |S| and of |A| along each row, which set the rounding error.
        mobility: a typical |A| / |S|, in 1/T.
    """

    def __init__(self, pencil: Pencil) -> None:
        self.pencil, loops, width = pencil, pencil.loops, pencil.width
        symmetric, antisymmetric = matrices = pencil.symmetric, pencil.antisymmetric
        size = symmetric.shape[0]
        self.weights = np.array([np.bincount(pencil.rows, np.abs(each.data), size) for each in matrices])
        self.mobility = float(self.weights[1].sum() / self.weights[0].sum())
        inner = (pencil.rows < loops) & (pencil.columns < loops)
        places = (pencil.columns * (3 * width) + (2 * width + pencil.rows))[inner]
        self._bands = np.zeros((2, loops, 3 * width + 1))  # as LAPACK's LU takes them, a column to a row
        for band, matrix in zip(self._bands, matrices, strict=True):
            band.ravel()[places] = matrix.data[inner]
        # A loop among shorted cells has an empty row. A one on its diagonal keeps its current at zero.
        self._bands[0, ~self.weights[:, :loops].any(axis=0), 2 * width] = 1
        self._lower = self._bands[0, :, 2 * width :].copy().T
        self._cholesky, failed = dpbtrf(self._lower, lower=1)
        if failed:
            raise np.linalg.LinAlgError
        unit = np.eye(size, size - loops, -loops)
        self.currents = unit - self._closed(symmetric @ unit)
        self.drive = antisymmetric @ self.currents
        self.start = self._closed(self.drive)
        self.constant = self.currents.T @ (symmetric @ self.currents)
        linear = self.currents.T @ self.drive
        self.linear = (linear - linear.T) / 2

    def _closed(self, voltages: Floats) -> Floats:
        currents, loops = np.zeros_like(voltages), self.pencil.loops
        currents[:loops] = dpbtrs(self._cholesky, voltages[:loops], lower=1)[0]
        return currents

    def whiten(self, voltages: Floats) -> Floats:
        """L^-1 times the voltages around the loops."""
        return dtbtrs(self._cholesky, voltages[: self.pencil.loops], uplo="L")[0]

    def krylov(self, field: float, steps: int) -> list[Floats]:
        """Loop currents that span the solutions at +-`field`, and their first `steps` - 1 derivatives.

        They are powers of the Cayley transform Z^-1 Z^T = 2 Z^-1 S - 1. It is a rotation, so they stay well
        apart without being orthogonalised one by one.
        """
        loops, width = self.pencil.loops, self.pencil.width
        solve, found = band_solver(self._bands[0] + field * self._bands[1], width), []
        for transposed, drive in product((False, True), self.drive[:loops].T):
            found.append(currents := solve(drive, transposed))
            for _ in range(steps - 1):
                currents = solve(dsbmv(width, 2.0, self._lower, currents, lower=1), transposed) - currents
                found.append(currents)
        return found


class _Projection:
    """H on the span of some columns of loop currents, where it is U diag(-i rates) U^H."""

    def __init__(self, problem: _AtZero, vectors: Floats) -> None:
        self._problem, pencil = problem, problem.pencil
        # Householder's QR copes with nearly dependent vectors, and leaves a Gram matrix fit for Cholesky.
        live = np.flatnonzero(problem.weights[0, : pencil.loops])
        roots = np.sqrt(problem.weights[0, live, None])
        scaled = qr(vectors[live] * roots, mode="economic", check_finite=False, overwrite_a=True)[0]
        basis = np.zeros((len(problem.drive), scaled.shape[1]))
        basis[live] = scaled / roots
        triangle = np.linalg.cholesky(basis.T @ (pencil.symmetric @ basis))
        basis = dtrsm(1.0, triangle, basis.T, lower=1).T
        turned = pencil.antisymmetric @ basis
        small = basis.T @ turned
        self._leak = problem.whiten(turned - pencil.symmetric @ (basis @ small))
        self._rates, self._modes = eigh(0.5j * (small - small.T), check_finite=False, driver="evd")
        self._start = self._modes.conj().T @ (basis.T @ problem.drive)
        patterns = np.hstack([problem.currents, basis])
        self._heats = np.array([(patterns.T * weights) @ patterns for weights in problem.weights])

    def at(self, fields: Floats, pairs: Ints) -> Floats:
        """The value, slope, error bound, rounding error and scale, each (pairs, fields)."""
        problem, (sense, drive) = self._problem, pairs.T
        gains = 1 / (1 - 1j * self._rates[:, None] * fields)

        def transfer(sense: Ints) -> tuple[Floats, Floats]:
            residues = (self._start[:, sense].conj() * self._start[:, drive]).T
            first, second = (residues @ gains).real, (residues @ gains**2).real
            constant, linear = problem.constant[sense, drive, None], problem.linear[sense, drive, None]
            return constant + fields * (linear + fields * first), linear + fields * (first + second)

        (value, slope), scale = transfer(sense), transfer(drive)[0]
        # The adjoint solution is that of the opposite field. One port alone has the same norms at both.
        forward = self._norms(gains, fields)
        adjoint = self._norms(gains.conj(), -fields) if len(problem.constant) > 1 else forward
        bound, heat = forward[:, drive] * adjoint[:, sense]
        spread = np.abs(fields * scale) * np.abs(self._rates).max()
        return np.array([value, slope, bound, ROUNDING * (heat + spread), scale])

    def _norms(self, gains: Floats, fields: Floats) -> Floats:
        """For each port and field, the residual's norm, and the root of the sum of |current x voltage|."""
        amplitudes = (self._modes @ (self._start.T[..., None] * gains)).real * -fields
        residuals = self._leak @ amplitudes
        squares = np.einsum("plf,plf->pf", residuals, residuals) * fields**2
        ports = np.eye(len(amplitudes))[..., None].repeat(len(fields), axis=2)
        whole = np.concatenate([ports, amplitudes], axis=1)
        even, odd = ((self._heats[:, None] @ whole) * whole).sum(axis=2)
        return np.sqrt([squares, np.abs(even + np.abs(fields) * odd)])
