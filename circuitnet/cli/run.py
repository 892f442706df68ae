"""`circuitnet run`."""

from typing import TYPE_CHECKING

from circuitnet.cli.draw import Plot, save_curves
from circuitnet.cli.options import AsJson, Fields, File, Output, Settings, open_network, read_fields
from circuitnet.cli.output import deliver, number, progress_bar, table, without_noise

if TYPE_CHECKING:
    from circuitnet.studies.sweep import Curves

_HEADER = ("field (T)", "resistance (ohm)", "magnetoresistance", "dR/dB (ohm/T)", "error (ohm)")


def run(
    file: File,
    field: Fields = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Compute the measurements against the field."""
    from circuitnet.studies.sweep import sweep

    network, fields = open_network(file, settings, output), read_fields(field)
    with progress_bar("Sweeping") as progress:
        curves = sweep(network, fields, progress=progress)
    deliver(curves, _describe, as_json=as_json, output=output)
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
