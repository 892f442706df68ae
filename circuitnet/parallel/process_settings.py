"""Settings of the whole process that hold only while tasks run: one BLAS thread, and relayed warnings."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import lru_cache
from typing import Any

from circuitnet.errors import CircuitWarning

_Setting = Callable[[], AbstractContextManager[Any]]
_collector = threading.local()


def _reference_counted(setting: _Setting) -> _Setting:
    """Let threads share a process-wide setting: the first to enter applies it, and the last undoes it."""
    lock, undo, users = threading.Lock(), ExitStack(), 0

    @contextmanager
    def hold() -> Iterator[None]:
        nonlocal users
        with lock:
            if not users:
                undo.enter_context(setting())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if not users:
                    undo.close()

    return hold


@lru_cache(maxsize=1)
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401 (SciPy has its own BLAS, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@_reference_counted
def one_blas_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread, so that a task gives the same bits wherever it runs."""
    return _thread_pools().limit(limits=1, user_api="blas")


@_reference_counted
@contextmanager
def _relaying_warnings() -> Iterator[None]:
    show = warnings.showwarning

    def relay(message: Any, category: type[Warning], *place: Any) -> None:
        if issubclass(category, CircuitWarning) and hasattr(_collector, "messages"):
            _collector.messages.append(str(message))
        else:
            show(message, category, *place)

    with warnings.catch_warnings(action="always", category=CircuitWarning):
        warnings.showwarning = relay  # type: ignore[assignment]
        yield


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the `CircuitWarning`s of this thread in a list, to give them again in the caller's process."""
    _collector.messages = list[str]()
    try:
        with _relaying_warnings():
            yield _collector.messages
    finally:
        del _collector.messages
