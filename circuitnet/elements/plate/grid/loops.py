"""The current modes of a plate's lattice.

A loop current circles each corner between cells; corners along an insulating edge share one. A shore is a
closed outline of the film that touches metal, such as its rim, or the edge of an inner contact. Loops cannot
carry a net current from one shore to another. So each further shore, and each probe, gets a mode that follows
a path of cells to the first shore.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from circuitnet.arrays import Bools, Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.plate.grid.cutting import Grid


class GridLoops:
    """The modes of the `conducting` cells.

    Args:
        metal: for each side, the node of the ideal metal beyond it, or -1.
        nodes: how many nodes there are. The last ones are the probes.
        probes, probed: the working point of each probe on film, and its cell.

    Attributes:
        currents: sparse (sides, modes), the current that enters a cell through each of its sides.
        fed: the part of `currents` that comes from a probe, and not through the side.
        incidence: sparse (nodes, modes).
        groups: as in `Block`.
        exits: for each cell, the side by which its path to the first shore leaves; -1 if it reaches no metal.
    """

    def __init__(
        self,
        grid: Grid,
        conducting: Bools,
        metal: Ints,
        nodes: int,
        probes: Numbers,
        probed: Ints,
    ) -> None:
        self.grid, self.metal, self.probes = grid, metal, probes
        live = conducting[grid.cell]
        shared = np.flatnonzero(live & (grid.twin >= 0) & live[grid.twin])
        wired = np.flatnonzero(live & (metal >= 0))
        # The longest side of a shore makes the best start for a path.
        wired = wired[np.argsort(-abs(grid.step[wired]), kind="stable")]
        island = components(len(conducting), grid.cell[shared], grid.cell[grid.twin[shared]])
        loops, corner = self._loops(island, shared, wired)

        shore = components(corner.max() + 1, corner[wired], corner[grid.following[wired]])[corner[wired]]
        landings = wired[np.sort(np.unique(shore, return_index=True)[1])]
        roots = landings[np.unique(island[grid.cell[landings]], return_index=True)[1]]
        self.exits = self._exits(shared, roots)
        further = np.setdiff1d(landings, roots)
        paths = [self._path(grid.cell[side], np.array([side]), np.ones(1)) for side in further]
        reached = self.exits[probed] >= 0
        feeds = [_weights(grid, *each) for each in zip(probed[reached], probes[reached], strict=True)]
        paths += [self._path(cell, *feed) for cell, feed in zip(probed[reached], feeds, strict=True)]
        currents = sparse.hstack([loops, *paths], format="csr")
        fed = [
            sparse.csr_array((len(live), currents.shape[1] - len(feeds))),
            *(_column(grid, *f) for f in feeds),
        ]

        # A probe's own current comes from its node, and not from the metal beside its cell.
        supply = sparse.csr_array((np.ones(len(wired)), (metal[wired], wired)), shape=(nodes, len(live)))
        count, sensing = currents.shape[1], nodes - len(probes) + np.flatnonzero(reached)
        root_of = np.zeros(island.max() + 1, int)
        root_of[island[grid.cell[roots]]] = metal[roots]
        sinks, modes = root_of[island[probed[reached]]], np.arange(len(sensing))
        entries = np.repeat([1.0, -1.0], len(modes)), (np.append(sensing, sinks), np.tile(modes, 2))
        from_probes = sparse.csr_array(entries, shape=(nodes, len(modes)))
        incidence = sparse.hstack([supply @ currents[:, : count - len(modes)], from_probes], format="csr")

        self.currents: Sparse = currents
        self.fed: Sparse = sparse.hstack(fed, format="csr")
        self.incidence: Sparse = incidence
        self.incidence.eliminate_zeros()
        sources = np.append(metal[wired], sensing)
        sinks = np.append(root_of[island[grid.cell[wired]]], sinks)
        self.groups = components(nodes, sources, sinks)

    def _loops(self, island: Ints, shared: Ints, wired: Ints) -> tuple[Sparse, Ints]:
        """The currents of the loops, and for each side the label of the loop at its start."""
        grid = self.grid
        side = np.arange(len(grid.cell))
        closed = np.ones(len(side), bool)
        closed[shared] = closed[wired] = False
        same_loop = grid.following[np.append(grid.twin[shared], side[closed])]
        corner = components(len(side), np.append(shared, side[closed]), same_loop)
        # The loop currents of an island are fixed only up to a constant.
        by_size = np.argsort(-np.bincount(corner), kind="stable")
        owner = np.zeros(len(by_size), int)
        owner[corner] = island[grid.cell]
        free = np.delete(by_size, np.unique(owner[by_size], return_index=True)[1])
        places = np.tile(side, 2), np.append(corner[grid.following], corner)
        loops = sparse.csr_array((np.repeat([1.0, -1.0], len(side)), places))[:, np.sort(free)]
        loops.eliminate_zeros()
        return loops, corner

    def _exits(self, shared: Ints, roots: Ints) -> Ints:
        """The paths from every cell to the first shore, as the side by which each cell is left.

        They prefer long sides. A whole ampere through a very short side would raise a large voltage, which
        the loops would then have to cancel, and digits would be lost.
        """
        grid, count = self.grid, len(self.grid.bodies)
        exits = np.full(count, -1)
        if len(roots):
            here, there, lengths = grid.cell[shared], grid.cell[grid.twin[shared]], abs(grid.step[shared])
            links = here.astype(np.int32), there.astype(np.int32)
            graph = sparse.csr_array((1 / lengths, links), shape=(count, count))
            toward = dijkstra(graph, indices=grid.cell[roots], min_only=True, return_predecessors=True)[1]
            onward = toward[here] == there
            exits[here[onward]] = shared[onward]
            exits[grid.cell[roots]] = roots
        return exits

    def _path(self, cell: int, sides: Ints, shares: Floats) -> Sparse:
        """The mode of an ampere that enters `cell` in `shares` through `sides`, bound for the first shore."""
        grid, leaving = self.grid, [self.exits[cell]]
        while self.metal[leaving[-1]] < 0:
            leaving.append(self.exits[grid.cell[grid.twin[leaving[-1]]]])
        rows = np.concatenate([sides, leaving, grid.twin[leaving[:-1]]])
        values = np.concatenate([shares, -np.ones(len(leaving)), np.ones(len(leaving) - 1)])
        return _column(grid, rows, values)


def _column(grid: Grid, sides: Ints, values: Floats) -> Sparse:
    return sparse.csr_array((values, (sides, np.zeros_like(sides))), shape=(len(grid.cell), 1))


def _weights(grid: Grid, cell: int, point: complex) -> tuple[Ints, Floats]:
    """A cell's sides, and weights on their voltages that give a uniform field's potential at the point."""
    sides = np.arange(grid.first[cell], grid.first[cell + 1])
    lengths = abs(grid.step[sides])
    offsets = (grid.middles[sides] - (point - grid.start[sides[0]])) / lengths.sum()
    moments = np.stack([np.ones(len(sides)), offsets.real, offsets.imag]) * np.sqrt(lengths)
    weights = np.sqrt(lengths) * np.linalg.pinv(moments)[:, 0]
    return sides, weights / weights.sum()
