"""The result of a scan: values on a grid of parameters and fields."""

from __future__ import annotations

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
    """The result of `scan`: a read-only mapping from each measurement's name to its `Curve`.

    The arrays of a curve have an axis for each parameter, in the order of `parameters`, then one for the
    field.

    Attributes:
        parameters: each parameter's values along its axis, in SI.
        field: B, in tesla, as (fields,).
        figures: the further figures that were asked for, by name, with the same axes as a curve's arrays.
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

    def to_xarray(self) -> Any:
        """Label the scan's arrays, to select and reduce them by name. It needs the extra `xarray`.

        Returns:
            An `xarray.Dataset` whose axes are the parameters and `field`. It has variables such as
            `R.resistance`, the figures, and the reasons under `failure`. The SI unit of each axis and number
            is in `attrs["units"]`.

        Example:
            >>> import circuitnet as cn
            >>> grid = cn.scan(cn.example("corbino_disc"), [0, 1], vary={"mobility": [1, 3]})
            >>> ratio = grid.to_xarray()["R.magnetoresistance"]
            >>> round(float(ratio.sel(mobility=3, field=1)), 3)  # (mobility B)^2
            9.0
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
