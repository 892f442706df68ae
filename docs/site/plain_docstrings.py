"""Shows docstrings as they read in `help()`.

They are plain text in Google's style, with code in single backticks. Sphinx takes them for reStructuredText,
in which the bars of |mu| and the star of rho* are markup, and an indented equation is a quotation.
"""

import re

from docutils import nodes
from sphinx import addnodes

import circuitnet

CODE = re.compile(r"(``.+?``|`[^`]+`)", re.DOTALL)
MARKUP = re.compile(r"[*|\\]|_(?!\w)")


def is_heading(line):
    return re.fullmatch(r"[A-Z]\w+( \w+)?:", line) is not None


def escaped(prose):
    """Prose with no markup left in it but its code."""
    parts = CODE.split(prose)
    for place in range(0, len(parts), 2):
        parts[place] = MARKUP.sub(r"\\\g<0>", parts[place])
        if place and parts[place][:1].isalnum():  # as in `Curve`s
            parts[place] = "\\ " + parts[place]
    return "".join(parts)


def as_rst(app, what, name, value, options, lines):
    """Escape the prose, and mark an indented block that follows it as one to be shown as it is."""
    written, in_section = [], False
    for paragraph in filter(None, re.split(r"\n\n+", "\n".join(lines).strip("\n"))):
        prose, prompt, example = paragraph.partition(">>>")
        if not paragraph.startswith(" "):
            in_section = is_heading(paragraph.splitlines()[0])
        elif written and not in_section and not prompt:
            is_marked = written[-1].endswith("::") or written[-1].startswith(" ")
            written += [paragraph] if is_marked else ["::", paragraph]
            continue
        above, _, start = prose.rpartition("\n")
        if prompt and above and not is_heading(above):  # an example needs an empty line above it
            prose = f"{above}\n\n{start}"
        written.append(escaped(prose) + prompt + example)
    lines[:] = [*"\n\n".join(written).splitlines(), ""]


def code_role(role, source, text, line, inliner, options=None, content=None):
    """Single backticks mark code. It is a link if it names a public class, or a function as `cn.sweep`."""
    code = nodes.literal(source, text.replace("\0", "\\"))
    name = text.removeprefix("cn.").removeprefix("circuitnet.")
    if name.split(".")[0] not in [*circuitnet.__all__, "plot"] or (name == text and name[0].islower()):
        return [code], []
    target = {"refdomain": "py", "reftype": "obj", "reftarget": f"circuitnet.{name}"}
    return [addnodes.pending_xref(source, code, **target)], []


def setup(app):
    app.add_role("plain-code", code_role)
    app.connect("autodoc-process-docstring", as_rst, priority=100)  # before napoleon reads the sections
