"""The API reference, made from `circuitnet.__all__` and `circuitnet.plot.__all__`.

The directive `public-names` takes names and modules. It documents each public name that it is given, or that
is defined in one of those modules or below it. A public name that no page takes is a warning.
"""

import inspect
import re

import pydantic
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import circuitnet
import circuitnet.plot

log = logging.getLogger(__name__)

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (circuitnet, circuitnet.plot)
    for name in module.__all__
}


def is_selected(name, by):
    module = getattr(PUBLIC[name], "__module__", "")
    return name == by or f"{module}.".startswith(f"{by}.")


def methods(kind):
    """The public methods and properties of a class, in the order of its source."""
    if kind is circuitnet.Scope:  # its other methods serve the built-in elements
        return ["number", "resistivity"]
    bases = [base for base in kind.__mro__ if base.__module__.startswith("circuitnet")]
    # What a class inherits from a public class stands once, with that class.
    told = {base for each in bases[1:] if each in PUBLIC.values() for base in each.__mro__}
    elsewhere = {key for base in told for key in vars(base)}
    own = dict.fromkeys(key for base in bases for key in vars(base))
    attributes = (inspect.getdoc(kind) or "").partition("\nAttributes:\n")[2].partition("\n\n")[0]
    hidden = {*elsewhere, *re.findall(r"(?m)^    (\w+):", attributes)}
    return [key for key in own if not key.startswith(("_", "model_")) and key not in hidden]


def entry(name):
    """The reStructuredText that documents one public name."""
    value, (module, _, short) = PUBLIC[name], name.rpartition(".")
    lines = [f".. currentmodule:: {module}", ""]
    if inspect.isfunction(value):
        return [*lines, f".. autofunction:: {short}", ""]
    lines += [f".. autoclass:: {short}", ""]
    for key in methods(value):
        member = inspect.getattr_static(value, key)
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        lines += [f"   .. auto{'method' if is_method else 'property'}:: {key}", ""]
    return lines


class PublicNames(SphinxDirective):
    has_content = True

    def run(self):
        names = []
        for by in " ".join(self.content).split():
            found = [name for name in PUBLIC if is_selected(name, by)]
            if not found:
                log.warning("%s has no public name", by, location=self.get_location())
            names += sorted(
                found, key=lambda name: inspect.isclass(PUBLIC[name])
            )  # a study before its result
        entries = [line for name in dict.fromkeys(names) for line in entry(name)]
        return self.parse_text_to_nodes("\n".join(entries))


def unlist_fields(app, what, name, value, options, lines):
    """Keep fields out of the page's table of contents, which they would crowd."""
    text = re.sub(r"(?m)^\.\. attribute:: .*", r"\g<0>\n   :no-contents-entry:", "\n".join(lines))
    lines[:] = text.split("\n")


def hide_signature(app, what, name, value, options, signature, returns):
    """Results and errors show no arguments, since only the library makes them."""
    if what == "class" and signature and not issubclass(value, pydantic.BaseModel | circuitnet.Network):
        return "", None
    return None


def check_coverage(app, env):
    for name in PUBLIC:
        if name not in env.get_domain("py").objects:
            log.warning("%s is public, but no page in docs/reference lists it or its module", name)


def setup(app):
    app.add_directive("public-names", PublicNames)
    app.connect("autodoc-process-docstring", unlist_fields, priority=900)  # after napoleon
    app.connect("autodoc-process-signature", hide_signature)
    app.connect("env-check-consistency", check_coverage)
