"""A folder in which a long run keeps each finished task, so that it can go on after an interruption.

`checkpoint.json` holds the version and the settings. Each run appends to a log of its own, `done-*.log`, so
two runs never write to one file. A line is a CRC-32, a space and one task in JSON, with its arrays as
little-endian doubles in Base64. A line that is cut short or damaged fails its CRC, and is computed again.
"""

import base64
import hashlib
import json
import os
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.writers.atomic import write_atomically

VERSION = 1
Record = Sequence[Floats | None]
_SYNC_SECONDS = 2.0


def digest(value: Any) -> str:
    """A fingerprint of bytes, or of plain data."""
    data = value if isinstance(value, bytes) else json.dumps(value, default=repr).encode()
    return hashlib.sha256(data).hexdigest()


class Checkpoint:
    """Opens or starts the checkpoint in `folder`. Refuses one whose `settings` (plain data) differ."""

    def __init__(self, folder: str | os.PathLike[str], settings: Mapping[str, Any]) -> None:
        self._folder = Path(folder).absolute()
        self._name = os.fspath(folder)
        self._log: BinaryIO | None = None
        self._synced = time.monotonic()
        header = self._folder / "checkpoint.json"
        with self._reporting_os_errors():
            if self._folder.is_file():
                raise self._refusal("is a file")
            self._folder.mkdir(parents=True, exist_ok=True)
            if not header.exists():
                if self._logs():
                    raise self._refusal("has lost its checkpoint.json")
                write_atomically(header, json.dumps({"circuitnet": VERSION, "settings": settings}, indent=2))
            self._check_header(header.read_bytes(), settings)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._log:
            with suppress(OSError), self._log:  # a failed write has been reported already
                os.fsync(self._log.fileno())

    def records(self) -> Iterator[tuple[int, Record]]:
        """Each finished task's index and arrays, once."""
        seen = set()
        with self._reporting_os_errors():
            for log in self._logs():
                with log.open("rb") as lines:
                    for line in lines:
                        check, _, text = line.strip().partition(b" ")
                        task = json.loads(text) if text and check == b"%08x" % zlib.crc32(text) else None
                        if task and task["index"] not in seen:
                            seen.add(task["index"])
                            yield task["index"], [each and _decoded(each) for each in task["arrays"]]

    def add(self, index: int, record: Record) -> None:
        """Save a task's arrays. The line is flushed at once, and synced to disk at most every two seconds."""
        arrays = [None if each is None else _encoded(each) for each in record]
        text = json.dumps({"index": index, "arrays": arrays}).encode()
        with self._reporting_os_errors():
            self._log = self._log or (self._folder / f"done-{os.urandom(6).hex()}.log").open("xb")
            self._log.write(b"%08x %b\n" % (zlib.crc32(text), text))
            self._log.flush()
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._log.fileno())
                self._synced = time.monotonic()

    def _logs(self) -> list[Path]:
        return sorted(self._folder.glob("done-*.log"))

    def _check_header(self, header: bytes, settings: Mapping[str, Any]) -> None:
        try:
            found = json.loads(header)
            if found["circuitnet"] != VERSION:
                raise self._refusal(f"has version {found['circuitnet']!r}, from a later release")
            differing = [key for key, value in settings.items() if found["settings"].get(key) != value]
        except CircuitError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            raise self._refusal("has a checkpoint.json that is damaged, or is not circuitnet's") from None
        if differing:
            raise self._refusal(f"belongs to another run: it differs in its {' and '.join(differing)}")

    def _refusal(self, cause: str) -> CircuitError:
        return CircuitError(
            f"the checkpoint '{self._name}' {cause}. It was left as it is; name a new folder."
        )

    @contextmanager
    def _reporting_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as fault:
            raise CircuitError(
                f"cannot use the checkpoint '{self._name}': {fault.strerror or fault}. Check the folder's "
                "path, permissions and free space; what it holds is kept."
            ) from None


def _encoded(array: Floats) -> dict[str, Any]:
    return {"shape": array.shape, "data": base64.b64encode(array.astype("<f8").tobytes()).decode()}


def _decoded(entry: dict[str, Any]) -> Floats:
    return np.frombuffer(base64.b64decode(entry["data"]), "<f8").reshape(entry["shape"])
