"""One sample of a disordered network, and the files that must travel with a network."""

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

from circuitnet.errors import CircuitError
from circuitnet.model.base import FileName, written_texts
from circuitnet.model.circuit import Circuit
from circuitnet.model.element import Element
from circuitnet.model.network import Network
from circuitnet.model.scope import Scope
from circuitnet.model.seeds import is_random, mixed, reseeded
from circuitnet.studies.problem import checked


def sample(network: Network, index: int, *, seed: int = 0) -> Network:
    """Sample number `index`, from 0, of the ensemble with this `seed`, as a network to solve, draw or save.

    It differs from `network` only in the `seed` of each random element, or of the circuit that holds one. The
    new seed depends on `seed`, `index`, the element's name and its old seed, so no two elements are alike.
    """
    return Sampler(network, seed)(whole_number(index, "the index of a sample", least=0))


class Sampler:
    """Makes the samples of one ensemble. It holds the network's files, so it can work anywhere."""

    def __init__(self, network: Network, seed: int) -> None:
        netlist = checked(network)
        self.network, self.seed = network.copy(), whole_number(seed, "seed", least=0)
        random = [name for name, (element, _) in netlist.parts.items() if is_random(element)]
        self._names = list(dict.fromkeys(name.partition(".")[0] for name in random))
        if not self._names:
            message = (
                "nothing in the network is random, so all its samples would be alike. Give the cells of a "
                "lattice a distribution, as in 'cells: {mobility: {distribution: normal, mean: 0, std: 1}}', "
                "or compute its one curve with sweep ('circuitnet run')."
            )
            raise netlist.scope.locate(CircuitError(message))
        read_files(network)

    def __call__(self, index: int) -> Network:
        netlist, twin = self.network._checked or checked(self.network), self.network.copy()
        for name in self._names:
            element = netlist.description.elements[name]
            twin.replace(name, reseeded(element, name, mixed(self.seed, index), netlist.scope))
        return twin


def read_files(network: Network) -> list[bytes]:
    """The contents of every file that the network refers to, at any depth. The network remembers them."""
    netlist = checked(network)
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
        contents, document = element._contents(scope)
        yield from _contents(contents.elements, Scope({}, files, scope.memory, document=document, path=path))


def whole_number(value: Any, what: str, *, least: int) -> int:
    """An argument that counts something. 1e4 will do for 10000."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value < 2**63 or value % 1:
        raise CircuitError(f"{what} must be a whole number, {least} or more; got {value!r}.")
    return int(value)
