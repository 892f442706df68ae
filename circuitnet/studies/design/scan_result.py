"""The result of a scan: values on a grid of parameters and fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.studies.core.results_by_name import ResultsByName
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
)
from circuitnet.studies.sweep import CURVE_UNITS, Curve

UNDER_BIAS = " under bias"
"""Ends the name of a figure in V/T, in tables that also have the curve's array of that name in ohm/T."""


class _WithAliases(dict[str, Any]):
    """A dict that answers to further names, which it does not list."""

    def __init__(self, listed: Mapping[str, Any], aliases: Mapping[str, Any]) -> None:
        super().__init__(listed)
        self.aliases = aliases

    def __missing__(self, name: str) -> Any:
        return self.aliases[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.aliases

    def get(self, name: str, default: Any = None) -> Any:  # type: ignore[override]
        return super().get(name, self.aliases.get(name, default))


class ScannedCurve(Curve):
    """A `Curve` at every point of a scan: each array but `field` is (*parameters, fields)."""

    def __repr__(self) -> str:
        return f"<Curves on a grid of {' x '.join(map(str, self.resistance.shape))}>"


@dataclass(frozen=True, eq=False, repr=False)
class Scan(ResultsByName[Curve], Tabular):
    """The result of `scan`: a read-only mapping from each measurement's name to its `Curve`.

    The arrays of a curve have an axis for each parameter, in the order of `parameters`, then one for the
    field.

    Attributes:
        parameters: each parameter's values along its axis, in SI. They may be passed back as they are.
        field: B, in tesla, as (fields,).
        figures: the further figures that were asked for, each by that name, with the same axes as a curve's
            arrays.
        units: the SI unit of each parameter and figure; empty for a bare number, or if it is not known.
        failures: the reason why each failed point failed, by its indices along the parameters' axes. The
            values at such a point are NaN.
    """

    parameters: dict[str, Floats]
    field: Floats
    _results: dict[str, Curve]
    figures: dict[str, Floats]
    units: dict[str, str]
    failures: dict[tuple[int, ...], str]

    def __repr__(self) -> str:
        axes = " x ".join(f"{len(values)} {name}" for name, (values, _) in axes_of(self).items())
        failed = f"; {len(self.failures)} failed" if self.failures else ""
        return f"<Scan of {', '.join([*self, *self.figures])}: {axes}{failed}>"

    def __post_init__(self) -> None:
        # A figure that has the name of a curve's array is stored apart, or not at all if it is that array.
        figures = {f"{name}.{key}": getattr(self[name], key) for name in self for key in CURVE_UNITS}
        units = {f"{name}.{key}": unit for name in self for key, unit in CURVE_UNITS.items()}
        for asked in [name for name in figures if name + UNDER_BIAS in self.figures]:
            figures[asked], units[asked] = self.figures[asked + UNDER_BIAS], self.units[asked + UNDER_BIAS]
        object.__setattr__(self, "figures", _WithAliases(self.figures, figures))
        object.__setattr__(self, "units", _WithAliases(self.units, units))

    def _lacks(self, name: str) -> str:
        if name in self.figures:
            return f"'{name}' is no measurement of the scan. Use .figures['{name}']."
        return super()._lacks(name)

    def _arrays(self) -> Arrays:
        axes = {name: Labelled((name,), *each) for name, each in axes_of(self).items()}
        tables = {name: Labelled((*axes,), *each) for name, each in tables_of(self).items()}
        return axes | tables | {"failure": Labelled((*self.parameters,), reasons_of(self))}


def axes_of(scan: Scan) -> dict[str, tuple[Floats, str]]:
    """The values along each axis, and their unit."""
    axes = {name: (values, scan.units[name]) for name, values in scan.parameters.items()}
    return axes | {"field": (scan.field, "T")}


def tables_of(scan: Scan) -> dict[str, tuple[Floats, str]]:
    """Every array over the whole grid, and its unit."""
    tables = {
        f"{name}.{key}": (getattr(curve, key), unit)
        for name, curve in scan.items()
        for key, unit in CURVE_UNITS.items()
    }
    return tables | {name: (values, scan.units[name]) for name, values in scan.figures.items()}


def reasons_of(scan: Scan) -> Any:
    """The reason at each point, which is empty where it did not fail."""
    reasons = np.full([len(values) for values in scan.parameters.values()], "", object)
    for place, reason in scan.failures.items():
        reasons[place] = reason
    return reasons
