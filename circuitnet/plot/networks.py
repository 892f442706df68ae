"""Which picture suits a network: its one plate or lattice, or else its circuit."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from circuitnet.errors import CircuitError, suggest
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.plot.canvas import choice, literal
from circuitnet.plot.elements.circuits import draw_circuit, named_terminals
from circuitnet.plot.elements.painters import PAINTERS
from circuitnet.studies.operating_point import OperatingPoint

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
    netlist = netlist_of(network)
    is_alone = sum(each.symbol().shape != "electrode" for each in netlist.placed.values()) == 1
    name = chosen_element(netlist, element) if is_alone or element is not None else None
    if quantity is not None and name is None:
        raise CircuitError(
            f"a circuit has no {quantity!r} to colour. Name a plate or a lattice as the element."
        )
    if name is None:
        ax = draw_circuit(ax, network, None)
    else:
        with (placed := netlist.placed[name]).locating():
            ax = PAINTERS[placed.picture].draw(ax, placed, quantity, used_terminals(netlist, name))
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
    netlist = netlist_of(network)
    if not isinstance(state, OperatingPoint):
        raise CircuitError(f"the state must be the result of solve(); got {type(state).__name__}.")
    name = mapped_element(network, element, quantity)
    if not state.voltages.keys() <= set(netlist.all_terminals()):
        raise _mismatch()
    if name is None:
        ax = draw_circuit(ax, network, state)
    else:
        placed, inside = netlist.placed[name], state.inside(name)
        if not (painter := PAINTERS[placed.picture]).belongs(placed, inside):
            raise _mismatch()
        ax = painter.state_map(ax, placed, inside, quantity, used_terminals(netlist, name))
    title = element or network.name
    ax.set_title(f"{literal(title, 48) + ' at ' if title else 'B = '}{EngFormatter('T')(state.field)}")
    return ax


def mapped_element(network: Network, name: str | None, quantity: str) -> str | None:
    """The element whose map `operating_point` shows, or None for the circuit. Refuses what it cannot show."""
    netlist = netlist_of(network)
    name = chosen_element(netlist, name)
    if choice(quantity, QUANTITIES, "quantity") != "potential" and name is None:
        fix = (
            _offer("", netlist) if with_pictures(netlist) else "This circuit has none, so draw the potential."
        )
        raise CircuitError(f"a map of {quantity} is of one plate or lattice. {fix}")
    return name


def chosen_element(netlist: Netlist, name: str | None) -> str | None:
    """The plate or lattice with this name, or else the only one, or else None."""
    films = with_pictures(netlist)
    if name is not None and name not in films:
        raise CircuitError(f"there is no plate or lattice '{name}' to draw. {_offer(name, netlist)}")
    return films[0] if name is None and len(films) == 1 else name


def used_terminals(netlist: Netlist, element: str) -> list[str]:
    """The element's terminals that the outermost circuit wires or measures."""
    names = (each.rpartition(".") for each in named_terminals(netlist.description))
    return [terminal for owner, _, terminal in names if owner == element]


def with_pictures(netlist: Netlist) -> list[str]:
    """The elements whose inside can be drawn."""
    return [name for name, each in netlist.placed.items() if each.picture]


def _offer(name: Any, netlist: Netlist) -> str:
    return suggest(name, with_pictures(netlist), "Name one as the element: the network has")


def _mismatch() -> CircuitError:
    return CircuitError("the state is not of this network as it stands. Solve the network again.")
