"""A network, its operating point and its gradient: drawn on one plate or lattice, or else as a circuit."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from circuitnet.errors import CircuitError, suggest
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.plot.canvas import choice, literal
from circuitnet.plot.elements import plates
from circuitnet.plot.elements.circuits import draw_circuit, named_terminals
from circuitnet.plot.elements.film_slopes import DERIVATIVES, FilmSlopes
from circuitnet.plot.elements.painters import PAINTERS
from circuitnet.studies.design.gradient import Gradient
from circuitnet.studies.design.hall_weight import HallWeight, state_of
from circuitnet.studies.operating_point import OperatingPoint

QUANTITIES = ("potential", "current_density", "dissipation")


def draw(
    network: Network, *, element: str | None = None, quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a plate's regions and contacts to scale, a lattice's cells, or a circuit's elements and wires.

    Nothing is solved.

    Args:
        network: the network to draw.
        element: the name of the plate or lattice to show. Default: the whole circuit, unless it is just
            one plate or lattice and electrodes.
        quantity: `"sheet_resistance"` (ohm), `"mobility"` (m^2/(V s)), `"field_scale"` or `"field_bias"` (T),
            to colour a film by. Default: a field map or the mobility if that varies, or else the sheet
            resistance. A plate in which nothing varies is coloured by its materials.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> ax = cn.plot.draw(cn.example("emr_disc"))
        >>> ax.get_title(), ax.get_xlabel()
        ('EMR disc', 'x (mm)')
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
    """Draw a solved network as a map in colour, under the lines or arrows of its current.

    The same current flows between every two neighbouring lines.

    Args:
        network: the network that was solved, unchanged since.
        state: the `OperatingPoint` that `solve` found for it.
        element: the name of the plate or lattice to show. Default: the only one. If there is none, or
            several, the picture is the circuit with its voltages and currents.
        quantity: `"potential"` (V), `"current_density"` (A/m in a plate, A through a lattice's cell) or
            `"dissipation"` (W/m^2 in a plate, W in a cell). Default: `"potential"`.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> disc = cn.example("corbino_disc")
        >>> ax = cn.plot.operating_point(disc, cn.solve(disc, 0.5), quantity="current_density")
        >>> ax.get_title()
        'Corbino disc at 500 mT'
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


def gradient(
    network: Network,
    result: Gradient,
    *,
    element: str | None = None,
    quantity: str = "sheet_resistance",
    ax: Axes | None = None,
) -> Axes:
    """Map where in a film a measurement feels a change, in red where an increase raises R.

    A lattice shows each cell's derivative. A plate shows the derivative per area, which takes two more
    solves.

    Args:
        network: the network that was differentiated, unchanged since.
        result: the `Gradient` that `circuitnet.gradient` found for it.
        element: the name of the plate or lattice to show. Default: the only one.
        quantity: `"sheet_resistance"`, for dR / d(ln rho) in ohms, or `"mobility"`, for dR / d(mobility)
            in ohm T. All carriers change together. Default: `"sheet_resistance"`.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=4, columns=4, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("hall", ["film.left", "film.right"], ["film.top_1", "film.bottom_1"])
        >>> ax = cn.plot.gradient(network, cn.gradient(network, 1), quantity="mobility")
        >>> ax.get_title()
        'hall at 1 T'
    """
    netlist = netlist_of(network)
    if not isinstance(result, Gradient):
        raise CircuitError(f"the result must be that of gradient(); got {type(result).__name__}.")
    choice(quantity, DERIVATIVES, "derivative")
    name = chosen_element(netlist, element)
    if name is None:
        films = with_pictures(netlist)
        raise CircuitError(f"a map is of one plate or lattice. {suggest('', films, 'The network has')}")
    placed, slopes = netlist.placed[name], FilmSlopes(network, result, name, quantity)
    ax = PAINTERS[placed.picture].gradient_map(ax, placed, slopes, used_terminals(netlist, name))
    ax.set_title(f"{literal(result.measurement)} at {EngFormatter('T')(result.field)}")
    return ax


def hall_weight(network: Network, weight: HallWeight, *, ax: Axes | None = None) -> Axes:
    """Map where on a plate a measurement feels the field.

    Args:
        network: the network that the weight is of, unchanged since.
        weight: the `HallWeight` that `circuitnet.hall_weight` found for it.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> cross = cn.example("greek_cross")
        >>> cn.plot.hall_weight(cross, cn.hall_weight(cross, measurement="hall")).get_title()
        'hall at 0 T'
    """
    netlist = netlist_of(network)
    if not isinstance(weight, HallWeight):
        raise CircuitError(f"the weight must be that of hall_weight(); got {type(weight).__name__}.")
    placed: Any = netlist.placed.get(weight.element)
    if placed is None or placed.picture != "plate" or not plates.belongs(placed, state_of(weight)):
        raise CircuitError("the weight is not of this network as it stands. Call hall_weight again.")
    ax = plates.density_map(ax, placed, weight, "Hall weight (1{per})")
    ax.set_title(f"{literal(weight.measurement)} at {EngFormatter('T')(weight.field)}")
    return ax


def mapped_element(network: Network, name: str | None, quantity: str) -> str | None:
    """The element whose map `operating_point` shows, or None for the circuit. Refuses what it cannot show."""
    netlist = netlist_of(network)
    name = chosen_element(netlist, name)
    if choice(quantity, QUANTITIES, "quantity") != "potential" and name is None:
        otherwise = "This circuit has none, so draw the potential."
        fix = _offer("", netlist) if with_pictures(netlist) else otherwise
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
    names = (each.rpartition(".") for each in named_terminals(netlist))
    return [terminal for owner, _, terminal in names if owner == element]


def with_pictures(netlist: Netlist) -> list[str]:
    """The elements whose inside can be drawn."""
    return [name for name, each in netlist.placed.items() if each.picture]


def _offer(name: Any, netlist: Netlist) -> str:
    return suggest(name, with_pictures(netlist), "Name one as the element: the network has")


def _mismatch() -> CircuitError:
    return CircuitError("the state is not of this network as it stands. Solve the network again.")
