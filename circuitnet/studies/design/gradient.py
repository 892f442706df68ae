"""Adjoint derivatives of a measurement by the resistance and mobility of every element, region and cell.

With the mode currents x of the measurement, and y of the transposed network driven through the voltage pair,
dR = y^T dZ x. One more solve with the same factor therefore gives them all.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import Any

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.solver.adjoint import overlaps_of
from circuitnet.solver.blocks.block import Block
from circuitnet.studies.core.arguments import Fields, chosen_measurements, one_field
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import FAINT, LevelResults, Refiner, check_rounding
from circuitnet.studies.core.results_by_name import ResultsByName
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
    attributes,
)

_FILM_KEYS = ("sheet_resistance", "mobility")
CELL = np.dtype([(key, float) for key in ("x", "y", *_FILM_KEYS)])


@dataclass(frozen=True, eq=False)
class Derivatives:
    """dR/dp for each property p of one element; None for a property that it lacks.

    `sheet_resistance` and `mobility` are numbers for a disk, (2,) for the two sides of a contact,
    (rows, columns) for a lattice, and (regions,) for a plate. A material with several carriers adds a last
    axis, over them.

    Attributes:
        sheet_resistance: by the sheet resistance at fixed mobility, in ohm per ohm.
        mobility: by the signed mobility at fixed sheet resistance, in ohm per m^2/(V s).
        resistance: by a resistor's value or a contact's series resistance, a number in ohm per ohm.
        cells: for a plate with `method: lattice`, a record array with an entry for each cell of its finest
            lattice. It has `x` and `y` in the plate's unit, and the derivatives `sheet_resistance` and
            `mobility`, each summed over the carriers. A region's own derivative is for the same change in
            all its cells.
    """

    # Any stands for None here. Users know their element's type, and should not have to rule None out.
    sheet_resistance: Floats | Any = None
    mobility: Floats | Any = None
    resistance: Floats | Any = None
    cells: Numbers | Any = None


def named_values(slopes: Derivatives) -> dict[str, Any]:
    """The numbers or arrays that an element has, with its cells' under names such as `cells.x`."""
    found = {
        key: getattr(slopes, key) for key in (*_FILM_KEYS, "resistance") if getattr(slopes, key) is not None
    }
    return found | {f"cells.{key}": slopes.cells[key] for key in CELL.names or () if slopes.cells is not None}


def _unit_of(key: str) -> str:
    return {"mobility": "ohm T", "x": "plate's unit", "y": "plate's unit"}.get(key.removeprefix("cells."), "")


class Gradient(ResultsByName[Derivatives], Tabular):
    """The result of `gradient`: a read-only mapping from each element's full name to its `Derivatives`.

    Attributes:
        measurement: the name of the measurement R.
        field: B, in tesla.
        resistance: R at that field, in ohms.
    """

    def __init__(
        self, measurement: str, field: float, resistance: float, parts: Mapping[str, Derivatives]
    ) -> None:
        self.measurement, self.field, self.resistance = measurement, field, resistance
        self._results = dict(parts)

    def _arrays(self) -> Arrays:
        arrays = attributes(self, {"measurement": None, "field": "T", "resistance": "ohm"})
        for name, slopes in self.items():
            for key, values in named_values(slopes).items():
                axes = [
                    f"{name}.{'cell' if '.' in key else f'axis_{index}'}" for index in range(np.ndim(values))
                ]
                arrays[f"{name}.{key}"] = Labelled((*axes,), values, _unit_of(key))
        return arrays

    def _columns(self) -> Arrays:
        """A row for each value, since the elements have no axis in common."""
        rows = [
            (name, key, f"[{' '.join(map(str, index))}]" if index else "", value, _unit_of(key))
            for name, slopes in self.items()
            for key, values in named_values(slopes).items()
            for index, value in np.ndenumerate(values)
        ]
        return {
            key: Labelled(
                ("row",), np.array([row[place] for row in rows], float if key == "value" else object)
            )
            for place, key in enumerate(("element", "property", "index", "value", "unit"))
        }

    def __repr__(self) -> str:
        elements = f"{len(self)} element{'s' * (len(self) != 1)}"
        return f"<Gradient of {self.measurement} at {self.field:g} T, by {elements}>"


Entries = dict[tuple[str, str], tuple[Floats, Floats]]
"""For each element and property: the derivative, and the property's typical size.

Their product is in ohms, so that it can be held to the same tolerance as R.
"""


def gradient(
    network: Network,
    field: Fields | None = None,
    *,
    measurement: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Gradient:
    """Differentiate one measurement by the resistance and mobility of every element, region and cell.

    The adjoint method gives them all from one more solve, as dR = y^T dZ x. Here x holds the measurement's
    currents, and y those that flow at -B when its voltage contacts are driven. Elements of the type
    `impedance`, and types of your own, have no entry; for those, and for shapes, use `derivative`.

    Args:
        network: the network to solve.
        field: one value of B, in tesla or with a unit, as in `"50 mT"`. Default: the network's own
            `field`, if that is a single value.
        measurement: the measurement's name. Default: the first.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A `Gradient`, which maps each element's name to its `Derivatives`. `circuitnet.plot.gradient`
        draws it.

    Example:
        The Hall resistance of a disk is R = rho x mobility x B. So at 3 T, dR/drho is 2 x 3, and
        dR/dmobility is 100 x 3.

        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> network.measure("hall", current=["d.west", "d.east"], voltage=["d.north", "d.south"])
        >>> slopes = cn.gradient(network, 3)["d"]
        >>> print(f"{slopes.sheet_resistance:.3f} {slopes.mobility:.3f}")
        6.000 300.000
    """
    netlist, monitor = netlist_of(network), Monitor(progress, cancel)
    name, chosen = next(iter(chosen_measurements(netlist, measurement).items()))
    tesla, refiner = one_field(netlist, field), Refiner(netlist, monitor)
    at_level = partial(_at_level, netlist, Question.of_measurements({name: chosen}), tesla)
    monitor.reach(0)
    if refiner:
        resistance, entries = _converged(refiner, at_level, tesla, monitor)
    else:
        (resistance, _, _), entries = at_level(0, monitor.part(0, 0))
    monitor.reach(1)
    parts: dict[str, Derivatives] = {}
    for (element, key), (values, _) in entries.items():
        parts[element] = replace(parts.get(element, Derivatives()), **{key: values[()]})
    return Gradient(name, tesla, resistance, parts)


def _at_level(
    netlist: Netlist, question: Question, tesla: float, level: int, monitor: Monitor
) -> tuple[tuple[float, float, float], Entries]:
    """The resistance with its error and scale, and the derivatives."""
    posed = pose(netlist, question, level, monitor)
    response, overlaps = overlaps_of(posed.system, posed.ports, tesla)
    check_rounding(response, np.array([tesla]), posed.system.least)
    entries: Entries = {}
    for block, own in zip(posed.stamped.blocks, overlaps, strict=True):
        entries |= _of_block(block, own, tesla)
    return (response.value.item(), response.error.item(), response.scale.item()), entries


def _of_block(block: Block, overlaps: list[Floats], tesla: float) -> Entries:
    names = block.members or ([block.name] if block.name else [])
    entries: Entries = {}
    uses = [(p.dependence, each) for p, each in zip(block.pieces, overlaps, strict=True) if p.dependence]
    if uses:
        resistance, mobility = uses[0][0].films.material.carriers
        count = len(names) * prod(block.film_shape)
        slopes = np.sum([dependence.pull_back(tesla, each) for dependence, each in uses], axis=0)
        sizes = np.stack([resistance, np.abs(mobility) + 1 / (abs(tesla) + 1e-3)])
        if block.cells:
            regions, centres = block.cells
            columns = [centres.real, centres.imag, *slopes.sum(axis=1)[:, : len(regions)]]
            entries[names[0], "cells"] = np.rec.fromarrays(columns, dtype=CELL), np.zeros(0)
            slopes, sizes = _by_region(slopes, regions, count), _by_region(sizes, regions, count)
            sizes /= np.maximum(np.bincount(regions, minlength=count), 1)
        # To (property, element, film..., carrier); films past `count` are the ideal metal around them.
        slopes, sizes = (
            np.moveaxis(each[..., :count], 1, -1).reshape(2, len(names), *block.film_shape, -1)
            for each in (slopes, sizes)
        )
        # A carrier of no density keeps its place, if one that conducts comes after it.
        places = np.isfinite(sizes[0]) * np.arange(1, sizes.shape[-1] + 1)
        carriers = places.reshape(len(names), -1).max(axis=1)
        for index, name in enumerate(names):
            kept = 0 if carriers[index] == 1 else slice(carriers[index])
            for key, slope, size in zip(_FILM_KEYS, slopes, sizes, strict=True):
                entries[name, key] = slope[index, ..., kept], np.nan_to_num(size[index, ..., kept], posinf=0)
    if block.in_series:
        ohms = block.pieces[0].law.values(np.array([tesla]))[0, :, 0]
        for index, name in enumerate(names):
            entries[name, "resistance"] = overlaps[0][0, index, ...], ohms[index, ...]
    return entries


def _by_region(values: Floats, regions: Ints, count: int) -> Floats:
    """Sum the last axis, over cells, within each region."""
    return np.apply_along_axis(lambda row: np.bincount(regions, row[: len(regions)], count), -1, values)


def _converged(refiner: Refiner, at_level: Any, tesla: float, monitor: Monitor) -> tuple[float, Entries]:
    """Refine plates until R settles, and each derivative times its property's typical size does too."""
    latest: Entries = {}
    cells: Entries = {}  # they differ from level to level, so the finest are kept as they are

    def solve_at(level: int, _: Bools, monitor: Monitor) -> LevelResults:
        monitor.reach(0)
        (resistance, error, scale), entries = at_level(level, monitor)
        cells.update({key: entries.pop(key) for key in list(entries) if key[1] == "cells"})
        latest.update(entries)
        values = np.concatenate([[resistance], *(slope for slope, _ in entries.values())], axis=None)
        sizes = np.concatenate([[1], *(size for _, size in entries.values())], axis=None) + 1e-100
        least = max(abs(resistance), FAINT * scale)
        per_size = 1 / sizes[:, None]
        return LevelResults(
            values[:, None], 10 * error * per_size, scale * per_size, least * per_size, is_one_whole=True
        )

    limits = refiner.converge(solve_at, np.array([tesla]), monitor)[0][:, 0]
    parts = np.split(limits, np.cumsum([1, *(slope.size for slope, _ in latest.values())]))[1:]
    pairs = zip(latest.items(), parts, strict=False)
    extrapolated = {key: (part.reshape(old.shape), size) for (key, (old, size)), part in pairs}
    return float(limits[0]), cells | extrapolated
