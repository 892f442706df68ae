"""Everything that can be checked without solving."""

from __future__ import annotations

from circuitnet.network.network import Network, netlist_of
from circuitnet.solver.system import Topology
from circuitnet.studies.core.drives import Drives
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import Refiner


def validate(network: Network) -> None:
    """Check a network without solving it: its values, its wiring, its measurements' paths and its drives.

    It returns nothing if all is well. A likely mistake that is no error gives a `CircuitWarning`.

    Args:
        network: the network to check.

    Raises:
        CircuitError: whose `problems` list the faults, each with its place.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.Network(elements={"r": cn.Resistor(resistance=50)})
        >>> network.measure("R", current=["r.a", "r.b"])
        >>> cn.validate(network)
        >>> network.measure("R", current=["r.a", "r.c"])
        >>> try:
        ...     cn.validate(network)
        ... except cn.CircuitError as error:
        ...     print(error)
        measurements.R.current: resistor 'r' has no terminal 'c'. It has a, b.
    """
    netlist = netlist_of(network)
    drives = Drives.of_electrodes(netlist)
    Refiner(netlist)  # plates check their size, and warn of likely mistakes
    if netlist.description.measurements:
        pose(netlist, Question.of_measurements(netlist.description.measurements))
    if drives.terminals or not netlist.description.measurements:
        stamped = netlist.stamp(drives.terminals, drives.loaded)
        topology = Topology(stamped.blocks, stamped.nets)
        drives.on_nets(netlist, stamped, topology)
        drives.references(netlist, stamped, topology)
