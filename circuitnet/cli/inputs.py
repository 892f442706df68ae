"""Turn the text of arguments and options into what studies take: a network, fields, parameter values."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from circuitnet.errors import CircuitError, Problem

if TYPE_CHECKING:
    from circuitnet.network.network import Network

_DESIGN_ARGUMENTS = ("vary", "maximize", "minimize", "figures", "current", "voltage", "power", "temperature")


def chosen_workers(workers: int | None, scheduler: str | None) -> int | str | None:
    """The `workers` argument of a study, from `--workers` or `--scheduler`."""
    if workers is not None and scheduler is not None:
        raise CircuitError("--workers and --scheduler exclude each other: a cluster has its own. Remove one.")
    if workers is not None and workers < 1:
        raise CircuitError(f"--workers: must be 1 or more; got {workers}. Leave it out to use all cores.")
    return workers if scheduler is None else scheduler


def open_network(file: str, settings: list[str] | None, output: Path | None = None) -> "Network":
    """The network in `file`, with the parameters of `--set`.

    `output` is where the result will be saved. It is refused if the circuit reads that file, as a table for
    instance.
    """
    from circuitnet.io.circuits.loading import read_network
    from circuitnet.readers.access import Files, read_file

    parameters, place = assignments(settings, "--set"), Path(file)
    if file == "-":
        data, name, files = _read_stream(sys.stdin.buffer), "<stdin>", Files()
    elif _is_pipe(place):
        with place.open("rb") as pipe:
            data, name, files = _read_stream(pipe), file, Files()
    else:
        data, name, files = read_file(place, file), file, Files(place.parent)
    with errors_at("--set"):  # every other fault names its file
        network = read_network(data, name, files, parameters)
    if output is not None and output.is_file():
        from circuitnet.network.referenced_files import read_files

        read_files(network)
        if files.has_read(output):
            raise CircuitError(
                f"the circuit reads '{output}', which the result would replace. Choose another name."
            )
    return network


def assignments(texts: list[str] | None, option: str) -> dict[str, str]:
    """The NAME=VALUE pairs of a repeated `option`."""
    found: dict[str, str] = {}
    with errors_at(option):
        for text in texts or ():
            name, _, value = (part.strip() for part in text.partition("="))
            if not name or not value:
                raise CircuitError(f"{text!r} is not NAME=VALUE. Write, for instance, {option} width=2um.")
            if name in found:
                raise CircuitError(f"'{name}' is given twice. Remove one.")
            found[name] = value
    return found


def read_fields(text: str | None) -> Any:
    """`--field` as a sweep takes it: a list, a range, or None for the file's own."""
    from circuitnet.network.measurements import as_field

    if text is None:
        return None
    with errors_at("--field"):
        return as_field(list_or_range(text, example="0:5:101"))


def list_or_range(text: str, *, example: str) -> list[str] | dict[str, str]:
    """`A,B,C` as a list, or `START:STOP:POINTS[:SPACING]` as a dict with the keys of a range in a file.

    `example` is a valid range for the error message to show.
    """
    if ":" not in text:
        return comma_separated(text)
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (3, 4):
        raise CircuitError(f"{text!r} is not START:STOP:POINTS. Write, for instance, {example}.")
    return dict(zip(("start", "stop", "points", "spacing"), parts, strict=False))


def read_field(text: str | None) -> Any:
    """`--field` as one value, or None for the file's own."""
    from circuitnet.network.measurements import as_field

    with errors_at("--field"):
        if text is not None and (":" in text or len(comma_separated(text)) > 1):
            raise CircuitError(f"this command takes one field, not {text!r}. Give one, with a decimal point.")
        return None if text is None else as_field(text)


def comma_separated(text: str) -> list[str]:
    """The entries of a list. Commas inside brackets do not split it: `1, max(2, 3)` has two entries."""
    entries = [""]
    for piece in re.split("(,)", text.strip().removeprefix("[").removesuffix("]")):
        if piece == "," and entries[-1].count("(") <= entries[-1].count(")"):
            entries.append("")
        else:
            entries[-1] += piece
    return [entry.strip() for entry in entries]


@contextmanager
def errors_at(option: str) -> Iterator[None]:
    """Start each error from the enclosed code with `option`, such as "--field", unless it names a file."""
    try:
        yield
    except CircuitError as error:
        raise type(error)(*(_at_option(problem, option) for problem in error.problems)) from None


def _at_option(problem: Problem, option: str) -> Problem:
    named = tuple(step for step in problem.path[-1:] if isinstance(step, str))
    return problem if problem.file else replace(problem, file=option, path=named)


@contextmanager
def errors_at_design_options() -> Iterator[None]:
    """In errors of `scan` and `optimize`, name options for arguments: "vary.width" is "--vary: width"."""
    try:
        yield
    except CircuitError as error:
        raise type(error)(*map(_at_design_option, error.problems)) from None


def _at_design_option(problem: Problem) -> Problem:
    if problem.file or not problem.path or problem.path[0] not in _DESIGN_ARGUMENTS:
        return problem
    return replace(problem, file=f"--{problem.path[0]}".replace("figures", "figure"), path=problem.path[1:])


def _is_pipe(place: Path) -> bool:
    """Whether the path is a named pipe, such as a shell makes for <(command)."""
    try:
        return place.is_fifo()
    except OSError:
        return False


def _read_stream(stream: BinaryIO) -> bytes:
    """All of a stream, read in chunks so that an endless one stops at the limit on input."""
    from circuitnet.readers.access import require_size

    chunks, size = [], 0
    while chunk := stream.read(1 << 20):
        chunks.append(chunk)
        size += len(chunk)
        require_size(size)
    return b"".join(chunks)
