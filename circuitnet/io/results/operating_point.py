"""An operating point: in CSV, one row a terminal. The state within lattices and plates is not saved."""

import math
from typing import Any

from circuitnet.io.results.format import Columns, ResultFormat
from circuitnet.studies.operating_point import OperatingPoint

_BY_TERMINAL = {"voltages": "V", "currents": "A", "terminal_currents": "A"}
_SCALARS = {"field": "T", "power": "W", "error": "V"}


def _to_json(state: OperatingPoint) -> dict[str, Any]:
    return {
        **{key: dict(getattr(state, key)) for key in _BY_TERMINAL},
        **{key: getattr(state, key) for key in _SCALARS},
    }


def _from_json(data: dict[str, Any]) -> OperatingPoint:
    parts: dict[str, Any] = {key: float(data[key]) for key in _SCALARS}
    parts |= {key: {name: float(value) for name, value in data[key].items()} for key in _BY_TERMINAL}
    return OperatingPoint(**parts)


def _to_columns(state: OperatingPoint) -> Columns:
    names = list({**state.voltages, **state.currents, **state.terminal_currents})
    return {
        "terminal": names,
        **{key: [getattr(state, key).get(name, math.nan) for name in names] for key in _BY_TERMINAL},
        **{key: [getattr(state, key)] * len(names) for key in _SCALARS},
    }


def _from_columns(columns: Columns) -> OperatingPoint:
    data = {key: columns[key][0] for key in _SCALARS}
    for key in _BY_TERMINAL:
        listed = zip(columns["terminal"], columns[key], strict=True)
        data[key] = {name: value for name, value in listed if not math.isnan(value)}
    return _from_json(data)


OPERATING_POINT = ResultFormat(
    "operating_point",
    OperatingPoint,
    _BY_TERMINAL | _SCALARS,
    _to_json,
    _from_json,
    _to_columns,
    _from_columns,
    text_columns=("terminal",),
)
