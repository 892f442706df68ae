"""Random polygons whose resistances are known at any field, from two Schwarz-Christoffel maps of one circle.

The first map gives the polygon. The second gives the parallelogram in which the current is uniform: its
corners are the ends of the two contacts, and are skewed by the Hall angle.
"""

import numpy as np
import shapely
from scipy.special import roots_jacobi


def side_lengths(angles, exponents):
    """The integral of prod |z - z_k|^exponent_k along the circle, from each point z_k to the next."""
    ends, lengths = np.append(angles, angles[0] + 2 * np.pi), []
    for k in range(len(angles)):
        first, last = exponents[k], exponents[(k + 1) % len(angles)]
        with np.errstate(all="ignore"):  # SciPy divides by the exponents' sum plus 1, and then drops that
            x, weights = roots_jacobi(60, last, first)
        half = (ends[k + 1] - ends[k]) / 2
        chords = abs(2 * np.sin((ends[k] + half * (1 + x[:, None]) - angles) / 2))
        lengths.append(
            half * weights @ ((chords**exponents).prod(axis=1) / (1 + x) ** first / (1 - x) ** last)
        )
    return np.array(lengths)


class RandomPolygon:
    """A film of 1 ohm per square. Its contacts are the sides that start at the corners 0 and `drain`."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        while True:
            count = random.integers(7, 12)
            self.angles = np.cumsum(gaps := random.uniform(0.3, 1, count)) * 2 * np.pi / gaps.sum()
            turns = random.uniform(-0.6, 0.6, count)
            turns += (2 - turns.sum()) / count
            if abs(turns).max() > 0.85:
                continue
            sides = side_lengths(self.angles, -turns) * np.exp(1j * np.pi * np.cumsum(turns))
            corners = np.cumsum(sides) - sides
            self.points = np.column_stack([corners.real, corners.imag])
            if shapely.LinearRing(self.points).is_simple:
                break
        self.drain = int(random.integers(3, count - 2))
        self.probes = int(random.integers(2, self.drain)), int(random.integers(self.drain + 2, count))

    def resistances(self, beta):
        """Between the contacts, and between the two probes, which lie on corners of opposite walls."""
        skew, exponents = np.arctan(beta) / np.pi, np.zeros(len(self.angles))
        exponents[[0, self.drain]], exponents[[1, self.drain + 1]] = skew - 0.5, -skew - 0.5
        lengths = side_lengths(self.angles, exponents) * np.hypot(1, beta)
        lengths /= lengths[0] / np.hypot(1, beta)
        return np.array(
            [
                lengths[1 : self.drain].sum(),
                lengths[self.probes[1] :].sum() - lengths[1 : self.probes[0]].sum(),
            ]
        )

    def slopes(self, beta):
        """Their derivatives by beta, from differences of sixth order."""
        step = 0.01 * np.hypot(1, beta)
        changes = [self.resistances(beta + k * step) - self.resistances(beta - k * step) for k in (1, 2, 3)]
        return np.array([45, -9, 1]) @ changes / (60 * step)
