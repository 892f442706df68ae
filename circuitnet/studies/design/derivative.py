"""The derivative of each measurement by a named parameter, which may move a shape."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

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
from circuitnet.studies.core.arguments import chosen_fields, chosen_measurements
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import FAINT, LevelResults, Refiner, check_rounding
from circuitnet.studies.design.stencil import STEP, Differences, Evaluate, Stencil, fitted
from circuitnet.studies.design.variables import Variable

_PANEL_ROUNDING = 1e-12
"""The share of a result's scale by which the integrals over panels wander as a shape moves."""


@dataclass(frozen=True, eq=False, repr=False)
class Derivative:
    """How one measurement changes with a parameter p, with a value at each field.

    Attributes:
        parameter, unit: the name of p, and its SI unit, which is empty for a bare number.
        field: B, in tesla.
        resistance: dR/dp, in ohms per unit.
        magnetoresistance: d(R(B) / R(0))/dp, per unit; NaN if R(0) is zero within its error.
        error, magnetoresistance_error: the absolute numerical errors of the two.
    """

    parameter: str
    unit: str
    field: Floats
    resistance: Floats
    magnetoresistance: Floats
    error: Floats
    magnetoresistance_error: Floats

    def __repr__(self) -> str:
        unit = f"ohm per {self.unit}" if self.unit else "ohm"
        ends = dict.fromkeys(f"{self.resistance[i]:.6g} {unit} at {self.field[i]:g} T" for i in (0, -1))
        return f"<Derivative by {self.parameter}: {' to '.join(ends)}>"


def derivative(
    network: Network,
    field: Any = None,
    *,
    parameter: str,
    measurements: str | Iterable[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> dict[str, Derivative]:
    """Each measurement's derivative by a parameter, at fixed fields. Parameters that use it follow it.

    A plate keeps its panels while its shapes move, and is refined until the derivative has its tolerance.
    Where the parameter can move only one way, such as a resistance of zero, this is the slope that way.

    Args:
        field, measurements, progress, cancel: as for `sweep`.
    """
    netlist = netlist_of(network)
    chosen, fields = chosen_measurements(netlist, measurements), chosen_fields(netlist, field)
    variable, (value,) = Variable.of(netlist, parameter, [parameter])
    if not np.isfinite(value):
        raise netlist.scope.locate(fault("is infinite, so it has no derivative.", "parameters", parameter))
    distinct, places = np.unique(np.append(fields, 0.0), return_inverse=True)
    family = _Family(
        network, variable, value, Question.of_measurements(chosen), distinct, Monitor(progress, cancel)
    )
    values, errors = family.slopes()
    (slopes, resistances), (slope_errors, resistance_errors) = (
        np.split(a[:, places], 2) for a in (values, errors)
    )
    return {
        name: _derivative(variable, fields, *rows)
        for name, *rows in zip(chosen, resistances, resistance_errors, slopes, slope_errors, strict=True)
    }


def _derivative(
    variable: Variable, fields: Floats, r: Floats, r_error: Floats, slope: Floats, error: Floats
) -> Derivative:
    """Each array holds the fields, then zero."""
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
    """The networks that differ from one network in one parameter, all with its panels."""

    def __init__(
        self,
        network: Network,
        variable: Variable,
        value: float,
        question: Question,
        fields: Floats,
        monitor: Monitor,
    ) -> None:
        self._network, self._variable, self._value = network, variable, value
        self._question, self._fields = question, fields
        self._base = netlist_of(network)
        self._refiner, self._monitor = Refiner(self._base, monitor), monitor
        self._members: dict[float, Netlist] = {0.0: self._base}
        self._stencil: Stencil | None = None
        self._scale = np.zeros(0)

    def slopes(self) -> tuple[Floats, Floats]:
        """dR/dp of each measurement and then its R, as (2 measurements, fields), and their errors."""
        monitor = self._monitor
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
        # A derivative counts as small against R times this rate: a tenth of 1 over the change in the
        # parameter that makes results bend.
        rate = 0.1 * STEP / found.stencil.step
        return LevelResults(
            np.vstack([found.slope, found.here]),
            np.vstack([found.error, found.noise]),
            np.vstack([rate * scale, scale]),
            np.vstack([rate * np.maximum(np.abs(found.here), least), least]),
        )

    def _fitted(self, evaluate: Evaluate) -> Differences:
        evaluate(0.0)  # a fault of the network itself is not one of the step
        name = self._variable.name
        try:
            found = fitted(evaluate, self._value)
        except CancelledError:
            raise
        except CircuitError as error:
            lead = f"there is no derivative by '{name}', which can move neither way: "
            raise type(error)(
                *(replace(each, message=lead + each.message) for each in error.problems)
            ) from None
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
                done = len(known)
                response = self._respond(
                    change, level, fields, monitor.part(1 - 0.7**done, 1 - 0.7 ** (done + 1))
                )
                known[change] = (
                    response.value,
                    response.error + _PANEL_ROUNDING * bool(self._refiner) * response.scale,
                )
            return known[change]

        return evaluate

    def _respond(self, change: float, level: int, fields: Floats, monitor: Monitor) -> Response:
        monitor.reach(0)
        if change not in self._members:
            moved = {self._variable.name: self._variable.written(self._value + change)}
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
