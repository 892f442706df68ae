"""A plate to scale: its regions and contacts, and the current within."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import EngFormatter

from circuitnet.geometry.figures import Fill
from circuitnet.geometry.layout import Layout
from circuitnet.model.plate import Plate
from circuitnet.model.scope import Scope
from circuitnet.plot.figures import legend, literal
from circuitnet.plot.labels import label, to_scale
from circuitnet.plot.mesh import mesh_of
from circuitnet.plot.scales import INK, METAL, PALETTE, level_colours, plain_ticks, strength_colours
from circuitnet.plot.streamlines import draw_streamlines, plate_streamlines

_LABELS = {
    "potential": "Potential (V)",
    "current_density": "Sheet current density (A/m)",
    "dissipation": "Dissipation (W/m²)",
}
_TINTS = [tuple(0.55 + 0.45 * part for part in to_rgb(PALETTE[k])) for k in (5, 4, 2, 3, 0, 1)]
_HATCHES = ("", "//", "..", "xx")
_MOST_MATERIALS = len(_TINTS) * len(_HATCHES)


def draw_plate(ax: Axes, plate: Plate, scope: Scope) -> None:
    """Each material in its own colour, with a legend."""
    layout = plate._layout(scope)
    keys: dict[str, dict[str, Any]] = {}
    for region in layout.regions:
        if region.fill is Fill.FILM:
            lap, turn = divmod(len(keys) % _MOST_MATERIALS, len(_TINTS))
            style = {"facecolor": _TINTS[turn], "hatch": _HATCHES[lap], "edgecolor": INK, "linewidth": 0}
            name = _material_name(plate.regions[region.index].material, scope)
            ax.add_patch(_patch(region.polygon, **keys.setdefault(name, style)))
    entries: list[tuple[Artist, str]] = [(Patch(**style), f" {name}") for name, style in keys.items()]
    del entries[_MOST_MATERIALS:]
    if any(shapely.area(each) for each in _metal(layout)):
        entries.append((Patch(facecolor=METAL), " ideal conductor"))
    legend(ax, entries, outside=True)
    outline(ax, layout, plate.unit)


def _material_name(material: Any, scope: Scope) -> str:
    if isinstance(material, str):
        return literal(material)
    ohms, carriers = scope.resistivity(material, 0)[0], scope.carriers(material)
    mobilities = " and ".join(f"{mobility:.4g}" for _, mobility in carriers)
    return f"{EngFormatter('Ω')(float(f'{ohms:.4g}'))}, {mobilities} m²/(V s)"


def plate_map(ax: Axes, plate: Plate, scope: Scope, state: Any, quantity: str) -> None:
    """A quantity of the plate's `state` in colour, under the streamlines."""
    layout = plate._layout(scope)
    mesh = mesh_of(layout)
    values = getattr(state, quantity)(*mesh.samples)
    values = np.hypot(*values) if quantity == "current_density" else values
    colours = level_colours(values) if quantity == "potential" else strength_colours(mesh.by_area(values))
    mesh.paint(ax, values, colours)
    colours.bar(ax, _LABELS[quantity])
    draw_streamlines(ax, plate_streamlines(mesh, state.current_density), layout.frame.size)
    outline(ax, layout, plate.unit)


def outline(ax: Axes, layout: Layout, unit: str) -> None:
    """Draw the edges, the metal and the named contacts over any map, and set the axes to scale in `unit`."""
    film = [region.polygon for region in layout.regions if region.fill is Fill.FILM]
    for polygon in film:
        ax.add_patch(_patch(polygon, fill=False, edgecolor=INK, linewidth=0.9, zorder=3))
    for shape in _metal(layout):
        if shape.area:
            ax.add_patch(_patch(shape, facecolor=METAL, edgecolor=INK, linewidth=0.9, zorder=3))
        elif shape.length:
            lines = [shapely.get_coordinates(line) for line in shapely.get_parts(shape)]
            ax.add_collection(LineCollection(lines, colors=INK, linewidths=4, capstyle="butt", zorder=4))
        else:
            ax.plot(shape.x, shape.y, "o", color=INK, markerfacecolor="white", markersize=5, zorder=5)
    shapes = [*film, *_metal(layout)]
    point = to_scale(ax, shapely.total_bounds(shapes))
    drawing = shapely.union_all(shapely.simplify(shapes, point / 2))
    label(ax, [(name, _anchor(shape, drawing)) for name, shape in layout.contacts.items()], drawing, point)
    symbol = literal({"um": "µm"}.get(unit, unit))
    ax.set(xlabel=f"x ({symbol})", ylabel=f"y ({symbol})")
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)


def _metal(layout: Layout) -> list[Any]:
    return [*(each.polygon for each in layout.regions if each.fill is Fill.METAL), *layout.contacts.values()]


def _anchor(contact: Any, drawing: Any) -> complex:
    """Where a contact's name points: its middle, or the nearest point of a pad that is on the outside."""
    part = max(shapely.get_parts(contact), key=lambda each: each.length)
    place = (
        part.interpolate(0.5, normalized=True) if part.geom_type == "LineString" else part.point_on_surface()
    )
    if part.area:
        rim = shapely.union_all([each.exterior for each in shapely.get_parts(drawing) if each.area])
        outside = rim.intersection(part.buffer(1e-3 * part.length))
        if not outside.is_empty:
            longest = max(
                shapely.get_parts(shapely.line_merge(outside)), key=lambda each: each.length, default=None
            )
            place = longest.interpolate(0.5, normalized=True) if longest else place
    return complex(place.x, place.y)


def _patch(shape: Any, **style: Any) -> PathPatch:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return PathPatch(Path.make_compound_path(*paths), **style)
