"""A discretisation belongs to one copy of a network, and never leaks into the original."""

import pytest

import circuitnet as cn
from circuitnet.model.discretisation import Discretisation
from circuitnet.network.network import discretised


def test_a_fixed_level_changes_the_copy_alone():
    network = cn.example("greek_cross")
    before = cn.sweep(network, 1)["hall"].resistance
    other = cn.sweep(discretised(network, Discretisation(level=4, fixed=True)), 1)["hall"].resistance
    assert other != before
    assert other == pytest.approx(before, rel=1e-2)
    assert cn.sweep(network, 1)["hall"].resistance == before
