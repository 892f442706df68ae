"""Runs numbered tasks: here, on this machine's cores, on an executor, or on a Dask cluster.

    with Workers(workers) as pool:
        for index, result in pool.run(task, range(count), monitor):
            ...

Results come in any order. Tasks run with one BLAS thread, so they give the same bits wherever they run.
"""

import numbers
import time
from collections import Counter, deque
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any, Self, TypeVar

from circuitnet import limits
from circuitnet.errors import CircuitError, warn
from circuitnet.parallel.backends import Backend, DaskCluster, GivenExecutor, Processes, Threads
from circuitnet.parallel.jobs import Batch, Job, Task
from circuitnet.parallel.process_settings import one_blas_thread
from circuitnet.parallel.processes import spare_cores
from circuitnet.progress import Monitor

T = TypeVar("T")

_BATCH_SECONDS = 0.2
_QUEUE = 2
"""Short batches that a worker is given at once, so that it never waits for the next."""
_WORTH_PROCESSES = 1.5
"""Seconds of remaining work above which it pays to start processes, which takes about a second."""
_MOST_LOSSES = 4
"""The run fails once this many workers have died on the same task."""
_MOST_WARNINGS = 10


class Workers:
    """A place to run tasks, which may serve many runs until its `with` block ends.

    Args:
        workers: None starts in this process, and takes the other cores once the work proves long enough.
            A number is that many processes, and 1 the calling thread alone. A `concurrent.futures` executor
            or a Dask client is used and left open. Text is the address of a Dask scheduler.
        most: with `workers=None`, the most tasks to run at once, such as the number that fit in memory.
    """

    def __init__(self, workers: Any = None, *, most: int | None = None) -> None:
        self._stack = ExitStack()
        self._backends: list[Backend] = []
        self._may_add_processes, self._most, self._worked = workers is None, most, 0.0
        if workers is None:
            self._add(Threads(self._stack.enter_context(ThreadPoolExecutor(1, "circuitnet"))))
        elif isinstance(workers, numbers.Integral) and not isinstance(workers, bool) and int(workers) > 0:
            limits.require(int(workers), limits.PROCESSES, "worker processes", "Use about one for each core.")
            if workers != 1:
                self._add(Processes(int(workers)))
        elif isinstance(workers, Executor):
            self._add(Threads(workers) if isinstance(workers, ThreadPoolExecutor) else GivenExecutor(workers))
        elif isinstance(workers, str) or hasattr(workers, "get_executor"):
            self._add(DaskCluster(workers))
        else:
            raise CircuitError(
                "workers must be a number from 1, a concurrent.futures executor, a Dask client or the "
                f"address of a Dask scheduler; got {workers!r}."
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, task: Task[T], indices: Iterable[int], monitor: Monitor) -> Generator[tuple[int, T]]:
        """Each index with `task(index, cancel)`, exactly once. The first error of a task ends the run.

        The task may be a closure. It is pickled with all it refers to, so read a network's files first
        (`read_files`). It should hand `cancel` on to what takes long. `monitor` is called in this thread.
        """
        waiting = deque(indices)
        monitor.reach(0)
        if self._backends:
            yield from self._run_on_backends(Job(task), waiting, monitor)
            return
        with one_blas_thread():
            for done, index in enumerate(waiting, 1):
                yield index, task(index, monitor.cancel)
                monitor.reach(done / len(waiting))

    def _add(self, backend: Backend) -> None:
        self._backends.append(backend)
        self._stack.callback(backend.close)

    def _run_on_backends(self, job: Job, waiting: deque[int], monitor: Monitor) -> Generator[tuple[int, Any]]:
        running: dict[Future[Batch], tuple[Backend, list[int]]] = {}
        losses: Counter[int] = Counter()
        warned: set[str] = set()
        total, done, seconds, started = len(waiting), 0, 0.0, time.monotonic()
        try:
            while done < total:
                elapsed = time.monotonic() - started
                if waiting and self._needs_processes(elapsed, len(waiting) * elapsed / (done + 1)):
                    running |= self._start_processes(job)
                self._submit_batches(job, waiting, running, seconds / done if done else None)
                for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    backend, indices = running.pop(future)
                    if not indices:
                        self._drop_if_failed(backend, future)
                        continue
                    batch = backend.collect(future)
                    if batch is None:
                        _count_loss(losses, indices)
                        waiting.extend(indices)
                        continue
                    done, seconds = done + len(indices), seconds + batch.seconds
                    yield from zip(indices, batch.results, strict=True)
                    _warn_once(batch.warnings, warned)
                monitor.reach(done / total)
        finally:
            job.stopped.set()
            for future in running:
                future.cancel()
            self._worked += time.monotonic() - started

    def _needs_processes(self, elapsed: float, seconds_left: float) -> bool:
        """Whether to take the other cores. Many short runs count as one long one."""
        long_run = elapsed > 0.2 and seconds_left > _WORTH_PROCESSES
        return self._may_add_processes and (long_run or self._worked > _WORTH_PROCESSES)

    def _start_processes(self, job: Job) -> dict[Future[Batch], tuple[Backend, list[int]]]:
        """Start processes on the spare cores, and return their trial batches.

        These are empty. They fill the queues of the processes, so that no real task waits for one to start.
        """
        self._may_add_processes = False
        count = min(spare_cores(), (self._most or limits.PROCESSES) - 1)
        if count < 1:
            return {}
        self._add(backend := Processes(count))
        try:
            return {backend.submit(job, []): (backend, []) for _ in range(_QUEUE * backend.size())}
        except (CircuitError, OSError) as fault:  # it cannot be pickled, or a sandbox allows no processes
            self._go_on_alone(backend, fault.__cause__ or fault)
            return {}

    def _go_on_alone(self, backend: Backend, fault: BaseException) -> None:
        """The caller did not ask for processes, so their failure is no error."""
        self._backends.remove(backend)
        warn(
            f"the work cannot go to other processes ({str(fault).rstrip('.')}), so it goes on with one core. "
            "Pass workers=1 to do that without this warning."
        )

    def _drop_if_failed(self, backend: Backend, trial: Future[Batch]) -> None:
        """Stop using processes whose trial batch failed, as when they cannot load the job."""
        if (fault := trial.exception()) is None:
            backend.collect(trial)
        elif backend in self._backends:
            self._go_on_alone(backend, fault)

    def _submit_batches(
        self, job: Job, waiting: deque[int], running: dict[Future[Batch], Any], seconds_each: float | None
    ) -> None:
        """Keep every worker busy.

        A batch is long enough that sending it costs little beside running it. Near the end batches shrink, so
        that the workers finish together.
        """
        sizes = [backend.size() for backend in self._backends]
        busy = Counter(backend for backend, _ in running.values())
        # One coordinator handles a few hundred batches a second, so a large cluster gets longer ones.
        span = max(_BATCH_SECONDS, sum(sizes) / 100)
        quick = seconds_each is not None and seconds_each < span
        for backend, size in zip(self._backends, sizes, strict=True):
            for _ in range(size * (_QUEUE if quick else 1) - busy[backend]):
                if not waiting:
                    return
                count = min(span / max(seconds_each or span, 1e-6), len(waiting) / (4 * sum(sizes)))
                indices = [waiting.popleft() for _ in range(max(1, int(count)))]
                running[backend.submit(job, indices)] = backend, indices


def _count_loss(losses: Counter[int], indices: list[int]) -> None:
    losses.update(indices)
    if max(losses[index] for index in indices) >= _MOST_LOSSES:
        raise CircuitError(
            f"workers died {_MOST_LOSSES} times on the same task, most likely for lack of memory. Use fewer "
            "workers; with workers=1 (--workers 1) the task runs in this process."
        )


def _warn_once(messages: list[str], warned: set[str]) -> None:
    for message in messages:
        if message not in warned and len(warned) < _MOST_WARNINGS:
            warned.add(message)
            warn(message)
