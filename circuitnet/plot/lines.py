"""Measurements against the field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.plot.canvas import axes, choice, legend, literal
from circuitnet.plot.scales import (
    INK,
    PALETTE,
    is_zero,
    keep_flat,
    plain_ticks,
    spaced_by_ratio,
    spans_decades,
)
from circuitnet.studies.disorder.statistics import CurveStatistics, Ensemble
from circuitnet.studies.sweep import Curve, Curves

LABELS = {
    "resistance": "Resistance (Ω)",
    "magnetoresistance": "Magnetoresistance, R(B)/R(0) − 1",
    "sensitivity": "Sensitivity, dR/dB (Ω/T)",
}
_DASHES = ("-", "--", ":", "-.")
_FEW_POINTS = 15
_SPREAD, _ERROR = 0.15, 0.35  # opacities
_LONGEST_LEGEND = 28


def curves(
    result: Curves | Curve,
    *,
    quantity: str = "resistance",
    measurements: str | Iterable[str] | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sweep's curves against the field.

    A resistance or a magnetoresistance lies in the band of its numerical error. An axis is logarithmic if
    the fields are spaced by ratio, or the values are positive and span over two decades.

    Args:
        result: the `Curves` from `sweep`, or one `Curve` of them.
        quantity: `"resistance"` (ohm), `"magnetoresistance"` or `"sensitivity"` (ohm/T).
            Default: `"resistance"`.
        measurements: the name of one measurement to draw, or several names. Default: all of them.
        label: text for the legend, which tells these curves from others on the same axes. Default: none,
            so that the legend has the measurements' names alone.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        Two designs on the same axes.

        >>> import circuitnet as cn
        >>> slow, fast = (cn.example("corbino_disc", parameters={"mobility": mu}) for mu in (1, 2))
        >>> ax = cn.plot.curves(cn.sweep(slow), quantity="magnetoresistance", label="slow")
        >>> ax = cn.plot.curves(cn.sweep(fast), quantity="magnetoresistance", label="fast", ax=ax)
        >>> len(ax.lines), ax.get_xlabel()
        (2, 'Field (T)')
    """
    chosen = chosen_curves(result, Curve, measurements, label, "sweep")
    ax = axes(ax)
    for name, (place, curve) in chosen.items():
        values = getattr(curve, choice(quantity, LABELS, "quantity"))
        with np.errstate(divide="ignore", invalid="ignore"):
            per_ohm = {"resistance": 1, "magnetoresistance": abs((1 + values) / curve.resistance)}
            per_ohm["magnetoresistance"] *= curve.field != 0  # where it is zero by definition
        bands = [(curve.error * per_ohm[quantity], _ERROR)] if quantity in per_ohm else []
        if bands:
            zero = is_zero(values, bands[0][0])
            values = np.where(zero & (zero.all() | (curve.field == 0)), 0, values)
        _line(ax, curve.field, values, bands, name, place)
    return _finished(ax, quantity, [])


def ensemble(
    result: Ensemble | CurveStatistics,
    *,
    quantity: str = "magnetoresistance",
    measurements: str | Iterable[str] | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an ensemble's mean curves against the field.

    A pale band shows the standard deviation between samples, and a darker one the standard error of the mean.

    Args:
        result: the `Ensemble` from `ensemble`, or one `CurveStatistics` of it.
        quantity: `"resistance"` (ohm), `"magnetoresistance"` or `"sensitivity"` (ohm/T).
            Default: `"magnetoresistance"`.
        measurements: the name of one measurement to draw, or several names. Default: all of them.
        label: text for the legend, which tells these curves from others on the same axes. Default: none,
            so that the legend has the measurements' names alone.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Lattice(
        ...     rows=6,
        ...     columns=6,
        ...     material={"sheet_resistance": 100, "mobility": 1},
        ...     cells={"mobility": {"distribution": "normal", "mean": 0, "std": 1}},
        ... )
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> ax = cn.plot.ensemble(cn.ensemble(network, range(11), samples=10), quantity="resistance")
        >>> ax.get_ylabel()
        'Resistance (Ω)'
    """
    chosen = chosen_curves(result, CurveStatistics, measurements, label, "ensemble")
    ax = axes(ax)
    for name, (place, curve) in chosen.items():
        each = getattr(curve, choice(quantity, LABELS, "quantity"))
        _line(ax, curve.field, each.mean, [(each.std, _SPREAD), (each.stderr, _ERROR)], name, place)
    bands = ("standard deviation", _SPREAD), ("standard error", _SPREAD + _ERROR)
    return _finished(ax, quantity, [(Patch(color=INK, alpha=a, linewidth=0), name) for name, a in bands])


def chosen_curves(
    result: Any, kind: type, names: Any, label: str | None, study: str
) -> dict[str, tuple[int, Any]]:
    """The curves to draw, each with its place in the result, by their names in the legend."""
    if isinstance(result, kind):
        return {label or "": (0, result)}
    if not isinstance(result, Mapping) or not all(isinstance(each, kind) for each in result.values()):
        raise CircuitError(f"this picture takes the result of {study}(); got {type(result).__name__}.")
    listed = list(result) if names is None else [names] if isinstance(names, str) else list(names)
    if not listed:
        raise CircuitError("there is no measurement to draw. Name one, or add one to the network.")
    chosen = {}
    for name in listed:
        title = name if label is None else f"{name}, {label}" if len(listed) > 1 else label
        curve = result[name]  # first, so that a wrong name gets the result's own error
        chosen[title] = list(result).index(name), curve
    return chosen


def _style(ax: Axes, place: int) -> tuple[str, str]:
    """The colour and dashes for a place in the result, so that panels agree; or the next free ones."""
    styles = [(colour, dashes) for dashes in _DASHES for colour in PALETTE]
    taken: list[Any] = [(line.get_color(), line.get_linestyle()) for line in ax.lines]
    start = place % len(styles)
    return min(styles[start:] + styles[:start], key=taken.count)


def _line(
    ax: Axes, fields: Floats, values: Floats, bands: Sequence[tuple[Floats, float]], name: str, place: int
) -> None:
    order = np.argsort(fields)
    fields, values = fields[order], values[order]
    (colour, dashes), marker = _style(ax, place), "o" if len(fields) <= _FEW_POINTS else ""
    # The space keeps a name that starts with an underscore in the legend.
    text = name and f" {literal(name)}{' (undefined)' * bool(np.isnan(values).all())}"
    ax.plot(fields, values, color=colour, linestyle=dashes, marker=marker, markersize=4, label=text)
    for width, opacity in bands:
        low, high = values - width[order], values + width[order]
        if fields[0] == fields[-1]:
            ax.vlines(fields, low, high, color=colour, alpha=opacity, linewidth=8)
        else:
            ax.fill_between(fields, low, high, color=colour, alpha=opacity, linewidth=0)


def _finished(ax: Axes, quantity: str, keys: list[tuple[Artist, str]]) -> Axes:
    """Scale and label the axes for all the lines on them, those of earlier calls too."""
    _choose_scales(ax, [line for line in ax.lines if line.get_transform() == ax.transData])
    ax.set(xlabel="Field (T)", ylabel=LABELS[quantity])
    ax.grid(visible=True, alpha=0.25)
    handles, labels = ax.get_legend_handles_labels()
    entries = [*zip(handles, (f" {each.lstrip()}" for each in labels), strict=True)][:_LONGEST_LEGEND]
    if len(labels) > _LONGEST_LEGEND:
        entries.append((Patch(visible=False), f" and {len(labels) - _LONGEST_LEGEND} more"))
    if entries := entries + [(patch, f" {name}") for patch, name in keys]:
        legend(ax, entries, outside=len(entries) > 8)
    return ax


def _choose_scales(ax: Axes, lines: list[Line2D]) -> None:
    points = [np.array([line.get_xdata(), np.ma.getdata(line.get_ydata())], float) for line in lines]
    fields, values = np.concatenate(points, axis=1)
    by_ratio = spaced_by_ratio(abs(fields))
    if by_ratio and fields.min() > 0:
        ax.set_xscale("log")
    elif by_ratio:
        least = abs(fields[fields != 0]).min()
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.5)
    known = values[np.isfinite(values) & ~(by_ratio & (fields == 0) & (values == 0))]
    if spans_decades(known):
        ax.set_yscale("log")
        # A band may reach down to zero, and must not take the axis with it.
        ax.set_ylim(known.min() / 2, ax.dataLim.y1 * 2)
    elif known.size and known.min() <= 0 and ax.get_yscale() == "log":
        ax.set_yscale("linear")
        ax.autoscale()
    else:
        keep_flat(ax, known)
    for line, (_, own) in zip(lines, points, strict=True):
        # A line to zero would plunge off a logarithmic axis.
        line.set_ydata(np.ma.masked_array(own, (own == 0) & (ax.get_yscale() == "log")))
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
