"""From named terminals to the solver's nets, with the checks of the graph that come before any solve."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.errors import CircuitError, NoPathError, Path, Problem, at, suggest
from circuitnet.model.base import as_text
from circuitnet.model.measurements import Measurement, field_values
from circuitnet.model.netlist import Netlist, Stamped
from circuitnet.model.network import Network
from circuitnet.solver.monitor import Monitor
from circuitnet.solver.ports import Ports
from circuitnet.solver.system import System, Topology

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
        pairs = [
            [ports.setdefault(port, len(ports)) for port in (each.current, each.voltage or each.current)][
                ::-1
            ]
            for each in measurements.values()
        ]
        return cls(list(ports), np.array(pairs), [("measurements", name) for name in measurements])

    @classmethod
    def of_terminals(cls, terminals: Sequence[str]) -> Self:
        """The whole impedance matrix against the last terminal, row by row."""
        size = len(terminals) - 1
        return cls(
            [(name, terminals[-1]) for name in terminals[:-1]], np.indices((size, size)).reshape(2, -1).T
        )


@dataclass(frozen=True)
class Posed:
    """A question, as equations."""

    stamped: Stamped
    system: System
    ports: Ports


def pose(netlist: Netlist, question: Question, level: int = 0, monitor: Monitor = _UNWATCHED) -> Posed:
    """Stamp the network with its plates at this `level` of refinement, and check the question's paths."""
    driven = np.unique(question.pairs[:, 1])
    used = [terminal for port in question.ports for terminal in port]
    loaded = {terminal for index in driven for terminal in question.ports[index]}
    stamped = netlist.stamp(used, loaded, level, monitor.check)
    topology = Topology(stamped.blocks, stamped.nets)
    nets = check_paths(netlist, question, stamped, topology)
    return Posed(stamped, System(topology, nets[driven, 1]), Ports(nets, question.pairs))


def check_paths(netlist: Netlist, question: Question, stamped: Stamped, topology: Topology) -> Ints:
    """The nets of the question's ports. Refuses a current with no path, and a probe that floats."""
    nets = np.array([[stamped.net(terminal) for terminal in port] for port in question.ports])
    islands = topology.islands[nets]
    sensed, driven = islands[question.pairs[:, 0]], islands[question.pairs[:, 1]]
    broken = driven[:, 0] != driven[:, 1]
    problems = []
    for index in np.flatnonzero(broken | (sensed != driven).any(axis=1))[: 20 if question.paths else 1]:
        probes, (source, drain) = (question.ports[port] for port in question.pairs[index])
        if broken[index]:
            sides = " ".join(describe_island(terminal, stamped, topology) for terminal in (source, drain))
            key, message = (
                "current",
                f"no current can flow from '{source}' to '{drain}'. {sides} Connect them.",
            )
        else:
            probe = probes[int(sensed[index, 0] == driven[index, 0])]
            island = describe_island(probe, stamped, topology)
            key = "voltage"
            message = f"the probe '{probe}' floats: nothing joins it to '{source}'. {island} Connect it."
        problems.append(Problem(message, (*question.paths[index], key) if question.paths else ()))
    if problems:
        raise netlist.scope.locate(NoPathError(*problems))
    return nets


def describe_island(terminal: str, stamped: Stamped, topology: Topology) -> str:
    """A sentence that names the elements that a conductor joins to this terminal."""
    joined = topology.islands[stamped.nets] == topology.islands[stamped.net(terminal)]
    names = [
        each.name if all(reached) else f"a part of {each.name}"
        for each in stamped.placed
        if any(reached := [joined[pin] for pin in each.pins.values()])
    ]
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return f"The island of '{terminal}' holds {', '.join(names[:6])}{more}."


def checked(network: Network) -> Netlist:
    """The network, checked and flattened."""
    if not isinstance(network, Network):
        raise CircuitError(
            f"expected a Network, and got {type(network).__name__}. For a file, call load() first."
        )
    return network._netlist()


def chosen_measurements(netlist: Netlist, names: str | Iterable[str] | None) -> dict[str, Measurement]:
    """The measurements with these names, or all."""
    known = netlist.description.measurements
    names = as_text(names)
    chosen = list(known) if names is None else [names] if isinstance(names, str) else [*map(as_text, names)]
    if not chosen:
        message = "there is nothing to measure. Add 'measurements', such as R: {current: [source, drain]}."
        raise netlist.scope.locate(CircuitError(message))
    for name in chosen:
        if name not in known:
            raise CircuitError(f"there is no measurement '{name}'. {suggest(name, known, 'The network has')}")
    return {name: known[name] for name in chosen}


def chosen_fields(netlist: Netlist, fields: Any) -> Floats:
    """The fields in tesla: those given, or else the network's own."""
    fields = netlist.description.field if fields is None else fields
    if fields is None:
        message = "no field is given. Add one to the circuit, such as 'field: [0, 1]', or pass it (--field)."
        raise netlist.scope.locate(CircuitError(message))
    with at("field"):
        return field_values(fields, netlist.scope)


def one_field(netlist: Netlist, field: Any) -> float:
    """A single field in tesla: the one given, or else the network's own."""
    fields = chosen_fields(netlist, field)
    if len(fields) > 1:
        raise CircuitError(
            f"this needs one field, and there are {len(fields)}. Pass one, such as 1 T (--field 1)."
        )
    return float(fields[0])
