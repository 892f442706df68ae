"""Voltages, currents and power at one field."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CircuitError, at, suggest, warn
from circuitnet.model.quantity import Rule
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.network.network import Network, netlist_of
from circuitnet.notebook import html_table
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.solver.blocks.block import PRIVATE
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.direct import ROUNDING, solutions
from circuitnet.solver.system import System, Topology
from circuitnet.studies.core.arguments import Fields, QuantityLike, chosen_measurements, one_field
from circuitnet.studies.core.drives import Drives
from circuitnet.studies.core.extrapolation import overshoot
from circuitnet.studies.core.question import Question, check_paths
from circuitnet.studies.core.refinement import FAINT, LevelResults, Refiner


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class OperatingPoint:
    """The result of `solve`: the voltages, currents and power of a driven network at one field.

    The three mappings have terminals for their keys, such as `"d1.west"` or an electrode's name.

    Attributes:
        field: B, in tesla.
        voltages: volts at every terminal, except those that no conductor joins to a drive.
        currents: amperes that enter the network from outside, at each electrode and driven terminal.
        terminal_currents: amperes that enter each element through each of its terminals.
        power: watts dissipated in the whole network.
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

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_insides": {}}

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
            its first current terminal, and the second is held at 0 V. Default: the electrodes' own
            drives or, if none has one, the first measurement.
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
    monitor.reach(0)
    at_level = cache(partial(_state_at_level, netlist, drives, question, tesla, monitor=monitor))
    refiner = Refiner(netlist, monitor)
    state = _converged(netlist, refiner, at_level, question, tesla, monitor) if refiner else at_level(0)
    monitor.reach(1)
    return state


def _converged(
    netlist: Netlist,
    refiner: Refiner,
    at_level: Callable[[int], OperatingPoint],
    question: Question | None,
    tesla: float,
    monitor: Monitor,
) -> OperatingPoint:
    """Refine plates until all results settle.

    Each voltage and current is judged against the largest one. A measurement's voltage, which may be far
    smaller, is judged against itself.
    """
    levels, ports = [], question.ports if question else ()

    def solve_at(level: int, _: Bools, monitor: Monitor) -> LevelResults:
        monitor.reach(0)
        levels.append(level)
        state = at_level(level)
        volts = np.array(list(state.voltages.values()))
        amperes = np.array([*state.currents.values(), *state.terminal_currents.values()])
        sensed = [state.voltages[plus] - state.voltages[minus] for plus, minus in ports]
        counts, span, most = (len(volts), len(amperes), len(sensed)), np.ptp(volts), np.abs(amperes).max()
        error = np.repeat([state.error, most * state.error / (span or 1), 2 * state.error], counts)
        scale, least = (np.repeat([span, most, share * span], counts) for share in (1, FAINT))
        value = np.concatenate([volts, amperes, sensed])
        return LevelResults(value[:, None], error[:, None], scale[:, None], least[:, None])

    _, errors = refiner.converge(solve_at, np.array([tesla]), monitor)
    fine, coarse = at_level(levels[-1]), at_level(levels[-2])
    weight = float(overshoot(levels[-1], refiner.order))

    def limits(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, float]:
        return {name: value + weight * (value - theirs[name]) for name, value in ours.items()}

    def inside(name: str) -> Any:
        return netlist.placed[name].extrapolated(fine.inside(name), coarse.inside(name), weight)

    return OperatingPoint(
        tesla,
        limits(fine.voltages, coarse.voltages),
        limits(fine.currents, coarse.currents),
        limits(fine.terminal_currents, coarse.terminal_currents),
        fine.power + weight * (fine.power - coarse.power),
        float(errors[: len(fine.voltages)].max()),
        {name: cache(partial(inside, name)) for name in fine._insides},
    )


def _state_at_level(
    netlist: Netlist, drives: Drives, question: Question | None, tesla: float, level: int, monitor: Monitor
) -> OperatingPoint:
    """The operating point with the plates at one level of refinement."""
    stamped = netlist.stamp(netlist.all_terminals(), drives.loaded, level, monitor.check)
    topology = Topology(stamped.blocks, stamped.nets)
    if question:
        check_paths(netlist, question, stamped, topology)
    given, held, injected = drives.on_nets(netlist, stamped, topology)
    driven_nets = [stamped.net(name) for name in drives.terminals]
    system = System(topology, reversed(driven_nets), np.flatnonzero(held).tolist())
    # Voltages are solved against a held net of each island, so that a common offset costs no digits.
    offsets = np.zeros(topology.islands.max() + 1)
    offsets[topology.islands[held]] = given[held]
    offset = offsets[topology.islands]
    lifts = np.where(held, given - offset, 0)
    sources = system.sources(injected[:, None], lifts[:, None])
    _, solution = next(solutions(system, choose_factoriser(system), np.array([tesla]), sources))
    if not solution.converged.all():
        step, size = (np.abs(each[: system.modes]).max() for each in (solution.correction, solution.unknowns))
        _complain(drives, tesla, float(solution.change[0]), step > 1e-2 * size)

    modes = solution.unknowns[: system.modes, 0, 0]
    relative = system.voltages(solution.unknowns)[:, 0, 0] + lifts
    powered = np.isin(topology.islands, topology.islands[driven_nets])
    voltages = np.where(powered, np.where(held, given, relative + offset), np.nan)
    supplied = np.where(held, system.incidence @ modes, injected)
    error = 2 * np.abs(system.voltages(solution.correction)).max() + ROUNDING * np.nanmax(np.abs(voltages))
    if np.abs(supplied).max() > 0:
        error += ROUNDING * solution.heat[0, 0] / np.abs(supplied).max()
    pin_voltages = zip(stamped.pins, voltages[stamped.nets].tolist(), strict=True)
    terminal_currents, insides = _within_elements(stamped, topology, tesla, modes, voltages)
    return OperatingPoint(
        tesla,
        {name: voltage for name, voltage in pin_voltages if voltage == voltage},
        _outside_currents(netlist, drives, stamped, supplied - injected),
        terminal_currents,
        float(relative @ supplied),
        float(error),
        insides,
    )


def _complain(drives: Drives, tesla: float, change: float, currents_diverge: bool) -> None:
    if currents_diverge and len(drives.voltages) > 1:
        names = ", ".join(f"'{name}' at {voltage:g} V" for name, voltage in drives.voltages.items())
        raise CircuitError(
            f"the voltage drives conflict: at {tesla:g} T a path with no resistance joins two of {names}. "
            "Remove one drive, or put a resistance between them."
        )
    warn(f"rounding limits the relative accuracy to {change:.0e}.")


def _outside_currents(
    netlist: Netlist, drives: Drives, stamped: Stamped, reactions: Floats
) -> dict[str, float]:
    currents = dict.fromkeys(netlist.electrodes, 0.0) | drives.currents
    nets = [stamped.net(name) for name in drives.voltages]
    sharing = np.bincount(np.array(nets, int))  # equal drives on one net share its current equally
    for name, net in zip(drives.voltages, nets, strict=True):
        currents[name] = float(reactions[net] / sharing[net])
    return currents


def _within_elements(
    stamped: Stamped, topology: Topology, tesla: float, modes: Floats, voltages: Floats
) -> tuple[dict[str, float], dict[str, Callable[[], Any]]]:
    entering, on_block = np.zeros(len(stamped.pins)), np.zeros(len(stamped.pins), bool)
    insides: dict[str, Callable[[], Any]] = {}
    for block, nets, own in zip(
        stamped.blocks, topology.node_nets, np.split(modes, topology.mode_starts[1:-1]), strict=False
    ):
        named = block.pins != PRIVATE
        np.add.at(entering, block.pins[named], (block.incidence @ own)[named])
        on_block[block.pins[named]] = True
        if block.inside and block.name:
            insides[block.name] = cache(partial(block.inside, tesla, own, voltages[nets]))
    listed = zip(stamped.pins, entering.tolist(), on_block.tolist(), strict=True)
    return {name: current for name, current, wanted in listed if wanted}, insides
