"""One sample of an element or of some parameters, whose distributions have been drawn from."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

from circuitnet.errors import Path, at
from circuitnet.model.base import Model, fault, unchecked_copy, written_texts
from circuitnet.model.element import Element
from circuitnet.model.materials import Material
from circuitnet.model.random_quantity import RandomQuantity
from circuitnet.model.scope import Scope
from circuitnet.model.seeds import mixed, seed_of

_STANDARD = NormalDist()
_SHARED = "For one value that all share, make it a parameter."


def draws_in(value: Any) -> list[Path]:
    """Where a model or a mapping has a distribution of single numbers."""
    return [path for path, text in written_texts(value) if isinstance(text, RandomQuantity)]


def drawn(element: Element, seed: int, name: str, scope: Scope) -> Element:
    """The element `name` in the sample that has this `seed`. A circuit passes its new seed on within."""
    fields = type(element).model_fields
    if "seed" in fields:
        element = unchecked_copy(element, seed=mixed(seed, name, seed_of(element, scope)))
    return element if element.type == "circuit" else drawn_values(element, seed, name)


def drawn_parameters(parameters: Mapping[str, Any], seed: int) -> dict[str, Any]:
    with at("parameters"):
        return drawn_values(dict(parameters), seed, ".parameters")


def drawn_values(value: Any, *path: str | int) -> Any:
    """Each draw depends on its own `path` alone, so that adding one leaves the others as they were.

    Saved ensembles are rebuilt through this function, so its draws must never change.
    """
    if isinstance(value, RandomQuantity):
        return value.drawn(_STANDARD.inv_cdf(((mixed(*path) >> 1) + 0.5) / 2**52))
    if not isinstance(value, Model | dict | tuple):
        return value
    items = value.__dict__ if isinstance(value, Model) else value if isinstance(value, dict) else None
    changed: dict[Any, Any] = {}
    for key, item in enumerate(value) if items is None else items.items():
        if item is not None and type(item) not in (float, int, str):
            with at(key):
                if (new := drawn_values(item, *path, key)) is not item:
                    changed[key] = new
    if not changed:
        return value
    if isinstance(value, Model):
        return unchecked_copy(value, **changed)
    if isinstance(value, dict):
        return value | changed
    return tuple(changed.get(key, item) for key, item in enumerate(value))


def refuse_random_name(material: Material) -> None:
    """A named material's distribution could mean one draw for all that use it, or one for each."""
    for path in draws_in(material):
        fix = "For a value of its own in each disk, write the material in the disk, or use a lattice's cells."
        raise fault(f"cannot be a distribution in a named material. {_SHARED} {fix}", *path)


def refuse_random_materials(element: Element) -> None:
    """The same doubt, for a lattice or a plate."""
    for path in draws_in(element):
        fix = "For a value of its own in each cell, put it under 'cells'."
        raise fault(f"cannot be a distribution in the material of many cells. {_SHARED} {fix}", *path)
