"""What every way of factoring a system offers."""

from collections.abc import Callable
from typing import Protocol

from circuitnet.arrays import Floats

Solve = Callable[[Floats, bool], Floats]
"""Solves K x = right, or its transpose, for right-hand sides (size, fields, columns).

It need only be close: refinement against the true equations follows.
"""


class Factoriser(Protocol):
    """Factors a system at up to `batch` fields at once. Raises `LinAlgError` at a pivot of zero."""

    batch: int

    def factor(self, fields: Floats) -> Solve: ...
