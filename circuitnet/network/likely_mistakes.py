"""Warnings for values that are allowed, but were probably meant in another unit."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from circuitnet.errors import CircuitError, Path, Problem, warn
from circuitnet.model.base import Model
from circuitnet.model.cells import RULES, Table, TableFile
from circuitnet.model.distributions import Distribution
from circuitnet.model.materials import THICKEST
from circuitnet.model.scope import Scope
from circuitnet.network.netlist import Netlist
from circuitnet.quantities.expressions import names_in
from circuitnet.quantities.kinds import BARE
from circuitnet.readers.text.tables import read_table, table_heading


class _Usual(NamedTuple):
    """The usual range of a quantity in its SI `unit`. A value outside was likely in the unit `meant`."""

    low: float
    high: float
    unit: str
    meant: str


_ANGLE = _Usual(0, 6.3, "rad", "deg")
_USUAL = {
    "mobility": _Usual(0, 100, "m^2/V/s", "cm^2/V/s"),
    "thickness": _Usual(0, THICKEST, "m", "um"),
    "sheet_density": _Usual(1e14, math.inf, "m^-2", "cm^-2"),
    "density": _Usual(1e20, math.inf, "m^-3", "cm^-3"),
    **dict.fromkeys(("rotation", "start", "stop"), _ANGLE),
}
_MOST_WARNINGS = 5
_NAMED_UNIT = re.compile(r"(?:[(\[]|\bin\s)\s*((?:[^()\[\],;\t\n\"]|\([^()\n]*\)){1,30})")


def warn_of_likely_mistakes(netlist: Netlist) -> None:
    """Give a `CircuitWarning` for each of the first few doubtful values in a network that has no faults."""
    told: set[Problem] = set()
    for scope, path, model in _models(netlist):
        for problem in _mistakes(model, scope, path):
            if problem not in told:
                told.add(problem)
                warn(str(scope.locate(CircuitError(problem))))
            if len(told) == _MOST_WARNINGS:
                return


def _models(netlist: Netlist) -> Iterator[tuple[Scope, Path, Model]]:
    """The named materials, then each element that is not the same object as an earlier one."""
    for scope in dict.fromkeys(each.scope for each in netlist.placed.values()):
        for name, (material, home) in scope.materials.items():
            yield home, ("materials", name), material
    seen = set()
    for name, each in netlist.placed.items():
        element, scope = each.element, each.scope
        # The keys of a user's own type may mean anything.
        if id(element) not in seen and type(element).__module__.startswith("circuitnet."):
            seen.add(id(element))
            yield scope, ("elements", name.rpartition(".")[2]), element


def _mistakes(model: Model, scope: Scope, path: Path) -> Iterator[Problem]:
    for key, value in model.__dict__.items():
        if value is None:
            if key == "mobility" and scope.document and key in model.model_fields_set:
                yield Problem(
                    "is left blank, and so has no effect. Give it a value, or remove it.", (*path, key)
                )
        elif (
            key.startswith("rho_x")
            and isinstance(value, str)
            and "B" in names_in(value)
            and scope.has_parameter("B")
        ):
            yield Problem(
                "takes the parameter 'B' for B, and so ignores the field. Rename that parameter.",
                (*path, key),
            )
        elif type(value) is TableFile and (problem := _unread_unit(value, key, scope, (*path, key))):
            yield problem
        elif usual := _USUAL.get(key):
            if type(value) is tuple and not isinstance(value[0], tuple):  # principal values
                yield from _judged(value[0], usual, scope, (*path, key))
            elif type(value) is not float or not usual.low <= abs(value) <= usual.high:
                yield from _judged(value, usual, scope, (*path, key))
        elif type(value) in (tuple, dict):
            for step, item in value.items() if type(value) is dict else enumerate(value):
                if key == "terminals" and type(value) is dict:
                    yield from _judged(item, _ANGLE, scope, (*path, key, step))
                elif type(item) is not tuple and isinstance(item, Model):
                    yield from _mistakes(item, scope, (*path, key, step))
        elif type(value) not in (str, float, int) and isinstance(value, Model):
            yield from _mistakes(value, scope, (*path, key))


def _unread_unit(table: TableFile, key: str, scope: Scope, path: Path) -> Problem | None:
    """The warning for a table whose heading names a unit, as `R (kΩ)` does, while `unit` is not given.

    That unit is never applied, since it may belong to a title and not to the values.
    """
    if table.unit:
        return None
    with suppress(CircuitError):  # a fault that is reported when the cells are made
        for unit in _NAMED_UNIT.findall(table_heading(scope.files.read(table.file), table.file)):
            with suppress(CircuitError):
                one = f"1 {unit.strip()}"
                if scope.value(one).dimension != BARE and scope.number(one, rule=RULES[key]) != 1:
                    message = f"'{table.file}' names the unit {unit.strip()}, but is read in SI."
                    return Problem(f"{message} Add 'unit: {unit.strip()}', or else the SI unit.", path)
    return None


def _judged(value: Any, usual: _Usual, scope: Scope, path: Path) -> Iterator[Problem]:
    try:
        size, is_bare = _typical(value, scope)
    except CircuitError:
        return  # an expression in x and y, or a fault that is reported when the cells are made
    if not 0 < abs(size) < math.inf or usual.low <= abs(size) <= usual.high:
        return
    if is_bare:
        is_table = isinstance(value, Table | TableFile)
        what = f"the bare numbers here, such as {size:g}, are" if is_table else f"the bare number {size:g} is"
        in_file = isinstance(value, TableFile)
        fix = f"add 'unit: {usual.meant}'" if in_file else f"write '{size:g} {usual.meant}'"
        yield Problem(
            f"{what} in {usual.unit}. If you meant {usual.meant}, {fix}; if not, give the SI unit.", path
        )
    elif path[-1] == "thickness":
        yield Problem(f"the film is {size:g} m thick. If you meant {size:g} um, write that.", path)


def _typical(value: Any, scope: Scope) -> tuple[float, bool]:
    """A typical size in SI of a quantity or of cell values, and whether it was given without a unit."""
    if isinstance(value, Distribution):
        typical = value.values[0] if value.values else value.mean or value.high or value.std
        value = None if value.distribution == "squared_normal" else typical
    elif isinstance(value, TableFile) and not value.unit:
        value = Table(read_table(scope.files.read(value.file), value.file))
    if isinstance(value, Table) and value.values.size:
        return float(np.quantile(np.abs(value.values), 0.5, method="lower")), True
    if isinstance(value, str):
        found = scope.value(value)
        return found.magnitude, found.dimension == BARE
    return (value, True) if isinstance(value, int | float) else (0, False)
