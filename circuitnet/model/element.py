"""The base of all elements, and how an element type is found from its name."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import SerializeAsAny, WrapValidator

from circuitnet.blocks.block import Block, strongest
from circuitnet.blocks.custom import custom_block
from circuitnet.errors import CircuitError, suggest
from circuitnet.model.base import Model, fault, validated
from circuitnet.model.materials import Material, MaterialName
from circuitnet.model.scope import Scope


@dataclass(slots=True)
class Placed:
    """An element in a flattened network.

    Attributes:
        name: its full name, such as `pair.upper`.
        pins: the network's number for each of its terminals that something uses.
        level: how many times a plate has been refined.
        like: a slightly different twin, whose panels a plate copies so that the two can be differenced.
    """

    name: str
    element: Any
    scope: Scope
    pins: dict[str, int]
    level: int = 0
    like: "Placed | None" = None

    def locating(self, *path: str | int) -> AbstractContextManager[None]:
        """Give any error from the enclosed code this element's path, file and line."""
        return self.scope.locating("elements", self.name.rpartition(".")[2], *path)

    def carriers(self, material: Material | str) -> list[tuple[float, float]]:
        """`Scope.carriers`, with any error located. Quicker than `locating`, for elements that are many."""
        try:
            return self.scope.carriers(material)
        except CircuitError:
            with self.locating():
                raise


@dataclass(frozen=True)
class Refinement:
    """How an element that is not exact converges with `Placed.level`; see `geometry.levels`.

    Attributes:
        tolerance: the relative error that it asks for.
        order: the power of the cell size with which its error falls.
        first, trusted, costly, finest: the level to start at, the first whose error estimate counts (above
            `first`), the first that takes seconds, and the last within the limits.
        singular: it has a point at which it is known to converge slowly.
        obstacle: gives the sentences that say what keeps it from converging, and where.
        ragged: it is a lattice, whose results scatter about their trend as its grid meets the outlines anew.
        notes: warnings of likely slips.
    """

    tolerance: float
    order: float
    first: int
    trusted: int
    costly: int
    finest: int
    singular: bool
    obstacle: Callable[[], str]
    ragged: bool = False
    notes: tuple[str, ...] = ()

    def held_at(self, level: int) -> Self:
        """Extrapolate from this level and the one before, whatever the error, so that no result jumps."""
        level = min(level, self.finest)
        return replace(self, tolerance=1e100, first=level - 1, trusted=level, finest=level, notes=())


class Element(Model):
    """A conductor with named terminals.

    For a type of your own, declare `type` and the fields, write `terminal_names` and `impedance`, and
    `register` the class so that files can use it.
    """

    type: str

    # False for large elements, whose open terminals are better left out.
    _stamps_open_terminals: ClassVar[bool] = True
    _built_in_materials: ClassVar[tuple[str, ...]] = ()
    # How many results one element may keep in the network's memory.
    _remembers: ClassVar[int] = 0

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        """The terminals, in order. The last is the reference of `impedance`."""
        raise CircuitError(f"the class {type(self).__name__} must define terminal_names(self, scope).")

    def impedance(self, field: float, scope: Scope) -> ArrayLike:
        """Z in ohms at a field in tesla, with one row and column for each terminal but the last.

        Z[i][j] is the voltage of terminal i against the last, per unit current into j and out of the last.
        """
        raise CircuitError(f"the class {type(self).__name__} must define impedance(self, field, scope).")

    def _check(self, scope: Scope) -> None:
        """Refuse what is wrong once the parameters are known. Must be cheap."""
        scope.check(self, self._built_in_materials)

    def _probes(self, scope: Scope) -> Sequence[str]:
        """The terminals that are points, and so can carry no current."""
        return ()

    def _refinement(self, name: str, scope: Scope) -> Refinement | None:
        """None for an element whose block is exact."""
        return None

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        """The blocks of all the network's elements of this type."""
        return map(_custom, placed)


def _custom(placed: Placed) -> Block:
    element, scope = placed.element, placed.scope
    materials = [value for value in element.__dict__.values() if isinstance(value, Material | MaterialName)]
    mobilities = [mobility for material in materials for _, mobility in scope.carriers(material)]
    pins = np.array([placed.pins[name] for name in element.terminal_names(scope)])
    return custom_block(
        lambda field: element.impedance(field, scope), pins, strongest(np.array(mobilities)), placed.locating
    )


ELEMENT_TYPES: dict[str, type[Element]] = {}
_E = TypeVar("_E", bound=type[Element])


def register(element_type: _E) -> _E:
    """Let files name an `Element` subclass by the default of its `type` field. Works as a decorator."""
    model: type[Element] = element_type
    name = model.model_fields["type"].default
    if not isinstance(name, str):
        raise CircuitError(f"{element_type.__name__} needs a name in files, as in: type: str = 'my_element'.")
    taken = ELEMENT_TYPES.get(name, element_type)
    # A notebook cell that runs twice defines the same class twice.
    if (taken.__module__, taken.__qualname__) != (element_type.__module__, element_type.__qualname__):
        raise CircuitError(f"the type '{name}' already belongs to {taken.__name__}. Choose another name.")
    ELEMENT_TYPES[name] = element_type
    return element_type


def as_element(value: Any) -> Element:
    """An element, from itself, from a network, or from a mapping with its `type`."""
    if type(value) is not dict and isinstance(value, Element):
        return value
    name = value.get("type") if isinstance(value, Mapping) else None
    if not isinstance(name, str):
        if hasattr(value, "_as_element"):  # a Network, which this module cannot import
            return cast(Element, value._as_element())
        types = ", ".join(sorted(ELEMENT_TYPES))
        raise CircuitError(f"an element must be a mapping with a 'type': one of {types}.")
    if name not in ELEMENT_TYPES:
        _load_plugin(name)
    if name not in ELEMENT_TYPES:
        raise fault(f"unknown type '{name}'. {suggest(name, sorted(ELEMENT_TYPES), 'The types are')}", "type")
    return validated(ELEMENT_TYPES[name], value)


def _load_plugin(name: str) -> None:
    """Installed packages offer types as entry points, which is how the command line finds them."""
    for entry in _offered(name, second=int(time.monotonic())):
        register(entry.load())


@lru_cache(maxsize=16)
def _offered(name: str, second: int) -> tuple[Any, ...]:
    """A search reads every installed package, so a type misspelt thousands of times gets one a second."""
    from importlib.metadata import entry_points

    return tuple(entry_points(group="circuitnet.elements", name=name))


AnyElement = Annotated[SerializeAsAny[Element], WrapValidator(lambda value, _: as_element(value))]
