"""`circuitnet impedance`."""

from typing import TYPE_CHECKING

from circuitnet.cli import inputs, options
from circuitnet.cli.output import number, progress_bar, report, table

if TYPE_CHECKING:
    from circuitnet.studies.impedance import ImpedanceMatrix


def impedance(
    file: options.File,
    field: options.OneField = None,
    terminals: options.Terminals = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
) -> None:
    """Compute the impedance matrix Z = S + beta A at one field."""
    from circuitnet.studies.impedance import impedance as reduce

    network = inputs.open_network(file, settings, output)
    names = None if terminals is None else inputs.comma_separated(terminals)
    with progress_bar("Reducing") as progress:
        matrix = reduce(network, inputs.read_field(field), terminals=names, progress=progress)
    report(matrix, _describe, as_json=as_json, output=output)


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
