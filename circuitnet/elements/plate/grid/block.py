"""A plate as one block, by a lattice of disks.

Its nodes are its bodies of ideal metal, its anchors, and then its points on film. The pieces are first
written over the currents that enter the cells through their sides, and `GridLoops` then gives those from the
modes.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Floats, Ints, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.contact.crowding import contact_pieces
from circuitnet.elements.periodic import Seams, periodic_block
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.levels import GridLevels
from circuitnet.elements.plate.grid.loops import GridLoops
from circuitnet.elements.plate.grid.matrices import polygon_matrices, square_matrices
from circuitnet.elements.plate.grid.state import grid_state
from circuitnet.elements.plate.interfaces import LineResistivities
from circuitnet.elements.plate.state import along_side
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.edges import Edge
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import pairs
from circuitnet.model.placed import Pins
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.progress import pause
from circuitnet.solver.blocks.block import ONE_RESISTOR, PRIVATE, Block, Pieces, with_resistor
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import constant_law, film_law


def grid_block(levels: GridLevels, level: int, between: LineResistivities, unit: float, pins: Pins) -> Block:
    """The block of a plate on the grid of this level. `unit` is the plate's unit, in metres.

    Each cell takes the film at its centre. A cell of infinite resistance is left out.
    """
    layout, edges, grid = levels.layout, levels.edges, levels.grid(level)
    cells = layout.films[grid.bodies], layout.frame.outward(grid.centres)
    films = levels.films_at(*cells)
    first_metal, conducting = len(layout.films), films.conducts
    drawn = np.array([edge.sides[0] for edge in edges])
    beyond = layout.bodies[layout.opposite[drawn]][grid.edge]
    metal = np.full(len(grid.cell), -1)
    metal[grid.outline] = np.maximum(beyond - first_metal, -1)

    on_film = {name: probe for name, probe in layout.probes.items() if probe.body < first_metal}
    points = np.array([probe.at for probe in on_film.values()], complex)
    probed = grid.cells_at(points, np.array([probe.body for probe in on_film.values()], int))
    for name, cell in zip(on_film, probed, strict=True):
        if not conducting[cell]:
            raise CircuitError(Problem(f"point '{name}' lies on an open cell. Move it.", ("contacts", name)))
    metals = layout.bodies.max() + 1 - first_metal
    twins = grid.twin[grid.outline]
    if layout.period:
        seams, twins = _seams(layout, grid, drawn[grid.edge], metal, metals)
        metals = max(metals, int(metal.max()) + 1)
    anchors = _anchors(grid, conducting, metal, probed)
    metal[anchors], metals = metals + np.arange(len(anchors)), metals + len(anchors)
    pause(0.6)
    loops = GridLoops(grid, conducting, metal, metals + len(on_film), points, probed)

    pause(0.8)
    materials = joined([films.made_finite(), IDEAL_CONDUCTOR])
    pieces = _cells(grid, materials, np.flatnonzero(conducting))
    across = np.where(beyond >= first_metal, -1, grid.cell[twins])
    beyond = np.where((beyond < first_metal) & (twins < 0), -1, beyond)
    crossing = (beyond >= 0) & conducting[grid.cell[grid.outline]] & ((across < 0) | conducting[across])
    along = np.array(
        [between.get(frozenset(layout.paints[[side, layout.opposite[side]]]), 0.0) for side in drawn]
    )
    lengths = abs(grid.step[grid.outline]) * layout.frame.size * unit
    series = along[grid.edge] / lengths * crossing
    if series.any():
        resistive = np.flatnonzero(series)
        currents = _picking(grid, grid.outline[resistive])
        pieces.append(Pieces(ONE_RESISTOR, constant_law(series[resistive]), currents))
    if films.mobility and crossing.any():
        pieces += _crowding_resistors(grid, edges, materials, across, np.flatnonzero(crossing))

    pieces += _link_contacts(grid, materials, conducting)

    nodes = {name: body - first_metal for name, body in layout.terminals.items()}
    nodes |= {name: metals + index for index, name in enumerate(on_film)}
    block = Block(
        [replace(each, currents=(each.currents @ loops.currents).sorted_indices()) for each in pieces],
        loops.incidence,
        np.full(len(loops.groups), PRIVATE),
        loops.groups,
        partial(grid_state, layout, loops, pieces, films, unit),
        mobility=materials.mobility,
        film_shape=(len(layout.drawing.regions),),
        cells=cells,
    )
    if layout.period:
        return periodic_block(block, seams, levels.films(), pins, along_side)
    for name, probe in layout.probes.items():
        if name not in on_film:
            nodes[name] = len(block.pins)
            block = _with_lead(block, probe.body - first_metal)
    block.pins[[nodes[name] for name in pins]] = list(pins.values())
    return block


def _seams(layout: Layout, grid: Grid, drawn: Ints, metal: Ints, nodes: int) -> tuple[Seams, Ints]:
    """Give each side that faces a conductor across a periodic cell a node of its own, in `metal`.

    `drawn` is the layout's side along each side of the outline. Returns the seams between the nodes, and
    for each side of the outline its twin; of two that face each other across the cell, only one has a twin.
    """
    facing, twins = layout.opposite[drawn], grid.twin[grid.outline]
    shifts = layout.faces.sides.start[facing] - layout.faces.sides.end[drawn]
    places = np.flatnonzero(facing != drawn ^ 1)
    sides, shifts = grid.outline[places], shifts[places]
    partner, steps = metal[sides], layout.cells_along(shifts)
    metal[sides] = nodes + np.arange(len(sides))
    middles, on_film = grid.start[sides] + grid.step[sides] / 2, partner < 0
    if on_film.any():
        opposite = sides[KDTree(pairs(middles)).query(pairs((middles + shifts)[on_film]))[1]]
        partner[on_film] = metal[opposite]
        twins[places[on_film]] = np.where(sides[on_film] < opposite, opposite, -1)
    first, second, more = layout.metal_seams
    first, second = (
        np.append(metal[sides], first - len(layout.films)),
        np.append(partner, second - len(layout.films)),
    )
    return Seams(first, second, np.append(steps, more)), twins


def _anchors(grid: Grid, conducting: Bools, metal: Ints, probed: Ints) -> Ints:
    """A side on the edge of each piece of film that has points, but touches no metal.

    The modes need some metal to end on. Floating metal on a single side takes no current, so it changes
    no result.
    """
    if not len(probed):
        return probed
    live = conducting[grid.cell]
    shared = live & (grid.twin >= 0) & live[grid.twin]
    island = components(len(conducting), grid.cell[shared], grid.cell[grid.twin[shared]])
    bare = np.setdiff1d(island[probed], island[grid.cell[metal >= 0]])
    sides = np.flatnonzero(~shared & np.isin(island[grid.cell], bare))
    sides = sides[np.argsort(-abs(grid.step[sides]), kind="stable")]
    return sides[np.unique(island[grid.cell[sides]], return_index=True)[1]]


def _picking(grid: Grid, sides: Ints, weights: Floats | float = 1.0) -> Sparse:
    """The matrix that picks the currents of these sides."""
    entries = weights * np.ones(len(sides)), (np.arange(len(sides)), sides)
    return sparse.csr_array(entries, shape=(len(sides), len(grid.cell)))


def _cells(grid: Grid, films: Films, cells: Ints) -> list[Pieces]:
    """The whole squares, and then the other cells by their number of sides."""
    first, counts = grid.first[cells], np.diff(grid.first)[cells]
    turns_square = grid.step[grid.following] == 1j * grid.step
    kinds = np.where(np.logical_and.reduceat(turns_square, grid.first[:-1])[cells], 0, counts)
    pieces = []
    for kind in np.unique(kinds):
        own = cells[kinds == kind]
        sides = first[kinds == kind, None] + np.arange(kind or 4)
        if kind:
            shapes = polygon_matrices(grid.middles[sides], grid.step[sides], grid.areas[own])
        else:
            shapes = square_matrices()
        currents = _picking(grid, sides[:, :-1].T.ravel())
        pieces.append(Pieces(shapes, film_law(films[own]), currents, FilmDependence(films, [own])))
    return pieces


def _crowding_resistors(
    grid: Grid, edges: Sequence[Edge], films: Films, across: Ints, crossing: Ints
) -> list[Pieces]:
    """The contact resistor at both ends of each contact and interface, as in the boundary method.

    Here the sides differ in length, so the ripple that is left is damped through the step in current density
    from one side to the next, which changes a smooth current only as h^3.

    Args:
        films: the film of each cell, and then metal.
        across: for each side of the outline, the cell beyond it, or -1 for metal.
        crossing: the places along the outline where current crosses it.
    """
    edge, sides = grid.edge[crossing], grid.outline[crossing]
    breaks = np.array([each.breaks for each in edges])[edge]
    adjacent = (np.diff(edge) == 0) & (np.diff(crossing) == 1)
    is_end = (np.append(True, ~adjacent) & breaks[:, 0]) | (np.append(~adjacent, True) & breaks[:, 1])
    ends, one = np.flatnonzero(is_end), np.flatnonzero(adjacent & ~is_end[:-1] & ~is_end[1:])
    lengths = abs(grid.step[sides])
    share = lengths[one] / (lengths[one] + lengths[one + 1])
    ripples = _picking(grid, sides[one + 1], share / 2) - _picking(grid, sides[one], (1 - share) / 2)
    places = np.append(ends, one)
    if not len(places):
        return []
    currents = sparse.vstack([_picking(grid, sides[ends]), ripples], format="csr")
    return [contact_pieces(films, grid.cell[sides[places]], across[crossing[places]] % len(films), currents)]


def _link_contacts(grid: Grid, films: Films, conducting: Bools) -> list[Pieces]:
    """The contact resistor on each link within a region that joins unlike Hall resistances.

    Without it, a high field would make the current alternate from cell to cell. In a smooth film it changes
    the result only as h^2.
    """
    sides = np.flatnonzero(grid.twin > np.arange(len(grid.twin)))
    here, there = grid.cell[sides], grid.cell[grid.twin[sides]]
    hall = films.at(1.0)[1]
    within = conducting[here] & conducting[there] & (grid.bodies[here] == grid.bodies[there])
    unlike = within & ~np.isclose(hall[here], hall[there], rtol=1e-12, atol=0)
    if not unlike.any():
        return []
    return [contact_pieces(films, here[unlike], there[unlike], _picking(grid, sides[unlike]))]


def _with_lead(block: Block, node: int) -> Block:
    """The block with one more node, for a point on the metal `node`. No result depends on its lead."""
    incidence, shares = block.incidence.copy(), np.zeros(len(block.pins) + 1)
    incidence.resize((len(shares), incidence.shape[1]))
    shares[[-1, node]] = 1, -1
    pins, groups = np.append(block.pins, PRIVATE), np.append(block.groups, block.groups[node])
    return with_resistor(replace(block, incidence=incidence, pins=pins, groups=groups), shares, 1.0)
