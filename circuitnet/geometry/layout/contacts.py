"""Put contacts that are drawn as lines or arcs on the film's edge.

A curve need only follow the edge closely. So it is found even if its ends are typed to four digits, or if it
is an arc and the round film is given as a polygon.
"""

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.drawing import WIDEST_FACET, CircularArc, Drawing, Line
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.painting import Frame, short_circuit
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import Strokes, cross, dot

REACH = 1e-4
"""How far a curve or a probe may lie off the edge, as a share of the film's size."""


def cut(strokes: Strokes, paints: Ints, stroke: Ints, fraction: Floats, snap: float) -> tuple[Strokes, Ints]:
    """Put a vertex at a fraction along each listed stroke, unless it has one within `snap`."""
    needed = np.minimum(fraction, 1 - fraction) * strokes.length[stroke] > snap
    parent = np.append(np.arange(len(strokes)), stroke[needed])
    low = np.append(np.zeros(len(strokes)), fraction[needed])
    order = np.lexsort((low, parent))
    parent, low = parent[order], low[order]
    apart = (low == 0) | (np.diff(low, prepend=0) * strokes.length[parent] > snap)
    parent, low = parent[apart], low[apart]
    high = np.append(low[1:], 0)
    return strokes[parent].part(low, np.where(high == 0, 1, high)), paints[parent]


class _Curve:
    """A contact's curve in working coordinates, to be compared with the painted `outlines`."""

    def __init__(self, drawn: Line | CircularArc, frame: Frame, outlines: Strokes) -> None:
        if isinstance(drawn, Line):
            self.corners = frame.inward(np.array(drawn.points))
            moves = self.corners[1:] != self.corners[:-1]
            self.strokes = Strokes.straight(self.corners[:-1][moves], self.corners[1:][moves])
        else:
            center, radius = frame.inward(np.array(drawn.center)), drawn.radius / frame.size
            arc = Strokes.arcs(center, radius, 1j * radius, drawn.start, drawn.stop)
            self.corners, self.strokes = np.append(arc.start, arc.end), arc.divided()[0]
        self.outlines, self.snap = outlines, frame.snap
        self._highest = (
            max(outlines.length.max(), self.strokes.length.max()) / 20
        )  # above any arc over its chord
        self.reach = max(frame.snap, REACH * min(1, 10 * self.strokes.length.sum()))

    def is_close(self, points: Numbers, distances: Floats) -> Bools:
        """Whether the curve and the edge may be so far apart near each point.

        Where one is an arc and the other a chord of it, the height of the arc over the chord is allowed too.
        """
        if (distances <= self.reach).all():
            return distances <= self.reach
        own, edge = (each[each.nearest(points)[0]] for each in (self.strokes, self.outlines))
        radius = np.sqrt(abs(own.u * own.v) + abs(edge.u * edge.v))
        chord = np.where(own.curved, edge.length, own.length)
        faceted = (own.curved != edge.curved) & (chord < WIDEST_FACET * radius)
        return distances <= self.reach + np.divide(
            chord**2, 6 * radius, out=np.zeros(len(chord)), where=faceted
        )

    def cut_points(self, strokes: Strokes) -> tuple[Ints, Floats]:
        """The strokes, and the fractions along them, at which the curve may join or leave the edge."""
        stroke, fraction, distance = strokes.nearest(self.corners)
        # An end that misses a vertex by no more than it misses the edge was meant for that vertex.
        to_vertex = np.minimum(fraction, 1 - fraction) * strokes.length[stroke]
        on_edge = self.is_close(self.corners, distance)
        lands = on_edge & (to_vertex > np.minimum(2 * distance, self.reach))
        return stroke[lands], fraction[lands]

    def lies_on(self, strokes: Strokes) -> Bools:
        """Which of the strokes the curve runs along."""
        middles = strokes.at(0.5)
        nearest, fraction, distance = self.strokes.nearest(middles)
        above = self.strokes[nearest]
        heading, own = above.velocity(fraction), strokes.velocity(0.5)
        # Leave out the strokes across the curve, those past its ends, and the far side of a slit.
        near = abs(cross(heading, own)) < abs(dot(heading, own))
        if abs(self.corners[0] - self.corners[-1]) > self.snap:
            near &= (nearest + fraction > 0) & (nearest + fraction < len(self.strokes))
        near &= distance <= self.reach + self._highest
        near[near] = distance[near] <= 1.5 * strokes.nearest(above.at(fraction)[near])[2] + self.snap / 10
        points = strokes[near].at(np.array([[0.02], [0.5], [0.98]])).ravel()
        near[near] = self.is_close(points, self.strokes.nearest(points)[2]).reshape(3, -1).all(axis=0)
        return near

    def strays(self, edge: Strokes) -> Numbers:
        """Points along the curve that are not on the part of the edge that it was laid on."""
        fractions = np.array([0.5, 0.001, 0.125, 0.25, 0.375, 0.625, 0.75, 0.875, 0.999])
        points = self.strokes.at(fractions[:, None]).ravel()
        return points[~self.is_close(points, edge.nearest(points)[2] / 2)] if len(edge) else points


def place_curves(
    drawing: Drawing, frame: Frame, outlines: Strokes, paints: Ints
) -> tuple[Strokes, Ints, list[Problem]]:
    """Give each curve's paint to the empty side of the strokes that it runs along.

    `paints` has the paints on the left and right of each stroke. Returns the strokes, now cut at the ends of
    the curves, their paints, and any warnings.
    """
    strokes, notes = outlines, []
    for paint, drawn in drawing.curves.items():
        curve = _Curve(drawn, frame, outlines)
        strokes, paints = cut(strokes, paints, *curve.cut_points(strokes), frame.snap)
        under = curve.lies_on(strokes)
        taken = under & (paints.max(axis=1) >= len(drawing.regions))
        if taken.any():
            where = frame.name(strokes.at(0.5)[taken][0])
            raise short_circuit(drawing, paints[taken][0].max(), paint, f"overlap at {where}")
        under &= paints.min(axis=1) == EMPTY
        if len(strays := curve.strays(strokes[under])):
            lands = bool(under.any())
            notes.append(_stray_problem(drawing, frame, Faces(strokes), paints, paint, strays, lands))
        paints = np.where(under[:, None] & (paints == EMPTY), paint, paints)
    return strokes, paints, notes


def _stray_problem(
    drawing: Drawing, frame: Frame, faces: Faces, paints: Ints, paint: int, strays: Numbers, lands: bool
) -> Problem:
    """Refuse a curve that misses the edge or runs through a conductor. One that overhangs gets a warning."""
    name = drawing.contacts[paint - len(drawing.regions)][0]
    side, fraction, distance = faces.side_facing(strays)
    beneath = paints.ravel()[side]
    beneath = np.where(np.isin(beneath, list(drawing.curves)), EMPTY, beneath)
    worst = int(np.lexsort((-distance, -beneath))[0]) if lands else int(beneath.argmax())
    where, edge = frame.name(strays[worst]), frame.name(faces.sides[side].at(fraction)[worst])
    path = ("contacts", name)
    if beneath[worst] >= len(drawing.regions):
        raise short_circuit(drawing, beneath[worst], paint, f"overlap at {where}")
    if beneath[worst] != EMPTY:
        message = (
            f"contact '{name}' runs through the film at {where}, but a curve must lie on the film's edge. "
            "Move it there, or draw an inner contact as a shape, such as a thin rectangle."
        )
        raise CircuitError(Problem(message, path))
    if not lands:
        message = f"contact '{name}' misses the film: it passes {where}, and the nearest edge is at {edge}."
        raise CircuitError(Problem(f"{message} Move it onto the edge.", path))
    message = (
        f"contact '{name}' leaves the film's edge at {edge} for {where}. Only its part on the edge counts."
    )
    return Problem(message, path)
