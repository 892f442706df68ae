"""Type names for arrays, and the step that differentiates through them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]  # real, or complex while a derivative is taken by a complex step
Sparse: TypeAlias = Any  # a scipy.sparse array; SciPy ships no types

COMPLEX_STEP = 1e-40
"""h in f'(x) = Im f(x + ih) / h, which is exact to rounding."""
