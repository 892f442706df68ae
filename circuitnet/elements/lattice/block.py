"""A lattice of disks as one block."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.contact.crowding import JOINTS, Crowding, crowding, half_bridge, interface
from circuitnet.elements.disk.matrices import cell_matrices
from circuitnet.elements.lattice.loops import Loops
from circuitnet.elements.lattice.state import LatticeState, lattice_state, link_ends
from circuitnet.model.cache import Cache
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.solver.blocks.block import ONE_RESISTOR, Block, Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw, constant_law, film_law

_CACHED_CELLS = 10_000


@dataclass(frozen=True)
class Links:
    """What lies between two disks: a constant resistance in ohms, and a contact model with its h."""

    resistance: float = 0.0
    model: str | None = None
    h: Crowding = crowding


class _Skeleton:
    """All of a lattice's block that does not depend on the values of its cells."""

    def __init__(self, conducting: Bools, rim: Ints, nodes: int, width: float) -> None:
        self.loops = Loops(conducting, rim)
        self.shapes, self.into_cells = cell_matrices(width), self.loops.into_cells()
        self.incidence, self.groups = self.loops.into_nodes(nodes), _groups(conducting, rim, nodes)

    @cached_property
    def through_links(self) -> Sparse:
        return self.loops.through_links()


def lattice_block(
    shape: tuple[int, int], films: Films, width: float, links: Links, rim: Ints, pins: Ints, cache: Cache
) -> Block:
    """The block of (rows, columns) disks.

    Args:
        films: the film of each disk, row by row from the top.
        width: the width of the disks' terminals, in radians.
        rim: for each outer link (left and right from the top, then top and bottom from the left), the node
            that it leads to, or -1 if it is open.
        pins: the network's number for each node.
        cache: keeps the `_Skeleton` of a small lattice, so that the samples of an ensemble share it.
    """
    conducting, films = films.conducts.reshape(shape), films.made_finite()
    build = partial(_Skeleton, conducting, rim, len(pins), width)
    is_shared = conducting.size <= _CACHED_CELLS and conducting.all()
    key = "lattice", shape, rim.tobytes(), len(pins), width
    skeleton = cache.recall(key, build) if is_shared else build()
    with_metal = joined([films, IDEAL_CONDUCTOR]) if links.model else films
    dependence = FilmDependence(with_metal, [np.arange(len(films))])
    disks = Pieces(skeleton.shapes, film_law(films), skeleton.into_cells, dependence)
    joints = [_joints(shape, with_metal, links, skeleton.through_links)] if links != Links() else []

    def inside(field: float, modes: Floats, voltages: Floats) -> LatticeState:
        fields = np.array([field])
        resistivity, currents = disks.law.values(fields)[..., 0], skeleton.through_links @ modes
        link_resistance = joints[0].law.values(fields)[0, :, 0] if joints else 0.0
        return lattice_state(conducting, rim, disks.shapes, resistivity, link_resistance, currents, voltages)

    return Block(
        [disks, *joints],
        skeleton.incidence,
        pins,
        skeleton.groups,
        inside,
        mobility=films.mobility,
        banded=skeleton.loops.banded,
        film_shape=shape,
    )


def _joints(shape: tuple[int, int], films: Films, links: Links, currents: Sparse) -> Pieces:
    """A resistor in each link. With a contact model, the last of the `films` is the metal outside."""
    outside = shape[0] * shape[1]
    first, second = link_ends(shape, np.full(2 * sum(shape), outside))
    constant = links.resistance * np.where((first == outside) | (second == outside), 0.5, 1.0)
    if not links.model:
        return Pieces(ONE_RESISTOR, constant_law(constant), currents)

    def resistance(fields: Numbers) -> Numbers:
        sides = films.resistivity(fields)
        if links.model == "interface":
            return (constant[:, None] + interface(sides[:, first], sides[:, second], links.h))[None]
        halves = half_bridge(sides, links.h)
        return (constant[:, None] + halves[first] + halves[second])[None]

    dependence = FilmDependence(films, [first, second], partial(JOINTS[links.model], h=links.h))
    return Pieces(ONE_RESISTOR, AnalyticLaw(resistance), currents, dependence)


def _groups(conducting: Bools, rim: Ints, nodes: int) -> Ints:
    """Which nodes the conducting cells join."""
    if conducting.all():
        return np.zeros(nodes, int)
    first, second = link_ends((len(conducting), conducting.shape[1]), conducting.size + rim % (nodes + 1))
    alive = np.concatenate([conducting.ravel(), np.ones(nodes, bool), [False]])
    passes = alive[first] & alive[second]
    labels = components(len(alive), first[passes], second[passes])
    return np.unique(labels[conducting.size : -1], return_inverse=True)[1]
