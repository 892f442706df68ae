"""Close the block of a unit cell on itself, so that it stands for an endless medium.

Nodes on opposite sides of the cell are one conductor, seen one cell apart. So they share one unknown
potential, and differ by the drop across the cell, which is the voltage of a port:

    V(x + width) = V(x) - (V_left - V_right),    V(y + height) = V(y) - (V_bottom - V_top).

The current through each port is then the mean current across one cell.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components, path_sums
from circuitnet.errors import CircuitError
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import PRIVATE, Block, with_resistor

TERMINALS = ("left", "right", "bottom", "top")
PORTS = (TERMINALS[:2], TERMINALS[2:])

AlongSide = Callable[[Any, int], Floats]
"""From a cell's state and the axis 0 or 1, to potentials at even steps along its left or its bottom side."""


@dataclass(frozen=True)
class Seams:
    """Node `second[k]` is node `first[k]`, drawn `steps[k]` cells further: 1 is to the right, and i is up."""

    first: Ints
    second: Ints
    steps: Numbers


def periodic_block(block: Block, seams: Seams, films: Films, pins: Pins, along_side: AlongSide) -> Block:
    """The block with the four `TERMINALS`, from one whose nodes are all private.

    No current enters an endless medium by one port and leaves by the other. But an impedance matrix asks for
    that too, so one more mode joins the two ports, with the typical sheet resistance of the `films`.
    """
    label, offset, shorted = _unrolled(len(block.pins), seams)
    groups = block.groups
    island, _, winding = _unrolled(
        groups.max() + 1, Seams(groups[seams.first], groups[seams.second], seams.steps)
    )
    island, conducts = island[groups], _conducting_ports(winding)

    # An island's potential is fixed only up to a constant. One that spans the medium is tied to a terminal.
    spanning, count, axis = (
        np.unique(island[seams.first][winding != 0]),
        label.max() + 1,
        int(not conducts[0]),
    )
    number = np.arange(count + 4)
    number[label[np.unique(island, return_index=True)[1][spanning]]] = count + 2 * axis
    node = np.unique(number, return_inverse=True)[1]
    nodes = node.max() + 1
    drops = sparse.eye_array(nodes, 4, k=4 - nodes, format="csr")
    # From the potentials of the new nodes, of which the terminals are the last, to those of the old.
    spread = (
        sparse.eye_array(nodes, format="csr")[node[label]]
        - sparse.csr_array(_through_ports(offset).T) @ drops.T
    )

    joined = np.zeros(nodes, int)
    joined[node[label]] = np.where(np.isin(island, spanning), 0, island + 5)
    joined[-4:] = np.where(np.repeat(conducts, 2), 0, np.arange(1, 5))
    closed = replace(
        block,
        incidence=(spread.T @ block.incidence).tocsr(),
        pins=np.append(np.full(nodes - 4, PRIVATE), [pins.get(name, PRIVATE) for name in TERMINALS]),
        groups=np.unique(joined, return_inverse=True)[1],
        inside=partial(_inside, block, spread, along_side, axis),
    )
    # Metal that spans the medium shorts it in that direction.
    resistors = [(_through_ports(np.array(each)), 0.0) for each in _directions(shorted)]
    resistors += [(np.array([0.5, 0.5, -0.5, -0.5]), _typical(films))] * int(conducts.all())
    for terminals, ohms in resistors:
        closed = with_resistor(closed, drops @ terminals, ohms)
    closed.incidence.eliminate_zeros()
    return closed


def _conducting_ports(windings: Numbers) -> Bools:
    """Whether a current can cross the medium along x, and along y."""
    directions = _directions(windings)
    if len(directions) == 1 and directions[0] not in (1, 1j):
        raise CircuitError(
            "this medium conducts only along a slanted line, so neither port can carry a current alone. "
            "Draw its cell with that line along x or y."
        )
    return np.isin([1, 1j], directions)


def _inside(
    block: Block,
    spread: Sparse,
    along_side: AlongSide,
    axis: int,
    field: float,
    modes: Floats,
    voltages: Floats,
    is_adjoint: bool,
) -> Any:
    """The state of the cell, whose mean potential along its left or bottom side is that terminal's."""
    assert block.inside
    # A port that floats has no voltage, and then moves no conductor that has one.
    own = spread @ np.append(voltages[:-4], np.nan_to_num(voltages[-4:]))
    modes = modes[: block.incidence.shape[1]]
    found = along_side(block.inside(field, modes, own, is_adjoint), axis)
    found = found[np.isfinite(found)]
    shift = voltages[2 * axis - 4] - found.mean() if len(found) else 0
    return block.inside(field, modes, own + shift, is_adjoint)


def _typical(films: Films) -> float:
    """The geometric mean of the sheet resistances that are neither zero nor infinite, or 1 ohm."""
    ohms = films.made_finite().at(0.0)[0]
    return float(np.exp(np.log(ohms[ohms > 0]).mean())) if ohms.any() else 1.0


def _through_ports(steps: Numbers) -> Floats:
    """(4, steps): the current that each terminal gives, if one ampere crosses so many cells."""
    return np.array([steps.real, -steps.real, steps.imag, -steps.imag])


def _unrolled(count: int, links: Seams) -> tuple[Ints, Numbers, Numbers]:
    """Join `count` items by these links.

    Returns a label for each item, its steps from the first item with that label, and for each link the steps
    by which it fails to agree with those. They are not zero where a chain of links winds around the cell.
    """
    first, second, steps = links.first, links.second, links.steps
    label = components(count, first, second)
    roots = np.unique(label, return_index=True)[1]
    tails, heads = (
        np.concatenate([first, second, np.full(len(roots), count)]),
        np.concatenate([second, first, roots]),
    )
    graph = sparse.csr_array(
        (np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), shape=(count + 1,) * 2
    )
    parent = breadth_first_order(graph, count)[1]
    in_tree, offset = parent[heads] == tails, np.zeros(count + 1, complex)
    offset[heads[in_tree]] = np.concatenate([steps, -steps, np.zeros(len(roots))])[in_tree]
    offset = path_sums(offset, parent)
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
