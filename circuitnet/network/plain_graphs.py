"""A network's graph with only text and numbers on it, which any of networkx's file formats can hold."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from circuitnet.errors import CircuitError
from circuitnet.model.base import plain

if TYPE_CHECKING:
    import networkx as nx

MARK = "circuitnet"
"""The attribute of such a graph that holds the network's other keys."""


def plain_graph(
    graph: "nx.MultiGraph[str]", settings: dict[str, Any], relink: Callable[[str], str]
) -> "nx.MultiGraph[str]":
    """A copy in which each element, and each other value that is no number or text, is JSON text."""
    import networkx as nx

    def flat(owner: str, data: dict[str, Any]) -> dict[str, Any]:
        values = {key: plain(value, relink) for key, value in data.items()}
        try:
            return {
                key: each if isinstance(each, str | int | float) else json.dumps(each)
                for key, each in values.items()
            }
        except TypeError as fault:
            raise CircuitError(
                f"{owner} cannot be made plain: {fault}. Use text, numbers, lists and dicts."
            ) from None

    copy: nx.MultiGraph[str] = nx.MultiGraph(**flat("the metadata", {MARK: settings}))
    copy.add_nodes_from((name, flat(f"the node '{name}'", data)) for name, data in graph.nodes.items())
    copy.add_edges_from(
        (u, v, flat(f"the edge from '{u}' to '{v}'", data)) for u, v, data in graph.edges(data=True)
    )
    return copy


def restored(graph: "nx.Graph[Any]") -> "nx.MultiGraph[Any]":
    """The graph that `plain_graph` was made from, also after it has been to a file and back."""
    import networkx as nx

    def parsed(data: dict[str, Any]) -> dict[str, Any]:
        found = dict(data)
        for key, text in data.items():
            if isinstance(text, str) and text.startswith(("[", "{")):
                with suppress(ValueError, RecursionError):  # the user's own text
                    found[key] = tuple(value) if isinstance(value := json.loads(text), list) else value
        return found

    settings = parsed(graph.graph)[MARK]
    if not isinstance(settings, dict):
        raise CircuitError(
            f"the graph's attribute '{MARK}' is not whole. Write the graph again, from plain_graph()."
        )
    whole: nx.MultiGraph[Any] = nx.MultiGraph()
    whole.graph.update(settings)
    whole.add_nodes_from((name, parsed(data)) for name, data in graph.nodes.items())
    whole.add_edges_from((u, v, parsed(data)) for u, v, data in graph.edges(data=True))
    return whole
