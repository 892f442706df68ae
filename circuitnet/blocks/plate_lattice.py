"""A plate as one block, by a lattice of disks.

Its nodes are its bodies of ideal metal, and then its probes on film. The pieces are first written over the
currents that enter the cells through their sides, and `TileLoops` then gives those currents from the modes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.blocks.block import PRIVATE, Block, Pieces, strongest
from circuitnet.blocks.films import Films
from circuitnet.blocks.laws import AnalyticLaw, constant_law, sheet_law
from circuitnet.blocks.plate_lattice_inside import TiledState
from circuitnet.blocks.tile_loops import TileLoops
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.edges import Edge
from circuitnet.geometry.layout import Layout
from circuitnet.geometry.tiling import Tiles
from circuitnet.physics.contact import interface
from circuitnet.physics.sheet import IDEAL_CONDUCTOR, Sheets
from circuitnet.physics.tiles import polygon_matrices, square_matrices

_ONE = np.ones((1, 1, 1))


def tiled_block(
    layout: Layout,
    edges: Sequence[Edge],
    tiles: Tiles,
    sheets: Sheets,
    line_resistivity: Callable[[int, int], float],
    unit: float,
    pins: Mapping[str, int],
) -> Block:
    """The block of a tiled plate.

    Args:
        sheets: the film of each cell. A cell of infinite resistance is left out.
        line_resistivity: in ohm m, between two paints.
        unit: the plate's unit, in metres.
    """
    films, conducting = len(layout.films), np.isfinite(sheets.resistance.min(axis=0))
    drawn = np.array([edge.sides[0] for edge in edges])
    beyond = layout.bodies[drawn ^ 1][tiles.edge]
    metal = np.full(len(tiles.cell), -1)
    metal[tiles.outline] = np.maximum(beyond - films, -1)

    on_film = {name: probe for name, probe in layout.probes.items() if probe.body < films}
    points = np.array([probe.at for probe in on_film.values()], complex)
    probed = tiles.cells_at(points, np.array([probe.body for probe in on_film.values()], int))
    for name, cell in zip(on_film, probed, strict=True):
        if not conducting[cell]:
            raise CircuitError(Problem(f"point '{name}' lies on an open cell. Move it.", ("contacts", name)))
    metals = layout.bodies.max() + 1 - films
    loops = TileLoops(tiles, conducting, metal, metals + len(on_film), points, probed)

    # An open cell has no currents, so any finite value will do. Metal comes last.
    closed = Sheets(np.where(conducting, sheets.resistance, 0), sheets.mobility)
    materials = Sheets.join([closed, IDEAL_CONDUCTOR])
    pieces = _cells(tiles, materials, np.flatnonzero(conducting))
    across = np.where(beyond >= films, -1, tiles.cell[tiles.twin[tiles.outline]])
    crossing = (beyond >= 0) & conducting[tiles.cell[tiles.outline]] & ((across < 0) | conducting[across])
    between = np.array([line_resistivity(*layout.paints[[side, side ^ 1]].tolist()) for side in drawn])
    lengths = abs(tiles.step[tiles.outline]) * layout.frame.size * unit
    series = between[tiles.edge] / lengths * crossing
    if series.any():
        resistive = np.flatnonzero(series)
        pieces.append(
            Pieces([_ONE], constant_law(series[resistive]), _picking(tiles, tiles.outline[resistive]))
        )
    if sheets.mobility.any() and crossing.any():
        pieces += _crowding_resistors(tiles, edges, materials, across, np.flatnonzero(crossing))

    pieces += _link_contacts(tiles, materials, conducting)

    nodes = {name: body - films for name, body in layout.terminals.items()}
    nodes |= {name: metals + index for index, name in enumerate(on_film)}
    block = Block(
        [replace(each, currents=(each.currents @ loops.currents).sorted_indices()) for each in pieces],
        loops.incidence,
        np.full(len(loops.groups), PRIVATE),
        loops.groups,
        partial(TiledState.of_lattice, layout, loops, pieces, sheets, unit),
        mobility=strongest(sheets.mobility[:, conducting]),
        film_shape=(len(layout.drawing.regions),),
        cells=(layout.films[tiles.bodies], layout.frame.outward(tiles.centres)),
    )
    for name, probe in layout.probes.items():
        if name not in on_film:
            nodes[name] = len(block.pins)
            block = _with_lead(block, probe.body - films)
    block.pins[[nodes[name] for name in pins]] = list(pins.values())
    return block


def _picking(tiles: Tiles, sides: Ints, weights: Floats | float = 1.0) -> Sparse:
    """The matrix that picks the currents of these sides."""
    entries = weights * np.ones(len(sides)), (np.arange(len(sides)), sides)
    return sparse.csr_array(entries, shape=(len(sides), len(tiles.cell)))


def _cells(tiles: Tiles, sheets: Sheets, cells: Ints) -> list[Pieces]:
    """The whole squares, and then the other cells by their number of sides."""
    first, counts = tiles.first[cells], np.diff(tiles.first)[cells]
    turns_square = tiles.step[tiles.following] == 1j * tiles.step
    kinds = np.where(np.logical_and.reduceat(turns_square, tiles.first[:-1])[cells], 0, counts)
    pieces = []
    for kind in np.unique(kinds):
        own = cells[kinds == kind]
        sides = first[kinds == kind, None] + np.arange(kind or 4)
        shapes = (
            polygon_matrices(tiles.middles[sides], tiles.step[sides], tiles.areas[own])
            if kind
            else square_matrices()
        )
        currents = _picking(tiles, sides[:, :-1].T.ravel())
        pieces.append(Pieces(shapes, sheet_law(sheets[own]), currents, Films(sheets, [own])))
    return pieces


def _crowding_resistors(
    tiles: Tiles, edges: Sequence[Edge], sheets: Sheets, across: Ints, crossing: Ints
) -> list[Pieces]:
    """The contact resistor at both ends of each contact and interface, as in the boundary method.

    Here the sides differ in length, so the ripple that is left is damped through the step in current density
    from one side to the next, which changes a smooth current only as h^3.

    Args:
        sheets: the film of each cell, and then metal.
        across: for each side of the outline, the cell beyond it, or -1 for metal.
        crossing: the places along the outline where current crosses it.
    """
    edge, sides = tiles.edge[crossing], tiles.outline[crossing]
    breaks = np.array([each.breaks for each in edges])[edge]
    joined = (np.diff(edge) == 0) & (np.diff(crossing) == 1)
    is_end = (np.append(True, ~joined) & breaks[:, 0]) | (np.append(~joined, True) & breaks[:, 1])
    ends, one = np.flatnonzero(is_end), np.flatnonzero(joined & ~is_end[:-1] & ~is_end[1:])
    lengths = abs(tiles.step[sides])
    share = lengths[one] / (lengths[one] + lengths[one + 1])
    ripples = _picking(tiles, sides[one + 1], share / 2) - _picking(tiles, sides[one], (1 - share) / 2)
    places = np.append(ends, one)
    if not len(places):
        return []
    currents = sparse.vstack([_picking(tiles, sides[ends]), ripples], format="csr")
    return [_contacts(sheets, tiles.cell[sides[places]], across[crossing[places]] % len(sheets), currents)]


def _link_contacts(tiles: Tiles, sheets: Sheets, conducting: Bools) -> list[Pieces]:
    """The contact resistor on each link within a region that joins unlike Hall resistances.

    Without it, a high field would make the current alternate from cell to cell. In a smooth film it changes
    the result only as h^2.
    """
    sides = np.flatnonzero(tiles.twin > np.arange(len(tiles.twin)))
    here, there = tiles.cell[sides], tiles.cell[tiles.twin[sides]]
    hall = sheets.mobility[0] * sheets.resistance[0]
    within = conducting[here] & conducting[there] & (tiles.bodies[here] == tiles.bodies[there])
    unlike = within & ~np.isclose(hall[here], hall[there], rtol=1e-12, atol=0)
    if not unlike.any():
        return []
    return [_contacts(sheets, here[unlike], there[unlike], _picking(tiles, sides[unlike]))]


def _contacts(sheets: Sheets, here: Ints, there: Ints, currents: Sparse) -> Pieces:
    left, right = sheets[here], sheets[there]

    def resistance(fields: Numbers) -> Numbers:
        return interface(left.resistivity(fields), right.resistivity(fields))[None]

    return Pieces([_ONE], AnalyticLaw(resistance), currents, Films(sheets, [here, there], interface))


def _with_lead(block: Block, node: int) -> Block:
    """The block with one more node, for a probe on the metal `node`. Its lead carries no current."""
    nodes, modes = block.incidence.shape

    def widened(matrix: Sparse, more_rows: int = 0) -> Sparse:
        wider = matrix.copy()
        wider.resize((matrix.shape[0] + more_rows, modes + 1))
        return wider

    lead = sparse.csr_array(([1.0, -1.0], ([nodes, node], [modes, modes])))
    pieces = [replace(each, currents=widened(each.currents)) for each in block.pieces]
    return replace(
        block,
        pieces=[*pieces, Pieces([_ONE], constant_law(np.ones(1)), lead[[nodes]])],
        incidence=widened(block.incidence, 1) + lead,
        pins=np.append(block.pins, PRIVATE),
        groups=np.append(block.groups, block.groups[node]),
    )
