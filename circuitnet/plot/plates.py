"""A plate to scale: its regions and contacts, and the current within."""

from collections import defaultdict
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

from circuitnet.blocks.plate_inside import PlateState
from circuitnet.geometry.figures import Fill
from circuitnet.geometry.layout import Layout
from circuitnet.model.plate import Plate
from circuitnet.model.plate_lattice import PlateLattice
from circuitnet.model.scope import Scope
from circuitnet.plot.figures import axes, legend, literal, size_for
from circuitnet.plot.labels import label, to_scale
from circuitnet.plot.lattices import cell_property
from circuitnet.plot.mesh import Mesh, mesh_of
from circuitnet.plot.scales import INK, METAL, PALETTE, level_colours, plain_ticks, strength_colours
from circuitnet.plot.streamlines import draw_streamlines, plate_streamlines
from circuitnet.quantities.units import length_of

_LABELS = {
    "potential": "Potential (V)",
    "current_density": "Sheet current density (A/m)",
    "dissipation": "Dissipation (W/m²)",
}
_TINTS = [tuple(0.55 + 0.45 * part for part in to_rgb(PALETTE[k])) for k in (5, 4, 2, 3, 0, 1)]
_HATCHES = ("", "//", "..", "xx")
_MOST_MATERIALS = len(_TINTS) * len(_HATCHES)


def draw_plate(ax: Axes | None, plate: Plate, scope: Scope, quantity: str | None) -> Axes:
    """The film by its materials, or by the values of a property if that is asked for or cells vary it."""
    ax = plate_axes(ax, plate._layout(scope))
    if quantity is not None or any(region.cells for region in plate.regions):
        _paint_property(ax, plate, scope, quantity)
    else:
        _paint_materials(ax, plate, scope)
    return outline(ax, plate, scope)


def _paint_property(ax: Axes, plate: Plate, scope: Scope, quantity: str | None) -> None:
    mesh = _mesh(plate, scope)
    x, y = mesh.samples
    regions = mesh.layout.region_at(x, y)
    on_film = np.isin(regions, mesh.layout.films)
    if plate.method == "lattice":
        sheets = PlateLattice(plate, scope).sheets_at(regions[on_film], (x + 1j * y)[on_film])
    else:
        sheets = plate._sheets(scope)[regions[on_film]]
    values = np.full(len(x), np.nan)
    values[on_film], colours, title = cell_property(sheets, quantity)
    mesh.paint(ax, values, colours)
    colours.bar(ax, title)


def _mesh(plate: Plate, scope: Scope) -> Mesh:
    """Cells that vary need more points, and their values come cheaper than those of boundary elements."""
    return mesh_of(plate._layout(scope), 16_000 if any(region.cells for region in plate.regions) else 2500)


def _paint_materials(ax: Axes, plate: Plate, scope: Scope) -> None:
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


def _material_name(material: Any, scope: Scope) -> str:
    if isinstance(material, str):
        return literal(material)
    ohms, carriers = scope.resistivity(material, 0)[0], scope.carriers(material)
    mobilities = " and ".join(f"{mobility:.4g}" for _, mobility in carriers)
    return f"{EngFormatter('Ω')(float(f'{ohms:.4g}'))}, {mobilities} m²/(V s)"


def plate_map(ax: Axes | None, plate: Plate, scope: Scope, state: PlateState, quantity: str) -> Axes:
    """A quantity of the plate's `state` in colour, under the streamlines."""
    layout = plate._layout(scope)
    ax, mesh = plate_axes(ax, layout), _mesh(plate, scope)
    values = getattr(state, quantity)(*mesh.samples)
    values = np.hypot(*values) if quantity == "current_density" else values
    if quantity == "potential":
        spots = shapely.get_coordinates(shapely.point_on_surface(_metal(layout)))
        colours = level_colours(np.append(values, state.potential(*spots.T)))
    else:
        colours = strength_colours(mesh.by_area(values))
    mesh.paint(ax, values, colours)
    colours.bar(ax, _LABELS[quantity])
    draw_streamlines(ax, plate_streamlines(mesh, state.current_density), layout.frame.size)
    return outline(ax, plate, scope)


def plate_axes(ax: Axes | None, layout: Layout) -> Axes:
    """The caller's axes, or else new ones that suit the plate's proportions."""
    left, bottom, right, top = shapely.total_bounds(
        [*(each.polygon for each in layout.regions), *_metal(layout)]
    )
    return axes(ax, size_for(right - left, top - bottom))


def outline(ax: Axes, plate: Plate, scope: Scope) -> Axes:
    """Draw the edges, the metal and the named contacts over any map, and set the axes to scale."""
    layout, by_material = plate._layout(scope), defaultdict(list)
    for region in layout.regions:
        if region.fill is Fill.FILM:
            by_material[repr(plate.regions[region.index].material)].append(region.polygon)
    film = [shapely.union_all(polygons) for polygons in by_material.values()]
    for polygon in film:
        ax.add_patch(_patch(polygon, fill=False, edgecolor=INK, linewidth=0.9, zorder=3))
    shapes = [*film, *_metal(layout)]
    point = to_scale(ax, shapely.total_bounds(shapes))
    for shape in _metal(layout):
        if shape.length < 4 * point:  # a probe, or a contact too small to see
            fill = INK if shape.length else "white"
            ax.plot(*shape.centroid.xy, "o", color=INK, markerfacecolor=fill, markersize=5, zorder=5)
        elif shape.area:
            ax.add_patch(_patch(shape, facecolor=METAL, edgecolor=INK, linewidth=0.9, zorder=3))
        else:
            lines = [shapely.get_coordinates(line) for line in shapely.get_parts(shape)]
            ax.add_collection(LineCollection(lines, colors=INK, linewidths=4, capstyle="butt", zorder=4))
    drawing = shapely.union_all(shapely.simplify(shapes, point / 2))
    label(ax, [(name, _anchor(shape)) for name, shape in layout.contacts.items()], drawing, point)
    _mark_lengths(ax, plate.unit, layout.frame.size)
    return ax


def _mark_lengths(ax: Axes, unit: str, size: float) -> None:
    """Ticks in the plate's unit, or a handier one if the film is tiny in that. The data keep the plate's."""
    ax.locator_params(nbins="auto", steps=[1, 2, 5, 10])
    metres, handy = length_of(unit), size < 0.01
    if handy:
        unit = next((each for each in ("mm", "um") if size * metres >= 0.999 * length_of(each)), "nm")
    factor, symbol = metres / length_of(unit), literal({"um": "µm"}.get(unit, unit))
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        axis.set_label_text(f"{name} ({symbol})")
        plain_ticks(axis)
        if handy:
            axis.set_major_formatter(lambda at, _: f"{round(at * factor, 9) + 0:.10g}".replace("-", "−"))


def _metal(layout: Layout) -> list[Any]:
    return [*(each.polygon for each in layout.regions if each.fill is Fill.METAL), *layout.contacts.values()]


def _anchor(contact: Any) -> Any:
    """What a contact's name stands on or beside: its largest pad, or the middle of its longest line."""
    part = max(shapely.get_parts(contact), key=lambda each: each.length)
    return part.interpolate(0.5, normalized=True) if part.length and not part.area else part


def _patch(shape: Any, **style: Any) -> PathPatch:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return PathPatch(Path.make_compound_path(*paths), **style)
