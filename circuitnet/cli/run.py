"""`circuitnet run`."""

from typing import TYPE_CHECKING

from circuitnet.cli import inputs, options
from circuitnet.cli.draw import save_curves
from circuitnet.cli.output import number, progress_bar, report, table, without_noise

if TYPE_CHECKING:
    from circuitnet.studies.sweep import Curves

_HEADER = ("field (T)", "resistance (ohm)", "magnetoresistance", "dR/dB (ohm/T)", "error (ohm)")


def run(
    file: options.File,
    field: options.Fields = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Compute the measurements against the field."""
    from circuitnet.studies.sweep import sweep

    network, fields = inputs.open_network(file, settings, output), inputs.read_fields(field)
    with progress_bar("Sweeping") as progress:
        curves = sweep(network, fields, progress=progress)
    report(curves, _describe, as_json=as_json, output=output)
    if plot is not None:
        from circuitnet.plot import curves as picture

        save_curves(picture, curves, network.name, plot)


def _describe(curves: "Curves") -> str:
    parts = []
    for name, curve in curves.items():
        errors = [number(error, 2) for error in curve.error]
        slopes = without_noise(curve.sensitivity)
        columns = (curve.field, curve.resistance, curve.magnetoresistance, slopes, errors)
        parts.append(f"{name}\n{table(_HEADER, zip(*columns, strict=True))}")
    return "\n\n".join(parts)
