"""A plate as one block, by a lattice of disks.

Its nodes are its bodies of ideal metal, its anchors, and then its points on film. The pieces are first
written over the currents that enter the cells through their sides. `GridLoops` and `Sheets` then give those
from the modes.
"""

from dataclasses import replace

import numpy as np

from circuitnet.arrays import Bools, Ints
from circuitnet.connectivity import components
from circuitnet.elements.periodic import periodic_block
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.levels import GridLevels
from circuitnet.elements.plate.grid.loops import GridLoops
from circuitnet.elements.plate.grid.ordering import by_dissection, by_least_degree
from circuitnet.elements.plate.grid.outline import outline_pieces
from circuitnet.elements.plate.grid.pieces import (
    cells_of,
    link_contacts,
    resistors,
)
from circuitnet.elements.plate.grid.seams import facing_sides, seams_of
from circuitnet.elements.plate.grid.sheets import Sheets
from circuitnet.elements.plate.grid.state import GridParts
from circuitnet.elements.plate.interfaces import Interfaces
from circuitnet.elements.plate.state import along_side
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.model.base import fault
from circuitnet.model.placed import Pins
from circuitnet.physics.films import IDEAL_CONDUCTOR, joined
from circuitnet.progress import pause
from circuitnet.solver.blocks.block import PRIVATE, Block, with_resistor


def grid_block(levels: GridLevels, level: int, interfaces: Interfaces, unit: float, pins: Pins) -> Block:
    """The block of a plate on the grid of this level. `unit` is the plate's unit, in metres.

    Each cell takes the material at its centre, and the mean of the field. One of infinite resistance is left
    out.
    """
    layout, edges, grid = levels.layout, levels.edges, levels.grid(level)
    first_metal, count, metres = len(layout.films), len(grid.bodies), layout.frame.size * unit
    drawn = np.array([edge.sides[0] for edge in edges])[grid.edge]
    twins = facing_sides(layout, grid, drawn) if layout.period else grid.twin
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
        seams = seams_of(layout, sheets, drawn, metal)
        metals = max(metals, int(metal.max()) + 1)
    anchors = _anchors(sheets.conserved, in_loops, metal, probed)
    metal[anchors], metals = metals + np.arange(len(anchors)), metals + len(anchors)
    pause(0.6)
    loops = GridLoops(sheets.conserved, in_loops, metal, metals + len(on_film), points, probed)
    currents = sheets.currents(loops.currents, loops.fed)

    pause(0.8)
    materials, live = joined([films.made_finite(), IDEAL_CONDUCTOR]), np.flatnonzero(conducting)
    pieces = cells_of(sheets, materials, live, live, 0)
    pieces += cells_of(sheets, materials, sheets.doubled, np.arange(count, len(films)), 1)
    contacts = np.zeros(count)
    for (film, cover), resistivity in interfaces.beneath.items():
        own = (regions[:count] == film) & (sheets.covers == cover)
        contacts[own] = resistivity / (grid.areas[own] * metres**2)
    pieces += resistors(contacts[covered], sheets.leaks(covered)) if len(covered) else []

    pieces += outline_pieces(sheets, edges, interfaces, materials, regions, films.conducts, metres)
    if films.has_hall_effect and not levels.varied.is_smooth:
        pieces += link_contacts(grid, materials, conducting)

    order = by_least_degree(pieces, currents) if len(covered) else by_dissection(grid, loops.currents)
    loops.incidence.resize((loops.incidence.shape[0], len(order)))
    currents, incidence = (each[:, order].sorted_indices() for each in (currents, loops.incidence))

    nodes = {name: body - first_metal for name, body in layout.terminals.items()}
    nodes |= {name: metals + index for index, name in enumerate(on_film)}
    block = Block(
        [replace(each, currents=(each.currents @ currents).sorted_indices()) for each in pieces],
        incidence,
        np.full(len(loops.groups), PRIVATE),
        loops.groups,
        GridParts(layout, unit, sheets, loops, currents, incidence, pieces, films, contacts).state,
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
