"""Fits the formula for Z(B) to samples. Every other sample is kept out of the fit, to check it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from circuitnet.arrays import Floats, Numbers
from circuitnet.io.spice.formula import FieldModel, FieldSpan, FieldTerms, rounded
from circuitnet.io.spice.poles import pole_sets
from circuitnet.progress import Monitor

GOAL = 1e-8

_MOST_PAIRS = 32
_MOST_FREE_POLES = 80
_FAR = 30
"""Poles further away than this many times the range's reach are replaced by powers of the field."""


@dataclass(frozen=True)
class Samples:
    """Z, as (fields, rows, columns), at ascending fields. Those of even index are fitted, and include B0."""

    span: FieldSpan
    fields: Floats
    z: Floats

    @cached_property
    def scale(self) -> Floats:
        """The largest entry at each field."""
        largest = abs(self.z).max(axis=(1, 2))
        return np.maximum(largest, 1e-12 * largest.max() or 1)

    @property
    def at_origin(self) -> Floats:
        return self.z[np.searchsorted(self.fields, self.span.origin)]

    def misfit(self, model: FieldModel) -> Floats:
        return abs(model(self.fields) - self.z).max(axis=(1, 2)) / self.scale

    def show_reciprocity(self) -> bool:
        """Whether Z(-B) is the transpose of Z(B), at the fields that were sampled with both signs."""
        mirror = np.searchsorted(self.fields, -self.fields).clip(max=len(self.fields) - 1)
        paired = self.fields[mirror] == -self.fields
        gaps = abs(self.z - self.z[mirror].mT).max(axis=(1, 2)) / self.scale
        return self.span.low == -self.span.high and gaps[paired].max() < 100 * GOAL


def best_fit(samples: Samples, knee: float, monitor: Monitor) -> FieldModel:
    """The first formula that meets the goal, or else the first that comes near the best.

    More terms than that would only follow the solver's own error. `knee` is 1 / mobility, in tesla.
    """
    models, misfits = [], []
    for model in _candidates(samples, knee):
        monitor.check()
        models.append(model)
        misfits.append(samples.misfit(model).max())
        if misfits[-1] <= GOAL:
            return model
    return models[np.argmax(np.array(misfits) <= 1.5 * min(misfits))]


def _candidates(samples: Samples, knee: float) -> Iterator[FieldModel]:
    span = samples.span
    if samples.show_reciprocity():
        # With no bias, the poles of films lie at imaginary fields beyond the knee. A few evenly spread ones
        # stand in for them, and the error falls exponentially with their number.
        for count in range(_MOST_PAIRS + 1):
            for lowest in (knee, knee / 4, knee / 1000):
                yield _reciprocal_fit(
                    samples, FieldTerms(span, 1j * np.geomspace(lowest, 4 * span.reach, count))
                )
    else:  # a bias alone may make Z unsymmetric, and the same at all fields
        yield _general_fit(samples, FieldTerms(span, np.zeros(0, complex)))
    fitted = samples.fields[::2] / span.reach, samples.z[::2], samples.scale[::2]
    for found in pole_sets(*fitted, _MOST_FREE_POLES):
        near = span.reach * found[abs(found) < _FAR]
        poles = _off_the_range(near[near.imag >= 0], samples)
        for degree in (2, 6):
            terms = FieldTerms(span, poles, degree + min(len(found) - len(near), 6))
            yield _general_fit(samples, terms)


def _off_the_range(poles: Numbers, samples: Samples) -> Numbers:
    """A pole that lies on the range, as at a kink, is moved off it by the spacing of the samples there."""
    spacing = np.interp(poles.real, samples.fields[1::2], np.diff(samples.fields[::2]))
    return np.where(samples.span.distance(poles) < 1e-3 * spacing, poles.real + 1j * spacing, poles)


def _general_fit(samples: Samples, terms: FieldTerms) -> FieldModel:
    return FieldModel(terms, samples.at_origin, rounded(_least_squares(samples, terms, slice(None))))


def _reciprocal_fit(samples: Samples, terms: FieldTerms) -> FieldModel:
    """Even terms get symmetric matrices and odd ones antisymmetric, so Z(-B) is exactly Z(B) transposed."""
    count, constant = len(terms.poles), samples.at_origin
    even, odd = (_least_squares(samples, terms, which) for which in (slice(count), slice(count, None)))
    coefficients = np.concatenate([even + even.mT, odd - odd.mT]) / 2
    return FieldModel(terms, (constant + constant.T) / 2, rounded(coefficients))


def _least_squares(samples: Samples, terms: FieldTerms, which: slice) -> Floats:
    scale = samples.scale[::2, None]
    basis = terms(samples.fields[::2])[:, which] / scale
    norms = np.linalg.norm(basis, axis=0)
    # The cut-off keeps the terms from cancelling each other by more digits than are written.
    inverse = np.linalg.pinv(basis / norms, rcond=1e-8) / norms[:, None]
    return np.tensordot(inverse, (samples.z[::2] - samples.at_origin) / scale[..., None], 1)


def made_passive(model: FieldModel, fields: Floats) -> FieldModel:
    """Add series resistance if Z is so nearly singular that the fit's error lets it give out power."""
    z = model(fields)
    lowest = np.linalg.eigvalsh(z + z.mT).min() / 2
    if not 0 < -lowest < 1e-3 * abs(model.constant).max():  # beyond that, the network itself is active
        return model
    return replace(model, constant=model.constant - 2 * lowest * np.eye(len(model.constant)))
