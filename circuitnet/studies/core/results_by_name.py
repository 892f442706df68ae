"""Results that are looked up by name."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from circuitnet.errors import CircuitError, suggest
from circuitnet.model.base import as_text

Result = TypeVar("Result")


class UnknownNameError(CircuitError, KeyError):
    """Results hold nothing of that name."""


class ResultsByName(Mapping[str, Result]):
    """A read-only mapping whose error suggests the nearest name."""

    _results: Mapping[str, Result]

    def _lacks(self, name: str) -> str:
        return f"there is no result for '{name}'. {suggest(name, self, 'There are')}"

    def __getitem__(self, name: str) -> Result:
        name = as_text(name)
        if name not in self._results:
            raise UnknownNameError(self._lacks(name))
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)
