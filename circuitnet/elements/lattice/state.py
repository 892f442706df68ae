"""Potentials, currents and dissipation within a solved lattice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from circuitnet.arrays import Bools, Floats, Ints
from circuitnet.connectivity import path_sums


@dataclass(frozen=True, eq=False, repr=False)
class LatticeState:
    """The inside of a solved lattice, as tables whose first row is on top.

    `OperatingPoint.inside` returns it.

    Attributes:
        potential: (rows, columns), the mean of each disk's four terminal voltages, in volts. NaN for a cell
            that is open, or cut off from every terminal.
        current_x: (rows, columns + 1), amperes along +x through the link on the left of each disk, and
            through the last links on the right.
        current_y: (rows + 1, columns), amperes along +y through the link above each disk, and through the
            last links below.
        dissipation: (rows, columns), watts in each disk and in its share of the links.
        potential_x: (rows, columns + 1), volts at the middle of each link of `current_x`, or at the outer end
            of an outer link. NaN where neither end has a potential.
        potential_y: (rows + 1, columns), the same for the links of `current_y`.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=2, columns=2, material={"sheet_resistance": 100})
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> inside = cn.solve(network, 0, measurement="R").inside("film")
        >>> inside.current_x.round(6)  # each row carries half of the ampere
        array([[0.5, 0.5, 0.5],
               [0.5, 0.5, 0.5]])
    """

    potential: Floats
    current_x: Floats
    current_y: Floats
    dissipation: Floats
    potential_x: Floats
    potential_y: Floats

    def __repr__(self) -> str:
        rows, columns = self.potential.shape
        return f"<LatticeState {rows} x {columns}: potential, current_x, current_y, dissipation>"


def along_side(state: LatticeState, axis: int) -> Floats:
    """The potentials of the outer links on the left (axis 0) or at the bottom (axis 1)."""
    return state.potential_y[-1] if axis else state.potential_x[:, 0]


def link_ends(shape: tuple[int, int], outside: Ints) -> tuple[Ints, Ints]:
    """The cell behind and the cell ahead of each link along +x, then of each along +y.

    `outside` stands in for the missing cell of each outer link: left, right, top, bottom.
    """
    rows, columns = shape
    cells = np.zeros((rows + 2, columns + 2), np.int32)
    cells[1:-1, 1:-1] = np.arange(rows * columns).reshape(shape)
    sides = np.split(outside, [rows, 2 * rows, 2 * rows + columns])
    cells[1:-1, 0], cells[1:-1, -1], cells[0, 1:-1], cells[-1, 1:-1] = sides
    behind = np.concatenate([cells[1:-1, :-1], cells[1:, 1:-1]], axis=None)
    return behind, np.concatenate([cells[1:-1, 1:], cells[:-1, 1:-1]], axis=None)


def lattice_state(
    conducting: Bools,
    rim: Ints,
    shapes: Sequence[Floats],
    resistivity: Floats,
    link_resistance: Floats | float,
    currents: Floats,
    voltages: Floats,
) -> LatticeState:
    """The state from the links' `currents` and the nodes' `voltages`; `resistivity` is (shapes, cells)."""
    rows, columns = shape = len(conducting), conducting.shape[1]
    along_x = currents[: rows * (columns + 1)].reshape(rows, -1)
    along_y = currents[rows * (columns + 1) :].reshape(-1, columns)
    entering = np.stack([-along_x[:, 1:], -along_y[:-1], along_x[:, :-1]]).reshape(3, -1)
    images = (s[0] @ entering if len(s) == 1 else np.einsum("pab,bp->ap", s, entering) for s in shapes)
    terms = [rho * image for rho, image in zip(resistivity, images, strict=True)]
    terminals = np.vstack([sum(terms), np.zeros(conducting.size)])
    east, north, west, south = (terminals - terminals.mean(axis=0)).reshape(4, rows, columns)
    drop_x = np.pad(west, ((0, 0), (0, 1))) - np.pad(east, ((0, 0), (1, 0)))
    drop_y = np.pad(south, ((1, 0), (0, 0))) - np.pad(north, ((0, 1), (0, 0)))
    drops = np.concatenate([drop_x, drop_y], axis=None) + link_resistance * currents

    # Each outer link ends on a vertex of its own, whose voltage is known if it is in use.
    behind, ahead = link_ends(shape, conducting.size + np.arange(len(rim)))
    known = np.concatenate([np.full(conducting.size, np.nan), np.append(voltages, np.nan)[rim]])
    alive = np.concatenate([conducting.ravel(), rim >= 0])
    ohms = np.concatenate([resistivity[0], np.zeros(len(rim))])
    used = alive[behind] & alive[ahead]
    noise = (ohms[behind] + ohms[ahead] + link_resistance)[used]
    potential = _integrated(behind[used], ahead[used], drops[used], noise, known)

    heat = (entering * sum(terms[2:], terms[0])).sum(axis=0)  # the Hall term makes none
    share = link_resistance * currents**2 / np.where(np.maximum(behind, ahead) < conducting.size, 2, 1)
    heat += sum(np.bincount(end, share, len(known))[: conducting.size] for end in (behind, ahead))
    cells = potential[: conducting.size].reshape(shape)
    left, right, top, bottom = np.split(known[conducting.size :], [rows, 2 * rows, 2 * rows + columns])
    on_x = _on_links((cells + west).T, (cells + east).T, left, right).T
    on_y = _on_links(cells + north, cells + south, top, bottom)
    return LatticeState(cells, along_x, along_y, heat.reshape(shape), on_x, on_y)


def _on_links(near: Floats, far: Floats, first: Floats, last: Floats) -> Floats:
    """The links' potentials down the first axis, from the disks' two terminals and the nodes at both ends."""
    before, after = np.vstack([first, far]), np.vstack([near, last])
    links = (np.fmin(before, after) + np.fmax(before, after)) / 2
    for end, nodes in ((0, first), (-1, last)):
        links[end] = np.where(np.isnan(nodes), links[end], nodes)
    return links


def _integrated(behind: Ints, ahead: Ints, drops: Floats, noise: Floats, known: Floats) -> Floats:
    """Potentials from the drop V[behind] - V[ahead] along each edge, and those that are `known` (not NaN).

    The sum follows the paths of least resistance, since a nearly open cell magnifies rounding in its current.
    """
    root, sources = len(known), np.flatnonzero(~np.isnan(known))
    behind = np.concatenate([np.full(len(sources), root), behind]).astype(np.int32)
    ahead = np.concatenate([sources, ahead]).astype(np.int32)
    drops = np.concatenate([-known[sources], drops])
    # Distinct ranks as weights let the tree's entries name their edges.
    order = np.argsort(np.concatenate([np.full(len(sources), -1), noise]))
    ranks = np.arange(1.0, len(order) + 1)
    graph = sparse.csr_array((ranks, (behind[order], ahead[order])), shape=(root + 1,) * 2)
    tree = minimum_spanning_tree(graph)
    parents = breadth_first_order(tree, root, directed=False)[1]
    edges = order[tree.data.astype(int) - 1]
    potential = np.full(root + 1, np.nan)
    for parent, child, sign in ((behind[edges], ahead[edges], -1), (ahead[edges], behind[edges], 1)):
        down = parents[child] == parent
        potential[child[down]] = sign * drops[edges[down]]
    potential[root] = 0
    return path_sums(potential, parents)[:root]
