"""The paper's views of a lattice: the blocks of its impedance matrix, and its Hall coefficient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Progress
from circuitnet.studies.core.arguments import Fields, chosen_fields, one_field
from circuitnet.studies.core.tabular import (
    Arrays,
    Tabular,
    arrays_of,
)
from circuitnet.studies.impedance import ImpedanceMatrix, impedance
from circuitnet.studies.lattices.alone import lattice_alone
from circuitnet.studies.sweep import sweep


@dataclass(frozen=True, eq=False, repr=False)
class LatticeBlocks(Tabular):
    """The result of `lattice_blocks`: Z = [[HH, HL], [LH, LL]] of a lattice with no bus bars.

    The lattice has N rows and M columns. Its 2M Hall terminals (H) are the top ones, then the bottom ones,
    from the left. Its 2N - 1 longitudinal terminals (L) are the right ones, then the left ones, from the
    top. The lowest left terminal is the reference.

    Attributes:
        matrix: the whole `ImpedanceMatrix`, with its terminals, S and A.
        HH: the Hall terminals' voltages per current into them, in ohms, as (2M, 2M).
        HL: the Hall terminals' voltages per current into the longitudinal ones, in ohms, as (2M, 2N - 1).
        LH: the longitudinal terminals' voltages per current into the Hall ones, in ohms, as (2N - 1, 2M).
        LL: the longitudinal terminals' voltages per current into them, in ohms, as (2N - 1, 2N - 1).
    """

    matrix: ImpedanceMatrix
    HH: Floats
    HL: Floats
    LH: Floats
    LL: Floats

    def _arrays(self) -> Arrays:
        return arrays_of(self.matrix)

    def __repr__(self) -> str:
        sizes = f"{len(self.HH)} Hall and {len(self.LL)} longitudinal terminals"
        return f"<LatticeBlocks of {sizes} at {self.matrix.field:g} T>"


def lattice_blocks(
    network: Network,
    field: Fields | None = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> LatticeBlocks:
    """Split a lattice's impedance matrix into the blocks Z^HH, Z^HL, Z^LH and Z^LL of Parish and Littlewood.

    The bus bars are taken off, so that every link to the outside is a terminal. H stands for those on the
    top and bottom, and L for those on the left and right.

    Args:
        network: a network that holds the lattice. Its wires and other elements are left out.
        field: one value of B, in tesla or with a unit, as in `"50 mT"`. Default: the network's own
            `field`, if that is a single value.
        lattice: the lattice's name. Default: the network's only lattice.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        `LatticeBlocks`, whose `HH`, `HL`, `LH` and `LL` are in ohms.

    Example:
        By Onsager's relation, Z^HL at B is the transpose of Z^LH at -B.

        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=2, columns=3, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> up, down = cn.lattice_blocks(network, 1), cn.lattice_blocks(network, -1)
        >>> up.HL.shape
        (6, 3)
        >>> print(abs(up.HL - down.LH.T).max() < 1e-9)
        True
    """
    alone, name, (rows, columns) = lattice_alone(network, lattice, bus_bars=False, study="lattice_blocks")
    sides = ("top", columns), ("bottom", columns), ("right", rows), ("left", rows)
    terminals = [f"{name}.{side}_{index}" for side, count in sides for index in range(count)]
    tesla = one_field(netlist_of(network), field)
    matrix = impedance(alone, tesla, terminals=terminals, progress=progress, cancel=cancel)
    z, hall, along = matrix.Z, slice(2 * columns), slice(2 * columns, None)
    return LatticeBlocks(matrix, z[hall, hall], z[hall, along], z[along, hall], z[along, along])


def hall_coefficient(
    network: Network,
    field: Fields | None = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """Compute the Hall coefficient R_H = (V_top - V_bottom) / (B I) across each column of a lattice.

    The current I runs from the left bus bar to the right one. As in an experiment, the voltage is the part
    that is odd in B, which removes the offset of a disordered film. At B = 0 the result is the limit.

    Args:
        network: a network that holds the lattice. Its wires and other elements are left out.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        lattice: the lattice's name. Default: the network's only lattice.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        Ohms per tesla, as (fields, columns), from the left. It is positive for electrons.

    Example:
        In the middle of a long strip, R_H is sheet resistance x mobility, which is 1 / (n e).

        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=3, columns=41, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> cn.hall_coefficient(network, [0, 1])[:, 20].round(3).tolist()
        [100.0, 100.0]
    """
    fields = chosen_fields(netlist_of(network), field)
    alone, name, (_, columns) = lattice_alone(network, lattice, bus_bars=True, study="hall_coefficient")
    for j in range(columns):
        alone.measure(str(j), (f"{name}.left", f"{name}.right"), (f"{name}.top_{j}", f"{name}.bottom_{j}"))
    curves = sweep(alone, np.concatenate([fields, -fields]), progress=progress, cancel=cancel).values()
    (forward, backward), (slope, slope_backward), (error, _) = (
        np.split(np.array([getattr(curve, key) for curve in curves]).T, 2)
        for key in ("resistance", "sensitivity", "error")
    )
    # In a field so weak that the odd part is lost in rounding, that part over B is just the slope dR/dB.
    resolved = (np.abs(forward - backward) > 1e7 * error).any(axis=1, keepdims=True)
    mean_slope = (slope + slope_backward) / 2
    return np.divide(forward - backward, 2 * fields[:, None], out=mean_slope, where=resolved)
