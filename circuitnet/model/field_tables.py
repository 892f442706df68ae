"""rho_xx or rho_xy against the field, as users write it: an expression in B, or a measured table."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator
from pydantic_core import core_schema

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, at, suggest
from circuitnet.model.accepted import Also, FilePath, Listed, default
from circuitnet.model.base import FileReference, Model, fault, plain, validated
from circuitnet.model.quantity import Quantity, Rule, SignedResistance, Tesla
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate
from circuitnet.readers.text.tables import read_columns

_FIELD_HEADING = re.compile(
    r"\s*(?:[BH]|[µμu]_?0 ?H|(?:\w+[ _])?field)(?:_[a-z]+)?\s*(?:$|[(\[/]|in\s)", re.I
)
_HEADING_UNIT = re.compile(r"\((.+)\)\s*$|\[(.+)\]\s*$|\sin\s+(.+)$|\s/\s*(.+)$|_(T|mT|Oe|k?[oO]hms?)$")


def _as_list(values: Any) -> Any:
    return list(values) if getattr(values, "ndim", 0) == 1 else values


class FieldTable(Model):
    """Measured values of `rho_xx` or `rho_xy`, as `field` and `values`, or as a column of a `file`.

    Attributes:
        field: The fields in tesla, rising or falling. Default: those of the file.
        values: The sheet resistivity at each field, in ohms. Default: those of the file.
        file: The path of a text table such as `.csv`, or of a `.npy` array, relative to the circuit file.
        column: The heading of the file's column of values, or its number counted from 1. Default: the other
            one, if the file has two columns.
        field_column: The same for the column of fields. Default: the one headed `B`, `H` or `Field`, or else
            the first.
        unit: The unit of the values, such as `kohm`. Default: the one in the column's heading, or ohms.
        field_unit: The unit of the fields, such as `Oe`. Default: the one in the column's heading, or tesla.
    """

    field: Listed[Annotated[tuple[Tesla, ...], BeforeValidator(_as_list)] | None] = default(None)
    values: Listed[Annotated[tuple[SignedResistance, ...], BeforeValidator(_as_list)] | None] = default(None)
    file: FilePath[FileReference | None] = default(None)
    column: Also[int | str | None, np.integer[Any]] = default(None)
    field_column: Also[int | str | None, np.integer[Any]] = default(None)
    unit: str | None = None
    field_unit: str | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        lists = self.field, self.values
        if (self.file is None and None in lists) or (self.file is not None and lists != (None, None)):
            raise CircuitError("a table has either 'field' and 'values', or a 'file' with its 'column'.")
        if self.file is None:
            for key in ("column", "field_column"):
                if getattr(self, key) is not None:
                    raise fault("picks from a 'file', and there is none. Leave it out.", key)
            counts = len(self.field or ()), len(self.values or ())
            if counts[0] != counts[1]:
                raise fault(f"has {counts[1]} entries for {counts[0]} fields. Give one for each.", "values")
        return self

    def points(self, number: Callable[..., float], read: Callable[[str], bytes]) -> tuple[Floats, Floats]:
        """The rising fields in tesla, and their values in ohms. `number` is `Scope.number`."""
        headings = ["", ""]
        if self.file is None:
            columns = [
                np.array([number(each) for each in given or ()], float) for given in (self.field, self.values)
            ]
            for key, given in (("field_unit", self.field), ("unit", self.values)):
                if getattr(self, key) and any(isinstance(each, str) for each in given or ()):
                    raise fault("applies to bare numbers. Leave it out, or take the units off them.", key)
        else:
            with at("file"):
                names, table = read_columns(read(self.file), str(self.file))
            picked = self._columns(names)
            headings, columns = [names[each] for each in picked], list(table.T[picked])
        fields = columns[0] * self._unit("field_unit", headings[0], kinds.FIELD, number)
        return _in_order(fields, columns[1] * self._unit("unit", headings[1], kinds.SHEET_RESISTANCE, number))

    def _columns(self, names: list[str]) -> list[int]:
        """The places of the fields and of the values."""
        if len(names) < 2:
            raise fault(f"'{self.file}' has one column. It needs one of fields and one of values.", "file")
        fields = [place for place, name in enumerate(names) if _FIELD_HEADING.match(name)]
        if self.field_column is not None:
            with at("field_column"):
                fields = [_place_of(self.field_column, names)]
        elif len(fields) > 1 or (not fields and len(names) > 2 and any(names)):
            listed = suggest("", filter(None, names), "The columns are")
            raise CircuitError(f"cannot tell which column holds the field. Give 'field_column'. {listed}")
        first = fields[0] if fields else 0
        if self.column is None and len(names) > 2:
            listed = suggest("", filter(None, names), "The headings are")
            raise CircuitError(f"'{self.file}' has {len(names)} columns. Pick one with 'column'. {listed}")
        with at("column"):
            second = 1 - first if self.column is None else _place_of(self.column, names)
            if second == first:
                raise CircuitError("is the column of the fields. Columns are counted from 1.")
        return [first, second]

    def _unit(self, key: str, heading: str, kind: kinds.Kind, number: Callable[..., float]) -> float:
        """One unit of a column, in SI."""
        if unit := getattr(self, key):
            with at(key):
                is_number = unit.lstrip()[:1].isdigit()
                return number(unit if is_number else f"1 {unit}", rule=Rule(kind, "positive"))
        if not (named := _HEADING_UNIT.search(heading)):
            return 1.0
        unit = next(filter(None, named.groups())).strip()
        with suppress(CircuitError):
            if (value := evaluate(f"1 {unit}", {})).dimension == kind.dimension:
                return float(value.magnitude)
        raise CircuitError(
            f"the heading '{heading}' names '{unit}', which is no unit of {kind}. Say what one of its "
            f"numbers stands for, as in '{key}: 2.5 {kind.unit}'."
        )


def _place_of(column: int | str, names: list[str]) -> int:
    """A heading counts with or without its unit, and in either case if that leaves no doubt."""
    if isinstance(column, int):
        if not 1 <= column <= len(names):
            raise CircuitError(f"must be from 1 to {len(names)}, the number of columns; got {column}.")
        return column - 1
    bare = [_HEADING_UNIT.sub("", name).strip() for name in names]
    for wanted, forms in ((column, names), (column, bare), (column.lower(), [each.lower() for each in bare])):
        if forms.count(wanted) == 1:
            return forms.index(wanted)
    cause = "heads several columns" if wanted in forms or column in names else "heads no column"
    listed = suggest(column, filter(None, names), "The headings are")
    raise CircuitError(f"'{column}' {cause}. {listed} A number picks a column too.")


def _in_order(fields: Floats, values: Floats) -> tuple[Floats, Floats]:
    if len(fields) < 2 or not np.isfinite([fields, values]).all():
        raise CircuitError("a table needs two or more fields, and a finite value at each.")
    direction = 1 if fields[1] > fields[0] else -1
    if len(wrong := np.flatnonzero(direction * np.diff(fields) <= 0)):
        raise CircuitError(
            f"the fields must rise or fall throughout, but {fields[wrong[0] + 1]:g} T follows "
            f"{fields[wrong[0]]:g} T in row {wrong[0] + 2}. Keep one sweep, with each field once."
        )
    return fields[::direction], values[::direction]


@dataclass(frozen=True)
class AgainstField:
    """Validates `rho_xx` or `rho_xy`: a number, an expression in `B`, or a `FieldTable`."""

    rule: Rule

    def accept(self, value: Any) -> Quantity | FieldTable:
        if isinstance(value, FieldTable | Mapping):
            return validated(FieldTable, value)
        if isinstance(value, list | tuple):
            raise CircuitError("a table needs its fields too, as in {field: [0, 1], values: [100, 120]}.")
        return self.rule.accept(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        forms = [core_schema.float_schema(), core_schema.str_schema(), handler.generate_schema(FieldTable)]
        return core_schema.no_info_plain_validator_function(
            self.accept,
            json_schema_input_schema=core_schema.union_schema([*forms]),
            serialization=core_schema.plain_serializer_function_ser_schema(plain),
        )
