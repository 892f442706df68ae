"""A long sweep of plates that are made of one film, however rough its table or its formula is.

Their resistances are rho_xx F(beta), with beta = rho_xy / rho_xx. F depends on the shape alone, and is as
smooth as the curves of a Drude film. So it is F that is interpolated, from solves at the fields where the
film has the wanted values of beta.
"""

from collections.abc import Callable

import numpy as np

from circuitnet.arrays import COMPLEX_STEP, Bools, Floats
from circuitnet.errors import CircuitError
from circuitnet.physics.films import Films, joined
from circuitnet.progress import Monitor
from circuitnet.solver.ports import Response, tolerance_size
from circuitnet.solver.sweep.interpolated import interpolated_sweep, nodes_for
from circuitnet.solver.system import System

_SECTIONS, _ROUNDS = 32, 8  # which narrow the step between two fields 1e12 times
_MOST_FILMS = 100


class _NotByAngle(Exception):
    """The films are unlike, or have no field at which to solve for some beta."""


def rough_film(system: System) -> Films | None:
    """The films in use, if they are given by tables or formulas and nothing else has a resistance."""
    if not all(block.is_film_alone for block in system.topology.blocks):
        return None
    every = joined([each[_in_use(system, each)] for each in system.films])
    is_rough = not any(every[[each]].material.is_smooth for each in range(min(len(every), _MOST_FILMS)))
    return every if is_rough and len(every) <= _MOST_FILMS else None


def _in_use(system: System, films: Films) -> np.ndarray:
    used = (each.dependence for block in system.topology.blocks for each in block.pieces)
    return np.unique(
        np.hstack([side for each in used if each and each.films is films for side in each.sides])
    )


def sweep_by_hall_angle(
    solve: Callable[[Floats, Monitor], Response],
    films: Films,
    transfers: int,
    fields: Floats,
    tolerance: float,
    monitor: Monitor,
) -> tuple[Response, Bools] | None:
    """As `interpolated_sweep`, for the `rough_film` of a system. None if this way is closed."""

    def solve_shape(betas: Floats, monitor: Monitor) -> Response:
        at = _fields_with(betas, films, np.unique(fields))
        xx, growth, _, turning = _curves(films, at)
        if not turning.all():
            raise _NotByAngle
        known = solve(at, monitor)
        slope = (known.slope - growth * known.value) / turning
        return Response(known.value / xx, slope / xx, known.error / xx, known.scale / xx)

    try:
        xx, growth, beta, turning = _curves(films, fields)
        if np.ptp(beta) <= 1e-6 * abs(beta).max():
            return None
        shape, done = interpolated_sweep(solve_shape, transfers, beta, 1.0, (), tolerance, monitor)
    except _NotByAngle:
        return None
    slope = growth * shape.value + turning * shape.slope
    # The two terms of the slope may cancel, which leaves their errors.
    rate = abs(turning) / np.hypot(min(1, abs(beta).max()), beta)
    size = tolerance_size(slope, shape.scale / 10 * (abs(growth) + rate))
    done &= (shape.error * (abs(growth) + nodes_for(tolerance) * rate) <= tolerance / 5 * size).all(axis=0)
    return Response(xx * shape.value, xx * slope, xx * shape.error, xx * shape.scale), done


def _curves(films: Films, fields: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """rho_xx, d ln rho_xx / dB, beta and d beta / dB at each field."""
    try:
        xx, xy = films.resistivity(fields + 1j * COMPLEX_STEP)
    except CircuitError:  # a table may have a gap between the fields that are asked for
        raise _NotByAngle from None
    if (xx != xx[0]).any() or (xy != xy[0]).any():
        raise _NotByAngle
    xx, beta = xx[0], xy[0] / xx[0]
    return xx.real, xx.imag / xx.real / COMPLEX_STEP, beta.real, beta.imag / COMPLEX_STEP


def _fields_with(betas: Floats, films: Films, fields: Floats) -> Floats:
    """A field for each of the `betas`, which lie within those of the rising `fields`."""
    rows, grid = np.arange(len(betas)), np.broadcast_to(fields, (len(betas), len(fields)))
    misses = _curves(films, fields)[2] - betas[:, None]
    for _ in range(_ROUNDS):
        # Of the steps that pass a beta, the steepest gives dF / d beta the most digits.
        step = np.where(misses[:, :-1] * misses[:, 1:] <= 0, abs(np.diff(misses)), -1).argmax(axis=1)
        grid = np.linspace(grid[rows, step], grid[rows, step + 1], _SECTIONS + 1, axis=1)
        misses = _curves(films, grid.ravel())[2].reshape(grid.shape) - betas[:, None]
    best = abs(misses).argmin(axis=1)
    if (abs(misses[rows, best]) > 1e-10 * np.maximum(abs(betas), min(1, np.ptp(betas)))).any():
        raise _NotByAngle  # beta jumps
    return grid[rows, best]
