"""`circuitnet ensemble`, and `circuitnet sample`, which rebuilds one of its samples."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.draw import save_curves
from circuitnet.cli.output import number, progress_bar, report, table
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.disorder.statistics import Ensemble, Statistic

_MOST_HISTOGRAMS = 4
_SAMPLES_FOR_A_PROCESS = 300  # even small ones then take longer than a process takes to start

Seed = Annotated[int, typer.Option(metavar="N", help="The random seed. Another one gives other samples.")]


def ensemble(
    context: typer.Context,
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
    percentiles: Annotated[
        str | None,
        typer.Option(metavar="P,Q", help="Also print these percentiles of the resistance, such as 5,50,95."),
    ] = None,
    histogram: Annotated[
        Path | None,
        typer.Option(
            metavar="PNG",
            callback=options.writable_picture,
            help="Save histograms of the first four resistances at the last field, as .png, .svg or .pdf.",
        ),
    ] = None,
) -> None:
    """Compute statistics over the samples of a disordered network."""
    from circuitnet.parallel.processes import started_early

    if workers is None and scheduler is None:
        module = "circuitnet.studies.disorder.ensemble"
        context.with_resource(started_early(module, samples // _SAMPLES_FOR_A_PROCESS))

    from circuitnet.studies.disorder.ensemble import ensemble as run_ensemble
    from circuitnet.studies.disorder.observables import named_observables

    chosen = inputs.chosen_workers(workers, scheduler)
    network, fields = inputs.open_network(file, settings, output), inputs.read_fields(field)
    for option, path in (("--plot", plot), ("--histogram", histogram)):
        if path is not None and not network.measurements:
            raise CircuitError(f"{option}: draws the measurements, and the file has none. Add one.")
    if plot is not None and histogram is not None and plot.resolve() == histogram.resolve():
        raise CircuitError("--histogram: is the same file as --plot. Give each picture its own.")
    shares = _percentiles(percentiles, as_json)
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
    report(result, lambda each: _describe(each, shares), as_json=as_json, output=output)
    if plot is not None:
        from circuitnet.plot import ensemble as picture

        save_curves(picture, result, network.name, plot)
    if histogram is not None:
        _save_histograms(result, histogram)


def _percentiles(text: str | None, as_json: bool) -> list[float]:
    if text is not None and as_json:
        raise CircuitError(
            "--percentiles: adds to the printed table. With --json, every sample is given instead."
        )
    with suppress(ValueError):
        shares = (
            [] if text is None else [float(each.removesuffix("%")) for each in inputs.comma_separated(text)]
        )
        if all(0 <= each <= 100 for each in shares):
            return shares
    raise CircuitError(f"--percentiles: takes numbers from 0 to 100, such as 5,50,95; got {text!r}.")


def _save_histograms(result: "Ensemble", path: Path) -> None:
    from circuitnet.plot import histogram
    from circuitnet.plot.canvas import panels, save

    names = list(result)[:_MOST_HISTOGRAMS]
    for name, ax in zip(names, every := panels(len(names), (1 + 4.6 * len(names), 4.2)), strict=True):
        histogram(result, measurement=name, ax=ax)
    save(every[0], path)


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


def _describe(result: "Ensemble", shares: list[float]) -> str:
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
        if shares:
            rows = zip(result.field, *curve.resistance.percentile(shares), strict=True)
            headings = ("field (T)", *(f"{each:g}% (ohm)" for each in shares))
            parts.append(f"{name}: percentiles\n{table(headings, rows)}")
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
