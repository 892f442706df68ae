"""JSON, through the standard library's C parser. Lines are looked for only after a fault."""

import json
import math
import re
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.errors import CircuitError, Problem
from circuitnet.readers.text.decoding import line_at
from circuitnet.readers.text.source_map import SourceMap, repeated_key

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\[\]\n]|[^\s{}\[\],:"]+')
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b'[]{}"'))


class NotJsonError(CircuitError):
    """The text breaks JSON's syntax. It may still be YAML."""


def read(text: str) -> Any:
    """The data in `text`."""
    repeats = False

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeats
        result = dict(pairs)
        repeats = repeats or len(result) != len(pairs)
        return result

    def number(digits: str) -> float | str:
        value = float(digits)
        return digits if math.isinf(value) else value  # 1e999 stays text: inf would mean an insulator

    limits.require(_depth(text), limits.NESTING, "levels of nesting", "Flatten the file.")
    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_float=number)
        if "\\ud" in text or "\\uD" in text:
            json.dumps(data, ensure_ascii=False).encode()  # fails on half of a surrogate pair
    except json.JSONDecodeError as fault:
        raise NotJsonError(Problem(_explain(text, fault), line=line_at(text, fault.pos))) from None
    except UnicodeEncodeError:
        raise CircuitError("a \\u escape gives half of a character. Write the character itself.") from None
    except ValueError:
        raise CircuitError("a number has thousands of digits. Shorten it.") from None
    if repeats:
        source_map(text)  # raises, with the lines of the repeated keys
    return data


def source_map(text: str) -> SourceMap:
    """The lines of the values in valid JSON. Repeated keys are refused."""
    top = SourceMap(1)
    opened: list[tuple[SourceMap, bool, str | int]] = [(top, False, 0)]  # node, whether a mapping, its key
    line, key_line, key = 1, 1, None
    problems = []
    for match in _TOKEN.finditer(text):
        token = match[0]
        parent, is_mapping, _ = opened[-1]
        if token == "\n":
            line += 1
        elif token in "]}":
            opened.pop()
        elif is_mapping and key is None:
            key, key_line = json.loads(token) if "\\" in token else token[1:-1], line
        else:
            step = len(parent.parts) if key is None else key
            if step in parent.parts:
                path = (*(entry[2] for entry in opened[2:]), step)
                problems.append(repeated_key(path, key_line, parent.parts[step].line))
            node = parent.parts[step] = SourceMap(line if key is None else key_line, text=token)
            key = None
            if token in "[{":
                opened.append((node, token == "{", step))
    if problems:
        raise CircuitError(*problems)
    return top.parts[0]


def _depth(text: str) -> int:
    """The deepest nesting of brackets outside strings, known before the parser recurses into it."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _ALL_BUT_BRACKETS), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0))


def _explain(text: str, fault: json.JSONDecodeError) -> str:
    before, after = text[: fault.pos].rstrip(), text[fault.pos :].lstrip()
    if not after:
        cause = "it ends too early. Close each bracket, or check that the file was saved whole"
    elif after.startswith(("//", "/*", "#")):
        cause = "JSON has no comments. Remove this one, or write the file as YAML"
    elif (before.endswith(",") and after[0] in "]}") or "trailing comma" in fault.msg:
        cause = "a comma comes before a closing bracket. Remove it"
    elif after[0] in "'‘’“”„":
        cause = f'{after[0]} is not a quote in JSON. Use the plain double quote, "'
    elif re.search(r"[0-9],$", before[-2:]) and after[0].isdigit():
        cause = "a number has a comma in it. Write a decimal point, and no thousands separator"
    elif "escape" in fault.msg:
        cause = "a backslash starts an escape. In a path, write / in its place"
    else:
        problem = fault.msg.removesuffix(" at").removesuffix(" starting")
        cause = (
            f"{problem[0].lower()}{problem[1:]} at column {fault.colno}. "
            "Check the commas, and put names, expressions and numbers with units in double quotes"
        )
    return f"this is not valid JSON: {cause}."
