"""YAML with the 1.2 core schema, built from libyaml's events.

PyYAML's own loaders follow YAML 1.1, where `1e-3` is text, `on` is true and `010` is eight.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from circuitnet import limits
from circuitnet.errors import CircuitError, Path, Problem
from circuitnet.readers.text.decoding import line_at
from circuitnet.readers.text.source_map import SourceMap, repeated_key
from circuitnet.readers.text.yaml_faults import explain, line_of

_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **{sign + word: float(sign + "inf") for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")},
    **dict.fromkeys((".nan", ".NaN", ".NAN"), float("nan")),
}
_NUMBER = re.compile(
    r"(?P<whole>[-+]?[0-9]{1,300})|(?P<based>0o[0-7]{1,200}|0x[0-9a-fA-F]{1,200})"
    r"|[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?"
)
_CORE = "tag:yaml.org,2002:"
_TAGS = {None, "!", *(_CORE + name for name in ("str", "int", "float", "bool", "null", "map", "seq"))}
# Text pasted from a web page or a word processor is indented and spaced with these.
_HARD_SPACES = re.compile("(?m)^[ \xa0]*\xa0|(?<=[:,-])\xa0")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_MERGE = object()


def read(text: str) -> Any:
    """The data in `text`."""
    limits.require(
        len(text), limits.YAML_CHARACTERS, "characters of YAML", "Use JSON, or put tables in .npy files."
    )
    builder = _Builder(with_lines=False)
    data = builder.build(text)
    if builder.problems:
        source_map(text)  # raises, with the lines of the repeated keys
    return data


def source_map(text: str) -> SourceMap:
    """The lines of the values in `text`. Repeated keys are refused."""
    builder = _Builder(with_lines=True)
    builder.build(text)
    if builder.problems:
        raise CircuitError(*builder.problems)
    return builder.opened[0].lines.get(0, SourceMap(1))


def plain_value(text: str) -> Any:
    """What `text` means when it stands without quotes."""
    if text in _WORDS:
        return _WORDS[text]
    number = _NUMBER.fullmatch(text)
    if number is None:
        return text
    if number.lastgroup:
        return int(text, 10 if number.lastgroup == "whole" else 0)
    value = float(text)
    return text if abs(value) == float("inf") else value  # 1e999 stays text: inf would mean an insulator


@dataclass(slots=True)
class _Collection:
    """A list or a mapping that is still being read."""

    value: Any
    start: Any  # its first event
    size_before: int = 0
    height: int = 1
    key: Any = None  # the key that awaits its value
    key_line: int = 0
    lines: dict[str | int, SourceMap] = field(default_factory=dict)
    merged: list[tuple[dict[str, Any], SourceMap | None]] = field(default_factory=list)


@dataclass(slots=True)
class _Anchored:
    """A value with an anchor (`&name`), which aliases (`*name`) may repeat.

    `size` is the number of values in it and `height` its depth of nesting. Each alias adds them towards the
    limits, so that a small file cannot expand without bound.
    """

    value: Any
    source_map: SourceMap | None
    size: int
    height: int


class _Builder:
    """Turns events into data without recursion, and counts what aliases would expand to."""

    def __init__(self, *, with_lines: bool) -> None:
        self.with_lines = with_lines
        self.opened = [_Collection([], None)]
        self.anchors: dict[str, _Anchored] = {}
        self.size = self.aliased = 0
        self.problems: list[Problem] = []
        self.previous: Any = None  # the last scalar's event
        self.cut: str | None = None  # a number that a comma may have split into a value and a key

    def build(self, text: str) -> Any:
        if "\xa0" in text:
            text = _HARD_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
        if bad := _UNPRINTABLE.search(text):
            message = f"the control character {bad[0]!r} is not allowed in YAML. Delete it."
            raise CircuitError(Problem(message, line=line_at(text, bad.start())))
        handlers = {
            yaml.ScalarEvent: self.scalar,
            yaml.AliasEvent: self.alias,
            yaml.MappingStartEvent: self.open,
            yaml.SequenceStartEvent: self.open,
            yaml.MappingEndEvent: self.close,
            yaml.SequenceEndEvent: self.close,
        }
        parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
        event: Any = None
        try:
            while (event := parser.get_event()) is not None:
                if handler := handlers.get(type(event)):
                    handler(event)
        except yaml.MarkedYAMLError as fault:
            raise explain(text, fault) from None
        except CircuitError as error:
            raise type(error)(Problem(str(error), self.path()[:6], line=line_of(event.start_mark))) from None
        except (yaml.YAMLError, UnicodeError):
            raise CircuitError("an escape gives no valid character. Write the character itself.") from None
        return next(iter(self.opened[0].value), None)

    def path(self) -> Path:
        steps = (len(each.value) if type(each.value) is list else each.key for each in self.opened[1:])
        return tuple(step for step in steps if isinstance(step, str | int))

    def scalar(self, event: Any) -> None:
        text, parent = event.value, self.opened[-1]
        is_plain = not event.style and event.tag not in ("!", _CORE + "str")
        if event.tag is not None:
            _check_tag(event.tag)
        size = 1 + len(text) // 100
        self.size += size
        if parent.key is None and type(parent.value) is dict:
            if not text[:1].isalpha():
                self.check_cut_value(event)
            value = text
            parent.key, parent.key_line = (
                _MERGE if text == "<<" and is_plain else text,
                line_of(event.start_mark),
            )
        else:
            value = plain_value(text) if is_plain else text
            if "(" in text and is_plain and parent.start and parent.start.flow_style:
                _check_brackets(text)
            if text or not is_plain or len(self.opened) > 1:  # a last `---` starts no second document
                self.add(value, SourceMap(line_of(event.start_mark), text=text) if self.with_lines else None)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(value, SourceMap(0, text=text), size, 0)
        self.previous = event

    def check_cut_value(self, key: Any) -> None:
        """In `{resistance: 1,500}` the comma ends the value, and 500 becomes a key."""
        before = self.previous
        is_adjacent = before and before.end_mark.index + 1 == key.start_mark.index and not key.style
        is_cut = is_adjacent and before.value[-1:].isdigit() and key.value[:1].isdigit()
        self.cut = f"{before.value},{key.value}" if is_cut and self.opened[-1].start.flow_style else None

    def alias(self, event: Any) -> None:
        anchored = self.anchors.get(event.anchor)
        if anchored is None:
            raise CircuitError(
                f"*{event.anchor} refers to no finished anchor. Put &{event.anchor} on an earlier value."
            )
        self.size += anchored.size
        self.aliased += anchored.size
        limits.require(
            self.aliased, limits.ALIASED_VALUES, "values repeated by aliases", "Use fewer aliases."
        )
        self.check_depth(anchored.height)
        parent, line = self.opened[-1], line_of(event.start_mark)
        parent.height = max(parent.height, anchored.height + 1)
        if parent.key is None and type(parent.value) is dict:
            if not isinstance(anchored.value, str):
                raise CircuitError("a key must be a name. Write it out.")
            parent.key, parent.key_line = anchored.value, line
        else:
            node = (
                replace(anchored.source_map, line=line) if anchored.source_map and self.with_lines else None
            )
            self.add(anchored.value, node)

    def open(self, event: Any) -> None:
        _check_tag(event.tag)
        self.check_depth(1)
        parent = self.opened[-1]
        if parent.key is None and type(parent.value) is dict:
            raise CircuitError(
                "a list or a mapping stands where a key should. Check the brackets and colons."
            )
        self.anchors.pop(event.anchor, None)
        self.opened.append(_Collection({} if type(event) is yaml.MappingStartEvent else [], event, self.size))
        self.size += 1

    def close(self, _: Any) -> None:
        done = self.opened.pop()
        for mapping, source in done.merged:
            for key, value in mapping.items():
                done.value.setdefault(key, value)
                if source:
                    done.lines.setdefault(key, source.parts[key])
        node = SourceMap(line_of(done.start.start_mark), done.lines) if self.with_lines else None
        if done.start.anchor:
            size = self.size - done.size_before
            self.anchors[done.start.anchor] = _Anchored(done.value, node, size, done.height)
        self.opened[-1].height = max(self.opened[-1].height, done.height + 1)
        self.add(done.value, node)

    def add(self, value: Any, node: SourceMap | None) -> None:
        parent = self.opened[-1]
        key = parent.key
        if key is None:
            if parent.start is None and parent.value:
                raise CircuitError("the file holds a second document. Remove the '---', or split the file.")
            if node:
                parent.lines[len(parent.value)] = node
            parent.value.append(value)
        elif key is _MERGE:
            self.merge(value, node)
        else:
            if value is None and self.cut:
                parent.key = next(reversed(parent.value), None)
                raise CircuitError(
                    f"the comma in '{self.cut}' is ambiguous: it may mark decimals or thousands, "
                    "and in braces it ends the value. Write a decimal point, and no thousands separator."
                )
            if key in parent.value:
                first_line = parent.lines[key].line if node else 0
                self.problems.append(repeated_key(self.path(), parent.key_line, first_line))
            if node:
                parent.lines[key] = SourceMap(parent.key_line, node.parts, node.text)
            parent.value[key] = value
        parent.key = self.cut = None

    def merge(self, value: Any, node: SourceMap | None) -> None:
        for position, mapping in enumerate(value if isinstance(value, list) else [value]):
            if not isinstance(mapping, dict):
                raise CircuitError("'<<' merges mappings only. Give it an alias of one, such as *film.")
            source = node.parts[position] if node and isinstance(value, list) else node
            self.opened[-1].merged.append((mapping, source))

    def check_depth(self, more: int) -> None:
        limits.require(len(self.opened) - 1 + more, limits.NESTING, "levels of nesting", "Flatten the file.")


def _check_tag(tag: str | None) -> None:
    if tag not in _TAGS:
        shown = str(tag).replace(_CORE, "!!")
        raise CircuitError(f"the tag {shown} is not read. Remove it, or put the value in quotes.")


def _check_brackets(text: str) -> None:
    if text.count("(") > text.count(")"):
        raise CircuitError(
            f"'{text}' ends before its ')': within [ ] or {{ }}, a comma ends the value. "
            "Put the whole expression in quotes."
        )
