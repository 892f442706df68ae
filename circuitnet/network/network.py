"""The network: a networkx graph whose nodes are elements and whose edges are ideal wires."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from circuitnet.elements.plate.bare_metres import warn_of_bare_metres
from circuitnet.errors import CircuitError, at
from circuitnet.model.base import (
    FileName,
    as_text,
    check_name,
    plain,
    unchecked_copy,
    validated,
    written_texts,
)
from circuitnet.model.cache import Cache
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, as_element, converted
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import Circuit, CircuitFile, Description
from circuitnet.network.graphs import elements_and_nets
from circuitnet.network.likely_mistakes import warn_of_likely_mistakes
from circuitnet.network.measurements import Measurement
from circuitnet.network.netlist import Netlist, require_parameter
from circuitnet.network.wiring import ListedWiring, Wiring
from circuitnet.notebook import html_table
from circuitnet.readers.access import Files
from circuitnet.readers.text.documents import Document

if TYPE_CHECKING:
    import networkx as nx

_SETTINGS = ("name", "parameters", "materials", "measurements", "field", "metadata")


class Network:
    """Elements joined by ideal wires, with the measurements to make on them.

    The arguments are the keys of a circuit file. All but `elements` and `connections` are attributes that
    may be changed between solves.
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        materials: Mapping[str, Any] | None = None,
        elements: Mapping[str, Any] | None = None,
        connections: Iterable[Sequence[str]] | None = None,
        measurements: Mapping[str, Any] | None = None,
        field: Any = None,
        metadata: Any = None,
    ) -> None:
        values = name, parameters, materials, elements, connections, measurements, field, metadata
        given = zip(Description.model_fields, values, strict=True)
        self._fill(validated(Description, {key: value for key, value in given if value is not None}))

    def _fill(
        self, description: Description, files: Files | None = None, document: Document | None = None
    ) -> None:
        self.name = description.name
        self.parameters: dict[str, Any] = dict(description.parameters)
        self.materials: dict[str, Any] = dict(description.materials)
        self.measurements: dict[str, Any] = dict(description.measurements)
        self.field: Any = description.field
        self.metadata = description.metadata
        self._wiring: Wiring = ListedWiring(dict(description.elements), list(description.connections))
        self._files, self._document, self._cache = files or Files(), document, Cache()
        self._checked: Netlist | None = None
        self._warned = False

    @classmethod
    def from_graph(cls, graph: "nx.Graph[Any]") -> Self:
        """A network from any networkx graph whose nodes each have an `element`.

        An edge's `terminals` is a mapping from each of its two nodes to a terminal, or a pair of full names.
        It may be left out at an electrode, and at a disk whose node has a position `pos`: such a disk gets
        one terminal toward each neighbour, named after it. The node (3, 4) becomes the element `3_4`. The
        graph's own attributes may hold the other keys of a circuit file, such as `materials`.
        """
        elements, nets, attributes = elements_and_nets(graph)
        settings = {key: graph.graph[key] for key in _SETTINGS if key in graph.graph}
        network = cls(elements=elements, connections=nets, **settings)
        network._wiring = ListedWiring(network._wiring.elements(), network._wiring.nets(), attributes)
        network._files = graph.graph.get("_files", network._files)
        return network

    @property
    def graph(self) -> "nx.MultiGraph[str]":
        """The network itself, as a `networkx.MultiGraph`. A change to the graph is a change to the network.

        Each node has an `element`, and each edge has `terminals`, the full names of its two ends. The graph's
        own attributes show the network's other keys, such as `materials`, for `from_graph` to read.
        """
        self._wiring = wiring = self._wiring.as_graph()
        wiring.graph.graph.update({key: getattr(self, key) for key in (*_SETTINGS, "_files")})
        return wiring.graph

    @property
    def elements(self) -> Mapping[str, Element]:
        """The elements by name. To change them, use `add`, `replace` or `graph`."""
        return MappingProxyType(self._wiring.elements())

    @property
    def connections(self) -> Sequence[tuple[str, ...]]:
        """The nets, as they were given. To change them, use `connect` or `graph`."""
        return tuple(self._wiring.nets())

    def add(self, name: str, element: "Element | Network | Mapping[str, Any]") -> None:
        """Add an element under a new name. Another network, as it stands now, becomes a `Circuit`."""
        name = as_text(name)
        try:
            if not isinstance(name, str):
                raise CircuitError("the name comes first, as in add('d1', Disk(...)).")
            if self._wiring.element(name) is not None:
                raise CircuitError("that name is taken. Choose another, or use replace().")
            self._wiring.place(check_name(name), as_element(element))
        except CircuitError as error:
            raise error.under("elements", str(name)) from None

    def replace(
        self, name: str, element: "Element | Network | Mapping[str, Any] | None" = None, **changes: Any
    ) -> None:
        """Swap an element for another, or change some of its fields. Its wires stay."""
        name = as_text(name)
        with at("elements", name):
            old = self._wiring.element(name)
            if old is None:
                raise CircuitError("there is no such element. Use add() for a new one.")
            new = as_element(old if element is None else element)
            self._wiring.place(name, new.model_copy(update=changes) if changes else new)

    def connect(self, *terminals: str | Sequence[str]) -> None:
        """Join terminals, each `element.terminal` or an electrode's name, or one list of them, by a wire."""
        is_listed = len(terminals) == 1 and isinstance(terminals[0], list | tuple)
        net = tuple(map(as_text, terminals[0] if is_listed else terminals))
        if len(net) < 2 or not all(isinstance(terminal, str) for terminal in net):
            raise CircuitError("connect() takes two or more terminals, as in connect('d1.east', 'd2.west').")
        self._wiring.connect(net)

    def measure(self, name: str, current: Sequence[str], voltage: Sequence[str] | None = None) -> None:
        """Name the resistance (V_plus - V_minus) / I, for `current` (in, out) and `voltage` (plus, minus)."""
        pairs = {"current": current} if voltage is None else {"current": current, "voltage": voltage}
        with at("measurements", name):
            self.measurements[as_text(name)] = validated(Measurement, pairs)

    def copy(self) -> Self:
        """An independent network, which reuses what has been computed for unchanged elements."""
        twin = copy.copy(self)
        twin._wiring = self._wiring.copy()
        twin.parameters, twin.materials = dict(self.parameters), dict(self.materials)
        twin.measurements, twin.metadata = dict(self.measurements), copy.deepcopy(self.metadata)
        return twin

    def with_parameters(self, parameters: Mapping[str, Any]) -> Self:
        """A copy in which some parameters have other values."""
        for name in parameters:
            require_parameter(name, self.parameters)
        twin, new = self.copy(), validated(Description, {"parameters": parameters}).parameters
        if any(isinstance(self.parameters[name], str) for name in new):  # only text has a unit to lose
            warn_of_bare_metres(self.parameters, new, self.elements, Scope({}, self._files, self._cache))
        twin.parameters.update(new)
        return twin

    def _description(self) -> CircuitFile:
        """The network as it stands, validated."""
        settings = validated(CircuitFile, {key: getattr(self, key) for key in _SETTINGS})
        elements = self._wiring.elements()
        for name, element in elements.items():
            if not isinstance(name, str) or Element not in type(element).__mro__:
                with at("elements", str(name)):
                    raise CircuitError("a node needs a text name and an Element. Use add() or from_graph().")
        return unchecked_copy(settings, elements=elements, connections=self.connections)

    def _scope(self, description: Description) -> Scope:
        return Scope(description.materials, self._files, self._cache, document=self._document)

    def _netlist(self, description: Description | None = None) -> Netlist:
        """The network checked and flattened, from its `description` if at hand. Raises all its faults."""
        description = description or self._description()
        netlist = self._checked
        if netlist is None or not _same(netlist.description, description):
            self._checked = netlist = Netlist(description, self._scope(description))
        if not self._warned:  # copies inherit this, so a scan does not warn at every point
            warn_of_likely_mistakes(netlist)
            self._warned = True
        return netlist

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_checked": None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        return self._description().__dict__ == other._description().__dict__

    def _repr_html_(self) -> str:
        rows = ((name, each.type) for name, each in self.elements.items())
        settings = ((name, f"parameter = {value}") for name, value in self.parameters.items())
        return html_table(self, ("name", "is"), [*rows, *settings])

    def __repr__(self) -> str:
        types = Counter(element.type for element in self.elements.values())
        contents = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in types.items())
        title = f" '{self.name}'" if self.name else ""
        measured = f"; measures {', '.join(self.measurements)}" if self.measurements else ""
        return f"<Network{title}: {contents or 'empty'}{measured}>"


def netlist_of(network: Network) -> Netlist:
    """The network, checked and flattened."""
    if not isinstance(network, Network):
        raise CircuitError(
            f"expected a Network, and got {type(network).__name__}. For a file, call load() first."
        )
    return network._netlist()


def description_of(network: Network) -> tuple[CircuitFile, Files]:
    """What a file would hold for the network as it stands, and the files that it refers to."""
    return network._description(), network._files


def network_from(
    description: Description, files: Files, document: Document, parameters: Mapping[str, Any] | None
) -> Network:
    """The checked network that a document describes, with these `parameters` in place of its own."""
    network = Network.__new__(Network)
    network._fill(description, files, document)
    network = network.with_parameters(parameters) if parameters else network
    network._netlist(None if parameters else description)
    return network


def discretised(network: Network, discretisation: Discretisation) -> Network:
    """A copy whose studies use this discretisation, for as long as the copy is not changed.

    It travels with the network so that it also reaches the studies that a user's own function calls.
    """
    twin, description = network.copy(), network._description()
    twin._checked = Netlist(description, twin._scope(description), discretisation)
    return twin


@converted.register(Network)
def _as_circuit(network: Network) -> Circuit:
    """An inline circuit. Its references to files become absolute, to hold in any other network."""
    description = network._description()
    elements: dict[str, Any] = dict(description.elements)
    for name, element in description.elements.items():
        if any(isinstance(text, FileName) for _, text in written_texts(element)):
            elements[name] = plain(element, lambda path: network._files.locate(path).as_posix())
    keys = {key: getattr(description, key) for key in ("parameters", "materials", "connections")}
    return Circuit(elements=elements, **{key: value for key, value in keys.items() if value})


def _same(old: Description, new: Description) -> bool:
    """Whether a check of `old` holds for `new`. The order of elements sets the order of terminals."""
    keys = ("parameters", "materials", "elements", "measurements")
    if any(list(getattr(old, key).items()) != list(getattr(new, key).items()) for key in keys):
        return False
    return old.connections == new.connections and old.field == new.field
