"""How much memory is at hand, so that work which cannot fit is refused before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from circuitnet.errors import LimitError

_SMALL = 2e8
"""A need of fewer bytes is assumed to fit, which saves asking the system."""

_ROOT = Path("/")

_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
"""By the controller's name in cgroups 2 and 1: the files of the limit and the usage, and the cache's key.

The file cache counts as used, but is given up on demand.
"""


def _free_in_cgroups() -> Iterator[float]:
    """What each limit leaves, from this process's own cgroup up to the root, which is a container's.

    Slurm and systemd set the limit of a job on a cgroup above that of the process.
    """
    own = dict.fromkeys(_CGROUP_FILES, "")
    with suppress(OSError, ValueError):
        for line in (_ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own |= dict.fromkeys(controllers.split(","), path.lstrip("/"))
    for controller, (limit, usage, cache) in _CGROUP_FILES.items():
        for group in (Path(own[controller]), *Path(own[controller]).parents):
            folder = _ROOT / "sys/fs/cgroup" / controller / group
            with suppress(OSError, ValueError, KeyError):  # no such cgroup, or one with no limit
                most, used = (float((folder / name).read_text()) for name in (limit, usage))
                details = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield most - used + float(details[cache])


def available_bytes() -> float:
    """The least of what the machine, a Linux container or job, and this process's own limits leave free."""
    import psutil

    free = [float(psutil.virtual_memory().available), *_free_in_cgroups()]
    process = psutil.Process()
    for name, used in (("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")):
        if hasattr(psutil, name) and (most_bytes := process.rlimit(getattr(psutil, name))[0]) >= 0:
            free.append(most_bytes - getattr(process.memory_info(), used))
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
