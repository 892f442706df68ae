"""A lattice: as disks while they can be told apart, and as an image beyond that. Lengths are in cells."""

from collections.abc import Collection
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.ticker import MaxNLocator

from circuitnet.arrays import Floats
from circuitnet.elements.lattice.placed import PlacedLattice
from circuitnet.elements.lattice.state import LatticeState
from circuitnet.geometry.strokes import pairs
from circuitnet.model.local_fields import FIELD_KEYS
from circuitnet.physics.drude import Drude
from circuitnet.physics.films import Films
from circuitnet.plot.canvas import axes, choice, size_for
from circuitnet.plot.elements.film_slopes import FilmSlopes
from circuitnet.plot.elements.streamlines import draw_streamlines, lattice_streamlines
from circuitnet.plot.labels import label, to_scale
from circuitnet.plot.scales import (
    INK,
    METAL,
    Colours,
    level_colours,
    signed_colours,
    strength_colours,
    whole_range,
)

MOST_DISKS = 40
"""Along a side."""

_OUTWARD = {"left": -1, "right": 1, "top": 1j, "bottom": -1j}
_PIXELS = 1000
_SLENDEREST = 12
_PROPERTIES = {
    "sheet_resistance": "Sheet resistance (Ω)",
    "mobility": "Mobility (m²/(V s))",
    "field_scale": "Field scale",
    "field_bias": "Bias field (T)",
}
_LABELS = {
    "potential": "Potential (V)",
    "current_density": "Current through a cell (A)",
    "dissipation": "Dissipation in a cell (W)",
}


def draw(ax: Axes | None, placed: PlacedLattice, quantity: str | None, used: Collection[str]) -> Axes:
    """One property of the cells. `used` holds the terminals to name."""
    return outline(_painted(ax, *cell_property(placed.films(), quantity), placed.shape()), placed, used)


def cell_property(films: Films, quantity: str | None) -> tuple[Floats, Colours, str]:
    """The values, colours and title of a property. The default is one that varies."""
    mobilities = films.material.carriers[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        xx, xy = Drude(films.material.carriers).resistivity(np.array([[1e-9]]))[..., 0]
        mobility = mobilities[0] if len(mobilities) == 1 else 1e9 * xy / xx
    known = {"mobility": mobility, "field_scale": films.field.scale, "field_bias": films.field.bias}
    if quantity is None:
        varying = (
            key for key, each in (known | {"mobility": mobilities}).items() if np.ptp(each, axis=-1).any()
        )
        quantity = next(varying, "sheet_resistance")
    title = _PROPERTIES[choice(quantity, _PROPERTIES, "property")]
    values = np.where(films.conducts, known.get(quantity, xx), np.nan)
    if quantity in FIELD_KEYS and (peak := np.nanmax(abs(values), initial=0)):
        return values, whole_range(peak, bool((values < 0).any())), title
    if (values < 0).any() and (values > 0).any():
        return values, signed_colours(values), title
    strengths = strength_colours(values)
    is_wide = quantity == "sheet_resistance" and strengths.norm.vmin != 0
    return values, strengths if is_wide else level_colours(values), title


def belongs(placed: PlacedLattice, inside: Any) -> bool:
    return getattr(inside.potential, "shape", None) == placed.shape()


def gradient_map(ax: Axes | None, placed: PlacedLattice, slopes: FilmSlopes, used: Collection[str]) -> Axes:
    """Each cell's derivative."""
    values = slopes.totals(placed.films())
    ax = _painted(ax, values, signed_colours(values), slopes.label("of a cell"), placed.shape())
    return outline(ax, placed, used)


def _painted(ax: Axes | None, values: Floats, colours: Colours, title: str, shape: tuple[int, int]) -> Axes:
    ax = axes(ax, size_for(*shape[::-1]))
    cell_map(ax, values.reshape(shape), colours)
    colours.bar(ax, title)
    return ax


def state_map(
    ax: Axes | None, placed: PlacedLattice, inside: LatticeState, quantity: str, used: Collection[str]
) -> Axes:
    """A quantity of the state in colour, under the arrows of the links or, if too many, streamlines."""
    along_x, along_y = inside.current_x, inside.current_y
    if quantity == "current_density":
        values = np.hypot(along_x[:, 1:] + along_x[:, :-1], along_y[1:] + along_y[:-1]) / 2
    else:
        values = getattr(inside, quantity)
    values = np.where(np.isnan(inside.potential), np.nan, values)
    colours = level_colours(values) if quantity == "potential" else strength_colours(values)
    ax = _painted(ax, values, colours, _LABELS[quantity], placed.shape())
    if max(values.shape) <= MOST_DISKS:
        _arrows(ax, along_x, along_y)
    else:
        draw_streamlines(ax, lattice_streamlines(along_x, along_y), max(values.shape))
    return outline(ax, placed, used)


def cell_map(ax: Axes, values: Floats, colours: Colours) -> None:
    """Colour the cells by a table whose first row is on top. A NaN stays blank."""
    rows, columns = values.shape
    if max(rows, columns) > MOST_DISKS:
        shown = values[:: -(-rows // _PIXELS), :: -(-columns // _PIXELS)]
        ax.imshow(shown, extent=(0, columns, 0, rows), origin="upper", **colours.options)
        return
    row, column = np.nonzero(np.isfinite(values))
    centres = np.stack([column + 0.5, rows - row - 0.5], axis=1)
    links = [[centre - step, centre + step] for centre in centres for step in 0.5 * np.eye(2)]
    ax.add_collection(LineCollection(links, colors=METAL, linewidths=1, zorder=0.5))
    placing: dict[str, Any] = {"units": "xy", "offsets": centres, "offset_transform": ax.transData}
    disks = EllipseCollection(0.88, 0.88, 0, edgecolors=METAL, linewidths=0.3, **placing, **colours.options)
    disks.set_array(values[row, column])
    ax.add_collection(disks)


def _arrows(ax: Axes, along_x: Floats, along_y: Floats) -> None:
    """The area of each arrow is in proportion to its link's current, but for the few strongest."""
    rows = len(along_x)
    (row_x, column_x), (row_y, column_y) = np.indices(along_x.shape), np.indices(along_y.shape)
    places = np.append(column_x + 1j * (rows - row_x - 0.5), column_y + 0.5 + 1j * (rows - row_y))
    currents = np.append(along_x, 1j * along_y)
    shown = abs(currents) > 1e-3 * abs(currents).max()
    if not shown.any():
        return
    strengths = abs(currents[shown])
    full = min(strengths.max(), 2 * np.percentile(strengths, 90))
    arrows = currents[shown] / strengths * np.sqrt(np.minimum(strengths / full, 1))
    size = _arrow_size(len(along_x), along_y.shape[1])
    head: dict[str, Any] = {"headwidth": 3, "headlength": 2.5, "headaxislength": 2.3, "minshaft": 1.95}
    shaft: dict[str, Any] = {"units": "xy", "scale": 1 / size, "width": 0.2 * size, "minlength": 0}
    ax.quiver(*pairs(places[shown]).T, *pairs(arrows).T, color=INK, pivot="middle", zorder=4, **head, **shaft)


def _arrow_size(rows: int, columns: int) -> float:
    """The longest arrow, in cells."""
    return min(0.85, 0.3 + 0.05 * max(rows, columns))


def periodic_cell(ax: Axes, bounds: tuple[float, float, float, float]) -> list[tuple[str, Any]]:
    """Draw the boundary of a periodic cell, dashed. Returns each side's name with its middle."""
    left, bottom, right, top = bounds
    x, y = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
    ax.plot(x, y, color="white", linewidth=1.6, zorder=3.5)
    ax.plot(x, y, color=INK, linewidth=1, linestyle=(0, (4, 3)), zorder=3.6)
    middle, half = complex(left + right, bottom + top) / 2, complex(right - left, top - bottom) / 2
    return [
        (name, middle + complex(way.real * half.real, way.imag * half.imag)) for name, way in _OUTWARD.items()
    ]


def outline(ax: Axes, placed: PlacedLattice, used: Collection[str]) -> Axes:
    """Draw the bus bars, name them and the `used` terminals, and set the axes to scale."""
    rows, columns = placed.shape()
    margin = _arrow_size(rows, columns) / 2  # for the outer arrows
    names = []
    if placed.element.periodic:
        names = [
            (name, place + margin * _OUTWARD[name])
            for name, place in periodic_cell(ax, (0, 0, columns, rows))
        ]
    elif placed.element.bus_bars:
        names = [("left", -margin + 0.5j * rows), ("right", columns + margin + 0.5j * rows)]
        ax.vlines([0, columns], 0, rows, colors=METAL, linewidths=4, zorder=3)
    for name in (each for each in used if "_" in each):
        side, number = name.split("_")
        x, y = int(number) + 0.5, rows - int(number) - 0.5
        place = {"left": 1j * y, "right": columns + 1j * y, "top": x + 1j * rows, "bottom": x + 0j}[side]
        ax.plot(place.real, place.imag, "o", color=INK, markerfacecolor="white", markersize=4, zorder=5)
        names.append((name, place + margin * _OUTWARD[side]))
    bounds = (-margin, -margin, columns + margin, rows + margin)
    point = to_scale(ax, bounds)
    if max(rows, columns) > max(MOST_DISKS, _SLENDEREST * min(rows, columns)):
        # To scale, such a strip would be a line.
        ax.set(aspect="auto", xlim=(-0.02 * columns, 1.02 * columns), ylim=(-0.02 * rows, 1.02 * rows))
    else:
        label(ax, names, shapely.box(*bounds), point)
    ax.set(xlabel="x (cells)", ylabel="y (cells)")
    for axis, cells in ((ax.xaxis, columns), (ax.yaxis, rows)):
        axis.set_ticks([t for t in MaxNLocator(5, integer=True).tick_values(0, cells) if 0 <= t <= cells])
    return ax
