"""Writing a file so that a failure leaves the old one whole."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from circuitnet.errors import CircuitError


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Put `content` (text as UTF-8) at `path`, all of it or none.

    It goes to a temporary file, which then replaces the old one. For a symbolic link, the target is replaced.
    """
    try:
        data = content.encode() if isinstance(content, str) else content
        target = Path(path)
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(target)), data)
    except FileNotFoundError:
        raise _no_folder(path) from None
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as fault:
        reason = getattr(fault, "strerror", None) or fault
        raise CircuitError(
            f"cannot write '{path}': {reason}. Nothing was changed; try another place."
        ) from None


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a `path` that a write would fail on, before long work is spent on its content."""
    place = Path(path).absolute()
    with suppress(OSError):  # the write itself explains these
        if not place.parent.is_dir():
            raise _no_folder(path)
        if place.is_dir() or not os.access(place if place.exists() else place.parent, os.W_OK):
            raise CircuitError(f"cannot write '{path}': it is a folder, or read-only. Try another place.")


def _no_folder(path: str | os.PathLike[str]) -> CircuitError:
    return CircuitError(f"cannot write '{path}': its folder does not exist. Make the folder first.")


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):  # no old file, or a file system without permissions
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
