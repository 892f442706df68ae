"""Builds the manual as a site, and checks what Sphinx itself does not."""

import re
import runpy
import subprocess
import sys
from html import unescape
from pathlib import Path

import pytest

for package in ("sphinx", "myst_parser", "furo", "latex2mathml"):
    pytest.importorskip(package, reason="needs the extra `docs`")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "sphinx", "-qEW", ROOT / "docs", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}


@pytest.fixture(scope="module")
def reference(site, pages):
    return "".join(text for path, text in pages.items() if path.parent == site / "reference")


def test_the_first_page_is_the_readme(site, pages):
    assert "There is no mesh to" in pages[site / "index.html"]


def test_every_link_leads_to_a_file_and_an_anchor(pages):
    broken = []
    for page, text in pages.items():
        for target, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#?]*)[^"#]*#?([^"]*)"', text):
            file = (page.parent / target).resolve() if target else page
            if not file.is_file() or (anchor and f'id="{anchor}"' not in pages[file]):
                broken.append((page.name, target, anchor))
    assert broken == []


def test_nothing_is_loaded_from_the_network(site, pages):
    assert "<mfrac>" in pages[site / "method.html"]
    assert [page for page, text in pages.items() if re.search(r'<(script|link|img)[^>]*="http', text)] == []


def test_the_reference_has_every_public_name_and_no_internals(reference):
    lines = (ROOT / "tests" / "public_interface.txt").read_text(encoding="utf-8").splitlines()
    public = {line for line in lines if re.fullmatch(r"circuitnet[\w.]+", line)}
    shown = set(re.findall(r'id="(circuitnet\.[\w.]+)"', reference))
    # An inherited method stands once, with the class that declares it.
    inherited = re.compile(r"circuitnet\.(?!Element\.|CircuitError\.)\w+\.(impedance|terminal_names|under)")
    assert sorted(name for name in public - shown if not inherited.fullmatch(name)) == []
    assert sorted(name for name in shown if re.search(r"\.(_|model_)", name)) == []


def test_a_model_shows_its_keys_and_not_their_types(reference):
    text = unescape(re.sub(r"<[^>]+>", "", reference))
    assert re.search(r"class Circle\(\*, .*radius", text)
    assert "Annotated" not in text


@pytest.mark.parametrize(
    ("docstring", "shown"),
    [
        ("It is |mu| at rho*, for V_ and `a*b`.", r"It is \|mu\| at rho\*, for V\_ and `a*b`."),
        ("Two `Curve`s.", r"Two `Curve`\ s."),
        ("It is\n\n    a * b\n\n    c\n\nas said.", "It is\n\n::\n\n    a * b\n\n    c\n\nas said."),
        ("It is::\n\n    a * b", "It is::\n\n    a * b"),
        ("Example:\n    >>> 2 * 3\n    6", "Example:\n    >>> 2 * 3\n    6"),
        ("Example:\n    A product:\n    >>> 2 * 3", "Example:\n    A product:\n\n    >>> 2 * 3"),
    ],
)
def test_a_plain_docstring_is_not_taken_for_markup(docstring, shown):
    as_rst = runpy.run_path(str(ROOT / "docs" / "site" / "plain_docstrings.py"))["as_rst"]
    as_rst(None, "function", "name", None, {}, lines := docstring.splitlines())
    assert "\n".join(lines).strip() == shown
