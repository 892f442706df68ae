"""The connected components of a graph that is given as arrays."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from circuitnet.arrays import Ints


def components(count: int, first: Any, second: Any) -> Ints:
    """The connected component of each of `count` items, where item `first[k]` is joined to `second[k]`.

    Components are numbered from 0, so `components(4, [0], [2])` is [0, 1, 0, 2].
    """
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def groups(count: int, first: Any, second: Any) -> list[list[int]]:
    """The items of each of those components, so `groups(4, [0], [2])` is [[0, 2], [1], [3]]."""
    found = defaultdict(list)
    for item, label in enumerate(components(count, first, second).tolist()):
        found[label].append(item)
    return list(found.values())
