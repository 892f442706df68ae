"""A sweep from a few factorisations.

Each round factors the system where the error is large, and uses that factor and its transpose to turn the
small model's residuals into new current patterns; for Z = S + B A these are rational Krylov vectors. A factor
of S then bounds the error at every field: |R - R_small| <= |r| |r_adjoint|, in the norm of S^-1. S must be
symmetric, and make no more heat than Z does at any field. Most often it is Z at zero field.
"""

from contextlib import suppress

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.progress import Monitor
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.direct import quick_solution
from circuitnet.solver.factor.factoriser import Factoriser, Solve
from circuitnet.solver.ports import Ports, Response, tolerance_size
from circuitnet.solver.sweep.reduced_model import ReducedModel
from circuitnet.solver.system import System

TOLERANCE = 3e-9
"""The bound on the relative error, unless a grid needs less. The true error is often 100 times smaller."""

_MARGIN = 0.7
"""The estimated error must be below this share of the tolerance, since the estimate may be too low."""

_ROUNDING = 1e-13
_MOST_ROUNDS = 12
_BASIS_BYTES = 3e9
_TARGET_RATIOS = (1 / 2, 2, 1 / 4, 1.4, 4)
"""The further fields at which one factor improves the model, as multiples of its own field. Each takes two
solves, and together they cost about as much as the factorisation."""


def reduced_sweep(
    system: System, method: Factoriser, ports: Ports, fields: Floats, tolerance: float, monitor: Monitor
) -> tuple[Response, Bools]:
    """The response, and the fields at which it meets the relative `tolerance`. The rest are left out."""
    response, done = Response.empty(len(ports.pairs), len(fields)), np.zeros(len(fields), bool)
    rest = system if system.rests_at_zero else system.at_rest(fields)
    start = quick_solution(
        rest, method if rest is system else choose_factoriser(rest), np.zeros(1), ports.sources(system)
    )
    if not start or not start[1].converged.all():
        return response, done
    model = ReducedModel(system, rest, fields, start[1].unknowns[: system.modes, 0].T, tolerance)
    largest_basis = min(_BASIS_BYTES / 8 / system.modes, system.modes / 3, 150 + 100 * len(ports.nets))
    failing = unsolved = (fields != 0) | (rest is not system)  # the start may have solved zero field
    shift = _nearest(fields, np.abs(fields).max() / 1.5, failing)
    with suppress(np.linalg.LinAlgError):
        for round_ in range(_MOST_ROUNDS):
            during = monitor.part(1 - 0.6**round_, 1 - 0.6 ** (round_ + 1))
            _enrich_around(model, method.factor(fields[[shift]]), shift, failing, during)
            last = round_ + 1 == _MOST_ROUNDS or model.size > largest_basis
            response, excess, within = _certified(model, ports, start[0].approximate, unsolved, last)
            failing = (excess > _MARGIN) & unsolved
            failing = failing if failing.any() else ~within & unsolved
            if last or not failing.any():
                rounded = response.error > 2 * tolerance * np.maximum(response.scale, abs(response.value))
                return response, within & ~rounded.any(axis=0)
            shift = int(np.where(failing, excess, 0).argmax())
    return response, done


def _nearest(fields: Floats, size: float, among: Bools) -> int:
    """The index of the field whose magnitude is nearest to `size`, on a log scale."""
    distance = np.abs(np.log(np.abs(fields) / size + 1e-300))
    return int(np.where(among, distance, np.inf).argmin())


def _loops(system: System, solve: Solve, voltages: Floats, transposed: bool) -> Floats:
    """The closed currents that these voltages (vectors, modes) would drive."""
    right = np.zeros((system.size, 1, len(voltages)))
    right[: system.modes, 0] = voltages.T
    return np.ascontiguousarray(solve(right, transposed)[: system.modes, 0].T)


def _enrich_around(model: ReducedModel, solve: Solve, shift: int, failing: Bools, monitor: Monitor) -> None:
    """Improve the model at the field of a factor, and then at failing fields on both sides of it."""
    system, fields = model.system, model.fields
    others = failing & (fields != 0) & (np.abs(fields) != abs(fields[shift]))
    ratios = _TARGET_RATIOS if others.any() else ()
    targets = [shift, *(_nearest(fields, abs(fields[shift]) * ratio, others) for ratio in ratios)]
    for step, target in enumerate(targets):
        monitor.reach(step / len(targets))
        reverse = bool(fields[target] * fields[shift] < 0)  # the transpose is the opposite field
        pairs = zip(model.residuals(target), (reverse, not reverse), strict=True)
        model.enrich(np.vstack([_loops(system, solve, *pair) for pair in pairs]))


def _certified(
    model: ReducedModel, ports: Ports, at_zero: Solve, unsolved: Bools, last: bool
) -> tuple[Response, Floats, Bools]:
    """The response with its error bound, each field's likely error over the tolerance, and where it holds.

    The bound needs the norm of the residual at every field, and a solve for each would cost too much. But
    those residuals span a small space: for Z = S + B A, about one direction for each port. So we take a few
    random sums of them, and add S^-1 times each sum to the basis. The norms can then be read from the small
    matrices. A further set of random sums measures the part of the residuals that the basis still lacks.
    """
    size, random = model.size, np.random.default_rng(model.size)
    solutions = np.concatenate([model.solutions(some) for some in model.batches()], axis=1)
    allowed = _allowed(_response(model, ports, solutions), model.tolerance)
    unit = allowed.min(axis=0)[:, None]

    def product(squares: Floats) -> Floats:
        forward, adjoint = np.sqrt(squares)
        return (adjoint[:, ports.pairs[:, 0]] * forward[:, ports.pairs[:, 1]]).T

    excess = np.zeros(len(model.fields))
    for _ in range(6):
        watched = excess <= _MARGIN  # a failing field's large residual would swamp the sums
        mixes = random.standard_normal((model.ports + 1, 2, len(model.fields), model.ports))
        mixes *= watched[:, None] / np.sqrt(unit)
        sums, projections = model.mixed_residuals(solutions, mixes)
        loops = _loops(model.system, at_zero, sums, False)
        missed = np.abs((sums * loops).sum(axis=1) - (projections[:, size:] ** 2).sum(axis=1)).mean()
        model.enrich(loops)
        squares = _squared_norms(model, solutions)
        excess = (product(squares) / allowed).max(axis=0)
        # While a field fails, another round follows, and the bound need not be sharp.
        if missed < 0.05 or (not last and (excess[unsolved] > _MARGIN).any()):
            break
    bound = product(squares + 5 * missed * unit)
    solutions = np.concatenate([model.solutions(some) for some in model.batches()], axis=1)
    response = _response(model, ports, solutions)
    response.error[:] += bound
    return response, excess, watched & (bound <= allowed).all(axis=0)


def _squared_norms(model: ReducedModel, solutions: Floats) -> Floats:
    """The squared residuals of `solutions` along the patterns added since, as (2, fields, ports)."""
    size, squares = solutions.shape[2], []
    for some in model.batches():
        z = model.matrices(some)
        residuals = np.stack([z, z.mT])[..., size:, :size] @ solutions[:, some]
        squares.append((residuals**2).sum(axis=2))
    return np.concatenate(squares, axis=1)


def _allowed(response: Response, tolerance: float) -> Floats:
    """The absolute error that the tolerance allows."""
    return tolerance * tolerance_size(response.value, response.scale) + 1e-200


def _response(model: ReducedModel, ports: Ports, solutions: Floats) -> Response:
    """The small model's response, with the error of rounding alone."""
    response = Response.empty(len(ports.pairs), len(model.fields))
    sense, drive = ports.pairs.T
    linear = all(part.linear for part in model.system.impedances.parts)
    rounding = _ROUNDING if linear else 10 * model.rank_tolerance
    for some in model.batches():
        z, (forward, adjoint) = model.matrices(some), solutions[:, some]
        matrix, sizes = z[:, : model.ports] @ forward, np.abs(adjoint.mT) @ np.abs(z) @ np.abs(forward)
        response.value[:, some] = matrix[:, sense, drive].T
        response.scale[:, some] = np.abs(matrix[:, drive, drive]).T
        response.slope[:, some] = (adjoint.mT @ model.slopes(some) @ forward)[:, sense, drive].T
        response.error[:, some] = rounding * sizes[:, sense, drive].T
    return response
