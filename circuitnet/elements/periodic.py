"""Close the block of a unit cell on itself, so that it stands for an endless medium.

Nodes on opposite sides of the cell are one conductor, seen one cell apart. So they share one unknown
potential, and differ by the drop across the cell, which is the voltage of a port:

    V(x + width) = V(x) - (V_left - V_right),    V(y + height) = V(y) - (V_bottom - V_top).

The current through each port is then the mean current across one cell.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.errors import CircuitError
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import ONE_RESISTOR, PRIVATE, Block, Pieces
from circuitnet.solver.blocks.laws import constant_law

TERMINALS = ("left", "right", "bottom", "top")
PORTS = (TERMINALS[:2], TERMINALS[2:])


@dataclass(frozen=True)
class Seams:
    """Node `second[k]` is node `first[k]`, drawn `steps[k]` cells further: 1 is to the right, and i is up."""

    first: Ints
    second: Ints
    steps: Numbers


def periodic_block(block: Block, seams: Seams, films: Films, pins: Pins) -> Block:
    """The block with the four `TERMINALS`, from one whose nodes are all private.

    No current enters an endless medium by one port and leaves by the other. But an impedance matrix asks for
    that too, so one more mode joins the two ports, with the typical sheet resistance of the `films`.
    """
    nodes, modes = block.incidence.shape
    label, offset, shorted = _unrolled(nodes, seams.first, seams.second, seams.steps)
    groups = block.groups
    island, _, winding = _unrolled(groups.max() + 1, groups[seams.first], groups[seams.second], seams.steps)
    directions = _directions(winding)
    if len(directions) == 1 and directions[0].real and directions[0].imag:
        raise CircuitError(
            "this medium conducts only along a slanted line, so neither port can carry a current alone. "
            "Draw its cell with that line along x or y."
        )
    ports = np.array([len(directions) == 2 or directions == [axis] for axis in (1, 1j)])

    # An island's potential is fixed only up to a constant. One that spans the medium is tied to a terminal.
    island = island[groups]
    spanning = np.unique(island[seams.first][winding != 0])
    count = label.max() + 1
    column = np.arange(count)
    column[label[np.unique(island, return_index=True)[1][spanning]]] = count + 2 * (not ports[0])
    kept, column = np.unique(np.append(column, count + np.arange(4)), return_inverse=True)
    terminals = column[count:]
    drops = sparse.csr_array(_through_ports(offset).T)
    spread = sparse.csr_array((np.ones(nodes), (np.arange(nodes), column[label])), shape=(nodes, len(kept)))
    spread -= sparse.hstack([sparse.csr_array((nodes, len(kept) - 4)), drops], format="csr")

    # Metal that spans the medium shorts it in that direction.
    shorts = _directions(shorted)
    extra = np.hstack([_through_ports(np.array(shorts, complex)), np.array([[0.5, 0.5, -0.5, -0.5]] * int(ports.all())).reshape(-1, 4).T])
    added = sparse.vstack([sparse.csr_array((len(kept) - 4, extra.shape[1])), sparse.csr_array(extra)])
    total = modes + extra.shape[1]
    pieces = [replace(each, currents=_widened(each.currents, total)) for each in block.pieces]
    if total > modes:
        ohms = np.append(np.zeros(len(shorts)), [_typical(films)] * int(ports.all()))
        pieces.append(Pieces(ONE_RESISTOR, constant_law(ohms), sparse.eye_array(len(ohms), total, k=modes, format="csr")))

    joined = np.zeros(len(kept), int)
    joined[column[label]] = island + 5
    joined[terminals] = np.where(np.repeat(ports, 2), 0, np.arange(1, 5))
    joined[np.isin(joined, spanning + 5)] = 0
    node_pins = np.full(len(kept), PRIVATE)
    node_pins[terminals] = [pins.get(name, PRIVATE) for name in TERMINALS]
    incidence = sparse.hstack([spread.T @ block.incidence, added], format="csr")
    incidence.eliminate_zeros()

    def inside(field: float, currents: Floats, voltages: Floats) -> object:
        assert block.inside
        # A port that floats has no voltage, and then moves no conductor that has one.
        known = np.append(voltages[:-4], np.nan_to_num(voltages[-4:]))
        return block.inside(field, currents[:modes], spread @ known)

    stages = None if block.stages is None else np.pad(block.stages, (0, total - modes), "edge")
    return replace(
        block,
        pieces=pieces,
        incidence=incidence,
        pins=node_pins,
        groups=np.unique(joined, return_inverse=True)[1],
        inside=inside,
        stages=stages,
    )


def _typical(films: Films) -> float:
    """The geometric mean of the sheet resistances that are neither zero nor infinite, or 1 ohm."""
    ohms = films.made_finite().at(0.0)[0]
    return float(np.exp(np.log(ohms[ohms > 0]).mean())) if ohms.any() else 1.0


def _through_ports(steps: Numbers) -> Floats:
    """(4, steps): the current that each terminal gives, if one ampere crosses so many cells."""
    return np.array([steps.real, -steps.real, steps.imag, -steps.imag])


def _widened(currents: sparse.csr_array | None, modes: int) -> sparse.csr_array:
    assert currents is not None
    return sparse.csr_array((currents.data, currents.indices, currents.indptr), shape=(currents.shape[0], modes))


def _unrolled(count: int, first: Ints, second: Ints, steps: Numbers) -> tuple[Ints, Numbers, Numbers]:
    """Join items by links that each go some `steps`.

    Returns a label for each item, its steps from the first item with that label, and for each link the steps
    by which it fails to agree with those. They are not zero where a chain of links winds around the cell.
    """
    label = components(count, first, second)
    roots = np.unique(label, return_index=True)[1]
    tails, heads = np.concatenate([first, second, np.full(len(roots), count)]), np.concatenate([second, first, roots])
    graph = sparse.csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), shape=(count + 1,) * 2)
    parent = breadth_first_order(graph, count)[1]
    in_tree, offset = parent[heads] == tails, np.zeros(count + 1, complex)
    offset[heads[in_tree]] = np.concatenate([steps, -steps, np.zeros(len(roots))])[in_tree]
    parent[count] = count
    while (parent != count).any():  # each pass doubles the length of path that is summed
        offset, parent = offset + offset[parent], parent[parent]
    return label, offset[:-1], offset[first] + steps - offset[second]


def _directions(windings: Numbers) -> list[complex]:
    """None, one or two directions that span these steps."""
    windings = windings[windings != 0]
    if not len(windings):
        return []
    if (windings * windings[0].conjugate()).imag.any():
        return [1, 1j]
    first = complex(windings[0])
    return [first if first.real and first.imag else 1 if first.real else 1j]
