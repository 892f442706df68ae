"""Tables of numbers, from NumPy's .npy files or from delimited text."""

import io
import math
from pathlib import PurePath

import numpy as np
from numpy.lib import format as npy

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, Problem
from circuitnet.readers.text.decoding import decode
from circuitnet.readers.text.delimited import read_delimited

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")


def read_table(data: bytes, name: str, *, shape: tuple[int, int] | None = None) -> Floats:
    """The rows of the file `name`, the first on top. A value may be infinite, but none is missing.

    If the `shape` is known, a header or a first column that only counts (0, 1, 2, ...) can be told from data.
    """
    table = read_columns(data, name)[1]
    return table if shape is None or _is_npy(data, name) else _without_counters(table, shape)


def _is_npy(data: bytes, name: str) -> bool:
    return data.startswith(npy.MAGIC_PREFIX) or PurePath(name).suffix.lower() == ".npy"


def read_columns(data: bytes, name: str) -> tuple[list[str], Floats]:
    """The heading of each column of the file `name`, which is empty if there is none, and its rows."""
    try:
        if _is_npy(data, name):
            table = _read_npy(data)
            return [""] * table.shape[1], table
        if PurePath(name).suffix.lower() in _TEXT_SUFFIXES:
            return read_delimited(decode(data, name, letters_matter=False))
        raise CircuitError("tables are read from .npy, .csv, .tsv and .txt files. Save it as one of those.")
    except CircuitError as error:
        raise type(error)(*(Problem(p.message, file=name, line=p.line) for p in error.problems)) from None


def table_heading(data: bytes, name: str) -> str:
    """The start of a text table, where its title and header are."""
    is_text = PurePath(name).suffix.lower() in _TEXT_SUFFIXES
    return decode(data, name, letters_matter=False)[:2000] if is_text else ""


def _without_counters(table: Floats, shape: tuple[int, int]) -> Floats:
    """The table without a first row or column that only counts, if that gives it the expected `shape`."""
    top, left = len(table) - shape[0], table.shape[1] - shape[1]
    # One column with decimal commas, such as 1,5 over 2,5, must not pass for a count and a value.
    if top not in (0, 1) or left not in (0, 1) or (left and shape[1] == 1):
        return table
    counters = [table[0, left:]] * top + [table[top:, 0]] * left
    if all(len(line) > 1 and line[0] in (0, 1) and (np.diff(line) == 1).all() for line in counters):
        return table[top:, left:]
    return table


def _read_npy(data: bytes) -> Floats:
    """The header is checked first: `numpy.load` would allocate whatever size it claims."""
    stream = io.BytesIO(data)
    try:
        read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, by_columns, dtype = read(stream)
    except Exception:  # a damaged header raises errors of many types, from Python's own tokenizer too
        raise CircuitError("this is not a .npy file, or it is damaged. Write it with numpy.save.") from None
    if dtype.kind not in "biuf":
        raise CircuitError(f"the array holds {dtype.name}, not real numbers. Save it as float.")
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise CircuitError(f"the array has the shape {shape}. Save one with rows and columns.")
    count = math.prod(shape)
    limits.require(min(count, 10**30), limits.CELLS, "cells", "Use a coarser table.")
    if len(data) - stream.tell() < count * dtype.itemsize:
        raise CircuitError("the file is cut short. Write it again with numpy.save.")
    values = np.frombuffer(data, dtype, count, stream.tell()).reshape(shape, order="F" if by_columns else "C")
    table = np.array(values, dtype=float, order="C", ndmin=2)
    if np.isnan(table).any():
        row, column = np.argwhere(np.isnan(table))[0]
        raise CircuitError(f"the value at [{row}, {column}] is nan. Give every cell a number.")
    return table
