"""A plate as one block, by boundary elements: its tiles, its cores, and the resistors between them."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.periodic import periodic_block
from circuitnet.elements.plate.boundary.cores import Fan
from circuitnet.elements.plate.boundary.logarithm import gauss
from circuitnet.elements.plate.boundary.matrices import AlikeCores, EqualTiles, PlateMatrices
from circuitnet.elements.plate.boundary.state import boundary_state
from circuitnet.elements.plate.state import along_side
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.progress import pause
from circuitnet.solver.blocks.block import ONE_RESISTOR, PRIVATE, Block, Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import CostlyLaw, constant_law, film_law


def plate_block(matrices: PlateMatrices, films: Films, between: Floats, unit: float, pins: Pins) -> Block:
    """The block of a plate.

    Args:
        films: the material of each paint; ideal metal for the contacts.
        between: the interface resistance along each side of the layout, in ohms times working units.
        unit: the plate's unit, in metres.
    """
    mesh, wiring = matrices.mesh, matrices.wiring
    layout, modes = mesh.layout, len(matrices.stages)
    regions = layout.films[mesh.tile_bodies]
    pieces = [_tiles(each, films, regions[each.tiles], modes) for each in matrices.tiles]
    pieces += [_cores(matrices, each, films) for each in matrices.cores]
    least = float(films[layout.films].at(0.0)[0].min())
    pieces += _resistors(matrices, between, least)

    ends, nodes = wiring.ends, wiring.nodes
    entries = np.tile([-1.0, 1.0], len(ends)), (ends.ravel(), np.repeat(matrices.link_modes, 2))
    block = Block(
        pieces,
        sparse.csr_array(entries, shape=(nodes, modes)),
        np.full(nodes, PRIVATE),
        components(nodes, *ends.T),
        partial(boundary_state, matrices, films, unit),
        mobility=films[layout.films].mobility,
        film_shape=(len(layout.drawing.regions),),
        stages=matrices.stages,
        is_film_alone=not between.any(),
    )
    if layout.period:
        return periodic_block(block, wiring.seams, films, pins, along_side)
    named = {name: wiring.bodies[body] for name, body in layout.terminals.items()}
    named |= zip(layout.probes, wiring.probes, strict=True)
    block.pins[[named[name] for name in pins]] = list(pins.values())
    return block


def _picking(modes: Ints, count: int) -> Sparse:
    """The matrix whose rows pick these modes, in the order of the flat array."""
    entries = np.ones(modes.size), modes.ravel(), np.arange(modes.size + 1)
    return sparse.csr_array(entries, shape=(modes.size, count))


def _tiles(tiles: EqualTiles, films: Films, regions: Ints, modes: int) -> Pieces:
    (S, A, root), currents = tiles.matrices, _picking(tiles.modes.T, modes)
    if root is not None:  # its rows are further currents, each through one square
        S, A = block_diag(S, np.eye(len(root))), np.pad(A, (0, len(root)))
        further = sparse.kron(root, sparse.eye_array(len(regions)), format="csr") @ currents
        currents = sparse.vstack([currents, further], format="csr")
    return Pieces([S[None], A[None]], film_law(films[regions]), currents, FilmDependence(films, [regions]))


def _cores(matrices: PlateMatrices, cores: AlikeCores, films: Films) -> Pieces:
    wedges = matrices.mesh.corners.wedges
    angles, sides = wedges.angle[cores.wedges], list(matrices.mesh.layout.films[wedges.body[cores.wedges]].T)
    entries = partial(_core_entries, cores.kind, angles / angles.sum(axis=1, keepdims=True))

    def formula(fields: Numbers) -> Numbers:
        resistivity = films.resistivity(fields)
        return entries(*(resistivity[:, side] for side in sides))

    currents = _picking(cores.modes.T, len(matrices.stages))
    return Pieces(
        (), CostlyLaw(formula), currents, FilmDependence(films, sides, entries), cores.modes.shape[1]
    )


def _core_entries(kind: Fan, shares: Floats, *wedges: Numbers) -> Numbers:
    """The entries of Z as (entries, cores, ...), from (rho_xx, rho_xy) of each wedge as (2, cores, ...).

    Equal cores are solved once.
    """
    resistivity = np.stack(wedges, axis=-1).reshape(2, len(shares), -1, len(wedges))
    rows = np.hstack([(shares * 1e12).round(), resistivity.swapaxes(0, 1).reshape(len(shares), -1)])
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, distinct, which = np.unique(keys, return_index=True, return_inverse=True)
    own = resistivity[:, distinct].reshape(2, -1, len(wedges))
    shares, found = np.repeat(shares[distinct], resistivity.shape[2], axis=0), []
    for start in range(0, len(shares), 200):
        pause()
        found.append(kind.impedance(shares[start : start + 200], own[:, start : start + 200]))
    entries = np.concatenate(found).reshape(len(distinct), *wedges[0].shape[2:], -1)
    return np.moveaxis(entries, -1, 0)[:, which]


def _resistors(matrices: PlateMatrices, between: Floats, least: float) -> list[Pieces]:
    """The interface resistance, as a resistor at each Gauss point of a panel and on each ray within a core.

    No result holds the potential of a point that carries current, so any resistance will do for the lead of
    a probe. It gets the `least` sheet resistance.
    """
    mesh, wiring, count = matrices.mesh, matrices.wiring, matrices.count
    edges, modes, frame = mesh.edges, len(matrices.stages), mesh.layout.frame
    along = np.append(between, 0)[edges.sides]
    resistive = np.flatnonzero(along[mesh.halves[::2]])
    t, weights = gauss(count, count)
    lengths = 2 * abs(frame.unstretched(mesh.panels[resistive].velocities(t))) * weights[:, 0]
    places = (
        np.repeat(np.arange(lengths.size), count),
        np.repeat(matrices.panel_modes[resistive], len(t), axis=0).ravel(),
    )
    at_points = sparse.csr_array(
        (np.tile(weights.ravel(), len(resistive)), places), shape=(lengths.size, modes)
    )
    within = mesh.corners.trims[mesh.leaks] * edges.length[mesh.leaks // 2]
    within *= abs(frame.unstretched(np.exp(1j * np.angle(edges.leaving[mesh.leaks].velocity(0.0)))))
    ohms = np.concatenate(
        [
            along[mesh.halves[2 * resistive], None] / lengths,
            along[mesh.leaks] / within,
            np.full(len(wiring.probes), least),
        ],
        axis=None,
    )
    if not len(ohms):
        return []
    links = _picking(matrices.link_modes[mesh.conducting.sum() :], modes)
    return [Pieces(ONE_RESISTOR, constant_law(ohms), sparse.vstack([at_points, links], format="csr"))]
