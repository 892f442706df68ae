"""Processes that a command starts before it knows its work."""

import os

import psutil
import pytest

from circuitnet.parallel import processes
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Monitor


def test_work_takes_an_early_process_and_an_unused_one_ends(monkeypatch):
    monkeypatch.setattr(processes, "spare_cores", lambda: 3)
    with processes.started_early("json", 3):
        started = {each.submit(os.getpid).result() for each in processes._early}
        with Workers(2) as pool:
            used = {pid for _, pid in pool.run(lambda index, cancel: os.getpid(), range(4), Monitor())}
    assert len(started) == 3
    assert used <= started
    assert not any(map(psutil.pid_exists, started))


@pytest.mark.parametrize(("cores", "most"), [(0, 5), (5, 0), (5, -1)])
def test_none_starts_without_a_spare_core_or_enough_work(monkeypatch, cores, most):
    monkeypatch.setattr(processes, "spare_cores", lambda: cores)
    with processes.started_early("json", most):
        assert not processes._early
