"""`circuitnet optimize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.output import number, progress_bar, table, write, write_document
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.design.optimize import Optimum

Vary = Annotated[
    list[str],
    typer.Option(
        metavar="NAME=LOW:HIGH", help="A parameter's bounds, with or without units. May be repeated."
    ),
]
Maximize = Annotated[
    str | None,
    typer.Option(
        metavar="FIGURE", help="Such as R.magnetoresistance or 'abs(R.sensitivity) / R.resistance'."
    ),
]
Minimize = Annotated[str | None, typer.Option(metavar="FIGURE", help="Such as R.noise_equivalent_field.")]
Design = Annotated[
    Path | None,
    options.output_option(
        "Save the best design as a circuit, in .yaml or .json.", callback=options.writable_circuit
    ),
]


def optimize(
    file: options.File,
    vary: Vary,
    maximize: Maximize = None,
    minimize: Minimize = None,
    field: options.OneField = None,
    current: options.Current = None,
    voltage: options.Voltage = None,
    power: options.Power = None,
    temperature: options.Temperature = "300 K",
    starts: Annotated[int, typer.Option(metavar="N", help="How many starting points to search from.")] = 4,
    seed: Annotated[int, typer.Option(metavar="N", help="The random seed of the starting points.")] = 0,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: Design = None,
) -> None:
    """Find the parameters that give the best figure of merit."""
    from circuitnet.io.circuits.saving import save
    from circuitnet.studies.design.optimize import optimize as search

    chosen = inputs.chosen_workers(workers, scheduler)
    bounds = {name: _bounds(text) for name, text in inputs.assignments(vary, "--vary").items()}
    if output and output.exists() and Path(file).exists() and output.samefile(file):
        raise CircuitError(f"the design would replace '{file}', which it comes from. Choose another name.")
    network, tesla = inputs.open_network(file, settings), inputs.read_field(field)
    with inputs.errors_at_design_options(), progress_bar("Optimising") as progress:
        best = search(
            network,
            tesla,
            vary=bounds,
            maximize=maximize,
            minimize=minimize,
            current=current,
            voltage=voltage,
            power=power,
            temperature=temperature,
            starts=starts,
            seed=seed,
            workers=chosen,
            progress=progress,
        )
    if as_json:
        write_document(_json(best))
    else:
        write(_describe(best, maximize or minimize or "") + "\n")
    if output:
        save(best.network, output)


def _bounds(text: str) -> list[str]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 2:
        raise CircuitError(f"--vary: {text!r} is not LOW:HIGH. Write, for instance, 1um:5um.")
    return parts


def _json(best: "Optimum") -> str:
    from circuitnet.writers.text import json_text

    return json_text(
        {
            "parameters": best.parameters,
            "value": best.value,
            "unit": best.unit,
            "written": {name: best.network.parameters[name] for name in best.parameters},
            "at_bounds": list(best.at_bounds),
            "starts": best.starts.tolist(),
            "evaluations": best.evaluations,
            "invalid": best.invalid,
        }
    )


def _describe(best: "Optimum", figure: str) -> str:
    rows = [(name, str(best.network.parameters[name])) for name in best.parameters]
    reached = ", ".join(number(value, 4) for value in best.starts)
    lines = [
        f"{figure} = {number(best.value)} {best.unit}".rstrip(),
        f"\n{table(('parameter', 'best value'), rows, labelled=True)}\n",
        f"Of {best.evaluations} designs tried, {best.invalid} were invalid. The starts reached {reached}.",
    ]
    if best.at_bounds:
        lines.append(f"On a bound, beyond which a better design may lie: {', '.join(best.at_bounds)}.")
    return "\n".join(lines)
