"""Random networks that the tests of disorder share."""

import numpy as np

import circuitnet as cn
from circuitnet.network.network import netlist_of

GAUSSIAN = {"distribution": "normal", "mean": 0, "std": 1}
PAPER_CELLS = {
    "sheet_resistance": {"distribution": "squared_normal", "mean": 0, "std": 1},
    "mobility": GAUSSIAN,
}
QUANTITIES = ("resistance", "magnetoresistance", "sensitivity", "error")


def lattice(rows, columns=None, cells=PAPER_CELLS, **fields):
    fields = {"material": {"sheet_resistance": 1, "mobility": 1}, "cells": cells} | fields
    return cn.Lattice(rows=rows, columns=columns or rows, **fields)


def film(rows, columns=None, cells=PAPER_CELLS, **fields):
    """One lattice, `film`, with the resistance R between its bus bars."""
    network = cn.Network(elements={"film": lattice(rows, columns, cells, **fields)})
    network.measure("R", ("film.left", "film.right"))
    return network


def two_phase(first, second, fraction, key="sheet_resistance"):
    return {key: {"distribution": "two_phase", "values": [first, second], "fraction": fraction}}


def tables(network, name="film"):
    """The sheet resistance and the mobility of each cell of a lattice."""
    lattice = netlist_of(network).placed[name]
    return tuple(lattice.films().material.carriers.reshape(2, *lattice.shape()))


def assert_same_bits(one, other):
    assert (list(one), list(one.observables), one.seed) == (list(other), list(other.observables), other.seed)
    np.testing.assert_array_equal(one.field, other.field)
    pairs = [(getattr(one[name], key), getattr(other[name], key)) for name in one for key in QUANTITIES]
    for first, second in pairs + [(one.observables[key], other.observables[key]) for key in one.observables]:
        for key in ("samples", "mean", "std", "stderr"):
            np.testing.assert_array_equal(getattr(first, key), getattr(second, key), strict=True)
