"""Left open by the paper: replace each 2 x 2 block by one four-terminal element, again and again.

A block has two terminals on each side, and the paper does not say how they become one. Both natural rules are
tried: a wire ties the two together, or they share the current equally, as the parts of a disk's terminal do.
An element is held as a 4 x 4 impedance over the loop currents at its corners: SE, NE, NW and SW.
"""

import numpy as np
from common import COLOURS, Claim, listed, uniform, with_errors
from matplotlib.figure import Figure

import circuitnet as cn

FIELD = 20
TITLES = ("R, uniform", "R, s = η²", "Hall resistance, s = η²")
TERMINALS = ("east", "north", "west", "south")
CURRENTS = np.diff(np.eye(4), axis=0)  # into east, north and west, from the loop currents
LOOPS = np.tri(4, 3, -1)  # and back

# A block's loop currents: its corners 0 to 3, the middles 4 to 7 of its east to south sides, its centre 8.
QUARTERS = {(0, 0): [8, 5, 2, 6], (0, 1): [4, 1, 5, 8], (1, 0): [7, 8, 6, 3], (1, 1): [0, 4, 8, 7]}
EQUAL = np.block(
    [
        [np.eye(4), np.zeros((4, 1))],
        [(np.eye(4) + np.roll(np.eye(4), 1, 1)) / 2, np.zeros((4, 1))],
        [np.eye(5)[4]],
    ]
)
RULES = {"tied": np.eye(9), "equal currents": EQUAL}


def disks(s, mu, field):
    """The elements, (rows, columns, 4, 4), of disks with these tables of s and mu."""
    disk = cn.Network(elements={"d": cn.Disk(material={"sheet_resistance": np.pi, "mobility": 1})})
    z = cn.impedance(disk, 0, terminals=[f"d.{each}" for each in TERMINALS])
    return CURRENTS.T @ (s[..., None, None] * (z.S + field * mu[..., None, None] * z.A)) @ CURRENTS


def renormalised(elements, rule):
    """Half as many rows and columns. The loop currents that the rule leaves free have no voltage."""
    block = np.zeros((len(elements) // 2, len(elements) // 2, 9, 9))
    for (row, column), loops in QUARTERS.items():
        block[:, :, np.c_[loops], loops] += elements[row::2, column::2]
    z = RULES[rule].T @ block @ RULES[rule]
    return z[..., :4, :4] - z[..., :4, 4:] @ np.linalg.solve(z[..., 4:, 4:], z[..., 4:, :4])


def measured(elements):
    """R between bus bars, and the Hall resistance over the middle half of the length."""
    n, network = len(elements), cn.Network(elements={"left": cn.Electrode(), "right": cn.Electrode()})
    for row, column in np.ndindex(n, n):
        z, name = LOOPS.T @ elements[row, column] @ LOOPS, f"{row}_{column}"
        network.add(name, cn.Impedance(terminals=TERMINALS, S=(z + z.T) / 2, A=(z - z.T) / 2, mobility=1))
        network.connect(f"{name}.west", f"{row}_{column - 1}.east" if column else "left")
        if row:
            network.connect(f"{name}.north", f"{row - 1}_{column}.south")
        if column == n - 1:
            network.connect(f"{name}.east", "right")
    network.measure("R", ("left", "right"))
    for column in range(n // 4, n - n // 4):
        network.measure(str(column), ("left", "right"), (f"0_{column}.north", f"{n - 1}_{column}.south"))
    # The elements hold the field already, so 1 T leaves them as they are, and -1 T reverses it.
    along, *across = (curve.resistance for curve in cn.sweep(network, [1, -1]).values())
    return along[0], np.mean(across, axis=0) @ [0.5, -0.5]


def ratios(s, mu, rule):
    """After each step from 0: R at zero field, R at `FIELD` and the Hall resistance, over the exact ones."""
    n, network = len(s), uniform(*s.shape, cells={"sheet_resistance": np.pi * s, "mobility": mu})
    hall = FIELD * cn.hall_coefficient(network, FIELD)[0, n // 4 : n - n // 4].mean()
    found = [[*cn.sweep(network, [0, FIELD])["R"].resistance, hall]]
    at_zero, in_field = disks(s, mu, 0), disks(s, mu, FIELD)
    while len(at_zero) > 1:
        at_zero, in_field = renormalised(at_zero, rule), renormalised(in_field, rule)
        found.append([measured(at_zero)[0], *measured(in_field)])
    return np.divide(found, found[0])


def run(quick):
    n, samples = (16, 3) if quick else (64, 8)
    etas, ones = np.random.default_rng(0).normal(size=(samples, n, n)), np.ones((n, n))
    figure, claims = Figure((10.5, 3.5), layout="constrained"), []
    axes = figure.subplots(1, 3, sharey=True)
    for rule, colour in zip(RULES, COLOURS, strict=False):
        plain, random = (
            ratios(ones, ones, rule),
            cn.Statistic(np.array([ratios(eta**2, ones, rule) for eta in etas])),
        )
        steps = np.arange(len(plain))
        for ax, title, mean, error, which in zip(
            axes,
            TITLES,
            (plain, random.mean, random.mean),
            (0 * plain, random.stderr, random.stderr),
            (1, 1, 2),
            strict=True,
        ):
            ax.errorbar(
                steps, mean[:, which], error[:, which], fmt="o-", color=colour, markersize=4, label=rule
            )
            ax.set(title=title, xlabel=f"Steps from {n} × {n}", xticks=steps)
            values, errors = mean[[1, -1], which], error[[1, -1], which]
            ours = with_errors(values, errors) if errors.any() else listed(values)
            claims.append(
                Claim(f"{rule}; {title}: over the exact, after 1 and {steps[-1]} steps", "", ours, None)
            )
        for ax, mean in zip(axes, (plain, random.mean), strict=False):
            ax.plot(steps, mean[:, 0], ":", color=colour, label=f"{rule}, zero field")
    axes[0].set(ylabel="Renormalised / exact", ylim=(0, 4))
    axes[0].legend(loc="upper left", fontsize="small", frameon=False)
    return figure, claims
