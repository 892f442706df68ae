"""Gaussian random fields on a grid."""

import numpy as np

from circuitnet.arrays import Floats


def gaussian_field(random: np.random.Generator, shape: tuple[int, int], length: float) -> Floats:
    """Standard normal values with the covariance exp(-r^2 / length^2), for r and `length` in cells."""
    if length == 0:
        return random.standard_normal(shape)
    # The covariance is a product over the two axes, so each can be coloured on its own.
    sizes = [size if length > size / 8 else size + int(6 * length) + 8 for size in shape]
    field = random.standard_normal(sizes)
    for size in shape:
        field = _coloured(field, size, length).T
    return field


def _coloured(white: Floats, size: int, length: float) -> Floats:
    """Correlate the first axis, and cut it to `size`. Padding keeps the two ends of an FFT apart."""
    steps = np.arange(len(white))
    if len(white) == size:
        weights, vectors = np.linalg.eigh(np.exp(-(((steps[:, None] - steps) / length) ** 2)))
        # The symmetric root does not depend on the signs that LAPACK gives the eigenvectors.
        return (vectors * np.sqrt(weights.clip(0))) @ (vectors.T @ white)
    spectrum = np.fft.rfft(np.exp(-((np.minimum(steps, len(white) - steps) / length) ** 2))).real
    filtered = np.sqrt(spectrum.clip(0))[:, None] * np.fft.rfft(white, axis=0)
    return np.fft.irfft(filtered, len(white), axis=0)[:size]
