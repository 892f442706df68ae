"""`circuitnet optimize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli.design import Current, Power, Temperature, Voltage, naming_options
from circuitnet.cli.options import (
    AsJson,
    File,
    OneField,
    Scheduler,
    Settings,
    WorkerCount,
    assignments,
    blaming,
    chosen_workers,
    open_network,
    read_field,
)
from circuitnet.cli.output import number, progress_bar, table, write, write_document
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.design.optimize import Optimum


def _writable_circuit(path: Path | None) -> Path | None:
    """Refuse a place for the design before the work, not after it."""
    if path is not None:
        from circuitnet.io.circuits.saving import circuit_suffix
        from circuitnet.writers.atomic import check_writable

        circuit_suffix(path)
        check_writable(path)
    return path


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
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        callback=_writable_circuit,
        help="Save the best design as a circuit, in .yaml or .json.",
    ),
]


def optimize(
    file: File,
    vary: Vary,
    maximize: Maximize = None,
    minimize: Minimize = None,
    field: OneField = None,
    current: Current = None,
    voltage: Voltage = None,
    power: Power = None,
    temperature: Temperature = "300 K",
    starts: Annotated[int, typer.Option(metavar="N", help="How many searches. More find more peaks.")] = 4,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other starts.")] = 0,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Design = None,
) -> None:
    """Find the parameters that give the best figure of merit."""
    from circuitnet.io.circuits.saving import save
    from circuitnet.studies.design.optimize import optimize as search

    chosen = chosen_workers(workers, scheduler)
    bounds = {name: _bounds(text) for name, text in assignments(vary, "--vary").items()}
    if output and output.exists() and Path(file).exists() and output.samefile(file):
        raise CircuitError(f"the design would replace '{file}', which it comes from. Choose another name.")
    network, tesla = open_network(file, settings), read_field(field)
    with naming_options(), progress_bar("Optimising") as progress:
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
        with blaming("--vary"):
            raise CircuitError(f"{text!r} is not LOW:HIGH. Write, for instance, 1um:5um.")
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
