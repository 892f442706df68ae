"""Turns pydantic's errors into problems that name the place, the cause and the fix."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from circuitnet.errors import CircuitError, Path, Problem, suggest

_EXPECTED = {
    "dict_type": "a mapping of names to values",
    "model_type": "a mapping of keys to values",
    "model_attributes_type": "a mapping of keys to values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def explain(error: ValidationError, data: Any = None, keys: Sequence[str] = ()) -> CircuitError:
    """The faults of `data` as the input of a model that has these `keys`."""
    problems: list[Problem] = []
    kinds = set()
    faults = error.errors(include_url=False)
    misspelt = " ".join(suggest(f["loc"][-1], keys) for f in faults if f["type"] == "extra_forbidden")
    for fault in faults:
        path = _path(fault["loc"], data, fault["type"] == "missing")
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, CircuitError):
            problems += cause.under(*path).problems
            kinds.add(type(cause))
        elif fault["type"] != "missing" or f"Did you mean '{path[-1]}'" not in misspelt:
            problems.append(Problem(_message(fault, keys), path))
            kinds.add(CircuitError)
    return (kinds.pop() if len(kinds) == 1 else CircuitError)(*dict.fromkeys(problems))


def _path(steps: Path, data: Any, missing: bool) -> Path:
    """Drop the steps that name a branch of a union and not a place in the data."""
    if data is None:
        return steps
    path = []
    for step in steps[:-1] if missing else steps:
        listed = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if listed or (isinstance(data, Mapping) and step in data):
            path.append(step)
            data = data[step]
    return (*path, steps[-1]) if missing else tuple(path)


def _message(fault: Any, keys: Sequence[str]) -> str:
    kind, context, given = fault["type"], fault.get("ctx", {}), reprlib.repr(fault["input"])
    if kind == "extra_forbidden":
        return f"unknown key '{fault['loc'][-1]}'. {suggest(fault['loc'][-1], keys, 'The keys here are')}"
    if kind == "missing":
        return "is missing. Add it."
    if kind == "literal_error":
        return f"must be {context['expected']}, not {given}."
    if kind == "union_tag_invalid":
        tags = context["expected_tags"].replace("'", "").split(", ")
        return f"unknown type '{context['tag']}'. {suggest(context['tag'], tags, 'The types are')}"
    if kind == "union_tag_not_found":
        return f"needs the key {context['discriminator']}."
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {given}."
    return f"{fault['msg'].removeprefix('Value error, ')}; got {given}."
