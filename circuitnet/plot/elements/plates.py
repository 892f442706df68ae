"""A plate to scale: its regions and contacts, and the current within."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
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

from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.elements.plate.state import PlateState, feeds_of, is_state_of
from circuitnet.geometry.drawing import Fill
from circuitnet.geometry.layout.layout import Layout
from circuitnet.model.scope import Scope
from circuitnet.plot.canvas import axes, legend, literal, size_for
from circuitnet.plot.elements.film_slopes import FilmSlopes, derivative_density
from circuitnet.plot.elements.lattices import cell_property, periodic_cell
from circuitnet.plot.elements.mesh import NO_POINTS, Mesh, mesh_of
from circuitnet.plot.elements.streamlines import draw_streamlines, plate_streamlines
from circuitnet.plot.labels import label, to_scale
from circuitnet.plot.scales import (
    INK,
    METAL,
    PALETTE,
    level_colours,
    plain_ticks,
    signed_colours,
    strength_colours,
)
from circuitnet.quantities.units import length_of

_LABELS = {
    "potential": "Potential (V)",
    "current_density": "Sheet current density (A/m)",
    "dissipation": "Dissipation (W/m²)",
}
_TINTS = [tuple(0.55 + 0.45 * part for part in to_rgb(PALETTE[k])) for k in (5, 4, 2, 3, 0, 1)]
_HATCHES = ("", "//", "..", "xx")
_MOST_MATERIALS = len(_TINTS) * len(_HATCHES)


def draw(ax: Axes | None, placed: PlacedPlate, quantity: str | None, used: Collection[str]) -> Axes:
    """The film by its materials, or by the values of a property if that is asked for or varies."""
    ax = plate_axes(ax, placed.layout())
    if quantity is None and not any(region.cells for region in placed.element.regions):
        quantity = next((each.key for each in placed.maps()), None)
    if quantity is not None or any(region.cells for region in placed.element.regions):
        _paint_property(ax, placed, quantity)
    else:
        _paint_materials(ax, placed)
    return outline(ax, placed)


def _paint_property(ax: Axes, placed: PlacedPlate, quantity: str | None) -> None:
    mesh = _mesh(placed)
    x, y = mesh.samples
    regions = mesh.layout.region_at(x, y)
    on_film = np.isin(regions, mesh.layout.films)
    films = placed.films_at(regions[on_film], (x + 1j * y)[on_film])
    values = np.full(len(x), np.nan)
    values[on_film], colours, title = cell_property(films, quantity)
    mesh.paint(ax, values, colours)
    colours.bar(ax, title)


def _mesh(placed: PlacedPlate, foci: Numbers = NO_POINTS) -> Mesh:
    """A film whose cells vary needs more points. Its values cost less each than boundary elements' do."""
    varies = placed.maps() or any(region.cells for region in placed.element.regions)
    return mesh_of(placed.layout(), 16_000 if varies else 2500, foci, placed.details())


def _paint_materials(ax: Axes, placed: PlacedPlate) -> None:
    layout = placed.layout()
    keys: dict[str, dict[str, Any]] = {}
    for region in layout.regions:
        if region.fill is Fill.FILM:
            lap, turn = divmod(len(keys) % _MOST_MATERIALS, len(_TINTS))
            style = {"facecolor": _TINTS[turn], "hatch": _HATCHES[lap], "edgecolor": INK, "linewidth": 0}
            name = _material_name(placed.element.regions[region.index].material, placed.scope)
            ax.add_patch(area_patch(region.polygon, **keys.setdefault(name, style)))
    entries: list[tuple[Artist, str]] = [(Patch(**style), f" {name}") for name, style in keys.items()]
    del entries[_MOST_MATERIALS:]
    if (layout.bodies >= len(layout.films)).any() and any(shapely.area(each) for each in _metal(layout)):
        entries.append((Patch(facecolor=METAL), " ideal conductor"))
    regions = placed.element.regions
    covers = (regions[k].material if k < len(regions) else "contact" for k in layout.on_top)
    if names := ", ".join(dict.fromkeys(literal(str(each)).replace("_", " ") for each in covers)):
        entries.append((Patch(fill=False, hatch="\\\\", edgecolor=METAL), f" {names} on top"))
    legend(ax, entries, outside=True)


def _material_name(material: Any, scope: Scope) -> str:
    if isinstance(material, str):
        return literal(material)
    film = scope.films(material)
    ohms, carriers = film.at(0.0)[0, 0], film.material.carriers
    mobilities = " and ".join(f"{mobility:.4g}" for mobility in carriers[1].flat)
    return f"{EngFormatter('Ω')(float(f'{ohms:.4g}'))}, {mobilities} m²/(V s)"


def belongs(placed: PlacedPlate, inside: Any) -> bool:
    return is_state_of(inside, placed.layout())


def gradient_map(ax: Axes | None, placed: PlacedPlate, slopes: FilmSlopes, used: Collection[str]) -> Axes:
    """The derivative per area."""
    slopes.totals(placed.films()[: len(placed.element.regions)])  # refuses the result of another network
    return density_map(ax, placed, partial(derivative_density, *slopes), slopes.label("per area", "{per}"))


def density_map(ax: Axes | None, placed: PlacedPlate, density: Callable[..., Floats], title: str) -> Axes:
    """A signed `density`(x, y) per m^2, shown per square of the plate's unit, which fills in `{per}`."""
    layout = placed.layout()
    points = np.array([probe.at for probe in layout.probes.values()], complex)
    ax, mesh = plate_axes(ax, layout), mesh_of(layout, foci=points)
    title = title.replace("{per}", f"/{literal(placed.element.unit.replace('um', 'µm'))}²")
    values = density(*mesh.samples) * placed.unit**2
    colours = signed_colours(mesh.by_area(values))
    mesh.paint(ax, values, colours)
    colours.bar(ax, title)
    return outline(ax, placed)


def state_map(
    ax: Axes | None, placed: PlacedPlate, inside: PlateState, quantity: str, used: Collection[str]
) -> Axes:
    """A quantity of the plate's state in colour, under the streamlines."""
    layout, feeds = placed.layout(), feeds_of(inside)
    ax, mesh = plate_axes(ax, layout), _mesh(placed, layout.frame.inward(feeds))
    values = getattr(inside, quantity)(*mesh.samples)
    values = np.hypot(*values) if quantity == "current_density" else values
    if quantity == "potential":
        spots = shapely.get_coordinates(shapely.point_on_surface(_metal(layout)))
        if len(feeds):  # the potential has no bound there, so a small area around each is off the scale
            values = np.clip(values, *np.nanquantile(mesh.by_area(values), [0.002, 0.998]))
        colours = level_colours(np.append(values, inside.potential(*spots.T)))
        colours = replace(colours, beyond="both") if len(feeds) else colours
    else:
        colours = strength_colours(mesh.by_area(values))
    mesh.paint(ax, values, colours)
    colours.bar(ax, _LABELS[quantity])
    lines = plate_streamlines(mesh, inside.current_density, feeds)
    draw_streamlines(ax, lines, layout.frame.size)
    return outline(ax, placed)


def plate_axes(ax: Axes | None, layout: Layout) -> Axes:
    """The caller's axes, or else new ones that suit the plate's proportions."""
    shapes = [*(each.polygon for each in layout.regions), *_metal(layout), *_cell(layout)]
    left, bottom, right, top = shapely.total_bounds(shapes)
    return axes(ax, size_for(right - left, top - bottom))


def outline(ax: Axes, placed: PlacedPlate) -> Axes:
    """Draw the edges, the metal and the named contacts over any map, and set the axes to scale."""
    layout, by_material = placed.layout(), defaultdict(list)
    for region in layout.regions:
        if region.fill is Fill.FILM:
            by_material[repr(placed.element.regions[region.index].material)].append(region.polygon)
    film = [shapely.union_all(polygons) for polygons in by_material.values()]
    for polygon in film:
        ax.add_patch(area_patch(polygon, fill=False, edgecolor=INK, linewidth=0.9, zorder=3))
    shapes = [*film, *_metal(layout), *_cell(layout)]
    point = to_scale(ax, shapely.total_bounds(shapes))
    for covered in layout.on_top.values():  # the film shows through
        ax.add_patch(area_patch(covered, fill=False, hatch="\\\\", edgecolor=METAL, linewidth=0, zorder=3))
        ax.add_patch(area_patch(covered, fill=False, edgecolor=INK, linewidth=0.9, zorder=3))
    covered = shapely.union_all([*layout.on_top.values()])
    for shape in _metal(layout):
        if shape.length < 4 * point:  # a probe, or a contact too small to see
            fill = INK if shape.length else "white"
            ax.plot(*shape.centroid.xy, "o", color=INK, markerfacecolor=fill, markersize=5, zorder=5)
        elif shape.area:
            if (bare := shape.difference(covered) if layout.on_top else shape).area > 1e-9 * shape.area:
                ax.add_patch(area_patch(bare, facecolor=METAL, edgecolor=INK, linewidth=0.9, zorder=3))
        else:
            lines = [shapely.get_coordinates(line) for line in shapely.get_parts(shape)]
            ax.add_collection(LineCollection(lines, colors=INK, linewidths=4, capstyle="butt", zorder=4))
    drawing = shapely.union_all(shapely.simplify(shapes, point / 2))
    names = [(name, _anchor(shape)) for name, shape in layout.contacts.items()]
    if layout.period:
        drawing = shapes[-1]
        names = periodic_cell(ax, drawing.bounds)
    label(ax, names, drawing, point)
    _mark_lengths(ax, placed.element.unit, layout.frame.size)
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


def _cell(layout: Layout) -> list[Any]:
    """The cell of a periodic plate, if it is one."""
    low, high = layout.frame.outward(np.array([-0.5, 0.5]) * layout.period)
    return [shapely.box(low.real, low.imag, high.real, high.imag)] if layout.period else []


def _anchor(contact: Any) -> Any:
    """What a contact's name stands on or beside: its largest pad, or the middle of its longest line."""
    part = max(shapely.get_parts(contact), key=lambda each: each.length)
    return part.interpolate(0.5, normalized=True) if part.length and not part.area else part


def area_patch(shape: Any, **style: Any) -> PathPatch:
    """Shapely polygons, with their holes, as one patch."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return PathPatch(Path.make_compound_path(*paths), **style)
