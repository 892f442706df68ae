"""What small elements share. There may be a million of them, so those of one type make one block."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from circuitnet.model.placed import Pins, Placed
from circuitnet.solver.blocks.block import Block, Pieces

P = TypeVar("P", bound=Placed)


def by_size(alike: Sequence[P], pins: Mapping[str, Pins]) -> Iterable[list[P]]:
    """The elements in groups that have equally many terminals."""
    groups = defaultdict(list)
    for each in alike:
        groups[len(pins[each.name])].append(each)
    return groups.values()


def batch(pieces: Pieces, alike: Sequence[Placed], pins: Mapping[str, Pins], **details: Any) -> Block:
    """The block of n elements with k + 1 terminals each, which are the n `pieces`.

    Mode a of an element enters at its terminal a and leaves at its last terminal. `details` are further
    fields of the block.
    """
    names = [each.name for each in alike]
    table = np.array([list(pins[name].values()) for name in names])
    count, size = len(table), table.shape[1] - 1
    modes = np.arange(count * size)
    nodes = np.concatenate([modes, count * size + modes % count])
    signs = np.repeat([1.0, -1.0], len(modes))
    incidence = sparse.csr_array((signs, (nodes, np.tile(modes, 2))), shape=(table.size, len(modes)))
    groups = np.tile(np.arange(count), size + 1)
    return Block([pieces], incidence, table.T.ravel(), groups, members=names, **details)
