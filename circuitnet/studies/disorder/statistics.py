"""The results of an ensemble."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from circuitnet.arrays import Floats, Ints
from circuitnet.errors import CircuitError
from circuitnet.notebook import html_table
from circuitnet.studies.core.results_by_name import ResultsByName
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
    axis,
    side_by_side,
)
from circuitnet.studies.sweep import CURVE_UNITS

OBSERVABLE_UNITS = {"effective_resistivity": "ohm", "hall_coefficient": "ohm/T"}


@dataclass(frozen=True, eq=False, repr=False)
class Statistic:
    """One quantity over an ensemble: every sample's values, and their statistics.

    `mean`, `std` and `stderr` are in the quantity's own unit. The axes after that of the fields, written
    "...", are those of an observable; a quantity of a curve has none.

    Attributes:
        samples: every sample's values, as (samples, fields, ...). NaN where a sample has none, such as one
            with no path; the statistics leave those out.
    """

    samples: Floats

    @cached_property
    def count(self) -> Ints:
        """How many samples have a value, as (fields, ...)."""
        return np.count_nonzero(~np.isnan(self.samples), axis=0)

    @cached_property
    def mean(self) -> Floats:
        """The mean over the samples, as (fields, ...). NaN where none has a value."""
        return _ratio(np.nansum(self.samples, axis=0), self.count)

    @cached_property
    def std(self) -> Floats:
        """The standard deviation, as (fields, ...), with count - 1 degrees of freedom. NaN for one sample."""
        return np.sqrt(_ratio(np.nansum((self.samples - self.mean) ** 2, axis=0), self.count - 1))

    @cached_property
    def stderr(self) -> Floats:
        """The standard error of the mean, std / sqrt(count), as (fields, ...)."""
        return _ratio(self.std, np.sqrt(self.count))

    def percentile(self, percent: ArrayLike) -> Floats:
        """The value that this share of the samples lies below, by linear interpolation between them.

        Args:
            percent: a number from 0 to 100, or a list of them. 50 gives the median.

        Returns:
            An array (fields, ...), with one more axis in front for a list. NaN where no sample has a value.

        Example:
            >>> import circuitnet as cn
            >>> import numpy as np
            >>> cn.Statistic(np.array([[1.0], [2.0], [6.0]])).percentile([50, 75])
            array([[2.],
                   [4.]])
        """
        shares = np.asarray(percent)
        if shares.dtype.kind not in "iuf" or not ((shares >= 0) & (shares <= 100)).all():
            raise CircuitError(f"a percentile is a number from 0 to 100; got {percent!r}.")
        found = np.nanpercentile(np.where(self.count > 0, self.samples, 0), shares, axis=0)
        return np.where(self.count > 0, found, np.nan)

    def __repr__(self) -> str:
        shape = self.samples.shape
        return f"<Statistic of {shape[0]} samples: mean, std, stderr, count {shape[1:]}>"


def _ratio(total: Floats, count: Floats | Ints) -> Floats:
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)


@dataclass(frozen=True, eq=False, repr=False)
class CurveStatistics(Tabular):
    """One measurement over an ensemble: a `Statistic` for each quantity of a `Curve`.

    The `samples` of each are (samples, fields), and its `mean`, `std` and `stderr` are (fields,).

    Attributes:
        field: B, in tesla, as (fields,).
        resistance: R, in ohms.
        magnetoresistance: R(B) / R(0) - 1, where each sample has its own R(0).
        sensitivity: dR/dB, in ohms per tesla.
        error: the numerical error of each sample's R, in ohms. For the statistical error of the mean, see
            `resistance.stderr`.
    """

    field: Floats
    resistance: Statistic
    magnetoresistance: Statistic
    sensitivity: Statistic
    error: Statistic

    @property
    def no_path(self) -> Ints:
        """The indices of the samples in which open cells cut off the current, or a probe."""
        return np.flatnonzero(np.isnan(self.resistance.samples[:, 0]))

    def _arrays(self) -> Arrays:
        axes = axis("sample", np.arange(len(self.resistance.samples)), "") | axis("field", self.field, "T")
        return axes | {
            key: Labelled((*axes,), getattr(self, key).samples, unit) for key, unit in CURVE_UNITS.items()
        }

    def __repr__(self) -> str:
        last = f"{self.magnetoresistance.mean[-1]:.4g} +- {self.magnetoresistance.stderr[-1]:.2g}"
        return f"<CurveStatistics: mean magnetoresistance {last} at {self.field[-1]:g} T>"


class Ensemble(ResultsByName[CurveStatistics], Tabular):
    """The result of `ensemble`: a read-only mapping from each measurement's name to its `CurveStatistics`.

    Attributes:
        field: B, in tesla, as (fields,).
        samples: the number of samples.
        seed: the ensemble's seed. `sample(network, k, seed=seed)` rebuilds sample k.
        observables: the `Statistic` of each observable that was asked for, by name.
    """

    def __init__(
        self,
        field: Floats,
        samples: int,
        seed: int,
        curves: Mapping[str, CurveStatistics],
        observables: Mapping[str, Statistic],
    ) -> None:
        self.field, self.samples, self.seed = field, samples, seed
        self._results, self.observables = dict(curves), dict(observables)

    def _lacks(self, name: str) -> str:
        if name in self.observables:
            return f"'{name}' is no measurement of the ensemble. Use .observables['{name}']."
        return super()._lacks(name)

    def _repr_html_(self) -> str:
        header, columns = ["field (T)"], [self.field]
        for name, each in self.items():
            header += [f"{name}: mean (Ω)", "stderr", "mean R/R(0) − 1", "stderr"]
            columns += [v for q in (each.resistance, each.magnetoresistance) for v in (q.mean, q.stderr)]
        return html_table(self, header, zip(*columns, strict=True))

    def _arrays(self) -> Arrays:
        arrays = (
            axis("sample", np.arange(self.samples), "") | axis("field", self.field, "T") | side_by_side(self)
        )
        for name, each in self.observables.items():
            axes = [f"{name}.axis_{index}" for index in range(each.samples.ndim - 2)]
            label = f"observable {name}" if name in arrays else name
            arrays[label] = Labelled(("sample", "field", *axes), each.samples, OBSERVABLE_UNITS.get(name))
        return arrays

    def __repr__(self) -> str:
        names = ", ".join([*self, *self.observables])
        return f"<Ensemble {names}: {self.samples} samples at {len(self.field)} fields>"
