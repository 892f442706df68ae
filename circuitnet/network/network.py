"""The network: a networkx graph whose nodes are elements and whose edges are ideal wires."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, cast

from circuitnet.elements.plate.bare_metres import warn_of_bare_metres
from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Several, TextLike
from circuitnet.model.base import as_text, check_name, unchecked_copy, validated, with_files_relinked
from circuitnet.model.cache import Cache
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, as_element, converted
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import Circuit, CircuitFile, Description
from circuitnet.network.graphs import elements_and_nets
from circuitnet.network.likely_mistakes import warn_of_likely_mistakes
from circuitnet.network.measurements import Measurement
from circuitnet.network.netlist import Netlist, require_parameter
from circuitnet.network.plain_graphs import MARK, plain_graph, restored
from circuitnet.network.wiring import ListedWiring, Wiring
from circuitnet.notebook import html_table
from circuitnet.readers.access import Files
from circuitnet.readers.text.documents import Document

if TYPE_CHECKING:
    import networkx as nx

_SETTINGS = ("name", "parameters", "materials", "measurements", "field", "field_direction", "metadata")


class Network:
    """Elements joined by ideal wires, with the measurements to make on them.

    The arguments are the keys of a circuit file, and a dict may stand for any element, material or
    measurement. All but `elements` and `connections` become attributes that may be changed between solves.

    Args:
        name: any text, as a title. Default: none.
        parameters: quantities by name, for use in any expression. They may use each other. One may be a
            distribution, which an ensemble draws from. Default: none.
        materials: materials by name, for the elements to refer to. Default: none.
        elements: the elements by name. A name has no dot. Default: none.
        connections: the nets. Each is a list of terminals that an ideal wire joins, written
            `element.terminal` or as the name of an electrode. Other terminals are open. Default: none.
        measurements: the resistances to measure, by name. Default: none.
        field: the applied magnetic field for studies that are given no other, in tesla. It is one value, a
            list, or a range with `start`, `stop` and `points`. Default: none.
        field_direction: the direction of the applied field, as `[x, y, z]` or as a dict with `polar` and
            `azimuth`. A film feels only its z part. Default: +z.
        metadata: anything of your own. It is kept when the circuit is saved. Default: none.

    Example:
        >>> import circuitnet as cn
        >>> network = cn.Network(
        ...     "series",
        ...     parameters={"load": "2 kohm"},
        ...     elements={"r1": cn.Resistor(resistance=500), "r2": cn.Resistor(resistance="load")},
        ...     connections=[["r1.b", "r2.a"]],
        ...     measurements={"R": {"current": ["r1.a", "r2.b"]}},
        ... )
        >>> network
        <Network 'series': 2 resistors; measures R>
        >>> cn.sweep(network, [0])["R"].resistance.round(6)
        array([2500.])
    """

    def __init__(
        self,
        name: TextLike | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        materials: Mapping[Any, Any] | None = None,
        elements: Mapping[Any, Any] | None = None,
        connections: Iterable[Iterable[Any]] | None = None,
        measurements: Mapping[Any, Any] | None = None,
        field: Any = None,
        field_direction: Any = None,
        metadata: Any = None,
    ) -> None:
        parts = name, parameters, materials, elements, connections, measurements
        given = zip(Description.model_fields, (*parts, field, field_direction, metadata), strict=True)
        self._fill(validated(Description, {key: value for key, value in given if value is not None}))

    def _fill(
        self, description: Description, files: Files | None = None, document: Document | None = None
    ) -> None:
        self.name = description.name
        self.parameters: dict[str, Any] = dict(description.parameters)
        self.materials: dict[str, Any] = dict(description.materials)
        self.measurements: dict[str, Any] = dict(description.measurements)
        self.field: Any = description.field
        self.field_direction: Any = description.field_direction
        self.metadata = description.metadata
        self._wiring: Wiring = ListedWiring(dict(description.elements), list(description.connections))
        self._files, self._document, self._cache = files or Files(), document, Cache()
        self._checked: Netlist | None = None
        self._warned = False

    @classmethod
    def from_graph(cls, graph: "nx.Graph[Any]") -> Self:
        """A network from any networkx graph whose nodes each have an `element`.

        An edge is an ideal wire. Its `terminals` is a mapping from each of its two nodes to a terminal, or a
        pair of full names. It may be left out at an electrode, and at a disk whose node has a position `pos`.
        Such a disk gets one terminal toward each neighbour, named after it. Unless it has a
        `terminal_width`, its terminals are narrowed where they would overlap.

        Args:
            graph: the graph. Its own attributes may hold the other keys of a circuit file, such as
                `materials`. It may also be what `plain_graph` gave, as read back from a file.

        Returns:
            A new network. The node (3, 4) becomes the element `3_4`.

        Example:
            >>> import circuitnet as cn
            >>> import networkx as nx
            >>> graph = nx.Graph()
            >>> graph.add_nodes_from(["r1", "r2"], element=cn.Resistor(resistance=50))
            >>> graph.add_edge("r1", "r2", terminals={"r1": "b", "r2": "a"})
            >>> cn.Network.from_graph(graph).connections
            (('r1.b', 'r2.a'),)
        """
        graph = restored(graph) if isinstance(graph.graph.get(MARK), str) else graph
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

        Example:
            >>> import circuitnet as cn
            >>> r = cn.Resistor(resistance=50)
            >>> network = cn.Network(elements={"r1": r, "r2": r}, connections=[["r1.b", "r2.a"]])
            >>> list(network.graph.edges(data="terminals"))
            [('r1', 'r2', ('r1.b', 'r2.a'))]
            >>> network.graph.remove_node("r2")
            >>> network
            <Network: 1 resistor>
        """
        self._wiring = wiring = self._wiring.as_graph()
        wiring.graph.graph.update({key: getattr(self, key) for key in (*_SETTINGS, "_files")})
        return wiring.graph

    def plain_graph(self) -> "nx.MultiGraph[str]":
        """A copy of `graph` that networkx can write to a file, such as GraphML or node-link JSON.

        Returns:
            A graph with only text and numbers on it. Each element is JSON text, in which references to files
            are absolute. `from_graph` makes the network again.

        Example:
            >>> import circuitnet as cn
            >>> import networkx as nx
            >>> network = cn.example("greek_cross")
            >>> nx.write_graphml(network.plain_graph(), "cross.graphml")
            >>> cn.Network.from_graph(nx.read_graphml("cross.graphml")) == network
            True
        """
        description = self._description()
        settings = {key: value for key in _SETTINGS if (value := getattr(description, key)) is not None}
        return plain_graph(
            self._wiring.as_graph().graph, settings, lambda path: self._files.locate(path).as_posix()
        )

    @property
    def elements(self) -> Mapping[str, Element]:
        """The elements by name. To change them, use `add`, `replace` or `graph`.

        Example:
            >>> import circuitnet as cn
            >>> cn.Network(elements={"r": cn.Resistor(resistance=50)}).elements["r"]
            Resistor(resistance=50)
        """
        return MappingProxyType(self._wiring.elements())

    @property
    def connections(self) -> Sequence[tuple[str, ...]]:
        """The nets, as they were given. To change them, use `connect` or `graph`.

        Example:
            >>> import circuitnet as cn
            >>> r = cn.Resistor(resistance=50)
            >>> network = cn.Network(elements={"r1": r, "r2": r}, connections=[["r1.b", "r2.a"]])
            >>> network.connections
            (('r1.b', 'r2.a'),)
        """
        return tuple(self._wiring.nets())

    def add(self, name: TextLike, element: "Element | Network | Mapping[str, Any]") -> None:
        """Add an element under a new name.

        Args:
            name: a name that has no dot and is not yet taken.
            element: an element, a dict of its keys with `type`, or another network. A network becomes a
                `Circuit`, as it stands now.

        Example:
            >>> import circuitnet as cn
            >>> network = cn.Network()
            >>> network.add("d", cn.Disk(material={"sheet_resistance": 100}))
            >>> network.add("r", {"type": "resistor", "resistance": "2 kohm"})
            >>> network
            <Network: 1 disk, 1 resistor>
        """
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
        self, name: TextLike, element: "Element | Network | Mapping[str, Any] | None" = None, **changes: Any
    ) -> None:
        """Swap an element for another, or change some of its keys. Its wires stay.

        Args:
            name: the name of an element of this network.
            element: what takes its place, in any form that `add` takes. Default: the element that is there.
            **changes: new values for some keys of that element.

        Example:
            >>> import circuitnet as cn
            >>> network = cn.Network(elements={"r": cn.Resistor(resistance=50)})
            >>> network.replace("r", resistance="2 kohm")
            >>> network.elements["r"]
            Resistor(resistance='2 kohm')
        """
        text = as_text(name)
        with at("elements", text):
            old = self._wiring.element(text)
            if old is None:
                raise CircuitError("there is no such element. Use add() for a new one.")
            new = as_element(old if element is None else element)
            self._wiring.place(text, new.model_copy(update=changes) if changes else new)

    def connect(self, *terminals: TextLike | Sequence[Any]) -> None:
        """Join terminals by an ideal wire.

        Args:
            *terminals: two or more terminals, or one list of them. Each is `element.terminal`, or the name of
                an electrode. They are looked up when the network is next checked or solved.

        Example:
            >>> import circuitnet as cn
            >>> r = cn.Resistor(resistance=40)
            >>> network = cn.Network(elements={"r1": r, "r2": r})
            >>> network.connect("r1.a", "r2.a")
            >>> network.connect(["r1.b", "r2.b"])
            >>> cn.impedance(network, 0, terminals=["r1.a", "r1.b"]).Z.round(6)  # in parallel
            array([[20.]])
        """
        only = terminals[0] if len(terminals) == 1 else None
        net = tuple(map(as_text, only if isinstance(only, list | tuple) else terminals))
        if len(net) < 2 or not all(isinstance(terminal, str) for terminal in net):
            raise CircuitError("connect() takes two or more terminals, as in connect('d1.east', 'd2.west').")
        self._wiring.connect(net)

    def measure(self, name: TextLike, current: Several, voltage: Several | None = None) -> None:
        """Name a resistance (V_plus - V_minus) / I for the studies to report.

        Args:
            name: the name of the measurement. It replaces any other of that name.
            current: the terminal where the current I enters, and the one where it leaves.
            voltage: the terminals of V_plus and V_minus. Default: those of `current`.

        Example:
            >>> import circuitnet as cn
            >>> r = cn.Resistor(resistance=50)
            >>> network = cn.Network(elements={"r1": r, "r2": r}, connections=[["r1.b", "r2.a"]])
            >>> network.measure("both", current=["r1.a", "r2.b"])
            >>> network.measure("first", current=["r1.a", "r2.b"], voltage=["r1.a", "r1.b"])
            >>> curves = cn.sweep(network, [0])
            >>> curves["both"].resistance.round(6), curves["first"].resistance.round(6)
            (array([100.]), array([50.]))
        """
        pairs = {"current": current} if voltage is None else {"current": current, "voltage": voltage}
        with at("measurements", cast(str, name)):
            self.measurements[as_text(name)] = validated(Measurement, pairs)

    def copy(self) -> Self:
        """A copy that can be changed without changing this network.

        Returns:
            The new network. It reuses what has been computed for the elements that stay the same.

        Example:
            >>> import circuitnet as cn
            >>> network = cn.Network(elements={"r": cn.Resistor(resistance=50)})
            >>> twin = network.copy()
            >>> twin.replace("r", resistance=75)
            >>> network.elements["r"], twin.elements["r"]
            (Resistor(resistance=50), Resistor(resistance=75))
        """
        twin = copy.copy(self)
        twin._wiring = self._wiring.copy()
        twin.parameters, twin.materials = dict(self.parameters), dict(self.materials)
        twin.measurements, twin.metadata = dict(self.measurements), copy.deepcopy(self.metadata)
        return twin

    def with_parameters(self, parameters: Mapping[str, Any]) -> Self:
        """A copy in which some parameters have other values.

        Args:
            parameters: new values for parameters that the network has, by name. Each is a number, a number
                with a unit, or an expression. A bare number is in SI, except where a plate uses it as a
                coordinate, which is in that plate's unit. The `parameters` of an `Optimum` or a `Scan`
                keep their meaning.

        Returns:
            The new network. This one is unchanged.

        Example:
            >>> import circuitnet as cn
            >>> network = cn.Network(parameters={"load": 50}, elements={"r": cn.Resistor(resistance="load")})
            >>> network.measure("R", current=["r.a", "r.b"])
            >>> cn.sweep(network.with_parameters({"load": "2 kohm"}), [0])["R"].resistance.round(6)
            array([2000.])
        """
        for name in parameters:
            require_parameter(name, self.parameters)
        twin, new = self.copy(), validated(Description, {"parameters": parameters}).parameters
        if any(isinstance(self.parameters[name], str) for name in new):  # only text can have had a unit
            typed = {name: each for name, each in new.items() if not hasattr(parameters[name], "si_unit")}
            warn_of_bare_metres(self.parameters, typed, self.elements, Scope({}, self._files, self._cache))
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
        """The network checked and flattened, or all its faults. Pass its `description` to save making it."""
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

    The network carries the discretisation so that it also reaches the studies that a user's function calls.
    """
    twin, description = network.copy(), network._description()
    twin._checked = Netlist(description, twin._scope(description), discretisation)
    return twin


@converted.register(Network)
def _as_circuit(network: Network) -> Circuit:
    """An inline circuit. Its references to files become absolute, so that they work in any network."""
    description = network._description()
    keys: dict[str, Any] = {key: getattr(description, key) for key in ("parameters", "connections")}
    for key in ("materials", "elements"):
        keys[key] = {
            name: with_files_relinked(each, lambda path: network._files.locate(path).as_posix())
            for name, each in getattr(description, key).items()
        }
    return Circuit(**{key: value for key, value in keys.items() if value})


def _same(old: Description, new: Description) -> bool:
    """Whether the netlist of `old` also serves `new`. Order counts, since it sets that of the terminals."""
    keys = ("parameters", "materials", "elements", "measurements")
    if any(list(getattr(old, key).items()) != list(getattr(new, key).items()) for key in keys):
        return False
    return all(getattr(old, key) == getattr(new, key) for key in ("connections", "field", "field_direction"))
