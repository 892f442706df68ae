"""A circuit for one device of a layout file, with its contacts named and a first set of measurements."""

import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from circuitnet.elements.plate.mask_layer import Chip
from circuitnet.elements.plate.mask_pieces import piece_at, pieces_under, require_area
from circuitnet.errors import CircuitError, CircuitWarning, warn
from circuitnet.geometry.masks.filling import Piece
from circuitnet.geometry.masks.layer import Layer
from circuitnet.geometry.masks.patches import GAP, polygons_of, sizes
from circuitnet.io.layouts.contents import point_on, texts_on
from circuitnet.io.layouts.first_measurements import Pairs, hall_bar, two_terminal, van_der_pauw
from circuitnet.model.base import fault
from circuitnet.network.network import Network
from circuitnet.readers.masks.mask import FillRule
from circuitnet.studies.impedance import impedance

PLATE = "device"
_SHEET_RESISTANCE = 100


@dataclass(frozen=True)
class Request:
    """Which device is meant. The names are those of the keys of a `file` shape.

    Attributes:
        film, contacts, under: layers.
        at: a point on the film, in the file's coordinates; None if the file has only one device.
        unit: of the plate, which is the file's. `is_unit_stated` tells whether the file says the same.
    """

    film: str
    contacts: str
    under: str | None
    at: complex | None
    cell: str | None
    fill: FillRule | None
    unit: str
    is_unit_stated: bool


class _Pad(NamedTuple):
    """The `piece` that a contact is picked by, and the point where it `meets` the film."""

    piece: Piece
    meets: Any


def first_circuit(chip: Chip, request: Request, empty: Network) -> Network:
    """The circuit, with a material that stands in for the user's. The chip is in the file's coordinates.

    The circuit starts as a copy of the `empty` network, which has read the layout and need not do so again.
    """
    film_layer, pad_layer = (
        require_area(chip.layer(name, request.fill, key))
        for name, key in ((request.film, "film"), (request.contacts, "contacts"))
    )
    if film_layer.title == pad_layer.title:
        raise fault(
            "the film and the contacts are on the same layer. Name the layer of the pads.", "contacts"
        )
    leads = None if request.under is None else require_area(chip.layer(request.under, request.fill, "under"))
    film = _only_device(film_layer, pad_layer) if request.at is None else piece_at(film_layer, request.at)
    pads = _pads(film, pad_layer, leads)
    if len(pads) < 2:
        raise CircuitError(
            f"the film around {film_layer.place(*point_on(film.geometry))} has {len(pads)} of the two "
            f"contacts that a measurement needs, on {pad_layer.title}. Check the layers, and the point."
        )
    pads = _around_the_rim(film, pads)
    texts = texts_on([each.piece for each in pads], leads or pad_layer, *chip.texts)
    shared = {
        "cell": request.cell,
        "fill": request.fill,
        "unit": None if request.is_unit_stated else request.unit,
    }

    def shape(layer: str, piece: Piece, under: str | None = None) -> dict[str, Any]:
        keys = {"path": chip.path, "layer": layer, "under": under, **shared, "at": point_on(piece.geometry)}
        return {"type": "file"} | {key: value for key, value in keys.items() if value is not None}

    def network(order: list[int], pairs: Pairs, **options: Any) -> Network:
        names = dict(zip(order, _names([texts[pads[index].piece] for index in order]), strict=True))
        plate = {
            "type": "plate",
            "unit": request.unit,
            "regions": [{"material": "film", "shape": shape(request.film, film)}],
            "contacts": {names[k]: shape(request.contacts, pads[k].piece, request.under) for k in order},
        }
        built = empty.copy()
        built.parameters = {"sheet_resistance": f"{_SHEET_RESISTANCE} ohm", "mobility": "1000 cm^2/V/s"}
        built.materials = {"film": {"sheet_resistance": "sheet_resistance", "mobility": "mobility"}}
        built.field = {"start": -1, "stop": 1, "points": 11}
        built.add(PLATE, plate | options)
        terminals = {index: f"{PLATE}.{name}" for index, name in names.items()}
        for name, (current, voltage) in pairs.items():
            sensed = [terminals[k] for k in voltage] if voltage else None
            built.measure(name, current=[terminals[k] for k in current], voltage=sensed)
        return built

    places = shapely.get_coordinates([each.meets for each in pads]) @ [1, 1j]
    order = list(range(len(pads)))
    if len(pads) > 4:
        first, pairs = hall_bar(places, _rough_impedance(network(order, {}, tolerance=0.03)))
    else:
        first, pairs = (van_der_pauw if len(pads) == 4 else two_terminal)(places)
    return network(order[first:] + order[:first], pairs)


def _only_device(films: Layer, pads: Layer) -> Piece:
    """The only piece of film with two or more pads."""
    devices = []
    for piece in films.pieces():
        devices += [piece] if len(_touching(piece, pads)) > 1 else []
        if len(devices) > 3:
            break
    if not devices:
        raise fault(f"no piece of {films.title} touches two pads of {pads.title}. Check the layers.", "at")
    if len(devices) > 1:
        points = " or ".join("{},{}".format(*point_on(each.geometry)) for each in devices[:3])
        raise fault(f"{films.title} has several devices. Give a point on one, such as {points}.", "at")
    return devices[0]


def _touching(film: Piece, layer: Layer) -> list[_Pad]:
    """The pads that overlap the film or share a side with it. A shared corner passes no current."""
    size = float(sizes(film.geometry))
    reach, pads = max(0.99 * float(layer.rules.step(size)), 1e-6 * size), []
    for piece in layer.pieces_near(film.geometry, reach):
        shared = piece.geometry.buffer(reach).intersection(film.geometry)
        if sizes(shared) > max(4 * reach, GAP * float(sizes(piece.geometry))):
            pads.append(_Pad(piece, shared.point_on_surface()))
    return pads


def _pads(film: Piece, layer: Layer, leads: Layer | None) -> list[_Pad]:
    """With leads, all the taps under one of them are one contact."""
    taps = {each.piece: each for each in _touching(film, layer)}
    if leads is None or not taps:
        return list(taps.values())
    pads, bare = [], dict(taps)
    for lead in leads.pieces_near(shapely.GeometryCollection([each.geometry for each in taps]), 0):
        if own := [taps[piece] for piece in pieces_under(lead, layer) if piece in taps]:
            pads.append(_Pad(lead, shapely.MultiPoint([each.meets for each in own]).centroid))
            bare = {piece: tap for piece, tap in bare.items() if tap not in own}
    for tap in list(bare.values())[:1]:
        where = layer.place(*point_on(tap.piece.geometry))
        warn(f"{len(bare)} pieces of {layer.title}, as at {where}, lie under no lead and are left out.")
    return pads


def _around_the_rim(film: Piece, pads: list[_Pad]) -> list[_Pad]:
    """The pads in counter-clockwise order."""
    rim = max(polygons_of(film.geometry), key=shapely.area).exterior
    rim = rim if rim.is_ccw else rim.reverse()
    return sorted(pads, key=lambda each: rim.project(each.meets))


def _names(texts: list[list[str]]) -> list[str]:
    """For each contact, a text that no other has; or else its number."""
    usable = [
        ["".join(c if c.isprintable() and c not in ".," else "_" for c in text) for text in each]
        for each in texts
    ]
    counts = Counter(text for each in usable for text in set(each))
    names = []
    for number, own in enumerate(usable, 1):
        spare = f"C{number}"
        while spare in counts:
            spare += "_"
        names.append(next((text for text in own if text and counts[text] == 1 and text != "film"), spare))
    return names


def _rough_impedance(network: Network) -> Any:
    """Z at no field, in squares, with a row and a column of zeros for the last contact."""
    with warnings.catch_warnings(action="ignore", category=CircuitWarning):  # `run` gives them
        plate: Any = network.elements[PLATE]
        Z = impedance(network, 0, terminals=[f"{PLATE}.{name}" for name in plate.contacts]).Z
    return np.pad(Z / _SHEET_RESISTANCE, (0, 1))
