"""Only the user's own code travels whole, and only to the same Python."""

import importlib
import json
import pickle
import sys
import sysconfig
from pathlib import Path

import pytest

import circuitnet as cn
from circuitnet.parallel import jobs, pickling


def is_by_name(function):
    return pickle.loads(pickling.pickled_by_value(function)) is function


def test_the_standard_library_is_known_behind_a_link(tmp_path, monkeypatch):
    (tmp_path / "linked").symlink_to(Path(json.__file__).parents[1], target_is_directory=True)
    monkeypatch.setattr(
        sysconfig, "get_paths", lambda: dict.fromkeys(("stdlib", "platstdlib"), tmp_path / "linked")
    )
    pickling._is_users_own.cache_clear()
    assert is_by_name(json.dumps)


def test_a_package_in_a_target_folder_is_known_from_a_script_beside_it(tmp_path, monkeypatch):
    for name in ("targeted/__init__.py", "targeted/inner.py", "beside.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("def one():\n    return 1\n")
    (tmp_path / "targeted-1.0.dist-info").mkdir()
    (tmp_path / "targeted-1.0.dist-info/RECORD").write_text("targeted/__init__.py,,\ntargeted/inner.py,,\n")
    monkeypatch.syspath_prepend(tmp_path)
    names = "targeted", "targeted.inner", "beside"
    assert [is_by_name(importlib.import_module(name).one) for name in names] == [True, True, False]
    for name in names:
        del sys.modules[name]


def test_a_worker_with_another_python_is_refused(monkeypatch):
    pickled = jobs.Job(lambda index, _: index).pickled
    monkeypatch.setattr(jobs, "_PYTHON", "CPython 3.99")
    with pytest.raises(cn.CircuitError, match=r"worker runs CPython 3\.99, but this program \w+ 3\.1"):
        jobs.run_pickled(pickled, [0])
