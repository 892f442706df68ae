"""Progress reports and cancellation."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Self

from circuitnet.errors import CancelledError

Progress = Callable[[float], object]
Cancel = Callable[[], object]  # any truth value will do, such as a NumPy bool


@dataclass(frozen=True)
class Monitor:
    """Passes the fraction done to `progress`, and stops the work once `cancel` returns true."""

    progress: Progress | None = None
    cancel: Cancel | None = None
    start: float = 0.0
    stop: float = 1.0
    _highest: list[float] = field(default_factory=lambda: [0.0], compare=False, repr=False)  # shared by parts

    def check(self) -> None:
        """Stop the work if it has been cancelled."""
        if self.cancel and self.cancel():
            raise CancelledError("the work was cancelled.")

    def reach(self, fraction: float) -> None:
        """Report that this `fraction` of this part of the work is done."""
        self.check()
        if self.progress:
            self._highest[0] = max(self._highest[0], self.start + (self.stop - self.start) * fraction)
            self.progress(float(self._highest[0]))

    def part(self, start: float, stop: float) -> Self:
        """A monitor for the work between two fractions."""
        span = self.stop - self.start
        return replace(self, start=self.start + span * start, stop=self.start + span * stop)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Let `pause` in the enclosed code reach this monitor, in this thread only."""
        token = _WATCHER.set(self)
        try:
            yield
        finally:
            _WATCHER.reset(token)


_WATCHER: ContextVar[Monitor | None] = ContextVar("watcher", default=None)


def pause(fraction: float | None = None) -> None:
    """Give the watching monitor, if any, a turn to cancel the work, and to report this `fraction` of it.

    It is for long loops in geometry and elements, which would otherwise all need a monitor as an argument.
    """
    if monitor := _WATCHER.get():
        if fraction is None:
            monitor.check()
        else:
            monitor.reach(fraction)


def portion(start: float, stop: float) -> AbstractContextManager[None]:
    """Within it, the fractions given to `pause` are those of the work between these two."""
    return (_WATCHER.get() or Monitor()).part(start, stop).watching()
