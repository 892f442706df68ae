"""How slowly a grid converges at the points where unlike conductors meet.

Around such a point the stream function goes as r^lambda, and as r^lambda' in the opposite field. The cells at
the point then leave an error that falls as their size to the power lambda + lambda'.
"""

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.cores import fan
from circuitnet.elements.plate.boundary.corners import Corners
from circuitnet.elements.plate.boundary.vertices import Vertices
from circuitnet.geometry.layout.layout import Layout
from circuitnet.physics.films import Films

GRADED = 0.99
"""From this order on, the cells that shrink toward each corner keep its error below the rest."""

SLOWEST = 0.005
"""A lower order counts as this one, at which the error already exceeds most results."""

_MOST_POINTS = 2000  # of a table, that are looked at


def drawn_orders(layout: Layout, films: Films, fields: Floats) -> tuple[Floats, complex]:
    """The lowest order at any point where regions meet, for each field, and the worst such point."""
    orders, worst = np.full(len(fields), np.inf), 0j
    if len(layout.films) == 1:
        return orders, worst
    vertices = Vertices(layout, np.zeros(len(layout.paints), bool))
    is_corner, has_core, _ = vertices.chosen(np.inf, 1)
    if not has_core.any():
        return orders, worst
    edges = vertices.edges_between(is_corner)
    wedges = Corners.around(layout, edges, has_core, np.zeros(0, complex), vertices.chords).wedges
    resistivity, probes = (
        films[layout.films].resistivity(fields),
        [each.at for each in layout.probes.values()],
    )
    known: dict[tuple[object, ...], Floats] = {}
    for run, ends in wedges.fans(np.ones(len(edges.sides), bool), edges.bodies >= len(layout.films)):
        angles, own = np.maximum(wedges.angle[run], 1e-6), resistivity[:, wedges.body[run]].mT
        key = ends, angles.round(9).tobytes(), own.tobytes()
        if len(run) == 1 or (own == own[..., :1]).all():
            continue
        if key not in known:
            kind, shares = fan((1,) * len(run), ends, 6), np.tile(angles / angles.sum(), (len(fields), 1))
            both = [kind.modes(shares, own * [[[1]], [[sign]]]).exponents[:, 0] for sign in (1, -1)]
            known[key] = np.array(both) / angles.sum()
        # The potential at the point itself has only the first of the two exponents.
        found = known[key].min(axis=0) if wedges.vertex[run[0]] in probes else known[key].sum(axis=0)
        worst = wedges.vertex[run[0]] if found.min() < orders.min() else worst
        orders = np.minimum(orders, found)
    return np.where(orders < GRADED, np.maximum(orders, SLOWEST), np.inf), worst


def table_orders(films: Films, table: Ints, fields: Floats) -> Floats:
    """The typical order where four squares of a table meet, for each field.

    `table` has the number of each square among the `films`, or -1 where there is none.

    Each point counts by the square of how far its order is below 2. Those beside an open square do not count,
    since no current squeezes through them.
    """
    around = np.stack([table[:-1, :-1], table[1:, :-1], table[1:, 1:], table[:-1, 1:]]).reshape(4, -1)
    around = around[:, (films.conducts[around] & (around >= 0)).all(axis=0)]
    around = around[:, :: 1 + around.shape[1] // _MOST_POINTS]
    if not around.size:
        return np.full(len(fields), np.inf)
    xx, xy = films[around.ravel()].resistivity(fields).reshape(2, 4, -1, len(fields))
    size = np.hypot(xx, xy).max(axis=0) + 1e-300
    orders = _four_squares(np.maximum(xx / size, 1e-6), xy / size)
    weights = (2 - orders) ** 2 + 1e-12
    typical = weights.sum(axis=0) / (weights / np.maximum(orders, SLOWEST)).sum(axis=0)
    return np.where(typical < GRADED, typical, np.inf)


def _four_squares(xx: Numbers, xy: Numbers) -> Floats:
    """lambda + lambda' where four squares meet, from their resistivities along the first axis.

    A quadrant turns (stream function, potential) by cos a + J sin a, with a = pi lambda / 2 and J^2 = -1. All
    four together must have the trace 2, which is a quadratic equation for tan a.
    """
    a, b, c, d = np.moveaxis(
        np.array([[-xy, np.ones_like(xx)], [-(xx**2 + xy**2), xy]]) / xx, (0, 1), (-2, -1)
    )

    def trace(matrices: Floats) -> Floats:
        return matrices[..., 0, 0] + matrices[..., 1, 1]

    constant = 4 - trace(a @ (b + c + d) + b @ (c + d) + c @ d)
    linear, square = trace(a @ b @ (c + d) + (a + b) @ c @ d), trace(a @ b @ c @ d) - 2
    return 2 / np.pi * np.arctan2(np.sqrt(abs(linear**2 + 4 * square * constant)), square - constant)
