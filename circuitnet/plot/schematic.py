"""Where a circuit's elements and nets go in its picture. The unit of length is from an element to its net."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.geometry.faces import components

_MOST_RELAXED = 400  # nodes
_PIVOTS = 30


@dataclass(frozen=True)
class Pins:
    """The terminals of a circuit's elements.

    Attributes:
        elements, nets: the node of each terminal's element, and of its net. Elements are numbered first.
        directions: where each leaves its element, as a unit complex number; 0 if any side will do.
    """

    names: Sequence[str]
    elements: Ints
    nets: Ints
    directions: Numbers


def positions(pins: Pins, nodes: int, given: Mapping[int, complex]) -> Numbers:
    """The place of each node: from those `given`, if all elements have one, or else by lengths of path."""
    if len(pins.names) and given.keys() >= set(pins.elements.tolist()):
        return _as_given(pins, nodes, given)
    ones = np.ones(len(pins.nets))
    graph = sparse.csr_array((ones, (pins.elements, pins.nets)), shape=(nodes, nodes))
    labels, places = components(nodes, pins.elements, pins.nets), np.zeros(nodes, complex)
    islands = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    for island in islands:
        places[island] = _spread(graph[island][:, island])
        own = labels[pins.elements] == labels[island[0]]
        wires = places[pins.nets[own]] - places[pins.elements[own]]
        places[island] = _turned(places[island], wires, pins.directions[own])
    _shelve(places, islands)
    return places


def _as_given(pins: Pins, nodes: int, given: Mapping[int, complex]) -> Numbers:
    places = np.zeros(nodes, complex)
    places[list(given)] = list(given.values())
    counts, own = np.bincount(pins.nets, minlength=nodes), places[pins.elements]
    free = ~np.isin(np.arange(nodes), list(given)) & (counts > 0)
    places[free] = (np.bincount(pins.nets, own.real, nodes) + 1j * np.bincount(pins.nets, own.imag, nodes))[
        free
    ]
    places[free] /= counts[free]
    lengths = abs(places[pins.nets] - own)
    places /= np.median(lengths[lengths > 0]) if lengths.any() else 1
    loose = free[pins.nets] & (counts[pins.nets] == 1)
    places[pins.nets[loose]] += np.where(pins.directions == 0, np.exp(2.4j * pins.nets), pins.directions)[
        loose
    ]
    return places


def _spread(graph: sparse.csr_array) -> Numbers:
    """Places whose distances are like those along a connected graph: classical scaling, relaxed if it is small."""
    count = graph.shape[0]
    if count < 3:
        return np.arange(count) + 0j
    distances: list[Floats] = []
    for _ in range(min(count, _PIVOTS)):
        farthest = np.min(distances, axis=0).argmax() if distances else 0
        distances.append(shortest_path(graph, directed=False, unweighted=True, indices=farthest))
    squares = np.transpose(distances) ** 2
    squares -= squares.mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    flat, (first, second) = vectors[:, :2] * np.sqrt(sizes[:2]), graph.nonzero()
    flat /= np.linalg.norm(flat[first] - flat[second], axis=1).mean()
    if count <= _MOST_RELAXED:
        # A nudge parts the nodes that symmetry has put in one place.
        start = dict(enumerate(flat + np.random.default_rng(0).normal(0, 0.1, flat.shape)))
        relaxed = nx.kamada_kawai_layout(nx.Graph(zip(first, second, strict=True)), pos=start)
        flat = np.array([relaxed[node] for node in range(count)])
    places = flat @ [1, 1j]
    return places / np.median(abs(places[first] - places[second]))


def _turned(places: Numbers, wires: Numbers, directions: Numbers) -> Numbers:
    """Turn or mirror an island so that its disks' wires leave as their terminals do, or else so that it lies flat."""
    places = places - places.mean()
    direct, mirrored = (directions * wires.conj()).sum(), (directions * wires).sum()
    if max(abs(direct), abs(mirrored)) > 1e-6:
        turn, places = (direct, places) if abs(direct) >= abs(mirrored) else (mirrored, places.conj())
        return places * turn / abs(turn)
    places = places * np.exp(-0.5j * np.angle((places**2).sum()))
    return -places if places[0].real > 0 else places


def _shelve(places: Numbers, islands: Sequence[Ints]) -> None:
    """Move the islands into rows."""
    sizes = [(np.ptp(places[each].real) + 1.5, np.ptp(places[each].imag) + 1.5) for each in islands]
    widest = max(max(width for width, _ in sizes), 1.3 * np.sqrt(sum(w * h for w, h in sizes)))
    x = y = tallest = 0.0
    for island, (width, height) in zip(islands, sizes, strict=True):
        if x + width > widest:
            x, y, tallest = 0, y - tallest, 0
        places[island] += x - places[island].real.min() + 1j * (y - places[island].imag.max())
        x, tallest = x + width, max(tallest, height)
