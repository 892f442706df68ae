"""Transfer resistances against the field."""

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.progress import Monitor
from circuitnet.solver.choice import choose_factoriser, log, suits_interpolation, suits_reduced_sweep
from circuitnet.solver.direct import ROUNDING, Equations, Solution, solutions
from circuitnet.solver.factor.factoriser import Factoriser
from circuitnet.solver.ports import Ports, Response
from circuitnet.solver.sweep.hall_angle import rough_film, sweep_by_hall_angle
from circuitnet.solver.sweep.interpolated import interpolated_sweep
from circuitnet.solver.sweep.reduced import TOLERANCE, reduced_sweep
from circuitnet.solver.system import System

_SOURCE_ENTRIES = 4_000_000
"""How much of the right-hand sides is solved at a time."""


def respond(
    system: System,
    ports: Ports,
    fields: Floats,
    monitor: Monitor,
    direct: bool = False,
    tolerance: float = 1e-7,
    is_gridded: bool = False,
) -> Response:
    """The response at each field. Unless `direct`, it comes from a few solves where that is quicker.

    Interpolation between those is held well within the relative `tolerance`. So is a reduced model, if the
    system `is_gridded`; otherwise it is exact to about nine digits.
    """
    monitor.reach(0)
    method = choose_factoriser(system)
    response, done = Response.empty(len(ports.pairs), len(fields)), np.zeros(len(fields), bool)
    if not direct and suits_interpolation(system, fields):

        def solve(some: Floats, monitor: Monitor) -> Response:
            found = Response.empty(len(ports.pairs), len(some))
            _solve_each(system, method, ports, some, np.arange(len(some)), found, monitor)
            return found

        transfers, during, film = len(ports.pairs), monitor.part(0, 0.8), rough_film(system)
        mobility = max(abs(block.mobility) for block in system.topology.blocks)
        by_angle = film and sweep_by_hall_angle(solve, film, transfers, fields, tolerance, during)
        response, done = by_angle or interpolated_sweep(
            solve, transfers, fields, mobility, system.films, tolerance, during
        )
        monitor = monitor.part(0.8 * done.any(), 1)
        log.debug("sweep: interpolation leaves %d of %d fields to direct solves", (~done).sum(), len(done))
    elif not direct and suits_reduced_sweep(system, ports, fields):
        bound = max(TOLERANCE, is_gridded * tolerance / 100)
        response, done = reduced_sweep(system, method, ports, fields, bound, monitor.part(0, 0.9))
        monitor = monitor.part(0.9, 1)
        log.debug("sweep: the reduced model leaves %d fields to direct solves", (~done).sum())
    _solve_each(system, method, ports, fields, np.flatnonzero(~done), response, monitor)
    monitor.reach(1)
    return response


def _solve_each(
    system: System,
    method: Factoriser,
    ports: Ports,
    fields: Floats,
    which: Ints,
    into: Response,
    monitor: Monitor,
) -> None:
    driven = np.unique(ports.pairs[:, 1])
    first, *rest = np.array_split(driven, min(len(driven), 1 + len(driven) * system.size // _SOURCE_ENTRIES))
    finished = 0
    for equations, solution in solutions(system, method, fields[which], ports.sources(system, first)):
        columns = which[finished : finished + len(equations.fields)]
        record(equations, solution, ports, first, columns, into)
        for some in rest:
            monitor.reach(finished / len(which))
            record(equations, equations.solve(ports.sources(system, some)), ports, some, columns, into)
        finished += len(columns)
        monitor.reach(finished / len(which))
        del equations, solution  # frees the factor before the next is made


def record(
    equations: Equations, solution: Solution, ports: Ports, driven: Ints, columns: Ints, into: Response
) -> None:
    """Store the transfers that have their current through the `driven` ports."""
    rows = np.flatnonzero(np.isin(ports.pairs[:, 1], driven))
    sense, drive = ports.pairs[rows].T
    source, system, place = np.searchsorted(driven, drive), equations.system, np.ix_(rows, columns)

    def across(unknowns: Floats, port: Ints) -> Floats:
        voltages = system.voltages(unknowns)
        return voltages[ports.nets[port, 0], :, source] - voltages[ports.nets[port, 1], :, source]

    value, scale = across(solution.unknowns, sense), np.abs(across(solution.unknowns, drive))
    offset = np.abs(system.voltages(solution.unknowns))[ports.nets[sense, 0], :, source]
    unsettled = np.where(solution.converged, 0, 10 * solution.change) * np.maximum(scale, np.abs(value))
    rounding = ROUNDING * (solution.heat.T[source] + offset + np.abs(value))
    # A short circuit was factored as a tiny resistance. What remains of that is reported as zero.
    into.value[place] = np.where(np.abs(value) < 1e-9 * system.stiffness, 0, value)
    into.error[place] = 2 * np.abs(across(solution.correction, sense)) + rounding + unsettled
    into.slope[place] = across(equations.slope(solution), sense)
    into.scale[place] = scale
