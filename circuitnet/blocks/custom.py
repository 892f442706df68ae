"""The block of a user's own element, which is known only as a function from the field to Z."""

import reprlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from circuitnet.arrays import Floats, Ints
from circuitnet.blocks.block import Block, Pieces
from circuitnet.errors import CircuitError


@dataclass(frozen=True)
class _SampledLaw:
    """Coefficients that can be sampled at real fields only, so that slopes come from differences."""

    coefficients: Callable[[float], Floats]
    field_scale: float

    def values(self, fields: Floats) -> Floats:
        return np.stack([self.coefficients(float(field)) for field in fields], axis=-1)

    def slopes(self, fields: Floats) -> Floats:
        step = 1e-3 * np.maximum(np.abs(fields), self.field_scale)
        near, far = (self.values(fields + n * step) - self.values(fields - n * step) for n in (1, 2))
        return (8 * near - far) / (12 * step)


def custom_block(
    impedance: Callable[[float], ArrayLike],
    pins: Ints,
    mobility: float,
    locating: Callable[[], AbstractContextManager[None]],
) -> Block:
    """Each pair of modes i <= j is one piece, whose three shapes span any 2 x 2 matrix that Z needs."""
    size = len(pins) - 1
    first, second = np.triu_indices(size)

    def coefficients(field: float) -> Floats:
        with locating():
            z = _checked(impedance(field), size, field)
        upper, lower, apart = z[first, second], z[second, first], first != second
        return np.stack([upper * ~apart, (upper + lower) / 2 * apart, (upper - lower) / 2])

    shapes = np.array([[[[1.0, 0], [0, 0]]], [[[0, 1], [1, 0]]], [[[0, 1], [-1, 0]]]])
    law = _SampledLaw(coefficients, 1 / abs(mobility or 1))
    modes = sparse.eye_array(size, format="csr")
    pieces = Pieces(list(shapes), law, modes[np.concatenate([first, second])])
    incidence = sparse.vstack([modes, sparse.csr_array(-np.ones((1, size)))], format="csr")
    return Block([pieces], incidence, pins, np.zeros(len(pins), int), mobility=mobility)


def _checked(returned: ArrayLike, size: int, field: float) -> Floats:
    if hasattr(returned, "units"):  # NumPy would drop the unit
        raise CircuitError("impedance() must return bare numbers, in ohms. Convert them with .m_as('ohm').")
    z = np.atleast_2d(np.asarray(returned))
    if size < 1 or z.shape != (size, size) or z.dtype.kind not in "iuf" or not np.isfinite(z).all():
        raise CircuitError(
            f"at {field:g} T, impedance() must return {size} x {size} finite real numbers, one row and "
            f"column for each terminal but the last; got {reprlib.repr(z.tolist())}."
        )
    if np.linalg.eigvalsh(z + z.T)[0] < -1e-9 * np.abs(z).max():
        raise CircuitError(f"at {field:g} T, this impedance would make power. Check its signs.")
    return z.astype(float)
