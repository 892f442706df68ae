"""The sensitivity map: where in a film a measurement feels a change."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, suggest
from circuitnet.model.lattice import Lattice
from circuitnet.model.network import Network
from circuitnet.model.plate import Plate
from circuitnet.model.scope import Scope
from circuitnet.plot import lattices, plates
from circuitnet.plot.figures import axes, choice, literal, size_for
from circuitnet.plot.mesh import mesh_of
from circuitnet.plot.networks import chosen_element, used_terminals
from circuitnet.plot.scales import signed_colours
from circuitnet.quantities.units import length_of
from circuitnet.studies.gradient import Gradient
from circuitnet.studies.operating_point import solve
from circuitnet.studies.problem import checked, chosen_measurements

_DERIVATIVES = {"sheet_resistance": ("∂R/∂ ln ρ", "Ω"), "mobility": ("∂R/∂μ", "Ω T")}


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
    netlist = checked(network)
    if not isinstance(result, Gradient):
        raise CircuitError(f"the result must be that of gradient(); got {type(result).__name__}.")
    symbol, unit = _DERIVATIVES[choice(quantity, _DERIVATIVES, "derivative")]
    name = chosen_element(netlist, element)
    if name is None:
        films = [key for key, (part, _) in netlist.parts.items() if isinstance(part, Plate | Lattice)]
        raise CircuitError(f"a map is of one plate or lattice. {suggest('', films, 'The network has')}")
    part, scope = netlist.parts[name]
    assert isinstance(part, Plate | Lattice)
    totals = _totals(part, scope, getattr(result[name], quantity), quantity)
    values: Floats
    if isinstance(part, Lattice):
        values = totals.reshape(part._shape(scope))
        ax, colours = axes(ax, size_for(*values.shape[::-1])), signed_colours(values)
        lattices.cell_map(ax, values, colours)
        colours.bar(ax, f"{symbol} of a cell ({unit})")
        lattices.outline(ax, part, scope, used_terminals(netlist, name))
    else:
        layout = part._layout(scope)
        ax, mesh = plates.plate_axes(ax, layout), mesh_of(layout)
        if _senses_at_a_point(network, result):
            symbol, areas = f"Each region's mean {symbol}", np.zeros(len(totals))
            for region in layout.regions:
                areas[region.index] += region.polygon.area
            values = np.append(totals / np.where(areas > 0, areas, 1), np.nan)
            values = values[layout.region_at(*mesh.samples).clip(-1, len(totals))]
        else:
            values = _density(network, result, name, quantity, *mesh.samples) * length_of(part.unit) ** 2
        colours = signed_colours(mesh.by_area(values))
        mesh.paint(ax, values, colours)
        colours.bar(ax, f"{symbol} per area ({unit}/{literal(part.unit.replace('um', 'µm'))}²)")
        plates.outline(ax, part, scope)
    ax.set_title(f"{literal(result.measurement)} at {EngFormatter('T')(result.field)}")
    return ax


def _totals(part: Plate | Lattice, scope: Scope, derivatives: Floats, quantity: str) -> Floats:
    """The derivative of each cell or region, by ln rho or by the mobility, summed over its carriers."""
    count = len(part.regions) if isinstance(part, Plate) else int(np.prod(part._shape(scope)))
    if derivatives.size % count:
        raise CircuitError("the result is not of this network as it stands. Take the gradient again.")
    totals = derivatives.reshape(count, -1)
    if quantity == "sheet_resistance":
        totals = totals * np.nan_to_num(part._sheets(scope).resistance.T[:count], posinf=0)
    return totals.sum(axis=1)


def _senses_at_a_point(network: Network, result: Gradient) -> bool:
    netlist = checked(network)
    (measurement,) = chosen_measurements(netlist, result.measurement).values()
    try:
        netlist.stamp(measurement.voltage or (), measurement.voltage or ())
    except CircuitError:  # the adjoint drive would pass current through it
        return True
    return False


def _density(network: Network, result: Gradient, name: str, quantity: str, x: Floats, y: Floats) -> Floats:
    """j_adjoint . (d rho) j per m^2, where the adjoint current flows between the voltage contacts at -B."""
    (measurement,) = chosen_measurements(checked(network), result.measurement).values()
    swapped = network.copy()
    swapped.measure(result.measurement, measurement.voltage or measurement.current)
    forward, adjoint = (
        solve(each, sign * result.field, measurement=result.measurement).inside(name)
        for each, sign in ((network, 1), (swapped, -1))
    )
    current, weight = (np.tensordot([1, 1j], state.current_density(x, y), 1) for state in (forward, adjoint))
    change = forward._impedivity_at(x, y)
    if quantity == "mobility":
        change = -1j * result.field * change.real
    return (weight.conj() * change * current).real
