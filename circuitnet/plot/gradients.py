"""The sensitivity map: where in a film a measurement feels a change."""

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from circuitnet.errors import CircuitError, suggest
from circuitnet.network.network import Network, netlist_of
from circuitnet.plot.canvas import choice, literal
from circuitnet.plot.elements.film_slopes import DERIVATIVES, FilmSlopes
from circuitnet.plot.elements.painters import PAINTERS
from circuitnet.plot.networks import chosen_element, used_terminals, with_pictures
from circuitnet.studies.design.gradient import Gradient


def gradient(
    network: Network,
    result: Gradient,
    *,
    element: str | None = None,
    quantity: str = "sheet_resistance",
    ax: Axes | None = None,
) -> Axes:
    """The map of the `result` that `gradient` found for this network: red where an increase raises R.

    A lattice shows each cell's derivative. A plate shows the derivative per area, which takes two more
    solves; if the measurement senses at a point, it shows each region's mean.

    Args:
        element: the plate or lattice to show; by default the only one.
        quantity: sheet_resistance, for a relative change of it, or mobility. All carriers change together.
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
