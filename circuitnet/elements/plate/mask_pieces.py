"""What a `file` shape draws: a layer of a layout file, or the pieces of it that a text or a point marks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Numbers
from circuitnet.elements.plate.mask_layer import Chip, open_chip
from circuitnet.elements.plate.shapes import LayoutFile
from circuitnet.errors import CircuitError, suggest
from circuitnet.geometry.drawing import CircularArc, Line
from circuitnet.geometry.masks.arcs import open_curve
from circuitnet.geometry.masks.filling import Piece, in_order
from circuitnet.geometry.masks.layer import Layer
from circuitnet.geometry.masks.patches import Patch, sizes
from circuitnet.geometry.masks.selection import Selection
from circuitnet.geometry.strokes import dots
from circuitnet.model.base import fault
from circuitnet.model.scope import Scope

_TEXTS_AT_ONCE = 2_000


def picked(
    shape: LayoutFile, scope: Scope, unit: float, point: complex | None, contact: str | None
) -> Selection | Line | CircularArc:
    """The shape in a plate whose unit is `unit` metres.

    `point` is the value of its `at`, and `contact` its name if it is a whole contact.
    """
    chip = open_chip(shape, scope, unit)
    key = shape.layer, shape.under, shape.fill, shape.label, point, contact
    if key not in chip.memo:
        layer = chip.layer(shape.layer, shape.fill)
        if shape.under is not None:
            lead = _pieces(chip, chip.layer(shape.under, shape.fill, "under"), shape.label, point, contact)
            found: Any = _beneath(require_area(layer), lead)
        elif contact is not None and layer.lines and not layer.has_area:
            found = _line(chip, layer, shape.label, point, contact)
        else:
            found = _pieces(chip, layer, shape.label, point, contact)
        chip.memo[key] = found
    return chip.memo[key]


def require_own_pads(contacts: Sequence[tuple[str, Any]]) -> None:
    """Refuse two contacts that take the same piece of a layer."""
    owners: dict[Any, str] = {}
    for name, figure in contacts:
        if not isinstance(figure, Selection):
            continue
        chosen = figure.lead or figure
        for piece in chosen.pieces or [None]:
            if (other := owners.setdefault((chosen.layer, figure.layer, piece), name)) == name:
                continue
            if piece is None:
                cause = f"each take all of {chosen.layer.title}, since no texts tell its pieces apart"
                fix = "Give each a point on its pad, as in 'at: [10, 5]'. 'circuitnet layout' lists them."
            else:
                where = chosen.layer.place(*piece.geometry.point_on_surface().coords[0])
                cause = f"take the same piece of {chosen.layer.title}, around {where}"
                fix = "Check their 'at' or 'label', or make them one contact."
            raise fault(f"contacts '{other}' and '{name}' {cause}. {fix}", "contacts", name)


def require_area(layer: Layer) -> Layer:
    """The layer, if it covers anything."""
    if not layer.has_area and layer.lines:
        raise CircuitError(f"on {layer.title}, {layer.open_line(layer.lines[0])}. Join its ends.")
    if not layer.has_area:
        raise CircuitError(f"{layer.title} covers no area. Check the layer.")
    return layer


def _pieces(
    chip: Chip, layer: Layer, label: str | None, point: complex | None, contact: str | None
) -> Selection:
    """Among several labelled pieces, a contact's own name is its label."""
    require_area(layer)
    if point is not None:
        return Selection(layer, (piece_at(layer, point),))
    if (wanted := contact if label is None else label) is None:
        return Selection(layer)
    words, anchors = chip.texts
    if pieces := {piece for _, piece in layer.pieces_at(dots(anchors[words == wanted]))}:
        return Selection(layer, in_order(pieces), len(pieces))
    known = _texts_on(layer, words, anchors)
    if label is None and (not known or layer.is_one_piece()):
        return Selection(layer)
    raise _unmarked(chip, layer, wanted, known)


def _texts_on(layer: Layer, words: Numbers, anchors: Numbers) -> list[str]:
    """Some of the texts that lie on the layer's pieces, if any do."""
    for start in range(0, len(words), _TEXTS_AT_ONCE):
        if found := layer.pieces_at(dots(anchors[start : start + _TEXTS_AT_ONCE])):
            return sorted({words[start + index] for index, _ in found})
    return []


def _line(
    chip: Chip, layer: Layer, label: str | None, point: complex | None, contact: str
) -> Line | CircularArc:
    """A contact on a layer of open lines. A text or a point marks the nearest, from up to its length away."""
    lines: Sequence[Patch] = layer.lines
    if point is not None:
        lines = [lines[index] for index in _nearest_lines(lines, np.array([point]))[1]]
        if not lines:
            raise _misses(layer, point)
    elif label is not None or len(lines) > 1:
        wanted, (words, anchors) = contact if label is None else label, chip.texts
        text, line = _nearest_lines(lines, anchors)
        lines = [lines[index] for index in np.unique(line[words[text] == wanted])]
        if not lines:
            raise _unmarked(chip, layer, wanted, sorted(set(words[text])))
        if len(lines) > 1:
            raise fault(f"'{wanted}' marks several lines, but a contact is one. Pick it with 'at'.", "label")
    return open_curve(*lines[0])


def _nearest_lines(lines: Sequence[Patch], points: Numbers) -> Any:
    tree = shapely.STRtree([each.geometry for each in lines])
    found, distance = tree.query_nearest(dots(points), return_distance=True, all_matches=False)
    return found[:, distance <= shapely.length(tree.geometries[found[1]])]


def pieces_under(lead: Piece, layer: Layer) -> Iterator[Piece]:
    """The pieces of a layer that share area with a lead. One that only abuts it is not under it."""
    for piece in layer.pieces_near(lead.geometry, 0):
        shared = piece.geometry.intersection(lead.geometry)
        if shared.area > layer.rules.step(sizes(piece.geometry)) * shared.length / 4:
            yield piece


def _beneath(layer: Layer, lead: Selection) -> Selection:
    found = {piece for each in lead.all() for piece in pieces_under(each, layer)}
    if not found:
        where = lead.layer.place(*lead.all()[0].geometry.point_on_surface().coords[0]) if lead.all() else "it"
        raise fault(
            f"no shape of {layer.title} lies under the piece of {lead.layer.title} around {where}. "
            "Check both layers.",
            "under",
        )
    return Selection(layer, in_order(found), lead.marked, lead)


def piece_at(layer: Layer, point: complex) -> Piece:
    """The piece that the key `at` marks."""
    for _, piece in layer.pieces_at(dots(np.array([point]))):
        return piece
    raise _misses(layer, point)


def _misses(layer: Layer, point: complex) -> CircuitError:
    nearest = layer.nearest_point(shapely.Point(point.real, point.imag))
    hint = "" if nearest is None else f" The nearest is at ({nearest.x:.9g}, {nearest.y:.9g})."
    return fault(
        f"({point.real:.9g}, {point.imag:.9g}) is on no shape of {layer.title}.{hint} "
        "Move the point, which is in the plate's unit.",
        "at",
    )


def _unmarked(chip: Chip, layer: Layer, label: str, known: Sequence[str]) -> CircuitError:
    words, anchors = chip.texts
    for anchor in anchors[words == label][:1]:
        return fault(
            f"the text '{label}' at {layer.place(anchor.real, anchor.imag)} is on no shape of {layer.title}. "
            "Move it, or pick the piece with 'at'. If it is on a lead, name the lead's layer with 'under'.",
            "label",
        )
    others = suggest(label, known, "Its shapes have")
    return fault(
        f"no text '{label}' marks a shape on {layer.title}. {others} Or pick one with 'at'.", "label"
    )
