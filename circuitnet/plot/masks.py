"""A picture of a layout file, from which the coordinates of a device or a pad can be read."""

from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from circuitnet.errors import CircuitError
from circuitnet.geometry.masks.patches import polygons_of
from circuitnet.io.layouts.contents import Contents, LayerContents, Window
from circuitnet.plot.canvas import legend, literal, panels, size_for
from circuitnet.plot.elements.plates import area_patch

_MOST_TEXTS = 150
_MOST_IN_LEGEND = 30
_PIXELS = 600


def draw_mask(contents: Contents, window: Window | None, title: str, unit: str | None) -> Axes:
    """Each layer in a colour of its own, and the texts unless they are too many to read."""
    layers = [each for each in contents.layers if _areas(each) or each.lines or len(each.centers)]
    left, bottom, right, top = window or _around(layers)
    width, height = size_for(right - left, top - bottom)
    (ax,) = panels(1, (1.4 * width, 1.4 * height))
    colours = colormaps["tab10" if len(layers) <= 10 else "tab20"]
    entries = []
    for index, layer in enumerate(layers):
        colour = colours(index % colours.N)
        style: dict[str, Any] = {"facecolor": to_rgba(colour, 0.35), "edgecolor": colour, "linewidth": 0.6}
        if areas := _areas(layer):
            ax.add_artist(area_patch(shapely.MultiPolygon(areas), **style))
        ax.add_collection(LineCollection(list(map(shapely.get_coordinates, layer.lines)), colors=colour))
        if len(layer.centers):
            x, y = layer.centers.T
            counts = np.histogram2d(x, y, _PIXELS, [[left, right], [bottom, top]])[0].T
            image = np.where(counts[..., None] > 0, to_rgba(colour, 0.7), to_rgba(colour, 0))
            ax.imshow(image, extent=(left, right, bottom, top), origin="lower")
        entries.append((Patch(**style), literal(layer.name)))
    if len(contents.words) <= _MOST_TEXTS:
        ax.plot(contents.anchors.real, contents.anchors.imag, "+", color="black", markersize=4)
        for word, at in zip(contents.words, contents.anchors, strict=True):
            ax.annotate(
                literal(word, 20), (at.real, at.imag), (3, 3), textcoords="offset points", fontsize="small"
            )
    in_unit = f" ({unit.replace('um', 'µm')})" if unit else ""
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel=f"x{in_unit}", ylabel=f"y{in_unit}")
    ax.set_title(literal(title, 70))
    ax.ticklabel_format(useOffset=False, scilimits=(-6, 9))
    ax.minorticks_on()
    ax.grid(alpha=0.3, linewidth=0.5)
    if entries:
        legend(ax, entries[:_MOST_IN_LEGEND], outside=True)
    return ax


def _areas(layer: LayerContents) -> list[shapely.Polygon]:
    geometries = layer.largest if layer.pieces is None else [each.geometry for each in layer.pieces]
    return [part for each in geometries for part in polygons_of(each)]


def _around(layers: list[LayerContents]) -> Window:
    """A window that shows everything, with a margin."""
    if not layers:
        raise CircuitError("the cell has no shapes that can be drawn. Name another, with --cell.")
    corners = [shapely.get_coordinates([*_areas(each), *each.lines]) for each in layers]
    points = np.concatenate([*corners, *(each.centers for each in layers)])
    margin = 0.03 * np.ptp(points, axis=0).max()
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return left, bottom, right, top
