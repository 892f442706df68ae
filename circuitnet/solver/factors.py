"""Chooses how to factor a system."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.solver.banded import Banded
from circuitnet.solver.condensed import Condensed
from circuitnet.solver.dense import Dense
from circuitnet.solver.system import System

Solve = Callable[[Floats, bool], Floats]
"""Solves K x = right, or its transpose, for right-hand sides (size, fields, columns).

It need only be close: refinement against the true equations follows.
"""


class Factoriser(Protocol):
    """Factors a system at up to `batch` fields at once. Raises `LinAlgError` at a pivot of zero."""

    batch: int

    def factor(self, fields: Floats) -> Solve: ...


def factoriser(system: System) -> Factoriser:
    """The quickest for this system's structure."""
    entries = sum(part.count * part.size**2 for part in system.impedances.parts)
    if system.size <= 150 or (entries > 0.01 * system.size**2 and entries > 50 * system.size):
        return Dense(system)
    border = len(np.unique(system.coupling.indices)) + len(system.free)
    large = [block for block in system.topology.blocks if any(p.currents is not None for p in block.pieces)]
    if border <= min(150, system.size // 3) and large and all(block.banded for block in large):
        return Banded(system)
    return Condensed(system)
