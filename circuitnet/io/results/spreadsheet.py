"""Results as CSV: one header row with units, then plain rows.

The kind and the version stand in the last column, since a comment line would trip most CSV readers.
"""

import csv
import io
import math
import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from typing import Any

from circuitnet.io.results.format import ResultFormat
from circuitnet.quantities.display import titled

_MARK = r"circuitnet \w+ version *"
_MARKED = re.compile(rf'([,;\t]) *"?{_MARK}|^"?{_MARK}"?([,;\t])', re.MULTILINE)
_WHOLE = re.compile(r"[0-9]{1,9}(?:[.,]0*)?")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")


def csv_text(form: ResultFormat[Any], result: Any, version: int) -> str:
    """The CSV of a result."""
    columns = form.to_columns(result)
    cells = [map(_inert if name in form.text_columns else float, values) for name, values in columns.items()]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    headings = [_inert(_heading(name, form.units)) for name in columns]
    writer.writerow([*headings, f"circuitnet {form.name} version"])
    writer.writerows([*row, version] for row in zip(*cells, strict=True))
    return stream.getvalue()


def csv_result(text: str, form_named: Callable[[str, int], ResultFormat[Any]]) -> Any:
    """The result in `text`, also after a spreadsheet has saved it with semicolons and decimal commas.

    `form_named` gives the form of a kind and a version.
    """
    (header, *rows), mark = _rows(text)
    form = form_named(header[mark].split()[1], int(_number(rows[0][mark])))
    columns: dict[str, list[Any]] = {}
    for place, heading in enumerate(_as_given(cell.strip()) for cell in header):
        if place == mark or not heading:
            continue
        name = re.sub(r" \([^()]*\)$", "", heading) if form.units else heading
        read = _as_given if name in form.text_columns else _number
        # Past the version may stand the user's own notes, of any length and type.
        with suppress(ValueError, IndexError) if place > mark else nullcontext():
            if heading != _heading(name, form.units):
                raise ValueError(f"the column '{heading}' should be '{_heading(name, form.units)}'")
            columns.setdefault(name, [read(row[place]) for row in rows])
    return form.from_columns(columns)


def _rows(text: str) -> tuple[list[list[str]], int]:
    """The header and the rows below it, and the column that holds the version."""
    found = _MARKED.search(text)
    if not found:
        raise ValueError("its header has no column such as 'circuitnet sweep version'")
    try:
        lines = csv.reader(io.StringIO(text), delimiter=found[1] or found[2], skipinitialspace=True)
        rows = [row for row in lines if "".join(row).strip()]
    except csv.Error as fault:
        raise ValueError(str(fault)) from None
    marks = ((i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if re.fullmatch(_MARK, cell))
    start, mark = next(marks, (len(rows), 0))
    if len(rows) < start + 2:
        raise ValueError("it has no values")
    for row in rows[start + 1 :]:
        if len(row) <= mark or not _WHOLE.fullmatch(row[mark].strip()) or row[mark] != rows[start + 1][mark]:
            raise ValueError(f"the row that starts with {row[0][:20]!r} does not match the header")
    return rows[start:], mark


def _heading(name: str, units: Mapping[str, str]) -> str:
    return titled(name, units.get(name.rpartition(".")[2], ""))


def _inert(text: str) -> str:
    """Text that no spreadsheet runs as a formula."""
    return "'" + text if text.startswith(_STARTS_A_FORMULA) else text


def _as_given(cell: str) -> str:
    return cell.removeprefix("'")


def _number(cell: str) -> float:
    return float(cell.replace(",", ".")) if cell.strip() else math.nan
