"""Objects of NumPy, pint, shapely, gdstk and KLayout in a plate's drawing, as values that a file holds."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from circuitnet.errors import CircuitError
from circuitnet.model.base import Text
from circuitnet.quantities.units import length_of, quantity_text


def listed(value: Any) -> Any:
    """Arrays, with or without pint units, as lists; shapely points and lines as their coordinates."""
    if hasattr(value, "coords"):
        coordinates = [point[:2] for point in value.coords]
        return coordinates[0] if value.geom_type == "Point" else coordinates
    if isinstance(value, np.ndarray):
        return value.tolist()
    return list(value) if hasattr(value, "units") and np.ndim(value.magnitude) else value


def two_values(value: Any) -> Any:
    value = listed(value)
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise CircuitError("must be two values, for x and y, as in [1, 0.5].")
    return value


def _library_of(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def _from_editor(value: Any) -> Any:
    """A polygon, box or path of gdstk or KLayout as shapely geometry, and so too a list of them."""
    parts = value if isinstance(value, list) else [value]
    if not parts or not all(_library_of(each) in ("gdstk", "klayout", "pya") for each in parts):
        return value
    import shapely

    polygons = [shapely.Polygon(*rings) for each in parts for rings in _rings(each)]
    # A hole is reached by a cut from the outline, which is dropped here.
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _rings(shape: Any) -> list[tuple[Any, list[Any]]]:
    """The outline and the holes of each polygon of a shape."""
    kind = type(shape).__name__
    if _library_of(shape) == "gdstk" and kind in ("Polygon", "FlexPath", "RobustPath"):
        polygons = [shape] if kind == "Polygon" else shape.to_polygons()
        offsets = shape.repetition.get_offsets() if shape.repetition.size else [(0, 0)]
        return [(each.points + offset, []) for each in polygons for offset in offsets]
    if kind in ("Box", "Path", "Polygon", "SimplePolygon", "Region"):
        raise CircuitError(
            f"KLayout's {kind} counts in steps of a grid that it does not state. Give its polygons in um, as "
            "polygon.to_dtype(layout.dbu) makes them."
        )
    if kind not in ("DBox", "DPath", "DPolygon", "DSimplePolygon", "Shape"):
        raise CircuitError(f"a {kind} is no shape. Give a polygon, a box or a path, or a list of them.")
    if kind == "DBox":
        x, y = (shape.left, shape.right), (shape.bottom, shape.top)
        return [([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])], [])]
    polygon = shape.dpolygon if kind == "Shape" else shape.polygon() if kind == "DPath" else shape
    if polygon is None:
        raise CircuitError("this shape of KLayout's has no area. Give a polygon, a box or a path.")
    if kind == "DSimplePolygon":
        loops = [polygon.each_point()]
    else:
        loops = [polygon.each_point_hull(), *map(polygon.each_point_hole, range(polygon.holes()))]
    hull, *holes = ([(point.x, point.y) for point in loop] for loop in loops)
    return [(hull, holes)]


def as_mapping(value: Any) -> Any:
    """Another library's geometry as the mapping that draws it, so that it can be saved."""
    value = _from_editor(value)
    kind = getattr(value, "geom_type", None)
    if kind is None:
        return value
    if value.is_empty:
        raise CircuitError("the geometry is empty.")
    if kind == "Point":
        return {"type": "point", "at": value}
    if kind in ("LineString", "LinearRing"):
        return {"type": "polyline", "points": value}
    if kind == "Polygon":
        rings = [
            {"type": "polygon", "points": listed(ring)[:-1]} for ring in (value.exterior, *value.interiors)
        ]
        return {"type": "difference", "of": rings} if len(rings) > 1 else rings[0]
    if kind == "MultiLineString":  # cutting a closed outline leaves a joint where it starts
        import shapely

        value = shapely.multilinestrings(shapely.get_parts(shapely.line_merge(value)))
    return as_mapping(value.geoms[0]) if len(value.geoms) == 1 else {"type": "union", "of": list(value.geoms)}


def with_area(value: Any) -> Any:
    """A shape that must cover something: a region's, or a part of a boolean operation."""
    value = as_mapping(value)
    kind = value.get("type") if isinstance(value, dict) else getattr(value, "type", None)
    if kind in ("polyline", "arc", "point"):
        raise CircuitError(
            f"needs a shape with an area, but the type '{kind}' can only be a whole contact. For a contact "
            "in several pieces, name each piece and join them under 'connections'."
        )
    return value


def _unit_text(value: Any) -> Any:
    """A pint unit or length as text."""
    return quantity_text(1 * value) if hasattr(value, "dimensionality") else value


def _unit(text: str) -> str:
    length_of(text)
    return text


LengthUnit = Annotated[Text, BeforeValidator(_unit_text), AfterValidator(_unit)]
