"""A lattice of disks as one block."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.blocks.block import Block, Pieces, strongest
from circuitnet.blocks.lattice_state import LatticeState, lattice_state, link_ends
from circuitnet.blocks.laws import AnalyticLaw, Law, constant_law, sheet_law
from circuitnet.blocks.loops import Loops
from circuitnet.physics.contact import Crowding, crowding, half_bridge, interface
from circuitnet.physics.disk import cell_matrices
from circuitnet.physics.sheet import IDEAL_CONDUCTOR, Sheets


@dataclass(frozen=True)
class Links:
    """What lies between two disks: a constant resistance in ohms, and a contact model with its h."""

    resistance: float = 0.0
    model: str | None = None
    h: Crowding = crowding


def lattice_block(
    shape: tuple[int, int], sheets: Sheets, width: float, links: Links, rim: Ints, pins: Ints
) -> Block:
    """The block of (rows, columns) disks.

    Args:
        sheets: the film of each disk, row by row from the top.
        width: of the disks' terminals, in radians.
        rim: for each outer link (left and right from the top, then top and bottom from the left), the node
            that it leads to, or -1 if it is open.
        pins: of the nodes.
    """
    conducting = np.isfinite(sheets.resistance).any(axis=0)
    if not conducting.all():  # an open cell has no currents, so any finite value will do
        sheets = Sheets(np.where(conducting, sheets.resistance, 0), np.where(conducting, sheets.mobility, 0))
    conducting = conducting.reshape(shape)
    loops = Loops(conducting, rim)
    disks = Pieces(cell_matrices(width), sheet_law(sheets), loops.into_cells())
    link_law = _link_law(shape, sheets, links)
    joints = [Pieces([np.ones((1, 1, 1))], link_law, loops.through_links())] if link_law else []

    def inside(field: float, modes: Floats, voltages: Floats) -> LatticeState:
        fields = np.array([field])
        return lattice_state(
            conducting,
            rim,
            disks.shapes,
            disks.law.values(fields)[..., 0],
            link_law.values(fields)[0, :, 0] if link_law else 0.0,
            loops.through_links() @ modes,
            voltages,
        )

    return Block(
        [disks, *joints],
        loops.into_nodes(len(pins)),
        pins,
        _groups(conducting, rim, len(pins)),
        inside,
        mobility=strongest(sheets.mobility),
        banded=loops.banded,
    )


def _link_law(shape: tuple[int, int], sheets: Sheets, links: Links) -> Law | None:
    if not links.resistance and not links.model:
        return None
    outside = len(sheets)
    first, second = link_ends(shape, np.full(2 * sum(shape), outside))
    constant = links.resistance * np.where((first == outside) | (second == outside), 0.5, 1.0)
    if not links.model:
        return constant_law(constant)
    films = Sheets.join([sheets, IDEAL_CONDUCTOR])

    def resistance(fields: Numbers) -> Numbers:
        sides = films.resistivity(fields)
        if links.model == "interface":
            return (constant[:, None] + interface(sides[:, first], sides[:, second], links.h))[None]
        halves = half_bridge(sides, links.h)
        return (constant[:, None] + halves[first] + halves[second])[None]

    return AnalyticLaw(resistance)


def _groups(conducting: Bools, rim: Ints, nodes: int) -> Ints:
    """Which nodes the conducting cells join."""
    if conducting.all():
        return np.zeros(nodes, int)
    first, second = link_ends((len(conducting), conducting.shape[1]), conducting.size + rim % (nodes + 1))
    alive = np.concatenate([conducting.ravel(), np.ones(nodes, bool), [False]])
    joined = alive[first] & alive[second]
    graph = sparse.coo_array(
        (np.ones(joined.sum()), (first[joined], second[joined])), shape=(len(alive),) * 2
    )
    labels = connected_components(graph, directed=False)[1]
    return np.unique(labels[conducting.size : -1], return_inverse=True)[1]
