"""`circuitnet example`."""

from pathlib import Path
from typing import Annotated

import typer

from circuitnet.cli import options
from circuitnet.cli.output import write, write_document
from circuitnet.errors import CircuitError
from circuitnet.writers.atomic import write_atomically


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Such as emr_disc.")] = None,
    output: Annotated[Path | None, options.output_option("Save it here, as YAML.")] = None,
) -> None:
    """List the starter devices, or print the file of one."""
    from circuitnet.io.circuits.starters import starter_names, starter_text

    if name is None:
        if output is not None:
            raise CircuitError(f"--output needs the name of an example: {', '.join(starter_names())}.")
        width = max(map(len, starter_names()))
        for each in starter_names():
            summary = starter_text(each).splitlines()[0].removeprefix("# ")
            write(f"{each:{width}}   {summary}\n")
    elif output is None:
        write_document(starter_text(name))
    elif output.suffix.lower() == ".json":
        raise CircuitError(f"{output}: the examples are YAML. End the name in .yaml.")
    else:
        write_atomically(output, starter_text(name))
