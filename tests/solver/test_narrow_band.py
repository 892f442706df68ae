"""Band solves without row exchanges, against dense ones."""

import numpy as np
import pytest

from circuitnet.solver.sweep.narrow_band import band_solver


@pytest.mark.parametrize("width", [0, 1, 7, 40])
@pytest.mark.parametrize("beta", [0, 1, 50, 1e4])
def test_it_solves_with_the_matrix_and_its_transpose(width, beta):
    random, size = np.random.default_rng(width), 90
    rows, columns = np.indices((size, size))
    inside = abs(rows - columns) <= width
    root, skew = np.tril(random.normal(size=(size, size)) * inside), random.normal(size=(size, size)) * inside
    matrix = root @ root.T + np.eye(size) + beta * (skew - skew.T)
    band = np.zeros((size, 3 * width + 1))
    band[columns[inside], (2 * width + rows - columns)[inside]] = matrix[inside]
    solve, right = band_solver(band, width), random.normal(size=size)
    for transposed, dense in ((False, matrix), (True, matrix.T)):
        expected = np.linalg.solve(dense, right)
        assert solve(right, transposed) == pytest.approx(expected, abs=1e-9 * abs(expected).max())
