"""The class of a network's graph. It is imported only with networkx."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import networkx as nx

from circuitnet.network.graphs import add_net


class NetGraph(nx.MultiGraph):
    """A graph in which the rest of a net stays joined when one of its elements is removed.

    A net's wires all start at its first terminal, so they would all go with that one's element.
    """

    def remove_node(self, n: Any) -> None:
        others = defaultdict(list)
        for *_, data in self.edges(n, data=True) if n in self else ():
            if "order" in data and type(data.get("terminals")) is tuple:
                (index, place), (first, other) = data["order"], data["terminals"]
                if first.partition(".")[0] == n != other.partition(".")[0]:
                    others[index].append((place, other))
        super().remove_node(n)
        for index, rest in others.items():
            if len(net := [other for _, other in sorted(rest) if other.partition(".")[0] in self]) > 1:
                add_net(self, net, index)

    def remove_nodes_from(self, nodes: Iterable[Any]) -> None:
        for node in list(nodes):
            if node in self:
                self.remove_node(node)
