"""Gaussian random fields on a grid."""

import numpy as np

from circuitnet.arrays import Floats

_SHORTEST = 0.15
"""In cells. With a shorter correlation length, neighbours are independent to rounding."""

_BUMP_SPACING, _BUMP_REACH = 0.25, 3.25
"""In correlation lengths. Bumps this close, and out to this far, give the covariance to rounding."""


def gaussian_field(random: np.random.Generator, shape: tuple[int, int], length: float) -> Floats:
    """Standard normal values with the covariance exp(-r^2 / length^2), for r and `length` in cells."""
    if length < _SHORTEST:
        return random.standard_normal(shape)
    # The covariance is a product over the two axes, so each axis can be correlated on its own.
    bumps = [_bumps(size, length) if length > size / 8 else None for size in shape]
    padded = [size + int(6 * length) + 8 for size in shape]  # keeps the two ends of an FFT apart
    draws = [n if b is None else b.shape[1] for n, b in zip(padded, bumps, strict=True)]
    field = random.standard_normal(draws)
    for size, mixing in zip(shape, bumps, strict=True):
        field = (_filtered(field, length)[:size] if mixing is None else mixing @ field).T
    return field


def periodic_field(
    random: np.random.Generator, shape: tuple[int, int], lengths: tuple[float, float]
) -> Floats:
    """Standard normal values that wrap around both axes, with a correlation length in cells for each.

    The covariance is that of `gaussian_field`, summed over all images of a cell and scaled to 1 at r = 0.
    """
    field = random.standard_normal(shape)
    for size, length in zip(shape, lengths, strict=True):
        if length >= _SHORTEST:
            # By Poisson's formula, that sum has a Gaussian spectrum, folded at the spacing of the cells.
            waves = np.arange(size)[:, None] / size + np.arange(-14, 14)
            spectrum = np.exp(-((np.pi * min(length, 1e100) * waves) ** 2)).sum(axis=1)
            field = np.fft.ifft(
                np.sqrt(spectrum / spectrum.mean())[:, None] * np.fft.fft(field, axis=0), axis=0
            ).real
        field = field.T
    return field


def _bumps(size: int, length: float) -> Floats:
    """Gaussian bumps (cells, bumps), whose sum with white weights has the covariance."""
    places = np.arange(size) / length
    centres = np.arange(-_BUMP_REACH, places[-1] + _BUMP_REACH, _BUMP_SPACING)
    return np.exp(-2 * (places[:, None] - centres) ** 2) * np.sqrt(2 * _BUMP_SPACING / np.sqrt(np.pi))


def _filtered(white: Floats, length: float) -> Floats:
    """White noise, correlated along its first axis as around a ring."""
    steps = np.arange(len(white))
    spectrum = np.fft.rfft(np.exp(-((np.minimum(steps, len(white) - steps) / length) ** 2))).real
    return np.fft.irfft(np.sqrt(spectrum.clip(0))[:, None] * np.fft.rfft(white, axis=0), len(white), axis=0)
