"""Resistance against the field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.notebook import html_table
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.solver.ports import Response
from circuitnet.studies.core.arguments import Fields, chosen_fields, chosen_measurements
from circuitnet.studies.core.question import Question
from circuitnet.studies.core.refinement import converged_response
from circuitnet.studies.core.results_by_name import ResultsByName
from circuitnet.studies.core.tabular import (
    Arrays,
    Tabular,
    attributes,
    axis,
    side_by_side,
)

CURVE_UNITS = {"resistance": "ohm", "magnetoresistance": "", "sensitivity": "ohm/T", "error": "ohm"}
"""The quantities of a `Curve`, in the order that saved files and checkpoints have them."""


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Tabular):
    """One measurement against the field.

    Every array is (fields,). In a `Scan`, all but `field` have an axis for each parameter before that.

    Attributes:
        field: B, in tesla.
        resistance: R = (V_plus - V_minus) / I, in ohms.
        magnetoresistance: R(B) / R(0) - 1, so 0.5 is 50%. NaN if R(0) is zero within its error.
        sensitivity: dR/dB, in ohms per tesla.
        error: the absolute numerical error of `resistance`, in ohms.
    """

    field: Floats
    resistance: Floats
    magnetoresistance: Floats
    sensitivity: Floats
    error: Floats

    def _arrays(self) -> Arrays:
        # In a scan, the parameters' axes come first.
        axes = [f"parameter_{index}" for index in range(self.resistance.ndim - 1)]
        return axis("field", self.field, "T") | attributes(self, CURVE_UNITS, *axes, "field")

    def __repr__(self) -> str:
        ends = dict.fromkeys(f"{self.resistance[i]:.6g} ohm at {self.field[i]:g} T" for i in (0, -1))
        return f"<Curve: {' to '.join(ends)}>"


class Curves(ResultsByName[Curve], Tabular):
    """The result of `sweep`: a read-only mapping from each measurement's name to its `Curve`.

    Attributes:
        field: B, in tesla, as (fields,). All the curves share it.
    """

    def __init__(self, field: Floats, curves: Mapping[str, Curve]) -> None:
        self.field = field
        self._results = dict(curves)

    def _repr_html_(self) -> str:
        header = ["field (T)", *(f"{name}{key}" for name in self for key in (" (Ω)", ": R/R(0) − 1"))]
        columns = [values for each in self.values() for values in (each.resistance, each.magnetoresistance)]
        return html_table(self, header, zip(self.field, *columns, strict=True))

    def _arrays(self) -> Arrays:
        return side_by_side(self)

    def __repr__(self) -> str:
        span = f"{len(self.field)} fields from {self.field[0]:g} to {self.field[-1]:g} T"
        return f"<Curves {', '.join(self)}: {span if len(self.field) > 1 else f'{self.field[0]:g} T'}>"


def sweep(
    network: Network,
    field: Fields | None = None,
    *,
    measurements: str | Iterable[str] | None = None,
    direct: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Curves:
    """Compute the network's measurements against the magnetic field.

    A measurement is the resistance R = (V_plus - V_minus) / I. Plates are refined until R has their
    `tolerance`, and a `CircuitWarning` says if it does not. R(0) is always computed, for the
    magnetoresistance R(B) / R(0) - 1.

    Args:
        network: the network to solve.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        measurements: the name of one measurement, or several names. Default: all of them.
        direct: solve the whole network at every field. Default: False, which lets a long sweep of a large
            network go through a faster, reduced model.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        `Curves`, which maps each measurement's name to its `Curve`. The fields keep the order given.

    Example:
        A Corbino disc has the magnetoresistance (mobility B)^2. This one's mobility is 2 m^2/(V s).

        >>> import circuitnet as cn
        >>> curve = cn.sweep(cn.example("corbino_disc"), [0, "500 mT", 1])["R"]
        >>> curve.magnetoresistance.round(3).tolist()
        [0.0, 1.0, 4.0]
        >>> curve.resistance.round(1).tolist()
        [13.8, 27.5, 68.9]
    """
    netlist = netlist_of(network)
    chosen, fields = chosen_measurements(netlist, measurements), chosen_fields(netlist, field)
    distinct, question = np.unique(np.append(fields, 0.0)), Question.of_measurements(chosen)
    response, _ = converged_response(netlist, question, distinct, Monitor(progress, cancel), direct)
    return curves_from(netlist, chosen, fields, distinct, response)


def curves_from(
    netlist: Netlist, names: Iterable[str], fields: Floats, distinct: Floats, response: Response
) -> Curves:
    """The curves at `fields`, from the response at the `distinct` ones, which are sorted and include zero."""
    curves, asked, zero = {}, np.searchsorted(distinct, fields), np.searchsorted(distinct, 0.0)
    for name, value, slope, error in zip(names, response.value, response.slope, response.error, strict=True):
        at_zero = value[zero] if netlist.knows_zero and abs(value[zero]) > 2 * error[zero] else np.nan
        curves[name] = Curve(fields, value[asked], value[asked] / at_zero - 1, slope[asked], error[asked])
    return Curves(fields, curves)
