"""The one way in which studies get their numbers, so that each is converged or comes with a warning."""

import warnings

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, CircuitWarning
from circuitnet.model.netlist import Netlist
from circuitnet.solver.monitor import Monitor
from circuitnet.solver.ports import Response
from circuitnet.solver.response import respond
from circuitnet.studies.problem import Posed, Question, pose


def converged_response(
    netlist: Netlist, question: Question, fields: Floats, monitor: Monitor, direct: bool = False
) -> tuple[Response, Posed]:
    """The answer at each field, and the equations that gave it."""
    posed = pose(netlist, question)
    response = respond(posed.system, posed.ports, fields, monitor, direct)
    check_rounding(response, fields, posed.system.least)
    return response, posed


def check_rounding(response: Response, fields: Floats, least: float) -> None:
    """Refuse numbers that overflowed, and warn of those that rounding has spoilt."""
    finite = np.isfinite(response.value + response.error).all(axis=0)
    if not finite.all():
        raise CircuitError(
            f"at {fields[~finite][0]:g} T the numbers overflow. Check the units, or lower the field."
        )
    relative = (response.error / np.maximum(np.maximum(response.scale, np.abs(response.value)), least)).max(
        axis=0
    )
    if relative.max() > 1e-6:
        warnings.warn(
            f"at {fields[relative.argmax()]:g} T, rounding limits the relative accuracy to {relative.max():.0e}. "
            "The field is extreme, or the resistances span too many decades; see each value's error.",
            CircuitWarning,
            stacklevel=4,
        )
