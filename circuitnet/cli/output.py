"""What commands print: tables for people, JSON for programs, and a progress bar."""

import io
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from circuitnet.errors import CircuitError

_BAR_DELAY = 0.5  # seconds of work before a progress bar is worth showing


def report(result: Any, describe: Callable[[Any], str], *, as_json: bool, output: Path | None) -> None:
    """Save `result` to `output`, if one is given, then print it: as JSON, or as `describe` puts it."""
    from circuitnet.io.circuits.saving import save
    from circuitnet.io.results.catalog import result_json

    if output is not None:
        save(result, output)
    if as_json:
        write_document(result_json(result))
    else:
        write(describe(result) + "\n")


def write(text: str) -> None:
    """Put text on standard output."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # as after `| head`; typer then exits without a message
    except OSError as fault:
        raise CircuitError(f"cannot write to standard output: {fault.strerror}.") from None


def write_document(text: str) -> None:
    """Put the text of a file on standard output, as UTF-8 whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write(text)


def printable(text: str) -> str:
    """The text with its control characters escaped. Those from a file must not reach the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def number(value: float, digits: int = 7) -> str:
    """A number as a table shows it: a dash for nan, and 0 for -0."""
    return "-" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def without_noise(values: Iterable[float]) -> list[float]:
    """The values, with 0 for those under 1e-13 of the largest, which are only rounding errors."""
    column = list(values)
    noise = 1e-13 * max(map(abs, column), default=0)
    return [0.0 if abs(value) < noise else value for value in column]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], *, labelled: bool = False) -> str:
    """Aligned columns that are never wrapped or cut. If `labelled`, the first column holds names."""
    lines = [header, *([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligns = [str.ljust if labelled else str.rjust, *[str.rjust] * (len(header) - 1)]
    return "\n".join(
        "   ".join(align(cell, width) for align, cell, width in zip(aligns, line, widths, strict=True))
        for line in lines
    )


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """A study's `progress` callback, which draws on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=False)
    task, start = bar.add_task(label, total=1), time.monotonic()

    def show(fraction: float) -> None:
        bar.update(task, completed=fraction)
        if fraction < 1 and time.monotonic() - start > _BAR_DELAY:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
