"""How a task is sent to another process, and runs there as it would here."""

import os
import pickle
import platform
import sys
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, TypeAlias, TypeVar

from circuitnet.errors import CircuitError
from circuitnet.model.element import ELEMENT_TYPES
from circuitnet.parallel.pickling import pickled_by_value
from circuitnet.parallel.process_settings import collected_warnings, one_blas_thread
from circuitnet.progress import Cancel, Monitor

T = TypeVar("T")
Task: TypeAlias = Callable[[int, Cancel | None], T]

_PROCESS_TOKEN = uuid.uuid4().hex
"""Identifies this process, together with its id: a fork has the same token, and ids recur on other hosts."""

_PYTHON = f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


@dataclass(frozen=True)
class Batch:
    """The results of some tasks, their time in seconds, and their warnings if they ran in another process."""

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
    def pickled(self) -> bytes:
        """The task as bytes for `run_pickled`.

        The element types that the user registered go with it, since a file that the network includes may name
        them.
        """
        types = []
        for each in list(ELEMENT_TYPES.values()):
            if each.__module__.partition(".")[0] != "circuitnet":
                with suppress(CircuitError):  # it matters only if the task needs it
                    types.append(pickled_by_value(each))
        return pickle.dumps((_PROCESS_TOKEN, os.getpid(), _PYTHON, types, pickled_by_value(self._task)))


def run_pickled(pickled: bytes, indices: list[int]) -> Batch:
    """What a worker runs."""
    is_local, task = _unpickled(pickled)
    if is_local:
        return _run(task, indices, None)
    with collected_warnings() as messages:
        batch = _run(task, indices, None)
    return Batch(batch.results, batch.seconds, list(dict.fromkeys(messages)))


def _run(task: Task[Any], indices: list[int], cancel: Cancel | None) -> Batch:
    results, monitor = [], Monitor(cancel=cancel)
    with one_blas_thread():
        started = time.perf_counter()
        for index in indices:
            monitor.check()
            results.append(task(index, cancel))
        return Batch(results, time.perf_counter() - started)


@lru_cache(maxsize=2)
def _unpickled(pickled: bytes) -> tuple[bool, Task[Any]]:
    """Whether this is the caller's own process, and the task.

    It is cached so that later batches reuse the same network, with all that the network has computed so far.
    """
    token, process, python, types, task = pickle.loads(pickled)
    if python != _PYTHON:
        raise CircuitError(
            f"a worker runs {_PYTHON}, but this program {python}. Functions travel as byte code, which "
            f"another version would run wrongly. Start the workers with {python}."
        )
    for packed in types:
        with suppress(ImportError, AttributeError):
            element_type = pickle.loads(packed)
            ELEMENT_TYPES[element_type.model_fields["type"].default] = element_type
    return (token, process) == (_PROCESS_TOKEN, os.getpid()), pickle.loads(task)
