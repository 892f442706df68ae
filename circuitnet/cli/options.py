"""The arguments and options that commands share, and their readers."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

from circuitnet.errors import CircuitError, Problem

if TYPE_CHECKING:
    from circuitnet.network.network import Network


def _holds_a_circuit(path: Path) -> bool:
    from circuitnet.readers.text.documents import read_document

    try:
        data = read_document(path.read_bytes(), str(path)).data if path.suffix.lower() == ".json" else None
    except (CircuitError, OSError):
        return False
    return isinstance(data, dict) and "elements" in data


def _writable_result(path: Path | None) -> Path | None:
    """Refuse a place for the result before the work, not after it."""
    if path is not None:
        from circuitnet.io.results.catalog import result_suffix
        from circuitnet.writers.atomic import check_writable

        result_suffix(path)
        check_writable(path)
        if path.is_file() and _holds_a_circuit(path):
            raise CircuitError(
                f"'{path}' holds a circuit, which the result would replace. Choose another name."
            )
    return path


File = Annotated[str, typer.Argument(metavar="FILE", help="A circuit in YAML or JSON; - is standard input.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter another value. May be repeated."),
]
Fields = Annotated[
    str | None,
    typer.Option(
        "--field",
        metavar="FIELDS",
        help="As 0,0.5,1 or START:STOP:POINTS[:log], in tesla or with units. By default the file's.",
    ),
]
OneField = Annotated[
    str | None,
    typer.Option(
        "--field", metavar="B", help="In tesla or with a unit. By default the file's, if it has one."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print strict JSON and nothing else.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="OUT", callback=_writable_result, help="Save as .csv or .json."),
]
WorkerCount = Annotated[
    int | None, typer.Option(metavar="N", help="How many processes. By default all cores are used.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")
]


def chosen_workers(workers: int | None, scheduler: str | None) -> int | str | None:
    """`--workers` or `--scheduler`, as a study takes it."""
    if workers is not None and scheduler is not None:
        raise CircuitError("--workers and --scheduler exclude each other: a cluster has its own. Remove one.")
    if workers is not None and workers < 1:
        raise CircuitError(f"--workers: must be 1 or more; got {workers}. Leave it out to use all cores.")
    return workers if scheduler is None else scheduler


def open_network(file: str, settings: list[str] | None, output: Path | None = None) -> "Network":
    """The network in `file`, with the parameters of `--set`. It may not read the `output` for its result."""
    from circuitnet.io.circuits.loading import read_network
    from circuitnet.readers.access import Files, read_file

    parameters, place = assignments(settings, "--set"), Path(file)
    if file == "-":
        data, name, files = _drain(sys.stdin.buffer), "<stdin>", Files()
    elif _is_pipe(place):
        with place.open("rb") as pipe:
            data, name, files = _drain(pipe), file, Files()
    else:
        data, name, files = read_file(place, file), file, Files(place.parent)
    with blaming("--set"):  # every other fault names its file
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
    with blaming(option):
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
    with blaming("--field"):
        return as_field(list_or_range(text, example="0:5:101"))


def list_or_range(text: str, *, example: str) -> list[str] | dict[str, str]:
    """`A,B,C` as a list, or `START:STOP:POINTS[:SPACING]` as the mapping that a file has."""
    if ":" not in text:
        return comma_separated(text)
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (3, 4):
        raise CircuitError(f"{text!r} is not START:STOP:POINTS. Write, for instance, {example}.")
    return dict(zip(("start", "stop", "points", "spacing"), parts, strict=False))


def read_field(text: str | None) -> Any:
    """`--field` as one value, or None for the file's own."""
    from circuitnet.network.measurements import as_field

    with blaming("--field"):
        if text is not None and (":" in text or len(comma_separated(text)) > 1):
            raise CircuitError(f"this command takes one field, not {text!r}. Give one, with a decimal point.")
        return None if text is None else as_field(text)


def comma_separated(text: str) -> list[str]:
    """The entries of a list. A comma within a function's brackets separates none."""
    entries = [""]
    for piece in re.split("(,)", text.strip().removeprefix("[").removesuffix("]")):
        if piece == "," and entries[-1].count("(") <= entries[-1].count(")"):
            entries.append("")
        else:
            entries[-1] += piece
    return [entry.strip() for entry in entries]


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Name `option` as the place of any error from the enclosed code."""
    try:
        yield
    except CircuitError as error:
        raise type(error)(*(_at_option(problem, option) for problem in error.problems)) from None


def _at_option(problem: Problem, option: str) -> Problem:
    named = tuple(step for step in problem.path[-1:] if isinstance(step, str))
    return problem if problem.file else replace(problem, file=option, path=named)


def _is_pipe(place: Path) -> bool:
    """Whether it is one, such as a shell's <(...)."""
    try:
        return place.is_fifo()
    except OSError:
        return False


def _drain(stream: BinaryIO) -> bytes:
    from circuitnet.readers.access import require_size

    chunks, size = [], 0
    while chunk := stream.read(1 << 20):
        chunks.append(chunk)
        size += len(chunk)
        require_size(size)
    return b"".join(chunks)
