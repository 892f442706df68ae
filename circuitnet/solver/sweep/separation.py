"""Z(B) as a short sum of fixed matrices, sum_t f_t(B) Z_t, over the fields of one sweep.

Linear parts give Z0 + B Z1. For the others, the symmetric and antisymmetric coefficients at all fields are
interpolated from those at a few fields that a pivoted QR picks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from circuitnet.arrays import Floats
from circuitnet.solver.impedances import Coefficients, Impedances

_SKETCH_ROWS = 256


@dataclass(frozen=True)
class Terms:
    """Matrices Z_t of one parity, from the same parts.

    Attributes:
        coefficients: of each part, (shapes, pieces, terms).
        sign: +1 if the matrices are symmetric, -1 if antisymmetric.
        weights, slopes: f_t and its derivative at each field, (terms, fields).
    """

    impedances: Impedances
    coefficients: Coefficients
    sign: int
    weights: Floats
    slopes: Floats

    def apply(self, vectors: Floats) -> Floats:
        """Each Z_t times one vector (modes, 1), or times its own (modes, terms); as (modes, terms)."""
        return self.impedances.apply(self.coefficients, vectors[..., None])[..., 0]


def separated(impedances: Impedances, fields: Floats, tolerance: float) -> list[Terms]:
    """The terms of Z at these fields, to this relative `tolerance`."""
    terms = []
    linear = impedances.where(lambda part: part.linear)
    varying = impedances.where(lambda part: not part.linear)
    one, zero = np.ones((1, len(fields))), np.zeros((1, len(fields)))
    for coefficients, weights, slopes in zip(
        linear.linear_terms(), (one, fields[None]), (zero, one), strict=True
    ):
        for sign in (1, -1):
            kept = _of_parity(linear, [each[..., None] for each in coefficients], sign)
            if any(each.any() for each in kept):
                terms.append(Terms(linear, kept, sign, weights, slopes))
    if varying.parts:
        for sign, sketch in zip((1, -1), _sketches(varying, fields), strict=True):
            if sketch.any():
                terms.append(_interpolated(varying, fields, sketch, sign, tolerance))
    return terms


def _of_parity(impedances: Impedances, coefficients: Coefficients, sign: int) -> Coefficients:
    pairs = zip(impedances.parts, coefficients, strict=True)
    return [np.ascontiguousarray(each * (part.odd == (sign < 0))[:, None, None]) for part, each in pairs]


def _sketches(impedances: Impedances, fields: Floats) -> Floats:
    """A few rows that vary with the field in all the ways that the pieces do.

    Each row is a random sum of coefficients, each divided by its largest value. The shape is (parity, rows,
    the values at all fields and then their slopes).
    """
    random = np.random.default_rng(0)
    sketches = np.zeros((2, _SKETCH_ROWS, 2, len(fields)))
    # A coefficient may peak and fall again, as a contact's does with two carriers: look at each decade.
    falling = np.sort(np.abs(fields))[::-1]
    probes = np.append(0, falling[np.unique(np.floor(np.log10(falling + 1e-12)), return_index=True)[1]])
    for part in impedances.parts:
        sizes = np.abs(part.law.values(probes)).max(axis=2)
        mixers = []
        for size in sizes:
            weights = random.choice([-1.0, 1.0], part.count) / np.where(size > 0, size, sizes.max() or 1)
            places = random.integers(_SKETCH_ROWS, size=part.count), np.arange(part.count)
            mixers.append(sparse.csc_array((weights, places), shape=(_SKETCH_ROWS, part.count)))
        step = max(1, 400_000 // part.count)
        for start in range(0, len(fields), step):
            some = slice(start, start + step)
            for order, table in enumerate((part.law.values(fields[some]), part.law.slopes(fields[some]))):
                for odd, mixer, rows in zip(part.odd, mixers, table, strict=True):
                    sketches[int(odd), :, order, some] += mixer @ rows
    return sketches.reshape(2, _SKETCH_ROWS, -1)


def _interpolated(
    impedances: Impedances, fields: Floats, sketch: Floats, sign: int, tolerance: float
) -> Terms:
    count = len(fields)
    # B dZ/dB has the size of Z, so that values and slopes are matched equally well.
    levers = np.concatenate(
        [np.ones(count), np.where(fields == 0, np.abs(fields).max() / count, np.abs(fields))]
    )
    # Each field is matched against its own size, or weak fields would inherit the rounding of strong ones.
    sizes = np.linalg.norm(sketch[:, :count], axis=0)
    levers /= np.tile(sizes + 1e-8 * sizes.max() + 1e-100, 2)
    _, triangle, order = linalg.qr(sketch * levers, mode="economic", pivoting=True)
    diagonal = np.abs(np.diag(triangle))
    rank = int((diagonal > tolerance * diagonal[0]).sum())
    weights = np.empty((rank, 2 * count))
    weights[:, order] = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank])
    chosen = order[:rank]
    weights *= levers[chosen, None] / levers
    at = fields[chosen % count]
    pairs = zip(impedances.values(at), impedances.slopes(at), strict=True)
    coefficients = _of_parity(impedances, [np.where(chosen < count, *pair) for pair in pairs], sign)
    return Terms(impedances, coefficients, sign, weights[:, :count], weights[:, count:])
