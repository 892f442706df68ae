"""The paper's networks, and the form in which each script reports.

Units: s = 1 ohm, so a disk's sheet resistance is pi. Mobilities are in m^2/(V s), so with a mobility of 1 the
field in tesla is beta, and the paper's H_0 is 1 T.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import circuitnet as cn

RHO_STAR = 8.7045422  # in units of s
MU_STAR = 0.36091417  # in units of mu
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

# The mean and the width of the mobility, for the three curves of the paper's figure `rand`.
DISORDER = {"i": (0.1, 1), "ii": (1, 0), "iii": (0, 5)}


class Claim(NamedTuple):
    """A statement, the value that it should have, and ours. `holds` is None for a question left open."""

    text: str
    expected: str
    ours: str
    holds: bool | None


def close(text, expected, ours, *, within, digits=4):
    """The claim that our values are each `within` some distance of those expected."""
    holds = np.all(np.abs(np.subtract(ours, expected)) <= within)
    return Claim(text, listed(expected, digits), listed(ours, digits), bool(holds))


def agrees(text, expected, their_error, ours, our_error):
    """The claim that two statistical estimates differ by less than four standard errors."""
    holds = np.all(np.abs(np.subtract(ours, expected)) <= 4 * np.hypot(their_error, our_error))
    return Claim(text, listed(expected, 3), with_errors(ours, our_error), bool(holds))


def listed(values, digits=3):
    return ", ".join(f"{value:.{digits}g}" for value in np.ravel(values))


def with_errors(values, errors):
    """Each value with its error, to two digits of the error."""
    decimals = np.maximum(1 - np.floor(np.log10(np.ravel(errors))), 0).astype(int)
    rows = zip(np.ravel(values), np.ravel(errors), decimals, strict=True)
    return ", ".join(f"{value:.{places}f} ± {error:.{places}f}" for value, error, places in rows)


def uniform(rows, columns, **options):
    """A network of equal disks, whose resistance R is measured between its bus bars."""
    film = cn.Lattice(
        rows=rows, columns=columns, material={"sheet_resistance": np.pi, "mobility": 1}, **options
    )
    return cn.Network(elements={"film": film}, measurements={"R": {"current": ["film.left", "film.right"]}})


def disordered(size, mean, width, **options):
    """A square network with a Gaussian mobility, and s = eta^2 for a Gaussian eta of mean 0 and width 1."""
    cells = {
        "mobility": {"distribution": "normal", "mean": mean, "std": width},
        "sheet_resistance": {"distribution": "squared_normal", "mean": 0, "std": np.sqrt(np.pi)},
    }
    return uniform(size, size, cells=cells, **options)


def magnetoresistance(network, fields):
    return cn.sweep(network, fields)["R"].magnetoresistance


def saturation(network):
    """The magnetoresistance at infinite field, which is infinite if it does not saturate."""
    return cn.high_field_limit(network)["R"].magnetoresistance


def new_axes(xlabel, ylabel):
    ax = Figure((5.2, 3.9), layout="constrained").add_subplot(xlabel=xlabel, ylabel=ylabel)
    ax.set_prop_cycle(color=COLOURS)
    return ax


def inset(ax, bounds, xlabel, ylabel):
    """Small axes at (left, bottom, width, height), as shares of `ax`."""
    small = ax.inset_axes(bounds)
    small.set_prop_cycle(color=COLOURS)
    small.set_xlabel(xlabel, fontsize=8, labelpad=1)
    small.set_ylabel(ylabel, fontsize=8, labelpad=1)
    small.tick_params(labelsize=7)
    return small
