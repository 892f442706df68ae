"""A YAML or JSON file as plain data, which can tell on what line each value stands."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from circuitnet.errors import CircuitError, Problem, warn
from circuitnet.readers.text import json_reader
from circuitnet.readers.text.decoding import decode, line_at
from circuitnet.readers.text.source_map import SourceMap

_STARTS_LIKE_JSON = re.compile(r"\s*(?:[{\[]|/[/*])")
_LIST_OF_WHOLE_NUMBERS = re.compile(r"\[ ?-?[0-9][-\w, ]{0,1000}\]")
_TIGHT_COMMA = re.compile(r"[0-9]+,[0-9]+")


@dataclass(frozen=True)
class Document:
    """The `data` in the file `name`: dicts with str keys, lists, str, float, int, bool and None."""

    data: Any
    name: str
    text: str = field(repr=False)
    is_json: bool = False

    def locate(self, error: CircuitError) -> CircuitError:
        """`error`, with this file's name and a line given to each problem that has no file.

        A fault in a value that YAML aliases repeat in several places is reported once.
        """
        located: dict[Any, Problem] = {}
        for problem in error.problems:
            if problem.file:
                located[problem] = problem
                continue
            node, rest = self.outline.follow(problem.path)
            place = replace(problem, file=self.name, line=node.line)
            located.setdefault((id(node), rest, problem.message), place)
        return type(error)(*located.values())

    @cached_property
    def outline(self) -> SourceMap:
        """Where each value stands. This reads the text again, so that good files do not pay for it."""
        if self.is_json:
            return json_reader.source_map(self.text)
        from circuitnet.readers.text import yaml_reader

        return yaml_reader.source_map(self.text)


def read_document(data: bytes | str, name: str) -> Document:
    """Read YAML 1.2 or JSON. Keys stay text exactly as written, and none may be repeated."""
    text = decode(data, name)
    _warn_of_decimal_commas(text, name)
    try:
        if _STARTS_LIKE_JSON.match(text):
            try:
                return Document(json_reader.read(text), name, text, is_json=True)
            except json_reader.NotJsonError as error:
                if name.lower().endswith(".json"):
                    raise CircuitError(*error.problems) from None
        from circuitnet.readers.text import yaml_reader

        return Document(yaml_reader.read(text), name, text)
    except CircuitError as error:
        raise type(error)(*(replace(problem, file=name) for problem in error.problems)) from None


def _warn_of_decimal_commas(text: str, name: str) -> None:
    """In `[0, 0,5, 1]` the spacing suggests three numbers, but every reader sees four."""
    for match in _LIST_OF_WHOLE_NUMBERS.finditer(text):
        if ", " in match[0] and (pair := _TIGHT_COMMA.search(match[0])):
            message = (
                f"the comma in '{pair[0]}' separates two values of the list. "
                "If it is one number, write a decimal point and no thousands separator."
            )
            problem = Problem(message, file=name, line=line_at(text, match.start()))
            warn(str(problem))
            return
