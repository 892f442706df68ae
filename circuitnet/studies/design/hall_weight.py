"""Where on a plate a measurement feels the field: the Hall weight function.

A small change of the resistivity changes a measurement by the integral of j_adjoint . (d rho) j. For a change
of rho_xy that is the cross product of the two current patterns, each for one ampere.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from circuitnet.arrays import COMPLEX_STEP, Floats, Numbers
from circuitnet.elements.plate.state import PlateState, values_at
from circuitnet.errors import CircuitError, suggest, warn
from circuitnet.model.base import unchecked_copy
from circuitnet.model.field_functions import FieldSource
from circuitnet.network.network import Network, netlist_of
from circuitnet.physics.anisotropy import electric_field
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import Fields, chosen_measurements, one_field
from circuitnet.studies.core.extrapolation import extrapolate
from circuitnet.studies.operating_point import adjoint_point, solve

_TOLERANCE = 1e-3
_FINEST = 5  # the last level of the grid that a response is summed on
_NEGLIGIBLE = 1e-10  # of a map's whole flux; the weight is not computed in a cell with less


@dataclass(frozen=True, eq=False, repr=False)
class HallWeight:
    """The result of `hall_weight`: call it with x and y for the weight, or ask for its `response` to a map.

    Attributes:
        measurement: the name of the measurement.
        element: the name of the plate.
        field: the applied field at which it holds, in tesla.
    """

    measurement: str
    element: str
    field: float
    _plate: Any
    _forward: PlateState
    _adjoint: PlateState

    def __repr__(self) -> str:
        return (
            f"<HallWeight of {self.measurement} on {self.element} at {self.field:g} T: (x, y), response(map)>"
        )

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The weight in 1/m^2, at points in the plate's unit. It is NaN off the film."""
        adjoint, forward = self._currents(x, y)
        return (adjoint.conj() * forward).imag

    def response(
        self,
        field_map: SupportsFloat | str | Iterable[Any] | Mapping[str, Any] | Callable[..., Any] | FieldSource,
    ) -> float:
        """The change of the measurement when a weak field is added, to first order in that field.

        For one carrier, it is the integral of weight x added field / (n e). Nothing is solved again, so this
        is the quick way to move a source across a probe.

        Args:
            field_map: the added field along z in tesla, in any form that a plate's `field_bias` takes.

        Returns:
            Ohms. The integral is refined to 1e-3, or comes with a warning. On a plate that has the method
            `lattice`, the weight itself is good only to about 1%.

        Example:
            An even field of 1 mT gives the Hall factor, 0.95, times 1 mT / (n e t).

            >>> import circuitnet as cn
            >>> weight = cn.hall_weight(cn.example("greek_cross"), measurement="hall")
            >>> print(f"{weight.response('1 mT'):.3f}")
            0.149
        """
        grids, sums = self._grids(field_map), list[Floats]()
        for level in range(_FINEST + 1):
            parts = self._in_cells(grids, level)
            sums.append(parts.sum(keepdims=True))
            if level > 1:
                limit = extrapolate(sums, level, 2, is_smooth=grids.varied.is_smooth)
                total, error = limit.value.item(), limit.error.item()
                if error <= _TOLERANCE * max(abs(total), 0.1 * abs(parts).sum()):
                    return total
        warn(f"the response is {total:.4g} +- {error:.1g} ohm, since the map or the current is too rough.")
        return total

    def _grids(self, field_map: Any) -> Any:
        """The cells of a twin of the plate that feels this map alone."""
        from circuitnet.elements.plate.grid.placed import GridPlate

        plate = self._plate
        if plate.films()[list(plate.layout().on_top)].has_hall_effect:
            raise CircuitError(
                "the weight is that of the film beneath, but a film on top has a Hall effect too."
            )
        regions = tuple(unchecked_copy(e, field_scale=None, field_bias=None) for e in plate.element.regions)
        bare = unchecked_copy(plate.element, regions=regions)
        try:
            if field_map is None:
                raise CircuitError("there is no map. Give a number, an expression, a table or a function.")
            twin = GridPlate(
                bare.model_copy(update={"field_bias": field_map, "field_scale": 0}),
                plate.name,
                copy.copy(plate.scope),
            )
            twin.scope.document = None  # the map is in no file
            twin.scope.check_quantity(twin.element.field_bias)
            return twin.grids()
        except CircuitError as error:
            raise type(error)(*(f"field_map: {each.message}" for each in error.problems)) from None

    def _in_cells(self, grids: Any, level: int) -> Floats:
        """Each cell's part of the response."""
        grid, layout = grids.grid(level), grids.layout
        regions = layout.films[grid.bodies]
        flux = grids.varied.in_cells(regions, grid, np.arange(len(regions))).field.bias * grid.areas
        cells = np.flatnonzero(abs(flux) > _NEGLIGIBLE * abs(flux).sum())

        points = layout.frame.outward(grid.centres[cells])
        films = self._plate.films_at(regions[cells], points).made_finite()
        felt = films.field.at(np.array([self.field])) + 1j * COMPLEX_STEP
        per_tesla = films.material.tensor(felt)[..., 0].imag / COMPLEX_STEP
        adjoint, forward = self._currents(points.real, points.imag)
        weights = np.nan_to_num((adjoint.conj() * electric_field(per_tesla, forward)).real)
        return weights * flux[cells] * (layout.frame.size * self._plate.unit) ** 2

    def _currents(self, x: ArrayLike, y: ArrayLike) -> list[Numbers]:
        return [values_at(each, x, y, with_potential=False)[1] for each in (self._adjoint, self._forward)]


def state_of(weight: HallWeight) -> PlateState:
    """The inside of its plate, under the measurement's own current."""
    return weight._forward


def hall_weight(
    network: Network,
    field: Fields = 0,
    *,
    measurement: str | None = None,
    element: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> HallWeight:
    """Compute how much each place of a plate counts in a Hall measurement.

    A weak, uneven field changes the measurement by the integral of weight(x, y) x rho_xy(x, y) over the film.
    The integral of the weight itself is the plate's Hall factor. Contacts may be points.

    Args:
        network: the network to solve.
        field: one value of the applied B, in tesla or with a unit, about which the change is taken.
            Default: 0.
        measurement: the measurement's name. Default: the network's only one.
        element: the plate's name. Default: the network's only plate.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A `HallWeight`. Call it with x and y in the plate's unit for the weight in 1/m^2, or draw it with
        `circuitnet.plot.hall_weight`.

    Example:
        At the centre of a cross with long arms of width w, the weight is 1 / (2 w^2).

        >>> import circuitnet as cn
        >>> cross = cn.example("greek_cross", parameters={"width": "2 um", "arm_length": "6 um"})
        >>> weight = cn.hall_weight(cross, measurement="hall")
        >>> print(f"{weight(0, 0) * 2e-6**2:.3f}")
        0.500
    """
    netlist, monitor = netlist_of(network), Monitor(progress, cancel)
    chosen, tesla = (
        chosen_measurements(netlist, measurement),
        one_field(netlist, field),
    )
    if len(chosen) > 1:
        raise CircuitError(f"name one of the measurements {', '.join(chosen)}, with measurement=.")
    plates = [name for name, each in netlist.placed.items() if each.picture == "plate"]
    if (element is None and len(plates) != 1) or (element is not None and element not in plates):
        known = suggest(element or "", plates, "The network has")
        raise CircuitError(f"a Hall weight is that of one plate; name it with element=. {known}")
    (name,), plate = chosen, element or plates[0]
    monitor.reach(0)
    forward = solve(
        network, tesla, measurement=name, progress=monitor.part(0, 0.5).reach, cancel=cancel
    ).inside(plate)
    adjoint = adjoint_point(network, tesla, name, monitor.part(0.5, 1)).inside(plate)
    return HallWeight(name, plate, tesla, netlist.placed[plate], forward, adjoint)
