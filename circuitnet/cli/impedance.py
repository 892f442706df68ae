"""`circuitnet impedance`."""

from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli.options import (
    AsJson,
    File,
    OneField,
    Output,
    Settings,
    comma_separated,
    open_network,
    read_field,
)
from circuitnet.cli.output import deliver, number, progress_bar, table

if TYPE_CHECKING:
    from circuitnet.studies.impedance import ImpedanceMatrix

Terminals = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,C",
        help="The last is the reference. By default the electrodes, or else the measured terminals.",
    ),
]


def impedance(
    file: File,
    field: OneField = None,
    terminals: Terminals = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Reduce the network to Z = S + beta A at one field."""
    from circuitnet.studies.impedance import impedance as reduce

    network, names = (
        open_network(file, settings, output),
        None if terminals is None else comma_separated(terminals),
    )
    with progress_bar("Reducing") as progress:
        matrix = reduce(network, read_field(field), terminals=names, progress=progress)
    deliver(matrix, _describe, as_json=as_json, output=output)


def _describe(matrix: "ImpedanceMatrix") -> str:
    *names, reference = matrix.terminals
    parts = [
        f"At {number(matrix.field)} T, beta = {number(matrix.beta)}. Each row is a voltage against "
        f"{reference}, and each column a current.\n"
        f"The error of Z is at most {number(matrix.error.max(), 2)} ohm."
    ]
    for key in ("Z", "S", "A"):
        rows = ((name, *row) for name, row in zip(names, getattr(matrix, key), strict=True))
        parts.append(table((f"{key} (ohm)", *names), rows, labelled=True))
    return "\n\n".join(parts)
