"""Which picture suits a network: its one plate or lattice, or else its circuit."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from circuitnet.blocks.plate_inside import PlateState
from circuitnet.errors import CircuitError, suggest
from circuitnet.model.lattice import Lattice
from circuitnet.model.lumped import Electrode
from circuitnet.model.netlist import Netlist
from circuitnet.model.network import Network
from circuitnet.model.plate import Plate
from circuitnet.plot.circuits import draw_circuit, named_terminals
from circuitnet.plot.figures import choice, literal
from circuitnet.plot.lattices import draw_lattice, lattice_map
from circuitnet.plot.plates import draw_plate, plate_map
from circuitnet.studies.operating_point import OperatingPoint
from circuitnet.studies.problem import checked

QUANTITIES = ("potential", "current_density", "dissipation")


def draw(
    network: Network, *, element: str | None = None, quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """A plate's regions and contacts to scale, a lattice's cells, or a circuit's elements and wires.

    Args:
        element: the plate or lattice to show. By default it is the whole circuit, unless that is only one of
            these and electrodes.
        quantity: sheet_resistance or mobility, to colour the film by. By default the mobility if cells vary
            it, else the resistance; a plate with no `cells` is coloured by material.
    """
    netlist = checked(network)
    is_alone = sum(not isinstance(part, Electrode) for part, _ in netlist.parts.values()) == 1
    name = chosen_element(netlist, element) if is_alone or element is not None else None
    part: Any
    part, scope = netlist.parts[name] if name else (None, netlist.scope)
    if quantity is not None and name is None:
        raise CircuitError(
            f"a circuit has no {quantity!r} to colour. Name a plate or a lattice as the element."
        )
    if name is None:
        ax = draw_circuit(ax, network, None)
    else:
        with scope.locating("elements", name.rpartition(".")[2]):
            if isinstance(part, Lattice):
                ax = draw_lattice(ax, part, scope, quantity, used_terminals(netlist, name))
            else:
                ax = draw_plate(ax, part, scope, quantity)
    ax.set_title(literal(element or network.name or "", 56))
    return ax


def operating_point(
    network: Network,
    state: OperatingPoint,
    *,
    element: str | None = None,
    quantity: str = "potential",
    ax: Axes | None = None,
) -> Axes:
    """The `state` that `solve` found for this network: a map in colour, under the lines or arrows of current.

    Args:
        element: the plate or lattice to show; by default the only one. If there is none, or several, the
            picture is the circuit with its voltages and currents.
        quantity: potential, current_density or dissipation.
    """
    netlist = checked(network)
    if not isinstance(state, OperatingPoint):
        raise CircuitError(f"the state must be the result of solve(); got {type(state).__name__}.")
    name = mapped_element(network, element, quantity)
    if not state.voltages.keys() <= set(netlist.all_terminals()):
        raise _mismatch()
    part: Any
    if name is None:
        ax = draw_circuit(ax, network, state)
    else:
        (part, scope), inside = netlist.parts[name], state.inside(name)
        if isinstance(part, Lattice):
            if getattr(inside.potential, "shape", None) != part._shape(scope):
                raise _mismatch()
            ax = lattice_map(ax, part, scope, inside, quantity, used_terminals(netlist, name))
        else:
            if not isinstance(inside, PlateState) or inside._layout.drawing != part._drawing(scope):
                raise _mismatch()
            ax = plate_map(ax, part, scope, inside, quantity)
    title = element or network.name
    ax.set_title(f"{literal(title, 48) + ' at ' if title else 'B = '}{EngFormatter('T')(state.field)}")
    return ax


def mapped_element(network: Network, name: str | None, quantity: str) -> str | None:
    """The element whose map `operating_point` shows, or None for the circuit. Refuses what it cannot show."""
    netlist = checked(network)
    name = chosen_element(netlist, name)
    if choice(quantity, QUANTITIES, "quantity") != "potential" and name is None:
        fix = _offer("", netlist) if _films(netlist) else "This circuit has none, so draw the potential."
        raise CircuitError(f"a map of {quantity} is of one plate or lattice. {fix}")
    return name


def chosen_element(netlist: Netlist, name: str | None) -> str | None:
    """The plate or lattice with this name, or else the only one, or else None."""
    films = _films(netlist)
    if name is not None and name not in films:
        raise CircuitError(f"there is no plate or lattice '{name}' to draw. {_offer(name, netlist)}")
    return films[0] if name is None and len(films) == 1 else name


def used_terminals(netlist: Netlist, element: str) -> list[str]:
    """The element's terminals that the outermost circuit wires or measures."""
    names = (each.rpartition(".") for each in named_terminals(netlist.description))
    return [terminal for owner, _, terminal in names if owner == element]


def _films(netlist: Netlist) -> list[str]:
    return [name for name, (part, _) in netlist.parts.items() if isinstance(part, Plate | Lattice)]


def _offer(name: Any, netlist: Netlist) -> str:
    return suggest(name, _films(netlist), "Name one as the element: the network has")


def _mismatch() -> CircuitError:
    return CircuitError("the state is not of this network as it stands. Solve the network again.")
