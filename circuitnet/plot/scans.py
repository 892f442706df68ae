"""A scan, as lines or as a map."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.plot.canvas import axes, choice, legend, literal
from circuitnet.plot.scales import (
    LEVELS,
    METAL,
    PALETTE,
    Colours,
    is_zero,
    keep_flat,
    level_colours,
    plain_ticks,
    signed_colours,
    spaced_by_ratio,
    spans_decades,
)
from circuitnet.quantities.display import readable, titled
from circuitnet.studies.design.scan_result import Scan, axes_of, tables_of

_FEW_POINTS = 25
_SYMBOLS = {"ohm": "Ω", "Hz^0.5": "√Hz", "^-2": "⁻²", "^-3": "⁻³", "^2": "²"}


class _Shown(NamedTuple):
    """Values in the unit that the picture gives."""

    name: str
    values: Floats
    unit: str

    @classmethod
    def of(cls, name: str, values: Floats, unit: str) -> _Shown:
        values, unit = readable(values, unit)
        for text, symbol in _SYMBOLS.items():
            unit = unit.replace(text, symbol)
        return cls(literal(name), values, unit.replace("u", "µ"))

    @property
    def label(self) -> str:
        return titled(self.name, self.unit)

    @property
    def is_logarithmic(self) -> bool:
        return spaced_by_ratio(self.values) and self.values.min() > 0

    def at(self, index: int) -> str:
        return f"{self.name} = {self.values[index]:.4g} {self.unit}".rstrip()


def scan(
    result: Scan,
    *,
    quantity: str | None = None,
    kind: str | None = None,
    x: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one quantity of a scan against the one or two axes that vary, of which the field may be one.

    Args:
        result: the `Scan` from `circuitnet.scan`.
        quantity: a name such as `"R.resistance"`, or that of one of the scan's figures. Default: the first
            figure, or else the first measurement's magnetoresistance, or its resistance if it has none.
        kind: `"lines"` or `"map"`. Default: a map if both axes have more than 7 values, or else lines.
        x: the parameter that runs across, or `"field"`. Default: the first axis that varies.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        One line for each mobility, against the field.

        >>> import circuitnet as cn
        >>> grid = cn.scan(cn.example("corbino_disc"), vary={"mobility": [1, 2, 3]})
        >>> ax = cn.plot.scan(grid, quantity="R.resistance", x="field")
        >>> len(ax.lines), ax.get_xlabel()
        (3, 'field (T)')
    """
    if not isinstance(result, Scan):
        raise CircuitError(f"this picture takes the result of scan(); got {type(result).__name__}.")
    tables = tables_of(result)
    name = _default_quantity(result) if quantity is None else choice(quantity, tables, "quantity")
    every = {key: _Shown.of(key, *axis) for key, axis in axes_of(result).items()}
    varying = [key for key, axis in every.items() if len(axis.values) > 1] or [next(iter(every))]
    if len(varying) > 2:
        raise CircuitError(
            f"a picture shows two axes, but {', '.join(varying)} all vary. Scan at one field, or with one "
            "value of a parameter; or select from to_xarray()."
        )
    values, unit = tables[name]
    measurement, _, key = name.rpartition(".")
    if key == "resistance" and measurement in result:
        values = np.where(is_zero(values, result[measurement].error), 0, values)
    shown = _Shown.of(name, values, unit)
    values = shown.values.reshape(len(every[varying[0]].values), -1)
    if x is not None and choice(x, varying, "axis") != varying[0]:
        varying, values = varying[::-1], values.T
    across, *others = (every[key] for key in varying)
    kind = kind or ("map" if min(values.shape) > len(PALETTE) else "lines")
    if choice(kind, ("lines", "map"), "kind of picture") == "map" and not others:
        raise CircuitError("a map needs two axes that vary. Draw lines, or scan another parameter.")

    ax = axes(ax)
    if kind == "map":
        _map(ax, across, others[0], shown._replace(values=values))
    else:
        _lines(ax, across, others[0] if others else None, shown._replace(values=values))
    ax.set_xlabel(across.label)
    ax.set_xscale("log" if across.is_logarithmic else "linear")
    if fixed := [axis.at(0) for key, axis in every.items() if key not in varying]:
        ax.set_title(", ".join(fixed), fontsize="medium")
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    return ax


def _default_quantity(result: Scan) -> str:
    if result.figures:
        return next(iter(result.figures))
    name, curve = next(iter(result.items()))
    return f"{name}.{'magnetoresistance' if np.nan_to_num(curve.magnetoresistance).any() else 'resistance'}"


def _lines(ax: Axes, across: _Shown, other: _Shown | None, shown: _Shown) -> None:
    order, count = np.argsort(across.values), shown.values.shape[1]
    marker = "o" if len(order) <= _FEW_POINTS else ""
    scale = _colours(other.values, other.is_logarithmic) if other and count > len(PALETTE) else None
    entries: list[Any] = []
    for index, values in enumerate(shown.values[order].T):
        colour = scale.of(other.values[index]) if scale and other else PALETTE[len(ax.lines) % len(PALETTE)]
        (line,) = ax.plot(across.values[order], values, color=colour, marker=marker, markersize=3.5)
        entries.append((line, f" {other.at(index)}" if other else ""))
    if other and scale:
        scale.bar(ax, other.label)
    elif other:
        legend(ax, entries)
    ax.set(ylabel=shown.label, yscale="log" if spans_decades(shown.values) else "linear")
    keep_flat(ax, shown.values)
    ax.grid(visible=True, alpha=0.25)


def _map(ax: Axes, across: _Shown, upward: _Shown, shown: _Shown) -> None:
    if not np.isfinite([*across.values, *upward.values]).all():
        raise CircuitError("a map has no place for a parameter that is infinite. Draw lines.")
    values = shown.values[np.ix_(np.argsort(across.values), np.argsort(upward.values))]
    has_both_signs = (values < 0).any() and (values > 0).any()
    colours = signed_colours(values) if has_both_signs else _colours(values, spans_decades(values))
    ax.pcolormesh(_edges(across), _edges(upward), np.ma.masked_invalid(values.T), **colours.options)
    colours.bar(ax, shown.label)
    ax.set(ylabel=upward.label, yscale="log" if upward.is_logarithmic else "linear", facecolor=METAL)
    if not np.isfinite(values).all():
        ax.legend([Patch(facecolor=METAL)], ["no value"], fontsize="small", loc="upper right", framealpha=0.9)


def _colours(values: Floats, logarithmic: bool) -> Colours:
    known = values[np.isfinite(values)]
    return Colours(LEVELS, LogNorm(known.min(), known.max())) if logarithmic else level_colours(values)


def _edges(axis: _Shown) -> Floats:
    """The borders of cells that are centred on the values."""
    centres = np.sort(np.log(axis.values) if axis.is_logarithmic else axis.values)
    inner = (centres[1:] + centres[:-1]) / 2
    edges = np.concatenate([[2 * centres[0] - inner[0]], inner, [2 * centres[-1] - inner[-1]]])
    return np.exp(edges) if axis.is_logarithmic else edges
