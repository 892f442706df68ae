"""The voltages and currents that drive a network, and the checks that they can all hold."""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CircuitError, NoPathError, Problem
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.solver.system import Topology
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
