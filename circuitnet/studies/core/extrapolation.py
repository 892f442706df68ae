"""The limit of results at successive levels of refinement, and how far that limit can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.model.discretisation import parts_at

_SLOWEST = 0.1
"""The lowest order of convergence that an estimate assumes, even if the steps between levels grow."""

_SCATTER = 2
"""The safety factor on the error of a plate with `method: lattice`, whose results scatter between levels."""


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
    results: Sequence[Floats], level: int, order: float, *, ragged: bool = False, singular: bool = False
) -> Limit:
    """The limit of two or more results at successive levels, the last of them at `level`.

    With two results, the error is at least their whole difference. With three, it is the difference between
    the limits from the last two pairs. If the results converge more slowly than `order`, the error is at
    least twice the further change that their own, slower order predicts. `ragged` and `singular` are as in
    `Convergence`.
    """
    steps = np.diff(results[-4:], axis=0)
    limits = [results[-k] + overshoot(level + 1 - k, order) * steps[-k] for k in range(1, len(steps) + 1)]
    last = np.abs(steps[-1])
    if len(steps) == 1:
        return Limit(limits[0], last * max(1, 2 * overshoot(level, order)), np.full(last.shape, order))

    orders = np.linspace(order, _SLOWEST, 60)
    coarse, middle, fine = (float(parts_at(each)) ** -orders for each in range(level - 2, level + 1))
    shown = np.interp(last / (np.abs(steps[-2]) + 1e-300), (middle - fine) / (coarse - middle), orders)
    error = np.maximum(
        np.abs(limits[0] - limits[1]), 2 * last * (overshoot(level, shown) - overshoot(level, order))
    )
    # Two limits may agree by chance, so the error is never put below a share of the step before.
    floor = np.abs(limits[1] - limits[2]) / 12 if len(limits) > 2 else last / 8
    if ragged:
        # Steps of opposite signs are scatter, and not slow convergence.
        error = np.where(steps[-1] * steps[-2] < 0, np.abs(limits[0] - limits[1]), error)
        # Scatter can spoil an extrapolation, so the error must also cover the whole distance from the finest
        # result to the limit, as each of the last two pairs of levels estimates it.
        before = np.abs(steps[-2]) * overshoot(level - 1, order) * fine[0] / middle[0]
        floor = _SCATTER * np.maximum(last * overshoot(level, order), before)
        if singular:  # the slow convergence at a singular point may be hidden under the quick one elsewhere
            floor *= overshoot(level, _SLOWEST) / overshoot(level, order)
    return Limit(limits[0], np.maximum(error, floor), shown)
