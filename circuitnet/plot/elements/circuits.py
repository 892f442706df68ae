"""A circuit as its elements and wires, with or without their voltages and currents."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter

from circuitnet.arrays import Bools, Floats, Numbers
from circuitnet.connectivity import components
from circuitnet.errors import CircuitError
from circuitnet.geometry.strokes import pairs
from circuitnet.model.placed import Symbol, place
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.plot.canvas import axes, legend, literal
from circuitnet.plot.elements.schematic import Terminals, positions
from circuitnet.plot.labels import MOST_LABELS, label, to_scale
from circuitnet.plot.scales import INK, METAL, level_colours
from circuitnet.studies.core.arguments import measured_terminals
from circuitnet.studies.operating_point import OperatingPoint

_RADIUS = 0.3
_SYMBOLS = {
    "box": (np.outer([1, 1j, -1, -1j], [1 + 0.4j, 0.4 + 1j]).ravel(), "#dddddd"),
    "disk": (np.exp(2j * np.pi * np.arange(40) / 40), "#b3ddf5"),
    "resistor": (np.array([1 + 0.36j, -1 + 0.36j, -1 - 0.36j, 1 - 0.36j]), "#ffffff"),
    "contact": (np.array([1, 0.55j, -1, -0.55j]), "#f4d48c"),
}


@dataclass(frozen=True)
class _Diagram:
    """The outermost circuit as nodes: its elements but for electrodes, then its nets."""

    elements: dict[str, Any]
    symbols: dict[str, Symbol]
    pins: Terminals
    nets: list[list[str]]
    electrodes: dict[str, int]


def named_terminals(netlist: Netlist) -> list[str]:
    """The terminals that the outermost circuit wires or measures."""
    wired = (name for net in netlist.description.connections for name in net)
    return list(dict.fromkeys([*wired, *measured_terminals(netlist)]))


def draw_circuit(ax: Axes | None, network: Network, state: OperatingPoint | None) -> Axes:
    """Elements go where their nodes' `pos` says, if all have one. A large circuit is drawn without names."""
    netlist = netlist_of(network)
    if not netlist.description.elements:
        raise CircuitError("the network is empty, so there is nothing to draw. Add elements.")
    circuit = _circuit(netlist)
    pins, first_net = circuit.pins, len(circuit.elements)
    numbers = {name: node for node, name in enumerate(circuit.elements)} | circuit.electrodes
    nodes = network.graph.nodes.items()
    given = {numbers[name]: complex(*data["pos"][:2]) for name, data in nodes if "pos" in data}
    places = positions(pins, first_net + len(circuit.nets), given)
    headings, directions = _headings(circuit, places)
    wires = _wires(pins, places, directions, np.isin(pins.nets, list(circuit.electrodes.values())))

    spots = np.append(places, wires)
    width, height = np.ptp(spots.real) + 1, np.ptp(spots.imag) + 1
    inches = min(1.1, 11 / width, 9 / height)
    ax = axes(ax, (max(width * inches, 4) + 2, max(height * inches, 2.5) + 1))
    ax.set_axis_off()
    point = to_scale(ax, [*(pairs(spots).min(axis=0) - 0.4), *(pairs(spots).max(axis=0) + 0.4)])
    weight = min(1, 0.06 / point)
    symbols = [_SYMBOLS[each.shape] for each in circuit.symbols.values()]
    shapes = [pairs(places[k] + _RADIUS * headings[k] * shape) for k, (shape, _) in enumerate(symbols)]
    fills = [colour for _, colour in symbols]
    ax.add_collection(PolyCollection(shapes, facecolors=fills, edgecolors=INK, linewidths=weight, zorder=3))

    colours: Any = np.full(len(places), INK)
    if state is not None:
        volts = np.array([np.nan] * first_net + [state.voltages.get(net[0], np.nan) for net in circuit.nets])
        scale = level_colours(volts)
        colours = np.where(np.isnan(volts)[:, None], 0.75, scale.of(volts))
        scale.bar(ax, "Voltage (V)")
        _arrows(ax, wires, np.array([state.terminal_currents.get(name, 0.0) for name in pins.names]))
    thickness = weight * (3 if state else 1.2)
    ax.add_collection(LineCollection(list(pairs(wires)), colors=colours[pins.nets], linewidths=thickness))
    ends = np.bincount(pins.nets, minlength=len(places))
    outside = np.isin(np.arange(len(places)), list(circuit.electrodes.values()))
    for marker, size, which in (("s", 90, outside), ("o", 25, ~outside & (ends != 2) & (ends > 0))):
        x, y = pairs(places[which]).T
        ax.scatter(x, y, size * weight**2, c=colours[which], marker=marker, edgecolors=INK, zorder=4)

    if first_net + len(circuit.electrodes) <= MOST_LABELS:
        drawing = shapely.union_all([*map(shapely.Polygon, shapes), *map(shapely.LineString, pairs(wires))])
        label(ax, _names(circuit, state, places, wires, shapes), drawing, point)
    else:
        names = [(name, places[node]) for name, node in circuit.electrodes.items()]
        label(ax, names[:8], shapely.Point(), point)
    if state is None and circuit.elements:
        kinds = {each.type: fill for each, fill in zip(circuit.elements.values(), fills, strict=True)}
        counts = Counter(each.type for each in circuit.elements.values())
        keys = [(Patch(facecolor=kinds[k], edgecolor=METAL), f"{counts[k]:,} × {literal(k)}") for k in kinds]
        legend(ax, keys, outside=True)
    return ax


def _circuit(netlist: Netlist) -> _Diagram:
    description, electrodes = netlist.description, netlist.electrodes
    elements = {name: each for name, each in description.elements.items() if name not in electrodes}
    symbols = {name: place(each, name, netlist.scope).symbol() for name, each in elements.items()}
    nodes = {name: node for node, name in enumerate(elements)}
    terminals = list(dict.fromkeys([*named_terminals(netlist), *electrodes]))
    index = {name: number for number, name in enumerate(terminals)}
    joined = np.array([(index[net[0]], index[name]) for net in description.connections for name in net], int)
    labels = components(len(terminals), *joined.reshape(-1, 2).T)
    nets: list[list[str]] = [[] for _ in range(labels.max(initial=-1) + 1)]
    for name, net in zip(terminals, labels, strict=True):
        nets[net].append(name)
    net_of = dict(zip(terminals, (labels + len(elements)).tolist(), strict=True))

    def direction(name: str) -> complex:
        owner, _, terminal = name.partition(".")
        return np.exp(1j * symbols[owner].angles[terminal]) if symbols[owner].angles else 0

    names = [name for name in terminals if name not in electrodes]
    owners, own_nets = [nodes[name.partition(".")[0]] for name in names], [net_of[name] for name in names]
    directions = np.array([*map(direction, names)], complex)
    pins = Terminals(names, np.array(owners, int), np.array(own_nets, int), directions)
    return _Diagram(elements, symbols, pins, nets, {name: net_of[name] for name in electrodes})


def _headings(circuit: _Diagram, places: Numbers) -> tuple[Numbers, Numbers]:
    """How each element is turned, and where each terminal leaves it. A resistor lies along its wires."""
    pins = circuit.pins
    toward = np.exp(1j * np.angle(places[pins.nets] - places[pins.elements]))
    has_ends = np.array([each.shape in ("resistor", "contact") for each in circuit.symbols.values()], bool)
    end = np.array([1 if name.endswith(".b") else -1 for name in pins.names]) * has_ends[pins.elements]
    headings = np.zeros(len(has_ends), complex)
    np.add.at(headings, pins.elements, end * toward)
    headings = np.exp(1j * np.angle(headings))
    free = np.where(end == 0, toward, end * headings[pins.elements])
    return headings, np.where(pins.directions == 0, free, pins.directions)


def _wires(pins: Terminals, places: Numbers, directions: Numbers, to_electrode: Bools) -> Numbers:
    """(terminals, points): a curve from each terminal to its net, smooth through a net of only two."""
    start, end = places[pins.elements] + _RADIUS * directions, places[pins.nets]
    counts = np.where(to_electrode, 0, np.bincount(pins.nets)[pins.nets])
    end[counts == 1] = places[pins.nets[counts == 1]] = (start + 0.35 * directions)[counts == 1]
    # Two terminals that face each other get a straight wire, wherever the layout has pushed their net.
    starts = np.zeros(len(places), complex)
    np.add.at(starts, pins.nets, start)
    middle = starts[pins.nets] / 2
    turn = abs(np.angle((middle - start) * pins.directions.conj()))
    facing = (counts == 2) & (turn < 1.2) & (pins.directions != 0)
    facing &= np.bincount(pins.nets, facing)[pins.nets] == 2
    end[facing] = places[pins.nets[facing]] = middle[facing]
    reach = abs(end - start)
    leaving = start + directions * reach * (0.6 - 0.3 * np.cos(np.angle((end - start) / directions)))
    both = np.zeros(len(places), complex)
    np.add.at(both, pins.nets, leaving)
    onward = np.exp(1j * np.angle(both[pins.nets] - 2 * leaving))
    arriving = np.where(counts == 2, end - onward * reach / 4, (leaving + end) / 2)
    t = np.linspace(0, 1, 13)
    weights = np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.stack([start, leaving, arriving, end], axis=1) @ weights


def _arrows(ax: Axes, wires: Numbers, entering: Floats) -> None:
    """An arrowhead on each wire, whose area is in proportion to its current."""
    shown = abs(entering) > 1e-6 * abs(entering).max(initial=0)
    size = 0.11 * np.sqrt(np.maximum(abs(entering[shown]) / abs(entering).max(initial=0), 0.04))
    along = np.exp(1j * np.angle((wires[shown, 5] - wires[shown, 7]) * entering[shown]))
    heads = wires[shown, 6, None] + (size * along)[:, None] * np.array([0.8, -0.6 + 0.55j, -0.6 - 0.55j])
    ax.add_collection(PolyCollection(list(pairs(heads)), facecolors=INK, zorder=4))


def _names(
    circuit: _Diagram, state: OperatingPoint | None, places: Numbers, wires: Numbers, shapes: list[Floats]
) -> list[tuple[str, Any]]:
    """The labels, the most wanted first: electrodes, elements, then terminals that need a name."""
    names: list[tuple[str, Any]] = []
    for name, node in circuit.electrodes.items():
        marker = shapely.Point(pairs(places[node])).buffer(0.1)
        names.append((_with_voltage(name, state, name), marker))
    for node, (name, each) in enumerate(circuit.symbols.items()):
        value = "" if each.resistance is None else f"\n{_rounded(each.resistance, 'Ω')}"
        names.append((name + value, shapely.Polygon(shapes[node])))
    counts = np.bincount(circuit.pins.nets)
    for name, net, wire in zip(circuit.pins.names, circuit.pins.nets, wires, strict=True):
        owner, _, terminal = name.partition(".")
        if counts[net] == 1 and net not in circuit.electrodes.values():
            names.append((_with_voltage(terminal, state, name), wire[-1]))
        elif circuit.symbols[owner].shape == "box":
            names.append((terminal, wire[3]))
    return names


def _with_voltage(text: str, state: OperatingPoint | None, terminal: str) -> str:
    volts = state.voltages.get(terminal) if state else None
    return text if volts is None else f"{text}\n{_rounded(volts, 'V')}"


def _rounded(value: float, unit: str) -> str:
    return EngFormatter(unit)(float(f"{value:.4g}"))
