"""The kinds of worker, behind one small interface."""

import sys
import time
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any

from circuitnet.errors import CircuitError, require_extra
from circuitnet.parallel.jobs import Batch, Job, run_pickled
from circuitnet.parallel.processes import interrupts_deferred, one_process

_CONNECT_SECONDS = 10


class Backend:
    """Workers that take batches of a job."""

    def size(self) -> int:
        """How many batches can run at once."""
        raise NotImplementedError

    def submit(self, job: Job, indices: list[int]) -> Future[Batch]:
        """Start the tasks with these indices, as one batch."""
        raise NotImplementedError

    def collect(self, future: Future[Batch]) -> Batch | None:
        """A finished batch; None if its worker died, so that it must be run again."""
        return future.result()

    def close(self) -> None:
        """End what this backend started."""


class GivenExecutor(Backend):
    """The caller's executor."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def size(self) -> int:
        return getattr(self._executor, "_max_workers", None) or 256

    def submit(self, job: Job, indices: list[int]) -> Future[Batch]:
        try:
            return self._send(job, indices)
        except RuntimeError as error:
            raise CircuitError(
                f"the executor takes no more work: {str(error).rstrip('.')}. Pass a new one, or a number of "
                "workers, which are replaced when they die."
            ) from None

    def _send(self, job: Job, indices: list[int]) -> Future[Batch]:
        return self._executor.submit(run_pickled, job.pickled, indices)

    def collect(self, future: Future[Batch]) -> Batch | None:
        try:
            return future.result()
        except (BrokenExecutor, CancelledError):
            return None


class Threads(GivenExecutor):
    """An executor within this process, so the task need not be pickled."""

    def _send(self, job: Job, indices: list[int]) -> Future[Batch]:
        return self._executor.submit(job.run_here, indices)


class Processes(Backend):
    """Processes of our own. loky starts them without running the caller's script again."""

    def __init__(self, count: int) -> None:
        # One executor for each process: a death then costs only its own batches, and idle ones never start.
        self._executors: list[Any] = [None] * min(count, 60 if sys.platform == "win32" else count)
        self._places: dict[Future[Batch], tuple[int, Any]] = {}

    def size(self) -> int:
        return len(self._executors)

    def submit(self, job: Job, indices: list[int]) -> Future[Batch]:
        pickled, loads = job.pickled, [0] * self.size()
        self._places = {future: at for future, at in self._places.items() if not future.cancelled()}
        for future, (place, _) in self._places.items():
            loads[place] += not future.done()
        place = loads.index(min(loads))
        while True:
            if self._executors[place] is None:
                self._executors[place] = one_process()
            try:
                with interrupts_deferred():
                    future = self._executors[place].submit(run_pickled, pickled, indices)
            except BrokenExecutor:
                self._shut_down(place)
            else:
                self._places[future] = place, self._executors[place]
                return future

    def collect(self, future: Future[Batch]) -> Batch | None:
        place, executor = self._places.pop(future)
        if not isinstance(future.exception(), BrokenExecutor):
            return future.result()
        if self._executors[place] is executor:
            self._shut_down(place)
        return None

    def close(self) -> None:
        for place in range(self.size()):
            self._shut_down(place)

    def _shut_down(self, place: int) -> None:
        executor, self._executors[place] = self._executors[place], None
        if executor is not None:
            executor.shutdown(kill_workers=True)


class DaskCluster(Backend):
    """A Dask cluster, from a client or from its scheduler's address. Workers may come and go."""

    def __init__(self, client: Any) -> None:
        self._owned = isinstance(client, str)
        self._client = _connect(client) if self._owned else client
        self._executor = self._client.get_executor(pure=False)
        self._size, self._counted = 1, -float("inf")
        self._sent: tuple[Job, Any] | None = None

    def size(self) -> int:
        if time.monotonic() > self._counted + 2:
            self._require_scheduler()
            try:
                self._size = max(1, sum(self._client.nthreads().values()))
            except OSError:
                raise _scheduler_lost() from None
            self._counted = time.monotonic()
        return self._size

    def submit(self, job: Job, indices: list[int]) -> Future[Batch]:
        self._require_scheduler()
        if self._sent is None or self._sent[0] is not job:
            # Sent once. Unlike scattered data, a task's result is made again if its worker dies.
            self._sent = job, self._client.submit(bytes, job.pickled, pure=False)
        return self._executor.submit(run_pickled, self._sent[1], indices)

    def collect(self, future: Future[Batch]) -> Batch | None:
        from distributed import KilledWorker

        try:
            return future.result()
        except (KilledWorker, CancelledError):
            self._require_scheduler()
            self._sent = None
            return None

    def close(self) -> None:
        if self._client.status == "running":
            self._executor.shutdown(wait=False)
        self._sent = None
        if self._owned:
            self._client.close()

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise _scheduler_lost()


def _scheduler_lost() -> CircuitError:
    return CircuitError("the connection to the Dask scheduler is closed. Check that it runs, and try again.")


def _connect(address: str) -> Any:
    distributed = require_extra("distributed", "a Dask scheduler", "dask")
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise CircuitError(
            f"cannot reach a Dask scheduler at '{address}' ({error}). Give the address that 'dask scheduler' "
            "prints, such as tcp://127.0.0.1:8786."
        ) from None
