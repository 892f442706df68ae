"""`circuitnet schema`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from circuitnet.cli import options
from circuitnet.cli.output import write_document
from circuitnet.writers.atomic import write_atomically


def schema(
    output: Annotated[Path | None, options.output_option("Save it here.")] = None,
    _: Annotated[bool, typer.Option("--json", hidden=True)] = False,
) -> None:
    """Print the JSON Schema of circuit files."""
    text = files("circuitnet").joinpath("circuit.schema.json").read_text(encoding="utf-8")
    if output is None:
        write_document(text)
    else:
        write_atomically(output, text)
