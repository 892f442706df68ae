"""A network that cannot fit is refused, before any work where that can be foreseen."""

from unittest.mock import Mock

import pytest
from networks_for_tests import lattice

import circuitnet as cn
from circuitnet import memory
from circuitnet.solver.factor import sparse


def test_a_lattice_too_large_for_the_memory_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 8e9)
    with pytest.raises(cn.LimitError, match=r"about 31\.5 GB of memory.* 8 GB that are free"):
        cn.sweep(lattice(4000, 4000), 1)


@pytest.mark.parametrize("failure", [MemoryError(), SystemError("gstrf was called with invalid arguments")])
def test_a_factor_that_runs_out_of_memory_is_a_limit_too(monkeypatch, failure):
    monkeypatch.setattr(sparse, "splu", Mock(side_effect=failure))
    with pytest.raises(cn.LimitError, match="limit of the memory"):
        cn.sweep(lattice(200, 200), 1)


def test_some_memory_is_free():
    assert 1e7 < memory.available_bytes() < 1e15
