import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
from random_films import GAUSSIAN, assert_same_bits, film, two_phase

import circuitnet as cn
from circuitnet.studies.disorder.samples import Sampler

ROOT = Path(__file__).parents[2]
FIELDS = [0, 2, 9]


@pytest.fixture
def computed(monkeypatch):
    """The samples that this process computes."""
    indices, make = [], Sampler.__call__
    monkeypatch.setattr(Sampler, "__call__", lambda self, index: indices.append(index) or make(self, index))
    return indices


def logged(folder):
    return sum(log.read_bytes().count(b"\n") for log in folder.glob("*.log"))


def test_a_cancelled_run_goes_on_where_it_stopped_and_can_grow(tmp_path, computed):
    run = partial(cn.ensemble, film(4), FIELDS, observables="hall_coefficient", workers=1)
    with pytest.raises(cn.CancelledError):
        run(samples=6, checkpoint=tmp_path, cancel=lambda: logged(tmp_path) == 3)
    fractions = []
    results = [run(samples=count, checkpoint=tmp_path, progress=fractions.append) for count in (6, 9, 2)]
    assert computed == list(range(9))
    assert fractions[0] == 0.5
    for result in results:
        assert_same_bits(result, run(samples=result.samples))


def test_damaged_and_repeated_lines_change_nothing(tmp_path, computed):
    run = partial(cn.ensemble, film(4), FIELDS, samples=5, workers=1, checkpoint=tmp_path)
    whole = run()
    (log,) = tmp_path.glob("*.log")
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(lines[0] + lines[1].replace(b'"index": 1', b'"index": 4') + lines[2] * 2 + lines[3][:-9])
    computed.clear()
    assert_same_bits(run(), whole)
    assert_same_bits(run(), whole)
    assert computed == [1, 3, 4]


def test_a_killed_run_loses_nothing_and_leaves_no_worker(tmp_path, computed):
    file = ROOT / "examples" / "disordered_film.yaml"
    command = [sys.executable, "-m", "circuitnet", "ensemble", file, "--samples", "100000", "--set", "size=6"]
    with subprocess.Popen(
        [*command, "--workers", "2", "--checkpoint", tmp_path], stderr=subprocess.DEVNULL
    ) as run:
        try:
            deadline = time.monotonic() + 90
            while logged(tmp_path) < 10 and run.poll() is None and time.monotonic() < deadline:
                time.sleep(0.01)
            children = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    kept = logged(tmp_path)
    resume = partial(cn.ensemble, cn.load(file, parameters={"size": 6}), samples=kept + 600, workers=1)
    resumed = resume(checkpoint=tmp_path)
    assert kept >= 10
    assert logged(tmp_path) == kept + len(computed)
    assert len(set(computed)) == len(computed) < resumed.samples
    assert_same_bits(resumed, resume())

    def alive(child):
        try:
            return child.is_running() and child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while any(map(alive, children)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(children) >= 2 and not any(map(alive, children))


def scaled(factor):
    return {"mine": lambda network, fields: factor * fields}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"network": film(4, 5)}, "circuit"),
        ({"network": film(4, seed=1)}, "circuit"),
        ({"field": [0, 2, 9.5]}, "fields"),
        ({"seed": 1}, "seed"),
        ({"observables": None}, "observables"),
        ({"observables": scaled(3)}, "observables"),
    ],
)
def test_other_settings_are_refused(tmp_path, change, words):
    options = {
        "network": film(4),
        "field": FIELDS,
        "samples": 1,
        "observables": scaled(2),
        "checkpoint": tmp_path,
    }
    cn.ensemble(**options)
    with pytest.raises(cn.CircuitError, match=f"another run: it differs in its {words}"):
        cn.ensemble(**options | change)
    assert cn.ensemble(**options | {"observables": scaled(2)}).samples == logged(tmp_path) == 1


def test_a_moved_circuit_is_taken_and_a_changed_table_deep_within_it_is_not(tmp_path):
    inner = film(1, 2, {"sheet_resistance": {"file": "table.csv"}, "mobility": GAUSSIAN})
    for name, side in (("a", "left"), ("b", "right")):
        inner.add(name, cn.Electrode())
        inner.connect(name, f"film.{side}")
    inner._files.folder = tmp_path / "old"
    inner._files.folder.mkdir()
    (tmp_path / "old" / "table.csv").write_text("1,2\n")
    cn.save(inner, tmp_path / "old" / "inner.yaml")
    shutil.copytree(tmp_path / "old", tmp_path / "new")

    def run(folder, terminals=("c.a", "c.b")):
        network = cn.Network(elements={"c": cn.Circuit(file=tmp_path / folder / "inner.yaml")})
        network.measure("R", terminals)
        return cn.ensemble(network, 1, samples=2, checkpoint=tmp_path / "kept")

    assert_same_bits(run("old"), run("new"))
    with pytest.raises(cn.CircuitError, match="differs in its measurements"):
        run("new", ("c.b", "c.a"))
    (tmp_path / "new" / "table.csv").write_text("1,3\n")
    with pytest.raises(cn.CircuitError, match="differs in its included files"):
        run("new")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("checkpoint.json", '{"circuitnet": 2}', "later release"),
        ("checkpoint.json", "[1", "damaged"),
        ("done-1.log", "", "lost its checkpoint.json"),
    ],
)
def test_a_folder_that_cannot_be_trusted_is_left_alone(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(cn.CircuitError, match=words):
        cn.ensemble(film(2), 1, samples=1, checkpoint=tmp_path)
    with pytest.raises(cn.CircuitError, match="is a file"):
        cn.ensemble(film(2), 1, samples=1, checkpoint=tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def kept_run(**options):
    network = film(3, cells=two_phase(1, "inf", 0.55) | {"mobility": GAUSSIAN})
    with pytest.warns(cn.CircuitWarning, match="no path"):
        return cn.ensemble(network, FIELDS, samples=4, observables="voltage_correlation", **options)


def test_a_checkpoint_of_version_1_still_opens(tmp_path, computed):
    shutil.copytree(ROOT / "tests" / "samples" / "checkpoint-1", tmp_path / "kept")
    kept = kept_run(checkpoint=tmp_path / "kept")
    assert computed == []
    np.testing.assert_allclose(kept["R"].resistance.samples, kept_run()["R"].resistance.samples, rtol=1e-9)
