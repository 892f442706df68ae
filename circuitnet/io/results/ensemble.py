"""An ensemble: in CSV, one row for each field of the mean, std and stderr, and then of every sample.

The readers take the samples alone, and compute the statistics again.
"""

import re
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.io.results.format import Columns, ResultFormat, floats
from circuitnet.studies.disorder.statistics import OBSERVABLE_UNITS, CurveStatistics, Ensemble, Statistic
from circuitnet.studies.sweep import CURVE_UNITS

_SUMMARIES = ("mean", "std", "stderr")
_UNITS = {"field": "T", **CURVE_UNITS, **OBSERVABLE_UNITS}
_OBSERVABLE = re.compile(r"observable\[([\d ]*)\]\.(.+)")


def _listed(statistic: Statistic) -> dict[str, Any]:
    return {key: getattr(statistic, key).tolist() for key in (*_SUMMARIES, "samples")}


def _to_json(result: Ensemble) -> dict[str, Any]:
    return {
        "samples": result.samples,
        "seed": result.seed,
        "field": result.field.tolist(),
        "no_path": {name: curve.no_path.tolist() for name, curve in result.items()},
        "measurements": {
            name: {key: _listed(getattr(curve, key)) for key in CURVE_UNITS} for name, curve in result.items()
        },
        "observables": {name: _listed(statistic) for name, statistic in result.observables.items()},
    }


def _from_json(data: dict[str, Any]) -> Ensemble:
    field, count = floats(data["field"], len(data["field"])), int(data["samples"])

    def statistic(entry: dict[str, Any], *rest: int) -> Statistic:
        return Statistic(floats(entry["samples"], count, len(field), *rest))

    curves = {
        name: CurveStatistics(field, **{key: statistic(curve[key]) for key in CURVE_UNITS})
        for name, curve in data["measurements"].items()
    }
    observables = {
        name: statistic(entry, *np.shape(entry["samples"][0][0]))
        for name, entry in data["observables"].items()
    }
    return Ensemble(field, count, int(data["seed"]), curves, observables)


def _stacked(statistic: Statistic) -> Floats:
    return np.concatenate([*(getattr(statistic, key) for key in _SUMMARIES), *statistic.samples])


def _to_columns(result: Ensemble) -> Columns:
    labels = [*_SUMMARIES, *map(str, range(result.samples))]
    columns: dict[str, Any] = {
        "sample": [label for label in labels for _ in result.field],
        "field": np.tile(result.field, len(labels)),
    }
    for name, curve in result.items():
        columns |= {f"{name}.{key}": _stacked(getattr(curve, key)) for key in CURVE_UNITS}
    for name, statistic in result.observables.items():
        values = _stacked(statistic)
        for entry in np.ndindex(values.shape[1:]):
            columns[f"observable[{' '.join(map(str, entry))}].{name}"] = values[:, *entry]
    return columns | {"seed": [str(result.seed)] * len(columns["field"])}


def _from_columns(columns: Columns) -> Ensemble:
    rows: dict[int, list[int]] = {}
    for row, label in enumerate(columns["sample"]):
        if label not in _SUMMARIES:
            rows.setdefault(int(label), []).append(row)
    places = np.array([rows[index] for index in range(len(rows))])
    fields = np.take(columns["field"], places)
    if (fields != fields[0]).any():
        raise ValueError("its samples differ in their fields")
    measurements: dict[str, Any] = {}
    entries: dict[str, dict[tuple[int, ...], Floats]] = {}
    for heading, values in columns.items():
        name, _, key = heading.rpartition(".")
        if key in CURVE_UNITS:
            measurements.setdefault(name, {})[key] = {"samples": np.take(values, places)}
        elif found := _OBSERVABLE.fullmatch(heading):
            entries.setdefault(found[2], {})[tuple(map(int, found[1].split()))] = np.take(values, places)
    observables = {}
    for name, parts in entries.items():
        shape = [last + 1 for last in max(parts)]
        samples = np.stack([parts[entry] for entry in np.ndindex(*shape)], axis=-1)
        observables[name] = {"samples": samples.reshape(*places.shape, *shape)}
    data = {"samples": len(rows), "seed": columns["seed"][0], "field": fields[0]}
    return _from_json(data | {"measurements": measurements, "observables": observables})


ENSEMBLE = ResultFormat(
    "ensemble",
    Ensemble,
    _UNITS,
    _to_json,
    _from_json,
    _to_columns,
    _from_columns,
    text_columns=("sample", "seed"),
)
