"""Measurements against the field."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.plot.figures import axes, choice, legend, literal
from circuitnet.plot.scales import INK, PALETTE, plain_ticks, spaced_by_ratio
from circuitnet.studies.statistics import CurveStatistics, Ensemble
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
    """A sweep's curves, each in the band of its numerical error.

    An axis is logarithmic if the fields are spaced by ratio, or the values span over two decades.

    Args:
        quantity: resistance, magnetoresistance or sensitivity.
        measurements: the names to draw; by default all.
        label: tells these curves from others on the same axes.
    """
    chosen = _chosen(result, Curve, measurements, label, "sweep")
    ax = axes(ax)
    for name, curve in chosen.items():
        values = getattr(curve, choice(quantity, LABELS, "quantity"))
        with np.errstate(divide="ignore", invalid="ignore"):
            per_ohm = {"resistance": 1, "magnetoresistance": abs((1 + values) / curve.resistance)}
        per_ohm["magnetoresistance"] *= curve.field != 0  # where it is zero by definition
        bands = [(curve.error * per_ohm[quantity], _ERROR)] if quantity in per_ohm else []
        _line(ax, curve.field, values, bands, name)
    return _finished(ax, quantity, [])


def ensemble(
    result: Ensemble | CurveStatistics,
    *,
    quantity: str = "magnetoresistance",
    measurements: str | Iterable[str] | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """An ensemble's means, with a pale band for the standard deviation and a darker one for the error.

    The arguments are those of `curves`.
    """
    chosen = _chosen(result, CurveStatistics, measurements, label, "ensemble")
    ax = axes(ax)
    for name, curve in chosen.items():
        each = getattr(curve, choice(quantity, LABELS, "quantity"))
        _line(ax, curve.field, each.mean, [(each.std, _SPREAD), (each.stderr, _ERROR)], name)
    bands = ("standard deviation", _SPREAD), ("standard error", _SPREAD + _ERROR)
    return _finished(ax, quantity, [(Patch(color=INK, alpha=a, linewidth=0), name) for name, a in bands])


def _chosen(result: Any, kind: type, names: Any, label: str | None, study: str) -> dict[str, Any]:
    """The curves to draw, by their names in the legend."""
    if isinstance(result, kind):
        return {label or "": result}
    if not isinstance(result, Mapping) or not all(isinstance(each, kind) for each in result.values()):
        raise CircuitError(f"this picture takes the result of {study}(); got {type(result).__name__}.")
    listed = list(result) if names is None else [names] if isinstance(names, str) else list(names)
    if not listed:
        raise CircuitError("there is no measurement to draw. Name one, or add one to the network.")
    if label is None:
        return {name: result[name] for name in listed}
    return {f"{name}, {label}" if len(listed) > 1 else label: result[name] for name in listed}


def _line(ax: Axes, fields: Floats, values: Floats, bands: Sequence[tuple[Floats, float]], name: str) -> None:
    order = np.argsort(fields)
    fields, values = fields[order], values[order]
    lap, turn = divmod(len(ax.lines), len(PALETTE))
    colour, marker = PALETTE[turn], "o" if len(fields) <= _FEW_POINTS else ""
    # The space keeps a name that starts with an underscore in the legend.
    text = name and f" {literal(name)}{' (undefined)' * bool(np.isnan(values).all())}"
    ax.plot(fields, values, color=colour, linestyle=_DASHES[lap % 4], marker=marker, markersize=4, label=text)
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
    fields, values = np.concatenate([np.asarray(line.get_xydata()) for line in lines]).T
    by_ratio = spaced_by_ratio(fields)
    if by_ratio and fields.min() > 0:
        ax.set_xscale("log")
    elif by_ratio:
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(fields[fields > 0].min())), linscale=0.5)
    known = values[np.isfinite(values) & ~(by_ratio & (fields == 0) & (values == 0))]
    if known.size and known.min() > 0 and known.max() > 100 * known.min():
        ax.set_yscale("log")
        # A band may reach down to zero, and must not take the axis with it.
        ax.set_ylim(known.min() / 2, ax.dataLim.y1 * 2)
    elif known.size and known.min() <= 0 and ax.get_yscale() == "log":
        ax.set_yscale("linear")
        ax.autoscale()
    elif known.size and 0 < np.ptp(known) < 1e-9 * abs(known).max():
        # A curve that is constant to rounding must look constant.
        ax.update_datalim([(fields[0], known[0] * 0.95), (fields[0], known[0] * 1.05)])
        ax.autoscale_view()
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
