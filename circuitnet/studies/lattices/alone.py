"""One lattice of a network, taken out of it to be measured on its own."""

from circuitnet.errors import CircuitError, suggest
from circuitnet.model.placed import SquareLattice
from circuitnet.network.network import Network, netlist_of


def lattice_alone(
    network: Network, name: str | None, bus_bars: bool, study: str = ""
) -> tuple[Network, str, tuple[int, int]]:
    """A network of one lattice with no wires or measurements, the lattice's name, and its (rows, columns).

    A `study` that needs the lattice's edges gives its name, and a periodic lattice is then refused.
    """
    outermost = ((key, each) for key, each in netlist_of(network).placed.items() if "." not in key)
    lattices = {key: each for key, each in outermost if isinstance(each, SquareLattice)}
    if name is None and len(lattices) == 1:
        (name,) = lattices
    if name is None or name not in lattices:
        raise CircuitError(
            f"name one lattice, with lattice=. {suggest(name or '', lattices, 'The network has')}"
        )
    if study and lattices[name].ports():
        raise CircuitError(
            f"{study} reads the terminals along a lattice's edges, but '{name}' is periodic and has none. "
            "Leave out 'periodic', or use effective_resistivity."
        )
    alone = network.copy()
    alone.graph.clear()
    alone.measurements = {}
    alone.add(name, lattices[name].with_bus_bars(bus_bars))
    return alone, name, lattices[name].shape()
