"""Statistics over the samples of a disordered network."""

import copy
import os
import warnings
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError, CircuitWarning, NoPathError
from circuitnet.memory import available_bytes
from circuitnet.model.base import Model, plain
from circuitnet.model.cells import Cells
from circuitnet.model.lattice import Lattice, bytes_needed
from circuitnet.model.measurements import Measurement
from circuitnet.model.netlist import Netlist
from circuitnet.model.network import Network
from circuitnet.solver.monitor import Cancel, Monitor, Progress
from circuitnet.studies.checkpoint import Checkpoint, Record, digest
from circuitnet.studies.observables import Observable, Observables, identity, named_observables, observed
from circuitnet.studies.problem import Question, checked, chosen_fields, chosen_measurements, pose
from circuitnet.studies.repeated import RepeatedSweep
from circuitnet.studies.samples import Sampler, read_files, whole_number
from circuitnet.studies.statistics import CurveStatistics, Ensemble, Statistic
from circuitnet.studies.sweep import CURVE_UNITS
from circuitnet.studies.workers import Workers

_PROCESS_BYTES = 150e6


def ensemble(
    network: Network,
    field: Any = None,
    *,
    samples: int,
    seed: int = 0,
    measurements: str | Iterable[str] | None = None,
    observables: Observables | None = None,
    workers: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Ensemble:
    """The measurements of many samples of the network's disorder, with their mean, deviation and error.

    Sample k is `sample(network, k, seed=seed)`, whatever the workers and the number of samples. One in which
    open cells leave no path is listed in `no_path`, and left out of the statistics, with a warning.

    Args:
        field, measurements, progress, cancel: as for `sweep`.
        observables: more to compute for each sample. Each is the name of a bulk measure, such as
            "hall_coefficient", or a function (network, fields) that returns an array with one row for each
            field. A mapping gives them names.
        workers: by default all cores, once the work proves long enough. Or a number of processes (1 is this
            thread alone), a `concurrent.futures` executor, a Dask client, or a Dask scheduler's address.
        checkpoint: a folder that keeps each finished sample. The same call goes on from there, also with
            more samples.
    """
    netlist, count = checked(network), whole_number(samples, "samples", least=1)
    limits.require(count, limits.SAMPLES, "samples", "Run several ensembles with different seeds.")
    sampler, extra = Sampler(network, seed), named_observables(observables)
    only_observables = extra and measurements is None and not netlist.description.measurements
    chosen = {} if only_observables else chosen_measurements(netlist, measurements)
    task = _Task(sampler, chosen_fields(netlist, field), chosen, extra)
    table = _Table(count, task)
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
    parts = netlist.parts.values()
    needed = sum(bytes_needed(*each._shape(scope)) for each, scope in parts if isinstance(each, Lattice))
    return max(1, int(available_bytes() // (_PROCESS_BYTES + needed)))


class _Task:
    """Computes one sample: an array for each measurement and observable, or None where it has no path."""

    def __init__(
        self,
        sampler: Sampler,
        fields: Floats,
        measurements: dict[str, Measurement],
        observables: dict[str, Observable],
    ) -> None:
        self.sampler, self.fields = sampler, fields
        self.measurements, self.observables = measurements, observables
        self._sweep = RepeatedSweep(measurements, fields)

    def __call__(self, index: int, cancel: Cancel | None) -> Record:
        network, monitor = self.sampler(index), Monitor(None, cancel)
        try:
            record = self._measured(checked(network), self.measurements, monitor) if self.measurements else []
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

    def _measured(
        self, netlist: Netlist, measurements: dict[str, Measurement], monitor: Monitor
    ) -> list[Floats | None]:
        try:
            whole = measurements is self.measurements
            curves = (self._sweep if whole else RepeatedSweep(measurements, self.fields))(netlist, monitor)
        except NoPathError:
            if len(measurements) > 1:
                return [
                    self._measured(netlist, {key: each}, monitor)[0] for key, each in measurements.items()
                ]
            _require_wiring(netlist, measurements)
            return [None]
        return [np.stack([getattr(curve, key) for key in CURVE_UNITS], axis=1) for curve in curves.values()]

    def settings(self) -> dict[str, Any]:
        """All that a sample depends on, for a checkpoint."""
        network = self.sampler.network
        description = checked(network).description
        parameters = {name: _as_number(value) for name, value in sorted(description.parameters.items())}
        circuit = [parameters, description.materials, description.elements, description.connections]
        return {
            "circuit": digest(plain(circuit, lambda _: "file")),
            "included files": digest([digest(contents) for contents in read_files(network)]),
            "fields": digest(self.fields.tolist()),
            "measurements": digest(plain(self.measurements)),
            "observables": digest([[name, identity(each)] for name, each in self.observables.items()]),
            "seed": self.sampler.seed,
        }


def _require_wiring(netlist: Netlist, measurements: dict[str, Measurement]) -> None:
    """Refuse a measurement that has no path even if every cell conducts: that is a slip, not chance."""
    whole = copy.copy(netlist)
    whole.parts = {name: (_uniform(element), scope) for name, (element, scope) in netlist.parts.items()}
    pose(whole, Question.of_measurements(measurements))


def _uniform(value: Any) -> Any:
    """An element, or a part of one, without its `cells`."""
    if isinstance(value, Model) and not isinstance(value, Cells):
        return value._unchecked_copy(**{key: _uniform(item) for key, item in value.__dict__.items()})
    return (
        None if isinstance(value, Cells) else tuple(map(_uniform, value)) if type(value) is tuple else value
    )


def _as_number(written: Any) -> Any:
    """A parameter is the same whether it came as 6, 6.0 or, from the command line, as text."""
    try:
        return float(written)
    except ValueError:
        return written


class _Table:
    """Every sample's values, in the order of their indices, so that no sum depends on who finished first."""

    def __init__(self, samples: int, task: _Task) -> None:
        self._task, self._names = task, [*task.measurements, *task.observables]
        self.done = np.zeros(samples, bool)
        self._arrays: list[Floats | None] = [None] * len(self._names)
        self._gaps = [0] * len(self._names)
        self._require_room(len(task.fields) * len(CURVE_UNITS) * len(task.measurements))

    def _require_room(self, values: int) -> None:
        fix = "Use fewer fields or measurements, or run several ensembles with different seeds."
        limits.require(len(self.done) * values, limits.SAMPLE_VALUES, "values in an ensemble", fix)

    def put(self, index: int, record: Record) -> None:
        for place, (values, array) in enumerate(zip(record, self._arrays, strict=True)):
            if values is None:
                self._gaps[place] += 1
                continue
            if array is None:
                self._require_room(values.size)
                array = self._arrays[place] = np.full((len(self.done), *values.shape), np.nan)
            if values.shape != array.shape[1:]:
                raise CircuitError(
                    f"'{self._names[place]}' has the shape {values.shape} in sample {index}, and "
                    f"{array.shape[1:]} in another. Return the same shape for every sample."
                )
            array[index] = values
        self.done[index] = True

    def warn_of_gaps(self) -> None:
        for name, gaps in zip(self._names, self._gaps, strict=True):
            if gaps:
                warnings.warn(
                    f"{gaps} of {len(self.done)} samples have no path for '{name}': open cells cut off the "
                    "current or a probe. Its statistics leave them out.",
                    CircuitWarning,
                    stacklevel=3,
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
