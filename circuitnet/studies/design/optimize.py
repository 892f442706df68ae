"""The best design within bounds on its parameters."""

import math
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError, at, warn
from circuitnet.network.network import Network, netlist_of
from circuitnet.network.referenced_files import read_files
from circuitnet.parallel.process_settings import one_blas_thread
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import one_field, whole_number
from circuitnet.studies.core.refinement import Refiner
from circuitnet.studies.design.designs import COARSEST, Costs, Designs
from circuitnet.studies.design.figure_expression import FigureExpression
from circuitnet.studies.design.merit import Bias
from circuitnet.studies.design.search import Search
from circuitnet.studies.design.variables import bounded, require_mapping

Goal = str | Callable[[Network], Any]

_DRAWS, _MOST_DRAWS = 4, 100
"""A start is the best of the first few valid designs that it draws."""
_ROUGH = 3e-3
"""The relative error of plates while the starts look for their peaks."""


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """The best design that was found.

    Attributes:
        parameters: those that were varied, in SI. `network.parameters` has them with their units.
        value, unit: its figure at full tolerance, and the figure's SI unit, where that is known.
        network: the design itself, to solve, draw or save.
        at_bounds: the parameters that ended on a bound, beyond which a better design may lie.
        starts: the figure that each start reached on coarse panels; NaN if it found no valid design.
        evaluations, invalid: how many designs were tried, and how many of them could not be solved.
    """

    parameters: dict[str, float]
    value: float
    unit: str
    network: Network
    at_bounds: tuple[str, ...]
    starts: Floats
    evaluations: int
    invalid: int

    def __repr__(self) -> str:
        design = ", ".join(f"{name} = {self.network.parameters[name]}" for name in self.parameters)
        return f"<Optimum {f'{self.value:.6g} {self.unit}'.strip()} at {design}>"


def optimize(
    network: Network,
    field: Any = None,
    *,
    vary: Mapping[str, Any],
    maximize: Goal | None = None,
    minimize: Goal | None = None,
    current: Any = None,
    voltage: Any = None,
    power: Any = None,
    temperature: Any = 300.0,
    starts: int = 4,
    seed: int = 0,
    workers: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Optimum:
    """The parameters, within their bounds, that give the highest or the lowest figure.

    Each start climbs to a peak on coarse panels, and steps back from designs that are invalid. The best is
    then polished on fine panels, and solved afresh at full tolerance. A higher peak may exist.

    Args:
        field: one field, in tesla; by default the network's own. A function chooses its own.
        vary: (low, high) for each parameter.
        maximize, minimize: give one. It is a figure of a `Curve` or a `Merit`, such as "R.magnetoresistance",
            or arithmetic on such figures and the parameters, such as "abs(R.offset)". Or it is a function of
            the network that returns a number, and NaN or `CircuitError` for a design to avoid.
        current, voltage, power, temperature: as for `figures_of_merit`. With one of the first three,
            `sensitivity` is in V/T, and otherwise in ohm/T.
        starts, seed: the first start is the network as it stands, if that is valid and within the bounds. The
            others are drawn at random, the same for the same seed.
        workers: share the starts, as for `ensemble`.
        progress, cancel: as for `sweep`.
    """
    bias = {"current": current, "voltage": voltage, "power": power, "temperature": temperature}
    designs = _designs(network, field, vary, maximize, minimize, bias)
    count = whole_number(starts, "starts", least=1)
    limits.require(count, limits.STARTS, "starts", "Use fewer.")
    monitor = Monitor(progress, cancel)
    plates = Refiner(netlist_of(network), monitor).plates
    tolerance = min((plate.tolerance for plate in plates), default=None)
    climb = _Climb(designs, whole_number(seed, "seed", least=0), bool(plates))
    with Workers(workers) as pool, closing(pool.run(climb, range(count), monitor.part(0, 0.7))) as results:
        peaks = [peak for _, peak in sorted(results, key=lambda result: result[0])]
    with one_blas_thread():
        best = _polished(designs, peaks, tolerance, monitor.part(0.7, 0.95))
        optimum = _rechecked(designs, best, peaks, tolerance, cancel)
    monitor.reach(1)
    return optimum


def _designs(
    network: Network, field: Any, vary: Mapping[str, Any], maximize: Any, minimize: Any, bias: dict[str, Any]
) -> Designs:
    netlist = netlist_of(network)
    require_mapping(vary, "vary={'width': (1, 3)}")
    with at("vary"):
        variables, bounds = zip(*(bounded(netlist, name, pair) for name, pair in vary.items()), strict=True)
    if (maximize is None) == (minimize is None):
        raise CircuitError("give either maximize or minimize, with a figure such as R.magnetoresistance.")
    key, goal, sign = ("maximize", maximize, -1) if minimize is None else ("minimize", minimize, 1)
    if isinstance(goal, str):
        one_field(netlist, field)
        Bias.of(netlist, **bias)
    with at(key):
        if isinstance(goal, str):
            goal = FigureExpression.of(netlist, goal, **bias)
        elif not callable(goal):
            raise CircuitError(
                f"must be a figure such as 'R.magnetoresistance', or a function; got {goal!r}."
            )
        elif field is not None:
            raise CircuitError("a function chooses its own fields. Leave out the field.")
    read_files(network)
    return Designs(network.copy(), list(variables), np.array(bounds), goal, sign, field)


@dataclass(frozen=True)
class _Peak:
    """Where a search ended. Its cost is infinite if it found no valid design."""

    point: Floats
    cost: float
    settled: bool
    flat: bool
    evaluations: int
    invalid: int
    refusal: CircuitError | None

    @classmethod
    def of(cls, search: Search, costs: Costs) -> "_Peak":
        return cls(
            search.best, search.lowest, search.settled, costs.flat, costs.count, costs.invalid, costs.refusal
        )


def _step(has_plates: bool) -> float:
    """Of the differences, as a share of the bounds: shapes that move by less than 1e-6 may snap back."""
    return 1e-4 if has_plates else 1e-7


@dataclass(frozen=True)
class _Climb:
    """One start."""

    designs: Designs
    seed: int
    has_plates: bool

    def __call__(self, index: int, cancel: Cancel | None) -> _Peak:
        costs = Costs(self.designs, COARSEST if self.has_plates else None, cancel)
        start = self._start(index, costs)
        costs.settle(start, _ROUGH)
        search = Search(
            costs,
            start,
            step=_step(self.has_plates),
            precision=1e-3 if self.has_plates else 1e-6,
            evaluations=(30 if self.has_plates else 200) * (len(start) + 1),
        )
        search.run(0.1, thorough=not self.has_plates)
        return _Peak.of(search, costs)

    def _start(self, index: int, costs: Costs) -> Floats:
        present = None if index else self.designs.present()
        if present is not None and math.isfinite(costs(present)):
            return present
        valid = []
        for point in np.random.default_rng([self.seed, index]).random(
            (_MOST_DRAWS, len(self.designs.bounds))
        ):
            if math.isfinite(cost := costs(point)):
                valid.append((cost, point))
            if len(valid) == _DRAWS or (not valid and costs.undefined >= 2 * _DRAWS):
                break
        return min(valid, key=lambda each: each[0])[1] if valid else point


def _polished(designs: Designs, peaks: list[_Peak], tolerance: float | None, monitor: Monitor) -> _Peak:
    best = min(peaks, key=lambda peak: peak.cost)
    if math.isinf(best.cost):
        assert best.refusal
        tried = sum(peak.invalid for peak in peaks)
        lead = f"none of the {tried} designs that were tried is valid. One fails thus:"
        raise type(best.refusal)(lead, *best.refusal.problems)
    costs, size = Costs(designs, COARSEST if tolerance else None, monitor.cancel), len(best.point) + 1
    costs.settle(best.point, tolerance or 0)
    # Peaks that coarse panels cannot tell apart are compared on fine ones.
    rivals = [peak.point for peak in peaks if peak.cost <= best.cost + 10 * _ROUGH * abs(best.cost)]
    start = min(rivals, key=costs) if tolerance and len(rivals) > 1 else best.point

    def cost(point: Floats, _: Floats) -> float:
        monitor.reach(costs.count / (costs.count + 10 * size))
        return costs(point, start)

    search = Search(
        cost,
        start,
        step=_step(bool(tolerance)),
        precision=tolerance / 10 if tolerance else 1e-12,
        evaluations=(40 if tolerance else 400) * size,
    )
    search.run(0.01, thorough=True)
    if costs.refusal and sum(peak.evaluations - peak.invalid for peak in peaks) <= 2 and costs.invalid > size:
        lead = (
            "only the design as it stands is valid; for a whole number, use scan. Its neighbours fail thus:"
        )
        raise type(costs.refusal)(lead, *costs.refusal.problems)
    return _Peak.of(search, costs)


def _rechecked(
    designs: Designs, best: _Peak, peaks: list[_Peak], tolerance: float | None, cancel: Cancel | None
) -> Optimum:
    """The design as it will be saved, with no more digits than it needs, at full tolerance."""
    found = designs.sign * best.cost
    for digits in (7, 12, None):
        network = designs.at(best.point, digits)
        try:
            value = designs.value(network, cancel)
        except CircuitError as error:
            if digits is None or isinstance(error, CancelledError):
                raise
            continue
        if tolerance or designs.sign * (value - found) <= 1e-9 * abs(found):
            break
    starts = np.array([designs.sign * peak.cost if math.isfinite(peak.cost) else np.nan for peak in peaks])
    _warn_of_doubts(best, peaks, found, value, tolerance)
    scope, names = netlist_of(network).scope, [variable.name for variable in designs.variables]
    return Optimum(
        {name: float(scope.value(name).magnitude) for name in names},
        value,
        designs.figure.unit if isinstance(designs.figure, FigureExpression) else "",
        network,
        tuple(name for name, share in zip(names, best.point, strict=True) if min(share, 1 - share) < 1e-6),
        starts,
        sum(peak.evaluations for peak in (*peaks, best)),
        sum(peak.invalid for peak in (*peaks, best)),
    )


def _warn_of_doubts(
    best: _Peak, peaks: list[_Peak], found: float, value: float, tolerance: float | None
) -> None:
    if tolerance and not math.isclose(value, found, rel_tol=max(0.01, 10 * tolerance)):
        doubt = (
            f"the search saw {found:.4g} for the best design, which gives {value:.4g} at full tolerance. "
            "Unless the figure is close to zero, it is too delicate there for the design to be trusted."
        )
    elif all(peak.flat and math.isclose(peak.cost, best.cost, rel_tol=10 * _ROUGH) for peak in peaks):
        doubt = "the figure is the same for every design that was tried. Check the field and the parameters."
    elif not best.settled:
        doubt = "the figure was still improving when the search ended. Start again from the design found."
    else:
        return
    warn(doubt)
