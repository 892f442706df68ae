"""A lattice of disks as one block."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.blocks.block import Block, Pieces, strongest
from circuitnet.blocks.films import Films
from circuitnet.blocks.lattice_state import LatticeState, lattice_state, link_ends
from circuitnet.blocks.laws import AnalyticLaw, constant_law, sheet_law
from circuitnet.blocks.loops import Loops
from circuitnet.physics.contact import JOINTS, Crowding, crowding, half_bridge, interface
from circuitnet.physics.disk import cell_matrices
from circuitnet.physics.sheet import IDEAL_CONDUCTOR, Sheets

_REMEMBERED_CELLS = 10_000


@dataclass(frozen=True)
class Links:
    """What lies between two disks: a constant resistance in ohms, and a contact model with its h."""

    resistance: float = 0.0
    model: str | None = None
    h: Crowding = crowding


class _Frame:
    """All of a lattice's block that does not depend on the values of its cells."""

    def __init__(self, conducting: Bools, rim: Ints, nodes: int, width: float) -> None:
        self.loops = Loops(conducting, rim)
        self.shapes, self.into_cells = cell_matrices(width), self.loops.into_cells()
        self.incidence, self.groups = self.loops.into_nodes(nodes), _groups(conducting, rim, nodes)

    @cached_property
    def through_links(self) -> Sparse:
        return self.loops.through_links()


def lattice_block(
    shape: tuple[int, int],
    sheets: Sheets,
    width: float,
    links: Links,
    rim: Ints,
    pins: Ints,
    memo: Callable[[Hashable, Callable[[], _Frame]], _Frame] | None = None,
) -> Block:
    """The block of (rows, columns) disks.

    Args:
        sheets: the film of each disk, row by row from the top.
        width: of the disks' terminals, in radians.
        rim: for each outer link (left and right from the top, then top and bottom from the left), the node
            that it leads to, or -1 if it is open.
        pins: of the nodes.
        memo: `Scope.memo`, through which the samples of a small lattice share their frame.
    """
    conducting = np.asarray(np.isfinite(sheets.resistance).any(axis=0))
    if not conducting.all():  # an open cell has no currents, so any finite value will do
        sheets = Sheets(np.where(conducting, sheets.resistance, 0), np.where(conducting, sheets.mobility, 0))
    conducting = conducting.reshape(shape)
    build = partial(_Frame, conducting, rim, len(pins), width)
    if memo and conducting.size <= _REMEMBERED_CELLS and conducting.all():
        frame = memo(("lattice", shape, rim.tobytes(), len(pins), width), build)
    else:
        frame = build()
    films = Sheets.join([sheets, IDEAL_CONDUCTOR]) if links.model else sheets
    disks = Pieces(frame.shapes, sheet_law(sheets), frame.into_cells, Films(films, [np.arange(len(sheets))]))
    joints = [_joints(shape, films, links, frame.through_links)] if links.resistance or links.model else []

    def inside(field: float, modes: Floats, voltages: Floats) -> LatticeState:
        fields = np.array([field])
        return lattice_state(
            conducting,
            rim,
            disks.shapes,
            disks.law.values(fields)[..., 0],
            joints[0].law.values(fields)[0, :, 0] if joints else 0.0,
            frame.through_links @ modes,
            voltages,
        )

    return Block(
        [disks, *joints],
        frame.incidence,
        pins,
        frame.groups,
        inside,
        mobility=strongest(sheets.mobility),
        banded=frame.loops.banded,
        film_shape=shape,
    )


def _joints(shape: tuple[int, int], films: Sheets, links: Links, currents: Sparse) -> Pieces:
    """A resistor in each link. With a contact model, the last of the `films` is the metal outside."""
    outside, one = shape[0] * shape[1], [np.ones((1, 1, 1))]
    first, second = link_ends(shape, np.full(2 * sum(shape), outside))
    constant = links.resistance * np.where((first == outside) | (second == outside), 0.5, 1.0)
    if not links.model:
        return Pieces(one, constant_law(constant), currents)

    def resistance(fields: Numbers) -> Numbers:
        sides = films.resistivity(fields)
        if links.model == "interface":
            return (constant[:, None] + interface(sides[:, first], sides[:, second], links.h))[None]
        halves = half_bridge(sides, links.h)
        return (constant[:, None] + halves[first] + halves[second])[None]

    joint = partial(JOINTS[links.model], h=links.h)
    return Pieces(one, AnalyticLaw(resistance), currents, Films(films, [first, second], joint))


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
