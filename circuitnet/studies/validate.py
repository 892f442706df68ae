"""Everything that can be checked without solving."""

from circuitnet.network.network import Network, netlist_of
from circuitnet.solver.system import Topology
from circuitnet.studies.core.drives import Drives
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import Refiner


def validate(network: Network) -> None:
    """Check the values, the wiring, the paths of all measurements and the drives.

    Raises a `CircuitError` whose `problems` list the faults.
    """
    netlist = netlist_of(network)
    drives = Drives.of_electrodes(netlist)
    Refiner(netlist)  # plates check their size, and warn of likely mistakes
    if netlist.description.measurements:
        pose(netlist, Question.of_measurements(netlist.description.measurements))
    if drives.terminals or not netlist.description.measurements:
        stamped = netlist.stamp(drives.terminals, drives.loaded)
        drives.on_nets(netlist, stamped, Topology(stamped.blocks, stamped.nets))
