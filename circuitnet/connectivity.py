"""Which items are joined to which."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from circuitnet.arrays import Ints


def components(count: int, first: Any, second: Any) -> Ints:
    """A label from 0 for each of `count` items, shared by the items that the pairs (first, second) join."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]
