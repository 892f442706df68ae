"""From named terminals to the solver's nets, with the checks of the graph that come before any solve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from circuitnet.arrays import Ints
from circuitnet.errors import NoPathError, Path, Problem
from circuitnet.network.measurements import Measurement
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.progress import Monitor
from circuitnet.solver.ports import Ports
from circuitnet.solver.system import System, Topology
from circuitnet.studies.core.points import PointLinks

Port = tuple[str, str]
_UNWATCHED = Monitor()


@dataclass(frozen=True)
class Question:
    """The transfer resistances that a study needs.

    Attributes:
        ports: pairs of terminals (plus, minus).
        pairs: (transfers, 2), the sensed port and the driven port of each.
        paths: for each transfer, where it was asked for; empty if not in the file.
    """

    ports: Sequence[Port]
    pairs: Ints
    paths: Sequence[Path] = ()

    @classmethod
    def of_measurements(cls, measurements: dict[str, Measurement]) -> Self:
        ports: dict[Port, int] = {}
        pairs = []
        for each in measurements.values():
            driven = ports.setdefault(each.current, len(ports))
            pairs.append((ports.setdefault(each.voltage or each.current, len(ports)), driven))
        return cls(list(ports), np.array(pairs), [("measurements", name) for name in measurements])

    @classmethod
    def of_terminals(cls, terminals: Sequence[str]) -> Self:
        """The whole impedance matrix against the last terminal, row by row."""
        ports = [(name, terminals[-1]) for name in terminals[:-1]]
        return cls(ports, np.indices((len(ports), len(ports))).reshape(2, -1).T)


@dataclass(frozen=True)
class Posed:
    """A question, as equations, with the plates at this `level`."""

    stamped: Stamped
    system: System
    ports: Ports
    level: int


def pose(
    netlist: Netlist, question: Question, level: int = 0, monitor: Monitor = _UNWATCHED, share: float = 0.0
) -> Posed:
    """Stamp the network with its plates at this `level` of refinement, and check the question's paths.

    This takes the first `share` of the monitor's progress.
    """
    driven = np.unique(question.pairs[:, 1])
    used = [terminal for port in question.ports for terminal in port]
    loaded = {terminal for index in driven for terminal in question.ports[index]}
    with monitor.part(0, share).watching():
        stamped = netlist.stamp(used, loaded, level)
    topology = Topology(stamped.blocks, stamped.nets)
    nets = check_paths(netlist, question, stamped, topology)
    return Posed(stamped, System(topology, nets[driven, 1]), Ports(nets, question.pairs), level)


def check_paths(netlist: Netlist, question: Question, stamped: Stamped, topology: Topology) -> Ints:
    """The nets of the ports. Refuses a current with no path, a floating probe and an infinite result."""
    nets = np.array([[stamped.net(terminal) for terminal in port] for port in question.ports])
    islands = topology.islands[nets]
    sensed, driven = islands[question.pairs[:, 0]], islands[question.pairs[:, 1]]
    broken = driven[:, 0] != driven[:, 1]
    problems = []
    for index in np.flatnonzero(broken | (sensed != driven).any(axis=1))[: 20 if question.paths else 1]:
        probes, (source, drain) = (question.ports[port] for port in question.pairs[index])
        if broken[index]:
            sides = " ".join(describe_island(terminal, stamped, topology) for terminal in (source, drain))
            key = "current"
            message = f"no current can flow from '{source}' to '{drain}'. {sides} Connect them."
        else:
            probe = probes[int(sensed[index, 0] == driven[index, 0])]
            island = describe_island(probe, stamped, topology)
            key = "voltage"
            message = f"the probe '{probe}' floats: nothing joins it to '{source}'. {island} Connect it."
        problems.append(Problem(message, (*question.paths[index], key) if question.paths else ()))
    if problems:
        raise netlist.scope.locate(NoPathError(*problems))
    if stamped.carrying:
        PointLinks(netlist, stamped, topology).check_transfers(nets, question.pairs, question.paths)
    return nets


def describe_island(terminal: str, stamped: Stamped, topology: Topology) -> str:
    """A sentence that names the elements that a conductor joins to this terminal."""
    joined = topology.islands[stamped.nets] == topology.islands[stamped.net(terminal)]
    names = [
        name if all(reached) else f"a part of {name}"
        for name, pins in stamped.element_pins.items()
        if any(reached := [joined[pin] for pin in pins.values()])
    ]
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return f"The island of '{terminal}' holds {', '.join(names[:6])}{more}."
