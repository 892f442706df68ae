"""mypy and pyright accept the programs in typed_use/, as the library does, and report the marked mistakes.

The checkers run as a user's would: outside the repository, on the installed package.
"""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import circuitnet as cn

FOLDER = Path(__file__).with_name("typed_use")
GOOD = sorted(path for path in FOLDER.glob("*.py") if not path.stem.endswith("_mistakes"))


def check(folder, *command):
    for path in FOLDER.glob("*.py"):
        shutil.copy(path, folder)
    offline = os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}  # or pyright asks PyPI for a newer release
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, env=offline, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")


def test_mypy_reports_just_the_marked_lines(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\nwarn_unused_ignores = True\ncheck_untyped_defs = True\n")
    check(tmp_path, "mypy", ".")


def test_pyright_reports_just_the_marked_lines(tmp_path):
    settings = {"typeCheckingMode": "standard", "reportUnnecessaryTypeIgnoreComment": "error"}
    (tmp_path / "pyrightconfig.json").write_text(json.dumps(settings))
    check(tmp_path, "pyright", "--pythonpath", sys.executable)


@pytest.mark.parametrize("program", GOOD, ids=lambda path: path.name)
def test_the_library_accepts_what_the_checkers_accept(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(program), run_name="__main__")


def test_the_library_refuses_the_marked_lines():
    for mistake in runpy.run_path(str(FOLDER / "models_mistakes.py"))["MISTAKES"]:
        with pytest.raises((cn.CircuitError, AttributeError)):
            mistake()
