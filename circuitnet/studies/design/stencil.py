"""Five-point differences that find their own step, and keep to one side where the other is invalid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError

Evaluate = Callable[[float], tuple[Floats, Floats]]
"""From a change of the parameter to the results and their rounding errors. May raise `CircuitError`."""

STEP = 2e-3
"""The step as a share of the change over which results are expected to bend."""

_WEIGHTS: dict[tuple[int, ...], tuple[int, ...]] = {
    (-2, -1, 0, 1, 2): (1, -8, 0, 8, -1),
    (0, 1, 2, 3, 4): (-25, 48, -36, 16, -3),
    (0, -1, -2, -3, -4): (25, -48, 36, -16, 3),
}
_BENT = 1e-4
"""A step is too long if third or fourth differences reach this share of the whole change."""
_CLEAR = 1e6
"""A step is too short if no change is this many times the rounding error."""
_MOST_TRIES = 16


@dataclass(frozen=True)
class Differences:
    """Results (5, ...) at the points of a stencil, and their rounding errors."""

    stencil: "Stencil"
    values: Floats
    noise: Floats

    @property
    def here(self) -> Floats:
        return self.values[self.stencil.offsets.index(0)]

    @property
    def slope(self) -> Floats:
        weights = _WEIGHTS[self.stencil.offsets]
        return np.tensordot(weights, self.values - self.here, 1) / (12 * self.stencil.step)

    @property
    def error(self) -> Floats:
        """The error of the slope. The fifth difference sets it, and is estimated from the two below."""
        third, fourth = self._difference(3), self._difference(4)
        rounding = self.noise * np.abs(_WEIGHTS[self.stencil.offsets]).sum() / 12
        return (fourth / 4 + third * (third / (self._change + 1e-300)) + rounding) / self.stencil.step

    @property
    def is_bent(self) -> bool:
        """Whether the step is too long for the results to follow a smooth curve of low order."""
        bend = np.maximum(self._difference(3), self._difference(4))
        return bool((bend > _BENT * self._change + 30 * self.noise).any())

    @property
    def clarity(self) -> float:
        """The largest change of any result, as a multiple of its rounding error."""
        return float((self._change / (self.noise + 1e-16 * self._change + 1e-300)).max())

    @property
    def _change(self) -> Floats:
        return np.ptp(self.values, axis=0)

    def _difference(self, order: int) -> Floats:
        return np.abs(np.diff(self.values, order, axis=0)).max(axis=0)


@dataclass(frozen=True)
class Stencil:
    """Five changes of a parameter: `offsets` times `step`."""

    step: float
    offsets: tuple[int, ...]

    def apply(self, evaluate: Evaluate) -> Differences:
        # The furthest points are the likeliest to be invalid, so they go first.
        found = {k: evaluate(k * self.step) for k in sorted(self.offsets, key=abs, reverse=True)}
        values, noise = np.array([found[k] for k in self.offsets]).swapaxes(0, 1)
        return Differences(self, values, noise.max(axis=0))


def fitted(evaluate: Evaluate, value: float) -> Differences:
    """Differences around a parameter's `value`, with a step that is neither bent nor lost in rounding.

    The value alone does not tell the step: it may be zero, or a position far from the origin. The differences
    are bent only at a kink or a jump, where no step is straight.
    """
    # A power of two adds to the value without rounding.
    step, shortest = 2.0 ** round(np.log2(STEP * (abs(value) or 1))), 1e-12 * abs(value)
    tried: list[Differences] = []
    refusals: list[CircuitError] = []
    while len(tried) + len(refusals) < _MOST_TRIES and step > shortest and (not tried or tried[-1].is_bent):
        if isinstance(found := _attempt(evaluate, step), CircuitError):
            refusals.append(found)
        else:
            tried.append(found)
        step /= 8
    # A count, say, accepts only changes so small that they are taken for rounding. It has no derivative.
    if refusals and (not tried or tried[0].clarity < 100):
        raise refusals[0]
    if len(tried) == 1:
        return tried[0] if refusals else _lengthened(evaluate, tried[0])
    errors = [each.error.max() for each in tried]
    is_kink = tried[-1].clarity < _CLEAR / 100 and min(errors) > errors[0] / 10
    return tried[0] if is_kink or tried[-1].is_bent else tried[-1]


def _lengthened(evaluate: Evaluate, found: Differences) -> Differences:
    """The same differences with a longer step, until they stand clear of rounding or begin to bend."""
    for _ in range(_MOST_TRIES):
        if found.clarity > _CLEAR:
            break
        longer = _attempt(evaluate, found.stencil.step * (1024 if found.clarity < 10 else 8))
        if isinstance(longer, CircuitError) or longer.is_bent:
            break
        found = longer
    return found


def _attempt(evaluate: Evaluate, step: float) -> Differences | CircuitError:
    """Central differences, or else one-sided ones, or else the reason why the parameter cannot rise."""
    refusals = []
    for offsets in _WEIGHTS:
        try:
            return Stencil(step, offsets).apply(evaluate)
        except CancelledError:
            raise
        except CircuitError as error:
            refusals.append(error)
    return refusals[1]
