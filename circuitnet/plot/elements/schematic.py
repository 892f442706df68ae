"""Where a circuit's elements and nets go in its picture. The unit of length is from an element to its net."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import components
from circuitnet.geometry.strokes import pairs

_MOST_RELAXED = 400  # nodes
_PIVOTS = 30
_CLEARANCE = 1.0


@dataclass(frozen=True)
class Terminals:
    """The terminals of a circuit's elements.

    Attributes:
        elements, nets: the node of each terminal's element, and of its net. Elements are numbered first.
        directions: where each leaves its element, as a unit complex number; 0 if any side will do.
    """

    names: Sequence[str]
    elements: Ints
    nets: Ints
    directions: Numbers


def positions(pins: Terminals, nodes: int, given: Mapping[int, complex]) -> Numbers:
    """The place of each node: from those `given`, if all elements have one, or else by lengths of path."""
    if len(pins.names) and given.keys() >= set(pins.elements.tolist()):
        return _as_given(pins, nodes, given)
    ones = np.ones(len(pins.nets))
    graph = sparse.csr_array((ones, (pins.elements, pins.nets)), shape=(nodes, nodes))
    labels, places = components(nodes, pins.elements, pins.nets), np.zeros(nodes, complex)
    islands = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    local = np.zeros(nodes, int)
    for island in islands:
        local[island], own = np.arange(len(island)), labels[pins.elements] == labels[island[0]]
        wires = Terminals((), local[pins.elements[own]], local[pins.nets[own]], pins.directions[own])
        places[island] = _island(graph[island][:, island], wires, relax=nodes <= _MOST_RELAXED)
    _shelve(places, islands)
    return places


def _as_given(pins: Terminals, nodes: int, given: Mapping[int, complex]) -> Numbers:
    places = np.zeros(nodes, complex)
    places[list(given)] = list(given.values())
    counts, own = np.bincount(pins.nets, minlength=nodes), places[pins.elements]
    free = ~np.isin(np.arange(nodes), list(given)) & (counts > 0)
    sums = np.bincount(pins.nets, own.real, nodes) + 1j * np.bincount(pins.nets, own.imag, nodes)
    places[free] = sums[free] / counts[free]
    lengths = abs(places[pins.nets] - own)
    places /= np.median(lengths[lengths > 0]) if lengths.any() else 1
    loose = free[pins.nets] & (counts[pins.nets] == 1)
    outward = np.where(pins.directions == 0, np.exp(2.4j * pins.nets), pins.directions)
    places[pins.nets[loose]] += outward[loose]
    return places


def _island(graph: sparse.csr_array, pins: Terminals, relax: bool) -> Numbers:
    """The places of a connected graph. A small one gets the least strained of several attempts."""
    if not len(pins.nets):
        return np.zeros(1, complex)
    places = _turned(_scaled(graph), pins)
    if not relax:
        return places
    distances, random = shortest_path(graph, directed=False, unweighted=True), np.random.default_rng(0)
    attempts = []
    for shake in np.linspace(0.1, 1.5, np.clip(200 // len(places), 1, 12)):
        start = places.view(float) + random.normal(0, shake, 2 * len(places))
        best = minimize(_strain, start, (distances, pins), "L-BFGS-B", jac=True, options={"maxiter": 200})
        found = np.ascontiguousarray(best.x).view(complex)
        wires = np.asarray(shapely.linestrings(pairs(found[np.stack([pins.elements, pins.nets], axis=1)])))
        attempts.append((best.fun + shapely.crosses(wires, wires[:, None]).sum() / 2, found))
    places = min(attempts, key=lambda attempt: attempt[0])[1]
    return places if pins.directions.any() else _turned(places, pins)


def _scaled(graph: sparse.csr_array) -> Numbers:
    """Places whose distances are like those along the graph: classical scaling, from a few far nodes."""
    distances: list[Floats] = []
    for _ in range(min(graph.shape[0], _PIVOTS)):
        farthest = np.min(distances, axis=0).argmax() if distances else 0
        distances.append(shortest_path(graph, directed=False, unweighted=True, indices=farthest))
    squares = np.transpose(distances) ** 2
    squares -= squares.mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    places, (first, second) = vectors[:, :2] * np.sqrt(sizes[:2]) @ [1, 1j], graph.nonzero()
    return places / abs(places[first] - places[second]).mean()


def _strain(coordinates: Floats, distances: Floats, pins: Terminals) -> tuple[float, Floats]:
    """An energy and its gradient: springs as long as the paths, a push between close nodes, and a pull that
    leads each wire of a disk the way that its terminal points."""
    places = np.ascontiguousarray(coordinates).view(complex)
    offsets = places[:, None] - places
    lengths = abs(offsets) + 1e-12
    stretch, overlap = lengths - distances, np.maximum(_CLEARANCE - lengths, 0) * (distances > 0)
    stiffness = 1 / np.maximum(distances, 1) ** 2
    energy = (stiffness * stretch**2 + 4 * overlap**2).sum() / 2
    gradient = 2 * ((stiffness * stretch - 4 * overlap) * offsets / lengths).sum(axis=1)
    astray = (places[pins.nets] - places[pins.elements] - pins.directions) * (pins.directions != 0)
    np.add.at(gradient, pins.nets, astray)
    np.add.at(gradient, pins.elements, -astray)
    return energy + (abs(astray) ** 2).sum() / 2, gradient.view(float)


def _turned(places: Numbers, pins: Terminals) -> Numbers:
    """Turn or mirror an island so that its disks' wires leave as their terminals do, or else to lie flat."""
    places, wires = places - places.mean(), places[pins.nets] - places[pins.elements]
    direct, mirrored = (pins.directions * wires.conj()).sum(), (pins.directions * wires).sum()
    if max(abs(direct), abs(mirrored)) > 1e-6:
        turn, places = (direct, places) if abs(direct) >= abs(mirrored) else (mirrored, places.conj())
        return places * turn / abs(turn)
    places = places * np.exp(-0.5j * np.angle((places**2).sum()))
    return -places if places[pins.nets[0]].real > 0 else places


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
