"""The tables that `circuitnet layout` prints."""

from collections.abc import Mapping
from typing import Any

from circuitnet.cli.output import printable, table

_ROWS = 20


def _point(values: Any) -> str:
    return ",".join(f"{each:.9g}" for each in values)


def _some(header: list[str], rows: list[Any]) -> str:
    more = f"\nand {len(rows) - _ROWS:,} more, which --json or --window shows" if len(rows) > _ROWS else ""
    return (
        table(
            header,
            [[printable(c) if isinstance(c, str) else c for c in row] for row in rows[:_ROWS]],
            labelled=True,
        )
        + more
    )


def layout_listing(data: dict[str, Any]) -> str:
    """The first of the cells, pieces and texts that `--json` gives."""
    cells = sorted(data["cells"], key=lambda name: name not in data["top_cells"])
    more = f" and {len(cells) - _ROWS:,} more" if len(cells) > _ROWS else ""
    names = ", ".join(printable(name) + " (top)" * (name in data["top_cells"]) for name in cells[:_ROWS])
    parts = [f"cells: {names or 'none'}{more}\nunit: {data['unit'] or 'not stated'}"]
    if data["cell"] is None:
        parts.append("There is no single top cell. Name one with --cell, to see its layers.")
    for each in data["layers"]:
        pieces, lines = each["pieces"], each["lines"]
        counts = {"shape": each["shapes"], "piece": len(pieces or ()), "open line": len(lines)}
        text = f"layer {printable(each['name'])}: " + ", ".join(
            f"{n:,} {what}{'s' * (n > 1)}" for what, n in counts.items() if n
        )
        if pieces:
            rows = [(_point(p["at"]), _point(p["box"]), p["area"], " ".join(p["texts"])) for p in pieces]
            text += "\n" + _some(["piece at", "left,bottom,right,top", "area", "texts"], rows)
        if lines:
            text += "\n" + _some(["line from", "to"], [tuple(map(_point, line)) for line in lines])
        if pieces is None:
            text += "\n" + printable(
                each["problem"] or "These are too many to list. Choose a part with --window."
            )
        parts += [text] if each["shapes"] else []
    if data["texts"]:
        parts.append(_some(["text", "at"], [(each["text"], _point(each["at"])) for each in data["texts"]]))
    return "\n".join(line.rstrip() for line in "\n\n".join(parts).splitlines()) + "\n"


def circuit_listing(plate: Any, measurements: Mapping[str, Any]) -> str:
    """Where each contact of a plate lies, and which of them each measurement uses."""

    def ends(pair: Any) -> str:
        return " to ".join(terminal.partition(".")[2] for terminal in pair)

    contacts = [(name, _point(shape.at)) for name, shape in plate.contacts.items()]
    measured = [(name, ends(m.current), ends(m.voltage or m.current)) for name, m in measurements.items()]
    tables = (["contact", "at"], contacts), (["measurement", "current", "voltage"], measured)
    return "\n\n".join(table(header, rows, labelled=True) for header, rows in tables)
