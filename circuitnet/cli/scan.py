"""`circuitnet scan`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.output import number, progress_bar, report, table
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.design.scan_result import Scan

Vary = Annotated[
    list[str],
    typer.Option(
        metavar="NAME=VALUES",
        help="A parameter's values, as START:STOP:POINTS[:log] or 1,2,5, units allowed. May be repeated.",
    ),
]
Figures = Annotated[
    list[str] | None,
    typer.Option(
        "--figure", metavar="FIGURE", help="Add a figure of merit, such as R.hall_factor. May be repeated."
    ),
]


def scan(
    file: options.File,
    vary: Vary,
    field: options.Fields = None,
    figures: Figures = None,
    current: options.Current = None,
    voltage: options.Voltage = None,
    power: options.Power = None,
    temperature: options.Temperature = "300 K",
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Compute the measurements on a grid of parameters."""
    from circuitnet.studies.design.scan import scan as run_scan

    chosen = inputs.chosen_workers(workers, scheduler)
    varied = inputs.assignments(vary, "--vary")
    with inputs.errors_at("--vary"):
        values = {name: inputs.list_or_range(text, example="1um:5um:9") for name, text in varied.items()}
    network, fields = inputs.open_network(file, settings, output), inputs.read_fields(field)
    with inputs.errors_at_design_options():
        if plot:
            _require_two_axes(network, values, fields)
        with progress_bar("Scanning") as progress:
            result = run_scan(
                network,
                fields,
                vary=values,
                figures=list(dict.fromkeys(figures or ())),
                current=current,
                voltage=voltage,
                power=power,
                temperature=temperature,
                workers=chosen,
                progress=progress,
            )
    report(result, _describe, as_json=as_json, output=output)
    if plot:
        from circuitnet import plot as pictures

        pictures.save(pictures.scan(result), plot)


def _require_two_axes(network: Any, values: dict[str, Any], fields: Any) -> None:
    """Refuse `--plot` before the scan starts, if more than two of the parameters and the field vary."""
    from circuitnet.network.network import netlist_of
    from circuitnet.studies.core.arguments import chosen_fields
    from circuitnet.studies.design.scan import scan_axes

    netlist = netlist_of(network)
    axes = {variable.name: axis for variable, axis in scan_axes(netlist, values).items()}
    axes["field"] = chosen_fields(netlist, fields)
    varying = [name for name, axis in axes.items() if len(axis) > 1]
    if len(varying) > 2:
        raise CircuitError(
            f"--plot: a picture shows two axes, but {', '.join(varying)} all vary. Give one field "
            "(--field), or vary fewer parameters."
        )


def _describe(result: "Scan") -> str:
    import numpy as np

    from circuitnet.quantities.display import readable, titled
    from circuitnet.studies.design.scan_result import axes_of

    axes = {name: readable(*axis) for name, axis in axes_of(result).items()}
    grids = np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")
    places = {
        titled(name, unit): grid.ravel() for (name, (_, unit)), grid in zip(axes.items(), grids, strict=True)
    }

    def part(columns: dict[str, Any]) -> str:
        return table([*places, *columns], zip(*places.values(), *columns.values(), strict=True))

    parts = []
    for name, curve in result.items():
        columns = {
            "resistance (ohm)": curve.resistance.ravel(),
            "magnetoresistance": curve.magnetoresistance.ravel(),
            "dR/dB (ohm/T)": curve.sensitivity.ravel(),
            "error (ohm)": [number(error, 2) for error in curve.error.flat],
        }
        parts.append(f"{name}\n{part(columns)}")
    if result.figures:
        parts.append(
            part({titled(name, result.units[name]): each.ravel() for name, each in result.figures.items()})
        )
    failures = []
    for place, reason in result.failures.items():
        steps = zip(axes.items(), place, strict=False)
        point = ", ".join(
            f"{name} = {number(values[k])} {unit}".rstrip() for (name, (values, unit)), k in steps
        )
        failures.append(f"{point} failed: {reason if reason.isprintable() else repr(reason)}")
    return "\n\n".join(filter(None, [*parts, "\n".join(failures)]))
