"""Anisotropy as a stretch of the plane.

A film with the principal resistivities rho_1 and rho_2 becomes isotropic, with rho_xx = sqrt(rho_1 rho_2) and
the same rho_xy, if lengths along each axis are multiplied by the root of its resistivity. With points as
complex numbers, that map is z -> (z + s conj(z)) / sqrt(1 - |s|^2), which keeps areas. Its `stretch`

    s = (sqrt(rho_1) - sqrt(rho_2)) / (sqrt(rho_1) + sqrt(rho_2)) x exp(2i rotation)

is 0 for an isotropic film, and -s undoes it.
"""

from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Numbers


def stretch_of(ratio: float, rotation: float) -> complex:
    """The stretch for rho_1 / rho_2 = `ratio`, with the first axis `rotation` radians from +x."""
    return complex(np.tanh(np.log(ratio) / 4) * np.exp(2j * rotation))


def stretched(points: Numbers, stretch: Any) -> Numbers:
    """Points or vectors after the map. Real arithmetic keeps equal points equal to the last digit."""
    x, y, a, b = points.real, points.imag, np.real(stretch), np.imag(stretch)
    scale = 1 / np.sqrt(1 - a * a - b * b)
    return ((1 + a) * x + b * y) * scale + 1j * ((b * x + (1 - a) * y) * scale)


def remaining(stretch: Numbers, done: complex) -> Numbers:
    """The stretch that a film still needs, once the whole plane has had the stretch `done`."""
    return (stretch - done) / (1 - stretch * np.conj(done))


def elongation(stretch: Numbers) -> Floats:
    """The ratio of the axes of the ellipse that a circle becomes."""
    return (1 + abs(stretch)) / (1 - abs(stretch))


def unit_tensor(stretch: Numbers) -> Floats:
    """(m, a, b) along a first axis, for the resistivity [[m + a, b], [b, m - a]] of determinant 1."""
    square = abs(stretch) ** 2
    return np.array([1 + square, 2 * stretch.real, 2 * stretch.imag]) / (1 - square)


def electric_field(tensor: Floats, current: Numbers) -> Numbers:
    """E_x + i E_y, from `Films.tensor` and j_x + i j_y."""
    mean, hall, a, b = tensor
    return (mean - 1j * hall) * current + (a + 1j * b) * current.conj()
