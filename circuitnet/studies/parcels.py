"""How a task travels to another process, and runs there as it would here.

Pickle serves only between a caller and its own workers, and never reaches a file.
"""

import io
import os
import pickle
import site
import sys
import sysconfig
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import FunctionType, ModuleType
from typing import Any, TypeAlias, TypeVar

from circuitnet.errors import CancelledError, CircuitError, CircuitWarning
from circuitnet.model.element import ELEMENT_TYPES
from circuitnet.solver.monitor import Cancel

T = TypeVar("T")
Task: TypeAlias = Callable[[int, Cancel | None], T]


@dataclass(frozen=True)
class Batch:
    """The results of some tasks, their time in seconds, and the warnings that they gave elsewhere."""

    results: list[Any]
    seconds: float
    warnings: list[str] = field(default_factory=list)


class Job:
    """One task, to be run for many indices."""

    def __init__(self, task: Task[Any]) -> None:
        self._task = task
        self.stopped = threading.Event()

    def run_here(self, indices: list[int]) -> Batch:
        return _run(self._task, indices, self.stopped.is_set)

    @cached_property
    def parcel(self) -> bytes:
        """The task, with the user's element types, which the files that a network includes may name."""
        types = []
        for each in list(ELEMENT_TYPES.values()):
            if each.__module__.partition(".")[0] != "circuitnet":
                with suppress(CircuitError):  # it matters only if the task needs it
                    types.append(_packed(each))
        return pickle.dumps((_PROCESS, os.getpid(), types, _packed(self._task)))

    def can_travel(self) -> bool:
        try:
            return bool(self.parcel)
        except CircuitError:
            return False


def run_parcel(parcel: bytes, indices: list[int]) -> Batch:
    """What a worker runs."""
    home, task = _unpacked(parcel)
    if home:
        return _run(task, indices, None)
    heard = _listening.messages = list[str]()
    try:
        with _relaying_warnings():
            batch = _run(task, indices, None)
    finally:
        del _listening.messages
    return Batch(batch.results, batch.seconds, list(dict.fromkeys(heard)))


def _run(task: Task[Any], indices: list[int], cancel: Cancel | None) -> Batch:
    results = []
    with one_blas_thread():
        started = time.perf_counter()
        for index in indices:
            if cancel and cancel():
                raise CancelledError("the work was cancelled.")
            results.append(task(index, cancel))
        return Batch(results, time.perf_counter() - started)


_PROCESS = uuid.uuid4().hex
_packing = threading.Lock()
_listening = threading.local()


def _packed(value: Any) -> bytes:
    """A pickle that holds the user's own classes and functions whole, since a worker may lack their files."""
    import cloudpickle

    paths = sysconfig.get_paths()
    installed = (paths["stdlib"], paths["platstdlib"], *site.getsitepackages(), site.getusersitepackages())

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, each: Any) -> Any:
            module = sys.modules.get(each.__module__) if isinstance(each, type | FunctionType) else None
            module = each if isinstance(each, ModuleType) else module
            name, file = getattr(module, "__name__", ""), getattr(module, "__file__", None) or ""
            own = file.endswith(".py") and not file.startswith(installed) and "site-packages" not in file
            if own and name.partition(".")[0] != "circuitnet" and name not in by_value:
                by_value.add(name)
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
            return super().reducer_override(each)

    stream = io.BytesIO()
    with _packing, ExitStack() as undo:
        by_value = cloudpickle.list_registry_pickle_by_value()
        try:
            Packer(stream).dump(value)
        except Exception as error:
            raise CircuitError(
                f"the work cannot be sent to another process ({error}). Keep open files and locks out of "
                "your own elements and functions, or use workers=1."
            ) from error
    return stream.getvalue()


@lru_cache(maxsize=2)
def _unpacked(parcel: bytes) -> tuple[bool, Task[Any]]:
    """Whether we are in the caller's process, and the task. It is kept for what its network remembers."""
    token, process, types, task = pickle.loads(parcel)
    for packed in types:
        with suppress(ImportError, AttributeError):
            element_type = pickle.loads(packed)
            ELEMENT_TYPES[element_type.model_fields["type"].default] = element_type
    return (token, process) == (_PROCESS, os.getpid()), pickle.loads(task)


def _shared(setting: Callable[[], AbstractContextManager[Any]]) -> Callable[[], AbstractContextManager[None]]:
    """A setting of the whole process, which the first thread to need it makes and the last one undoes."""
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


@_shared
def one_blas_thread() -> AbstractContextManager[Any]:
    return _thread_pools().limit(limits=1, user_api="blas")


@_shared
@contextmanager
def _relaying_warnings() -> Iterator[None]:
    show = warnings.showwarning

    def relay(message: Any, category: type[Warning], *place: Any) -> None:
        if issubclass(category, CircuitWarning) and hasattr(_listening, "messages"):
            _listening.messages.append(str(message))
        else:
            show(message, category, *place)

    with warnings.catch_warnings(action="always", category=CircuitWarning):
        warnings.showwarning = relay  # type: ignore[assignment]
        yield
