"""Nets as the edges of a networkx graph, and users' graphs as elements and nets."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

from circuitnet.elements.disk.element import TERMINAL_WIDTH, Disk
from circuitnet.elements.lumped.electrode import Electrode
from circuitnet.errors import CircuitError, at
from circuitnet.model.element import Element, as_element

if TYPE_CHECKING:
    import networkx as nx


def add_net(graph: "nx.MultiGraph[str]", terminals: Sequence[str], index: int) -> None:
    """Add a net as wires from its first terminal to each other one. `order` lets `nets_of` rebuild it."""
    first = terminals[0]
    start = first.partition(".")[0]
    for place, terminal in enumerate(terminals[1:] or terminals):
        graph.add_edge(start, terminal.partition(".")[0], terminals=(first, terminal), order=(index, place))


def nets_of(graph: "nx.MultiGraph[str]") -> list[tuple[str, ...]]:
    """The nets in the order that they were added, then one for each edge that the user added."""
    ordered, added = [], []
    for u, v, data in graph.edges(data=True):
        if "order" in data and type(data.get("terminals")) is tuple:
            first, other = data["terminals"]
            if (first.partition(".")[0], other.partition(".")[0]) not in ((u, v), (v, u)):
                raise CircuitError(
                    f"the edge between {u!r} and {v!r} has terminals={data['terminals']!r}, which belong to "
                    "other nodes. After relabelling nodes, rename the terminals of their edges too."
                )
            ordered.append((data["order"], data["terminals"]))
        else:
            ends = _given_ends(u, v, data, {u: u, v: v}, directed=False)
            added.append(tuple(end or node for end, node in zip(ends, (u, v), strict=True)))
    nets: dict[tuple[int, str], list[str]] = {}
    for (index, _), (first, other) in sorted(ordered):
        net = nets.setdefault((index, first), [first])
        if other != first:
            net.append(other)
    return [*map(tuple, nets.values()), *added]


def elements_and_nets(
    graph: "nx.Graph[Any]",
) -> tuple[dict[str, Element], list[tuple[str, ...]], dict[str, dict[str, Any]]]:
    """A user's graph as named elements, nets, and each node's other attributes."""
    names = {node: _name(node) for node in graph}
    if len(set(names.values())) < len(names):
        raise CircuitError("two nodes come to the same name as text. Relabel them: networkx.relabel_nodes.")
    elements, attributes = {}, {}
    for node, data in graph.nodes.items():
        try:
            if "element" not in data:
                raise CircuitError(
                    "the node has no 'element'. Set one, as in add_node(name, element=Disk(...))."
                )
            elements[names[node]] = as_element(data["element"])
        except CircuitError as error:
            raise error.under("elements", names[node]) from None
        if len(data) > 1:
            attributes[names[node]] = dict(data)
    if graph.is_multigraph() and all("order" in data for *_, data in graph.edges(data=True)):
        return elements, nets_of(cast("nx.MultiGraph[str]", graph)), attributes

    bearings: dict[str, dict[str, float]] = {}

    def toward(node: Hashable, other: Hashable) -> str:
        name, element = names[node], elements[names[node]]
        if isinstance(element, Electrode):
            return name
        here, there = graph.nodes[node].get("pos"), graph.nodes[other].get("pos")
        if not isinstance(element, Disk) or element.terminals or here is None or there is None:
            raise CircuitError(
                f"the edge from {node!r} to {other!r} does not say which terminal of {node!r} it joins. Give "
                f"it terminals={{{node!r}: 'east', ...}}, or, for a disk, give both nodes a 'pos'."
            )
        if here[0] == there[0] and here[1] == there[1]:
            raise CircuitError(
                f"the nodes {node!r} and {other!r} have the same 'pos', so their edge has no direction. "
                "Move one, or give the edge its terminals."
            )
        bearings.setdefault(name, {})[names[other]] = math.atan2(there[1] - here[1], there[0] - here[0])
        return f"{name}.{names[other]}"

    nets: list[tuple[str, ...]] = []
    for u, v, data in graph.edges(data=True):
        first, second = _given_ends(u, v, data, names, graph.is_directed())
        nets.append((first or toward(u, v), second or toward(v, u)))
    for name, terminals in bearings.items():
        if len(terminals) == 1:  # a dead end still needs two terminals
            terminals["open"] = next(iter(terminals.values())) + math.pi
        changes: dict[str, Any] = {"terminals": terminals}
        angles = sorted(angle % math.tau for angle in terminals.values())
        gap = min(after - before for before, after in pairwise([*angles, angles[0] + math.tau]))
        if 0 < gap < TERMINAL_WIDTH * (1 - 1e-12) and "terminal_width" not in elements[name].model_fields_set:
            changes["terminal_width"] = 0.9 * gap
        with at("elements", name):
            elements[name] = elements[name].model_copy(update=changes)
    return elements, nets, attributes


def _name(node: Hashable) -> str:
    text = "_".join(map(_name, node)) if isinstance(node, tuple) else str(node)
    return text.replace(".", "p")


def _given_ends(
    u: Any, v: Any, data: Mapping[str, Any], names: Mapping[Any, str], directed: bool
) -> tuple[str | None, str | None]:
    """The full names of the terminals that an edge gives, or None for an end that it leaves out."""

    def full(node: Any, terminal: Any) -> str | None:
        return None if terminal in (None, "") else f"{names[node]}.{terminal}"

    for key in ("element", "resistance"):
        if key in data:
            raise CircuitError(
                f"the edge between {u!r} and {v!r} has a '{key}' attribute, but an edge is an ideal wire. "
                "Put a node with that element between the two, or remove the attribute."
            )
    given = data.get("terminals", {})
    if isinstance(given, Mapping) and u != v and given.keys() <= {u, v}:
        return full(u, given.get(u)), full(v, given.get(v))
    if isinstance(given, list | tuple) and len(given) == 2:
        if {str(end).partition(".")[0] for end in given} == {names[u], names[v]}:
            return str(given[0]), str(given[1])
        if directed or u == v:
            return full(u, given[0]), full(v, given[1])
    raise CircuitError(
        f"the edge between {u!r} and {v!r} has terminals={given!r}. An edge has no direction, so give a "
        f"mapping such as {{{u!r}: 'east', {v!r}: 'west'}}, or two full names."
    )
