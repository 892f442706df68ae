"""Points that carry current, as contacts that are far smaller than anything near them.

A point on the edge becomes one more panel. A point inside becomes a triangular hole, of which one side
conducts; in a field, the loop current around that hole is the vortex that goes with a source. The equations
of `integrals.py` then hold as they are, so the plate stays passive and reciprocal.

The contact's size sets only the point's own potential, which no study reports while it carries current.
"""

from collections.abc import Sequence

import numpy as np

from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.elements.plate.boundary.integrals import Boundary

SIZE = 1e-10
"""The size of a point's contact, as a share of its distance from the nearest node, edge or other point."""

SMALLEST = 1e-14
"""In working units. The corners of a smaller contact would differ by hardly more than rounding."""

_TRIANGLE = np.exp(-2j * np.pi * np.arange(3) / 3)  # clockwise, which has the film on its left


def with_point_contacts(
    walks: Sequence[Numbers], crossing: Ints, on_edge: Numbers, inside: Numbers, neighbours: Numbers
) -> Boundary:
    """The boundary whose conducting panels are `crossing`, then one for each point, those on the edge first.

    Args:
        on_edge: working points, each of which is a node of the `walks`.
        inside: working points within the film. Each adds a walk.
        neighbours: all the points on this film, whether they carry current or not.
    """
    plain = Boundary(walks, crossing)
    if not len(on_edge) and not len(inside):
        return plain
    nodes, is_new = _with_short_panels(plain, on_edge)
    old = np.flatnonzero(~is_new)
    holes = _holes(plain, inside, neighbours)
    # A short panel takes the start of the panel that it was cut from, and the rest follows it.
    rests = np.append(old[1:], len(nodes)) - 1
    panel = _panels_from(plain, on_edge)
    short = old[panel] + _ranks(panel[:, None] == panel)
    conducting = np.concatenate([rests[crossing], short, len(nodes) + 3 * np.arange(len(holes))])
    return Boundary([*np.split(nodes, old[plain.firsts[1:]]), *holes], conducting)


def _panels_from(boundary: Boundary, points: Numbers) -> Ints:
    """The panel that starts at each point."""
    return abs(points[:, None] - boundary.start).argmin(axis=1)


def _ranks(together: Bools) -> Ints:
    """For each point, how many earlier ones lie at the same place."""
    return np.tril(together, -1).sum(axis=1)


def _with_short_panels(boundary: Boundary, points: Numbers) -> tuple[Numbers, Bools]:
    """The nodes with one more just after each point, and which of them are new."""
    panel = _panels_from(boundary, points)
    half = boundary.half[panel]
    share = np.clip(SMALLEST / abs(half), SIZE, 1 / max(len(points), 1))
    added = boundary.start[panel] + half * share * (1 + _ranks(panel[:, None] == panel))
    is_new = np.insert(np.zeros(len(boundary.start), bool), panel + 1, True)
    return np.insert(boundary.start, panel + 1, added), is_new


def _holes(boundary: Boundary, points: Numbers, neighbours: Numbers) -> Numbers:
    """(points, 3): a triangle just beside each point, so that a probe at the very place is on the film."""
    apart = abs(points[:, None] - neighbours)
    points = boundary.pull_inside(points, least=1e3 * SMALLEST)
    local = (points[:, None] - boundary.middle) / boundary.half
    depth = (abs(local - np.clip(local.real, -1, 1)) * abs(boundary.half)).min(axis=1)
    room = np.minimum(depth, np.where(apart > 0, apart, np.inf).min(axis=1, initial=np.inf))
    size = np.maximum(SIZE * room, SMALLEST)
    shift = 3 * (1 + _ranks(abs(points[:, None] - points) < 100 * SMALLEST))
    return points[:, None] + size[:, None] * (shift[:, None] + _TRIANGLE)
