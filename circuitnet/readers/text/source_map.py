"""The lines on which the values of a document stand."""

from dataclasses import dataclass, field

from circuitnet.errors import Path, Problem


@dataclass(slots=True)
class SourceMap:
    """One value: its `line` (that of its key, if it has one) and its `parts`, by key or position.

    A single value has its `text` as written, which tells the name `1.10` from the name `1.1`.
    """

    line: int
    parts: dict[str | int, "SourceMap"] = field(default_factory=dict)
    text: str = ""

    def follow(self, path: Path) -> tuple["SourceMap", Path]:
        """The value at as much of `path` as exists, and the rest of the path."""
        node = self
        while path and path[0] in node.parts:
            node, path = node.parts[path[0]], path[1:]
        return node, path


def repeated_key(path: Path, line: int, first_line: int) -> Problem:
    """The fault of a key, at the end of `path`, that its mapping already has."""
    message = f"the key '{path[-1]}' is repeated; it is first on line {first_line}. Rename or remove one."
    return Problem(message, path, line=line)
