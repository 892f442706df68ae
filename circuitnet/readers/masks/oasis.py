"""OASIS, read by gdstk in a process of its own.

gdstk trusts its input: a damaged file can crash it, keep it in a loop or make it take all the memory. In
another process, which is watched, that becomes an error like any other.
"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from circuitnet import limits
from circuitnet.arrays import Floats, Numbers
from circuitnet.errors import CircuitError, LimitError
from circuitnet.readers.masks import oasis_process
from circuitnet.readers.masks.curves import shifts
from circuitnet.readers.masks.mask import Copies, Mask, damaged
from circuitnet.readers.masks.tables import NameTable, ShapeTable, assemble

_END_RECORD = 256
"""Every file ends in a record of this many bytes, whose first is 2."""

_SECONDS, _SECONDS_A_MEGABYTE, _MOST_SECONDS = 4, 60, 120
"""The processor time that reading may take. It is several times what a good file needs."""


def read_oasis(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`."""
    if len(data) <= _END_RECORD or data[-_END_RECORD] != 2:
        raise damaged(name, f"it ends at byte {len(data):,}, before its last record")
    try:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "layout.oas").write_bytes(data)
            _run(folder, name, min(_SECONDS + _SECONDS_A_MEGABYTE * len(data) / 1e6, _MOST_SECONDS))
            with np.load(Path(folder, "layout.npz")) as stored:
                arrays = dict(stored)
    except OSError as fault:
        raise CircuitError(
            f"reading '{name}' needs a temporary folder and a second Python process: {fault.strerror}. "
            "Allow those, or save the layout as GDSII."
        ) from None
    return _mask(arrays, name)


def _run(folder: str, name: str, seconds: float) -> None:
    """Run the reader. It names its files within `folder`, as gdstk cannot open every path on Windows."""
    found = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-P", oasis_process.__file__],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": found, "OPENBLAS_NUM_THREADS": "1"},
        stdin=quiet,
        stdout=quiet,
        stderr=quiet,
    ) as child:
        try:
            while child.poll() is None:
                with suppress(psutil.Error, subprocess.TimeoutExpired):
                    _check_use(psutil.Process(child.pid), name, seconds)
                    child.wait(0.02)
        finally:
            child.kill()
    if child.returncode == oasis_process.WRONG_CHECKSUM:
        raise damaged(name, "its checksum is wrong")
    if child.returncode:
        raise damaged(name, "its records cannot be read")


def _check_use(child: Any, name: str, seconds: float) -> None:
    """On Windows, a virtual environment's Python only starts the real one, so its children count too."""
    family = [child, *(child.children() if os.name == "nt" else [])]
    is_slow = sum(sum(each.cpu_times()[:2]) for each in family) > seconds
    if is_slow or sum(each.memory_info().rss for each in family) > limits.OASIS_MEMORY:
        for each in family[1:]:
            each.kill()
        limit = f"{seconds:.0f} s" if is_slow else f"{limits.OASIS_MEMORY / 1e9:g} GB of memory"
        raise LimitError(
            f"reading '{name}' went past the limit of {limit}, so it is damaged or too large. "
            "Export it again, with only the cell and the layers that you need."
        )


def _mask(arrays: dict[str, Any], name: str) -> Mask:
    """The columns are those that `oasis_process.tabulate` writes."""
    unit, grid, names, words = json.loads(arrays.pop("about").tobytes())
    if not 1e-20 < grid < 1e15 or not all((abs(each) < 1e18).all() for each in arrays.values()):
        raise damaged(name, "it has an impossible unit or coordinate")
    if len(set(names)) < len(names):
        raise damaged(name, "two of its cells have the same name")
    limits.require(len(names), limits.LAYOUT_CELLS, "cells", "Save fewer cells.")
    shapes, references, texts = (arrays[key] for key in ("shapes", "references", "texts"))
    shapes = shapes[shapes[:, 4] > shapes[:, 3]]
    cell, number, datatype, starts, stops, form = shapes[:, :6].astype(int).T
    layer, copies = np.column_stack([number, datatype]), _copies(shapes, shifts(np.zeros(len(cell))))
    table = ShapeTable(cell, layer, arrays["points"], starts, stops, 1.0, form, shapes[:, 6:9], copies)

    x, y, magnification, rotation, mirrored = references[:, 2:7].T
    along = magnification * np.exp(1j * rotation).round(15)
    affines = np.column_stack([x + 1j * y, along, along * np.where(mirrored, -1j, 1j)])
    placed, written = (
        NameTable(rows[:, 0].astype(int), rows[:, 1].astype(int), words, _copies(rows, maps))
        for rows, maps in ((references, affines), (texts, shifts(texts[:, 2:4] @ [1, 1j])))
    )
    return assemble(names, table, placed, written, unit=unit, grid=grid)


def _copies(rows: Floats, affines: Numbers) -> Copies:
    """The last eight columns are a shift, two counts and two steps."""
    affines[:, 0] += rows[:, -8:-6] @ [1, 1j]
    return Copies(affines, rows[:, -6:-4].astype(int), rows[:, -4:].reshape(-1, 2, 2) @ [1, 1j])
