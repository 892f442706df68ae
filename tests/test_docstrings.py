"""`help()` teaches: every example in a docstring runs, and every public name explains itself.

An example starts with nothing defined, in an empty folder, and any warning fails it.
"""

import dataclasses
import doctest
import functools
import importlib
import inspect
import pkgutil
import re

import pydantic
import pytest

import circuitnet
import circuitnet.plot
from circuitnet.io.circuits.starters import starter_names


def docstrings_with_examples():
    names = [each.name for each in pkgutil.walk_packages(circuitnet.__path__, "circuitnet.")]
    for name in ("circuitnet", *names):
        if name != "circuitnet.__main__":  # importing it would run the command line
            found = doctest.DocTestFinder().find(importlib.import_module(name), globs={})
            yield from (each for each in found if each.examples)


def own_members(kind):
    """The public members that circuitnet defines for a class, found as in test_public_interface.py."""
    own = {key for base in kind.__mro__ if base.__module__.startswith("circuitnet") for key in vars(base)}
    if kind is circuitnet.Scope:  # its other methods serve the built-in elements
        own = {"number", "resistivity"}
    return sorted(key for key in own if not key.startswith(("_", "model_")))


def public_objects():
    for module in (circuitnet, circuitnet.plot):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name, value
            if inspect.isclass(value):
                yield from ((f"{name}.{each}", getattr(value, each, None)) for each in own_members(value))


def cases(wanted):
    return [pytest.param(value, id=name) for name, value in public_objects() if wanted(value)]


def is_function(value):
    return inspect.isfunction(value) or inspect.ismethod(value)


def is_property(value):
    return isinstance(value, property | functools.cached_property)


def is_result(value):
    """Whether it is a class whose attributes users read. A model describes its keys in its fields."""
    excluded = (pydantic.BaseModel, Exception, circuitnet.Scope, circuitnet.Network, circuitnet.PlateState)
    return inspect.isclass(value) and not issubclass(value, excluded)


def section(subject, title):
    """The indented text under a heading such as `Args:`; empty if there is no such heading."""
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)+)", f"{inspect.getdoc(subject)}\n", re.MULTILINE)
    return found[1] if found else ""


def entries(subject, title):
    """The description of each name under a heading. One entry may be for several names, as `x, y:` is."""
    found = re.findall(
        r"^    (\**\w+(?:, \**\w+)*): (.+(?:\n {8}.+)*)", section(subject, title), re.MULTILINE
    )
    return {name.lstrip("*"): text for names, text in found for name in names.split(", ")}


def parameters_of(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


FUNCTIONS = cases(is_function)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("docstring", list(docstrings_with_examples()), ids=lambda each: each.name)
def test_an_example_prints_what_it_shows(docstring, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docstring.globs, report = {"__name__": "__main__"}, []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(docstring, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_documents_just_the_arguments_that_it_has(function):
    assert sorted(entries(function, "Args")) == sorted(each.name for each in parameters_of(function))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_says_what_it_returns(function):
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert returns_nothing or section(function, "Returns").strip()


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_has_an_example(function):
    assert ">>> " in section(function, "Examples?")


@pytest.mark.parametrize("member", cases(is_property))
def test_a_property_has_a_docstring(member):
    assert member.__doc__


@pytest.mark.parametrize("kind", cases(is_result))
def test_a_result_documents_its_attributes(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    documented = entries(kind, "Attributes")
    assert documented
    assert [each.name for each in fields if each.name[0] != "_" and each.name not in documented] == []


def test_the_docstring_of_example_lists_every_starter():
    assert re.findall(r'"(\w+)"', entries(circuitnet.example, "Args")["name"]) == starter_names()
