"""The declarations of the arguments and options that several commands share. `inputs.py` reads their values.

The `writable_*` callbacks run while the command line is parsed, so that a bad name for an output file is
refused before the work and not after it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from circuitnet.errors import CircuitError
from circuitnet.writers.atomic import check_writable


def output_option(help: str, *, metavar: str = "OUT", callback: Callable[..., Any] | None = None) -> Any:
    """The `--output` or `-o` option of a command."""
    return typer.Option("--output", "-o", metavar=metavar, callback=callback, help=help)


def _holds_a_circuit(path: Path) -> bool:
    from circuitnet.readers.text.documents import read_document

    try:
        data = read_document(path.read_bytes(), str(path)).data if path.suffix.lower() == ".json" else None
    except (CircuitError, OSError):
        return False
    return isinstance(data, dict) and "elements" in data


def writable_result(path: Path | None) -> Path | None:
    """Refuse a path that is not .csv or .json, cannot be written, or holds a circuit."""
    if path is not None:
        from circuitnet.io.results.catalog import result_suffix

        result_suffix(path)
        check_writable(path)
        if path.is_file() and _holds_a_circuit(path):
            raise CircuitError(
                f"'{path}' holds a circuit, which the result would replace. Choose another name."
            )
    return path


def writable_circuit(path: Path | None) -> Path | None:
    """Refuse a path that is not .yaml or .json, or cannot be written."""
    if path is not None:
        from circuitnet.io.circuits.saving import circuit_suffix

        circuit_suffix(path)
        check_writable(path)
    return path


def writable_picture(path: Path | None) -> Path | None:
    """Refuse a path that is not .png, .svg or .pdf, or cannot be written."""
    if path is not None:
        from circuitnet.plot.canvas import picture_format

        picture_format(path)
        check_writable(path)
    return path


File = Annotated[str, typer.Argument(metavar="FILE", help="A circuit in YAML or JSON; - is standard input.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter another value. May be repeated."),
]
Fields = Annotated[
    str | None,
    typer.Option(
        metavar="FIELDS",
        help="The magnetic fields, as 0,0.5,1 or START:STOP:POINTS[:log], in tesla or with units. "
        "By default those in the file.",
    ),
]
OneField = Annotated[
    str | None,
    typer.Option(
        metavar="B", help="The magnetic field, in tesla or with a unit. By default the file's, if it has one."
    ),
]
Terminals = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,C",
        help="The terminals to keep; voltages are taken against the last. By default the electrodes, or "
        "else the measured terminals.",
    ),
]

AsJson = Annotated[bool, typer.Option("--json", help="Print strict JSON and nothing else.")]
Output = Annotated[Path | None, output_option("Save the result, as .csv or .json.", callback=writable_result)]
Plot = Annotated[
    Path | None,
    typer.Option(metavar="PNG", callback=writable_picture, help="Save a picture, as .png, .svg or .pdf."),
]
Element = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The plate or lattice to show, in a circuit of several parts."),
]

WorkerCount = Annotated[
    int | None, typer.Option(metavar="N", help="How many processes. By default all cores are used.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")
]

Current = Annotated[
    str | None, typer.Option(metavar="I", help="The bias current for figures of merit. By default 1 mA.")
]
Voltage = Annotated[str | None, typer.Option(metavar="V", help="A bias voltage, in place of the current.")]
Power = Annotated[str | None, typer.Option(metavar="P", help="A bias power, in place of the current.")]
Temperature = Annotated[str, typer.Option(metavar="T", help="The temperature, which sets the thermal noise.")]
