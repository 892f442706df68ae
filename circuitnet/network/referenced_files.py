"""The files that a network refers to, which must be read before it travels to a worker."""

from collections.abc import Iterator, Mapping

from circuitnet.model.base import FileName, written_texts
from circuitnet.model.element import Element
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import Circuit, contents_of
from circuitnet.network.network import Network, netlist_of


def read_files(network: Network) -> list[bytes]:
    """The contents of every file that the network refers to, at any depth. The network remembers them."""
    netlist = netlist_of(network)
    return list(_contents(netlist.description.elements, netlist.scope))


def _contents(elements: Mapping[str, Element], scope: Scope) -> Iterator[bytes]:
    for name, element in elements.items():
        if not isinstance(element, Circuit):
            for path, text in written_texts(element):
                if isinstance(text, FileName):
                    with scope.locating("elements", name, *path):
                        yield scope.files.read(text)
            continue
        files, path = scope.files, (*scope.path, "elements", name)
        if element.file is not None:
            yield files.read(element.file)
            files, path = files.beside(element.file), ()
        contents, document = contents_of(element, scope)
        yield from _contents(contents.elements, Scope({}, files, scope.cache, document=document, path=path))
