"""The disk, chains, and networks of two or three disks: the claims that have no figure."""

import numpy as np
from common import MU_STAR, RHO_STAR, Claim, close, magnetoresistance, saturation, uniform

import circuitnet as cn


def first_row(width, beta):
    """(a, b, c, d) of the paper's matrix z: the drop from terminal 1 to 2, per current into each terminal."""
    disk = cn.Disk(material={"sheet_resistance": np.pi, "mobility": 1}, terminal_width=width)
    clockwise = ["d.east", "d.south", "d.west", "d.north"]
    z = cn.impedance(cn.Network(elements={"d": disk}), beta, terminals=clockwise).Z
    row = np.append(z[1] - z[0], 0)
    return row - row.mean()


def column(s, mu):
    """One column of disks, with these values from the top."""
    return uniform(len(s), 1, cells={"sheet_resistance": np.pi * np.c_[s], "mobility": np.c_[mu]})


def null_sum(rows):
    """The current on the right of a square network that the null vector of Z^LL carries at high field."""
    z = cn.lattice_blocks(uniform(rows, rows), 1e6).LL
    return abs(np.linalg.svd(z - z.T)[2][-1, :rows].sum())


def run(quick):
    _, g, c, _ = first_row(0.14, 0)
    bulk = cn.effective_resistivity(uniform(32, 32), 1e-3)[0]
    hall = first_row(0.14, 1)[1] - g
    at_zero = [cn.sweep(uniform(n, n), 0)["R"].resistance[0] for n in (1, 7, 20)]
    chains = [magnetoresistance(uniform(1, m), 30)[0] for m in (1, 5)]
    pair = magnetoresistance(uniform(2, 1), [0.1, 100]) / np.square([0.1, 100])
    matched, tuned, detuned = ([2, 1], [1, 2]), ([1, 1, 1], [2, 1, 2]), ([1, 1, 1], [3, 1, 3])
    limits = [saturation(column(*each)) for each in (matched, tuned, detuned)]
    z = cn.lattice_blocks(uniform(4, 4), 1e6).LL
    symmetric = np.linalg.norm(z + z.T) / np.linalg.norm(z - z.T)
    odd, even = null_sum(5), null_sum(4)
    return None, [
        close("g", 4.0054931508, g, within=1e-10, digits=11),
        close("the paper's 0.35", 0.3467779322, c, within=1e-10, digits=10),
        close(
            "and for a narrow terminal, ln 2 / 2", np.log(2) / 2, first_row(1e-5, 0)[2], within=1e-9, digits=8
        ),
        close("μ*/μ", MU_STAR, 4 * hall / bulk[0, 0], within=1e-7, digits=8),
        close("R(0)/s = ρ*/s at N = 1, 7, 20", RHO_STAR, at_zero, within=1e-7, digits=8),
        close("MR of one disk, and of a chain", 0, np.round(chains, 12) + 0.0, within=0),
        close("2 × 1: MR/β² at β = 0.1, 100", 0.0485807335523, pair, within=1e-11, digits=10),
        close("2 × 1 with μ as 1 : 2 saturates at", 9, saturation(column([1, 1], [1, 2])), within=1e-6),
        Claim("but not with equal sμ", "inf", f"{limits[0]:.3g}", limits[0] == np.inf),
        Claim("3 × 1 with outer sμ twice the middle", "inf", f"{limits[1]:.3g}", limits[1] == np.inf),
        Claim("and three times", "finite", f"{limits[2]:.3g}", limits[2] < np.inf),
        Claim(
            f"Z^LL ({len(z)} × {len(z)}) at β = 1e6: symmetric share",
            "0",
            f"{symmetric:.0e}",
            symmetric < 1e-4,
        ),
        Claim(
            "current of its null vector, N = 5, 4", "finite, 0", f"{odd:.3f}, {even:.3f}", even < 1e-6 < odd
        ),
    ]
