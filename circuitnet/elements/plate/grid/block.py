"""A plate as one block, by a lattice of disks.

Its nodes are its bodies of ideal metal, its anchors, and then its points on film. The pieces are first
written over the currents that enter the cells through their sides. `GridLoops` and `Sheets` then give those
from the modes.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.elements.periodic import Seams, periodic_block
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.levels import GridLevels
from circuitnet.elements.plate.grid.loops import GridLoops
from circuitnet.elements.plate.grid.pieces import (
    cells_of,
    crowding_resistors,
    link_contacts,
    picking,
    resistors,
)
from circuitnet.elements.plate.grid.sheets import CLOSED, METAL, Sheets
from circuitnet.elements.plate.grid.state import GridParts
from circuitnet.elements.plate.interfaces import Interfaces
from circuitnet.elements.plate.state import along_side
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import pairs
from circuitnet.model.base import fault
from circuitnet.model.placed import Pins
from circuitnet.physics.films import IDEAL_CONDUCTOR, joined
from circuitnet.progress import pause
from circuitnet.solver.blocks.block import PRIVATE, Block, Pieces, with_resistor


def grid_block(levels: GridLevels, level: int, interfaces: Interfaces, unit: float, pins: Pins) -> Block:
    """The block of a plate on the grid of this level. `unit` is the plate's unit, in metres.

    Each cell takes the material at its centre, and the mean of the field. One of infinite resistance is left
    out.
    """
    layout, edges, grid = levels.layout, levels.edges, levels.grid(level)
    first_metal, count, metres = len(layout.films), len(grid.bodies), layout.frame.size * unit
    drawn = np.array([edge.sides[0] for edge in edges])[grid.edge]
    twins = _facing(layout, grid, drawn) if layout.period else grid.twin
    sheets = Sheets(layout, grid, drawn, twins)
    cells = np.append(np.arange(count), sheets.doubled)
    regions = np.append(layout.films[grid.bodies], sheets.covers[sheets.doubled])
    films = levels.varied.in_cells(regions, grid, cells)
    conducting, covered = films.conducts[:count], np.flatnonzero(sheets.covers != EMPTY)
    if not films.conducts[np.append(covered, np.arange(count, len(films)))].all():
        raise fault("cannot act on an open cell. Give every cell there a finite resistance.", "interfaces")

    on_film = {name: probe for name, probe in layout.probes.items() if probe.body < first_metal}
    points = np.array([probe.at for probe in on_film.values()], complex)
    probed = grid.cells_at(points, np.array([probe.body for probe in on_film.values()], int))
    for name, cell in zip(on_film, probed, strict=True):
        if not conducting[cell]:
            raise fault(f"point '{name}' lies on an open cell. Move it.", "contacts", name)
    metal, metals, in_loops = sheets.metal.copy(), layout.metals, conducting & (sheets.nodes < 0)
    if layout.period:
        seams = _seams(layout, sheets, drawn, twins, metal)
        metals = max(metals, int(metal.max()) + 1)
    anchors = _anchors(sheets.conserved, in_loops, metal, probed)
    metal[anchors], metals = metals + np.arange(len(anchors)), metals + len(anchors)
    pause(0.6)
    loops = GridLoops(
        sheets.conserved, in_loops, metal, metals + len(on_film), points, probed, sheets.splitting()
    )
    currents = sheets.currents(loops.currents, loops.fed, loops.split)

    pause(0.8)
    materials, live = joined([films.made_finite(), IDEAL_CONDUCTOR]), np.flatnonzero(conducting)
    pieces = cells_of(sheets, materials, live, live, 0)
    pieces += cells_of(sheets, materials, sheets.doubled, np.arange(count, len(films)), 1)
    contacts = np.zeros(count)
    for (film, cover), resistivity in interfaces.beneath.items():
        own = (regions[:count] == film) & (sheets.covers == cover)
        contacts[own] = resistivity / (grid.areas[own] * metres**2)
    pieces += resistors(contacts[covered], sheets.leaks(covered)) if len(covered) else []

    # Each link across the outline counts once, and none counts beside an open cell.
    across = np.where(
        np.append(films.conducts, [True, True])[sheets.across] & conducting[grid.cell], sheets.across, CLOSED
    )
    is_second = (twins >= 0) & (grid.twin < 0) & (twins < np.arange(len(twins)))
    across[:, is_second | ((twins >= 0) & ~np.isin(np.arange(len(twins)), grid.outline))] = CLOSED
    pieces += _along_interfaces(sheets, interfaces, regions, across, metres)
    if films.has_hall_effect:
        pieces += crowding_resistors(grid, edges, materials, across[0, grid.outline])
        pieces += link_contacts(grid, materials, conducting)

    nodes = {name: body - first_metal for name, body in layout.terminals.items()}
    nodes |= {name: metals + index for index, name in enumerate(on_film)}
    block = Block(
        [replace(each, currents=(each.currents @ currents).sorted_indices()) for each in pieces],
        loops.incidence,
        np.full(len(loops.groups), PRIVATE),
        loops.groups,
        GridParts(layout, unit, sheets, loops, currents, pieces, films, contacts).state,
        mobility=materials.mobility,
        film_shape=(len(layout.drawing.regions),),
        cells=(regions, layout.frame.outward(grid.centres[cells])),
    )
    if layout.period:
        return periodic_block(block, seams, levels.films(), pins, along_side)
    for name, probe in layout.probes.items():
        if name not in on_film:
            nodes[name] = len(block.pins)
            block = _with_lead(block, probe.body - first_metal)
    block.pins[[nodes[name] for name in pins]] = list(pins.values())
    return block


def _along_interfaces(
    sheets: Sheets, given: Interfaces, regions: Ints, across: Ints, metres: float
) -> list[Pieces]:
    """A resistor on each entry whose current crosses an interface. `metres` is the working unit."""
    grid = sheets.grid
    if not given.along:
        return []
    # Where an overhang climbs onto the film as ideal metal, only the overhang has a current of its own.
    is_film = np.stack([np.ones(len(grid.cell), bool), sheets.nodes[grid.cell] < 0])
    across = np.where((sheets.across == METAL) & (grid.twin >= 0), METAL, across)
    entries = np.flatnonzero((across != CLOSED) & is_film)
    own = np.append(regions[grid.cell], sheets.covers[grid.cell])[entries]
    meetings = zip(own.tolist(), sheets.paints.flat[entries].tolist(), strict=True)
    along = np.array([given.along.get(frozenset(pair), 0.0) for pair in meetings])
    return resistors(along / (abs(grid.step[entries % len(grid.cell)]) * metres), picking(grid, entries))


def _on_seams(layout: Layout, grid: Grid, drawn: Ints) -> tuple[Ints, Ints, Numbers]:
    """The sides that face a conductor across a periodic cell, the layout's side that each faces, and the way.

    `drawn` is the layout's side along each side of the outline.
    """
    facing = layout.opposite[drawn]
    places = facing != drawn ^ 1
    shifts = layout.faces.sides.start[facing] - layout.faces.sides.end[drawn]
    return grid.outline[places], facing[places], shifts[places]


def _facing(layout: Layout, grid: Grid, drawn: Ints) -> Ints:
    """`Grid.twin`, also across a periodic cell."""
    (sides, facing, shifts), twins = _on_seams(layout, grid, drawn), grid.twin.copy()
    middles, on_film = grid.start[sides] + grid.step[sides] / 2, layout.on_film[facing]
    if on_film.any():
        twins[sides[on_film]] = sides[KDTree(pairs(middles)).query(pairs((middles + shifts)[on_film]))[1]]
    return twins


def _seams(layout: Layout, sheets: Sheets, drawn: Ints, twins: Ints, metal: Ints) -> Seams:
    """Give each side whose current crosses a periodic cell a node of its own, in `metal`, and tie those."""
    sides, _, shifts = _on_seams(layout, sheets.grid, drawn)
    carrying = (sheets.across[:, sides] != CLOSED).any(axis=0) & (sheets.nodes[sheets.grid.cell[sides]] < 0)
    sides, steps = sides[carrying], layout.cells_along(shifts[carrying])
    partner, metal[sides] = metal[sides], layout.metals + np.arange(len(sides))
    partner = np.where(partner < 0, metal[twins[sides]], partner)
    first, second, more = layout.metal_seams
    first, second = (
        np.append(metal[sides], first - len(layout.films)),
        np.append(partner, second - len(layout.films)),
    )
    return Seams(first, second, np.append(steps, more))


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


def _with_lead(block: Block, node: int) -> Block:
    """The block with one more node, for a point on the metal `node`. No result depends on its lead."""
    incidence, shares = block.incidence.copy(), np.zeros(len(block.pins) + 1)
    incidence.resize((len(shares), incidence.shape[1]))
    shares[[-1, node]] = 1, -1
    pins, groups = np.append(block.pins, PRIVATE), np.append(block.groups, block.groups[node])
    return with_resistor(replace(block, incidence=incidence, pins=pins, groups=groups), shares, 1.0)
