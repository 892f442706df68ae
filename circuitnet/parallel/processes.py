"""Starts worker processes. It imports little, so that a command can start them before it loads the solver."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ONE_THREAD = dict.fromkeys(_THREAD_SETTINGS, "1")
_MOST_EARLY = 4  # the work is not known yet, and may leave no memory for more

_early: list[Any] = []


def one_process() -> Any:
    """An executor with one process: one that was `started_early`, or else a new one."""
    return _early.pop() if _early else _new_process()


def _new_process() -> Any:
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(1, initializer=_init_worker, initargs=(os.getpid(),), env=_ONE_THREAD)


@contextmanager
def started_early(module: str, most: int) -> Iterator[None]:
    """Have up to `most` spare cores import a `module`, while this process does the same.

    It is for a command, which has the process to itself. Those that no work has taken end with the block.
    """
    try:
        with suppress(OSError):  # if no process can start, the run itself says so
            for _ in range(most > 0 and min(most, spare_cores(), _MOST_EARLY)):
                _early.append(executor := _new_process())
                with interrupts_deferred():
                    executor.submit(_load, module)
        yield
    finally:
        while _early:
            _early.pop().shutdown(kill_workers=True)


def _load(module: str) -> None:
    importlib.import_module(module)


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Block Ctrl-C for a moment.

    A process that starts meanwhile inherits the block, so it cannot be interrupted while it is still
    importing.
    """
    with ExitStack() as undo:
        if sys.platform != "win32":
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _init_worker(caller: int) -> None:
    """Set up a worker process: it leaves Ctrl-C to the `caller`, and exits if the caller dies."""
    import psutil

    def watch(process: psutil.Process) -> None:
        try:
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.3)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(psutil.Process(caller),), daemon=True).start()


def spare_cores() -> int:
    """The cores that we may use, less our own; none where this process cannot start another Python."""
    from loky import cpu_count

    is_python = Path(sys.executable or "").name.lower().startswith(("python", "pypy"))
    if not is_python or getattr(sys, "frozen", False) or multiprocessing.current_process().daemon:
        return 0
    return int(cpu_count()) - 1
