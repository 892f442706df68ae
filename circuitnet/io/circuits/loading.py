"""A circuit file, or its text, to a checked network."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from circuitnet.errors import CircuitError
from circuitnet.model.base import validated
from circuitnet.model.cache import Cache
from circuitnet.model.element import Element
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import CircuitFile, circuit_in
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, network_from
from circuitnet.readers.access import Files, read_file, require_size
from circuitnet.readers.text.documents import Document, read_document


def load(
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Any] | None = None,
    files: bool | str | os.PathLike[str] = True,
) -> Network:
    """Read a network from a YAML or JSON file, and check it.

    Args:
        path: the file. The paths within it are relative to its folder.
        parameters: values that replace the circuit's own `parameters`, by name, such as
            `{"width": "2 um"}`. Default: none.
        files: which other files it may refer to. True allows any, False none, and a folder those within
            it. Restrict this for a file that you do not trust. Default: True.

    Returns:
        The `Network`.

    Raises:
        CircuitError: with every fault found, each at its file, line and path.

    Example:
        >>> import circuitnet as cn
        >>> cn.save(cn.example("emr_disc"), "disc.yaml")
        >>> network = cn.load("disc.yaml", parameters={"filling": 0.75})
        >>> network.name, network.parameters["filling"]
        ('EMR disc', 0.75)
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
    """Read a network from YAML or JSON text, and check it.

    Args:
        text: what a circuit file would hold.
        parameters: values that replace the circuit's own `parameters`, by name, such as
            `{"width": "2 um"}`. Default: none.
        files: which files it may refer to. True allows any, False none, and a folder those within it.
            Paths are relative to that folder, or else to the current one. Restrict this for text that you
            do not trust. Default: True.

    Returns:
        The `Network`.

    Raises:
        CircuitError: with every fault found, each at its line and path.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.loads('''
        ... elements:
        ...   r: {type: resistor, resistance: 2 kohm}
        ... measurements:
        ...   R: {current: [r.a, r.b]}
        ... ''')
        >>> cn.sweep(network, 0)["R"].resistance.round(6).tolist()
        [2000.0]
    """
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
        raise _with_hidden_faults(error, document, files) from None
    # From here on the document only finds lines, and its data would double the size of a large network.
    return network_from(description, files, replace(document, data=None), parameters)


def _files(folder: Path | None, allow: bool | str | os.PathLike[str]) -> Files:
    return Files(folder, allow=allow if isinstance(allow, bool) else Path(allow))


class _Unreadable(Element):
    """Takes the place of a malformed element, so that nothing is said about its terminals."""

    type: str = "element"

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        raise CircuitError()


def _with_hidden_faults(error: CircuitError, document: Document, files: Files) -> CircuitError:
    """`error`, which lists a file's malformed entries, together with the faults in all its other entries.

    Names and values can be checked only in a well-formed file. So each malformed entry is replaced by a
    stand-in, the file is checked again, and whatever is then said about a stand-in is dropped.
    """
    stand_ins = {
        "parameters": "no_such_parameter",
        "materials": {"sheet_resistance": 1, "mobility": 1, "thickness": 1e-6},
        "elements": _Unreadable(),
        "connections": ["no such terminal"],
        "measurements": {"current": ["no such terminal", "nor this"]},
    }
    entries = {problem.path[: 1 if problem.path[:1] == ("field",) else 2] for problem in error.problems}
    if not all(entry == ("field",) or (len(entry) == 2 and entry[0] in stand_ins) for entry in entries):
        return error  # a whole section is lost, and all that refers to it would seem wrong
    data = {key: part.copy() if key in stand_ins else part for key, part in document.data.items()}
    for section, *key in entries:
        if key:
            data[section][key[0]] = stand_ins[str(section)]
        else:
            del data[section]
    try:
        description = validated(CircuitFile, data)
        Netlist(description, Scope(description.materials, files, Cache(), document=document))
    except CircuitError as later:
        located = (p for p in later.problems if p.file)
        if others := [p for p in located if p.file != document.name or p.path[:2] not in entries]:
            problems = [*error.problems, *others]
            return CircuitError(*sorted(problems, key=lambda p: (p.file != document.name, p.line or 0)))
    return error
