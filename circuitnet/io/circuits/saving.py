"""A network or a result to a file that loads back equal."""

from __future__ import annotations

import math
import os
from pathlib import Path, PurePath
from typing import Any

from circuitnet.errors import CircuitError, Problem
from circuitnet.io.results.catalog import Result, result_text
from circuitnet.model.base import plain
from circuitnet.model.field_functions import functions_in
from circuitnet.network.circuit import FORMAT_VERSION
from circuitnet.network.network import Network, description_of
from circuitnet.writers.atomic import write_atomically
from circuitnet.writers.text import json_text, yaml_text


def save(value: Network | Result, path: str | os.PathLike[str]) -> None:
    """Write a network or a result to a file. A failure leaves any old file as it was.

    A network keeps its parameters, units and expressions as written, and its references to other files
    are made right for the new folder. `load` reads it back, and `load_result` reads a result. For a
    picture, use `circuitnet.plot.save`.

    Args:
        value: a `Network`, or the result of `sweep`, `impedance`, `solve`, `ensemble`, `scan`, `gradient`,
            `derivative`, `figures_of_merit`, `rank_contacts` or `high_field_limit`.
        path: the file. Its ending sets the format, which is `.yaml`, `.yml` or `.json` for a network, and
            `.csv` or `.json` for a result.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.example("corbino_disc")
        >>> cn.save(network, "disc.yaml")
        >>> cn.load("disc.yaml") == network
        True
        >>> cn.save(cn.sweep(network, [0, 1]), "curve.csv")
    """
    text = network_text(value, path) if isinstance(value, Network) else result_text(value, path)
    write_atomically(path, text)


def circuit_suffix(path: str | os.PathLike[str]) -> str:
    """The ending of `path`, which must be that of a circuit."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".yaml", ".yml", ".json"):
        raise CircuitError(f"cannot tell the format of '{path}'. End the name with .yaml or .json.")
    return suffix


def network_text(network: Network, path: str | os.PathLike[str]) -> str:
    """The text of the circuit file that would be saved at `path`."""
    suffix = circuit_suffix(path)
    description, files = description_of(network)
    for place in functions_in(description):
        message = "is a Python function or a source, which no file can hold. Give an expression or a table."
        raise CircuitError(Problem(message, place))
    old_folder, new_folder = files.folder, Path(path).absolute().parent
    data: dict[str, Any] = {"circuitnet": FORMAT_VERSION}
    for key, value in description.__dict__.items():
        if key == "metadata" and value is not None:
            data[key] = _metadata(value, as_json=suffix == ".json")
        elif value is not None and not (isinstance(value, dict | tuple) and not value):
            data[key] = plain(value, lambda reference: _relinked(reference, old_folder, new_folder))
    return json_text(data) if suffix == ".json" else yaml_text(data)


def _relinked(reference: str, old_folder: Path, new_folder: Path) -> str:
    """A reference made from `old_folder`, as it must be written in `new_folder`."""
    given = Path(reference.replace("\\", "/"))
    if given.is_absolute() or given.parts[:1] == ("~",) or old_folder.resolve() == new_folder.resolve():
        return str(reference)
    target = (old_folder / given).parent.resolve() / given.name
    try:
        return PurePath(os.path.relpath(target, new_folder.resolve())).as_posix()
    except ValueError:  # another drive
        return target.as_posix()


def _metadata(metadata: Any, *, as_json: bool) -> Any:
    """The metadata as plain data. What would not load back is refused."""
    try:
        data = plain(metadata)
    except RecursionError:
        raise CircuitError(Problem("holds itself, so it cannot be saved.", ("metadata",))) from None
    waiting: list[tuple[tuple[str | int, ...], Any]] = [(("metadata",), data)]
    while waiting:
        path, value = waiting.pop()
        if isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else enumerate(value)
            waiting += [((*path, key), item) for key, item in items]
        elif type(value) not in (str, int, float, bool, type(None)):
            fix = "Convert it to text, a number, a list or a dict."
            raise CircuitError(Problem(f"a {type(value).__name__} cannot be saved. {fix}", path))
        elif as_json and isinstance(value, float) and not math.isfinite(value):
            raise CircuitError(Problem(f"JSON has no {value}. Save as YAML, or make it text.", path))
    return data
