"""The arguments that studies share: the measurements, the fields, the terminals and counts."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias

from numpy.typing import ArrayLike

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, at, suggest
from circuitnet.model.base import as_text
from circuitnet.network.measurements import Measurement, field_values
from circuitnet.network.netlist import Netlist

QuantityLike: TypeAlias = str | SupportsFloat
"""A number in SI, a pint quantity, or text such as "50 mT" or "2 * width"."""

# The entries are Any because mypy takes a variable such as [0, "50 mT"] for a list of objects.
Fields: TypeAlias = QuantityLike | Sequence[Any] | ArrayLike | Mapping[str, Any]
"""One magnetic field, a list or an array of them, or a range {start, stop, points, spacing}."""

WholeNumber: TypeAlias = SupportsIndex | float
"""An int, a NumPy integer, or a float such as 1e4."""


def chosen_measurements(netlist: Netlist, names: str | Iterable[str] | None) -> dict[str, Measurement]:
    """The measurements with these names, or all."""
    known = netlist.description.measurements
    names = as_text(names)
    chosen = list(known) if names is None else [names] if isinstance(names, str) else [*map(as_text, names)]
    if not chosen:
        message = "there is nothing to measure. Add 'measurements', such as R: {current: [source, drain]}."
        raise netlist.scope.locate(CircuitError(message))
    for name in chosen:
        if name not in known:
            raise CircuitError(f"there is no measurement '{name}'. {suggest(name, known, 'The network has')}")
    return {name: known[name] for name in chosen}


def chosen_fields(netlist: Netlist, fields: Any) -> Floats:
    """The fields in tesla: those given, or else the network's own."""
    fields = netlist.description.field if fields is None else fields
    if fields is None:
        message = "no field is given. Add one to the circuit, such as 'field: [0, 1]', or pass it (--field)."
        raise netlist.scope.locate(CircuitError(message))
    with at("field"):
        values = field_values(fields, netlist.scope)
    if not values.all():
        netlist.require_zero()
    return values


def one_field(netlist: Netlist, field: Any) -> float:
    """A single field in tesla: the one given, or else the network's own."""
    fields = chosen_fields(netlist, field)
    if len(fields) > 1:
        raise CircuitError(
            f"this needs one field, and there are {len(fields)}. Pass one, such as 1 T (--field 1)."
        )
    return float(fields[0])


def chosen_terminals(netlist: Netlist, terminals: Iterable[str] | None) -> tuple[str, ...]:
    """The terminals of an impedance matrix: those given, or the electrodes, or else the measured ones."""
    if terminals is None:
        terminals = list(netlist.electrodes)
        if len(terminals) < 2:
            points = netlist.probes()
            terminals = [name for name in measured_terminals(netlist) if name not in points]
            found = [name for name in measured_terminals(netlist) if name in points]
            if len(terminals) < 2 and found:
                raise CircuitError(
                    "an impedance matrix or a SPICE model needs two or more terminals with a width, but "
                    f"'{found[0]}' is a point, whose own resistance is infinite. Give the contacts a width."
                )
    names = tuple(map(as_text, terminals))
    with at("terminals"):
        if isinstance(terminals, str) or len(names) < 2:
            raise CircuitError(
                "two or more are needed. List them (--terminals), or add electrodes to the circuit."
            )
        limits.require(len(names), limits.TERMINALS, "terminals", "Ask for fewer.")
        for index, name in enumerate(names):
            netlist.require_terminal(name)
            if name in names[:index]:
                raise CircuitError(f"'{name}' is listed twice. Remove one.")
    return names


def measured_terminals(netlist: Netlist) -> list[str]:
    """The terminals that the measurements drive or sense, each once."""
    used = ((*each.current, *(each.voltage or ())) for each in netlist.description.measurements.values())
    return list(dict.fromkeys(name for names in used for name in names))


def points_among(netlist: Netlist, terminals: Sequence[str]) -> set[str]:
    """Those terminals that are point probes, or are wired to one."""
    probes = netlist.probes()
    if not probes:
        return set()
    stamped = netlist.stamp(terminals)
    nets = {stamped.net(probe) for probe in probes if probe in stamped.pins}
    return {terminal for terminal in terminals if stamped.net(terminal) in nets}


def whole_number(value: Any, what: str, *, least: int) -> int:
    """An argument that counts something. 1e4 will do for 10000."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value < 2**63 or value % 1:
        raise CircuitError(f"{what} must be a whole number, {least} or more; got {value!r}.")
    return int(value)
