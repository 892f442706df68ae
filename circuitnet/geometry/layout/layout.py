"""A plate after painting: which conductor lies where, and what touches what."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.drawing import WIDEST_FACET, CircularArc, Drawing, Fill, Line, PointProbe, extremes
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.contacts import REACH, cut, place_curves
from circuitnet.geometry.layout.hairlines import hairline_gaps
from circuitnet.geometry.layout.painting import Frame, frame_of, no_film, paint, short_circuit
from circuitnet.geometry.layout.periodic import facing_sides, image_labels, matched_sides
from circuitnet.geometry.layout.stacking import EMPTY, covers_along
from circuitnet.geometry.strokes import Strokes, pairs, segments

POLYGON_STEP = 2 * np.pi / 1024
"""The angle between the vertices that stand for a curve in a shapely geometry."""


@dataclass(frozen=True)
class PaintedRegion:
    """A connected part of what is left of entry `index` in the plate's regions: film or ideal metal."""

    index: int
    fill: Fill
    polygon: Any


@dataclass(frozen=True)
class Probe:
    """A point contact at a working point, on the conductor `body`."""

    at: complex
    body: int


@dataclass(frozen=True)
class Layout:
    """The painted plate. `regions`, `contacts` and `region_at` use the plate's own coordinates.

    A body is a connected piece of one film region, or a set of ideal conductors that touch. Films come first.

    Attributes:
        faces: the outlines, in the working coordinates of `frame`.
        paints: for each side in `faces`, the region or contact on its left, or `EMPTY`.
        bodies: for each side, the body on its left, or `EMPTY`.
        films: for each body of film, its index in the plate's regions.
        terminals: the body of each contact that is not a point.
        probes: the contacts that are points.
        notes: warnings of likely mistakes in the drawing.
        period: for a periodic cell, its width + i height in working units; else 0.
        covers: for each side, the paint that lies on top of the film on its left, or `EMPTY`.
        tops: for each side, the body of its cover if that is ideal metal, and else its own.
        stretches: if a film is anisotropic, the stretch that each body of film needs beyond the frame's.
    """

    drawing: Drawing
    frame: Frame
    faces: Faces
    paints: Ints
    bodies: Ints
    films: Ints
    terminals: dict[str, int]
    probes: dict[str, Probe]
    notes: tuple[Problem, ...]
    period: complex
    covers: Ints
    tops: Ints
    stretches: tuple[complex, ...] = ()

    @property
    def key(self) -> Hashable:
        """All that it is made from, for caches."""
        return self.drawing, self.frame.stretch, self.stretches

    @property
    def metals(self) -> int:
        """The number of bodies of metal."""
        return int(max(self.bodies.max(), self.tops.max())) + 1 - len(self.films)

    def stretch_of(self, bodies: Ints) -> Numbers:
        """`stretches` for any bodies. It is 0 for all but film."""
        return np.append(np.array(self.stretches, complex), 0)[np.clip(bodies, -1, len(self.stretches))]

    @cached_property
    def opposite(self) -> Ints:
        """For each side, the one that faces it: on the boundary of a periodic cell, the one across it."""
        return facing_sides(self.faces, self.paints, self.period)

    @cached_property
    def images(self) -> Ints:
        """For each vertex, a label that it shares with the same point in other copies of a periodic cell."""
        return image_labels(self.faces.vertices, self.period)

    @property
    def on_seam(self) -> Bools:
        """The vertices that have such an image."""
        return np.bincount(self.images)[self.images] > 1

    @property
    def on_film(self) -> Bools:
        """For each side, whether film lies on its left."""
        return (self.bodies != EMPTY) & (self.bodies < len(self.films))

    def cells_along(self, shifts: Numbers) -> Numbers:
        """How many periodic cells each shift goes to the right, plus i times how many it goes up."""
        return np.rint(pairs(shifts) / pairs(np.array(self.period))) @ np.array([1, 1j])

    @property
    def metal_seams(self) -> tuple[Ints, Ints, Numbers]:
        """Pairs of metal bodies that touch across the periodic cell, and the cells between the two."""
        metal = np.flatnonzero((self.tops >= len(self.films)) & self.on_seam[self.faces.tail])
        vertex = self.faces.tail[metal]
        _, first, which = np.unique(self.images[vertex], return_index=True, return_inverse=True)
        steps = self.cells_along(self.faces.vertices[vertex] - self.faces.vertices[vertex[first[which]]])
        return self.tops[metal[first[which]]], self.tops[metal], steps

    @cached_property
    def sites(self) -> dict[str, int]:
        """For each probe, a number that it shares with the probes that it touches."""
        points = np.array([probe.at for probe in self.probes.values()], complex)
        touching = np.nonzero(abs(points[:, None] - points) <= self.frame.snap)
        return dict(zip(self.probes, components(len(points), *touching).tolist(), strict=True))

    @cached_property
    def regions(self) -> tuple[PaintedRegion, ...]:
        """The conductors that are left after painting, as shapely polygons. Pads are cut out of them."""
        painted = (self.paints != EMPTY) & (self.paints < len(self.drawing.regions))
        found = []
        for face in np.unique(self.faces.face[painted]):
            sides = self.faces.face == face
            index = int(self.paints[sides][0])
            found.append(PaintedRegion(index, self.drawing.regions[index][1], self._polygon(sides)))
        return tuple(sorted(found, key=lambda region: region.index))

    @cached_property
    def contacts(self) -> dict[str, Any]:
        """Each contact as shapely geometry: a pad's polygons, the lines of edge under a curve, or a point."""
        found: dict[str, Any] = {}
        for index, (name, drawn) in enumerate(self.drawing.contacts, len(self.drawing.regions)):
            if isinstance(drawn, PointProbe):
                found[name] = shapely.Point(pairs(self.frame.outward(np.array(self.probes[name].at))))
            elif isinstance(drawn, Line | CircularArc):
                found[name] = shapely.line_merge(shapely.multilinestrings(self._lines(self.paints == index)))
            else:
                found[name] = self._area_of(index)
        return found

    @cached_property
    def on_top(self) -> dict[int, Any]:
        """For each paint that lies on film, the polygons that it covers there."""
        paints = np.unique(self.covers[self.covers != EMPTY]).tolist()
        return {paint: self._polygon(_outer(self.covers == paint)) for paint in paints}

    def _area_of(self, paint: int) -> Any:
        return self._polygon(_outer((self.paints == paint) | (self.covers == paint)))

    def region_at(self, x: Any, y: Any) -> Ints:
        """The index of the region at each point; len(regions) + k on contact k; -1 off the plate."""
        points = self.frame.inward(np.asarray(x) + 1j * np.asarray(y))
        return self._label_at(self.paints, points.ravel()).reshape(points.shape)

    def body_at(self, points: Numbers) -> Ints:
        """The body at each working point, or `EMPTY`."""
        return self._label_at(self.bodies, points)

    def _label_at(self, labels: Ints, points: Numbers) -> Ints:
        # A contact drawn as a curve labels the empty side of the film's edge, but has no area.
        return np.where(np.isin(self.paints, list(self.drawing.curves)), EMPTY, labels)[self._side_at(points)]

    def _side_at(self, points: Numbers) -> Ints:
        """A side of the face that holds each working point. The film's outline counts as film."""
        side, _, distance = self.faces.side_facing(points)
        return np.where(
            (distance <= self.frame.snap) & ~self.on_film[side] & self.on_film[side ^ 1], side ^ 1, side
        )

    def _lines(self, sides: Bools) -> Any:
        fine = self.faces.strokes[np.flatnonzero(sides) // 2].divided(POLYGON_STEP)[0]
        return segments(self.frame.outward(fine.start), self.frame.outward(fine.end))

    def _polygon(self, sides: Bools) -> Any:
        return shapely.build_area(shapely.node(shapely.multilinestrings(self._lines(sides))))


def _outer(sides: Bools) -> Bools:
    """Those of the marked sides whose reverse is not marked."""
    return sides & ~sides[np.arange(len(sides)) ^ 1]


def lay_out(drawing: Drawing, doubts: Sequence[Problem] = ()) -> Layout:
    """Paint the regions and place the contacts. Refuses a contact that misses the film or shorts another.

    The `doubts` about the drawing come first among the layout's notes.
    """
    frame = frame_of(drawing)
    painted, beside, above = paint(drawing, frame)
    strokes = painted
    film_paints = [index for index, (_, fill) in enumerate(drawing.regions) if fill is Fill.FILM]
    if not np.isin(beside, film_paints).any():
        raise no_film()
    period = 0j
    if drawing.periodic:
        period = complex(*np.ptp(pairs(extremes(drawing.regions[0][0])), axis=0)) / frame.size
        strokes, beside = matched_sides(strokes, beside, period, frame.snap)
    strokes, beside, notes = place_curves(drawing, frame, strokes, beside)
    notes += hairline_gaps(frame, strokes, beside, on_grid=drawing.grid > 0)
    spots = _probe_points(drawing, frame, strokes, beside)
    if spots:
        stroke, fraction, distance = strokes.nearest(np.array(list(spots.values())))
        on_edge = distance <= frame.snap
        strokes, beside = cut(strokes, beside, stroke[on_edge], fraction[on_edge], frame.snap)

    faces, paints = Faces(strokes), beside.ravel()
    on_film = np.isin(paints, film_paints)
    bodies = np.full(len(paints), EMPTY)
    _, first, bodies[on_film] = np.unique(faces.face[on_film], return_index=True, return_inverse=True)
    covers = covers_along(strokes, painted, above)
    topmost, tops = np.maximum(paints, covers), bodies.copy()
    metal = np.flatnonzero(~np.isin(topmost, [EMPTY, *film_paints]))
    tops[metal] = len(first) + _join_metal(drawing, frame, faces, topmost, metal)
    bodies = np.where(on_film, bodies, tops)

    terminals = {}
    for index, (name, drawn) in enumerate(drawing.contacts, len(drawing.regions)):
        if not isinstance(drawn, PointProbe):
            own = tops[topmost == index]
            rim = np.flatnonzero(tops == own[0]) if len(own) else np.zeros(0, int)
            if not on_film[np.append(rim, rim ^ 1)].any():
                raise _pad_misses(name, frame, faces.sides[paints == index], faces.sides[on_film])
            touched = zip(
                paints[rim ^ 1][on_film[rim ^ 1]].tolist(),
                paints[rim][on_film[rim ^ 1]].tolist(),
                strict=True,
            )
            if not on_film[rim].any() and drawing.stacked.issuperset(touched):
                message = f"contact '{name}' is 'on_top', but only touches the film's edge. Overlap them."
                raise CircuitError(Problem(message, ("contacts", name)))
            terminals[name] = int(own[0])
    layout = Layout(
        drawing,
        frame,
        faces,
        paints,
        bodies,
        paints[on_film][first],
        terminals,
        {},
        (*doubts, *notes),
        period,
        covers,
        tops,
    )
    layout.probes.update({name: _probe(layout, name, point) for name, point in spots.items()})
    return replace(layout, notes=(*layout.notes, *_points_on_pinches(layout)))


def _join_metal(drawing: Drawing, frame: Frame, faces: Faces, paints: Ints, metal: Ints) -> Ints:
    """A number for each of the sides `metal`, shared by the ideal conductors that touch.

    Even a single shared point joins two of them, with no resistance. Two contacts that are joined are
    refused.
    """
    vertices, own = len(faces.vertices), paints[metal]
    is_contact = own >= len(drawing.regions)
    whole = vertices + np.where(is_contact, len(paints) + own, faces.face[metal])
    ends = np.append(faces.tail[metal], faces.tail[metal ^ 1])
    labels = components(whole.max(initial=vertices) + 1, np.tile(whole, 2), ends)[whole]
    for label in np.unique(labels[is_contact]):
        joined = np.unique(own[is_contact & (labels == label)])
        if len(joined) > 1:
            touched = {each: set(ends[np.tile(own == each, 2)]) for each in joined}
            for other in joined[1:]:
                if shared := touched[joined[0]] & touched[other]:
                    where = frame.name(faces.vertices[min(shared)])
                    raise short_circuit(drawing, joined[0], other, f"touch at {where}")
            bridge = touched[joined[0]] & set(ends[np.tile(~is_contact, 2)]) or touched[joined[0]]
            where = frame.name(faces.vertices[min(bridge)])
            raise short_circuit(drawing, joined[0], joined[1], f"are joined by ideal metal from {where}")
    return np.unique(labels, return_inverse=True)[1]


def _pad_misses(name: str, frame: Frame, pad: Strokes, film: Strokes) -> CircuitError:
    where = "it has no area"
    if len(pad):
        stroke, fraction, distance = film.nearest(pad.start)
        best = distance.argmin()
        edge = frame.name(film[stroke].at(fraction)[best])
        where = f"it reaches {frame.name(pad.start[best])}, and the nearest edge is at {edge}"
        if distance[best] <= frame.snap:
            where = f"the two share only points, such as {edge}, which pass no current"
    message = (
        f"contact '{name}' misses the film: {where}. Make it overlap the film, or share an edge with it."
    )
    return CircuitError(Problem(message, ("contacts", name)))


def _probe_points(drawing: Drawing, frame: Frame, strokes: Strokes, beside: Ints) -> dict[str, complex]:
    """The working point of each probe. One that is just off the film moves onto its edge."""
    spots = {name: drawn.at for name, drawn in drawing.contacts if isinstance(drawn, PointProbe)}
    if not spots:
        return {}
    faces, points = Faces(strokes), frame.inward(np.array(list(spots.values())))
    side, fraction, distance = faces.side_facing(points)
    near = faces.sides[side]
    feet, off = near.at(fraction), beside.ravel()[side] == EMPTY
    # A side that approximates a curve lies up to (its length) x (its turn) / 8 inside it. Allow for that.
    turns = abs(faces.openings[[side, faces.following[side]]] - np.pi)
    facet = near.length * turns.min(axis=0) / 6 * (turns.max(axis=0) < WIDEST_FACET)
    for name, point, foot, misses in zip(spots, points, feet, off & (distance > REACH + facet), strict=True):
        if misses:
            message = f"point '{name}' at {frame.name(point)} misses the film, whose nearest edge is at"
            raise CircuitError(
                Problem(f"{message} {frame.name(foot)}. Move it onto the film.", ("contacts", name))
            )
    return dict(zip(spots, np.where(off | (distance <= frame.snap), feet, points), strict=True))


def _probe(layout: Layout, name: str, point: complex) -> Probe:
    """The probe at a working point. Where bodies meet, it is on the metal, or else on the topmost film."""
    faces, drawing = layout.faces, layout.drawing
    sides: Ints
    vertex = abs(faces.vertices - point).argmin()
    if abs(faces.vertices[vertex] - point) <= 2 * layout.frame.snap:
        point, sides = faces.vertices[vertex], np.flatnonzero(faces.tail == vertex)
        sides = np.append(sides, sides ^ 1)
    else:
        sides = layout._side_at(np.array([point]))
    topmost = np.maximum(layout.paints, layout.covers)[sides]
    top = topmost.max()
    if top >= len(drawing.regions):
        own = len(drawing.regions) + [each for each, _ in drawing.contacts].index(name)
        raise short_circuit(drawing, top, own, f"touch at {layout.frame.name(point)}")
    body = layout.tops[sides].max()
    if body < len(layout.films):
        body = layout.bodies[sides][topmost == top][0]
    return Probe(point, int(body))


def _points_on_pinches(layout: Layout) -> list[Problem]:
    """A warning for each point at which parts of the film meet that pass no current to each other."""
    faces, notes = layout.faces, []
    gaps = np.bincount(faces.tail, layout.paints == EMPTY)
    for name, probe in layout.probes.items():
        if (gaps[faces.vertices == probe.at] > 1).any():
            message = (
                f"point '{name}' lies at {layout.frame.name(probe.at)}, where two corners of the film meet, "
                "and it touches only one of them. Move it onto that one, or give it a width."
            )
            notes.append(Problem(message, ("contacts", name)))
    return notes
