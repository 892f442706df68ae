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


@pytest.mark.parametrize(
    ("line", "folder", "limit", "usage", "cache"),
    [
        ("0::/slurm/job_7/step_0", "", "memory.max", "memory.current", "inactive_file"),
        (
            "4:cpu,memory:/slurm/job_7/step_0",
            "memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_the_limit_of_a_jobs_own_cgroup_counts(tmp_path, monkeypatch, line, folder, limit, usage, cache):
    monkeypatch.setattr(memory, "_ROOT", tmp_path)
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"1:pids:/\n{line}\n")
    for group, most in (("slurm/job_7", "9000000"), ("slurm/job_7/step_0", "max")):
        (place := tmp_path / "sys/fs/cgroup" / folder / group).mkdir(parents=True)
        for name, text in ((limit, most), (usage, "5000000"), ("memory.stat", f"anon 7\n{cache} 1000000")):
            (place / name).write_text(f"{text}\n")
    assert memory.available_bytes() == 5e6


def test_a_matrix_that_superlu_cannot_count_does_not_blame_the_machine():
    with pytest.raises(cn.LimitError, match=r"limit of 71,582,788\. More memory would not help"):
        sparse.sparse_lu(Mock(nnz=71_582_789))
