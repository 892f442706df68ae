"""The rules of docs/architecture.md that `lint-imports` cannot check."""

import ast
import re
from collections import Counter, namedtuple
from pathlib import Path

import circuitnet as cn

PACKAGE = Path(cn.__file__).parent
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def nodes(tree, *kinds):
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and not hasattr(namedtuple("Any", ""), name)


def test_no_module_reaches_for_a_private_name_of_another():
    found = []
    for file, tree in TREES.items():
        attributes = nodes(tree, ast.Attribute)
        own = {node.name for node in nodes(tree, ast.FunctionDef, ast.ClassDef)}
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {node.id for node in nodes(tree, ast.Name) if isinstance(node.ctx, ast.Store)}
        used = [
            node.attr for node in attributes if ast.unparse(node.value) not in ("self", "cls", "os", "sys")
        ]
        used += [alias.name for node in nodes(tree, ast.ImportFrom) for alias in node.names]
        found += [(file, name) for name in used if is_private(name) and name not in own]
    assert found == []


def test_no_study_or_picture_tests_for_a_type_of_element():
    types = {
        node.name
        for file, tree in TREES.items()
        for node in nodes(tree, ast.ClassDef)
        if file.startswith("elements/")
        and {"Element", "Placed", "PlacedPlate"} & set(map(ast.unparse, node.bases))
    }
    assert {"Plate", "Lattice", "Disk", "PlacedLattice"} <= types
    found = [
        (file, ast.unparse(call))
        for file, tree in TREES.items()
        if file.startswith(("studies/", "plot/", "io/", "cli/"))
        for call in nodes(tree, ast.Call)
        if ast.unparse(call.func) in ("isinstance", "issubclass")
        and types & {name.id for name in nodes(call.args[1], ast.Name)}
    ]
    assert found == []


def test_no_two_classes_share_a_name():
    # A module may define one class twice: once for type checkers, and once to run.
    by_module = [{node.name for node in nodes(tree, ast.ClassDef)} for tree in TREES.values()]
    names = Counter(name for defined in by_module for name in defined)
    assert [name for name, count in names.items() if count > 1] == []


def test_every_name_that_type_checkers_see_is_public_and_the_reverse():
    (hidden,) = [
        node for node in nodes(TREES["__init__.py"], ast.If) if ast.unparse(node.test) == "TYPE_CHECKING"
    ]
    assert sorted(alias.asname for node in hidden.body for alias in node.names) == sorted(dir(cn))


def test_the_page_names_every_folder_and_no_path_that_is_gone():
    root = Path(__file__).parents[1]
    page = (root / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w/.]+(?:/|\.py|\.txt))`", page))
    assert {file.split("/")[0] + "/" for file in TREES if "/" in file} <= named
    assert [path for path in named if not (root / path).exists() and not any(PACKAGE.rglob(path))] == []
