"""From a plate's shapes as written to the plain numbers of `geometry.drawing`, in the plate's unit."""

import cmath
import math
from functools import partial
from typing import Any

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.elements.plate import shapes
from circuitnet.elements.plate.element import Plate, Region
from circuitnet.elements.plate.mask_pieces import picked, require_own_pads
from circuitnet.errors import at
from circuitnet.geometry.drawing import (
    NOTHING,
    CircularArc,
    Combination,
    Drawing,
    Fill,
    Line,
    Oval,
    PointProbe,
    Ring,
    is_upright_rectangle,
)
from circuitnet.geometry.masks.device import Device, find_device
from circuitnet.geometry.masks.selection import selections
from circuitnet.geometry.polygons import polygon_fault
from circuitnet.model.base import fault
from circuitnet.model.quantity import Quantity
from circuitnet.model.scope import Scope
from circuitnet.quantities.units import length_of

BUILT_IN_FILLS = {"insulator": Fill.VOID, "ideal_conductor": Fill.METAL}


def device_of(plate: Plate, scope: Scope) -> Device:
    """All the regions and contacts. Of a layout file, only what the contacts reach is drawn."""
    unit, regions, contacts = length_of(plate.unit), [], []
    for index, region in enumerate(plate.regions):
        with at("regions", index, "shape"):
            regions.append((drawn(region.shape, scope, unit), fill_of(region)))
    for name, contact in plate.contacts.items():
        with at("contacts", name):
            contacts.append((name, drawn(contact, scope, unit, name)))
    require_own_pads(contacts)
    if plate.periodic and not is_upright_rectangle(regions[0][0]):
        message = "is the cell of a periodic plate, so it must be a rectangle with its sides along x and y."
        raise fault(f"{message} Put one first, as an insulator if need be.", "regions", 0, "shape")
    drawing = Drawing(tuple(regions), tuple(contacts), plate.periodic)
    if not any(each for figure in drawing.figures for each in selections(figure)):
        return Device(drawing)
    return scope.cache.recall(("device", drawing), lambda: find_device(drawing))


def fill_of(region: Region) -> Fill:
    """Whether the region is film, ideal metal or a hole."""
    return BUILT_IN_FILLS.get(region.material, Fill.FILM) if isinstance(region.material, str) else Fill.FILM


def drawn(shape: Any, scope: Scope, unit: float, contact: str | None = None) -> Any:
    """One shape, in units of `unit` metres. `contact` is its name, if it is a whole contact."""
    length = partial(scope.number, length_unit=unit)

    def point(position: tuple[Quantity, Quantity]) -> complex:
        return complex(length(position[0]), length(position[1]))

    match shape:
        case shapes.Circle():
            radius = complex(length(shape.radius))
            return Oval(point(shape.center), radius, 1j * radius) if radius else NOTHING
        case shapes.Ellipse():
            radii, turn = point(shape.radii), cmath.rect(1, scope.number(shape.rotation))
            oval = Oval(point(shape.center), radii.real * turn, 1j * radii.imag * turn)
            return oval if radii.real and radii.imag else NOTHING
        case shapes.Rectangle():
            half, turn = point(shape.size) / 2, cmath.rect(1, scope.number(shape.rotation))
            corners = np.array([-half, half.conjugate(), half, -half.conjugate()])
            return Ring(point(shape.center) + turn * corners) if half.real and half.imag else NOTHING
        case shapes.Polygon():
            return _ring(np.array([point(each) for each in shape.points], complex))
        case shapes.LayoutFile():
            return picked(shape, scope, unit, None if shape.at is None else point(shape.at), contact)
        case shapes.Polyline():
            return _line(tuple(map(point, shape.points)))
        case shapes.Arc():
            start, stop = scope.number(shape.start), scope.number(shape.stop)
            return CircularArc(
                point(shape.center), length(shape.radius), start, start + _arc_angle(stop - start)
            )
        case shapes.Point():
            return PointProbe(point(shape.at))
    parts = []
    for index, part in enumerate(shape.of):
        with at("of", index):
            parts.append(drawn(part, scope, unit))
    return Combination(shape.type, tuple(parts))


def _ring(points: Numbers) -> Ring:
    points = points[points != np.roll(points, 1)]
    if len(points) < 3:
        raise fault("a polygon needs three or more different points.", "points")
    if wrong := polygon_fault(points):
        raise fault(f"the polygon {wrong}. List its points in order around its outline.", "points")
    return Ring(points)


def _line(points: tuple[complex, ...]) -> Line:
    if len(set(points)) < 2:
        raise fault(
            "a polyline needs two or more different points. For a probe, use 'type: point'.", "points"
        )
    return Line(points)


def _arc_angle(angle: float) -> float:
    """The angle from an arc's start to its stop, counter-clockwise."""
    if abs(angle) > math.tau * (1 + 1e-4):
        raise fault(
            "is more than a full turn from 'start'. A bare angle is in radians: write '90 deg'.", "stop"
        )
    if angle == 0:
        raise fault("equals 'start', so the arc has no length. For a probe, use 'type: point'.", "stop")
    return math.tau if abs(angle) > math.tau * (1 - 1e-6) else angle % math.tau
