"""A plate's tiles and cores as a network.

Its nodes are the tiles, the bodies of metal, the vertices of the cores and the probes. The node of a tile
stands for the constant in its potential, and keeps its net current zero. A link joins two nodes: through a
panel, through the part of a resistive interface that lies within a core, or from a probe to what it touches.
"""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.plate.boundary.cores import METAL
from circuitnet.elements.plate.boundary.mesh import Mesh
from circuitnet.elements.plate.boundary.stages import merging_stages


@dataclass(frozen=True)
class Wiring:
    """The links are the conducting panels, then the mesh's `leaks`, and then the probes.

    Attributes:
        ends: (links, 2), the node on the left of each, which its current enters, and that on the right.
        shifts: (links, 2), how far from the link each of those nodes meets it, in a periodic cell.
        bodies: the node of each body of metal, and -1 for each body of film.
        vertices: the node of each fan.
        probes: the node of each probe. They are the last.
        stages: when to eliminate each link, and then the loop current around each walk.
    """

    ends: Ints
    shifts: Numbers
    bodies: Ints
    vertices: Ints
    probes: Ints
    nodes: int
    stages: Ints


def wire(mesh: Mesh) -> Wiring:
    layout, edges, wedges, tiles = mesh.layout, mesh.corners.edges, mesh.corners.wedges, mesh.tiles
    films, count = len(layout.films), tiles.tile[-1] + 1
    bodies = np.append(np.full(films, -1), count + np.arange(layout.bodies.max() + 1 - films))
    count += len(bodies) - films

    # A fan that ends on metal has that metal at its vertex. Any other gets a node of its own.
    vertices, fan_of = np.zeros(len(mesh.fans), int), np.zeros(len(wedges.site), int)
    seen_at, start = np.zeros(len(mesh.fans), complex), edges.leaving.start
    for fan, (run, ends) in enumerate(mesh.fans):
        fan_of[run] = fan
        if METAL in ends:
            ray = wedges.first[run[0]] if ends[0] == METAL else wedges.last[run[-1]]
            metal = ray ^ (ends[0] == METAL)
            vertices[fan], seen_at[fan] = bodies[edges.bodies[metal]], start[ray] + edges.shifts[metal]
        else:
            vertices[fan], seen_at[fan], count = count, wedges.vertex[run[0]], count + 1

    nodes, shifts = bodies[mesh.bodies], mesh.shifts.copy()
    nodes[tiles.halves] = tiles.tile
    nodes[len(mesh.halves) :: 2] = np.repeat(vertices[fan_of], mesh.rim_counts)
    shifts[len(mesh.halves) :: 2] = np.repeat(seen_at[fan_of] - wedges.vertex, mesh.rim_counts)
    ends, shifts = (each.reshape(-1, 2)[mesh.conducting] for each in (nodes, shifts))

    leaks = mesh.leaks
    halves = leaks[:, None] ^ [0, 1]
    beside = np.full((len(edges.sides) + 1, 2), -1)
    beside[wedges.first, 0] = beside[wedges.last, 1] = fan_of
    fans = beside[leaks]
    leak_ends = np.where(fans >= 0, vertices[fans], bodies[edges.bodies[halves]])
    leak_shifts = np.where(fans >= 0, seen_at[fans] - start[leaks, None], edges.shifts[halves])

    touched = []
    for probe in layout.probes.values():
        distances = np.where(wedges.body == probe.body, abs(wedges.vertex - probe.at), np.inf)
        touched.append(vertices[fan_of[distances.argmin()]] if probe.body < films else bodies[probe.body])
    probes = count + np.arange(len(touched))
    leads = np.column_stack([np.array(touched, int), probes])
    return Wiring(
        np.vstack([ends, leak_ends, leads]),
        np.vstack([shifts, leak_shifts, np.zeros(leads.shape)]),
        bodies,
        vertices,
        probes,
        count + len(probes),
        _stages(mesh, fan_of, len(leaks) + len(probes)),
    )


def _stages(mesh: Mesh, fan_of: Ints, resistors: int) -> Ints:
    """`Wiring.stages`. The links that are only `resistors` come last."""
    tiles, pieces = mesh.tiles, np.full(2 * len(mesh.panels), -1)
    pieces[tiles.halves] = tiles.tile
    pieces[len(mesh.halves) :: 2] = tiles.tile[-1] + 1 + np.repeat(fan_of, mesh.rim_counts)
    ends = pieces.reshape(-1, 2)[mesh.conducting]
    ends = np.where(ends < 0, ends[:, :1], ends)  # metal is no piece
    loops = tiles.tile[np.flatnonzero(np.diff(tiles.walk, prepend=-1))]
    stages = merging_stages(np.vstack([ends, np.column_stack([loops, loops])]), pieces.max() + 1)
    return np.insert(stages, len(ends), np.full(resistors, stages.max()))
