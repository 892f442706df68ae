"""Writing a file so that a failure leaves the old one whole."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from circuitnet.errors import CircuitError


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Put `content` (text as UTF-8) at `path`, all of it or none. A link is written through."""
    try:
        data = content.encode() if isinstance(content, str) else content
        target = Path(path)
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(target)), data)
    except FileNotFoundError:
        raise CircuitError(
            f"cannot write '{path}': its folder does not exist. Make the folder first."
        ) from None
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as fault:
        reason = getattr(fault, "strerror", None) or fault
        raise CircuitError(
            f"cannot write '{path}': {reason}. Nothing was changed; try another place."
        ) from None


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
