"""The loop currents of a lattice: one for each corner between four disks.

The current through a link is the difference of the loop currents at its two ends, so Kirchhoff's current law
holds by construction. Corners with no current between them, beside an open cell or an unused terminal, share
one mode.
"""

import numpy as np
from scipy import sparse

from circuitnet.arrays import Bools, Ints, Sparse
from circuitnet.connectivity import components
from circuitnet.solver.choice import BANDED_WIDTH


class Loops:
    """The modes of a lattice.

    Args:
        conducting: (rows, columns), false for open cells.
        rim: for each outer link (left, right, top, bottom), its node, or -1 if it is open.

    Attributes:
        modes: (rows + 1, columns + 1), the mode of each corner; -1 where the loop current is held at zero.
        count: the number of modes.
        banded: the modes are in band order, and not in nested-dissection order.
    """

    def __init__(self, conducting: Bools, rim: Ints) -> None:
        rows, columns = conducting.shape
        corners = np.arange((rows + 1) * (columns + 1), dtype=np.int32).reshape(rows + 1, columns + 1)
        # The current that enters through an outer link is psi[ahead] - psi[behind], counter-clockwise.
        self._ahead = np.concatenate([corners[1:, 0], corners[:-1, -1], corners[0, :-1], corners[-1, 1:]])
        self._behind = np.concatenate([corners[:-1, 0], corners[1:, -1], corners[0, 1:], corners[-1, :-1]])
        self._rim = rim
        others = (corners[:-1, 1:], corners[1:, :-1], corners[1:, 1:])
        first = np.concatenate([self._ahead[rim < 0], np.tile(corners[:-1, :-1][~conducting], 3)])
        second = np.concatenate([self._behind[rim < 0], *(other[~conducting] for other in others)])
        labels = components(corners.size, first, second)
        classes = int(labels.max()) + 1

        self.banded = min(rows, columns) <= BANDED_WIDTH and bool(conducting.all())
        if self.banded:
            keys: Ints = np.zeros(classes, np.int64)
            keys[labels] = corners.ravel() if columns <= rows else corners.reshape(columns + 1, -1).T.ravel()
        else:
            keys = _dissection_keys(rows + 1, columns + 1, labels, classes)
        keys[np.bincount(labels).argmax()] = -1  # loop currents are fixed only up to a constant
        rank = np.empty(classes, np.int32)
        rank[np.argsort(keys, kind="stable")] = np.arange(-1, classes - 1)
        self.modes = rank[labels].reshape(corners.shape)
        self.count = classes - 1

    def into_cells(self) -> Sparse:
        """From modes to the currents that enter every disk at east, then north, then west."""
        north_west, north_east = self.modes[:-1, :-1], self.modes[:-1, 1:]
        south_west, south_east = self.modes[1:, :-1], self.modes[1:, 1:]
        ahead, behind = (north_east, north_west, south_west), (south_east, north_east, north_west)
        return self._differences(np.concatenate(ahead, axis=None), np.concatenate(behind, axis=None))

    def through_links(self) -> Sparse:
        """From modes to the currents along +x, (rows, columns + 1), then along +y, (rows + 1, columns)."""
        ahead, behind = (self.modes[1:], self.modes[:, 1:]), (self.modes[:-1], self.modes[:, :-1])
        return self._differences(np.concatenate(ahead, axis=None), np.concatenate(behind, axis=None))

    def into_nodes(self, nodes: int) -> Sparse:
        """From modes to the currents that enter at the nodes."""
        used = self._rim >= 0
        modes = np.concatenate([self.modes.flat[self._ahead[used]], self.modes.flat[self._behind[used]]])
        signs, free = np.repeat([1.0, -1.0], used.sum()), modes >= 0
        entries = signs[free], (np.tile(self._rim[used], 2)[free], modes[free])
        matrix = sparse.csr_array(entries, shape=(nodes, self.count))
        matrix.eliminate_zeros()
        return matrix

    def _differences(self, ahead: Ints, behind: Ints) -> Sparse:
        # Each row is built in order. Otherwise SciPy would sort it in place, while other threads may read it.
        modes = np.stack([np.minimum(ahead, behind), np.maximum(ahead, behind)], axis=1)
        kept = (modes >= 0) & (ahead != behind)[:, None]
        starts = np.zeros(len(modes) + 1, np.int32)
        np.cumsum(kept[:, 0].astype(np.int32) + kept[:, 1], out=starts[1:])
        signs = np.where(modes == ahead[:, None], 1.0, -1.0)[kept]
        return sparse.csr_array((signs, modes[kept], starts), shape=(len(modes), self.count))


def _dissection_keys(height: int, width: int, labels: Ints, classes: int) -> Ints:
    """Sort keys for nested dissection: each half of the grid comes before the line that parts them.

    A corner's key spells its place in base 3: 0 and 1 for the halves, and 2 for the line, which ends it.
    """
    index = [np.arange(height)[:, None], np.arange(width)[None, :]]
    low = [np.zeros_like(axis) for axis in index]
    high = [np.full_like(axis, axis.size) for axis in index]
    extent = [height, width]
    keys, undecided, digits = np.zeros((height, width), np.int64), np.ones((height, width), bool), 0
    while max(extent) > 2:
        axis = int(extent[1] >= extent[0])
        middle = (low[axis] + high[axis]) // 2
        digit = np.where(index[axis] == middle, 2, index[axis] > middle)
        keys *= 3
        keys += digit * undecided
        undecided &= digit != 2
        low[axis] = np.where(digit == 1, middle + 1, low[axis])
        high[axis] = np.where(digit, high[axis], middle)
        extent[axis] //= 2
        digits += 1
    first, last = np.full(classes, 3**digits), np.zeros(classes, np.int64)
    np.minimum.at(first, labels, keys.ravel())
    np.maximum.at(last, labels, keys.ravel())
    # A mode that many corners share is eliminated last in the smallest part of the grid that holds them all.
    spread = np.flatnonzero(first != last)
    for size in 3 ** np.arange(1, digits + 1):
        held = first[spread] // size == last[spread] // size
        last[spread[held]] = first[spread[held]] // size * size + size - 1
        spread = spread[~held]
    return last
