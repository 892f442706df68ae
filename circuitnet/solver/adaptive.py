"""A sweep from a few factorisations.

Each round factors the system at the field with the worst error, and uses that factor and its transpose to turn
the small model's residuals into new current patterns; for Z = S + B A these are rational Krylov vectors. A
factor at zero field then bounds the error at every field: |R - R_small| <= |r|_(S^-1) |r_adjoint|_(S^-1).
"""

from contextlib import suppress

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints
from circuitnet.solver.direct import quick_solution
from circuitnet.solver.factors import Factoriser, Solve
from circuitnet.solver.monitor import Monitor
from circuitnet.solver.ports import Ports, Response
from circuitnet.solver.reduced import ReducedModel
from circuitnet.solver.system import System

TOLERANCE = 2e-9
"""The bound on the relative error. The true error is most often a hundred times smaller."""

_ROUNDING = 1e-13
_MOST_ROUNDS = 12
_BASIS_BYTES = 3e9


def worth_reducing(system: System, ports: Ports, fields: Floats) -> bool:
    """Whether a small model is likely to be both quicker than a solve at each field, and safe."""
    enough = len(fields) > 4 + 4 * len(ports.nets) and len(fields) * system.size > 30_000
    return enough and len(ports.nets) <= 12 and system.modes >= 600 and system.contrast < 1e13


def reduced_sweep(
    system: System, method: Factoriser, ports: Ports, fields: Floats, monitor: Monitor
) -> tuple[Response, Bools]:
    """The response, and the fields at which it meets the tolerance. The rest need direct solves."""
    response, done = Response.empty(len(ports.pairs), len(fields)), np.zeros(len(fields), bool)
    start = quick_solution(system, method, np.zeros(1), ports.sources(system))
    if not start or not start[1].converged.all():
        return response, done
    at_zero = start[0].approximate
    model = ReducedModel(system, fields, start[1].unknowns[: system.modes, 0])
    largest_basis = min(_BASIS_BYTES / 8 / system.modes, system.modes / 3, 150 + 100 * len(ports.nets))
    excess, shift = np.full(len(fields), np.inf), _nearest(fields, np.abs(fields).max() / 1.5, ~done)
    with suppress(np.linalg.LinAlgError):
        for round_ in range(_MOST_ROUNDS):
            monitor.reach(1 - 0.7**round_)
            _enrich_around(
                model, method.factor(fields[[shift]]), shift, ~done, monitor.part(*[1 - 0.7**round_] * 2)
            )
            bounds = _residual_norms(model, at_zero, excess)
            if bounds is None:
                break
            response, excess = _evaluate(model, ports, *bounds)
            done = excess <= 1
            if (~done).sum() <= 1 or model.size > largest_basis:
                break
            shift = int(np.where(fields == 0, 0, excess).argmax())
    return response, done


def _nearest(fields: Floats, size: float, among: Bools) -> int:
    """The index of the field whose magnitude is nearest to `size`, on a log scale."""
    distance = np.abs(np.log(np.abs(fields) / size + 1e-300))
    return int(np.where(among, distance, np.inf).argmin())


def _loops(system: System, solve: Solve, residuals: Floats, transposed: bool) -> Floats:
    """The closed currents that these voltages would drive."""
    right = np.zeros((system.size, 1, residuals.shape[1]))
    right[: system.modes, 0] = residuals
    return solve(right, transposed)[: system.modes, 0]


def _enrich_around(model: ReducedModel, solve: Solve, shift: int, failing: Bools, monitor: Monitor) -> None:
    """Improve the model at the field of a factor, and then at failing fields on both sides of it."""
    system, fields = model.system, model.fields
    # A factorisation costs about sqrt(modes) / 20 solves, and a round should spend as much on each.
    steps = int(np.clip(np.sqrt(system.modes) / 45, 4, 12))
    others = failing & (fields != 0) & (np.abs(fields) != abs(fields[shift]))
    ratios = np.resize([1 / 2, 2, 1 / 4, 1.4, 1 / 1.4, 4], steps - 1) if others.any() else []
    for target in [shift, *(_nearest(fields, abs(fields[shift]) * ratio, others) for ratio in ratios)]:
        monitor.reach(0)
        forward, adjoint = model.residuals(target)
        reverse = bool(fields[target] * fields[shift] < 0)  # the transpose is the opposite field
        model.enrich(
            np.hstack([_loops(system, solve, forward, reverse), _loops(system, solve, adjoint, not reverse)])
        )


def _residual_norms(model: ReducedModel, at_zero: Solve, excess: Floats) -> tuple[Floats, Floats] | None:
    """The S^-1 norms of the forward and adjoint residuals, each (fields, ports); None if they cannot be had.

    The residuals of all fields span a small space: for Z = S + B A, one direction for each port. Once the
    basis holds S^-1 times a few of them, the norm of every other is a small product.
    """
    system, fields, size = model.system, model.fields, model.size
    sizes = np.abs(fields)
    probes = {int(sizes.argmax()), int(excess.argmax())}
    if not all(part.linear for part in system.impedances.parts):
        spread = np.geomspace(max(sizes[sizes > 0].min(), sizes.max() / 1e6), sizes.max(), 6)
        probes |= {_nearest(fields, each, sizes > 0) for each in spread}
    ordered = sorted(probes)
    residuals = np.hstack([each for index in ordered for each in model.residuals(index)])
    loops = _loops(system, at_zero, residuals, False)
    old = [model.amplitudes(some)[1:] for some in _batches(len(fields), size)]
    model.enrich(loops)
    norms = np.empty((2, len(fields), model.ports))
    for some, (forward, adjoint) in zip(_batches(len(fields), size), old, strict=True):
        z = model.matrices(some)
        norms[0, some] = np.linalg.norm(z[:, size:, :size] @ forward, axis=1)
        norms[1, some] = np.linalg.norm(z.mT[:, size:, :size] @ adjoint, axis=1)
    # At the probes the norms are also known exactly. They differ if current can circle with no loss.
    exact = np.sqrt(np.abs((residuals * loops).sum(axis=0))).reshape(len(ordered), 2, -1).transpose(1, 0, 2)
    floor = 1e-6 * np.sqrt(
        np.abs(np.diagonal(model.matrices(np.array(ordered)), axis1=1, axis2=2)[:, : model.ports])
    )
    if (exact > 2 * norms[:, ordered] + floor).any():
        return None
    norms[:, ordered] = np.maximum(norms[:, ordered], exact)
    return norms[0], norms[1]


def _evaluate(
    model: ReducedModel, ports: Ports, forward_norm: Floats, adjoint_norm: Floats
) -> tuple[Response, Floats]:
    """The response, and each field's worst ratio of its error bound to the tolerance."""
    response = Response.empty(len(ports.pairs), len(model.fields))
    sense, drive = ports.pairs.T
    for some in _batches(len(model.fields), model.size):
        z, forward, adjoint = model.amplitudes(some)
        matrix = z[:, : model.ports] @ forward
        response.value[:, some] = matrix[:, sense, drive].T
        response.scale[:, some] = np.abs(matrix[:, drive, drive]).T
        response.slope[:, some] = (adjoint.mT @ model.slopes(some) @ forward)[:, sense, drive].T
        response.error[:, some] = (
            _ROUNDING * (np.abs(adjoint.mT) @ np.abs(z) @ np.abs(forward))[:, sense, drive].T
        )
    bound = (adjoint_norm[:, sense] * forward_norm[:, drive]).T
    response.error[:] += bound
    # A signal that passes through zero is held to a small part of the two-terminal resistance.
    allowed = TOLERANCE * np.maximum(np.abs(response.value), 1e-4 * response.scale) + 1e-300
    rounding_spoils = response.error - bound > TOLERANCE * response.scale
    return response, np.where(rounding_spoils, np.maximum(bound / allowed, 1.001), bound / allowed).max(
        axis=0
    )


def _batches(count: int, size: int) -> list[Ints]:
    """The indices of the fields, in groups whose small matrices fit in memory."""
    return np.array_split(np.arange(count), -(-count * size**2 // 4_000_000) if count > 1 else 1)
