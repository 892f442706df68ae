"""Cut a layout's edges into straight panels, at any level of refinement."""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.spacing import Spacing, space
from circuitnet.errors import CircuitError
from circuitnet.geometry.edges import Edge, find_edges
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.painting import EMPTY
from circuitnet.geometry.strokes import cross
from circuitnet.model.discretisation import parts_at


@dataclass(frozen=True)
class Panels:
    """The panels of a whole plate, numbered edge by edge.

    Attributes:
        sides: (panels, 2), a side of the layout on the left of each panel, and one on its right.
        lengths: along the true curve, in working units.
        ends: how many ends of a contact or an interface each panel holds.
        following: the next panel on the same edge, or -1.
        walks: for each body of film, the nodes of each walk around it.
        around: for each body of film, the panels of those walks: 2k for panel k, 2k + 1 for it backward.
    """

    sides: Ints
    lengths: Floats
    ends: Ints
    following: Ints
    walks: list[list[Numbers]]
    around: list[Ints]


class Paneller:
    """A layout's edges with the spacing of their nodes.

    Args:
        like: the paneller of a slightly different layout. Its panel counts and spacing are kept, so that
            results change smoothly from one to the other and can be differenced.
    """

    def __init__(self, layout: Layout, like: "Paneller | None" = None) -> None:
        self.layout = layout
        self.edges, self.walks = find_edges(layout)
        self.spacings: list[Spacing]
        if like is None:
            probes = np.array([probe.at for probe in layout.probes.values()], complex)
            self.spacings = space(self.edges, probes)
        else:
            self.spacings = [
                like.spacings[index].reversed() if backward else like.spacings[index]
                for index, backward in _match(self, like)
            ]

    def counts(self, level: int) -> Ints:
        """The number of panels around each body of film."""
        edges = ([edge for walk in body for edge, _ in walk] for body in self.walks)
        return parts_at(level) * np.array([sum(self.spacings[edge].count for edge in own) for own in edges])

    def crossing(self, level: int) -> int:
        """The number of panels between two conductors."""
        conducting = self.layout.bodies[[edge.sides[0] ^ 1 for edge in self.edges]] != EMPTY
        return parts_at(level) * int(np.array([each.count for each in self.spacings])[conducting].sum())

    def shortest(self, level: int) -> float:
        """The length of the shortest panel, in working units."""
        both = zip(self.edges, self.spacings, strict=True)
        return min(each.least(parts_at(level)) * edge.strokes.length.sum() for edge, each in both)

    def densest(self) -> complex:
        """The working point around which panels crowd most, apart from the grading into one corner."""
        both = zip(self.edges, self.spacings, strict=True)
        nodes = np.concatenate([edge.at(each.fractions(2)[1::2]) for edge, each in both])
        rank = min(len(nodes) - 1, 16)
        return min(nodes, key=lambda node: np.partition(abs(nodes - node), rank)[rank])

    def panels(self, level: int) -> Panels:
        both = zip(self.edges, self.spacings, strict=True)
        cut = [_nodes(edge, spacing.fractions(parts_at(level))) for edge, spacing in both]
        counts = np.array([len(lengths) for _, lengths in cut])
        firsts = np.cumsum(counts) - counts
        ends = np.zeros(counts.sum(), int)
        ends[firsts] += [edge.breaks[0] for edge in self.edges]
        ends[firsts + counts - 1] += [edge.breaks[1] for edge in self.edges]
        following = np.arange(1, counts.sum() + 1)
        following[firsts + counts - 1] = np.where([edge.powers[0] for edge in self.edges], -1, firsts)

        def nodes(edge: int, forward: bool) -> Numbers:
            return cut[edge][0][:-1] if forward else cut[edge][0][:0:-1]

        def numbers(edge: int, forward: bool) -> Ints:
            own = 2 * (firsts[edge] + np.arange(counts[edge]))
            return own if forward else own[::-1] + 1

        left = np.repeat([edge.sides[0] for edge in self.edges], counts)
        return Panels(
            np.stack([left, left ^ 1], axis=1),
            np.concatenate([lengths for _, lengths in cut]),
            ends,
            following,
            [[np.concatenate([nodes(*step) for step in walk]) for walk in body] for body in self.walks],
            [np.concatenate([numbers(*step) for walk in body for step in walk]) for body in self.walks],
        )


def _nodes(edge: Edge, fractions: Floats) -> tuple[Numbers, Numbers]:
    """The nodes of an edge, and the true length of each panel.

    Nodes on a curve would cut off an area, and with it an error in h^2. They are moved outward until the
    panels enclose the true area, which leaves h^3, the order of the method on straight edges.
    """
    nodes = edge.at(fractions)
    nodes[-1] = edge.strokes.end[-1]
    chords = np.diff(nodes)
    if edge.is_straight:
        return nodes, abs(chords)
    stops = np.union1d(fractions, edge.joints)
    panel = np.searchsorted(fractions, stops[:-1], side="right") - 1
    points, middles = edge.at(stops), edge.at((stops[1:] + stops[:-1]) / 2)
    start, middle, end = points[:-1] - nodes[panel], middles - nodes[panel], points[1:] - nodes[panel]
    # Simpson's rule, on each part of a panel that lies within one stroke.
    areas = np.bincount(panel, cross(start, end) / 2 + cross(middle - start, end - start) * 2 / 3)
    lengths = np.bincount(panel, (4 * (abs(middle - start) + abs(end - middle)) - abs(end - start)) / 3)

    if edge.powers[0]:
        areas[[0, -1]] *= 2  # corners stay put, so the next node makes up the whole of an end panel
    across = chords + np.roll(chords, 1)
    shift = -1j * across * (areas + np.roll(areas, 1)) / np.maximum(abs(across) ** 2, 1e-300)
    shift[0] *= not edge.powers[0]
    return nodes + np.append(shift, shift[0]), lengths


def _match(new: Paneller, old: Paneller) -> list[tuple[int, bool]]:
    """For each new edge, the old one in the same place and whether that runs the other way."""
    thirds = np.array([0.3, 0.7])
    ours, theirs = (
        np.array([each.layout.frame.outward(edge.at(thirds)) for edge in each.edges]) for each in (new, old)
    )
    both_ways = np.stack([theirs, theirs[:, ::-1]], axis=1).reshape(-1, 2)
    nearest = np.array([abs(both_ways - points).sum(axis=1).argmin() for points in ours])
    if len(ours) != len(theirs) or len(set(nearest // 2)) != len(ours):
        raise CircuitError(
            "the plate gains or loses an edge at these parameters, so it has no derivative here."
        )
    return [(each // 2, each % 2 == 1) for each in nearest]
