"""Quick solves with a small band matrix whose symmetric part is positive.

At a few hundred unknowns, LAPACK's general routines spend most of their time on calls and on exchanging rows.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.linalg.lapack import dgbtrf, dgbtrs

from circuitnet.arrays import Floats


def band_solver(band: Floats, width: int) -> Callable[[Floats, bool], Floats]:
    """Solves with the matrix or its transpose, for one vector. `band` has a row for each column, as for LU.

    Such a matrix needs no row exchanges. LAPACK makes none if each diagonal below the main one is scaled far
    down, and each above it as far up. Powers of two do that without rounding.
    """
    scales = _tilt(width)
    lu, pivots, failed = dgbtrf((band * scales).T, width, width, overwrite_ab=True)
    if not failed and np.array_equal(pivots, np.arange(len(pivots))):
        factors = lu.T / scales
        upper, lower = factors[:, width : 2 * width + 1].copy().T, factors[:, 2 * width :].copy().T

        def solve(right: Floats, transposed: bool) -> Floats:
            if transposed:
                return dtbsv(width, lower, dtbsv(width, upper, right, trans=1), lower=1, trans=1, diag=1)
            return dtbsv(width, upper, dtbsv(width, lower, right, lower=1, diag=1))

        return solve
    lu, pivots, failed = dgbtrf(band.T, width, width)
    if failed:
        raise np.linalg.LinAlgError
    return lambda right, transposed: dgbtrs(lu, width, width, right, pivots, transposed)[0]


@lru_cache(maxsize=4)
def _tilt(width: int) -> Floats:
    return 2.0 ** (np.arange(2 * width, -width - 1, -1).clip(max=width) * min(20, 500 // max(width, 1)))
