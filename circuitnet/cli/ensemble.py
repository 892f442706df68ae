"""`circuitnet ensemble`, and `circuitnet sample`, which rebuilds one of its samples."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.draw import save_curves
from circuitnet.cli.output import number, progress_bar, report, table
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.disorder.statistics import Ensemble, Statistic

Seed = Annotated[int, typer.Option(metavar="N", help="The random seed. Another one gives other samples.")]


def ensemble(
    file: options.File,
    samples: Annotated[int, typer.Option(metavar="N", help="How many samples.")],
    field: options.Fields = None,
    seed: Seed = 0,
    observe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Also compute hall_coefficient, effective_resistivity, four_probe_magnetoresistance or "
            "voltage_correlation. May be repeated.",
        ),
    ] = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep finished samples here, to resume from.")
    ] = None,
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> None:
    """Compute statistics over the samples of a disordered network."""
    from circuitnet.studies.disorder.ensemble import ensemble as run_ensemble
    from circuitnet.studies.disorder.observables import named_observables

    chosen = inputs.chosen_workers(workers, scheduler)
    network, fields = inputs.open_network(file, settings, output), inputs.read_fields(field)
    if plot is not None and not network.measurements:
        raise CircuitError("--plot: draws the measurements, and the file has none. Add one.")
    with inputs.errors_at("--observe"):
        observables = named_observables(dict.fromkeys(observe or ()).keys())
    with progress_bar("Sampling") as progress:
        result = run_ensemble(
            network,
            fields,
            samples=samples,
            seed=seed,
            observables=observables,
            workers=chosen,
            checkpoint=checkpoint,
            progress=progress,
        )
    report(result, _describe, as_json=as_json, output=output)
    if plot is not None:
        from circuitnet.plot import ensemble as picture

        save_curves(picture, result, network.name, plot)


def sample(
    file: options.File,
    index: Annotated[int, typer.Argument(metavar="K", help="The sample's number, from 0.")],
    output: Annotated[Path, options.output_option("Save as .yaml or .json.")],
    seed: Seed = 0,
    settings: options.Settings = None,
) -> None:
    """Save one sample of an ensemble as a circuit file."""
    from circuitnet.io.circuits.saving import save
    from circuitnet.studies.disorder.samples import sample as rebuild

    network = inputs.open_network(file, settings)
    if output.exists() and Path(file).exists() and output.samefile(file):
        raise CircuitError(f"the sample would replace '{file}', which it comes from. Choose another name.")
    save(rebuild(network, index, seed=seed), output)


def _describe(result: "Ensemble") -> str:
    parts = []
    for name, curve in result.items():
        lost = curve.no_path
        title = f"{name}: {result.samples - len(lost)} samples"
        if len(lost):
            title += f"; {len(lost)} more have no path ({', '.join(map(str, lost[:10]))}"
            title += ", ...)" if len(lost) > 10 else ")"
        header = ("field (T)", "resistance (ohm)", "std", "stderr", "magnetoresistance", "std", "stderr")
        columns = (result.field, *_summary(curve.resistance), *_summary(curve.magnetoresistance))
        parts.append(f"{title}\n{table(header, zip(*columns, strict=True))}")
    for name, statistic in result.observables.items():
        parts.append(f"{name}\n{_observable_table(result, statistic)}")
    return "\n\n".join(parts)


def _summary(statistic: "Statistic") -> list[list[str]]:
    """The columns of the mean, the standard deviation and the standard error, as text."""
    digits = ((statistic.mean, 6), (statistic.std, 3), (statistic.stderr, 2))
    return [[number(value, count) for value in values.ravel()] for values, count in digits]


def _observable_table(result: "Ensemble", statistic: "Statistic") -> str:
    """A row for each field and, if the observable is an array, for each of its entries."""
    import numpy as np

    places = list(np.ndindex(statistic.mean.shape))
    fields = [result.field[place[0]] for place in places]
    entries = [",".join(map(str, place[1:])) or "-" for place in places]
    header = ("field (T)", "entry", "mean", "std", "stderr")
    return table(header, zip(fields, entries, *_summary(statistic), strict=True))
