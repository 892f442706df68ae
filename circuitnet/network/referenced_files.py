"""The files that a network refers to, which must be read before it travels to a worker."""

from collections.abc import Iterator
from typing import Any

from circuitnet.model.base import FileName, written_texts
from circuitnet.model.local_fields import FIELD_KEYS
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import Circuit, Description, contents_of
from circuitnet.network.network import Network, netlist_of


def read_files(network: Network) -> list[bytes]:
    """The contents of every file that the network refers to, at any depth. The network remembers them."""
    netlist = netlist_of(network)
    return list(_contents(netlist.description, netlist.scope))


def _named_in(value: Any, scope: Scope, *start: str) -> Iterator[bytes]:
    for path, text in written_texts(value):
        if isinstance(text, FileName):
            with scope.locating(*start, *path):
                yield scope.files.read(text)


def _contents(circuit: Description, scope: Scope) -> Iterator[bytes]:
    yield from _named_in(circuit.materials, scope, "materials")
    for name, element in circuit.elements.items():
        if not isinstance(element, Circuit):
            yield from _named_in(element, scope, "elements", name)
            continue
        yield from _named_in({key: getattr(element, key) for key in FIELD_KEYS}, scope, "elements", name)
        files, path = scope.files, (*scope.path, "elements", name)
        if element.file is not None:
            yield files.read(element.file)
            files, path = files.beside(element.file), ()
        contents, document = contents_of(element, scope)
        yield from _contents(contents, Scope({}, files, scope.cache, document=document, path=path))
