"""Tells type checkers what a model's keys accept, which is more than the model keeps.

A circle keeps its `center` as a tuple, but may be given a list, an array or a shapely point. A field that is
declared as `Also[Kept, Given]` reads as `Kept`, and the constructor takes `Kept` or `Given`. This has no
effect at run time, where the field's validators do the converting.

The entries of a list or a mapping are often `Any` here. mypy takes a variable such as `["1 um", 0]` for a
list of `object`, and would refuse it.
"""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Generic, Protocol, SupportsFloat, TypeVar

Kept = TypeVar("Kept")
Given = TypeVar("Given")

if TYPE_CHECKING:
    # If a field is a descriptor, checkers take the type of the constructor's argument from `__set__`.
    class Also(Generic[Kept, Given]):
        def __get__(self, model: object, owner: object) -> Kept: ...
        def __set__(self, model: object, value: Kept | Given) -> None: ...

else:

    class Also:
        def __class_getitem__(cls, types: Any) -> Any:
            """Just the kept type. An alias that leaves it open, such as `Scalar`, is this class again."""
            kept = types[0] if isinstance(types, tuple) else types
            return cls if kept is Kept else kept


def default(value: Any) -> Any:
    """The default of an `Also` field. Checkers would refuse the bare value, since it is no descriptor."""
    return value


class Several(Protocol):
    """A list, a tuple or an array. Text does not match, since its `__contains__` takes only text."""

    def __contains__(self, value: object, /) -> bool: ...


class Pint(Protocol):
    """A quantity or a unit from pint."""

    @property
    def dimensionality(self) -> Any: ...


class EditorShape(Protocol):
    """A polygon from gdstk or KLayout."""

    def area(self) -> Any: ...


class Geometry(Protocol):
    """A geometry from shapely."""

    @property
    def geom_type(self) -> str: ...


TextLike = str | SupportsFloat
"""A name. A number stands for its digits."""

Scalar = Also[Kept, SupportsFloat]
"""A quantity or a name, which may be given as any kind of number, or as a pint quantity."""

Pair = Also[Kept, Several | Pint | Geometry]
"""Two values, such as x and y."""

Listed = Also[Kept, Iterable[Any]]
"""A tuple of any length."""

Named = Also[Kept, Mapping[Any, Any]]
"""A dict, or a model, which may be given as any mapping."""

FilePath = Also[Kept, PathLike[str]]
"""The path of a file."""
