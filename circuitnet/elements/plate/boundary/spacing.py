"""How long panels should be: about as long as their distance from whatever makes the current singular.

Corners, tight curves and narrow gaps are sources. One at the distance d that asks for the length l allows
h = sqrt(d^2 + l^2), and each panel takes the same share of the integral of ds / h. So polynomials converge
at the same rate on all panels.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.chords import divided
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import argmin_by_group, pairs, runs
from circuitnet.physics.anisotropy import elongation
from circuitnet.progress import pause

SHARE = 1.3
"""The most of that integral that one panel takes. Its error then falls 10 times with each degree."""

_CROWDING = 0.75
_SAFETY = 2.0  # a result may be more sensitive to one edge than to the width of the whole film

Spans = tuple[Ints, Floats, Floats]
"""Parts of edges: the edge of each, and the fractions of it at which each starts and ends."""


class Spacing:
    """The lengths that sources at these `places` ask for. In a periodic cell, their images ask too."""

    def __init__(self, places: Numbers, lengths: Floats, layout: Layout) -> None:
        self._layout, period = layout, layout.period
        steps = np.array([-1, 0, 1]) if period else np.zeros(1)
        images = places + (period.real * steps + 1j * period.imag * steps[:, None]).reshape(-1, 1)
        self._tree = KDTree(np.column_stack([pairs(images.ravel()), np.tile(lengths, len(images))]))

    def _samples(self, edges: Edges, spans: Spans, fineness: float) -> tuple[Spans, Floats]:
        """Short parts of the spans, in order, and how many panels each needs.

        In place of its edge, each part has the number of its span.
        """
        edge, low, high = spans
        parts: Spans = np.arange(len(edge)), low, high
        done: list[tuple[Numbers, ...]] = []
        # A film's own stretch brings sources closer to some panels.
        crowding = elongation(self._layout.stretch_of(edges.bodies)).reshape(-1, 2).max(axis=1) ** _CROWDING
        while len(parts[0]):
            pause()
            span, low, high = parts
            start, middle, end = edges.at(edge[span], np.stack([low, (low + high) / 2, high]))
            allowed = self._tree.query(np.column_stack([pairs(middle), np.zeros(len(span))]))[0]
            shares = (abs(middle - start) + abs(end - middle)) / allowed * crowding[edge[span]]
            coarse = (shares > fineness) & (high - low > 1e-15)
            done.append(tuple(each[~coarse] for each in (*parts, shares / SHARE)))
            parts = divided(
                span[coarse], low[coarse], high[coarse], np.where(shares > 2 * fineness, 4, 2)[coarse]
            )
        span, low, high, shares = (np.concatenate(each) for each in zip(*done, strict=True))
        order = np.lexsort((low, span))
        return (span[order], low[order], high[order]), shares[order]

    def chords(self, edges: Edges) -> tuple[Spans, Floats]:
        """Nearly straight parts of all the edges, in order, and how many panels each needs."""
        count = len(edges)
        spans = divided(
            np.arange(count), np.zeros(count), np.ones(count), np.where(edges.curved | edges.faceted, 4, 1)
        )
        (span, low, high), shares = self._samples(edges, spans, 0.2)
        return (spans[0][span], low, high), shares

    def panels(self, edges: Edges, spans: Spans) -> Spans:
        """The spans cut into panels."""
        (span, low, high), shares = self._samples(edges, spans, 0.4)
        totals = np.bincount(span, shares)
        counts = np.maximum(np.ceil(totals - 0.01), 1).astype(int)
        # Sums run within each span, so that equal spans get equal panels to the last digit.
        part, place = runs(np.bincount(span))
        reached = shares * (counts / totals)[span]
        steps, shift = reached.copy(), 1
        while shift <= place.max():
            reached[shift:] += np.where(place[shift:] >= shift, reached[:-shift], 0)
            shift *= 2
        panel, number = runs(counts)
        before = np.cumsum(counts) - counts
        own = np.searchsorted(before[part] + reached, before[panel] + number + 1e-9)
        starts = high[own] - (high - low)[own] * (reached[own] - number) / steps[own]
        starts[number == 0] = spans[1]
        return (
            spans[0][panel],
            starts,
            np.where(number + 1 == counts[panel], spans[2][panel], np.roll(starts, -1)),
        )


def following_facets(
    edges: Edges, panels: Spans, widths: Callable[[Numbers], Floats], accuracy: float
) -> tuple[Spans, float]:
    """The panels, divided at vertices until the facets that they smooth change the film by under `accuracy`.

    Also returns the mean change that is left, over the panels that smooth any.
    """
    (edge, low, high), left = panels, [np.zeros(0)]
    own = np.flatnonzero(edges.faceted[edge])
    while len(own):
        pause()
        middles = (low + high)[own] / 2
        shifts = edges.smoothed(edge[own], low[own], high[own])[1]
        changes = _SAFETY * shifts / widths(edges.at(edge[own], middles))
        rough = changes > accuracy
        left.append(changes[~rough & (changes > 0)])
        own, middles = own[rough], middles[rough]
        span, stroke = edges.inner_joints(edge[own], low[own], high[own])
        joints = edges.joints[stroke, 0]
        joints = joints[argmin_by_group(span, abs(joints - middles[span]).round(12))]
        edge, low, high = np.append(edge, edge[own]), np.append(low, joints), np.append(high, high[own])
        high[own] = joints
        own = np.append(own, len(edge) - 1 - np.arange(len(own)))
    changes = np.concatenate(left)
    return (edge, low, high), float(changes.sum()) / max(len(changes), 1)
