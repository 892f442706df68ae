"""An adjoint gradient: in CSV, one row for each value, with its element, its property and its indices."""

from typing import Any

import numpy as np

from circuitnet.io.results.format import Columns, ResultFormat
from circuitnet.studies.core.tabular import columns_of
from circuitnet.studies.design.gradient import CELL, Derivatives, Gradient, named_values

_UNITS = {"field": "T", "resistance": "ohm"}


def _to_json(result: Gradient) -> dict[str, Any]:
    elements = {
        name: {key: np.asarray(values).tolist() for key, values in named_values(each).items()}
        for name, each in result.items()
    }
    return {key: getattr(result, key) for key in ("measurement", *_UNITS)} | {"elements": elements}


def _from_json(data: dict[str, Any]) -> Gradient:
    parts = {}
    for name, listed in data["elements"].items():
        values = {key: np.array(each, float)[()] for key, each in listed.items()}
        if "cells.x" in values:
            columns = [values.pop(f"cells.{key}") for key in CELL.names or ()]
            values["cells"] = np.rec.fromarrays(columns, dtype=CELL)
        parts[name] = Derivatives(**values)
    return Gradient(str(data["measurement"]), float(data["field"]), float(data["resistance"]), parts)


def _to_columns(result: Gradient) -> Columns:
    columns = {name: each.values.tolist() for name, each in columns_of(result).items()}
    # A network with nothing to differentiate still has its resistance, and so a row.
    columns = {name: values or [np.nan if name == "value" else ""] for name, values in columns.items()}
    return columns | {key: [getattr(result, key)] * len(columns["value"]) for key in ("measurement", *_UNITS)}


def _from_columns(columns: Columns) -> Gradient:
    entries: dict[tuple[str, str], dict[tuple[int, ...], float]] = {}
    for name, key, index, value in zip(
        *(columns[k] for k in ("element", "property", "index", "value")), strict=True
    ):
        if name:
            entries.setdefault((name, key), {})[tuple(map(int, index.strip("[]").split()))] = value
    elements: dict[str, dict[str, Any]] = {}
    for (name, key), values in entries.items():
        shape = [last + 1 for last in max(values)]
        if len(values) != np.prod(shape, dtype=float):
            raise ValueError(f"values of '{name}' are missing")
        elements.setdefault(name, {})[key] = np.reshape([values[each] for each in np.ndindex(*shape)], shape)
    return _from_json({key: columns[key][0] for key in ("measurement", *_UNITS)} | {"elements": elements})


GRADIENT = ResultFormat(
    "gradient",
    Gradient,
    _UNITS,
    _to_json,
    _from_json,
    _to_columns,
    _from_columns,
    text_columns=("element", "property", "index", "unit", "measurement"),
)
