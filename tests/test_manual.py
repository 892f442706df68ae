"""Runs every example, and every code block of the README and the manual."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import circuitnet as cn

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# Set-up and timing, which .ci/run and the benchmarks do. The paper's figures have tests of their own.
ELSEWHERE = (
    "python3 -m venv",
    "pip install",
    "source ",
    "python benchmarks/",
    "python examples/paper/",
)


def run_shell(text):
    lines = [line for line in text.splitlines() if not line.startswith(ELSEWHERE)]
    if lines and shutil.which("bash"):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        command = ["bash", "-eo", "pipefail", "-c", "\n".join(lines)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PATH": path})
        assert (done.returncode, done.stderr) == (0, "")


def run_yaml(text):
    if named := re.match(r"# (\S+\.yaml)\n", text):
        Path(named[1]).write_text(text, encoding="utf-8")
    assert cn.sweep(cn.loads(text))


def run_spice(text):
    if shutil.which("ngspice"):
        done = subprocess.run(["ngspice", "-b"], input=text, capture_output=True, text=True)
        assert done.returncode == 0
        assert "error" not in (done.stdout + done.stderr).lower()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    names = {"__name__": "manual"}
    runners = {
        "sh": run_shell,
        "yaml": run_yaml,
        "spice": run_spice,
        "python": lambda text: exec(text, names),
    }
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language in (*runners, "text")
        if language != "text":
            runners[language](text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.name)
def test_an_example_circuit_runs(path):
    assert all(
        (curve.error <= 1e-6 * abs(curve.resistance).max()).all()
        for curve in cn.sweep(cn.load(path)).values()
    )


def test_the_honeycomb_example_runs(capsys):
    runpy.run_path(str(ROOT / "examples" / "honeycomb.py"))
    assert capsys.readouterr().out.count("magnetoresistance") == 4


def test_the_shaped_shunt_example_beats_the_concentric_one(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["shaped_shunt.py", str(tmp_path)])
    names = runpy.run_path(str(ROOT / "examples" / "shaped_shunt.py"))
    saved = cn.sweep(cn.load(tmp_path / "shaped_shunt.yaml"), 0.1)["R"].magnetoresistance[0]
    assert saved == pytest.approx(names["best"].value, rel=1e-3)
    assert saved > 2 * names["concentric"].value


def test_the_api_page_names_everything_public():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in cn.__all__ if f"`{name}`" not in text] == []
