"""The Hall disk: a homogeneous circle with uniform injection over each terminal's arc."""

import numpy as np
from scipy.special import zeta

from circuitnet.arrays import Floats, Numbers

TERMINAL_WIDTH = 0.14
"""Radians: the value of Parish and Littlewood."""

COMPASS = {"east": 0.0, "north": np.pi / 2, "west": np.pi, "south": 3 * np.pi / 2}

_TERMS_AT_ONCE = 1_000_000
_ORDERS = np.arange(26, 0, -1)
_CLAUSEN_SERIES = np.append(zeta(2.0 * _ORDERS) / (_ORDERS * (2 * _ORDERS + 1)), 1.0)


def clausen(angle: Floats) -> Floats:
    """Cl2(t) = sum sin(n t) / n^2, to rounding, from its expansion about t = 0."""
    angle = _wrapped(angle)
    logarithm = np.log(np.where(angle == 0, 1, np.abs(angle)))
    return angle * (np.polyval(_CLAUSEN_SERIES, (angle / (2 * np.pi)) ** 2) - logarithm)


def disk_matrices(angles: Floats, width: Floats) -> tuple[Floats, Floats]:
    """S and A in V_i = sum_j (rho_xx S_ij + rho_xy A_ij) I_j + constant, each (disks, terminals, terminals).

    S_ij = [Cl2(t_i - t_j + w/2) - Cl2(t_i - t_j - w/2)] / (pi w) and A_ij = -sign(t_i - t_j) / 2, for
    terminals at `angles` t (disks, terminals) of `width` w (disks,), in radians.
    """
    angles = angles % (2 * np.pi)
    apart = angles[:, :, None] - angles[:, None, :]
    distance, w = np.abs(_wrapped(apart)), np.broadcast_to(width[:, None, None], apart.shape)
    symmetric = (clausen(distance + w / 2) - clausen(distance - w / 2)) / (np.pi * w)
    # That difference cancels for narrow terminals, where two Gauss points of its integral are exact.
    narrow = w < 1e-3 * distance
    points = distance[narrow] + w[narrow] * np.array([[-0.5], [0.5]]) / np.sqrt(3)
    symmetric[narrow] = -np.log(2 * np.sin(points / 2)).mean(axis=0) / np.pi
    return symmetric, -np.sign(apart) / 2


def anisotropic_part(angles: Floats, width: Floats, stretch: Numbers, step: Numbers | None = None) -> Numbers:
    """What anisotropy adds to S against the last terminal, as (disks, cases, terminals - 1, terminals - 1).

    The stretched disk is an ellipse, on whose rim harmonic n of the current meets a potential that is larger
    or smaller by a known factor. With u = |s|^2n, the sum is

        sum_n 2 sinc(n w / 2) / (pi n (1 - u)) Re[u exp(i n (t_i - t_j)) + s^n exp(-i n (t_i + t_j))].

    Args:
        stretch: s, as (disks, cases).
        step: a tiny change of s. Its effect is returned as the imaginary part, as of a complex step.
    """
    count = int(np.log(1e-17) / np.log(max(abs(stretch).max(), 1e-9))) + 2
    batch, total = max(1, _TERMS_AT_ONCE // (max(stretch.size, len(angles)) * angles.shape[1])), 0
    for start in range(1, count + 1, batch):
        n, s = np.arange(start, min(start + batch, count + 1)), stretch[..., None]
        waves = np.exp(1j * n * angles[:, None, :, None])
        waves = waves[:, :, :-1] - waves[:, :, -1:]
        power, u = s**n, abs(s) ** (2 * n)
        factors = [(u / (1 - u), power / (1 - u))]
        if step is not None:
            change = n * s ** (n - 1) * step[..., None]
            growth = 2 * (power.conj() * change).real / (1 - u) ** 2
            factors.append((growth, change / (1 - u) + power * growth))
        weights = 2 * np.sinc(n * width[:, None, None] / (2 * np.pi)) / (np.pi * n)
        for unit, (even, turning) in zip((1, 1j), factors, strict=False):
            mixed = (weights * even)[:, :, None] * waves + (weights * turning)[:, :, None] * waves.conj()
            total = total + unit * (mixed @ waves.conj().mT).real
    return (total + np.swapaxes(total, -1, -2)) / 2


def against_last(matrix: Floats) -> Floats:
    """The same impedance with the last terminal as the reference: one row and one column fewer."""
    rows = matrix[..., :-1, :] - matrix[..., -1:, :]
    reduced = rows[..., :-1] - rows[..., -1:]
    # Rounding must not spoil the symmetry, or antisymmetry, on which reciprocity rests.
    parity = 1 if np.array_equal(matrix, matrix.swapaxes(-1, -2)) else -1
    return (reduced + parity * reduced.swapaxes(-1, -2)) / 2


def cell_matrices(width: float, calibrated: bool = False) -> tuple[Floats, Floats]:
    """S and A, each (1, 3, 3), of a lattice's disk: east, north and west against south.

    A `calibrated` disk has rho / c and c mu, with c = rho* / rho, so that its lattice has the film's own rho
    and mu. Its rho_xy is the film's, at any field and for any number of carriers, so that is one factor on S.
    """
    symmetric, antisymmetric = disk_matrices(np.array([list(COMPASS.values())]), np.array([width]))
    factor = effective_medium(width)[0] if calibrated else 1
    return against_last(symmetric) / factor, against_last(antisymmetric)


MEAN_CURRENT = np.array([[-0.5 - 0.5j, -1j, 0.5 - 0.5j]])
"""j_x + i j_y in a unit square, for an ampere that enters at the east, north or west and leaves southward."""


def effective_medium(width: float) -> tuple[float, float]:
    """rho* / rho and mu* / mu: the film that an endless square lattice of disks stands for."""
    symmetric = cell_matrices(width)[0][0]
    across = float(symmetric[0, 0] - 2 * symmetric[0, 2] + symmetric[2, 2])
    return across, 1 / across


def _wrapped(angle: Floats) -> Floats:
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))
