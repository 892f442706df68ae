"""Curves against the field: in CSV, one row a field."""

from typing import Any

from circuitnet.formats.results.form import Columns, Form, floats
from circuitnet.studies.sweep import Curve, Curves

QUANTITIES = {"resistance": "ohm", "magnetoresistance": "", "sensitivity": "ohm/T", "error": "ohm"}


def _to_json(curves: Curves) -> dict[str, Any]:
    measurements = {
        name: {key: getattr(curve, key).tolist() for key in QUANTITIES} for name, curve in curves.items()
    }
    return {"field": curves.field.tolist(), "measurements": measurements}


def _from_json(data: dict[str, Any]) -> Curves:
    field = floats(data["field"], len(data["field"]))
    curves = {
        name: Curve(field, **{key: floats(curve[key], len(field)) for key in QUANTITIES})
        for name, curve in data["measurements"].items()
    }
    return Curves(field, curves)


def _to_columns(curves: Curves) -> Columns:
    columns = {f"{name}.{key}": getattr(curve, key) for name, curve in curves.items() for key in QUANTITIES}
    return {"field": curves.field.tolist(), **columns}


def _from_columns(columns: Columns) -> Curves:
    names = [column.removesuffix(".resistance") for column in columns if column.endswith(".resistance")]
    measurements = {name: {key: columns[f"{name}.{key}"] for key in QUANTITIES} for name in names}
    return _from_json({"field": columns["field"], "measurements": measurements})


SWEEP = Form("sweep", Curves, {"field": "T", **QUANTITIES}, _to_json, _from_json, _to_columns, _from_columns)
