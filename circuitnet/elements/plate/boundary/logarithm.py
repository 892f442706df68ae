"""Means of the complex logarithm over straight panels, accurate for any sizes and distances.

The real part is the potential of a line of sources, and the imaginary part its stream function. A panel is
given by its middle and by `half`, the vector from there to its end; points are complex numbers.
"""

import numpy as np

from circuitnet.arrays import Floats, Numbers

FAR = 12
"""Beyond this many half lengths, three terms of the series are good to 3e-11."""


def _log(z: Numbers) -> Numbers:
    """Several times quicker than NumPy's complex logarithm near |z| = 1, and finite at 0."""
    return np.log(abs(z) + 1e-300) + 1j * np.angle(z)


def _z_log_z(z: Numbers) -> Numbers:
    return z * _log(z)


def _mean_z_log_z(middle: Numbers, half: Numbers) -> Numbers:
    """The mean of z log z - z along a panel."""
    small = abs(half) < 0.1 * abs(middle)
    result = np.empty_like(middle)
    z, square = middle[small], (half[small] / middle[small]) ** 2
    series = np.zeros_like(z)
    for k in range(12, 0, -2):
        series = square * (series + 1 / ((k - 1) * k * (k + 1)))
    result[small] = z * (_log(z) - 1 + series)
    z, step = middle[~small], half[~small]
    ends = (z + step) * _z_log_z(z + step) - (z - step) * _z_log_z(z - step)
    result[~small] = ends / (4 * step) - 1.5 * z
    return result


def panel_to_panel(offset: Numbers, first: Numbers, second: Numbers) -> Numbers:
    """The mean of log((x - y) / offset) for x and y on two panels whose middles are `offset` apart.

    `first` and `second` are their halves, and broadcast against `offset`. The panels may touch, but not
    cross. Then x - y fills a parallelogram that does not hold 0, on which the principal branch is continuous.
    """
    inverse = 1 / (offset * offset)
    a, b = first * first, second * second
    both = a + b
    product = a * b
    fourth = both * both / 20 + product / 15
    sixth = both * (both * both / 42 + product * (2 / 21))
    result = inverse * (both / -6 - inverse * (fourth + inverse * sixth))
    near = np.nonzero(abs(offset) < FAR * (abs(first) + abs(second)))
    a, b = (np.broadcast_to(half, offset.shape)[near] / offset[near] for half in (first, second))
    # Differences are taken only along the longer panel, where they lose few digits.
    short, long = np.where(abs(a) < abs(b), a, b), np.where(abs(a) < abs(b), b, a)
    result[near] = (_mean_z_log_z(1 + long, short) - _mean_z_log_z(1 - long, short)) / (2 * long)
    return result


def point_to_panel(offset: Numbers, half: Numbers) -> tuple[Numbers, Numbers]:
    """The means of log((x - y) / offset) and 1 / (x - y), for a point x at `offset` from the middle."""
    ratio = half / offset
    square = ratio * ratio
    logarithm = -square * (1 / 6 + square * (1 / 20 + square / 42))
    inverse = 1 + square * (1 / 3 + square * (1 / 5 + square / 7))
    near = np.nonzero(abs(ratio) > 1 / FAR)
    z = ratio[near]
    ahead, behind = _log(1 + z), _log(1 - z)
    logarithm[near] = ((1 + z) * ahead - (1 - z) * behind) / (2 * z) - 1
    inverse[near] = (ahead - behind) / (2 * z)
    return logarithm, inverse / offset


def bearings(to_starts: Numbers, to_middles: Numbers) -> Floats:
    """The direction of each panel's middle, continuous along the last axis by way of their starts."""
    start, middle = np.angle(to_starts), np.angle(to_middles)
    turns = np.rint((middle[..., 1:] - start[..., 1:]) / (2 * np.pi))
    turns += np.rint((start[..., 1:] - middle[..., :-1]) / (2 * np.pi))
    middle[..., 1:] -= 2 * np.pi * np.cumsum(turns, axis=-1)
    return middle
