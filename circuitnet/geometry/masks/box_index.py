"""Finds which of millions of bounding boxes lie near a geometry."""

from typing import Any

import numpy as np
import shapely

from circuitnet import limits
from circuitnet.arrays import Floats, Ints

_BLOCK = 64
_BLOCKS_AT_ONCE = 2_000


class BoxIndex:
    """Boxes, each a row (left, bottom, right, top).

    A shapely object for each would take gigabytes. So neighbours are packed in blocks, and only the blocks
    go into a tree.
    """

    def __init__(self, boxes: Floats) -> None:
        self._boxes = boxes
        order = np.argsort(boxes[:, 0])
        column = _BLOCK * max(1, int(np.sqrt(len(boxes) / _BLOCK)))
        for start in range(0, len(order), column):
            part = order[start : start + column]
            part[:] = part[np.argsort(boxes[part, 1])]
        self._order, starts = order, np.arange(0, len(order), _BLOCK)
        ends = (np.minimum, np.minimum, np.maximum, np.maximum)
        sides: Any = [end.reduceat(boxes[order, side], starts) for side, end in enumerate(ends)]
        self._tree = shapely.STRtree(shapely.box(*sides))

    def near(self, geometries: Any, reach: float) -> tuple[Ints, Ints]:
        """The index of the geometry, and of the box, for each pair that comes within `reach`."""
        geometries = np.asarray(geometries, object)
        shapely.prepare(geometries)
        bounds = shapely.bounds(geometries) + reach * np.array([-1, -1, 1, 1])
        blocks = self._tree.query(geometries, "dwithin", reach)
        found, count = [np.zeros((2, 0), int)], 0
        for start in range(0, blocks.shape[1], _BLOCKS_AT_ONCE):
            which, block = blocks[:, start : start + _BLOCKS_AT_ONCE]
            place = (_BLOCK * block[:, None] + np.arange(_BLOCK)).ravel()
            exists = place < len(self._order)
            pairs = np.array([which.repeat(_BLOCK)[exists], self._order[place[exists]]])
            own, other = bounds[pairs[0]], self._boxes[pairs[1]]
            pairs = pairs[:, ((own[:, :2] <= other[:, 2:]) & (other[:, :2] <= own[:, 2:])).all(axis=1)]
            found.append(
                pairs[:, shapely.dwithin(geometries[pairs[0]], shapely.box(*self._boxes[pairs[1]].T), reach)]
            )
            count += found[-1].shape[1]
            require_few_overlaps(count)
        first, second = np.concatenate(found, axis=1)
        return first, second


def require_few_overlaps(count: int) -> None:
    """Refuse too many pairs of shapes that overlap, since the work grows with their number."""
    limits.require(count, limits.LAYOUT_OVERLAPS, "overlaps of shapes", "Merge them in the layout editor.")
