"""The limit of results at successive levels of refinement, and how far that limit can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.model.discretisation import parts_at

_SLOWEST = 0.1
"""The lowest order of convergence that the steps between grids are taken to show, even if they grow."""

_SCATTER = 2
"""The safety factor on the error of a grid, whose results scatter between levels."""

_STEADY_SCATTER = 0.25
"""The same for a smooth film, once four levels give three limits to compare. In 1,230 results of random
devices, this left as few errors understated as the larger factor does, which is under 0.5%."""


@dataclass(frozen=True)
class Limit:
    """Extrapolated values, their absolute errors, and the order of convergence that each one shows."""

    value: Floats
    error: Floats
    order: Floats


def overshoot(level: int, order: Floats | float) -> Floats | float:
    """Richardson's w, such that the limit is fine + w (fine - coarse) for this level and the one before."""
    return 1 / ((parts_at(level) / parts_at(level - 1)) ** order - 1)


def extrapolate(
    results: Sequence[Floats],
    level: int,
    order: float,
    slowest: Floats | float = math.inf,
    gain: float = math.inf,
    is_smooth: bool = False,
) -> Limit:
    """The limit of two or more results at successive levels, the last of them at `level`.

    `order`, `slowest`, `gain` and `is_smooth` are as in `Convergence`.
    """
    steps = np.diff(results[-3:], axis=0)
    last = np.abs(steps[-1])
    if math.isinf(order):
        return Limit(results[-1], _beyond_last(np.abs(steps), gain), np.full(last.shape, order))
    limits = [results[-k] + overshoot(level + 1 - k, order) * steps[-k] for k in range(1, len(steps) + 1)]
    if len(steps) == 1:
        return Limit(limits[0], last * max(1, 2 * overshoot(level, order)), np.full(last.shape, order))

    # If the steps fall more slowly than `order`, the error is twice the further change that they predict.
    orders = np.linspace(order, _SLOWEST, 60)
    coarse, middle, fine = (float(parts_at(each)) ** -orders for each in range(level - 2, level + 1))
    shown = np.interp(last / (np.abs(steps[-2]) + 1e-300), (middle - fine) / (coarse - middle), orders)
    slow = 2 * last * (overshoot(level, shown) - overshoot(level, order))
    drift = np.abs(limits[0] - limits[1])
    is_steady = (is_smooth and len(results) > 3) & np.isinf(slowest)
    if is_steady.any():
        earlier = results[-3] + overshoot(level - 2, order) * (results[-3] - results[-4])
        drift = np.where(is_steady, np.maximum(2 * drift, np.abs(limits[1] - earlier)), drift)
    # Steps of opposite signs are scatter, and not slow convergence.
    error = np.maximum(drift, slow * (steps[-1] * steps[-2] >= 0))
    # Scatter can spoil an extrapolation, so the error must also count the distance from the finest
    # result to the limit, as each of the last two pairs of levels estimates it. The slow convergence at one
    # corner may hide under the quick one elsewhere, so that distance is taken at the `slowest` order.
    before = np.abs(steps[-2]) * overshoot(level - 1, order) * fine[0] / middle[0] / overshoot(level, order)
    floor = (
        np.where(is_steady, _STEADY_SCATTER, _SCATTER)
        * np.maximum(last, before)
        * overshoot(level, np.minimum(slowest, order))
    )
    return Limit(limits[0], np.maximum(error, floor), shown)


def _beyond_last(steps: Floats, gain: float) -> Floats:
    """The error of the last level of polynomials, from the sizes of the last one or two steps."""
    if len(steps) == 1:
        return steps[0] / (gain - 1)
    ratio = np.clip(steps[1] / (steps[0] + 1e-300), 1 / gain, 0.75)
    # Two levels may agree by chance, so the step before counts too.
    return np.maximum(steps[1] * ratio / (1 - ratio), steps[0] / 1000)
