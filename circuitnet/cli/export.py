"""`circuitnet export`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.output import progress_bar, write, write_document
from circuitnet.errors import CircuitError
from circuitnet.writers.atomic import check_writable, write_atomically

Fields = Annotated[
    str | None,
    typer.Option(
        metavar="FIELDS",
        help="One magnetic field, or several, such as -1,1: the subcircuit then gets an extra pin, whose "
        "voltage sets the field. By default those in the file.",
    ),
]


def export(
    file: options.File,
    field: Fields = None,
    terminals: options.Terminals = None,
    name: Annotated[str, typer.Option(help="The subcircuit's name.")] = "device",
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: Annotated[Path | None, options.output_option("Save it here.", metavar="OUT.cir")] = None,
) -> None:
    """Write the network as a SPICE subcircuit."""
    from circuitnet.io.spice.subcircuit import to_spice

    if output is not None:
        if output.suffix.lower() in (".yaml", ".yml", ".json"):
            raise CircuitError(f"'{output}' is named like a circuit file. End the name with .cir.")
        check_writable(output)
    network, fields = inputs.open_network(file, settings), inputs.read_fields(field)
    names = None if terminals is None else inputs.comma_separated(terminals)
    with progress_bar("Exporting") as progress:
        subcircuit = to_spice(network, fields, terminals=names, name=name, progress=progress)
    if output is not None:
        write_atomically(output, subcircuit.text)
    if as_json:
        write_document(json.dumps(asdict(subcircuit)) + "\n")
    elif output is None:
        write_document(subcircuit.text)
    else:
        control = (
            f", then B (1 V per tesla, up to {subcircuit.max_field:g} T)" if subcircuit.max_field else ""
        )
        write(
            f"Wrote the subcircuit '{name}' to {output}.\n"
            f"Its pins are {', '.join(subcircuit.terminals)}{control}.\n"
            f"Each entry of Z is accurate to {subcircuit.accuracy:g} of the largest.\n"
        )
