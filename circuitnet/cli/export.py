"""`circuitnet export`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from circuitnet.cli.impedance import Terminals
from circuitnet.cli.options import AsJson, File, Settings, comma_separated, open_network, read_fields
from circuitnet.cli.output import progress_bar, write, write_document
from circuitnet.errors import CircuitError

Fields = Annotated[
    str | None,
    typer.Option(
        "--field",
        metavar="FIELDS",
        help="One field, or several such as -1,1 for a last pin that sets the field. By default the file's.",
    ),
]
Netlist = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="OUT.cir", help="Save it there. By default it is printed."),
]
Name = Annotated[str, typer.Option(help="The subcircuit's name.")]


def export(
    file: File,
    field: Fields = None,
    terminals: Terminals = None,
    name: Name = "device",
    settings: Settings = None,
    as_json: AsJson = False,
    output: Netlist = None,
) -> None:
    """Write the network as a SPICE subcircuit."""
    from circuitnet.io.spice.subcircuit import to_spice
    from circuitnet.writers.atomic import check_writable, write_atomically

    if output is not None:
        if output.suffix.lower() in (".yaml", ".yml", ".json"):
            raise CircuitError(f"'{output}' is named like a circuit file. End the name with .cir.")
        check_writable(output)
    network, names = open_network(file, settings), None if terminals is None else comma_separated(terminals)
    with progress_bar("Exporting") as progress:
        subcircuit = to_spice(network, read_fields(field), terminals=names, name=name, progress=progress)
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
