"""A local search for the lowest cost within the unit box, parts of which may be invalid."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from circuitnet.arrays import Floats

Cost = Callable[[Floats, Floats], float]
"""The cost at a point, on the panels of a second point; infinite where the design is invalid."""


class _SpentError(Exception):
    """The search has used all its evaluations."""


class _StalledError(Exception):
    """The descent gains no more, or takes steps shorter than its differences resolve."""


class Search:
    """L-BFGS-B on difference gradients, then Nelder-Mead where a wall, a kink or a plateau stopped it.

    A wall is the border of the designs that are invalid.

    Args:
        step: the step of the finite differences.
        precision: the relative gain in cost at which to stop.
        evaluations: the most costs that it may ask for.

    Attributes:
        best, lowest: the best point so far, and its cost.
        settled: it ended before its evaluations ran out.
    """

    def __init__(self, cost: Cost, start: Floats, *, step: float, precision: float, evaluations: int) -> None:
        self._cost, self._step, self._precision, self._left = cost, step, precision, evaluations
        self.best, self.lowest, self.settled = start, math.inf, False
        self._since_wall = math.inf

    def run(self, reach: float, *, thorough: bool) -> None:
        """Search with a first step of `reach`. A `thorough` search does not accept a stalled descent."""
        with suppress(_SpentError):
            converged = self._descend(reach)
            near_wall = self._since_wall < 3 * (len(self.best) + 1)
            if converged is None or near_wall or (thorough and not converged):
                self._crawl(reach)
            self.settled = True

    def _at(self, point: Floats, anchor: Floats | None = None) -> float:
        if self._left <= 0:
            raise _SpentError
        self._left -= 1
        point = np.clip(point, 0, 1)
        cost = self._cost(point, point if anchor is None else anchor)
        self._since_wall = self._since_wall + 1 if math.isfinite(cost) else 0
        if anchor is None and cost < self.lowest:
            self.best, self.lowest = point, cost
        return cost

    def _gradient(self, point: Floats, cost: float) -> Floats:
        """Forward differences, or backward ones at a bound or a wall."""
        gradient = np.zeros(len(point))
        for axis, direction in enumerate(np.eye(len(point))):
            for step in (self._step, -self._step):
                in_box = 0 <= point[axis] + step <= 1
                if in_box and math.isfinite(there := self._at(point + step * direction, point)):
                    gradient[axis] = (there - cost) / step
                    break
        return gradient

    def _descend(self, reach: float) -> bool | None:
        """Whether it converged; None if there is no slope to follow."""
        start = self.best
        cost = self._at(start)
        if not math.isfinite(cost) or not (gradient := self._gradient(start, cost)).any():
            return None
        # The first step of L-BFGS-B is the gradient itself, so the cost is scaled to make that `reach` long.
        if not (scale := float(np.linalg.norm(_free(gradient, start))) / reach):
            return True
        history, slope = [cost], gradient

        def cost_and_gradient(point: Floats) -> tuple[float, Floats]:
            nonlocal slope
            if np.array_equal(point, start):
                return 0.0, gradient / scale
            if np.abs(point - self.best).max() < self._step:
                raise _StalledError
            if not math.isfinite(here := self._at(point)):
                # An invalid design gets a cost that has risen by as much as the slope said it would fall.
                # That makes the line search step back.
                return (self.lowest + abs(float(slope @ (point - self.best))) - cost) / scale, -slope / scale
            found = self._gradient(point, here)
            slope = found if here == self.lowest else slope
            return (here - cost) / scale, found / scale

        def stop_once_flat(_: Floats) -> None:
            history.append(self.lowest)
            if len(history) > 2 and history[-3] - history[-1] <= self._precision * abs(history[-1]):
                raise _StalledError

        with suppress(_StalledError):
            minimize(
                cost_and_gradient,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=[(0, 1)] * len(start),
                callback=stop_once_flat,
                options={"ftol": 0, "gtol": 1e-300, "maxls": 8},
            )
        return bool(np.abs(_free(slope, self.best)).max() * self._step <= self._precision * abs(self.lowest))

    def _crawl(self, reach: float) -> None:
        if not math.isfinite(self.lowest):
            return
        start = self.best
        simplex = np.vstack([start, start + np.diag(np.where(start + reach <= 1, reach, -reach))])

        def cost(point: Floats) -> float:
            # The cost rises outside the box. Clipping the simplex instead would flatten it onto a face.
            outside = float(np.abs(point - np.clip(point, 0, 1)).sum())
            return min(self._at(point) + outside * abs(self.lowest), 1e300)

        options = {
            "initial_simplex": simplex,
            "xatol": self._precision**0.75,
            "fatol": math.inf,
            "adaptive": len(start) > 2,
        }
        minimize(cost, start, method="Nelder-Mead", options=options | {"maxiter": 10**9, "maxfev": 10**9})


def _free(gradient: Floats, point: Floats) -> Floats:
    """The part of a gradient that the box does not hold back."""
    return gradient * np.where(gradient > 0, point > 0, point < 1)
