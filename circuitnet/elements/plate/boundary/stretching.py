"""Anisotropic films, by the stretch of `physics/anisotropy.py`.

The whole layout is stretched so that its main film is isotropic. Any film that is still anisotropic has the
rest of its stretch applied to its own tiles, and to its own wedges within the cores.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.geometry.drawing import extent
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import Strokes, dot
from circuitnet.physics.anisotropy import remaining, stretched

UNLIKE = 1e-20
"""Marks a film that only happens to have the main film's stretch. A derivative may part the two."""


def stretched_layout(layout: Layout, stretches: Numbers, kinds: Sequence[object]) -> Layout:
    """The layout for paints with these `stretches`. Paints with equal `kinds` always share theirs."""
    on_film = layout.on_film
    main = int(np.bincount(layout.paints[on_film], layout.faces.sides.length[on_film]).round(6).argmax())
    # A periodic cell must stay a rectangle.
    whole = complex(stretches[main].real if layout.period else stretches[main])
    rest = remaining(stretches, whole)
    rest[(rest == 0) & np.array([kind != kinds[main] or bool(layout.period) for kind in kinds])] = UNLIKE

    old = layout.faces.strokes
    outline = stretched(old[on_film.reshape(-1, 2).any(axis=1)].at(np.linspace(0, 1, 3)[:, None]), whole)
    size = extent(stretched(np.array([0, layout.period]), whole) if layout.period else outline.ravel())

    def moved(points: Numbers | complex) -> Numbers:
        return stretched(np.asarray(points), whole) * (1 / size)

    start, end, center, u, v = map(moved, (old.start, old.end, old.center, old.u, old.v))
    turn = np.arctan2(2 * dot(u, v), abs(u) ** 2 - abs(v) ** 2) / 2  # to the ellipse's own axes
    u, v = u * np.cos(turn) + v * np.sin(turn), v * np.cos(turn) - u * np.sin(turn)
    return replace(
        layout,
        frame=replace(layout.frame, size=layout.frame.size * size, stretch=whole),
        faces=Faces(Strokes(start, end, center, u, v, old.t0 - turn, old.t1 - turn)),
        probes={name: replace(each, at=complex(moved(each.at))) for name, each in layout.probes.items()},
        period=complex(moved(layout.period)),
        stretches=tuple(rest[layout.films].tolist()),
    )


def ray_shares(sites: Ints, following: Ints, tangents: Numbers, stretches: Numbers) -> Floats:
    """Where each ray leaves its core, as a share of the core's radius.

    A core is exact if the rim of each wedge is a circle once that wedge is stretched. So each ray's share
    follows from the one before. Where film lies all around, the last may not return to the first, and the
    difference is spread over all the wedges.

    Args:
        following: the next ray counter-clockwise, or -1 if no film lies between the two.
        stretches: of the wedge after each ray.
    """
    logarithms, lengths = np.zeros(len(sites)), abs(stretched(tangents, stretches))
    steps = np.log(lengths / abs(stretched(tangents[following], stretches))).tolist()
    uneven = np.flatnonzero(np.isin(sites, sites[stretches != 0]))
    is_first, nexts, seen = ~np.isin(uneven, following), following.tolist(), set()
    for ray in uneven[np.argsort(~is_first, kind="stable")].tolist():
        run = []
        while ray >= 0 and ray not in seen:
            seen.add(ray)
            run.append(ray)
            ray = nexts[ray]
        sums = np.cumsum([0, *(steps[each] for each in run)])
        logarithms[run] = (sums - (ray >= 0) * np.linspace(0, sums[-1], len(sums)))[:-1]
    # No rim may reach beyond the radius.
    longest = np.sqrt((1 + abs(stretches)) / (1 - abs(stretches)))
    widest = np.full(sites.max(initial=0) + 1, -np.inf)
    np.maximum.at(widest, sites, logarithms + np.log(lengths * longest))
    return np.exp(logarithms - widest[sites])
