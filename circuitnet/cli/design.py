"""The options that `scan` and `optimize` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated

import typer

from circuitnet.errors import CircuitError, Problem

Current = Annotated[
    str | None, typer.Option(metavar="I", help="The bias of the figures of merit. By default 1 mA.")
]
Voltage = Annotated[str | None, typer.Option(metavar="V", help="A bias voltage, in place of the current.")]
Power = Annotated[str | None, typer.Option(metavar="P", help="A bias power, in place of the current.")]
Temperature = Annotated[str, typer.Option(metavar="T", help="Sets the thermal noise.")]

_ARGUMENTS = ("vary", "maximize", "minimize", "figures", "current", "voltage", "power", "temperature")


@contextmanager
def naming_options() -> Iterator[None]:
    """Place an error in a study's argument at the option that gave it."""
    try:
        yield
    except CircuitError as error:
        raise type(error)(*map(_at_option, error.problems)) from None


def _at_option(problem: Problem) -> Problem:
    if problem.file or not problem.path or problem.path[0] not in _ARGUMENTS:
        return problem
    argument, *rest = problem.path
    return replace(problem, file=f"--{argument}".replace("figures", "figure"), path=tuple(rest))
