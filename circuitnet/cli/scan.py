"""`circuitnet scan`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from circuitnet.cli.design import Current, Power, Temperature, Voltage, naming_options
from circuitnet.cli.draw import Plot
from circuitnet.cli.options import (
    AsJson,
    Fields,
    File,
    Output,
    Scheduler,
    Settings,
    WorkerCount,
    assignments,
    blaming,
    chosen_workers,
    list_or_range,
    open_network,
    read_fields,
)
from circuitnet.cli.output import deliver, number, progress_bar, table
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
        "--figure", metavar="FIGURE", help="Also compute a figure, such as R.hall_factor. May be repeated."
    ),
]


def scan(
    file: File,
    vary: Vary,
    field: Fields = None,
    figures: Figures = None,
    current: Current = None,
    voltage: Voltage = None,
    power: Power = None,
    temperature: Temperature = "300 K",
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Compute the measurements on a grid of parameters."""
    from circuitnet.studies.design.scan import scan as run_scan

    chosen = chosen_workers(workers, scheduler)
    varied = assignments(vary, "--vary")
    with blaming("--vary"):
        values = {name: list_or_range(text, example="1um:5um:9") for name, text in varied.items()}
    network, fields = open_network(file, settings, output), read_fields(field)
    with naming_options():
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
    deliver(result, _describe, as_json=as_json, output=output)
    if plot:
        from circuitnet import plot as pictures

        pictures.save(pictures.scan(result), plot)


def _require_two_axes(network: Any, values: dict[str, Any], fields: Any) -> None:
    """Refuse a picture that cannot be drawn before the work, not after it."""
    from circuitnet.network.network import netlist_of
    from circuitnet.studies.core.arguments import chosen_fields
    from circuitnet.studies.design.scan import scan_axes

    netlist = netlist_of(network)
    axes = {variable.name: axis for variable, axis in scan_axes(netlist, values).items()}
    varying = [
        name for name, axis in (axes | {"field": chosen_fields(netlist, fields)}).items() if len(axis) > 1
    ]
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
