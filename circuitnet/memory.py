"""How much memory is at hand, so that work which cannot fit is refused before it starts."""

from contextlib import suppress
from pathlib import Path

from circuitnet.errors import LimitError

_SMALL = 2e8
"""A need of fewer bytes is assumed to fit, which saves asking the system."""

_CONTAINER_FILES = (
    ("memory.max", "memory.current", "memory.stat", "inactive_file"),
    (
        "memory/memory.limit_in_bytes",
        "memory/memory.usage_in_bytes",
        "memory/memory.stat",
        "total_inactive_file",
    ),
)
"""For cgroups 2 and 1: the files of the limit, the usage and the statistics; and the key of the file cache.

The cache counts as used, but is given up on demand.
"""


def available_bytes() -> float:
    """The least of what the machine, a Linux container and this process's own limits leave free."""
    import psutil

    free = [float(psutil.virtual_memory().available)]
    for *names, cache_key in _CONTAINER_FILES:
        with suppress(OSError, ValueError, KeyError):  # no container, or one with no limit
            most, used, details = (Path("/sys/fs/cgroup", name).read_text() for name in names)
            cached = dict(line.split() for line in details.splitlines())[cache_key]
            free.append(float(most) - float(used) + float(cached))
    process = psutil.Process()
    for name in ("RLIMIT_AS", "RLIMIT_DATA"):
        if hasattr(psutil, name) and (most_bytes := process.rlimit(getattr(psutil, name))[0]) >= 0:
            free.append(most_bytes - process.memory_info().rss)
    return min(free)


def fits(needed: float) -> bool:
    """Whether this many more bytes are at hand."""
    return needed < _SMALL or needed <= available_bytes()


def require_memory(needed: float, what: str, fix: str) -> None:
    """Refuse `what` if the `needed` bytes are not at hand; `fix` is a sentence."""
    if not fits(needed):
        raise LimitError(
            f"{what} needs about {needed / 1e9:.3g} GB of memory, past the limit of the "
            f"{available_bytes() / 1e9:.3g} GB that are free. {fix}"
        )
