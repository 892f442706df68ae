"""What has been released stays: names, arguments, file keys, commands and flags.

After adding to the interface, run this file as a script to add the new lines to public_interface.txt.
"""

import dataclasses
import inspect
from pathlib import Path

import pydantic
import typer.main

import circuitnet
import circuitnet.plot
from circuitnet.cli.app import app

RECORD = Path(__file__).with_name("public_interface.txt")


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {place}"
        default = "required" if parameter.default is parameter.empty else f"default {parameter.default!r}"
        if parameter.name != "self":
            yield f"{name}({parameter.name}): {position}, {default}"


def members(name, kind):
    if issubclass(kind, pydantic.BaseModel):
        yield from (f"{name}.{key}" for key in kind.model_fields)
    elif dataclasses.is_dataclass(kind):
        yield from (f"{name}.{each.name}" for each in dataclasses.fields(kind) if each.name[0] != "_")
    if kind is circuitnet.Network:
        yield from arguments(name, kind.__init__)
    own = {key for base in kind.__mro__ if base.__module__.startswith("circuitnet") for key in vars(base)}
    if kind is circuitnet.Scope:  # its other methods serve the built-in elements
        own = {"number", "resistivity"}
    for key in sorted(key for key in own if not key.startswith(("_", "model_"))):
        yield f"{name}.{key}"
        if inspect.isroutine(member := getattr(kind, key, None)) and callable(member):
            yield from arguments(f"{name}.{key}", member)


def interface():
    for module in (circuitnet, circuitnet.plot):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif inspect.isfunction(value):
                yield from arguments(name, value)
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (
            f"command {name} {flag}" for each in command.params for flag in each.opts if flag[0] == "-"
        )


def test_nothing_released_is_gone_and_nothing_is_public_by_accident():
    recorded, present = set(RECORD.read_text(encoding="utf-8").splitlines()), set(interface())
    assert sorted(recorded - present) == []
    assert sorted(present - recorded) == []


if __name__ == "__main__":
    kept = RECORD.read_text(encoding="utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("\n".join(sorted({*kept, *interface()})) + "\n", encoding="utf-8")
