"""The voltages and currents of a driven network, at one field and one level of refinement."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, warn
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.progress import Monitor
from circuitnet.solver.blocks.block import PRIVATE
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.direct import ROUNDING, solutions
from circuitnet.solver.system import System, Topology
from circuitnet.studies.core.drives import Drives
from circuitnet.studies.core.question import Question, check_paths

_POINTS_SHARE = 0.01


@dataclass(frozen=True)
class DrivenState:
    """What an `OperatingPoint` holds, and what its refinement needs.

    Attributes:
        infinite: the terminals that have no voltage because their current passes through a point.
        span: the size against which the voltages are judged.
    """

    voltages: dict[str, float]
    infinite: list[str]
    currents: dict[str, float]
    terminal_currents: dict[str, float]
    power: float
    error: float
    span: float
    insides: dict[str, Callable[[], Any]]


def driven_state(
    netlist: Netlist,
    drives: Drives,
    question: Question | None,
    tesla: float,
    level: int,
    monitor: Monitor,
    adjoint: bool = False,
) -> DrivenState:
    """The state with the plates at one level of refinement. The `adjoint` network has every Z transposed."""
    with monitor.watching():
        stamped = netlist.stamp(netlist.all_terminals(), drives.loaded, level)
    topology = Topology(stamped.blocks, stamped.nets)
    if question:
        check_paths(netlist, question, stamped, topology)
    given, held, injected = drives.on_nets(netlist, stamped, topology)
    sensed = question.ports[question.pairs[0, 0]][1] if question else None
    references, infinite = drives.references(netlist, stamped, topology, sensed)
    driven_nets = [stamped.net(name) for name in drives.terminals]
    system = System(topology, reversed(driven_nets), np.flatnonzero(held).tolist())
    # Voltages are solved against a held net of each island, so that a common offset costs no digits.
    offsets = np.zeros(topology.islands.max() + 1)
    offsets[topology.islands[held]] = given[held]
    offset = offsets[topology.islands]
    lifts = np.where(held, given - offset, 0)
    sources = system.sources(injected[:, None], lifts[:, None])
    equations, solution = next(solutions(system, choose_factoriser(system), np.array([tesla]), sources))
    if adjoint:
        solution = equations.solve(sources, transposed=True)
    if not solution.converged.all():
        step, size = (np.abs(each[: system.modes]).max() for each in (solution.correction, solution.unknowns))
        _complain(drives, tesla, float(solution.change[0]), step > 1e-2 * size)

    modes = solution.unknowns[: system.modes, 0, 0]
    relative = system.voltages(solution.unknowns)[:, 0, 0] + lifts
    powered = np.isin(topology.islands, topology.islands[driven_nets])
    voltages = np.where(powered, np.where(held, given, relative + offset), np.nan)
    for net in references:
        voltages[topology.islands == topology.islands[net]] -= voltages[net]
    supplied = np.where(held, system.incidence @ modes, injected)
    error = 2 * np.abs(system.voltages(solution.correction)).max() + ROUNDING * np.nanmax(np.abs(voltages))
    if np.abs(supplied).max() > 0:
        error += ROUNDING * solution.heat[0, 0] / np.abs(supplied).max()
    pinned, lost = voltages[stamped.nets], infinite[stamped.nets]
    known = ~np.isnan(pinned)
    # The finite voltages may all be equal, as in a Hall measurement with no field. So the span also counts
    # a share of those of the small contacts that stand for points.
    span = max(np.ptp(pinned[known & ~lost]), _POINTS_SHARE * np.ptp(pinned[known]))
    voltages[infinite] = np.nan
    pin_voltages = zip(stamped.pins, voltages[stamped.nets].tolist(), strict=True)
    terminal_currents, insides = _within_elements(stamped, topology, tesla, modes, voltages, adjoint)
    return DrivenState(
        {name: voltage for name, voltage in pin_voltages if voltage == voltage},
        [name for name, pin in stamped.pins.items() if lost[pin]],
        _outside_currents(netlist, drives, stamped, supplied - injected),
        terminal_currents,
        math.inf if infinite.any() else float(relative @ supplied),
        float(error),
        float(span),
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
    stamped: Stamped, topology: Topology, tesla: float, modes: Floats, voltages: Floats, adjoint: bool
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
            insides[block.name] = cache(partial(block.inside, tesla, own, voltages[nets], adjoint))
    listed = zip(stamped.pins, entering.tolist(), on_block.tolist(), strict=True)
    return {name: current for name, current, wanted in listed if wanted}, insides
