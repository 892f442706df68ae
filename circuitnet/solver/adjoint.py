"""The derivatives of one transfer resistance by the coefficients of all pieces."""

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.direct import solutions
from circuitnet.solver.ports import Ports, Response
from circuitnet.solver.sweep.response import record
from circuitnet.solver.system import System


def overlaps_of(system: System, ports: Ports, field: float) -> tuple[Response, list[list[Floats]]]:
    """One transfer's response, and q_adjoint^T shape q as (shapes, pieces) for each block's pieces."""
    sense, drive = ports.pairs.T
    sources = ports.sources(system, drive)
    equations, solution = next(solutions(system, choose_factoriser(system), np.array([field]), sources))
    response = Response.empty(1, 1)
    record(equations, solution, ports, drive, np.zeros(1, int), response)
    adjoint = equations.solve(ports.sources(system, sense), transposed=True)
    forward, backward = (equations.currents(each.unknowns).ravel() for each in (solution, adjoint))
    overlaps: list[list[Floats]] = []
    start = 0
    for block in system.topology.blocks:
        overlaps.append([])
        for pieces in block.pieces:
            rows = block.incidence.shape[1] if pieces.currents is None else pieces.currents.shape[0]
            if pieces.currents is not None and not pieces.currents.nnz:  # left out of the system
                overlaps[-1].append(np.zeros((len(pieces.shapes), rows // pieces.size)))
                continue
            x, y = (each[start : start + rows].reshape(pieces.size, -1) for each in (forward, backward))
            images = (s[0] @ x if len(s) == 1 else np.einsum("pab,bp->ap", s, x) for s in pieces.shapes)
            own = np.array([(y * image).sum(axis=0) for image in images])
            overlaps[-1].append((y[:, None] * x).reshape(pieces.size**2, -1) if pieces.order else own)
            start += rows
    return response, overlaps
