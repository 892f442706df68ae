"""A gradient, in the forms in which the map of one element shows it."""

from typing import NamedTuple, cast

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.errors import CircuitError
from circuitnet.geometry.strokes import dot
from circuitnet.network.network import Network, netlist_of
from circuitnet.physics.anisotropy import electric_field
from circuitnet.physics.films import Films
from circuitnet.studies.design.gradient import Gradient
from circuitnet.studies.operating_point import adjoint_point, solve

DERIVATIVES = {"sheet_resistance": ("∂R/∂ ln ρ", "Ω"), "mobility": ("∂R/∂μ", "Ω T")}


class FilmSlopes(NamedTuple):
    """The `result` of `gradient` for the element `name`, by one `quantity`: sheet_resistance or mobility."""

    network: Network
    result: Gradient
    name: str
    quantity: str

    def label(self, where: str, per: str = "") -> str:
        """For a colour bar."""
        symbol, unit = DERIVATIVES[self.quantity]
        return f"{symbol} {where} ({unit}{per})"

    def totals(self, films: Films) -> Floats:
        """The derivative for each of the element's films, by ln rho or by the mobility, over all carriers."""
        derivatives = getattr(self.result[self.name], self.quantity)
        if derivatives.size % len(films):
            raise CircuitError("the result is not of this network as it stands. Take the gradient again.")
        totals = derivatives.reshape(len(films), -1)
        if self.quantity == "sheet_resistance":
            totals = totals * np.nan_to_num(films.material.carriers[0].T, posinf=0)
        return totals.sum(axis=1)


def derivative_density(
    network: Network, result: Gradient, name: str, quantity: str, x: Floats, y: Floats
) -> Floats:
    """The derivative per m^2 at the points (x, y), which is j_adjoint . (d rho) j.

    The adjoint current flows between the voltage contacts when every impedance is transposed.
    """
    forward = solve(network, result.field, measurement=result.measurement).inside(name)
    adjoint = adjoint_point(network, result.field, result.measurement).inside(name)
    current, weight = (np.tensordot([1, 1j], state.current_density(x, y), 1) for state in (forward, adjoint))
    placed = cast(PlacedPlate, netlist_of(network).placed[name])
    regions = placed.layout().region_at(x, y)
    on_film, found = np.isin(regions, placed.layout().films), np.full(len(x), np.nan)
    films = placed.films_at(regions[on_film], (x + 1j * y)[on_film]).made_finite()
    by_resistance, by_mobility = films.tensor_slopes(result.field)
    if quantity == "mobility":
        change = by_mobility.sum(axis=0)
    else:
        change = (by_resistance * np.nan_to_num(films.material.carriers[0], posinf=0)[:, None]).sum(axis=0)
    found[on_film] = dot(weight[on_film], electric_field(change, current[on_film]))
    return found
