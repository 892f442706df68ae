"""The derivative of each measurement by a named parameter, which may move a shape."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CancelledError, CircuitError, warn
from circuitnet.model.base import fault
from circuitnet.model.discretisation import Discretisation
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, discretised, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.solver.ports import Response
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.arguments import Fields, chosen_fields, chosen_measurements
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import FAINT, LevelResults, Refiner, check_rounding
from circuitnet.studies.core.tabular import (
    Arrays,
    ByMeasurement,
    Tabular,
    attributes,
    axis,
)
from circuitnet.studies.design.stencil import STEP, Differences, Evaluate, Stencil, fitted
from circuitnet.studies.design.variables import Variable

_PANEL_ROUNDING = 1e-12
"""The share of a result's scale by which the integrals over panels wander as a shape moves."""


@dataclass(frozen=True, eq=False, repr=False)
class Derivative(Tabular):
    """How one measurement changes with a parameter p. Every array is (fields,).

    Attributes:
        parameter: the name of p.
        unit: the SI unit of p, such as `"m"`; empty for a bare number.
        field: B, in tesla.
        resistance: dR/dp, in ohms per `unit`.
        magnetoresistance: d(R(B) / R(0))/dp, per `unit`; NaN if R(0) is zero within its error.
        error: the absolute numerical error of `resistance`, in ohms per `unit`.
        magnetoresistance_error: the absolute numerical error of `magnetoresistance`, per `unit`.
    """

    parameter: str
    unit: str
    field: Floats
    resistance: Floats
    magnetoresistance: Floats
    error: Floats
    magnetoresistance_error: Floats

    def _arrays(self) -> Arrays:
        per = f"/({self.unit})" if self.unit else ""
        ohms, ratio = f"ohm{per}", per and f"1{per}"
        units = {
            "resistance": ohms,
            "magnetoresistance": ratio,
            "error": ohms,
            "magnetoresistance_error": ratio,
        }
        return axis("field", self.field, "T") | attributes(self, units, "field")

    def __repr__(self) -> str:
        unit = f"ohm per {self.unit}" if self.unit else "ohm"
        ends = dict.fromkeys(f"{self.resistance[i]:.6g} {unit} at {self.field[i]:g} T" for i in (0, -1))
        return f"<Derivative by {self.parameter}: {' to '.join(ends)}>"


def derivative(
    network: Network,
    field: Fields | None = None,
    *,
    parameter: str,
    measurements: str | Iterable[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> ByMeasurement[Derivative]:
    """Differentiate each measurement by one named parameter p, at fixed fields.

    It is a five-point difference that finds its own step, and costs about five sweeps. Parameters that
    use p follow it. A plate keeps its panels while its shapes move, and is refined until dR/dp has its
    tolerance. Where p can move only one way, as a resistance of zero can, the result is the slope that
    way. For the derivatives by every material at once, see `gradient`.

    Args:
        network: the network to solve.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        parameter: the name of p, an entry of the network's `parameters`.
        measurements: the name of one measurement, or several names. Default: all of them.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A dict from each measurement's name to its `Derivative`, which is per SI unit of p.

    Example:
        A Corbino disc has R = rho ln(b / a) / (2 pi), so dR/db = rho / (2 pi b). This one has
        rho = 62.4 ohm and b = 400 um.

        >>> import circuitnet as cn
        >>> slope = cn.derivative(cn.example("corbino_disc"), 0, parameter="outer_radius")["R"]
        >>> print(f"{slope.resistance[0]:.3g} ohm per {slope.unit}")
        2.48e+04 ohm per m
    """
    netlist = netlist_of(network)
    chosen, fields = chosen_measurements(netlist, measurements), chosen_fields(netlist, field)
    distinct, places = np.unique(np.append(fields, 0.0), return_inverse=True)
    family = _Family(network, parameter, Question.of_measurements(chosen), distinct)
    found = family.slopes(Monitor(progress, cancel))
    (slopes, resistances), (slope_errors, resistance_errors) = (np.split(a[:, places], 2) for a in found)
    if not netlist.knows_zero:
        resistances[:, -1] = np.nan
    return ByMeasurement(
        (name, _derivative(family.variable, fields, *rows))
        for name, *rows in zip(chosen, resistances, resistance_errors, slopes, slope_errors, strict=True)
    )


def _derivative(
    variable: Variable, fields: Floats, r: Floats, r_error: Floats, slope: Floats, error: Floats
) -> Derivative:
    """dR/dp and d(R / R(0))/dp, with their errors. Each array runs over the fields, then B = 0."""
    r0 = r[-1] if abs(r[-1]) > 2 * r_error[-1] else np.nan
    ratio, growth = r / r0, slope[-1] / r0
    ratio_slope = slope / r0 - ratio * growth
    ratio_error = (
        error
        + abs(ratio) * error[-1]
        + abs(growth) * r_error
        + abs(ratio_slope - ratio * growth) * r_error[-1]
    ) / abs(r0)
    arrays = (each[:-1] for each in (slope, ratio_slope, error, ratio_error))
    return Derivative(variable.name, variable.si_unit, fields, *arrays)


class _Family:
    """The networks that differ from a base network in one parameter. Their plates keep the base's panels."""

    def __init__(self, network: Network, parameter: str, question: Question, fields: Floats) -> None:
        self._network, self._question, self._fields = network, question, fields
        self._base = base = netlist_of(network)
        self.variable, (self._value,) = Variable.of(base, parameter, [parameter])
        if not np.isfinite(self._value):
            raise base.scope.locate(fault("is infinite, so it has no derivative.", "parameters", parameter))
        self._members: dict[float, Netlist] = {0.0: base}
        self._stencil: Stencil | None = None
        self._scale = np.zeros(0)

    def slopes(self, monitor: Monitor) -> tuple[Floats, Floats]:
        """dR/dp of each measurement and then its R, as (2 measurements, fields), and their errors."""
        self._refiner = Refiner(self._base, monitor)
        if self._refiner:
            return self._refiner.converge(self._at_level, self._fields, monitor)
        results = self._at_level(0, np.ones(len(self._fields), bool), monitor)
        monitor.reach(1)
        return results.value, results.error

    def _at_level(self, level: int, which: Bools, monitor: Monitor) -> LevelResults:
        evaluate = self._evaluator(level, self._fields[which], monitor)
        found = self._stencil.apply(evaluate) if self._stencil else self._fitted(evaluate)
        self._stencil, scale = found.stencil, self._scale
        least = np.broadcast_to(FAINT * scale.min(axis=1, keepdims=True), scale.shape)
        # dR/dp needs a scale of its own, which is that of R times this rate. Results bend over a change of
        # about step / STEP in the parameter, and the rate is a tenth of 1 over that.
        rate = 0.1 * STEP / found.stencil.step
        return LevelResults(
            np.vstack([found.slope, found.here]),
            np.vstack([found.error, found.noise]),
            np.vstack([rate * scale, scale]),
            np.vstack(
                [rate * (self._refiner.least_slope(found.here, least) if self._refiner else least), least]
            ),
        )

    def _fitted(self, evaluate: Evaluate) -> Differences:
        evaluate(0.0)  # first, so that a fault of the network itself is not blamed on the step
        name = self.variable.name
        try:
            found = fitted(evaluate, self._value)
        except CancelledError:
            raise
        except CircuitError as error:
            lead = f"there is no derivative by '{name}', which can move neither way: "
            problems = (replace(each, message=lead + each.message) for each in error.problems)
            raise type(error)(*problems) from None
        gridded = [key for key, each in self._base.placed.items() if each.is_gridded]
        if found.is_bent and gridded:
            raise CircuitError(
                f"the cells of plate '{gridded[0]}' jump as '{name}' changes, so a lattice has no derivative "
                "by it. Use 'method: boundary', or scan the parameter in steps of a cell or more."
            )
        if found.is_bent:
            warn(
                f"the measurements have a kink or a jump at this value of '{name}', so its derivative is not "
                "defined; see its error. Move the parameter a little."
            )
        return found

    def _evaluator(self, level: int, fields: Floats, monitor: Monitor) -> Evaluate:
        known: dict[float, tuple[Floats, Floats]] = {}

        def evaluate(change: float) -> tuple[Floats, Floats]:
            if change not in known:
                # The number of solves is not known, so each one reports 30% of the work that is left.
                part = monitor.part(1 - 0.7 ** len(known), 1 - 0.7 ** (len(known) + 1))
                response = self._respond(change, level, fields, part)
                noise = response.error + _PANEL_ROUNDING * bool(self._refiner) * response.scale
                known[change] = response.value, noise
            return known[change]

        return evaluate

    def _respond(self, change: float, level: int, fields: Floats, monitor: Monitor) -> Response:
        monitor.reach(0)
        if change not in self._members:
            moved = {self.variable.name: self.variable.written(self._value + change)}
            member = discretised(self._network.with_parameters(moved), Discretisation(like=self._base.placed))
            self._members[change] = netlist_of(member)
        posed = pose(self._members[change], self._question, level, monitor)
        response = respond(posed.system, posed.ports, fields, monitor, direct=True)
        if not change:
            check_rounding(response, fields, posed.system.least)
            self._scale = response.scale
        elif not np.isfinite(response.value + response.error).all():
            raise CircuitError("the numbers overflow.")
        return response
