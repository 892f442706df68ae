import os
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from random_films import assert_same_bits, film, lattice
from threadpoolctl import threadpool_info

import circuitnet as cn
from circuitnet.parallel import workers as workers_module
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Monitor

FIELDS = np.linspace(0, 30, 21)


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def once(flag):
    """True for the first caller in any process."""
    try:
        flag.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def death_of_one_worker(flag, network, index):
    """An observable that kills the first worker to finish this sample."""
    doomed, caller = cn.sample(network, index).elements["film"].seed, os.getpid()

    def observable(sample, fields):
        if sample.elements["film"].seed == doomed and os.getpid() != caller and once(flag):
            psutil.Process().kill()
        return fields

    return {"fields": observable}


@pytest.mark.parametrize("workers", [None, 1])
def test_a_small_job_stays_in_this_process(workers):
    before, fractions = blas_threads(), []
    with Workers(workers) as pool:
        results = dict(pool.run(lambda *_: (os.getpid(), blas_threads()), [4, 9], Monitor(fractions.append)))
    assert results == dict.fromkeys([4, 9], (os.getpid(), {1}))
    assert blas_threads() == before
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_a_long_job_takes_the_other_cores_unless_it_cannot_travel(monkeypatch):
    monkeypatch.setattr(workers_module, "spare_cores", lambda: 1)
    monkeypatch.setattr(workers_module, "_WORTH_PROCESSES", 0.1)
    lock = threading.Lock()

    def processes(task, count):
        with Workers() as pool:
            seen = set()
            for _, process in pool.run(task, range(count), Monitor()):
                seen.add(process)
                if len(seen) > 1:
                    break
            return seen

    assert len(processes(lambda *_: time.sleep(0.05) or os.getpid(), 2000)) == 2
    with pytest.warns(cn.CircuitWarning, match="cannot pickle .*lock.* goes on with one core"):
        assert processes(lambda *_: time.sleep(0.05) or (lock and os.getpid()), 12) == {os.getpid()}
    with Workers(2) as pool, pytest.raises(cn.CircuitError, match="cannot be sent"):
        list(pool.run(lambda *_: lock, [0], Monitor()))


def test_a_job_goes_on_alone_if_the_other_cores_cannot_load_it(monkeypatch):
    monkeypatch.setattr(workers_module, "spare_cores", lambda: 1)
    monkeypatch.setattr(workers_module, "_WORTH_PROCESSES", 0.1)

    class Unloadable:
        def __call__(self, index, cancel):
            time.sleep(0.02)

        def __reduce__(self):
            return int, ("not a number",)

    with Workers() as pool, pytest.warns(cn.CircuitWarning, match="not a number.* goes on with one core"):
        crews = (len(pool._backends) for _ in pool.run(Unloadable(), range(5000), Monitor()))
        assert 2 in crews and 1 in crews


def test_processes_pass_on_warnings_and_errors_and_serve_many_runs():
    def warn(index, cancel):
        warnings.warn("from afar", cn.CircuitWarning, stacklevel=1)
        return blas_threads()

    def fail(index, cancel):
        raise cn.NoPathError(cn.Problem("cut", ("here",)))

    with Workers(2) as pool:
        with pytest.warns(cn.CircuitWarning, match="from afar") as heard:
            assert dict(pool.run(warn, [0], Monitor())) == {0: {1}}
        assert len(heard) == 1
        with pytest.raises(cn.NoPathError, match="here: cut"):
            list(pool.run(fail, [0], Monitor()))
        assert dict(pool.run(lambda index, _: 2 * index, [5], Monitor())) == {5: 10}


@pytest.mark.parametrize("workers", [None, 1, 2])
def test_cancelling_stops_a_long_task_and_leaves_no_process(workers):
    def endless(index, cancel):
        for _ in range(6000):
            time.sleep(0.01)
            Monitor(None, cancel).reach(0)

    polls, before = iter(range(10**6)), set(psutil.Process().children())
    with pytest.raises(cn.CancelledError), Workers(workers) as pool:
        list(pool.run(endless, range(2), Monitor(None, lambda: next(polls) > 2)))
    left = set(psutil.Process().children()) - before
    assert all("resource_tracker" in " ".join(child.cmdline()) for child in left)


def test_the_samples_are_the_same_on_threads_and_with_a_killed_process(tmp_path):
    network = film(12)
    options = {"samples": 40, "observables": death_of_one_worker(tmp_path / "killed", network, 17)}
    calm = cn.ensemble(network, FIELDS, workers=1, **options)
    with ThreadPoolExecutor(3) as threads:
        assert_same_bits(cn.ensemble(network, FIELDS, workers=threads, **options), calm)
    assert_same_bits(cn.ensemble(network, FIELDS, workers=2, **options), calm)
    assert (tmp_path / "killed").exists()


def test_a_task_that_always_kills_its_worker_is_given_up(monkeypatch):
    monkeypatch.setattr(workers_module, "_MOST_LOSSES", 1)
    with Workers(2) as pool, pytest.raises(cn.CircuitError, match="lack of memory"):
        list(pool.run(lambda *_: os._exit(1), [0], Monitor()))


def test_the_callers_process_pool_is_left_open_and_its_death_is_explained():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        for _ in range(2):
            there = cn.ensemble(film(5), FIELDS, samples=5, workers=executor)
        assert_same_bits(there, cn.ensemble(film(5), FIELDS, samples=5, workers=1))
        with Workers(executor) as pool, pytest.raises(cn.CircuitError, match="takes no more work"):
            list(pool.run(lambda *_: os._exit(1), [0], Monitor()))


OWN_MODULE = """
import circuitnet as cn

@cn.register
class Strip(cn.Element):
    type: str = "strip"
    material: cn.MaterialLike

    def terminal_names(self, scope):
        return ["a", "b"]

    def impedance(self, field, scope):
        return [[sum(scope.resistivity(self.material, field))]]
"""

INCLUDED = """
elements:
  a: {type: electrode}
  b: {type: electrode}
  strip: {type: strip, material: {sheet_resistance: 2, mobility: 1}}
  film:
    type: lattice
    rows: 2
    columns: 2
    material: {sheet_resistance: 1}
    cells: {sheet_resistance: {file: table.csv}, mobility: {distribution: normal, std: 1}}
connections: [[a, strip.a], [strip.b, film.left], [film.right, b]]
"""

SCRIPT = """
import shutil, sys
sys.path.insert(0, "private")
import circuitnet as cn
import own

print("started")

class Lead(cn.Element):
    type: str = "lead"
    def terminal_names(self, scope):
        return ["a", "b"]
    def impedance(self, field, scope):
        return [[3.0]]

network = cn.Network(elements={"inner": cn.Circuit(file="private/inner.yaml"), "lead": Lead()})
network.connect("inner.b", "lead.a")
network.measure("R", ("inner.a", "lead.b"))
hide = lambda fraction: shutil.rmtree("private", ignore_errors=True)
there, here = (cn.ensemble(network, [0, 2], samples=4, workers=n, progress=hide)["R"] for n in (2, 1))
print((there.resistance.samples == here.resistance.samples).all(), there.resistance.count)
"""


def test_a_script_needs_no_guard_and_its_workers_need_none_of_its_files(tmp_path):
    (tmp_path / "private").mkdir()
    for name, text in {"own.py": OWN_MODULE, "inner.yaml": INCLUDED, "table.csv": "1,2\n3,4\n"}.items():
        (tmp_path / "private" / name).write_text(text)
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=90
    )
    assert (done.stdout, done.stderr) == ("started\nTrue [4 4]\n", "")


@contextmanager
def dask_process(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_dask_cluster_that_loses_a_worker_and_then_its_scheduler(tmp_path):
    from distributed import Client

    np.save(tmp_path / "table.npy", np.arange(1.0, 10).reshape(3, 3))
    network = film(12)
    network.add("lead", lattice(3, cells={"sheet_resistance": {"file": tmp_path / "table.npy"}}))
    network.connect("film.right", "lead.left")
    network.measure("R", ("film.left", "lead.right"))
    options = {"samples": 60, "observables": death_of_one_worker(tmp_path / "killed", network, 25)}
    calm = cn.ensemble(network, FIELDS, workers=1, **options)
    (tmp_path / "table.npy").unlink()

    worker = ("worker", "--no-nanny", "--nthreads", "2", "--local-directory", "scratch")
    with (
        dask_process(tmp_path, "scheduler", "--port", "0") as scheduler,
        dask_process(tmp_path, *worker) as first,
        dask_process(tmp_path, *worker) as second,
        Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        assert_same_bits(cn.ensemble(network, FIELDS, workers=client, **options), calm)
        assert [first.poll(), second.poll()].count(None) == 1
        address = client.scheduler.address
        assert_same_bits(cn.ensemble(network, FIELDS, workers=address, **options), calm)
        with pytest.raises(cn.CircuitError, match="connection to the Dask scheduler"):
            client.close()
            cn.ensemble(
                network, FIELDS, samples=10**4, workers=address, progress=lambda f: f and scheduler.kill()
            )
