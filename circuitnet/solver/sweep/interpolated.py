"""A long sweep from direct solves at a few fields.

With u = asinh(mobility B), the resistance of Drude films is analytic within pi / 2 of the real axis. So on
each stretch of u, one polynomial through R and dR/dB at a dozen fields gives all the others. Its last
coefficients show its error, and the fields at which that is too large are left to direct solves.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from circuitnet.arrays import Bools, Floats
from circuitnet.progress import Monitor
from circuitnet.solver.ports import Ports, Response, tolerance_size

_STRETCH = 4.0
"""The longest stretch of u. On it, the error falls about four times with each further field."""


def interpolated_sweep(
    solve: Callable[[Floats, Monitor], Response],
    ports: Ports,
    fields: Floats,
    mobility: float,
    tolerance: float,
    monitor: Monitor,
) -> tuple[Response, Bools]:
    """The response, and the fields at which R and dR/dB have a fifth of the relative `tolerance`."""
    response, done = Response.empty(len(ports.pairs), len(fields)), np.zeros(len(fields), bool)
    u, count = np.arcsinh(mobility * fields), int(np.clip(9.5 - 1.4 * np.log10(tolerance), 8, 24))
    parts = int(np.ceil(np.ptp(u) / _STRETCH))
    stretch = np.minimum((u - u.min()) / np.ptp(u) * parts, parts - 1).astype(int)
    nodes = -np.cos(np.pi * np.arange(count) / (count - 1))
    terms = np.eye(2 * count)
    conditions = np.hstack([chebyshev.chebval(nodes, each) for each in (terms, chebyshev.chebder(terms))]).T
    for part in range(parts):
        own = np.flatnonzero(stretch == part)
        if len(np.unique(u[own])) < 1.5 * count:
            continue
        middle, half = (u[own].max() + u[own].min()) / 2, np.ptp(u[own]) / 2
        at = np.sinh(middle + half * nodes) / mobility
        at[[0, -1]] = fields[own].min(), fields[own].max()
        known = solve(at, monitor.part(part / parts, (part + 1) / parts))
        per_field = (
            mobility / np.hypot(1, mobility * np.append(at, fields[own])) / half
        )  # of the nodes' variable
        series = np.linalg.solve(conditions, np.hstack([known.value, known.slope / per_field[:count]]).T)
        x = (u[own] - middle) / half
        value, slope = (chebyshev.chebval(x, each) for each in (series, chebyshev.chebder(series)))
        scale = abs(chebyshev.chebval(x, chebyshev.chebfit(nodes, known.scale.T, count - 1)))
        error = (abs(series[-2:]).max(axis=0) + 3 * known.error.max(axis=1))[:, None] * np.ones(len(own))
        allowed = np.minimum(tolerance_size(value, scale / 10) / 3, tolerance_size(slope, scale / 10) / count)
        done[own] = (error <= tolerance / 5 * allowed).all(axis=0)
        for name, found in zip(vars(known), (value, slope * per_field[count:], error, scale), strict=True):
            getattr(response, name)[:, own] = found
            for end in (0, -1):  # these two were solved
                getattr(response, name)[:, fields == at[end]] = getattr(known, name)[:, [end]]
        done[np.isin(fields, at[[0, -1]])] = True
    return response, done
