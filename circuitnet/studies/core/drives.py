"""The voltages and currents that drive a network, and the checks that they can all hold."""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints
from circuitnet.errors import CircuitError, NoPathError, Problem
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.solver.system import Topology
from circuitnet.studies.core.points import PointLinks
from circuitnet.studies.core.question import describe_island


@dataclass(frozen=True)
class Drives:
    """Volts held at, and amperes fed into, terminals."""

    voltages: dict[str, float]
    currents: dict[str, float]

    @classmethod
    def of_electrodes(cls, netlist: Netlist) -> "Drives":
        number, electrodes = netlist.scope.number, netlist.electrodes.items()
        return cls(
            {name: number(each.voltage) for name, each in electrodes if each.voltage is not None},
            {name: number(each.current) for name, each in electrodes if each.current is not None},
        )

    @property
    def terminals(self) -> list[str]:
        return [*self.voltages, *self.currents]

    @property
    def loaded(self) -> list[str]:
        """The terminals that may pass current."""
        return [*self.voltages, *(name for name, current in self.currents.items() if current)]

    def on_nets(self, netlist: Netlist, stamped: Stamped, topology: Topology) -> tuple[Floats, Bools, Floats]:
        """Each net's held voltage, whether it is held, and its injected current. Refuses conflicts."""
        (voltages, injected), held = np.zeros((2, topology.nets)), np.zeros(topology.nets, bool)
        holders: dict[int, str] = {}
        for name, voltage in self.voltages.items():
            net = stamped.net(name)
            other = holders.setdefault(net, name)
            if self.voltages[other] != voltage:
                message = (
                    f"the voltage drives conflict: a wire joins '{other}' at {self.voltages[other]:g} V to "
                    f"'{name}' at {voltage:g} V. Remove one drive, or put a resistance between them."
                )
                raise netlist.scope.locate(CircuitError(Problem(message, ("elements", name, "voltage"))))
            voltages[net], held[net] = voltage, True
        for name, current in self.currents.items():
            injected[stamped.net(name)] += current
        surplus, total = (np.bincount(topology.islands, each) for each in (injected, np.abs(injected)))
        surplus[topology.islands[held]] = 0
        for name, current in self.currents.items():
            island = topology.islands[stamped.net(name)]
            if current and abs(surplus[island]) > 1e-12 * total[island]:
                message = (
                    f"{surplus[island]:g} A enter and have no way out. "
                    f"{describe_island(name, stamped, topology)} "
                    "Hold an electrode there at a voltage, such as 0, or draw the current off."
                )
                raise netlist.scope.locate(NoPathError(Problem(message, ("elements", name, "current"))))
        return voltages, held, injected

    def references(
        self, netlist: Netlist, stamped: Stamped, topology: Topology, sensed: str | None = None
    ) -> tuple[Ints, Bools]:
        """Where points carry current: the nets to take as 0 V, and the nets whose potential is infinite.

        An island gets such a net if its usual zero lies behind one of these points. It is that of `sensed`, a
        measurement's negative voltage terminal, or else that of the first terminal with a finite potential.
        """
        if not stamped.carrying:
            return np.zeros(0, int), np.zeros(topology.nets, bool)
        _, held, injected = self.on_nets(netlist, stamped, topology)
        links = PointLinks(netlist, stamped, topology, np.flatnonzero(held).tolist())
        carries = links.carrying(np.arange(topology.nets), injected[:, None])[:, 0]
        zones, islands = links.zones[: topology.nets], topology.islands
        fed = np.flatnonzero(carries)
        fed_islands = islands[[stamped.net(links.names[link]) for link in fed]]
        references, infinite = [], np.zeros(topology.nets, bool)
        for island in np.unique(fed_islands):
            own, on_island = fed[fed_islands == island], islands == island
            grounds = np.flatnonzero(held & on_island)
            film = zones[[stamped.net(sensed)]] if sensed else links.films[own[:1]]
            finite = links.finite_with(carries, film if sensed or not len(grounds) else zones[grounds])
            lost = own[~finite[links.films[own]]]
            if len(grounds) and not sensed and len(lost):
                links.refuse(
                    lost[0],
                    "no voltage can be held behind it while it carries current. Draw the current off with a "
                    "negative 'current' there, and hold another terminal at 0 V; or give the contact a "
                    "width.",
                )
            infinite |= on_island & ~finite[zones]
            if not finite[zones[grounds]].any():
                candidates = np.append(stamped.nets, np.arange(topology.nets))
                first = candidates[(on_island & finite[zones])[candidates]][0]
                references.append(stamped.net(sensed) if sensed else first)
        return np.array(references, int), infinite
