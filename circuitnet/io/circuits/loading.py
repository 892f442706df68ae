"""A circuit file, or its text, to a checked network."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from circuitnet.errors import CircuitError
from circuitnet.io.circuits.hidden_faults import with_hidden_faults
from circuitnet.network.circuit import circuit_in
from circuitnet.network.network import Network, network_from
from circuitnet.readers.access import Files, read_file, require_size
from circuitnet.readers.text.documents import read_document


def load(
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Any] | None = None,
    files: bool | str | os.PathLike[str] = True,
) -> Network:
    """Read and check a network from a YAML or JSON file.

    Args:
        path: the file. The paths within it are relative to its folder.
        parameters: values that replace those under the file's `parameters`.
        files: which other files it may refer to: any (True), none (False), or those within a folder.

    Raises:
        CircuitError: with every fault found, each at its file, line and path.
    """
    if not isinstance(path, str | bytes | os.PathLike) or "\n" in (name := os.fsdecode(path)):
        raise CircuitError("load() takes a path. For the text of a circuit, or of an open file, use loads().")
    place = Path(name).absolute()
    return read_network(read_file(place, name), name, _files(place.parent, files), parameters)


def loads(
    text: str | bytes,
    *,
    parameters: Mapping[str, Any] | None = None,
    files: bool | str | os.PathLike[str] = True,
) -> Network:
    """As `load`, from YAML or JSON text. Paths are relative to the folder `files`, or to the current one."""
    if not isinstance(text, str | bytes):
        raise CircuitError("loads() takes text. For a path, use load(); for a dict, Network(**keys).")
    require_size(len(text))
    return read_network(text, "<text>", _files(None, files), parameters)


def read_network(data: bytes | str, name: str, files: Files, parameters: Mapping[str, Any] | None) -> Network:
    """The checked network in `data`, the content of the file `name`."""
    document = read_document(data, name)
    try:
        description = circuit_in(document)
    except CircuitError as error:
        raise with_hidden_faults(error, document, files) from None
    # From here on the document only finds lines, and its data would double the size of a large network.
    return network_from(description, files, replace(document, data=None), parameters)


def _files(folder: Path | None, allow: bool | str | os.PathLike[str]) -> Files:
    return Files(folder, allow=allow if isinstance(allow, bool) else Path(allow))
