"""NumPy, shapely and pint objects in a plate's drawing, as the plain values that a file can hold."""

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


def as_mapping(value: Any) -> Any:
    """A shapely geometry as the mapping that draws it, so that it can be saved."""
    kind = getattr(value, "geom_type", None)
    if kind is None:
        return value
    if value.is_empty:
        raise CircuitError("the shapely geometry is empty.")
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
