"""Where a network keeps its elements and nets: in its graph, or in plain lists until the graph is asked for.

A graph of 10,000 disks takes longer to build and walk than to solve, and most programs never look at it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from circuitnet.model.element import Element
from circuitnet.network.graphs import add_net, nets_of

if TYPE_CHECKING:
    import networkx as nx

Net = tuple[str, ...]


@dataclass
class GraphWiring:
    """The graph is the only record, so that the user's changes to it count."""

    graph: "nx.MultiGraph[str]"
    nets_added: int

    def element(self, name: str) -> Element | None:
        return self.graph.nodes[name].get("element") if name in self.graph else None

    def elements(self) -> dict[str, Element]:
        return {name: data["element"] for name, data in self.graph.nodes.items() if "element" in data}

    def nets(self) -> list[Net]:
        return nets_of(self.graph)

    def place(self, name: str, element: Element) -> None:
        self.graph.add_node(name, element=element)

    def connect(self, net: Net) -> None:
        add_net(self.graph, net, self.nets_added)
        self.nets_added += 1

    def copy(self) -> "GraphWiring":
        return GraphWiring(self.graph.copy(), self.nets_added)

    def as_graph(self) -> "GraphWiring":
        return self


@dataclass
class ListedWiring:
    """A plain dict and list. `attributes` holds what else a user's graph had at its nodes."""

    placed: dict[str, Element]
    connected: list[Net]
    attributes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def element(self, name: str) -> Element | None:
        return self.placed.get(name)

    def elements(self) -> dict[str, Element]:
        return dict(self.placed)

    def nets(self) -> list[Net]:
        return list(self.connected)

    def place(self, name: str, element: Element) -> None:
        self.placed[name] = element

    def connect(self, net: Net) -> None:
        self.connected.append(net)

    def copy(self) -> "ListedWiring":
        return ListedWiring(self.elements(), self.nets(), self.attributes)

    def as_graph(self) -> GraphWiring:
        from circuitnet.network.net_graph import NetGraph

        wiring = GraphWiring(NetGraph(), 0)
        for name, element in self.placed.items():
            wiring.graph.add_nodes_from([(name, {**self.attributes.get(name, {}), "element": element})])
        for net in self.connected:
            wiring.connect(net)
        return wiring


Wiring = GraphWiring | ListedWiring
