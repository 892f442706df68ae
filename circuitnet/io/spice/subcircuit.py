"""A network as a SPICE subcircuit.

Each pin reaches the last one through a chain that holds its row of V = Z I: an ammeter, a resistor, and
controlled voltage sources. Nothing is inverted, so Z may be singular.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, at, warn
from circuitnet.io.spice.field_model import fit_field_model
from circuitnet.io.spice.field_pin import FIELD_PIN, PREFIX, field_voltage, settling_sources, term_sources
from circuitnet.io.spice.formula import FieldModel
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import Fields, chosen_fields, chosen_terminals, points_among
from circuitnet.studies.impedance import impedance

_SHORT = 1e-11
"""A short between pins gets this share of their resistance, so that wiring them together is no fault."""

_POOR_ACCURACY = 1e-2


@dataclass(frozen=True, repr=False)
class Subcircuit:
    """The result of `to_spice`: a SPICE subcircuit.

    Attributes:
        text: the netlist, to write to a file and `.include`.
        terminals: the network's terminal at each pin, in order.
        max_field: the largest field in tesla, of either sign, that the last pin can set. None if the
            subcircuit is for one field, and has no such pin.
        accuracy: a bound on the error of each entry of Z, as a share of the largest entry at that field.
    """

    text: str
    terminals: tuple[str, ...]
    max_field: float | None
    accuracy: float

    def __repr__(self) -> str:
        control = "" if self.max_field is None else f" and B up to {self.max_field:g} T"
        return f"<Subcircuit of {', '.join(self.terminals)}{control}, accurate to {self.accuracy:.2g}>"


def to_spice(
    network: Network,
    field: Fields | None = None,
    *,
    terminals: Iterable[str] | None = None,
    name: str = "device",
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Subcircuit:
    """Export the network as a SPICE subcircuit that obeys V = Z I, and has the device's thermal noise.

    One field gives linear elements that any simulator reads. Several fields add a last pin, whose voltage
    is the field in tesla, up to the largest of them in either sign. That form fits Z(B) with a rational
    function, and is written in ngspice's syntax. If an element cannot be solved on all of that range, the
    model covers the fields given, with a warning.

    Args:
        network: the network to export.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        terminals: the terminals that become the pins, in order. Default: those that `impedance` takes.
        name: the subcircuit's name, of letters, digits and underscores. Default: `"device"`.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A `Subcircuit`, whose `text` is the netlist.

    Example:
        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> model = cn.to_spice(network, [-1, 1], terminals=["d.west", "d.north", "d.east"], name="hall")
        >>> [line for line in model.text.splitlines() if line.startswith(".")]
        ['.subckt hall p1_d_west p2_d_north p3_d_east cn_field', '.ends hall']
        >>> model.max_field
        1.0
    """
    netlist = netlist_of(network)
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
        raise CircuitError(f"{name!r} cannot name a subcircuit. Use a letter, then letters, digits and _.")
    fields, names = chosen_fields(netlist, field), chosen_terminals(netlist, terminals)
    with at("terminals"):
        most = limits.SPICE_CONTROLLED_PINS if np.ptp(fields) else limits.SPICE_PINS
        limits.require(len(names), most, "pins", "List fewer (--terminals).")
    if terminals is None:
        _warn_of_lost_probes(netlist, names)
    model = None
    if np.ptp(fields):
        model = fit_field_model(netlist, names, fields, Monitor(progress, cancel))
        z, accuracy, span = model.constant, _rounded_up(model.accuracy), model.terms.span
        notes = [
            f"The voltage of the last pin to node 0 is the field in T, from {span.low:g} to {span.high:g}.",
            f"Beyond that, the device holds its last values. Its thermal noise is that at {span.origin:g} T.",
        ]
        if accuracy > _POOR_ACCURACY:
            warn(f"the subcircuit is accurate only to {accuracy:g}. Export a narrower range of fields.")
    else:
        matrix = impedance(network, fields[0], terminals=names, progress=progress, cancel=cancel)
        z, notes = matrix.Z, [f"At a field of {fields[0]:.12g} T."]
        accuracy = _rounded_up(max(matrix.error.max() / (abs(z).max() or 1), 100 * _SHORT))
    pins = [f"p{k}_{re.sub('[^A-Za-z0-9]+', '_', each)[:24]}" for k, each in enumerate(names, 1)]
    lines = [
        f"* {_harmless(netlist.description.name or 'A network')}, exported by circuitnet.",
        *(f"* {note}" for note in notes),
        f"* Each entry of the impedance matrix is accurate to {accuracy:g} of the largest.",
        "* The simulator's temperature changes only the noise.",
        *(f"* Pin {k} is {_harmless(each)}." for k, each in enumerate(names, 1)),
        *_wrapped([".subckt", name, *pins, *([FIELD_PIN] if model else [])]),
        *(_field_terms(model) if model else ()),
        *_chains(z, pins, model),
        f".ends {name}",
    ]
    return Subcircuit("\n".join(lines) + "\n", names, span.reach if model else None, accuracy)


def _warn_of_lost_probes(netlist: Netlist, pins: Sequence[str]) -> None:
    sensed = {name for each in netlist.description.measurements.values() for name in each.voltage or ()}
    if lost := sorted(points_among(netlist, sorted(sensed.difference(pins)))):
        warn(f"a point cannot be a pin, so the subcircuit lacks {', '.join(lost)}. Give each a width.")


def _chains(z: Floats, pins: Sequence[str], model: FieldModel | None) -> Iterator[str]:
    series, sources, noise = _split(z)
    unloaded = np.flatnonzero(noise.any(axis=0)) + 1
    if len(unloaded):
        yield "* These carry no current. They give the pins their correlated thermal noise."
    for k in unloaded:
        yield f"RN{k} {PREFIX}w{k} {pins[-1]} 1"
    for row, pin in enumerate(pins[:-1]):
        i = row + 1
        links = [(f"V{i}", ["0"]), (f"R{i}", [_number(series[row])])]
        links += [(f"H{i}_{j}", [f"V{j}", _number(ohms)]) for j, ohms in enumerate(sources[row], 1) if ohms]
        gains = [(k, _number(gain)) for k, gain in enumerate(noise[row], 1) if gain]
        links += [(f"E{i}_{k}", [f"{PREFIX}w{k}", pins[-1], gain]) for k, gain in gains]
        if model and model.coefficients[:, row].any():
            links.append((f"B{i}", field_voltage(model.coefficients[:, row])))
        nodes = [pin, *(f"{PREFIX}n{i}_{k}" for k in range(1, len(links))), pins[-1]]
        for (element, value), plus, minus in zip(links, nodes, nodes[1:], strict=False):
            yield from _wrapped([element, plus, minus, *value])


def _split(z: Floats) -> tuple[Floats, Floats, Floats]:
    """Z = diag(r) + H, and N such that diag(r) + N N^T is the symmetric part, which sets the thermal noise.

    Without the resistors r, a voltage source across two pins would close a loop of voltage sources, which
    many simulators refuse.
    """
    own = abs(z.diagonal())
    own = np.where(own > 0, own, own[own > 0].min(initial=1))
    root = np.sqrt(own)
    values, vectors = np.linalg.eigh((z + z.T) / 2 / np.outer(root, root))
    share = max(values[0] / 2, 1e-4)
    shorts = _SHORT if abs(values).min() < _SHORT else 0
    noise = root[:, None] * vectors * np.sqrt(np.maximum(values - share, 0))
    return share * own, z - np.diag((share - shorts) * own), noise


def _field_terms(model: FieldModel) -> Iterator[str]:
    for words in term_sources(model.terms):
        yield from _wrapped(words)
    yield "* These two keep the simulator iterating until the field has its full effect."
    for words in settling_sources(model.terms):
        yield from _wrapped(words)


def _wrapped(words: Sequence[str]) -> list[str]:
    """One statement, in lines of the 80 columns that every simulator takes."""
    lines = [words[0]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) >= 80:
            lines.append("+")
        lines[-1] += f" {word}"
    return lines


def _harmless(text: str) -> str:
    """A user's text for a comment, with nothing that could end, continue or escape the line."""
    return re.sub(r"[^A-Za-z0-9 ._-]", "_", text)[:100]


def _number(value: float) -> str:
    return repr(float(value))


def _rounded_up(bound: float) -> float:
    """To one digit."""
    step = 10.0 ** math.floor(math.log10(bound))
    return float(f"{math.ceil(bound / step - 1e-9) * step:.1g}")
