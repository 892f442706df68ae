"""An impedance matrix: in CSV, one row an entry."""

from typing import Any

import numpy as np

from circuitnet.io.results.format import Columns, ResultFormat, floats
from circuitnet.studies.impedance import ImpedanceMatrix

_SCALARS = {"field": "T", "mobility": "m^2/V/s", "beta": ""}
_MATRICES = dict.fromkeys(("Z", "S", "A", "error"), "ohm")


def _to_json(matrix: ImpedanceMatrix) -> dict[str, Any]:
    return {
        "terminals": list(matrix.terminals),
        **{key: getattr(matrix, key) for key in _SCALARS},
        **{key: getattr(matrix, key).tolist() for key in _MATRICES},
    }


def _from_json(data: dict[str, Any]) -> ImpedanceMatrix:
    size = len(data["terminals"]) - 1
    matrices = {key: floats(data[key], size, size) for key in ("Z", "A", "error")}
    field, mobility = float(data["field"]), float(data["mobility"])
    return ImpedanceMatrix(tuple(data["terminals"]), field, mobility, **matrices)


def _to_columns(matrix: ImpedanceMatrix) -> Columns:
    *names, reference = matrix.terminals
    return {
        "voltage at": [name for name in names for _ in names],
        "current into": names * len(names),
        "reference": [reference] * matrix.Z.size,
        **{key: getattr(matrix, key).ravel().tolist() for key in _MATRICES},
        **{key: [getattr(matrix, key)] * matrix.Z.size for key in _SCALARS},
    }


def _from_columns(columns: Columns) -> ImpedanceMatrix:
    places = {name: place for place, name in enumerate(dict.fromkeys(columns["voltage at"]))}
    pairs = zip(columns["voltage at"], columns["current into"], strict=True)
    entries = [places[row] * len(places) + places[column] for row, column in pairs]
    if len(set(entries)) != len(places) ** 2:
        raise ValueError("an entry of the matrix is missing")
    order = np.argsort(entries)
    matrices = {key: np.reshape(np.take(columns[key], order), (len(places), -1)) for key in _MATRICES}
    scalars = {key: columns[key][0] for key in _SCALARS}
    return _from_json({"terminals": [*places, columns["reference"][0]], **matrices, **scalars})


IMPEDANCE = ResultFormat(
    "impedance",
    ImpedanceMatrix,
    _SCALARS | _MATRICES,
    _to_json,
    _from_json,
    _to_columns,
    _from_columns,
    text_columns=("voltage at", "current into", "reference"),
)
