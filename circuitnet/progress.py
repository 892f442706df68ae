"""Progress reports and cancellation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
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

    def check(self) -> None:
        """Stop the work if it has been cancelled."""
        if self.cancel and self.cancel():
            raise CancelledError("the work was cancelled.")

    def reach(self, fraction: float) -> None:
        """Report that this `fraction` of this part of the work is done."""
        self.check()
        if self.progress:
            self.progress(self.start + (self.stop - self.start) * fraction)

    def part(self, start: float, stop: float) -> Self:
        """A monitor for the work between two fractions."""
        span = self.stop - self.start
        return replace(self, start=self.start + span * start, stop=self.start + span * stop)
