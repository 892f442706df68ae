"""Statistics over the samples of a disordered network."""

from __future__ import annotations

import copy
import json
import os
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError, NoPathError, warn
from circuitnet.memory import available_bytes
from circuitnet.model.base import plain
from circuitnet.model.cells import without_cells
from circuitnet.model.field_functions import functions_in
from circuitnet.model.placed import place
from circuitnet.model.random_quantity import RandomQuantity
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.network.referenced_files import read_files
from circuitnet.parallel.checkpoint import Checkpoint, Record, digest
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import (
    Fields,
    WholeNumber,
    chosen_fields,
    chosen_measurements,
    whole_number,
)
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.disorder.observables import (
    Observable,
    Observables,
    identity,
    named_observables,
    observed,
)
from circuitnet.studies.disorder.sample_sweep import SampleSweep
from circuitnet.studies.disorder.samples import Builder, Sampler
from circuitnet.studies.disorder.statistics import CurveStatistics, Ensemble, Statistic
from circuitnet.studies.sweep import CURVE_UNITS

_PROCESS_BYTES = 150e6


def ensemble(
    network: Network | Builder,
    field: Fields | None = None,
    *,
    samples: WholeNumber,
    seed: WholeNumber = 0,
    measurements: str | Iterable[str] | None = None,
    observables: Observables | None = None,
    workers: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Ensemble:
    """Solve many samples of a disordered network, for the mean, deviation and standard error of its curves.

    Sample k is `sample(network, k, seed=seed)`, whatever the workers and the number of samples. One in which
    open cells leave no path is listed in `no_path`, and left out of the statistics, with a warning.

    Args:
        network: a network with a distribution in it: in a parameter, in a disk, contact or resistor, or among
            the `cells` of a lattice or a plate. Or a function that builds each sample's network from a
            `numpy.random.Generator`; the first that it builds gives the names of the measurements.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        samples: how many samples to solve, 1 or more.
        seed: a whole number, 0 or more. The same seed gives the same samples. Default: 0.
        measurements: the name of one measurement, or several names. Default: all of them.
        observables: more to compute for each sample, as one, a list, or a mapping that gives them names.
            Each is `"hall_coefficient"`, `"effective_resistivity"`, `"voltage_correlation"` or
            `"four_probe_magnetoresistance"`, or a function `(network, fields)` that returns an array with
            one row for each field. Default: none.
        workers: where the samples run. It is a number of processes (1 is the calling thread alone), a
            `concurrent.futures` executor, a Dask client, or the address of a Dask scheduler. Default: this
            process, joined by the other cores once the work proves long enough.
        checkpoint: a folder that keeps each finished sample. After an interruption, the same call goes on
            from there, and it may ask for more samples. Default: none.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        An `Ensemble`, which maps each measurement's name to its `CurveStatistics`.

    Example:
        A film of both electrons and holes has a magnetoresistance, though its mean mobility is zero.

        >>> import circuitnet as cn
        >>> film = cn.Lattice(
        ...     rows=6,
        ...     columns=6,
        ...     material={"sheet_resistance": 100, "mobility": 1},
        ...     cells={"mobility": {"distribution": "normal", "mean": 0, "std": 1}},
        ... )
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> ratio = cn.ensemble(network, [0, 5, 10], samples=20)["R"].magnetoresistance
        >>> ratio.samples.shape, ratio.mean.shape
        ((20, 3), (3,))
        >>> print(ratio.mean[-1] > 5 * ratio.stderr[-1])
        True
    """
    count = whole_number(samples, "samples", least=1)
    limits.require(count, limits.SAMPLES, "samples", "Run several ensembles with different seeds.")
    sampler, extra = Sampler(network, seed), named_observables(observables)
    netlist = netlist_of(sampler.network)
    only_observables = extra and measurements is None and not netlist.description.measurements
    chosen = {} if only_observables else chosen_measurements(netlist, measurements)
    task = _SampleTask(sampler, SampleSweep(chosen, chosen_fields(netlist, field)), extra)
    table = _Records(count, task)
    with ExitStack() as stack:
        pool = stack.enter_context(Workers(workers, most=_fitting_in_memory(netlist)))
        kept = None if checkpoint is None else stack.enter_context(Checkpoint(checkpoint, task.settings()))
        for index, record in kept.records() if kept else ():
            if index < count:
                table.put(index, record)
        monitor = Monitor(progress, cancel).part(float(table.done.mean()), 1)
        results = stack.enter_context(closing(pool.run(task, np.flatnonzero(~table.done).tolist(), monitor)))
        for index, record in results:
            table.put(index, record)
            if kept:
                kept.add(index, record)
    table.warn_of_gaps()
    return table.result()


def _fitting_in_memory(netlist: Netlist) -> int:
    """How many samples can be solved at once, each in a process of its own."""
    needed = sum(each.bytes_needed() for each in netlist.placed.values())
    return max(1, int(available_bytes() // (_PROCESS_BYTES + needed)))


class _SampleTask:
    """Computes one sample: an array for each measurement and observable, or None where it has no path."""

    def __init__(self, sampler: Sampler, sweep: SampleSweep, observables: dict[str, Observable]) -> None:
        self.sampler, self._sweep, self.observables = sampler, sweep, observables
        self.fields, self.measurements = sweep.fields, sweep.measurements

    def __call__(self, index: int, cancel: Cancel | None) -> Record:
        monitor, sweep = Monitor(None, cancel), self._sweep
        try:
            netlist = netlist_of(network := self.sampler(index))
            if self.sampler.builder and self.measurements:  # its wires and terminals may be its own
                sweep = SampleSweep(chosen_measurements(netlist, self.measurements), self.fields)
            if not self.fields.all():
                netlist.require_zero()
            record = (
                _measured(netlist, sweep, monitor, bool(self.sampler.builder)) if self.measurements else []
            )
            for name, observable in self.observables.items():
                monitor.reach(0)
                try:
                    record.append(observed(name, observable, network, self.fields))
                except NoPathError:
                    record.append(None)
        except (CancelledError, NoPathError):
            raise
        except CircuitError as error:
            placed = (replace(each, message=f"in sample {index}, {each.message}") for each in error.problems)
            raise type(error)(*placed) from None
        return record

    def settings(self) -> dict[str, Any]:
        """All that a sample depends on, for a checkpoint."""
        network = self.sampler.network
        description = netlist_of(network).description
        parameters = {name: _as_number(value) for name, value in sorted(description.parameters.items())}
        circuit: list[Any] = [
            parameters,
            description.materials,
            description.elements,
            description.connections,
        ]
        if description.field_direction is not None:
            circuit.append(description.field_direction)
        if self.sampler.builder:
            circuit.append(identity(self.sampler.builder))
        return {
            "circuit": digest(_with_maps(plain(circuit, lambda _: "file"), netlist_of(network))),
            "included files": digest([digest(contents) for contents in read_files(network)]),
            "fields": digest(self.fields.tolist()),
            "measurements": digest(plain(self.measurements)),
            "observables": digest([[name, identity(each)] for name, each in self.observables.items()]),
            "seed": self.sampler.seed,
        }


def _measured(netlist: Netlist, sweep: SampleSweep, monitor: Monitor, is_built: bool) -> list[Floats | None]:
    """Each measurement as (fields, quantities), or None if chance leaves it no path.

    In a network that `is_built` by a function, the wires too are a matter of chance.
    """
    try:
        curves = sweep(netlist, monitor)
    except NoPathError:
        if len(sweep.measurements) > 1:  # some may still have a path
            singles = (SampleSweep({name: each}, sweep.fields) for name, each in sweep.measurements.items())
            return [_measured(netlist, single, monitor, is_built)[0] for single in singles]
        if not is_built:
            _require_wiring(netlist, Question.of_measurements(sweep.measurements))
        return [None]
    return [np.stack([getattr(curve, key) for key in CURVE_UNITS], axis=1) for curve in curves.values()]


def _require_wiring(netlist: Netlist, question: Question) -> None:
    """Refuse a measurement that has no path even if every cell conducts: that is a mistake, not chance."""
    whole, placed = copy.copy(netlist), netlist.placed.items()
    whole.placed = {name: place(without_cells(each.element), name, each.scope) for name, each in placed}
    pose(whole, question)


def _with_maps(circuit: Any, netlist: Netlist) -> Any:
    """Plain data, in which the fields that the films feel stand for any function that gives them."""
    if not functions_in(netlist.description):
        return circuit
    used = (each.dependence for block in netlist.stamp().blocks for each in block.pieces)
    fields = [
        digest(np.append(each.films.field.scale, each.films.field.bias).tobytes()) for each in used if each
    ]
    return [json.dumps(circuit, default=lambda _: "function"), fields]


def _as_number(written: Any) -> Any:
    """A parameter is the same whether it came as 6, 6.0 or, from the command line, as text."""
    try:
        return written if isinstance(written, RandomQuantity) else float(written)
    except ValueError:
        return written


class _Records:
    """Every sample's values, in the order of their indices, so that no sum depends on who finished first."""

    def __init__(self, samples: int, task: _SampleTask) -> None:
        self._task, self._names = task, [*task.measurements, *task.observables]
        self.done = np.zeros(samples, bool)
        self._arrays: list[Floats | None] = [None] * len(self._names)
        self._gaps = [0] * len(self._names)
        self._require_room(len(task.fields) * len(CURVE_UNITS) * len(task.measurements))

    def _require_room(self, values: int) -> None:
        fix = "Use fewer fields or measurements, or run several ensembles with different seeds."
        limits.require(len(self.done) * values, limits.SAMPLE_VALUES, "values in an ensemble", fix)

    def put(self, index: int, record: Record) -> None:
        for column, (values, array) in enumerate(zip(record, self._arrays, strict=True)):
            if values is None:
                self._gaps[column] += 1
                continue
            if array is None:
                self._require_room(values.size)
                array = self._arrays[column] = np.full((len(self.done), *values.shape), np.nan)
            if values.shape != array.shape[1:]:
                raise CircuitError(
                    f"'{self._names[column]}' has the shape {values.shape} in sample {index}, and "
                    f"{array.shape[1:]} in another. Return the same shape for every sample."
                )
            array[index] = values
        self.done[index] = True

    def warn_of_gaps(self) -> None:
        cause = "missing wires or open cells" if self._task.sampler.builder else "open cells"
        for name, gaps in zip(self._names, self._gaps, strict=True):
            if gaps:
                warn(
                    f"{gaps} of {len(self.done)} samples have no path for '{name}': {cause} cut off the "
                    "current or a probe. Its statistics leave them out."
                )

    def result(self) -> Ensemble:
        task, shape = self._task, (len(self.done), len(self._task.fields))
        curves, observables = {}, {}
        for name, array in zip(task.measurements, self._arrays, strict=False):
            values = np.full((*shape, len(CURVE_UNITS)), np.nan) if array is None else array
            statistics = (Statistic(each.copy()) for each in np.moveaxis(values, -1, 0))
            curves[name] = CurveStatistics(task.fields, *statistics)
        for name, array in zip(task.observables, self._arrays[len(curves) :], strict=True):
            observables[name] = Statistic(np.full(shape, np.nan) if array is None else array)
        return Ensemble(task.fields, len(self.done), task.sampler.seed, curves, observables)
