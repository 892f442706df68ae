"""Costly results that a network keeps between solves."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
_MOST_BYTES = 1e9


class Cache:
    """Costly results of one network, such as a plate's matrices. The least recently used go first."""

    def __init__(self, size: int = 64) -> None:
        self._size = size
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()
        self._weights: dict[Hashable, int] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return Cache, (self._size,)

    def recall(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, or its earlier result. The key must hold all that the result depends on."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key]
        value = compute()
        with self._lock:
            if key in self._entries:  # another thread was quicker, and its result may already be in use
                return self._entries[key]
            self._entries[key], self._weights[key] = value, getattr(value, "nbytes", 0)
            self._bytes += self._weights[key]
            while len(self._entries) > self._size or (len(self._entries) > 1 and self._bytes > _MOST_BYTES):
                self._bytes -= self._weights.pop(self._entries.popitem(last=False)[0])
        return value

    def reserve(self, entries: int) -> None:
        """Make room for this many results, and for as many again from a changed copy of the network."""
        self._size = max(self._size, 2 * entries)
