"""The impedance of a plate's cells: whole squares, and the polygons that outlines leave of them.

Each side of a cell is a terminal, counter-clockwise, and the last is the reference. The coefficients of
S and A are the film's own rho_xx and rho_xy.
"""

import numpy as np

from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.disk.matrices import against_last, cell_matrices

WIDTH = np.pi / 2
"""Terminals that fill the rim make a disk most like a square."""

_SHORTEST_SIDE = 1 / 16
"""As a share of a quarter of the cell's perimeter. A shorter side gets no more resistance than one this long,
since the true resistance of a narrow opening grows only as the logarithm of its width."""


def square_matrices() -> tuple[Floats, Floats]:
    """S and A, each (1, 3, 3), of the disk whose lattice has the film's own resistivity."""
    return cell_matrices(WIDTH, calibrated=True)


def mean_currents(middles: Numbers, areas: Floats) -> Numbers:
    """The mean j_x + i j_y of each cell, for an ampere that enters by each side and leaves by the last."""
    return (middles[:, -1:] - middles[:, :-1]) / areas[:, None]


def polygon_matrices(middles: Numbers, sides: Numbers, areas: Floats) -> tuple[Floats, Floats]:
    """S (n, k - 1, k - 1) and A (1, k - 1, k - 1) of n cells with k sides.

    S is the heat of the mean current density, which is exact for a uniform flow, plus that of a resistor on
    what each side carries beyond that flow. The resistor is such that a square is the disk of
    `square_matrices`. A does not depend on the shape.

    Args:
        middles, sides: (n, k), the middle of each side and the step along it.
    """
    count = sides.shape[1]
    density = mean_currents(middles, areas)
    entering = np.vstack([np.eye(count - 1), -np.ones(count - 1)])
    excess = entering - ((1j * sides).conj()[:, :, None] * density[:, None, :]).real
    lengths = abs(sides)
    shares = np.maximum(4 * lengths / lengths.sum(axis=1, keepdims=True), _SHORTEST_SIDE)
    saddle = np.array([1.0, -1.0, 1.0])
    resistors = saddle @ square_matrices()[0][0] @ saddle / 4 / shares
    symmetric = areas[:, None, None] * (density[:, :, None] * density[:, None, :].conj()).real
    symmetric += (excess * resistors[:, :, None]).swapaxes(1, 2) @ excess
    order = np.arange(count)
    antisymmetric = against_last(-np.sign(order[:, None] - order)[None] / 2)
    return (symmetric + symmetric.swapaxes(1, 2)) / 2, antisymmetric
