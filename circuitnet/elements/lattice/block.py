"""A lattice of disks as one block."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.contact.crowding import JOINTS, Crowding, crowding, half_bridge, interface
from circuitnet.elements.disk.matrices import COMPASS, MEAN_CURRENT, cell_matrices
from circuitnet.elements.disk.pieces import disk_pieces
from circuitnet.elements.film_pieces import cell_pieces
from circuitnet.elements.lattice.loops import Loops
from circuitnet.elements.lattice.state import LatticeState, lattice_state, link_ends
from circuitnet.model.cache import Cache
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.solver.blocks.block import ONE_RESISTOR, Block, Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw, constant_law

_CACHED_CELLS = 10_000


@dataclass(frozen=True)
class Links:
    """What lies between two disks: a constant resistance in ohms, and a contact model with its h.

    If the links `wrap`, an outer one is half of a link to the disk on the opposite side.
    """

    resistance: float = 0.0
    model: str | None = None
    h: Crowding = crowding
    wrap: bool = False


class _Skeleton:
    """All of a lattice's block that does not depend on the values of its cells."""

    def __init__(self, conducting: Bools, rim: Ints, nodes: int, disk: tuple[float, bool]) -> None:
        self.loops = Loops(conducting, rim)
        self.shapes, self.into_cells = cell_matrices(*disk), self.loops.into_cells()
        self.incidence, self.groups = self.loops.into_nodes(nodes), _groups(conducting, rim, nodes)

    @cached_property
    def through_links(self) -> Sparse:
        return self.loops.through_links()


def lattice_block(
    shape: tuple[int, int],
    films: Films,
    disk: tuple[float, bool],
    links: Links,
    rim: Ints,
    pins: Ints,
    cache: Cache,
) -> Block:
    """The block of (rows, columns) disks.

    Args:
        films: the film of each disk, row by row from the top.
        disk: the width of the disks' terminals in radians, and whether the disks are calibrated.
        rim: for each outer link (left and right from the top, then top and bottom from the left), the node
            that it leads to, or -1 if it is open.
        pins: the network's number for each node.
        cache: keeps the `_Skeleton` of a small lattice, so that the samples of an ensemble share it.
    """
    conducting, films = films.conducts.reshape(shape), films.made_finite()
    build = partial(_Skeleton, conducting, rim, len(pins), disk)
    is_shared = conducting.size <= _CACHED_CELLS and conducting.all()
    key = "lattice", shape, rim.tobytes(), len(pins), disk
    skeleton = cache.recall(key, build) if is_shared else build()
    with_metal = joined([films, IDEAL_CONDUCTOR]) if links.model else films
    (width, is_calibrated), own = disk, np.arange(len(films))
    if is_calibrated or not films.material.stretch.any():
        disks = cell_pieces(with_metal, own, skeleton.shapes, lambda: MEAN_CURRENT, skeleton.into_cells)
    else:
        angles = np.array([list(COMPASS.values())])
        disks = disk_pieces(with_metal, own, angles, np.array([width]), skeleton.into_cells)
    joints = (
        [_joints(shape, with_metal, links, skeleton.through_links)] if links.resistance or links.model else []
    )

    def inside(field: float, modes: Floats, voltages: Floats, is_adjoint: bool) -> LatticeState:
        fields = np.array([field])
        resistivity, currents = disks.law.values(fields)[..., 0].copy(), skeleton.through_links @ modes
        resistivity[1] *= -1 if is_adjoint else 1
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
    halves = np.where((first == outside) | (second == outside), 0.5, 1.0)
    constant = links.resistance * halves
    if not links.model:
        return Pieces(ONE_RESISTOR, constant_law(constant), currents)

    shares, joint = np.ones(len(first)), partial(JOINTS[links.model], h=links.h)
    if links.wrap:
        cells = np.arange(outside).reshape(shape)
        first, second = link_ends(shape, np.concatenate([cells[:, -1], cells[:, 0], cells[-1], cells[0]]))
        shares = halves

    def resistance(fields: Numbers) -> Numbers:
        sides = films.resistivity(fields)
        if links.model == "interface":
            contacts = interface(sides[:, first], sides[:, second], links.h)
        else:
            bridges = half_bridge(sides, links.h)
            contacts = bridges[first] + bridges[second]
        return (constant[:, None] + shares[:, None] * contacts)[None]

    dependence = FilmDependence(films, [first, second], lambda *sides: shares * joint(*sides))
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
