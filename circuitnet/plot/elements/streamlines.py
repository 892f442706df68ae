"""Lines of current, with the same current between every two neighbours."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy import sparse
from scipy.sparse.linalg import spsolve

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import cross, pairs, runs
from circuitnet.plot.elements.mesh import NO_POINTS, Mesh
from circuitnet.plot.scales import INK

LINES = 20
"""How many lines share the current, unless they would hide a narrow film."""

_CLOSEST = 1 / 70  # the lines' mean distance, as a share of the plate

Density = Callable[[Floats, Floats], tuple[Floats, Floats]]


def draw_streamlines(ax: Axes, lines: Sequence[Numbers], span: float) -> None:
    """Draw lines of points x + iy, with an arrowhead on each that is long against the rest or the `span`."""
    ax.add_collection(LineCollection([*map(pairs, lines)], colors=INK, linewidths=0.6), autolim=False)
    heads: list[Numbers] = []
    lengths = [np.append(0, np.cumsum(abs(np.diff(line)))) for line in lines]
    shortest = min(span / 8, max((along[-1] for along in lengths), default=0) / 2)
    for index, (line, along) in enumerate(zip(lines, lengths, strict=True)):
        # Steps of the golden ratio scatter the heads along the lines. Three places are tried for each, so
        # that none is put on top of another.
        shares = 0.15 + 0.7 * ((0.5 + 0.618 * (index + np.arange(3))) % 1)
        for share in shares if along[-1] > shortest else ():
            head = np.interp(share * along[-1] + np.array([-1, 1]) * span / 400, along, line)
            if all(abs(head[0] - other[0]) > span / 25 for other in heads):
                heads.append(head)
                break
    if heads:
        start, end = np.transpose(heads)
        step = np.exp(1j * np.angle(end - start))
        tip: dict[str, Any] = {"headwidth": 6, "headlength": 8, "headaxislength": 7, "pivot": "middle"}
        shaft: dict[str, Any] = {"units": "inches", "width": 0.01, "scale": 12}
        ax.quiver(*pairs(start).T, *pairs(step).T, color=INK, zorder=2, **tip, **shaft)


def lattice_streamlines(current_x: Floats, current_y: Floats) -> list[Numbers]:
    """The contours of a lattice's loop current, in cells from its lower left corner."""
    left = np.append(0, np.cumsum(current_x[::-1, 0]))
    loops = left[:, None] - np.pad(np.cumsum(current_y[::-1], axis=1), ((0, 0), (1, 0)))
    rim = np.concatenate([loops[0], loops[-1], loops[:, 0], loops[:, -1]])
    if not np.ptp(rim) > 0:
        return []
    y, x = (np.unique(np.linspace(0, size - 1, 300).round().astype(int)) for size in loops.shape)
    contours = contour_generator(x, y, loops[np.ix_(y, x)], line_type="Separate")
    levels = rim.min() + np.ptp(rim) * (np.arange(LINES) + 0.5) / LINES
    # A contour has the higher values on its left, as the current has.
    lines = [np.asarray(line) @ [1, 1j] for level in levels for line in contours.lines(level)]
    smallest_loop = max(loops.shape) / 30
    return [line for line in lines if line[0] != line[-1] or abs(line - line[0]).max() > smallest_loop]


def plate_streamlines(mesh: Mesh, density: Density, feeds: Numbers = NO_POINTS) -> list[Numbers]:
    """The lines of the current `density`(x, y), each from a piece of metal or one of the `feeds` to the next.

    The current through each side of each triangle is made exactly conserved, and zero on a free edge. A line
    then crosses each triangle straight, and can end nowhere but on a contact.
    """
    mesh = _without_covers(mesh)
    for feed in feeds:
        mesh = _with_contact_at(mesh, feed)
    tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    twins = _side_numbers(mesh, np.stack([heads, tails], axis=1))
    shore = _side_numbers(mesh, mesh.shore)
    on_metal = (mesh.beyond >= len(mesh.layout.films)) & (shore >= 0)
    shore, metals = shore[on_metal], mesh.beyond[on_metal]
    if not len(shore):
        return []
    sides = np.append(np.flatnonzero(twins > np.arange(len(twins))), shore)
    start, end = mesh.points[tails[sides]], mesh.points[heads[sides]]
    centres = mesh.points[mesh.triangles].mean(axis=1)[sides // 3]
    on_shore, middles = np.isin(mesh.triangles, mesh.shore).sum(axis=1) > 0, (start + end) / 2
    along_shore = np.isin(tails[sides], mesh.shore) & np.isin(heads[sides], mesh.shore)
    middles += (centres - middles) / 4 * along_shore
    j_x, j_y = density(middles.real, middles.imag)
    leaving = np.zeros(len(twins))
    leaving[sides] = _conserved(j_x + 1j * j_y, end - start, sides // 3, twins[sides] // 3, on_shore)
    leaving[twins[sides[: -len(shore)]]] = -leaving[sides[: -len(shore)]]

    total = np.maximum(np.bincount(metals, -leaving[shore]), 0).sum()
    if not total > 1e-4 * abs(leaving).max():
        return []

    def traced(count: int) -> list[Numbers]:
        lines = []
        for own in (shore[metals == metal] for metal in np.unique(metals)):
            # A line starts wherever the current that has left the metal so far rises past a whole number.
            running = 0.5 + np.append(0, np.cumsum(-leaving[own])) * count / total
            passed = np.maximum(np.diff(np.floor(running)), 0).astype(int)
            for k, nth in zip(*runs(passed), strict=True):
                share = (np.floor(running[k]) + 1 + nth - running[k]) / (running[k + 1] - running[k])
                route, shares = _route(own[k], share, leaving, twins)
                if route[-1] not in own:  # current runs downhill, so a line that comes back is noise
                    tail, head = mesh.points[tails[route]], mesh.points[heads[route]]
                    lines.append(tail * (1 - shares) + head * shares)
        return lines

    lines = traced(LINES)
    ink = sum(abs(np.diff(line)).sum() for line in lines)
    room = mesh.areas.sum() / (_CLOSEST * mesh.layout.frame.size)
    return lines if ink <= room else traced(max(3, int(LINES * room / ink)))


def _without_covers(mesh: Mesh) -> Mesh:
    """The mesh with metal in place of all that is covered, since the film loses its current there."""
    layout = mesh.layout
    is_gone = layout.on_film & ((layout.covers != EMPTY) | np.isin(layout.paints, layout.covers))
    if not is_gone.any():
        return mesh
    gone, metal = np.unique(layout.bodies[is_gone]), max(mesh.beyond.max() + 1, len(layout.films))
    kept = ~np.isin(mesh.bodies, gone)
    beyond = np.where(np.isin(mesh.beyond, gone), metal + mesh.beyond, mesh.beyond)
    return replace(mesh, triangles=mesh.triangles[kept], bodies=mesh.bodies[kept], beyond=beyond)


def _with_contact_at(mesh: Mesh, point: complex) -> Mesh:
    """The mesh with metal in place of the triangles around a point that carries current."""
    if not len(mesh.triangles):
        return mesh
    nearest = mesh.triangles.flat[abs(mesh.points[mesh.triangles] - point).argmin()]
    gone = (mesh.triangles == nearest).any(axis=1)
    # Taken backward, the sides of those triangles have the rest of the film on their left.
    rim = np.stack([np.roll(mesh.triangles[gone], -1, axis=1), mesh.triangles[gone]], axis=2).reshape(-1, 2)
    rim = rim[np.argsort(-np.angle(mesh.points[rim].mean(axis=1) - mesh.points[nearest]))]
    metal = max(mesh.beyond.max() + 1, len(mesh.layout.films))
    return replace(
        mesh,
        triangles=mesh.triangles[~gone],
        bodies=mesh.bodies[~gone],
        shore=np.vstack([mesh.shore, rim]),
        beyond=np.append(mesh.beyond, np.full(len(rim), metal)),
    )


def _side_numbers(mesh: Mesh, segments: Ints) -> Ints:
    """For each segment (from, to): 3 t + k if it runs from corner k of triangle t to the next, or else -1."""
    keys = (mesh.triangles * len(mesh.points) + np.roll(mesh.triangles, -1, axis=1)).ravel()
    order, wanted = np.argsort(keys), segments[:, 0] * len(mesh.points) + segments[:, 1]
    found = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
    return np.where(keys[found] == wanted, found, -1)


def _conserved(density: Numbers, sides: Numbers, left: Ints, right: Ints, on_shore: Bools) -> Floats:
    """The currents from the `left` triangles to the `right` ones (-1 is metal) that sum to zero in each.

    They are the nearest to the sampled ones, by weighted least squares. A sample may change the most where
    the current is strong, next to an edge, or where the density has no value.
    """
    currents, scale = np.nan_to_num(cross(density, sides)), abs(density * sides)
    if not currents.any():
        return currents
    largest = np.nanmax(scale)
    doubt = (np.nan_to_num(scale / largest, nan=1) + 1e-4) ** 2
    doubt *= np.where(right < 0, 100, np.where(on_shore[left] & on_shore[right], 10, 1))
    inner, index = right >= 0, np.arange(len(sides))
    entries = np.append(np.ones(len(left)), -np.ones(inner.sum()))
    places = np.append(left, right[inner]), np.append(index, index[inner])
    divergence = sparse.csr_array((entries, places), shape=(len(on_shore), len(sides)))
    matrix = divergence @ sparse.diags_array(doubt) @ divergence.T
    matrix += sparse.diags_array(1e-12 * matrix.diagonal() + 1e-30)  # for film that touches no metal
    return currents - doubt * (divergence.T @ spsolve(matrix.tocsc(), divergence @ currents))


def _route(side: int, share: float, leaving: Floats, twins: Ints) -> tuple[Ints, Floats]:
    """The sides that a line crosses, and where along each, once it has entered a triangle through `side`."""
    route, shares = [side], [share]
    for _ in range(len(twins) // 3):
        first = side - side % 3
        following, preceding = first + (side + 1) % 3, first + (side + 2) % 3
        # The current on the line's right hand must leave through the following side, if that can take it.
        on_right, on_left = -leaving[side] * (1 - share), -leaving[side] * share
        if leaving[following] > 0 and (on_right <= leaving[following] or leaving[preceding] <= 0):
            side, share = following, min(on_right / leaving[following], 1)
        elif leaving[preceding] > 0:
            side, share = preceding, max(1 - on_left / leaving[preceding], 0)
        else:
            break
        route.append(side)
        shares.append(share)
        if twins[side] < 0:
            break
        side, share = twins[side], 1 - share
    return np.array(route), np.array(shares)
