"""Figures of merit, derivatives and high-field limits, alone or as a study returns several of them.

In JSON each is a mapping of its attributes. In CSV it has a row, or one for each field.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.io.results.format import Columns, ResultFormat, floats
from circuitnet.studies.core.tabular import ByMeasurement, Ranked
from circuitnet.studies.design.derivative import Derivative
from circuitnet.studies.design.merit import CONTACT_KEYS, MERIT_UNITS, Merit
from circuitnet.studies.disorder.high_field import LIMIT_UNITS, HighFieldLimit


@dataclass(frozen=True)
class _Record:
    """A kind of result whose attributes are `texts`, and numbers with these `units`.

    If there is a `field` among the numbers, each of them is an array over it.
    """

    name: str
    result_type: type
    units: Mapping[str, str]
    texts: tuple[str, ...]
    texts_of: Callable[[Any], list[str]]
    build: Callable[[list[str], dict[str, Any]], Any]

    def to_json(self, result: Any) -> dict[str, Any]:
        numbers = {key: np.asarray(getattr(result, key), float).tolist() for key in self.units}
        return dict(zip(self.texts, self.texts_of(result), strict=True)) | numbers

    def from_json(self, data: Mapping[str, Any]) -> Any:
        shape = (len(data["field"]),) if "field" in self.units else ()
        numbers = {
            key: floats(data[key], *shape) if shape else float(floats(data[key])) for key in self.units
        }
        if not np.isfinite(numbers.get("field", 0)).all():
            raise ValueError("a field has no value")
        return self.build([str(data[key]) for key in self.texts], numbers)

    def to_columns(self, result: Any) -> Columns:
        data = self.to_json(result)
        rows = len(data["field"]) if "field" in data else 1
        return {key: value if isinstance(value, list) else [value] * rows for key, value in data.items()}

    def from_columns(self, columns: Columns) -> Any:
        lists = self.units if "field" in self.units else ()
        return self.from_json({key: values if key in lists else values[0] for key, values in columns.items()})

    def alone(self) -> ResultFormat[Any]:
        ways = self.to_json, self.from_json, self.to_columns, self.from_columns
        return ResultFormat(self.name, self.result_type, self.units, *ways, text_columns=self.texts)

    def several(self, name: str, container: type, label: str) -> ResultFormat[Any]:
        """A list or a dict of them. Each has its position or its name under `label`."""

        def items(results: Any) -> Any:
            return results.items() if container is dict else enumerate(results)

        def gathered(pairs: list[tuple[Any, Any]]) -> Any:
            if not pairs:
                raise ValueError("it has no values")
            return ByMeasurement(pairs) if container is dict else Ranked(each for _, each in pairs)

        def to_json(results: Any) -> dict[str, Any]:
            return {"entries": [{label: key} | self.to_json(each) for key, each in items(results)]}

        def from_json(data: dict[str, Any]) -> Any:
            return gathered([(str(each[label]), self.from_json(each)) for each in data["entries"]])

        def to_columns(results: Any) -> Columns:
            columns: dict[str, list[Any]] = {key: [] for key in (label, *self.texts, *self.units)}
            for key, each in items(results):
                for heading, values in self.to_columns(each).items():
                    columns[heading] += values
                columns[label] += [str(key)] * len(values)
            return columns

        def from_columns(columns: Columns) -> Any:
            rows: dict[str, list[int]] = {}
            for row, key in enumerate(columns[label]):
                rows.setdefault(key, []).append(row)
            keys = (*self.texts, *self.units)
            parts = [(key, {k: [columns[k][row] for row in own] for k in keys}) for key, own in rows.items()]
            return gathered([(key, self.from_columns(part)) for key, part in parts])

        ways = to_json, from_json, to_columns, from_columns
        return ResultFormat(
            name, container, self.units, *ways, text_columns=(label, *self.texts), holds=self.result_type
        )


_MERIT = _Record(
    "merit",
    Merit,
    {"field": "T", **MERIT_UNITS},
    CONTACT_KEYS,
    lambda merit: [*merit.current, *merit.voltage],
    lambda texts, numbers: Merit((texts[0], texts[1]), (texts[2], texts[3]), **numbers),
)
_LIMIT = _Record(
    "high_field_limit",
    HighFieldLimit,
    LIMIT_UNITS,
    ("method",),
    lambda limit: [limit.method],
    lambda texts, numbers: HighFieldLimit(**numbers, method=texts[0]),
)
_DERIVATIVE = _Record(
    "derivative",
    Derivative,
    {"field": "T", "resistance": "ohm/unit", "magnetoresistance": "1/unit"}
    | {"error": "ohm/unit", "magnetoresistance_error": "1/unit"},
    ("parameter", "unit"),
    lambda slope: [slope.parameter, slope.unit],
    lambda texts, numbers: Derivative(texts[0], texts[1], **numbers),
)

RECORDS = (
    _MERIT.alone(),
    _MERIT.several("ranking", list, "rank"),
    _LIMIT.alone(),
    _LIMIT.several("high_field_limits", dict, "measurement"),
    _DERIVATIVE.alone(),
    _DERIVATIVE.several("derivatives", dict, "measurement"),
)
