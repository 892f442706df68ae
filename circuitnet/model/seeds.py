"""Which elements are random, and how each gets a seed of its own."""

import hashlib
from typing import Any

from circuitnet.errors import at
from circuitnet.model.base import Model
from circuitnet.model.distributions import Distribution
from circuitnet.model.element import Element
from circuitnet.model.scope import Scope


def mixed(*parts: int | str) -> int:
    """A seed that depends on all the parts. It has 53 bits, so that any reader of JSON keeps it exactly.

    Saved ensembles are rebuilt through this function, so it must never change.
    """
    digest = hashlib.sha256("\n".join(map(str, parts)).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 11


def seed_of(element: Element, scope: Scope) -> int:
    """The value of the element's own `seed`."""
    with at("seed"):
        return round(scope.number(element.__dict__["seed"] or 0))


def is_random(element: Element) -> bool:
    """Whether the element has a `seed` that changes it.

    That is so if it holds a distribution. A user's own type with a seed and no `cells` is taken to use that
    seed in its own way.
    """
    fields = type(element).model_fields
    own_type = type(element).__module__.partition(".")[0] != "circuitnet"
    return "seed" in fields and ((own_type and "cells" not in fields) or _has_distribution(element))


def _has_distribution(value: Any) -> bool:
    if isinstance(value, Model):
        return isinstance(value, Distribution) or any(map(_has_distribution, value.__dict__.values()))
    if isinstance(value, dict):
        return any(map(_has_distribution, value.values()))
    return isinstance(value, tuple | list) and any(map(_has_distribution, value))
