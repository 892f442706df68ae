"""A long sweep from direct solves at a few fields.

With u = asinh(mobility B), the resistance of Drude films is analytic within pi / 2 of the real axis. So on
each stretch of u, one polynomial through R and dR/dB at a dozen fields gives all the others. Its last
coefficients show its error, and the fields at which that is too large are left to direct solves.

A table, a formula or a bias may hide a narrow feature between those fields. Such a film must therefore follow
the same kind of polynomial itself, at every field that is asked for.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from circuitnet.arrays import COMPLEX_STEP, Bools, Floats
from circuitnet.errors import CircuitError
from circuitnet.physics.films import Films
from circuitnet.progress import Monitor
from circuitnet.solver.ports import Response, tolerance_size

_STRETCH = 4.0
"""The longest stretch of u. On it, the error falls about four times with each further field."""

_MOST_VALUES = 2_000_000
"""Of doubtful films times fields. With more, checking them would cost more than it saves."""


class _Span:
    """Polynomials in u from the least of some `fields` to the largest, with u = 0 at the field `origin`.

    Attributes:
        at: the `count` fields to solve at, from one end to the other.
    """

    def __init__(self, fields: Floats, mobility: float, origin: float, count: int) -> None:
        u, self.count = np.arcsinh(mobility * (fields - origin)), count
        middle, half = (u.max() + u.min()) / 2, np.ptp(u) / 2
        self._nodes, self._x = -np.cos(np.pi * np.arange(count) / (count - 1)), (u - middle) / half
        self.at = origin + np.sinh(middle + half * self._nodes) / mobility
        self.at[[0, -1]] = fields.min(), fields.max()
        self._rates = [
            mobility / np.hypot(1, mobility * (each - origin)) / half for each in (self.at, fields)
        ]

    def through(self, value: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """From rows of values and slopes `at` the nodes: both at all fields, and the last coefficients' size.

        The slopes that it returns are per unit of the polynomials' variable; see `per_tesla`.
        """
        terms = np.eye(2 * self.count)
        conditions = np.hstack(
            [chebyshev.chebval(self._nodes, e) for e in (terms, chebyshev.chebder(terms))]
        ).T
        series = np.linalg.solve(conditions, np.hstack([value, slope / self._rates[0]]).T)
        value, slope = (chebyshev.chebval(self._x, each) for each in (series, chebyshev.chebder(series)))
        return value, slope, abs(series[-2:]).max(axis=0)

    def per_tesla(self, slope: Floats) -> Floats:
        return slope * self._rates[1]

    def roughly(self, value: Floats) -> Floats:
        """Rows of values at all fields, from those at the nodes alone."""
        return chebyshev.chebval(self._x, chebyshev.chebfit(self._nodes, value.T, self.count - 1))

    def misfit(self, films: Films, fields: Floats) -> Floats:
        """The relative error at each field, if the films' own resistivities are interpolated."""
        try:
            xx, xy = films.resistivity(np.append(self.at, fields) + 1j * COMPLEX_STEP)
        except CircuitError:  # a node may lie where a table has a gap
            return np.full(len(fields), np.inf)
        size = np.sqrt(xx**2 + xy**2)  # it bends sharply where the Hall angle passes through zero
        rows, sizes = np.vstack([xx, xy, size]), np.vstack([xx, size, size]).real[:, self.count :] + 1e-300
        values, slopes = rows.real, rows.imag / COMPLEX_STEP
        value, slope, _ = self.through(values[:, : self.count], slopes[:, : self.count])
        apart = abs(value - values[:, self.count :]), abs(slope - slopes[:, self.count :] / self._rates[1])
        return (np.maximum(apart[0], apart[1] / self.count) / sizes).max(axis=0, initial=0)


def nodes_for(tolerance: float) -> int:
    """How many fields are solved on each stretch."""
    return int(np.clip(9.5 - 1.4 * np.log10(tolerance), 8, 24))


def interpolated_sweep(
    solve: Callable[[Floats, Monitor], Response],
    transfers: int,
    fields: Floats,
    mobility: float,
    films: Sequence[Films],
    tolerance: float,
    monitor: Monitor,
) -> tuple[Response, Bools]:
    """The response, and the fields at which R and dR/dB have a fifth of the relative `tolerance`.

    `solve` gives the `transfers` of a network of these `films`, whose largest `mobility` is in 1/T.
    """
    response, done = Response.empty(transfers, len(fields)), np.zeros(len(fields), bool)
    doubtful = [each for each in films if not each.material.is_smooth or each.field.bias.any()]
    doubtful = [each[each.material.carriers[0].all(axis=0)] for each in doubtful]  # without ideal metal
    if sum(map(len, doubtful)) * len(fields) > _MOST_VALUES:
        return response, done
    mobility = max(1 / abs(fields).max(), mobility)
    origin = _origin(doubtful)
    u, count = np.arcsinh(mobility * (fields - origin)), nodes_for(tolerance)
    parts = int(np.ceil(np.ptp(u) / _STRETCH))
    numbers = np.minimum((u - u.min()) / np.ptp(u) * parts, parts - 1).astype(int)
    for part in range(parts):
        own = np.flatnonzero(numbers == part)
        if len(np.unique(u[own])) < 1.5 * count:
            continue
        span = _Span(fields[own], mobility, origin, count)
        misfit = np.max([0 * own, *(span.misfit(each, fields[own]) for each in doubtful)], axis=0)
        if (misfit < tolerance / 100).sum() < 1.5 * count:
            continue
        known = solve(span.at, monitor.part(part / parts, (part + 1) / parts))
        (value, slope, tail), scale = (
            span.through(known.value, known.slope),
            abs(span.roughly(known.scale)),
        )
        size = tolerance_size(value, scale / 10)
        error = (tail + 3 * known.error.max(axis=1))[:, None] + 3 * misfit * size
        allowed = np.minimum(size / 3, tolerance_size(slope, scale / 10) / count)
        done[own] = (error <= tolerance / 5 * allowed).all(axis=0)
        for name, found in zip(vars(known), (value, span.per_tesla(slope), error, scale), strict=True):
            getattr(response, name)[:, own] = found
            for end in (0, -1):  # these two were solved
                getattr(response, name)[:, fields == span.at[end]] = getattr(known, name)[:, [end]]
        done[np.isin(fields, span.at[[0, -1]])] = True
    return response, done


def _origin(doubtful: Sequence[Films]) -> float:
    """The applied field that cancels the bias of the film with the highest mobility."""
    if not doubtful or not (films := max(doubtful, key=lambda each: abs(each.mobility))).mobility:
        return 0.0
    field = films.field[[abs(films.material.carriers[1] * films.field.scale).max(axis=0).argmax()]]
    return -float(field.bias[0] / field.scale[0])
