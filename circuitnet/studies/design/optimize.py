"""The best design within bounds on its parameters."""

from __future__ import annotations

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
from circuitnet.studies.core.arguments import Fields, QuantityLike, WholeNumber, one_field, whole_number
from circuitnet.studies.core.refinement import Refiner
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
)
from circuitnet.studies.design.designs import COARSEST, Costs, Designs
from circuitnet.studies.design.figure_expression import FigureExpression, unit_of
from circuitnet.studies.design.merit import Bias
from circuitnet.studies.design.search import Search
from circuitnet.studies.design.variables import bounded, require_mapping

Goal = str | Callable[[Network], Any]

_DRAWS, _MOST_DRAWS = 4, 100
"""A random start is the best of this many valid designs, and gives up after the second number of draws."""
_ROUGH = 3e-3
"""The relative error of plates while the starts look for their peaks."""


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Tabular):
    """The result of `optimize`: the best design that was found.

    Attributes:
        parameters: the value of each parameter that was varied, in SI. They may be passed back as they are,
            as to `with_parameters`. `network.parameters` has them as text with their units.
        value: the design's figure at full tolerance, in `unit`.
        unit: the figure's SI unit; empty for a bare number and for a function.
        network: the design itself, to solve, draw or save.
        at_bounds: the parameters that ended on a bound, beyond which a better design may lie.
        starts: the figure that each start reached on coarse panels, as (starts,); NaN if it found no valid
            design. Values that differ are a sign of several peaks.
        evaluations: how many designs were tried.
        invalid: how many of those could not be solved.
    """

    parameters: dict[str, float]
    value: float
    unit: str
    network: Network
    at_bounds: tuple[str, ...]
    starts: Floats
    evaluations: int
    invalid: int

    def _arrays(self) -> Arrays:
        arrays = {
            name: Labelled((), each, getattr(each, "si_unit", "")) for name, each in self.parameters.items()
        }
        return arrays | {
            "figure value" if "value" in arrays else "value": Labelled((), self.value, self.unit)
        }

    def __repr__(self) -> str:
        design = ", ".join(f"{name} = {self.network.parameters[name]}" for name in self.parameters)
        return f"<Optimum {f'{self.value:.6g} {self.unit}'.strip()} at {design}>"


def optimize(
    network: Network,
    field: Fields | None = None,
    *,
    vary: Mapping[str, Any],
    maximize: Goal | None = None,
    minimize: Goal | None = None,
    current: QuantityLike | None = None,
    voltage: QuantityLike | None = None,
    power: QuantityLike | None = None,
    temperature: QuantityLike = 300.0,
    starts: WholeNumber = 4,
    seed: WholeNumber = 0,
    workers: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Optimum:
    """Find the parameters, within their bounds, that give the highest or the lowest figure.

    Each start climbs to a peak on coarse panels, and steps back from designs that are invalid. The best is
    then polished on fine panels, and solved afresh at full tolerance. The search is local, so a higher
    peak may exist.

    Args:
        network: a network with `parameters`. It is not changed.
        field: one value of B, in tesla or with a unit. Leave it out if the goal is a function, which
            chooses its own. Default: the network's own `field`, if that is a single value.
        vary: the bounds `(low, high)` of each parameter, by its name. They may have units. A bare number
            is in SI, except for a length that a plate reads, which is in the plate's `unit`.
        maximize: the goal. As text, it is a measurement with an attribute of `Curve` or `Merit`, such as
            `"R.magnetoresistance"`, or arithmetic on such figures and the parameters, such as
            `"abs(R.offset)"`. Figures carry their units. `sensitivity` is in V/T if a bias is given or it
            stands beside a voltage, and otherwise in ohm/T. Or it is a function of the network that returns a
            number; NaN or a `CircuitError` marks a design to avoid. Default: none.
        minimize: the same, for the lowest figure. Give exactly one of the two. Default: none.
        current: the bias as a current, in amperes. Give at most one of `current`, `voltage` and `power`.
            Default: 1 mA, if none of them is given.
        voltage: the bias as a voltage across the current contacts, in volts. Default: none.
        power: the bias as a power, in watts. It sets the current that dissipates it at each field.
            Default: none.
        temperature: in kelvin. It sets the noise, and leaves the materials as they are. If they depend on a
            parameter `T`, give `"T"`, and the noise follows it. Default: 300.
        starts: how many searches to run. The first begins at the network as it stands, if that is valid
            and within the bounds, and the others at random. Default: 4.
        seed: a whole number that fixes the random starts. Default: 0.
        workers: where the starts run. It is a number of processes (1 is the calling thread alone), a
            `concurrent.futures` executor, a Dask client, or the address of a Dask scheduler. Default: this
            process, joined by the other cores once the work proves long enough.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        An `Optimum`, with the best `parameters`, their figure as `value`, and the design as `network`.

    Example:
        At a given density of carriers, the resistance of a Corbino disc goes as (1 + (mobility B)^2) /
        mobility. That is least where mobility x B = 1.

        >>> import circuitnet as cn
        >>> disc = cn.example("corbino_disc")
        >>> best = cn.optimize(disc, 0.25, vary={"mobility": (1, 10)}, minimize="R.resistance", starts=1)
        >>> round(best.parameters["mobility"], 1)
        4.0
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
    def of(cls, search: Search, costs: Costs) -> _Peak:
        return cls(
            search.best, search.lowest, search.settled, costs.flat, costs.count, costs.invalid, costs.refusal
        )


def _step(has_plates: bool) -> float:
    """The step of the finite differences, as a share of the range between the bounds.

    Plates need a longer one, since a shape that moves by less than 1e-6 may be snapped back where it was.
    """
    return 1e-4 if has_plates else 1e-7


@dataclass(frozen=True)
class _Climb:
    """The search from one start, as a task for the workers."""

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
        random = np.random.default_rng([self.seed, index])
        for point in random.random((_MOST_DRAWS, len(self.designs.bounds))):
            if math.isfinite(cost := costs(point)):
                valid.append((cost, point))
            if len(valid) == _DRAWS or (not valid and costs.undefined >= 2 * _DRAWS):
                break
        return min(valid, key=lambda each: each[0])[1] if valid else point


def _polished(designs: Designs, peaks: list[_Peak], tolerance: float | None, monitor: Monitor) -> _Peak:
    """Search on from the best peak, on fine panels and to full precision."""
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
        lead = "only the design as it stands is valid; for a whole number, use scan."
        raise type(costs.refusal)(f"{lead} Its neighbours fail thus:", *costs.refusal.problems)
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
        {each.name: each.returned(float(scope.value(each.name).magnitude)) for each in designs.variables},
        value,
        unit_of(designs.figure),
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
        warn(
            f"the search saw {found:.4g} for the best design, which gives {value:.4g} at full tolerance. "
            "Unless the figure is close to zero, it is too delicate there for the design to be trusted."
        )
    elif all(peak.flat and math.isclose(peak.cost, best.cost, rel_tol=10 * _ROUGH) for peak in peaks):
        warn("the figure is the same for every design that was tried. Check the field and the parameters.")
    elif not best.settled:
        warn("the figure was still improving when the search ended. Start again from the design found.")
