"""The poles that a matrix function of the field has, found from its samples.

This is the AAA algorithm of Nakatsukasa, Sete and Trefethen, with one denominator for all entries. SciPy's
takes only one function, and cannot weigh its errors.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigvals

from circuitnet.arrays import Floats, Numbers

_MOST_CURVES = 6
"""A matrix has many entries, but a few mixtures of them already show all of its poles."""


def pole_sets(x: Floats, z: Floats, scale: Floats, most: int) -> Iterator[Numbers]:
    """The finite poles of ever closer rational fits to z(x), with up to `most` poles.

    `z` is (samples, rows, columns), `x` lies between -1 and 1, and errors count relative to `scale`.
    """
    entries = z.reshape(len(x), -1)
    curves = entries @ np.linalg.svd(entries / scale[:, None], full_matrices=False)[2][:_MOST_CURVES].T
    is_support, fitted = np.zeros(len(x), bool), np.broadcast_to(curves.mean(axis=0), curves.shape)
    for _ in range(min(most + 1, len(x) // 2)):
        misfit = abs(curves - fitted).max(axis=1) / scale
        if misfit.max() < 1e-13:
            return
        is_support[np.argmax(np.where(is_support, -1, misfit))] = True
        rest = ~is_support
        cauchy = 1 / (x[rest, None] - x[is_support])
        differences = curves.T[:, rest, None] - curves.T[:, None, is_support]
        loewner = (differences * cauchy / scale[rest, None]).reshape(-1, is_support.sum())
        norms = np.linalg.norm(loewner, axis=0) + 1e-100
        weights = np.linalg.svd(np.linalg.qr(loewner / norms, mode="r"))[2][-1] / norms
        weights /= abs(weights).max()
        denominator = (cauchy @ weights)[:, None]
        fitted = curves.copy()
        fitted[rest] = (cauchy * weights) @ curves[is_support] / np.where(denominator, denominator, 1e-100)
        yield _zeros(x[is_support], weights)


def _zeros(support: Floats, weights: Floats) -> Numbers:
    """Those of the denominator, sum_j weights_j / (x - support_j)."""
    arrow = np.diag(np.append(0, support))
    arrow[0, 1:], arrow[1:, 0] = weights, 1
    zeros = eigvals(arrow, np.diag(np.append(0, np.ones(len(support)))))
    return zeros[np.isfinite(zeros)]
