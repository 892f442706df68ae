"""What is asked of a system, and what it answers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.solver.system import System


@dataclass(frozen=True)
class Ports:
    """Pairs of nets, and the transfer resistances wanted between them.

    Attributes:
        nets: (ports, 2), the plus and minus net of each port.
        pairs: (transfers, 2), the port whose voltage is sensed and the port that carries the current.
    """

    nets: Ints
    pairs: Ints

    def sources(self, system: System, which: Ints | slice = slice(None)) -> Floats:
        """Right-hand sides (size, ports) for one ampere through each port."""
        plus, minus = self.nets[which].T
        injected = np.zeros((system.topology.nets, len(plus)))
        injected[plus, np.arange(len(plus))] += 1
        injected[minus, np.arange(len(plus))] -= 1
        return system.sources(injected)


@dataclass(frozen=True)
class Response:
    """Transfer resistances, each array (transfers, fields).

    Attributes:
        value: ohms.
        slope: dR/dB, in ohms per tesla.
        error: the absolute numerical error of `value`.
        scale: the two-terminal resistance of the driven port, against which a value counts as small.
    """

    value: Floats
    slope: Floats
    error: Floats
    scale: Floats

    @classmethod
    def empty(cls, transfers: int, fields: int) -> Self:
        return cls(*np.zeros((4, transfers, fields)))


def tolerance_size(value: Floats, scale: Floats) -> Floats:
    """What a sweep's relative tolerance refers to: the value, or 1e-4 of its scale where it nears zero."""
    return np.maximum(np.abs(value), 1e-4 * scale)
