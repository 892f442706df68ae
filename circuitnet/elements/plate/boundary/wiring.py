"""A plate's tiles and cores as a network.

Its nodes are the tiles, the bodies of metal, the vertices of the cores and the probes. The node of a tile
stands for the constant in its potential, and keeps its net current zero. A link joins two nodes: through a
panel, through the part of a resistive interface that lies within a core, or from a probe to what it touches.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.periodic import Seams
from circuitnet.elements.plate.boundary.cores import METAL
from circuitnet.elements.plate.boundary.mesh import PlateMesh
from circuitnet.elements.plate.boundary.stages import merging_stages


@dataclass(frozen=True)
class Wiring:
    """The links are the conducting panels, then the mesh's `leaks`, and then the probes.

    Attributes:
        ends: (links, 2), the node on the left of each, which its current enters, and that on the right.
        bodies: the node of each body of metal, and -1 for each body of film.
        vertices: the node at the vertex of each wedge.
        probes: the node of each probe.
        seams: in a periodic cell, a link may reach a node in a neighbouring cell. It then ends on a copy of
            that node, which a seam ties to it. Seams also join metal across the cell.
        stages: when to eliminate each link, and then the loop current around each walk.
    """

    ends: Ints
    bodies: Ints
    vertices: Ints
    probes: Ints
    nodes: int
    seams: Seams
    stages: Ints


class _Fans(NamedTuple):
    """The fan of each wedge; and the node of each fan, with the point at which that node has the vertex."""

    of_wedge: Ints
    nodes: Ints
    places: Numbers


def wire(mesh: PlateMesh) -> Wiring:
    layout, wedges, tiles = mesh.layout, mesh.corners.wedges, mesh.tiles
    films, metals = len(layout.films), layout.bodies.max() + 1 - len(layout.films)
    bodies = np.append(np.full(films, -1), tiles.tile[-1] + 1 + np.arange(metals))
    fans = _fans(mesh, bodies, tiles.tile[-1] + 1 + metals)
    probes = fans.nodes.max(initial=tiles.tile[-1] + metals) + 1 + np.arange(len(layout.probes))
    count = fans.nodes.max(initial=tiles.tile[-1] + metals) + 1 + len(probes)

    nodes, shifts, in_cores = bodies[mesh.bodies], mesh.shifts.copy(), slice(len(mesh.halves), None, 2)
    nodes[tiles.halves] = tiles.tile
    nodes[in_cores] = np.repeat(fans.nodes[fans.of_wedge], mesh.rim_counts)
    shifts[in_cores] = np.repeat(fans.places[fans.of_wedge] - wedges.vertex, mesh.rim_counts)
    touched = [
        fans.nodes[
            fans.of_wedge[np.where(wedges.body == each.body, abs(wedges.vertex - each.at), np.inf).argmin()]
        ]
        if each.body < films
        else bodies[each.body]
        for each in layout.probes.values()
    ]
    leak_ends, leak_shifts = _leaks(mesh, bodies, fans)
    leads = np.column_stack([np.array(touched, int), probes])
    ends = np.vstack([nodes.reshape(-1, 2)[mesh.conducting], leak_ends, leads])
    shifts = np.vstack([shifts.reshape(-1, 2)[mesh.conducting], leak_shifts, 0 * leads])

    across = abs(shifts) > 1e-12
    copies, (first, second, steps) = count + np.arange(across.sum()), layout.metal_seams
    seams = Seams(
        np.append(copies, bodies[first]),
        np.append(ends[across], bodies[second]),
        np.append(layout.cells_along(shifts[across]), steps),
    )
    ends[across] = copies
    last_rims = mesh.conducting.sum() - mesh.rim_counts.sum() + np.cumsum(mesh.rim_counts) - 1
    stages = _stages(mesh, fans.of_wedge, len(mesh.leaks) + len(probes))
    return Wiring(ends, bodies, ends[last_rims, 0], probes, count + len(copies), seams, stages)


def _fans(mesh: PlateMesh, bodies: Ints, count: int) -> _Fans:
    """A fan that ends on metal has that metal at its vertex. Any other gets a new node, from `count` on."""
    edges, wedges, size = mesh.corners.edges, mesh.corners.wedges, len(mesh.fans)
    fans = _Fans(np.zeros(len(wedges.site), int), np.zeros(size, int), np.zeros(size, complex))
    for fan, (run, ends) in enumerate(mesh.fans):
        fans.of_wedge[run] = fan
        if METAL in ends:
            ray = wedges.first[run[0]] if ends[0] == METAL else wedges.last[run[-1]]
            metal = ray ^ (ends[0] == METAL)
            fans.nodes[fan], fans.places[fan] = (
                bodies[edges.bodies[metal]],
                edges.leaving.start[ray] + edges.shifts[metal],
            )
        else:
            fans.nodes[fan], fans.places[fan], count = count, wedges.vertex[run[0]], count + 1
    return fans


def _leaks(mesh: PlateMesh, bodies: Ints, fans: _Fans) -> tuple[Ints, Numbers]:
    """The nodes on both hands of each leak, a fan's or a metal's, and how far away each meets it."""
    edges, wedges, halves = mesh.corners.edges, mesh.corners.wedges, mesh.leaks[:, None] ^ np.arange(2)
    beside = np.full((len(edges.sides) + 1, 2), -1)  # the last row takes the wedges that have no rays
    beside[wedges.first, 0] = beside[wedges.last, 1] = fans.of_wedge
    own = beside[mesh.leaks]
    nodes = np.where(own >= 0, fans.nodes[own], bodies[edges.bodies[halves]])
    return nodes, np.where(
        own >= 0, fans.places[own] - edges.leaving.start[mesh.leaks, None], edges.shifts[halves]
    )


def _stages(mesh: PlateMesh, fan_of: Ints, resistors: int) -> Ints:
    """`Wiring.stages`. The links that are only `resistors` come last."""
    tiles, pieces = mesh.tiles, np.full(2 * len(mesh.panels), -1)
    pieces[tiles.halves] = tiles.tile
    pieces[len(mesh.halves) :: 2] = tiles.tile[-1] + 1 + np.repeat(fan_of, mesh.rim_counts)
    ends = pieces.reshape(-1, 2)[mesh.conducting]
    ends = np.where(ends < 0, ends[:, :1], ends)  # metal is no piece
    loops = tiles.tile[np.flatnonzero(np.diff(tiles.walk, prepend=-1))]
    stages = merging_stages(np.vstack([ends, np.column_stack([loops, loops])]), pieces.max() + 1)
    return np.insert(stages, len(ends), np.full(resistors, stages.max()))
