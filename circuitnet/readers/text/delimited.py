"""A table of numbers in text, as spreadsheets, scripts and instruments write it."""

import csv
import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, Problem

_SIGNS = str.maketrans(
    {chr(0xFEE0 + code): chr(code) for code in range(33, 127)}  # the full-width forms of ASCII
    | dict.fromkeys("\xa0\u202f\u2009", " ")
    | {"−": "-", "–": "-", "\ufeff": "", "∞": "inf"}
)
_COARSER = "Use a coarser table."
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|//)")  # but not a spreadsheet's #DIV/0!
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_NUMERIC = re.compile(r"[-+]?(?:[.,]?[0-9][0-9.,' ’]*(?:[ed][-+]?[0-9]+)?|inf|infinity|nan)", re.IGNORECASE)
_MISTYPED = re.compile(r"[-+]?[.,]?[0-9]|#|n/?a$", re.IGNORECASE)
_EITHER_MARK = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_UNIT = re.compile(
    r"-|[(\[].*[)\]]|[nuµμmkM]?(?:T|[Tt]esla|G|[Gg]auss|Oe|[Oo]hms?|[ΩΩ]|V|A|K|s)(?:[ /*-]\w+)?"
)
_MARKS = {".": "point", ",": "comma"}
_WRITTEN_WITH = {
    decimal: re.compile(
        rf"[-+]?(?:[1-9][0-9]{{0,2}}(?:[{group}' ’][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{decimal}][0-9]*)?(?:[ed][-+]?[0-9]+)?",
        re.IGNORECASE,
    )
    for decimal, group in (".,", ",.")
}


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_delimited(text: str) -> tuple[list[str], Floats]:
    """The heading of each column, which is empty if there is none, and the numbers.

    Titles, row labels, comments and empty rows are left out.
    """
    every = (text if text.isascii() else text.translate(_SIGNS)).split("\n")
    lines = [
        (number, line)
        for number, line in enumerate(every, 1)
        if line.strip(' \t,;"') and not _COMMENT.match(line)
    ]
    declared = _DECLARED.fullmatch(lines[0][1]) if lines else None
    delimiter = declared[1] if declared else _delimiter([line for _, line in lines[-20:]])
    limits.require(
        text.count(delimiter or " ") / (1 if delimiter else 10), 2 * limits.CELLS, "cells", _COARSER
    )
    rows = _body([_split(number, line, delimiter) for number, line in lines[bool(declared) :]])
    limits.require(len(rows) * len(rows[0].cells), limits.CELLS, "cells", _COARSER)
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise _fault(
                row.line,
                f"this row has {len(row.cells)} values, but line {rows[0].line} has {len(rows[0].cells)}. "
                "Give every row the same number, and no decimal commas if commas separate the values.",
            )
    has_marks_to_settle = delimiter == ";" or any("," in "".join(row.cells) for row in rows)
    decimal = _decimal_mark(rows, delimiter) if has_marks_to_settle else "."
    first, width = rows[0].line - 1, len(rows[0].cells)
    headings = _headings(
        every[:first], delimiter, len(_split(0, every[first], delimiter).cells) - width, width
    )
    return headings, np.array([_numbers(row, decimal) for row in rows])


def _headings(above: list[str], delimiter: str | None, skipped: int, width: int) -> list[str]:
    """From the last lines above the numbers, which may be comments. Units may have a line of their own.

    Each row of numbers starts with `skipped` cells that are margins or labels.
    """
    rows: list[list[str]] = []
    for line in [line for line in above if line.strip(' \t,;"')][::-1][:2]:
        line = line[comment.end() :].strip(" ") if (comment := _COMMENT.match(line)) else line
        try:
            cells = _split(0, line, delimiter).cells
        except CircuitError:
            break
        if delimiter is None and '"' not in line:
            cells = _spaced_headings(line.strip(), (width, skipped + width))
        if len(cells) < width or _DECLARED.fullmatch(line):
            break
        # A header may lack the cell above the labels, or go on above columns that are empty.
        start = min(max(skipped, bool(comment) and not cells[0]), len(cells) - width)
        rows.append(cells[start : start + width])
    if len(rows) == 2 and any(map(_UNIT.fullmatch, rows[0])):
        units = (each.strip("()[]-") for each in rows[0])
        return [f"{name} ({unit})" if unit else name for unit, name in zip(units, rows[1], strict=True)]
    return rows[0] if rows else [""] * width


def _spaced_headings(line: str, counts: tuple[int, int]) -> list[str]:
    """Where spaces separate the values, a heading may hold spaces too. Empty unless one of `counts` fits."""
    splits = (re.split(each, line) for each in (r"\s+(?![\s(\[])", r"\s{2,}", r"(?<=[)\]])\s+", r"\s+"))
    return next((each for each in splits if len(each) in counts), [])


def _fault(line: int, message: str) -> CircuitError:
    return CircuitError(Problem(message, line=line))


def _delimiter(lines: list[str]) -> str | None:
    """What separates the values in these last lines of a file; None for spaces."""
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines]
    numeric = [line for line in unquoted if re.search(r"(?:^|[\s,;|])[-+.]?[0-9][-+0-9.,eE]*[\s,;|]*$", line)]
    sample = (numeric or unquoted)[-1:]
    for delimiter in ";|\t":
        if any(delimiter in line and not re.search(r",\t", line) for line in sample):
            return delimiter
    # In `1,5 2,5` the commas are decimal; in `1, 5, 2` and `row 1,5,2` they separate.
    words = [word for line in sample for word in line.split()]
    is_spaced = len(words) > 1 and all(_NUMERIC.fullmatch(word) and word.strip(",") == word for word in words)
    return "," if not is_spaced and any("," in line for line in sample) else None


def _split(number: int, line: str, delimiter: str | None) -> _Row:
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter or " ", skipinitialspace=True))
        except (csv.Error, ValueError):
            raise _fault(number, "this line cannot be split into values. Check its quotes.") from None
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return _Row(number, cells or [""])


def _is_label(cell: str) -> bool:
    """Whether `cell` is text, as against a number, or a mistake where a number was meant."""
    return bool(cell) and not _NUMERIC.fullmatch(cell) and not _MISTYPED.match(cell)


def _body(rows: list[_Row]) -> list[_Row]:
    """The rows and columns that hold the numbers."""
    if not rows or all(_is_label(cell) for row in rows for cell in row.cells):
        raise CircuitError("the file holds no numbers. Write one row of the table on each line.")
    while all(len(row.cells) > 1 and not row.cells[0] for row in rows[-2:]):  # an empty margin
        rows = [_Row(line, cells if cells[0] else cells[1:] or [""]) for line, cells in rows]
    last = rows[-1].cells
    labelled = len(last) > 1 and _is_label(last[0])
    start = next(
        index for index, row in enumerate(rows) if row is rows[-1] or not _is_heading(row, len(last))
    )
    first, rest = rows[start].cells, rows[start + 1 :]
    # A data frame numbers its columns after an empty corner, and starts each row with its index.
    if rest and not first[0] and (labelled or _is_counter(first[1:])):
        start, labelled = start + 1, True
    elif start and len(rows[start - 1].cells) == len(last) > 1 and not rows[start - 1].cells[0]:
        labelled = True
    elif labelled and not all(_is_label(row.cells[0]) for row in rows[start:]):
        labelled = False  # a stray word, to be reported
    return [_Row(line, cells[1:]) for line, cells in rows[start:]] if labelled else rows[start:]


def _is_counter(cells: list[str]) -> bool:
    """Whether the cells only count: 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def _is_heading(row: _Row, width: int) -> bool:
    """Whether `row` is a header (no numbers) or a title (a word first, and not the table's width)."""
    if not any(_NUMERIC.fullmatch(cell) for cell in row.cells):
        return len(row.cells) != width or any(map(_is_label, row.cells))
    words = sum(map(_is_label, row.cells))
    return _is_label(row.cells[0]) and (len(row.cells) != width or words > 1)


def _decimal_mark(rows: list[_Row], delimiter: str | None) -> str:
    """The table's decimal mark, "." or ",".

    The first number that can be read in only one way decides: 1,5 does, but 1,500 does not. If there is none,
    semicolons between values imply decimal commas, and other delimiters imply points.
    """
    usual, other = ",." if delimiter == ";" else ".,"
    doubtful = None
    for row in rows:
        for cell in row.cells:
            if _EITHER_MARK.fullmatch(cell):
                doubtful = doubtful or ((row, cell) if other in cell else None)
            elif len(marks := [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)]) == 1:
                return marks[0]
    if doubtful:
        row, cell = doubtful
        raise _fault(
            row.line,
            f"'{cell}' is ambiguous: its {_MARKS[other]} may mark decimals or thousands. "
            f"Write {cell.replace(other, usual)} or {cell.replace(other, '')}.",
        )
    return usual


def _numbers(row: _Row, decimal: str) -> Floats:
    """The values of a row: at once if they are plain, or else one by one."""
    if decimal == "." or "." not in "".join(row.cells):
        with suppress(ValueError):
            values = np.array(
                row.cells if decimal == "." else [c.replace(",", ".") for c in row.cells], float
            )
            if np.isfinite(values).all():
                return values
    return np.array([_number(row, column, decimal) for column in range(len(row.cells))])


def _number(row: _Row, column: int, decimal: str) -> float:
    cell = row.cells[column]
    if cell.lower().lstrip("+-") in ("inf", "infinity") and _NUMERIC.fullmatch(cell):
        return float(cell)
    if not cell:
        raise _fault(row.line, f"value {column + 1} of this row is empty. Give every cell a number.")
    if _NUMERIC.fullmatch(cell) and _WRITTEN_WITH[decimal].fullmatch(cell):
        value = float(re.sub(rf"[^-+0-9e{decimal}]", "", cell.lower().replace("d", "e")).replace(",", "."))
        if math.isfinite(value):
            return value
    raise _fault(
        row.line,
        f"value {column + 1} of this row, {cell[:40]!r}, is not a number. "
        f"Write it with a decimal {_MARKS[decimal]} as in the rest of the file, and remove units and notes.",
    )
