"""A scan: in JSON, nested lists with a level for each axis; in CSV, one row a point and field."""

import math
import re
from typing import Any

import numpy as np

from circuitnet.io.results.format import Columns, ResultFormat, floats
from circuitnet.io.results.sweep import curves_as_lists
from circuitnet.quantities.display import titled
from circuitnet.studies.design.figure_units import is_figure_unit
from circuitnet.studies.design.returned import in_unit
from circuitnet.studies.design.scan_result import Scan, ScannedCurve, axes_of, reasons_of, tables_of
from circuitnet.studies.sweep import CURVE_UNITS, Curve

_FIELD, _FIGURE = "field (T)", "figure "


def _to_json(scan: Scan) -> dict[str, Any]:
    own = {key: {name: scan.units[name] for name in getattr(scan, key)} for key in ("parameters", "figures")}
    return {
        "units": {"field": "T", **CURVE_UNITS, **own},
        "axes": [*scan.parameters, "field"],
        "parameters": {name: values.tolist() for name, values in scan.parameters.items()},
        "field": scan.field.tolist(),
        "measurements": curves_as_lists(scan),
        "figures": {name: values.tolist() for name, values in scan.figures.items()},
        "failures": [{"indices": list(place), "reason": reason} for place, reason in scan.failures.items()],
    }


def _from_json(data: dict[str, Any]) -> Scan:
    listed = data["parameters"]
    units = {name: str(data["units"]["parameters"][name]) for name in data["axes"][:-1]}
    parameters = {name: floats(listed[name], len(listed[name])) for name in units}
    parameters |= {name: in_unit(parameters[name], unit) for name, unit in units.items() if unit}
    field = floats(data["field"], len(data["field"]))
    shape = *map(len, parameters.values()), len(field)
    curves: dict[str, Curve] = {
        name: ScannedCurve(field, **{key: floats(curve[key], *shape) for key in CURVE_UNITS})
        for name, curve in data["measurements"].items()
    }
    figures = {name: floats(values, *shape) for name, values in data["figures"].items()}
    units |= {name: str(data["units"]["figures"][name]) for name in figures}
    failures = {tuple(map(int, each["indices"])): str(each["reason"]) for each in data["failures"]}
    for place in failures:
        np.ravel_multi_index(place, shape[:-1])  # refuses a place outside the grid
    return Scan(parameters, field, curves, figures, units, failures)


def _to_columns(scan: Scan) -> Columns:
    axes = axes_of(scan)
    grids = np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")
    columns = {titled(name, unit): grid for (name, (_, unit)), grid in zip(axes.items(), grids, strict=True)}
    for name, (values, unit) in tables_of(scan).items():
        columns[_FIGURE * (name in set(scan.figures)) + titled(name, unit)] = values
    columns["failure"] = np.repeat(reasons_of(scan), len(scan.field))
    return {heading: values.ravel().tolist() for heading, values in columns.items()}


def _split(heading: str) -> tuple[str, str]:
    """The name and the unit."""
    match = re.fullmatch(r"(.*) \(([^()]*)\)", heading)
    return (match[1], match[2]) if match else (heading, "")


def _from_columns(columns: Columns) -> Scan:
    if _FIELD not in columns:
        raise KeyError(_FIELD)
    headings = list(columns)
    varied, tables = headings[: headings.index(_FIELD)], headings[headings.index(_FIELD) + 1 :]
    axes = [list(dict.fromkeys(columns[heading])) for heading in varied]
    axes.append(list(columns[_FIELD][: len(columns[_FIELD]) // math.prod(map(len, axes))]))
    for heading, grid in zip([*varied, _FIELD], np.meshgrid(*axes, indexing="ij"), strict=True):
        if not np.array_equal(grid.ravel(), columns[heading]):
            raise ValueError("rows of its grid are missing or out of order")

    def table(heading: str) -> Any:
        return np.reshape(columns[heading], [len(axis) for axis in axes])

    names = [each.removesuffix(".resistance (ohm)") for each in tables if each.endswith(".resistance (ohm)")]
    curves = {
        name: {key: titled(f"{name}.{key}", unit) for key, unit in CURVE_UNITS.items()}
        for name in names
        if f"{name}.error (ohm)" in columns and f"{name}.magnetoresistance" in columns
    }
    figures, units = {}, {"parameters": dict(map(_split, varied)), "figures": {}}
    for heading in tables:
        if heading == "failure" or any(heading in each.values() for each in curves.values()):
            continue
        if not heading.startswith(_FIGURE):
            raise ValueError(f"the column '{heading}' has no place in a scan")
        name, unit = _split(heading) if is_figure_unit(_split(heading)[1]) else (heading, "")
        figures[name.removeprefix(_FIGURE)] = table(heading)
        units["figures"][name.removeprefix(_FIGURE)] = unit
    reasons = table("failure")[..., 0]
    data = {
        "units": units,
        "axes": [*units["parameters"], "field"],
        "parameters": dict(zip(units["parameters"], axes, strict=False)),
        "field": axes[-1],
        "measurements": {name: {k: table(h) for k, h in each.items()} for name, each in curves.items()},
        "figures": figures,
        "failures": [{"indices": at, "reason": reason} for at, reason in np.ndenumerate(reasons) if reason],
    }
    return _from_json(data)


SCAN = ResultFormat(
    "scan", Scan, {}, _to_json, _from_json, _to_columns, _from_columns, text_columns=("failure",)
)
