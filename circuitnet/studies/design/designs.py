"""The designs that an optimisation chooses among, as points of the unit box, and their costs."""

import math
import numbers
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError
from circuitnet.model.discretisation import FINEST_LEVEL, Discretisation
from circuitnet.model.placed import Placed
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, discretised, netlist_of
from circuitnet.progress import Cancel, Monitor
from circuitnet.studies.core.arguments import one_field
from circuitnet.studies.design.figure_expression import FigureExpression, FigureInputs
from circuitnet.studies.design.variables import Variable

COARSEST = 2
_DECADES = 2
"""Positive bounds at least this many decades apart are searched on a log scale."""


@dataclass(frozen=True)
class Designs:
    """A network with bounds on some parameters, and the figure to judge it by.

    Attributes:
        bounds: (variables, 2), in SI.
        sign: the cost is this times the figure.
    """

    network: Network
    variables: list[Variable]
    bounds: Floats
    figure: FigureExpression | Callable[[Network], Any]
    sign: int
    field: Any

    def numbers(self, point: Floats) -> list[float]:
        """The parameters at a point, in SI."""
        found = []
        for share, (low, high) in zip(point, self.bounds, strict=True):
            number = low * (high / low) ** share if _is_wide(low, high) else low + share * (high - low)
            found.append(float(high if share == 1 else number))
        return found

    def present(self) -> Floats | None:
        """The point of the network as it stands; None unless all its values are within the bounds."""
        point = []
        for variable, (low, high) in zip(self.variables, self.bounds, strict=True):
            number = variable.present(netlist_of(self.network))
            if number is None or not low <= number <= high:
                return None
            wide = _is_wide(low, high)
            point.append(math.log(number / low, high / low) if wide else (number - low) / (high - low))
        return np.array(point)

    def at(self, point: Floats, digits: int | None = None) -> Network:
        """The design at a point, with its parameters exact or rounded to these `digits`."""
        pairs = zip(self.variables, self.numbers(point), strict=True)
        return self.network.with_parameters({each.name: each.written(value, digits) for each, value in pairs})

    def value(self, network: Network, cancel: Cancel | None) -> float:
        """The figure of one design. Raises `CircuitError` if it has none."""
        Monitor(None, cancel).check()
        netlist = netlist_of(network)
        if isinstance(self.figure, FigureExpression):
            value = self.figure(FigureInputs(network, np.array([one_field(netlist, self.field)]), cancel))[0]
        else:
            value = self.figure(network)
            value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
            if not isinstance(value, numbers.Real):
                raise MisuseError(f"the function must return one real number; got {reprlib.repr(value)}.")
        if not math.isfinite(value):
            raise (UndefinedError if isinstance(self.figure, FigureExpression) else CircuitError)(
                f"the figure is {float(value)}. A magnetoresistance needs a resistance at zero field, and a "
                "noise needs a signal and voltage contacts with a width."
            )
        return float(value)


class MisuseError(CircuitError):
    """A fault of the caller's function, which no other design would mend."""


class UndefinedError(CircuitError):
    """A design solves, but a named figure has no value for it. That seldom depends on the design."""


def _is_wide(low: float, high: float) -> bool:
    return low > 0 and high >= low * 10**_DECADES


class Costs:
    """The cost of any design, remembered. Plates stay at one level, so that the cost varies smoothly.

    Attributes:
        level: that level; None refines the plates to their tolerance.
        refusal: the error of the first design that was invalid.
        undefined: how many designs had no value for a named figure.
    """

    def __init__(self, designs: Designs, level: int | None, cancel: Cancel | None) -> None:
        self.designs, self.level, self._cancel = designs, level, cancel
        self._known: dict[tuple[Any, ...], float] = {}
        self.refusal: CircuitError | None = None
        self.undefined = 0
        self._anchor: tuple[bytes, Netlist] | None = None

    def __call__(self, point: Floats, anchor: Floats | None = None) -> float:
        """The cost at `point`; infinite if that design is invalid.

        With an `anchor`, plates keep the panels of the design there, so that a difference between the two has
        no jump. If those panels do not fit, because the edges differ, the design gets its own.
        """
        if not self.level or anchor is None or np.array_equal(point, anchor):
            anchor = None
        key = self.level, point.tobytes(), None if anchor is None else anchor.tobytes()
        if key not in self._known:
            cost = math.inf if anchor is None else self._cost(point, self._netlist_at(anchor).placed)
            self._known[key] = cost if math.isfinite(cost) else self._cost(point, {})
        return self._known[key]

    @property
    def count(self) -> int:
        return len(self._known)

    @property
    def invalid(self) -> int:
        return sum(map(math.isinf, self._known.values()))

    @property
    def flat(self) -> bool:
        """Whether several designs were valid at this level, and all had the same cost but for rounding."""
        costs = [cost for key, cost in self._known.items() if key[0] == self.level and cost < math.inf]
        return len(costs) > 2 and bool(np.ptp(costs) <= (1e-8 if self.level else 1e-11) * np.abs(costs).max())

    def _netlist_at(self, anchor: Floats) -> Netlist:
        if self._anchor is None or self._anchor[0] != anchor.tobytes():
            self._anchor = anchor.tobytes(), netlist_of(self.designs.at(anchor))
        return self._anchor[1]

    def settle(self, point: Floats, tolerance: float) -> None:
        """Raise the level until one more would change the cost at `point` by less than this share of it."""
        cost = self(point)
        while self.level and self.level < FINEST_LEVEL:
            self.level += 1
            coarse, cost = cost, self(point)
            # A figure near zero, such as an offset, never settles. It is not worth the finest levels.
            if not abs(cost - coarse) > tolerance * abs(cost) or self.level > COARSEST + 3:
                self.level -= 1
                return

    def _cost(self, point: Floats, like: Mapping[str, Placed]) -> float:
        try:
            network = self.designs.at(point)
            if self.level:
                network = discretised(network, Discretisation(self.level, like, fixed=True))
            return self.designs.sign * self.designs.value(network, self._cancel)
        except (CancelledError, MisuseError):
            raise
        except CircuitError as error:
            self.undefined += isinstance(error, UndefinedError)
            self.refusal = self.refusal or type(error)(*error.problems)
            return math.inf
