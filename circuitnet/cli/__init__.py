"""The command line: one module for each command, listed in `app.py`.

The commands share `options.py` (the declarations of options), `inputs.py` (reading their values) and
`output.py` (printing). A command imports the library inside its function, so that `--help` need not wait for
NumPy and SciPy.
"""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Any

from circuitnet import limits
from circuitnet.cli.output import printable
from circuitnet.errors import CircuitError

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> None:
    """Run one command. Bad input, Ctrl-C and a closed pipe end it without a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # At its default threshold, the garbage collector takes half the time of reading a large graph.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # which saves its last pass over all the modules
    try:
        with warnings.catch_warnings():
            _show_warnings_plainly()
            from circuitnet.cli.app import app

            app(prog_name="circuitnet")
    except CircuitError as error:
        _print_problems(error)
        sys.exit(BAD_INPUT)
    except MemoryError:
        _print_error("there is not enough memory for this network. Use fewer cells, or a looser tolerance.")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        _drop_unwritable_output()


def _print_problems(error: CircuitError) -> None:
    for problem in error.problems[: limits.FAULTS]:
        _print_error(str(problem))
    if len(error.problems) > limits.FAULTS:
        _print_error(f"There are {len(error.problems) - limits.FAULTS:,} more faults.")


def _print_error(line: str) -> None:
    print(printable(line), file=sys.stderr)


def _show_warnings_plainly() -> None:
    """Print each distinct warning once, without Python's file name and source line."""
    shown = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _print_error(f"warning: {message}")

    warnings.showwarning = show


def _drop_unwritable_output() -> None:
    """Discard buffered output that a closed pipe or a full disk did not take.

    Python would otherwise try to flush it again as it exits, and print an error of its own.
    """
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
