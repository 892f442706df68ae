"""The script that a researcher would write: vectorised nodal admittances, and `splu` once a field."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import spence


def disk_matrices(width=0.14):
    """S and A of a disk, for east, north and west against south."""

    def clausen(angle):
        return spence(1 - np.exp(1j * angle)).imag

    angles = np.arange(4) * np.pi / 2
    apart = angles[:, None] - angles
    s = (clausen(apart + width / 2) - clausen(apart - width / 2)) / (np.pi * width)
    return DIFFERENCES @ s @ DIFFERENCES.T, DIFFERENCES @ (-np.sign(apart) / 2) @ DIFFERENCES.T


DIFFERENCES = np.hstack([np.eye(3), -np.ones((3, 1))])
S, A = disk_matrices()


def resistance(sheet_resistance, mobility, field, bridges=False):
    """The resistance between the bus bars of a lattice, from its tables of cells."""
    rows, columns = sheet_resistance.shape
    beta = (mobility * field).reshape(-1, 1, 1)
    z = S + beta * A
    if bridges:
        z = z + (np.sqrt(1 + beta**2) - 1) / 2 * (DIFFERENCES @ DIFFERENCES.T)
    admittance = DIFFERENCES.T @ np.linalg.inv(sheet_resistance.reshape(-1, 1, 1) * z) @ DIFFERENCES

    vertical = np.arange((rows + 1) * columns).reshape(rows + 1, columns)
    horizontal = np.empty((rows, columns + 1), int)
    horizontal[:, 1:-1] = vertical.size + np.arange(rows * (columns - 1)).reshape(rows, -1)
    source = vertical.size + rows * (columns - 1)
    horizontal[:, 0], horizontal[:, -1] = source, source + 1
    compass = horizontal[:, 1:], vertical[:-1], horizontal[:, :-1], vertical[1:]
    nodes = np.stack(compass, axis=-1).reshape(-1, 4)
    places = np.repeat(nodes, 4, axis=1).ravel(), np.tile(nodes, 4).ravel()
    matrix = sparse.csc_array((admittance.ravel(), places))[:-1, :-1]
    current = np.zeros(source + 1)
    current[source] = 1
    return splu(matrix).solve(current)[source]


def random_cells(size, seed=0):
    """The paper's disorder: s = eta^2, and a Gaussian mobility of mean 0 and width 1 m^2/(V s)."""
    random = np.random.default_rng(seed)
    return random.standard_normal((size, size)) ** 2, random.standard_normal((size, size))
