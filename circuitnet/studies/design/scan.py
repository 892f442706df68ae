"""The measurements on a grid of parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError, at, warn
from circuitnet.model.base import fault
from circuitnet.model.quantity import Quantity
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.network.referenced_files import read_files
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import Fields, QuantityLike, chosen_fields, chosen_measurements
from circuitnet.studies.design.figure_expression import FigureExpression, FigureInputs, unit_of
from circuitnet.studies.design.merit import Bias
from circuitnet.studies.design.scan_result import UNDER_BIAS, Scan, ScannedCurve
from circuitnet.studies.design.variables import Variable, grid_axis, require_mapping
from circuitnet.studies.sweep import CURVE_UNITS

ScanFigure: TypeAlias = str | Callable[[Network, Floats], Any]
Figures: TypeAlias = ScanFigure | Sequence[ScanFigure] | Mapping[str, ScanFigure]

_TAKEN = ("field", "failure")


def scan(
    network: Network,
    field: Fields | None = None,
    *,
    vary: Mapping[str, Any],
    measurements: str | Iterable[str] | None = None,
    figures: Figures | None = None,
    current: QuantityLike | None = None,
    voltage: QuantityLike | None = None,
    power: QuantityLike | None = None,
    temperature: QuantityLike = 300.0,
    workers: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Scan:
    """Sweep the field for every combination of some parameters' values.

    A point that fails has NaN for its values and its reason in `failures`. The rest go on, and there is one
    warning.

    Args:
        network: a network with `parameters`. It is not changed.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        vary: the values of each parameter, by its name, as a list, an array, or a range such as
            `{"start": 1, "stop": 100, "points": 5, "spacing": "log"}`. Values may have units. A bare
            number is in SI, except for a length that a plate reads, which is in the plate's `unit`.
        measurements: the name of one measurement, or several names. Default: all of them.
        figures: more to compute at each point, as one, a list, or a mapping that gives them names. Each is
            text as `optimize` takes it, such as `"R.hall_factor"`, or a function `(network, fields)` that
            returns one number, or one for each field. The bias and the temperature apply to those given as
            text. Default: none.
        current: the bias as a current, in amperes. Give at most one of `current`, `voltage` and `power`.
            Default: 1 mA, if none of them is given.
        voltage: the bias as a voltage across the current contacts, in volts. Default: none.
        power: the bias as a power, in watts. It sets the current that dissipates it at each field.
            Default: none.
        temperature: in kelvin. It sets the noise, and leaves the materials as they are. If they depend on a
            parameter `T`, give `"T"`, and the noise follows it. Default: 300.
        workers: where the points run. It is a number of processes (1 is the calling thread alone), a
            `concurrent.futures` executor, a Dask client, or the address of a Dask scheduler. Default: this
            process, joined by the other cores once the work proves long enough.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A `Scan`, which maps each measurement's name to a `Curve`. Its arrays have an axis for each
        parameter, in the order of `vary`, and then one for the field.

    Raises:
        CircuitError: if every point fails.

    Example:
        A Corbino disc has the magnetoresistance (mobility B)^2.

        >>> import circuitnet as cn
        >>> grid = cn.scan(cn.example("corbino_disc"), [1, 2], vary={"mobility": [1, 2, 3]})
        >>> grid["R"].magnetoresistance.round(3).tolist()
        [[1.0, 4.0], [4.0, 16.0], [9.0, 36.0]]
    """
    netlist = netlist_of(network)
    axes, fields = scan_axes(netlist, vary), chosen_fields(netlist, field)
    only_figures = figures and measurements is None and not netlist.description.measurements
    chosen = [] if only_figures else list(chosen_measurements(netlist, measurements))
    bias = {"current": current, "voltage": voltage, "power": power, "temperature": temperature}
    Bias.of(netlist, **bias)
    with at("figures"):
        extra = _named_figures(netlist, figures, chosen, bias)
    read_files(network)
    task = _PointTask(network.copy(), axes, field, fields, chosen, extra)
    count, rows = math.prod(task.shape), len(chosen) * len(CURVE_UNITS) + len(extra)
    limits.require(count * rows * len(fields), limits.SCAN_VALUES, "values in a scan", "Use fewer fields.")

    table, reasons = np.full((rows, count, len(fields)), np.nan), {}
    monitor = Monitor(progress, cancel)
    with Workers(workers) as pool, closing(pool.run(task, range(count), monitor)) as results:
        for index, result in results:
            if isinstance(result, CircuitError):
                reasons[index] = result
            else:
                table[:, index] = result
    if reasons:
        _report_failures(task, reasons, count)
    return task.result(table, reasons)


def scan_axes(netlist: Netlist, vary: Mapping[str, Any]) -> dict[Variable, Floats]:
    """Each parameter of `vary`, and its values in SI."""
    require_mapping(vary, "vary={'width': [1, 2, 3]}")
    limits.require(len(vary), limits.SCAN_PARAMETERS, "parameters in a scan", "Vary fewer.")
    with at("vary"):
        axes = dict(grid_axis(netlist, name, values) for name, values in vary.items())
        for name in vary.keys() & _TAKEN:
            raise fault(f"a scan has its own '{name}'. Give the parameter another name.", name)
    points = math.prod(len(values) for values in axes.values())
    limits.require(points, limits.SCAN_POINTS, "points in a scan", "Use fewer, or optimize.")
    return axes


def _named_figures(netlist: Netlist, given: Any, measured: list[str], bias: dict[str, Any]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        listed = () if given is None else given if isinstance(given, list | tuple) else [given]
        pairs = [(getattr(each, "__name__", each), each) for each in listed]
    units = {f"{name}.{key}": unit for name in measured for key, unit in CURVE_UNITS.items()}
    found: dict[str, Any] = {}
    for name, each in pairs:
        if not isinstance(each, str) and not callable(each):
            raise CircuitError(f"a figure is text, such as 'R.hall_factor', or a function; got {each!r}.")
        figure = FigureExpression.of(netlist, each, **bias) if isinstance(each, str) else each
        if name in units and name == each:
            if unit_of(figure) == units[name]:
                continue  # every scan has it
            name += UNDER_BIAS
        if not isinstance(name, str) or name in (*_TAKEN, *units, *found, *netlist.description.parameters):
            raise CircuitError(f"the name {name!r} is taken. Give each its own, as in {{'my_name': figure}}.")
        found[name] = figure
    return found


@dataclass(frozen=True)
class _PointTask:
    """Computes one point, as (quantities, fields), or gives the reason why it cannot.

    Attributes:
        field: as the caller gave it, for the check that it does not depend on the point.
    """

    network: Network
    axes: dict[Variable, Floats]
    field: Any
    fields: Floats
    measurements: list[str]
    figures: dict[str, Any]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(values) for values in self.axes.values())

    def place(self, index: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(index, self.shape)))

    def parameters(self, index: int, digits: int | None = None) -> dict[str, Quantity]:
        steps = zip(self.axes.items(), self.place(index), strict=True)
        return {variable.name: variable.written(values[k], digits) for (variable, values), k in steps}

    def __call__(self, index: int, cancel: Cancel | None) -> Floats | CircuitError:
        try:
            network = self.network.with_parameters(self.parameters(index))
            if np.array_equal(chosen_fields(netlist_of(network), self.field), self.fields):
                return self._values(FigureInputs(network, self.fields, cancel))
        except (CancelledError, Warning):
            raise
        except CircuitError as error:
            return type(error)(*error.problems)  # without the traceback, which holds the matrices
        except Exception as error:
            return CircuitError(f"{type(error).__name__}: {error}")
        raise CircuitError(
            "the field depends on a parameter that is varied, but a scan has its own axis for the field. "
            "Pass the fields (--field), and leave that parameter out."
        )

    def _values(self, results: FigureInputs) -> Floats:
        if self.measurements:
            results.sweep(self.measurements)
        rows = [getattr(results.curve(name), key) for name in self.measurements for key in CURVE_UNITS]
        for name, figure in self.figures.items():
            is_named = isinstance(figure, FigureExpression)
            values = np.asarray(figure(results) if is_named else figure(results.network, self.fields.copy()))
            if values.dtype.kind not in "biuf" or values.shape not in ((), self.fields.shape):
                raise CircuitError(
                    f"the figure '{name}' must return a real number, or one for each of the "
                    f"{len(self.fields)} fields; got {values.dtype} of the shape {values.shape}."
                )
            rows.append(np.broadcast_to(values, self.fields.shape))
        return np.array(rows, float)

    def result(self, table: Floats, reasons: dict[int, CircuitError]) -> Scan:
        rows = iter(table.reshape(len(table), *self.shape, len(self.fields)))
        units = {variable.name: variable.si_unit for variable in self.axes}
        units |= {name: unit_of(figure) for name, figure in self.figures.items()}
        return Scan(
            {variable.name: variable.returned(values) for variable, values in self.axes.items()},
            self.fields,
            {name: ScannedCurve(self.fields, *islice(rows, len(CURVE_UNITS))) for name in self.measurements},
            dict(zip(self.figures, rows, strict=True)),
            units,
            {self.place(index): " ".join(map(str, reasons[index].problems)) for index in sorted(reasons)},
        )


def _report_failures(task: _PointTask, reasons: dict[int, CircuitError], count: int) -> None:
    first = min(reasons)
    point = ", ".join(f"{name} = {value}" for name, value in task.parameters(first, 7).items())
    if len(reasons) == count:
        raise type(reasons[first])(f"every point of the scan fails. At {point}:", *reasons[first].problems)
    warn(f"{len(reasons):,} of {count:,} points failed, and have no values. At {point}: {reasons[first]}")
