"""Voltages, currents and power at one field."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from circuitnet.arrays import Bools
from circuitnet.errors import CircuitError, at, suggest
from circuitnet.model.quantity import Rule
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.notebook import html_table
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.studies.core.arguments import Fields, QuantityLike, chosen_measurements, one_field
from circuitnet.studies.core.driven import DrivenState, driven_state
from circuitnet.studies.core.drives import Drives
from circuitnet.studies.core.extrapolation import overshoot
from circuitnet.studies.core.question import Question
from circuitnet.studies.core.refinement import FAINT, LevelResults, Refiner
from circuitnet.studies.core.results_by_name import UnknownNameError
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
    attributes,
    axis,
)


class _Voltages(dict[str, float]):
    """Voltages by terminal, which say why the `infinite` ones are missing."""

    def __init__(self, voltages: Mapping[str, float], infinite: Collection[str]) -> None:
        super().__init__(voltages)
        self.infinite = infinite

    def __missing__(self, terminal: str) -> float:
        if terminal not in self.infinite:
            raise KeyError(terminal)
        raise UnknownNameError(
            f"the potential of '{terminal}' is infinite, since its current passes through a point. Give that "
            "contact a width, or read the voltage at another terminal."
        )


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class OperatingPoint(Tabular):
    """The result of `solve`: the voltages, currents and power of a driven network at one field.

    The three mappings have terminals for their keys, such as `"d1.west"` or an electrode's name.

    Attributes:
        field: B, in tesla.
        voltages: volts at every terminal, except those that no conductor joins to a drive, and those
            whose potential is infinite because their current passes through a point.
        currents: amperes that enter the network from outside, at each electrode and driven terminal.
        terminal_currents: amperes that enter each element through each of its terminals.
        power: watts dissipated in the whole network. It is infinite if a point carries current.
        error: the largest absolute numerical error of the voltages, in volts.
    """

    field: float
    voltages: Mapping[str, float]
    currents: Mapping[str, float]
    terminal_currents: Mapping[str, float]
    power: float
    error: float
    _insides: Mapping[str, Callable[[], Any]] = dataclasses.field(default_factory=dict)

    def inside(self, element: str) -> Any:
        """Look at the potential, current and dissipation within a lattice or a plate.

        An operating point that was saved or pickled has lost these.

        Args:
            element: the element's name. Within a subcircuit it is the full name, such as `"pair.upper"`.

        Returns:
            A `LatticeState` for a lattice, or a `PlateState` for a plate.

        Example:
            In a Corbino disc the potential falls as ln(r). So between contacts at 100 and 400 um, half of
            it is left at 200 um.

            >>> import circuitnet as cn
            >>> state = cn.solve(cn.example("corbino_disc"), 0)
            >>> volts = state.inside("disc").potential(200, 0)
            >>> print(f"{volts / state.voltages['disc.inner']:.3f}")
            0.500
        """
        if element not in self._insides:
            known = suggest(element, self._insides, "This state has")
            raise CircuitError(f"'{element}' is not a solved lattice or plate. {known}")
        return self._insides[element]()

    def _arrays(self) -> Arrays:
        names = list({**self.voltages, **self.currents, **self.terminal_currents})
        arrays = axis("terminal", names)
        for key, unit in (("voltages", "V"), ("currents", "A"), ("terminal_currents", "A")):
            arrays[key] = Labelled(
                ("terminal",), [getattr(self, key).get(name, math.nan) for name in names], unit
            )
        return arrays | attributes(self, {"field": "T", "power": "W", "error": "V"})

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "voltages": dict(self.voltages), "_insides": {}}

    def _repr_html_(self) -> str:
        names = sorted(self.voltages, key=lambda name: name not in self.currents)
        rows = ((name, self.voltages[name], self.currents.get(name, np.nan)) for name in names)
        return html_table(self, ("terminal", "voltage (V)", "from outside (A)"), rows)

    def __repr__(self) -> str:
        return f"<OperatingPoint at {self.field:g} T: {self.power:.6g} W, {len(self.voltages)} terminals>"


def solve(
    network: Network,
    field: Fields | None = None,
    *,
    measurement: str | None = None,
    current: QuantityLike = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> OperatingPoint:
    """Find the voltages, currents and power at one field.

    The network is driven by the `voltage` and `current` of its electrodes, or through one measurement.

    Args:
        network: the network to solve.
        field: one value of B, in tesla or with a unit, as in `"50 mT"`. Default: the network's own
            `field`, if that is a single value.
        measurement: the name of a measurement to drive in place of the electrodes. The current enters at
            its first current terminal, and the second is held at 0 V. If that is a point, the second voltage
            terminal is at 0 V instead. Default: the electrodes' own drives or, if none has one, the first
            measurement.
        current: the current through that measurement, in amperes. It has no effect on the electrodes' own
            drives. Default: 1.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        An `OperatingPoint`. Its `inside` looks into a lattice or a plate.

    Example:
        The Hall voltage of a disk is sheet resistance x mobility x B x I, here 100 x 2 x 0.5 x 1 mA.

        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> network.measure("hall", current=["d.west", "d.east"], voltage=["d.north", "d.south"])
        >>> state = cn.solve(network, 0.5, current="1 mA")
        >>> round(state.voltages["d.north"] - state.voltages["d.south"], 9)
        0.1
        >>> round(state.currents["d.east"], 9)
        -0.001
    """
    netlist, monitor = netlist_of(network), Monitor(progress, cancel)
    tesla, drives, question = one_field(netlist, field), Drives.of_electrodes(netlist), None
    if measurement is None and not drives.terminals and not netlist.description.measurements:
        fix = "Give electrodes a 'voltage' or a 'current', or add a measurement."
        raise netlist.scope.locate(CircuitError(f"nothing drives the network. {fix}"))
    if measurement is not None or not drives.terminals:
        name, chosen = next(iter(chosen_measurements(netlist, measurement).items()))
        with at("current"):
            amperes = netlist.scope.number(Rule(kinds.CURRENT).accept(current))
        drives = Drives({chosen.current[1]: 0.0}, {chosen.current[0]: amperes})
        question = Question.of_measurements({name: chosen})
    return _solved(netlist, drives, question, tesla, monitor)


def adjoint_point(
    network: Network, tesla: float, measurement: str, monitor: Monitor | None = None
) -> OperatingPoint:
    """The state of the transposed network, with one ampere through a measurement's voltage contacts."""
    netlist = netlist_of(network)
    (chosen,) = chosen_measurements(netlist, measurement).values()
    plus, minus = chosen.voltage or chosen.current
    question = Question([(plus, minus), chosen.current], np.array([[1, 0]]), [("measurements", measurement)])
    return _solved(
        netlist, Drives({minus: 0.0}, {plus: 1.0}), question, tesla, monitor or Monitor(), adjoint=True
    )


def _solved(
    netlist: Netlist,
    drives: Drives,
    question: Question | None,
    tesla: float,
    monitor: Monitor,
    adjoint: bool = False,
) -> OperatingPoint:
    monitor.reach(0)
    at_level = partial(driven_state, netlist, drives, question, tesla, adjoint=adjoint)
    refiner = Refiner(netlist, monitor)
    state = (
        _converged(netlist, refiner, at_level, question, tesla, monitor) if refiner else at_level(0, monitor)
    )
    monitor.reach(1)
    voltages = _Voltages(state.voltages, state.infinite) if state.infinite else state.voltages
    return OperatingPoint(
        tesla, voltages, state.currents, state.terminal_currents, state.power, state.error, state.insides
    )


def _converged(
    netlist: Netlist,
    refiner: Refiner,
    at_level: Callable[[int, Monitor], DrivenState],
    question: Question | None,
    tesla: float,
    monitor: Monitor,
) -> DrivenState:
    """Refine plates until all results settle.

    Each voltage and current is judged against the largest one. A measurement's voltage, which may be far
    smaller, is judged against itself.
    """
    states: dict[int, DrivenState] = {}
    ports = question.ports if question else ()

    def solve_at(level: int, _: Bools, monitor: Monitor) -> LevelResults:
        monitor.reach(0)
        state = states[level] = at_level(level, monitor)
        span = state.span
        volts = np.array(list(state.voltages.values()))
        amperes = np.array([*state.currents.values(), *state.terminal_currents.values()])
        finite = [port for port in ports if state.voltages.keys() >= set(port)]
        sensed = [state.voltages[plus] - state.voltages[minus] for plus, minus in finite]
        counts, most = (len(volts), len(amperes), len(sensed)), np.abs(amperes).max()
        error = np.repeat([state.error, most * state.error / (span or 1), 2 * state.error], counts)
        scale, least = (np.repeat([span, most, share * span], counts) for share in (1, FAINT))
        value = np.concatenate([volts, amperes, sensed])
        return LevelResults(value[:, None], error[:, None], scale[:, None], least[:, None], is_one_whole=True)

    _, errors = refiner.converge(solve_at, np.array([tesla]), monitor)
    level = max(states)
    fine, coarse, weight = states[level], states[level - 1], float(overshoot(level, refiner.order))

    def limits(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, float]:
        return {name: value + weight * (value - theirs[name]) for name, value in ours.items()}

    def inside(name: str) -> Any:
        return netlist.placed[name].extrapolated(fine.insides[name](), coarse.insides[name](), weight)

    return DrivenState(
        limits(fine.voltages, coarse.voltages),
        fine.infinite,
        limits(fine.currents, coarse.currents),
        limits(fine.terminal_currents, coarse.terminal_currents),
        fine.power + weight * (fine.power - coarse.power) if math.isfinite(fine.power) else fine.power,
        float(errors[: len(fine.voltages)].max(initial=0)),
        fine.span,
        {name: cache(partial(inside, name)) for name in fine.insides},
    )
