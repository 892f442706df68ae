"""The paper's views of a lattice: the blocks of its impedance matrix, and its Hall coefficient."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Progress
from circuitnet.studies.core.arguments import chosen_fields, one_field
from circuitnet.studies.impedance import ImpedanceMatrix, impedance
from circuitnet.studies.lattices.alone import lattice_alone
from circuitnet.studies.sweep import sweep


@dataclass(frozen=True, eq=False, repr=False)
class LatticeBlocks:
    """Z = [[HH, HL], [LH, LL]] of an N x M lattice with no bus bars, in ohms.

    The 2M Hall terminals (H) are the top ones, then the bottom ones, from the left. The 2N - 1 longitudinal
    terminals (L) are the right ones, then the left ones, from the top; the lowest left one is the reference.
    `matrix` is the whole, with its S and A.
    """

    matrix: ImpedanceMatrix
    HH: Floats
    HL: Floats
    LH: Floats
    LL: Floats

    def __repr__(self) -> str:
        sizes = f"{len(self.HH)} Hall and {len(self.LL)} longitudinal terminals"
        return f"<LatticeBlocks of {sizes} at {self.matrix.field:g} T>"


def lattice_blocks(
    network: Network,
    field: Any = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> LatticeBlocks:
    """The blocks Z^HH, Z^HL, Z^LH and Z^LL of one lattice on its own, by default the network's only one."""
    netlist = netlist_of(network)
    alone, name, (rows, columns) = lattice_alone(network, lattice, bus_bars=False)
    sides = ("top", columns), ("bottom", columns), ("right", rows), ("left", rows)
    terminals = [f"{name}.{side}_{index}" for side, count in sides for index in range(count)]
    matrix = impedance(
        alone, one_field(netlist, field), terminals=terminals, progress=progress, cancel=cancel
    )
    z, hall, along = matrix.Z, slice(2 * columns), slice(2 * columns, None)
    return LatticeBlocks(matrix, z[hall, hall], z[hall, along], z[along, hall], z[along, along])


def hall_coefficient(
    network: Network,
    field: Any = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """R^H_j = (V_top_j - V_bottom_j) / (B I), in ohms per tesla, as (fields, columns).

    The lattice is taken on its own, with the current I from its left bus bar to its right one. As in an
    experiment, the voltage is the part that is odd in B, which removes the offset of a disordered film.
    """
    fields = chosen_fields(netlist_of(network), field)
    alone, name, (_, columns) = lattice_alone(network, lattice, bus_bars=True)
    for j in range(columns):
        alone.measure(str(j), (f"{name}.left", f"{name}.right"), (f"{name}.top_{j}", f"{name}.bottom_{j}"))
    curves = sweep(alone, np.concatenate([fields, -fields]), progress=progress, cancel=cancel).values()
    forward, backward = np.split(np.array([curve.resistance for curve in curves]).T, 2)
    slope, error = (
        np.array([getattr(c, key)[: len(fields)] for c in curves]).T for key in ("sensitivity", "error")
    )
    # Where the odd part is lost in rounding, the field is so weak that the slope equals it.
    resolved = (np.abs(forward - backward) > 1e7 * error).any(axis=1, keepdims=True)
    mean_slope = (slope + np.array([curve.sensitivity[len(fields) :] for curve in curves]).T) / 2
    return np.divide(forward - backward, 2 * fields[:, None], out=mean_slope, where=resolved)
