"""Short HTML tables, with which Jupyter shows networks and results."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

_MOST = 12  # rows, and columns


def html_table(subject: Any, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table under the subject's repr. Of many rows or columns, it shows the first and last few."""
    body = "".join(_row(row or [None] * len(header), "td") for row in _abridged(list(rows)))
    title = escape(repr(subject).removeprefix("<").removesuffix(">"))
    return f"<p>{title}</p><table><thead>{_row(header, 'th')}</thead><tbody>{body}</tbody></table>"


def _abridged(items: Sequence[Any]) -> Sequence[Any]:
    """The items, with None in place of the middle ones if there are too many."""
    return items if len(items) <= _MOST else [*items[: _MOST // 2], None, *items[-_MOST // 2 :]]


def _row(cells: Sequence[Any], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in _abridged(cells))}</tr>"


def _text(cell: Any) -> str:
    if cell is None or isinstance(cell, str):
        return "…" if cell is None else escape(cell)
    return "–" if cell != cell else f"{cell + 0.0:.6g}"
