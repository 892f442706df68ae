"""Colours that the colour-blind can tell apart, and the scales of axes and colour bars."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.ticker import LogFormatter, ScalarFormatter

from circuitnet.arrays import Bools, Floats

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""The colours of Okabe and Ito."""

INK, METAL = "#1a1a1a", "#a6a6a6"

# The darkest ends are left out, so that black lines and arrows show on every colour.
LEVELS = ListedColormap(colormaps["viridis"](np.linspace(0.25, 1, 256)))
STRENGTHS = ListedColormap(colormaps["magma"](np.linspace(0.3, 1, 256)))
SIGNED = ListedColormap(colormaps["RdBu_r"](np.linspace(0.05, 0.95, 256)))

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DECADES = 4


@dataclass(frozen=True)
class Colours:
    """How values become colours. Some may lie `beyond` either end of the scale, or there is `only` one."""

    cmap: Colormap
    norm: Normalize
    beyond: str = "neither"
    only: float | None = None

    @property
    def options(self) -> dict[str, Any]:
        """As matplotlib's functions take them."""
        return {"cmap": self.cmap, "norm": self.norm}

    def of(self, values: Any) -> Any:
        """Red, green, blue and opacity."""
        return self.cmap(self.norm(values))

    def bar(self, ax: Axes, label: str) -> None:
        """Put the colour bar beside the axes."""
        bar = ax.figure.colorbar(ScalarMappable(**self.options), ax=ax, label=label, extend=self.beyond)
        plain_ticks(bar.ax.yaxis)
        if self.only is not None:
            bar.set_ticks([self.only])


def level_colours(values: Floats) -> Colours:
    """A linear scale over all the values, as for a potential."""
    low, high = _percentiles(values, 0, 100)
    if high - low <= 1e-12 * abs(high):
        margin = abs(low) / 2 or 1
        return Colours(LEVELS, Normalize(low - margin, high + margin), only=low)
    return Colours(LEVELS, Normalize(low, high))


def strength_colours(values: Floats) -> Colours:
    """A scale for magnitudes that diverge at corners: logarithmic if they span over a decade and a half."""
    low, high = _percentiles(values, 2, 99.5)
    above = high < _percentiles(values, 0, 100)[1]
    if high <= 30 * low or high <= 0:
        return Colours(STRENGTHS, Normalize(0, high or 1), "max" if above else "neither")
    norm = LogNorm(max(low, high / 10**_DECADES), high, clip=True)
    return Colours(STRENGTHS, norm, "both" if above else "min")


def signed_colours(values: Floats) -> Colours:
    """A scale that is white at zero, blue below and red above."""
    most, largest = _percentiles(np.abs(values), 99, 100)
    most = (most if largest > 2 * most else largest) or largest or 1
    return Colours(SIGNED, Normalize(-most, most), "both" if largest > most else "neither")


def whole_range(peak: float, is_signed: bool) -> Colours:
    """A scale that leaves nothing out, for a map whose narrow peak is the point of it."""
    return Colours(SIGNED if is_signed else STRENGTHS, Normalize(-peak * is_signed, peak), "neither")


def _percentiles(values: Floats, low: float, high: float) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    first, second = np.percentile(finite, [low, high]) if finite.size else (0, 0)
    return float(first), float(second)


def spaced_by_ratio(values: Floats) -> bool:
    """Whether these values of a variable, none negative, crowd toward zero as on a logarithmic axis."""
    positive = np.unique(values[values > 0])
    if len(positive) < 4 or (values < 0).any() or positive[-1] < 30 * positive[0]:
        return False
    return bool(np.median(positive) < 0.2 * positive[-1])


def spans_decades(values: Floats) -> bool:
    """Whether results suit a logarithmic axis. A zero, such as a magnetoresistance at B = 0, rules it out."""
    known = values[np.isfinite(values)]
    return bool(known.size and known.min() > 0 and known.max() > 100 * known.min())


def is_zero(values: Floats, errors: Floats) -> Bools:
    """Which values lie so far within their errors that they are zero, as an offset is by symmetry.

    Their sign and size are noise, and must not set the scale of an axis.
    """
    return abs(values) <= errors / 10


def keep_flat(ax: Axes, values: Floats) -> None:
    """Widen the vertical axis for lines whose values are constant to rounding, so that they look constant."""
    known = values[np.isfinite(values)]
    if known.size and np.ptp(known) < 1e-9 * abs(known).max():
        ax.update_datalim([(0, known[0] * 0.95), (0, known[0] * 1.05)], updatex=False)
        ax.autoscale_view()


class _PlainLogFormatter(LogFormatter):
    """Labels the ticks that matplotlib would, in plain text."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if x == 0 or not super().__call__(x, pos):
            return "0" if x == 0 else ""
        ends = np.abs(self.axis.get_view_interval())  # type: ignore[union-attr]
        if ends.min() > 1e-4 and ends.max() < 1e5:
            return self.fix_minus(f"{x:g}")
        digits, _, power = f"{x:.3e}".partition("e")
        lead = self.fix_minus(f"{float(digits):g}×").removeprefix("1×")
        return f"{lead}10{str(int(power)).translate(_SUPERSCRIPTS)}"


def plain_ticks(axis: Axis) -> None:
    """Label an axis with whole values, and no offset or mathematics. Call it once the scale is set."""
    if axis.get_scale() == "linear":
        formatter = ScalarFormatter(useOffset=False, useMathText=False)
        formatter.set_powerlimits((-4, 5))
        axis.set_major_formatter(formatter)
    else:
        axis.set_major_formatter(_PlainLogFormatter())
        if axis.get_scale() == "log":
            axis.set_minor_formatter(_PlainLogFormatter())
