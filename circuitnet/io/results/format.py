"""How one kind of result is laid out in JSON and in CSV."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from circuitnet.arrays import Floats

R = TypeVar("R")
Columns = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class ResultFormat(Generic[R]):
    """A kind of result, both ways. The readers may raise `LookupError`, `TypeError` or `ValueError`.

    Attributes:
        name: marks the files of this kind.
        units: the SI unit of each key, and of each column whose name is that key or ends in `.key`.
            A form whose units vary gives none, and writes them itself.
        text_columns: the columns that hold names, not numbers.
        holds: for a list or a dict of results, their type.
    """

    name: str
    type: type[R]
    units: Mapping[str, str]
    to_json: Callable[[R], dict[str, Any]]
    from_json: Callable[[dict[str, Any]], R]
    to_columns: Callable[[R], Columns]
    from_columns: Callable[[Columns], R]
    text_columns: tuple[str, ...] = ()
    holds: Any = None

    def takes(self, result: Any) -> bool:
        """Whether a result is of this kind."""
        if not isinstance(result, self.type) or self.holds is None:
            return isinstance(result, self.type)
        entries: Any = result.values() if isinstance(result, dict) else result
        return bool(entries) and all(isinstance(each, self.holds) for each in entries)


def floats(values: Any, *shape: int) -> Floats:
    """An array of this `shape` from JSON's lists, in which null is nan."""
    array = np.array(values, dtype=float)
    if array.shape != shape or not array.size:
        raise ValueError("a list has the wrong length")
    return array
