"""The connected components of a graph that is given as arrays, and sums along its paths."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from circuitnet.arrays import Ints


def components(count: int, first: Any, second: Any) -> Ints:
    """The connected component of each of `count` items, where item `first[k]` is joined to `second[k]`.

    Components are numbered from 0, so `components(4, [0], [2])` is [0, 1, 0, 2].
    """
    if not len(first):  # SciPy would take a millisecond, which is much of a small sample's time
        return np.arange(count, dtype=np.int32)
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def groups(count: int, first: Any, second: Any) -> list[list[int]]:
    """The items of each of those components, so `groups(4, [0], [2])` is [[0, 2], [1], [3]]."""
    found = defaultdict(list)
    for item, label in enumerate(components(count, first, second).tolist()):
        found[label].append(item)
    return list(found.values())


def path_sums(values: NDArray[Any], parents: Ints) -> NDArray[Any]:
    """The sum of `values` from each item of a forest up to its root, whose parent is negative.

    So `path_sums([1, 2, 4], [-1, 0, 1])` is [1, 3, 7].
    """
    # One more item ends every path: it adds nothing, and is its own parent.
    sums, above = np.append(values, 0), np.append(np.maximum(parents, -1), -1)
    while (above >= 0).any():  # each pass doubles the length of path that is summed
        sums, above = sums + sums[above], above[above]
    return sums[:-1]
