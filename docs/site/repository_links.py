"""Makes the links that work in the repository work in the site too.

The README is the site's first page. A link to any other file outside `docs`, or to a folder of them, leads to
a page that shows the text.
"""

import re
from html import escape
from pathlib import Path

from myst_parser.sphinx_ import Parser as MystParser
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, new_document

log = logging.getLogger(__name__)

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
README = ROOT / "README.md"
LINK = re.compile(r"(?<=\]\()(?!\w+:)([^)#\s]+)(#[^)]*)?(?=\))")
LANGUAGES = {".py": "python", ".yaml": "yaml", ".json": "json", ".toml": "toml"}
"""The files of a folder that its page shows, and how each is highlighted."""


def is_outside(target):
    return target != README and not target.is_relative_to(DOCS)


def relinked(text, page):
    """The Markdown of a page, with each link as the site needs it."""

    def relink(match):
        target, anchor = (page.parent / match[1]).resolve(), match[2] or ""
        if target == README:
            return f"index.rst{anchor}"
        if not is_outside(target):
            return target.relative_to(DOCS).as_posix() + anchor
        if not target.exists():
            log.warning("the link to %s leads nowhere", match[1], location=f"{page}:")
        return f"repository:{target.relative_to(ROOT).as_posix()}"

    return LINK.sub(relink, text)


def read_page(app, name, source):
    if (page := DOCS / f"{name}.md").exists():
        source[0] = relinked(source[0], page)


class Readme(SphinxDirective):
    """The directive `readme`, which stands for the README's text."""

    def run(self):
        self.env.note_dependency(README)
        document = new_document(str(README), self.state.document.settings)
        MystParser().parse(relinked(README.read_text(encoding="utf-8"), README), document)
        return document.children


def listing(app, file):
    language = LANGUAGES.get(file.suffix, "text")
    code = app.builder.highlighter.highlight_block(file.read_text(encoding="utf-8"), language)
    return f'<div class="highlight-{language}">{code}</div>'


def file_pages(app):
    """A page for each file or folder outside the manual that a link leads to."""
    targets = {
        (page.parent / path).resolve()
        for page in (README, *DOCS.glob("*.md"))
        for path, _ in LINK.findall(page.read_text(encoding="utf-8"))
    }
    for target in sorted(each for each in targets if is_outside(each) and each.exists()):
        name = target.relative_to(ROOT).as_posix()
        if target.is_dir():
            files = sorted(file for file in target.iterdir() if file.suffix in LANGUAGES)
            body = "".join(f"<h2>{escape(file.name)}</h2>{listing(app, file)}" for file in files)
        else:
            body = listing(app, target)
        yield f"files/{name}", {"title": name, "body": f"<h1>{escape(name)}</h1>{body}"}, "page.html"


def add_scheme(app, config):
    config.myst_url_schemes = {"http": None, "https": None, "repository": "files/{{path}}.html"}


def setup(app):
    app.connect("config-inited", add_scheme)
    app.connect("source-read", read_page)
    app.add_directive("readme", Readme)
    app.connect("html-collect-pages", file_pages)
