"""The command line. Each command is one module, listed in `app.py`, that imports its work only when run."""

import gc
import io
import os
import sys
import warnings
from typing import Any

from circuitnet import limits
from circuitnet.errors import CircuitError

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> None:
    """Run one command. Bad input, Ctrl-C and a closed pipe end it without a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # At its default pace, the collector takes half the time of reading a large graph.
    gc.set_threshold(50_000)
    try:
        with warnings.catch_warnings():
            _show_warnings_plainly()
            from circuitnet.cli.app import app

            app(prog_name="circuitnet")
    except CircuitError as error:
        _report(error)
        sys.exit(BAD_INPUT)
    except MemoryError:
        _tell("there is not enough memory for this network. Use fewer cells, or a looser tolerance.")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        _drop_unwritable_output()


def _report(error: CircuitError) -> None:
    for problem in error.problems[: limits.FAULTS]:
        _tell(str(problem))
    if len(error.problems) > limits.FAULTS:
        _tell(f"There are {len(error.problems) - limits.FAULTS:,} more faults.")


def _tell(line: str) -> None:
    """One line on standard error. Control characters from a file must not reach the terminal."""
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in line), file=sys.stderr)


def _show_warnings_plainly() -> None:
    shown = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _tell(f"warning: {message}")

    warnings.showwarning = show


def _drop_unwritable_output() -> None:
    """Python would complain as it exits about what a closed pipe or a full disk did not take."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
