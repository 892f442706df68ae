"""The files that a network refers to: where they are, whether they may be read, and what they held."""

import copy
import os
import stat
from functools import lru_cache
from pathlib import Path

from circuitnet import limits
from circuitnet.errors import CircuitError, suggest


class Files:
    """Reads files relative to `folder` (by default the confining folder, or else the current one).

    `allow` is True for any file, False for none, or a folder that no reference may leave, even by a link.
    What was read is kept and pickled, so a worker needs no access to the user's files.
    """

    def __init__(self, folder: Path | None = None, *, allow: bool | str | Path = True) -> None:
        self._allow = allow if isinstance(allow, bool) else Path(os.path.realpath(allow))
        if folder is None:
            folder = self._allow if isinstance(self._allow, Path) else Path()
        self.folder = Path(folder).absolute()
        self._contents: dict[Path, bytes] = {}
        # A circuit may include one file many thousand times, and work on paths is slow.
        self._places: dict[tuple[Path, str], Path] = {}

    def beside(self, path: str) -> "Files":
        """A reader relative to the folder of the file at `path`. It shares this cache and `allow`."""
        files = copy.copy(self)
        files.folder = self._join(path).parent
        return files

    def locate(self, path: str) -> Path:
        """The absolute place of `path`, with links resolved, if it may be read."""
        if self._allow is False:
            raise CircuitError(
                f"cannot read {path!r}: references to files are turned off. Put the data inline."
            )
        if known := self._places.get((self.folder, path)):
            return known
        try:
            place = Path(os.path.realpath(self._join(path)))
        except (OSError, ValueError):
            raise CircuitError(f"{path!r} is not a possible file name. Check its characters.") from None
        if isinstance(self._allow, Path) and not place.is_relative_to(self._allow):
            raise CircuitError(
                f"cannot read {path!r}: it is outside the folder that files are confined to. Move it inside."
            )
        self._places[self.folder, path] = place
        return place

    def read(self, path: str) -> bytes:
        """The content of the regular file at `path`, as it was when first read."""
        key = self._join(path)
        if key not in self._contents:
            limits.require(len(self._contents) + 1, limits.FILES, "files", "Merge some of them.")
            used = sum(map(len, list(self._contents.values())))
            self._contents[key] = read_file(self.locate(path), path, used=used)
        return self._contents[key]

    def has_read(self, place: Path) -> bool:
        """Whether the file at `place` is among those read so far."""
        return os.path.realpath(place) in map(os.path.realpath, self._contents)

    def _join(self, path: str) -> Path:
        # A file written on Windows should find its tables anywhere.
        text = str(path).replace("\\", "/")
        if text.startswith("~/") and self._allow is True:
            return Path(text).expanduser()
        return _joined(self.folder, text)


@lru_cache(maxsize=256)
def _joined(folder: Path, path: str) -> Path:
    return folder / path


def read_file(place: Path, name: str, *, used: int = 0) -> bytes:
    """The content of the regular file at `place`, which messages call `name`.

    `used` is the number of bytes already read from other files, which count towards the same limit.
    """
    try:
        status = place.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise CircuitError(f"cannot read {name!r}: it is {what}. Name an ordinary file.")
        require_size(used + status.st_size)
        with place.open("rb") as stream:
            return stream.read(status.st_size)
    except CircuitError:
        raise
    except FileNotFoundError:
        raise CircuitError(f"there is no file {name!r}. {_suggest_file(place)}") from None
    except (OSError, ValueError) as fault:
        reason = getattr(fault, "strerror", None) or fault
        raise CircuitError(f"cannot read {name!r}: {reason}. Check the path and its permissions.") from None


def require_size(size: int) -> None:
    """Refuse more input, in bytes, than the limit allows."""
    limits.require(size, limits.FILE_BYTES, "bytes of input", "Use fewer or smaller files.")


def _suggest_file(place: Path) -> str:
    try:
        alike = sorted(
            each.name for each in place.parent.iterdir() if each.suffix.lower() == place.suffix.lower()
        )
    except OSError:
        return f"Its folder {place.parent} is missing too. Check the path."
    return suggest(place.name, alike, "Its folder has") if alike else f"Check that it is in {place.parent}."
