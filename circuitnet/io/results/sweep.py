"""Curves against the field: in CSV, one row a field."""

from collections.abc import Mapping
from typing import Any

from circuitnet.io.results.format import Columns, ResultFormat, floats
from circuitnet.studies.sweep import CURVE_UNITS, Curve, Curves


def curves_as_lists(curves: Mapping[str, Curve]) -> dict[str, Any]:
    """Each quantity of each curve, for JSON."""
    return {name: {key: getattr(each, key).tolist() for key in CURVE_UNITS} for name, each in curves.items()}


def _to_json(curves: Curves) -> dict[str, Any]:
    return {"field": curves.field.tolist(), "measurements": curves_as_lists(curves)}


def _from_json(data: dict[str, Any]) -> Curves:
    field = floats(data["field"], len(data["field"]))
    curves = {
        name: Curve(field, **{key: floats(curve[key], len(field)) for key in CURVE_UNITS})
        for name, curve in data["measurements"].items()
    }
    return Curves(field, curves)


def _to_columns(curves: Curves) -> Columns:
    columns = {f"{name}.{key}": getattr(curve, key) for name, curve in curves.items() for key in CURVE_UNITS}
    return {"field": curves.field.tolist(), **columns}


def _from_columns(columns: Columns) -> Curves:
    names = [column.removesuffix(".resistance") for column in columns if column.endswith(".resistance")]
    measurements = {name: {key: columns[f"{name}.{key}"] for key in CURVE_UNITS} for name in names}
    return _from_json({"field": columns["field"], "measurements": measurements})


SWEEP = ResultFormat(
    "sweep", Curves, {"field": "T", **CURVE_UNITS}, _to_json, _from_json, _to_columns, _from_columns
)
