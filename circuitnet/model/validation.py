"""Turns pydantic's errors into problems that name the place, the cause and the fix."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from circuitnet.errors import CircuitError, Path, Problem, nearest, suggest

_MAPPING = "a mapping, as in {key: value}"
_EXPECTED = {
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _MAPPING),
    **dict.fromkeys(("list_type", "tuple_type"), "a list, as in [first, second]"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    "string_type": "text",
}
# Keys that people reach for, and that no likeness in spelling leads from to the right one.
_MEANT = {
    "centre": "center",
    "cols": "columns",
    "step": "points",
    "num": "points",
    "end": "stop",
    "mu": "mobility",
    "nets": "connections",
    "wires": "connections",
    "version": "circuitnet",
    "description": "metadata",
    "vertices": "points",
}


def explain(error: ValidationError, data: Any = None, keys: Sequence[str] = ()) -> CircuitError:
    """The faults of `data` as the input of a model that has these `keys`, each cause once."""
    problems: list[Problem] = []
    kinds = set()
    faults = error.errors(include_url=False)
    meant = {_meant(fault["loc"][-1], keys) for fault in faults if fault["type"] == "extra_forbidden"}
    for fault in faults:
        is_missing = fault["type"] == "missing"
        path = _path(fault["loc"], data, is_missing)
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, CircuitError):
            problems += cause.under(*path).problems
            kinds.add(type(cause))
        elif not (is_missing and fault["loc"][-1] in meant) and not _follows_from_others(fault):
            problems.append(Problem(_message(fault, keys), path))
            kinds.add(CircuitError)
    return (kinds.pop() if len(kinds) == 1 else CircuitError)(*dict.fromkeys(problems))


def _meant(key: Any, keys: Sequence[str]) -> str | None:
    bare = str(key).partition(":")[0]
    return _MEANT[bare] if _MEANT.get(bare) in keys else nearest(bare, keys)


def _follows_from_others(fault: Any) -> bool:
    """pydantic also calls a list too short once it has refused the entries."""
    given = fault["input"]
    return (
        fault["type"] == "too_short"
        and hasattr(given, "__len__")
        and len(given) >= fault["ctx"]["min_length"]
    )


def _path(steps: Path, data: Any, is_missing: bool) -> Path:
    """Drop the steps that name a branch of a union and not a place in the data."""
    if data is None:
        return steps
    path = []
    for step in steps[:-1] if is_missing else steps:
        listed = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if listed or (isinstance(data, Mapping) and step in data):
            path.append(step)
            data = data[step]
    return (*path, steps[-1]) if is_missing and isinstance(steps[-1], str) else tuple(path)


def _message(fault: Any, keys: Sequence[str]) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    given = "nothing" if fault["input"] is None else reprlib.repr(fault["input"])
    match kind:
        case "extra_forbidden":
            return _unknown_key(str(fault["loc"][-1]), keys)
        case "missing" if isinstance(fault["loc"][-1], int):
            return f"has too few entries: {given}. Add the rest, with commas between."
        case "missing":
            return "is missing. Add it."
        case "too_short":
            return f"has too few entries: {given}. Give {context['min_length']} or more."
        case "too_long":
            return f"has too many entries: {given}. The limit is {context['max_length']:,}."
        case "literal_error":
            return f"must be {context['expected']}, not {given}."
        case "union_tag_invalid":
            tags = context["expected_tags"].replace("'", "").split(", ")
            return (
                f"unknown type '{context['tag'][:40]}'. {suggest(context['tag'], tags, 'The types here are')}"
            )
        case "union_tag_not_found":
            return f"must be a mapping with the key {context['discriminator']}, not {given}. Add that key."
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {given}."
    return f"{fault['msg'].removeprefix('Value error, ').removesuffix('.')}; got {given}."


def _unknown_key(key: str, keys: Sequence[str]) -> str:
    if ":" in key or "=" in key:
        return f"unknown key '{key}'. Put a colon and a space between a key and its value."
    meant = _meant(key, keys)
    guess = f"Did you mean '{meant}'? " if meant else ""
    return f"unknown key '{key}'. {guess}The keys here are {', '.join(keys)}."
