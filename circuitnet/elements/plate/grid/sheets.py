"""The sheets of a grid: the film in every cell, and any conductor that lies on top of it.

A cover's current and the film's add up to one that is conserved in the plane, and that `GridLoops` describes.
Where both sheets pass through a side, one more mode says how much of it the film has. A cell under ideal
metal takes no part in the loops, which see it as that metal.

Arrays over "entries" hold the sides of the film first, and then the same sides of the cover.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Floats, Ints, Sparse
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import cross

CLOSED, METAL = -2, -1
"""In `Sheets.across`: no current passes, or it passes to ideal metal."""


class Sheets:
    """What each sheet of each cell is joined to.

    Args:
        drawn: the layout's side along each side of `grid.outline`.
        twins: for each side, the one that faces it, or -1.

    Attributes:
        twins: as given.
        covers: for each cell, the paint that lies on it, or `EMPTY`.
        nodes: for each cell under ideal metal, that metal's node; else -1.
        doubled: the cells under a film. The films of their covers are numbered after those of all cells.
        metal: for each side, the node that its conserved current comes from, or -1.
        across: (2, sides), the film that each entry passes its current to, or `METAL` or `CLOSED`.
        paints: (2, sides), the paint that it passes its current to.
    """

    def __init__(self, layout: Layout, grid: Grid, drawn: Ints, twins: Ints) -> None:
        self.grid, first_metal = grid, len(layout.films)
        some_side = np.unique(np.where(layout.on_film, layout.bodies, first_metal), return_index=True)[1]
        self.covers = layout.covers[some_side[grid.bodies]]
        self.nodes = np.maximum(layout.tops[some_side[grid.bodies]] - first_metal, -1)
        self.doubled = np.flatnonzero((self.covers != EMPTY) & (self.nodes < 0))
        upper = np.full(len(grid.bodies), METAL)
        upper[self.doubled] = len(upper) + np.arange(len(self.doubled))

        # What lies on the two hands of each side: a base, and perhaps a cover.
        there, base, cover = grid.cell[twins], layout.films[grid.bodies][grid.cell], self.covers[grid.cell]
        far_base, far_cover = (np.where(twins >= 0, each[twins], EMPTY) for each in (base, cover))
        far_film, self.metal = (
            np.where(twins >= 0, there, CLOSED),
            np.where(twins >= 0, self.nodes[there], -1),
        )
        facing = layout.opposite[drawn]
        on_metal = layout.bodies[facing] >= first_metal
        sides, facing = grid.outline[on_metal], facing[on_metal]
        far_base[sides], far_film[sides] = layout.paints[facing], METAL
        self.metal[sides] = layout.bodies[facing] - first_metal

        # A conductor that lies on a film never touches its side wall, but does join its own part on top.
        lies_on = np.zeros((len(layout.drawing.figures) + 1,) * 2, bool)
        lies_on[tuple(np.array([*layout.drawing.stacked], int).reshape(-1, 2).T)] = True
        is_above, is_below = lies_on[far_base, base], lies_on[base, far_base]
        far_upper = np.where(far_cover != EMPTY, upper[there], CLOSED)
        steps_down = is_below | (far_film == METAL)
        self.across = np.stack(
            [
                np.where(is_above, far_upper, np.where(is_below, CLOSED, far_film)),
                np.where((cover == EMPTY) | is_above, CLOSED, np.where(steps_down, far_film, far_upper)),
            ]
        )
        self.paints = np.where([is_above, ~steps_down], far_cover, far_base)
        self._passes = (self.across != CLOSED).any(axis=0)
        self.metal[~self._passes] = -1
        self._is_level, self.twins = ~is_above & ~is_below & (far_film != CLOSED), twins

    @cached_property
    def conserved(self) -> Grid:
        """The grid, slit wherever no current passes."""
        grid = self.grid
        return (
            grid
            if self._passes[grid.twin >= 0].all()
            else replace(grid, twin=np.where(self._passes, grid.twin, -1))
        )

    @cached_property
    def shares(self) -> Floats:
        """Each side's part of a current that spreads evenly from the centre of its cell."""
        grid = self.grid
        return cross(grid.offsets, grid.step) / (2 * grid.areas[grid.cell])

    def _splitting(self) -> Sparse:
        """The film's currents (sides, modes) in the modes that move current between the two sheets."""
        grid, twins = self.grid, self.twins
        is_free = self._is_level & (self.across[1] != CLOSED)
        sides = np.flatnonzero(is_free & ((twins < 0) | (twins > np.arange(len(twins)))))
        modes, paired = np.arange(len(sides)), twins[sides] >= 0
        places = np.append(sides, twins[sides[paired]]), np.append(modes, modes[paired])
        signs = np.repeat([1.0, -1.0], [len(sides), paired.sum()])
        return sparse.csr_array((signs, places), shape=(len(grid.cell), len(sides)))

    def currents(self, conserved: Sparse, fed: Sparse) -> Sparse:
        """The currents (entries, modes) that enter each sheet through each side.

        The modes are those of the arguments, and then those that move current between the sheets.

        Args:
            conserved: those of both sheets together.
            fed: the part of them that comes from probes, and not through the side. It enters the top sheet.
        """
        cell = self.grid.cell
        if (self.covers == EMPTY).all():
            return sparse.vstack([conserved, sparse.csr_array(conserved.shape)], format="csr")
        split = self._splitting()
        is_bare, is_single = (
            self.covers[cell] == EMPTY,
            (self.across[0] != CLOSED) & (self.across[1] == CLOSED),
        )
        under_metal, flows = self.nodes[cell] >= 0, conserved - fed
        entering = np.flatnonzero(is_single & under_metal)
        entries = np.ones(len(entering)), (entering, self.twins[entering])
        film = _rows(is_bare | (is_single & ~under_metal)) @ flows + _rows(is_bare) @ fed
        film = film - sparse.csr_array(entries, shape=(len(cell),) * 2) @ flows
        doubled = _rows(~is_bare & ~under_metal)
        both = sparse.block_array(
            [[film, split], [doubled @ (conserved - film), -doubled @ split]], format="csr"
        )
        both.eliminate_zeros()
        return both

    def leaks(self, cells: Ints, sheet: int = 0) -> Sparse:
        """From the entries to the net current that enters these cells of one sheet through their sides."""
        grid, count = self.grid, len(self.grid.cell)
        entries = np.ones(count), sheet * count + np.arange(count), grid.first
        return sparse.csr_array(entries, shape=(len(grid.bodies), 2 * count))[cells]


def _rows(kept: Bools) -> Sparse:
    return sparse.diags_array(kept.astype(float), format="csr")
