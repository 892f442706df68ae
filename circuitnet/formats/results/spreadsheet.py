"""Results as CSV: one header row with units, then plain rows.

The kind and the version stand in the last column, since a comment line would trip most CSV readers.
"""

import csv
import io
import math
import re
from collections.abc import Mapping
from typing import Any

from circuitnet.formats.results.form import Columns, Form

_MARK = re.compile(r'([,;\t])"?circuitnet (\w+) version"?[,;\t]*$', re.MULTILINE)
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")


def csv_text(form: Form[Any], result: Any, version: int) -> str:
    """The CSV of a result."""
    columns = form.to_columns(result)
    cells = [map(_inert if name in form.text_columns else float, values) for name, values in columns.items()]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(
        [*(_inert(_heading(name, form.units)) for name in columns), f"circuitnet {form.name} version"]
    )
    writer.writerows([*row, version] for row in zip(*cells, strict=True))
    return stream.getvalue()


def csv_kind(text: str) -> tuple[str, Any]:
    """The kind of result that `text` holds, and its version."""
    header, *rows = _rows(text)
    version = rows[0][len(header) - 1].strip()
    return header[-1].split()[1], int(version) if version.isdecimal() else version


def csv_columns(form: Form[Any], text: str) -> Columns:
    """The columns of `text`, also after a spreadsheet has saved it with semicolons and decimal commas."""
    header, *rows = _rows(text)
    columns: dict[str, list[Any]] = {}
    for place, heading in enumerate(_as_given(cell) for cell in header[:-1]):
        name = re.sub(r" \([^()]*\)$", "", heading) if form.units else heading
        if heading != _heading(name, form.units):
            raise ValueError(f"the column '{heading}' should be '{_heading(name, form.units)}'")
        read = _as_given if name in form.text_columns else _number
        columns[name] = [read(row[place]) for row in rows]
    return columns


def _rows(text: str) -> list[list[str]]:
    mark = _MARK.search(text)
    if not mark:
        raise ValueError("its header does not end in the format's version")
    try:
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=mark[1]) if "".join(row).strip()]
    except csv.Error as fault:
        raise ValueError(str(fault)) from None
    for row in rows:
        while not row[-1]:
            row.pop()
    start = next((index for index, row in enumerate(rows) if row[-1].startswith("circuitnet ")), 0)
    if any(len(row) != len(rows[start]) for row in rows[start:]):
        raise ValueError("its rows differ in length")
    return rows[start:]


def _heading(name: str, units: Mapping[str, str]) -> str:
    unit = units.get(name.rpartition(".")[2])
    return f"{name} ({unit})" if unit else name


def _inert(text: str) -> str:
    """Text that no spreadsheet runs as a formula."""
    return "'" + text if text.startswith(_STARTS_A_FORMULA) else text


def _as_given(cell: str) -> str:
    return cell.removeprefix("'")


def _number(cell: str) -> float:
    return float(cell.replace(",", ".")) if cell.strip() else math.nan
