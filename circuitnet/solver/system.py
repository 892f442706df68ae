"""The modified-nodal system of a network's blocks.

    [  Z(B)  -s P^T ] [ mode currents  ]   [ source voltages      ]
    [ -s P    0     ] [ net voltages/s ] = [ -s injected currents ]

The typical resistance s balances the two kinds of row. One net of each island is its ground, and nets held at
a voltage move to the right-hand side.
"""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from circuitnet.arrays import Floats, Ints, Sparse
from circuitnet.connectivity import components
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import PRIVATE, Block
from circuitnet.solver.blocks.laws import LinearLaw
from circuitnet.solver.impedances import FullPart, Impedances, Part, times


class Topology:
    """How blocks are joined.

    Args:
        pin_nets: the net of each pin. Private nodes get further nets.

    Attributes:
        node_nets: for each block, the net of each node.
        mode_starts: where each block's modes begin, and where the last end.
        islands: for each net, a label that it shares with the nets that a conductor joins it to.
        membership: sparse (nets, groups), nonzero where a block's group of nodes touches a net.
    """

    def __init__(self, blocks: Sequence[Block], pin_nets: Ints) -> None:
        self.blocks = blocks
        self.nets = int(pin_nets.max(initial=-1)) + 1
        self.node_nets: list[Ints] = []
        groups, group_count = [np.zeros(0, int)], 0
        for block in blocks:
            private = block.pins == PRIVATE
            nets = self.nets + np.cumsum(private) - 1
            nets[~private] = pin_nets[block.pins[~private]]
            self.node_nets.append(nets)
            self.nets += int(private.sum())
            groups.append(group_count + block.groups)
            group_count += int(block.groups.max(initial=-1)) + 1
        self.mode_starts = np.cumsum([0, *(block.incidence.shape[1] for block in blocks)])
        nets, labels = np.concatenate([np.zeros(0, int), *self.node_nets]), np.concatenate(groups)
        self.membership = sparse.coo_array((np.ones(len(nets)), (nets, labels)), (self.nets, group_count))
        self.islands = components(self.nets + group_count, nets, self.nets + labels)[: self.nets]

    def incidence(self) -> Sparse:
        """P, from the modes to the current that each net gives to the blocks."""
        rows, columns, signs = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for block, nets, start in zip(self.blocks, self.node_nets, self.mode_starts, strict=False):
            entries = block.incidence.tocoo()
            rows.append(nets[entries.row])
            columns.append(entries.col + start)
            signs.append(entries.data)
        places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
        matrix = sparse.csr_array((np.concatenate(signs), places), shape=(self.nets, self.mode_starts[-1]))
        matrix.eliminate_zeros()
        return matrix


class System:
    """The equations of a network.

    Args:
        held: nets whose voltages are given.
        grounds: nets to prefer as the ground of an island that has no held net.

    Attributes:
        free: the nets whose voltages are unknown, in the order of their rows.
        coupling: s P over the free nets.
        least: the smallest resistance other than zero, at zero field, in ohms.
        stiffness: a resistance that stands in for zero in a factorisation; refinement takes it out again.
        contrast: how far large resistances could swamp small ones in an assembled matrix.
    """

    def __init__(self, topology: Topology, grounds: Iterable[int] = (), held: Sequence[int] = ()) -> None:
        self.topology = topology
        self.modes = int(topology.mode_starts[-1])
        self.impedances = Impedances(_parts(topology), self.modes)
        self.incidence = topology.incidence()
        candidates = np.concatenate([np.array([*held, *grounds], int), np.arange(topology.nets)])
        free = np.ones(topology.nets, bool)
        free[candidates[np.unique(topology.islands[candidates], return_index=True)[1]]] = False
        free[list(held)] = False
        self.free = np.flatnonzero(free)
        self.size = self.modes + len(self.free)
        self.least, self.scale, self.contrast = _resistance_range(self.impedances)
        self.stiffness = 1e-13 * self.least
        self.coupling = self.incidence[self.free] * self.scale
        self.coupling_transposed = self.coupling.T

    @cached_property
    def films(self) -> list[Films]:
        """The films of each block that has some."""
        used = (each.dependence for block in self.topology.blocks for each in block.pieces)
        return list({id(each.films): each.films for each in used if each}.values())

    @cached_property
    def rests_at_zero(self) -> bool:
        """Whether Z is symmetric at zero field, and makes least heat there, as with no bias or table."""
        pairs = zip(self.impedances.parts, self.impedances.at(0.0), strict=True)
        is_symmetric = not any(each[part.odd > 0].any() for part, each in pairs if part.shapes)
        return is_symmetric and all(
            each.material.is_smooth and not each.field.bias.any() for each in self.films
        )

    def at_rest(self, fields: Floats) -> "System":
        """The symmetric system in which each piece makes the least heat that it does at these fields."""
        parts = []
        for part in self.impedances.parts:
            batches = np.array_split(fields, 1 + min(len(fields) - 1, len(fields) * part.count // 400_000))
            least = np.min(
                [part.law.values(each).min(axis=2) for each in batches[: 1 if part.linear else None]], axis=0
            )
            parts.append(replace(part, law=LinearLaw(least * (1 - part.odd)[:, None], 0 * least)))
        twin = copy.copy(self)
        twin.impedances = Impedances(parts, self.modes)
        return twin

    def sources(self, injected: Floats, held: Floats | None = None) -> Floats:
        """The right-hand side (size, columns), from each net's `injected` current and `held` voltage."""
        right = np.zeros((self.size, injected.shape[1]))
        right[self.modes :] = -self.scale * injected[self.free]
        if held is not None:
            right[: self.modes] = self.incidence.T @ held
        return right

    def voltages(self, unknowns: Floats) -> Floats:
        """Every net's voltage from a solution, with zero for the grounds and the held nets."""
        voltages = np.zeros((self.topology.nets, *unknowns.shape[1:]))
        voltages[self.free] = self.scale * unknowns[self.modes : self.size]
        return voltages

    def residual(self, right: Floats, unknowns: Floats, drops: Floats) -> Floats:
        """right - K x, given the voltage `drops` around the modes, Z i."""
        around = times(self.coupling_transposed, unknowns[self.modes : self.size]) - drops
        return right[: self.size] + np.concatenate([around, times(self.coupling, unknowns[: self.modes])])


def _parts(topology: Topology) -> list[Part]:
    parts, modes = [], int(topology.mode_starts[-1])
    for block, start in zip(topology.blocks, topology.mode_starts, strict=False):
        for pieces in block.pieces:
            local = pieces.currents is None
            own = sparse.eye_array(block.incidence.shape[1]) if pieces.currents is None else pieces.currents
            own = own.tocsr()
            if own.nnz:
                entries = own.data, own.indices + np.int32(start), own.indptr
                currents = sparse.csr_array(entries, shape=(own.shape[0], modes))
                given = pieces.shapes, pieces.law, currents, local
                parts.append(FullPart(*given, pieces.order) if pieces.order else Part(*given))
    return parts


def _resistance_range(impedances: Impedances) -> tuple[float, float, float]:
    """The least resistance, the typical one as a power of two, and the contrast."""
    everything, lows = [], []
    for part, coefficients in zip(impedances.parts, impedances.at(0.0), strict=True):
        ohms = part.magnitudes(coefficients)
        ohms = ohms[ohms > 0]
        if len(ohms):
            everything.append(ohms)
            # The contrast ignores a few tiny pieces, and the plain resistors within a larger block.
            rank = len(ohms) // (2 if part.local else 20_000)
            if part.local or part.size > 1:
                lows.append(np.partition(ohms, rank)[rank])
    if not everything:
        return 1.0, 1.0, 1.0
    ohms = np.concatenate(everything)
    typical = 2.0 ** np.round(np.log2(np.partition(ohms, len(ohms) // 2)[len(ohms) // 2]))
    return float(ohms.min()), float(typical), float(ohms.max() / min(lows, default=typical))
