"""How a measurement scatters between the samples of an ensemble."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from circuitnet.errors import CircuitError, at
from circuitnet.model.quantity import Rule
from circuitnet.plot.canvas import axes, choice, legend, literal
from circuitnet.plot.lines import LABELS, chosen_curves
from circuitnet.plot.scales import INK, PALETTE, plain_ticks
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate, in_si
from circuitnet.studies.core.arguments import QuantityLike
from circuitnet.studies.disorder.statistics import CurveStatistics, Ensemble

_MARKS = (5, 50, 95)


def histogram(
    result: Ensemble | CurveStatistics,
    *,
    quantity: str = "resistance",
    measurement: str | None = None,
    field: QuantityLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how one measurement scatters between samples, with its median and its 5th and 95th percentiles.

    Args:
        result: the `Ensemble` from `ensemble`, or one `CurveStatistics` of it.
        quantity: `"resistance"` (ohm), `"magnetoresistance"` or `"sensitivity"` (ohm/T).
            Default: `"resistance"`.
        measurement: the measurement's name. Default: the first.
        field: one of the ensemble's fields, in tesla or with a unit. Default: the last.
        ax: the matplotlib axes to draw on. Default: those of a new figure, which needs no screen.

    Returns:
        The axes, to draw more on or to pass to `circuitnet.plot.save`.

    Example:
        >>> import circuitnet as cn
        >>> load = cn.Resistor(resistance={"distribution": "normal", "mean": 100, "std": 5})
        >>> network = cn.Network(elements={"r": load}, measurements={"R": {"current": ["r.a", "r.b"]}})
        >>> cn.plot.histogram(cn.ensemble(network, 0, samples=50)).get_title()
        'R at 0 T, in 50 samples'
    """
    name, (place, curve) = next(
        iter(chosen_curves(result, CurveStatistics, measurement, None, "ensemble").items())
    )
    statistic, index = getattr(curve, choice(quantity, LABELS, "quantity")), _index_of(field, curve)
    values, where = statistic.samples[:, index], f"at {EngFormatter('T')(curve.field[index])}"
    if not len(values := values[np.isfinite(values)]):
        raise CircuitError(f"no sample has a {quantity} {where}, so there is no histogram of it.")
    ax = axes(ax)
    is_one_value = np.ptp(values) <= 1e-12 * abs(values).max()
    bins = (
        values[0] + np.linspace(-0.1, 0.1, 22) * (abs(values[0]) or 1)
        if is_one_value
        else int(np.clip(len(values) ** 0.5, 5, 60))
    )
    ax.hist(values, bins, color=PALETTE[place % len(PALETTE)], alpha=0.6, edgecolor="white", linewidth=0.5)
    marks = zip(_MARKS, statistic.percentile(_MARKS)[:, index], (":", "-", "--"), strict=True)
    digits = 4 if is_one_value else max(4, 3 + int(np.log10(abs(values).max() / np.ptp(values))))
    lines = [
        (
            ax.axvline(value, ymax=0.77, color=INK, linestyle=dashes, linewidth=1),
            f" {share}%: {value:.{digits}g}",
        )
        for share, value, dashes in marks
    ]
    ax.set_ylim(top=1.35 * ax.get_ylim()[1])  # leaves room for the legend, above the bars and the lines
    legend(ax, [*lines])
    ax.set(xlabel=LABELS[quantity], ylabel="Samples")
    ax.set_title(f"{literal(name)} {where}, in {len(values):,} samples".strip())
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.locator_params(axis="x", nbins=6 if digits < 5 else 4)
    plain_ticks(ax.xaxis)
    return ax


def _index_of(field: QuantityLike | None, curve: CurveStatistics) -> int:
    if field is None:
        return len(curve.field) - 1
    with at("field"):
        given = Rule(kinds.FIELD).accept(field)
        tesla = in_si(evaluate(given, {}), kinds.FIELD) if isinstance(given, str) else given
        nearest = int(abs(curve.field - tesla).argmin())
        if abs(curve.field[nearest] - tesla) > 1e-9 * abs(curve.field).max():
            raise CircuitError(f"the ensemble has no {tesla:g} T. The nearest is {curve.field[nearest]:g} T.")
    return nearest
