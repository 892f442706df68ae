"""Everything that can be checked without solving."""

from circuitnet.model.network import Network
from circuitnet.solver.system import Topology
from circuitnet.studies.drives import Drives
from circuitnet.studies.problem import Question, checked, pose
from circuitnet.studies.refinement import Refiner


def validate(network: Network) -> None:
    """Check the values, the wiring, the paths of all measurements and the drives.

    Raises a `CircuitError` whose `problems` list the faults.
    """
    netlist = checked(network)
    drives = Drives.of_electrodes(netlist)
    Refiner(netlist)  # plates check their size, and warn of likely slips
    if netlist.description.measurements:
        pose(netlist, Question.of_measurements(netlist.description.measurements))
    if drives.terminals or not netlist.description.measurements:
        stamped = netlist.stamp(drives.terminals, drives.loaded)
        drives.on_nets(netlist, stamped, Topology(stamped.blocks, stamped.nets))
