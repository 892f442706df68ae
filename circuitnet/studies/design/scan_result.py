"""The result of a scan: values on a grid of parameters and fields."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import require_extra
from circuitnet.studies.core.results_by_name import ResultsByName
from circuitnet.studies.sweep import CURVE_UNITS, Curve


class ScannedCurve(Curve):
    """A `Curve` at every point of a scan: each array but `field` is (*parameters, fields)."""

    def __repr__(self) -> str:
        return f"<Curves on a grid of {' x '.join(map(str, self.resistance.shape))}>"


@dataclass(frozen=True, eq=False, repr=False)
class Scan(ResultsByName[Curve]):
    """Each measurement's `Curve` by name. Its arrays have an axis for each parameter, then the field's.

    Attributes:
        parameters: the values along each axis, in SI.
        field: B, in tesla.
        figures: the further figures that were asked for, by name, with the same axes.
        units: the SI unit of each parameter and figure; empty for a bare number.
        failures: the reason for each point that failed, by its indices. Its values are NaN.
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

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` with variables such as `R.resistance`, and the reasons under `failure`.

        Its axes are the parameters and `field`. Each axis and variable has its SI unit in `attrs["units"]`.
        """
        xarray, axes = require_extra("xarray", "to_xarray()", "xarray"), axes_of(self)
        coordinates = {name: (name, values, {"units": unit or "1"}) for name, (values, unit) in axes.items()}
        variables = {
            name: (list(axes), values, {"units": unit or "1"})
            for name, (values, unit) in tables_of(self).items()
        }
        return xarray.Dataset(variables | {"failure": (list(self.parameters), reasons_of(self))}, coordinates)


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
