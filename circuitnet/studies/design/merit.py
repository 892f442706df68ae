"""A sensor's figures of merit: resistances, offset, sensitivity, thermal noise and the Hall factor."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CancelledError, CircuitError, at
from circuitnet.model.quantity import Rule
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.physics.films import Films
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import PHYSICAL_CONSTANTS
from circuitnet.solver.blocks.laws import Law, film_law
from circuitnet.studies.core.arguments import (
    Fields,
    QuantityLike,
    chosen_fields,
    chosen_measurements,
)
from circuitnet.studies.core.points import through_points
from circuitnet.studies.core.question import Port, Question
from circuitnet.studies.core.refinement import converged_response
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
    attributes,
    axis,
)

BOLTZMANN = PHYSICAL_CONSTANTS["boltzmann"].magnitude  # J/K
DEFAULT_CURRENT = 1e-3  # A
_BIAS_KINDS = {"current": kinds.CURRENT, "voltage": kinds.VOLTAGE, "power": kinds.POWER}
_WEAK_HALL_ANGLE = 1e-6
"""Below this, the part of R that is odd in B is lost in rounding, and its slope is used."""

MERIT_UNITS = {
    "input_resistance": "ohm",
    "output_resistance": "ohm",
    "bias_current": "A",
    "output": "V",
    "offset": "V",
    "sensitivity": "V/T",
    "noise": "V/Hz^0.5",
    "noise_equivalent_field": "T/Hz^0.5",
    "hall_factor": "",
    "magnetoresistance": "",
}
CONTACT_KEYS = ("current_in", "current_out", "voltage_plus", "voltage_minus")


@dataclass(frozen=True, eq=False, repr=False)
class Merit(Tabular):
    """The figures of merit of one choice of contacts. Every array is (fields,).

    Attributes:
        current: the names of the current contacts, (in, out).
        voltage: the names of the voltage contacts, (plus, minus).
        field: B, in tesla.
        input_resistance: between the current contacts, in ohms. It is infinite if one is a point.
        output_resistance: between the voltage contacts with the input open, in ohms. It is infinite at a
            point probe, and so are the two noise figures.
        bias_current: the current that flows, in amperes.
        output: V_plus - V_minus, in volts.
        offset: the output that the same source gives at B = 0, in volts.
        sensitivity: the slope of the output against B, in V/T. It is taken at constant voltage under a
            voltage bias, and otherwise at constant current.
        noise: the output's thermal noise sqrt(4 k T R), in V/sqrt(Hz). R is the output resistance; under a
            voltage bias it is taken with the input shorted.
        noise_equivalent_field: noise / abs(sensitivity), in T/sqrt(Hz).
        hall_factor: the size of (R(B) - R(-B)) / (2 rho_xy), which is 1 for a long bar with point probes.
            rho_xy is the odd part of that of the material with the largest Hall coefficient, in its local
            field without any map. The factor is NaN if there is none, or if the network has no value at -B.
        magnetoresistance: R(B) / R(0) - 1, where R is the output per current. NaN if R(0) is zero within its
            error.
    """

    current: Port
    voltage: Port
    field: Floats
    input_resistance: Floats
    output_resistance: Floats
    bias_current: Floats
    output: Floats
    offset: Floats
    sensitivity: Floats
    noise: Floats
    noise_equivalent_field: Floats
    hall_factor: Floats
    magnetoresistance: Floats = dataclasses.field(default_factory=lambda: np.full(1, np.nan))

    def _arrays(self) -> Arrays:
        names = zip(CONTACT_KEYS, (*self.current, *self.voltage), strict=True)
        contacts = {key: Labelled((), name) for key, name in names}
        return contacts | axis("field", self.field, "T") | attributes(self, MERIT_UNITS, "field")

    def __repr__(self) -> str:
        contacts = f"current {' to '.join(self.current)}, voltage {' - '.join(self.voltage)}"
        noise = f"{self.noise_equivalent_field[0]:.4g} T/sqrt(Hz)"
        if np.isinf(self.output_resistance[0]):
            noise = "unbounded noise (a point probe)"
        more = f", and {len(self.field) - 1} more fields" if len(self.field) > 1 else ""
        return f"<Merit of {contacts}: {self.sensitivity[0]:.4g} V/T, {noise} at {self.field[0]:g} T{more}>"


@dataclass(frozen=True)
class Bias:
    """The source's `kind` (current, voltage or power), its `amount` in SI, and the temperature in kelvin."""

    kind: str
    amount: float
    temperature: float

    @classmethod
    def of(cls, netlist: Netlist, temperature: Any, **sources: Any) -> Self:
        given = {kind: amount for kind, amount in sources.items() if amount is not None}
        if len(given) > 1:
            raise CircuitError(f"the bias is given as {' and as '.join(given)}. Give one of them.")
        ((kind, amount),) = (given or {"current": DEFAULT_CURRENT}).items()
        with at(kind):
            amount = netlist.scope.number(Rule(_BIAS_KINDS[kind], "positive").accept(amount))
        with at("temperature"):
            kelvin = netlist.scope.number(Rule(kinds.TEMPERATURE, "positive").accept(temperature))
        return cls(kind, amount, kelvin)

    def current(self, input_resistance: Floats) -> Floats:
        """The current that flows, in amperes."""
        if self.kind == "current":
            return np.full_like(input_resistance, self.amount)
        ratio = self.amount / input_resistance
        return ratio if self.kind == "voltage" else np.sqrt(ratio)


@dataclass(frozen=True)
class TwoPort:
    """The impedance matrix between the current and the voltage contacts.

    Each entry is (4, ..., fields), as `transfers` gives it. The last field is zero.

    Attributes:
        forward: the measured resistance.
        backward: the same with the two ports swapped.
        reversed: the measured resistance at -B. It differs from `backward` in a device with a bias field.
    """

    input: Floats
    forward: Floats
    backward: Floats
    reversed: Floats
    output: Floats

    def figures(self, bias: Bias, hall: Floats) -> dict[str, Floats]:
        """`Merit`'s arrays, for a film whose rho_xy and its slope are `hall`, (2, fields)."""
        (r_in, r_in_slope), (r, slope, error, scale) = self.input[:2], self.forward
        r_back, (r_reversed, reversed_slope) = self.backward[0], self.reversed[:2]
        r_out = noisy = self.output[0]
        current = bias.current(r_in)
        offset = current * r[..., -1:]
        if bias.kind == "voltage":
            offset = offset * r_in / r_in[..., -1:]
            slope, noisy = slope - r_in_slope * (r / r_in), r_out - r_back * (r / r_in)
        # An output that the source or a wire shorts has neither signal nor noise, but for rounding.
        shorted = (noisy <= 1e-12 * r_out) & np.isfinite(r_out)
        sensitivity = np.where(shorted, 0, current * slope)
        noise = np.sqrt(4 * BOLTZMANN * bias.temperature * np.where(shorted, 0, noisy))
        weak = abs(hall[0]) < _WEAK_HALL_ANGLE * np.where(np.isfinite(r_in), r_in, scale)
        with np.errstate(divide="ignore", invalid="ignore"):
            resolution = np.where(sensitivity == 0, np.inf, noise / abs(sensitivity))
            odd_slope = self.forward[1] + reversed_slope
            factor = np.where(weak, odd_slope / hall[1], (r - r_reversed) / hall[0]) / 2
        at_zero = np.where(abs(r) > 2 * error, r, np.nan)[..., -1:]
        figures = {
            "input_resistance": r_in,
            "output_resistance": r_out,
            "bias_current": current,
            "output": current * r,
            "offset": offset,
            "sensitivity": sensitivity,
            "noise": noise,
            "noise_equivalent_field": resolution,
            "hall_factor": abs(factor),
            "magnetoresistance": r / at_zero - 1,
        }
        return {name: values[..., :-1] for name, values in figures.items()}


def figures_of_merit(
    network: Network,
    field: Fields | None = None,
    *,
    measurement: str | None = None,
    current: QuantityLike | None = None,
    voltage: QuantityLike | None = None,
    power: QuantityLike | None = None,
    temperature: QuantityLike = 300.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Merit:
    """Compute a sensor's resistances, offset, sensitivity, thermal noise and Hall factor against the field.

    The noise is sqrt(4 k T R) for the output resistance R. The smallest field that can be told from it in
    one hertz of bandwidth is noise / abs(sensitivity).

    Args:
        network: the network to solve.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        measurement: the name of the measurement whose contacts to use. Default: the network's only one.
        current: the bias as a current, in amperes. Give at most one of `current`, `voltage` and `power`.
            Default: 1 mA, if none of them is given.
        voltage: the bias as a voltage across the current contacts, in volts. Default: none.
        power: the bias as a power, in watts. It sets the current that dissipates it at each field.
            Default: none.
        temperature: in kelvin. It sets the noise, and leaves the materials as they are. Default: 300.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A `Merit`, with one value of each figure for each field.

    Example:
        The sensitivity of a Hall cross is G I / (n e t), where G is its Hall factor. For this one,
        1 / (n e t) is 156 ohm/T.

        >>> import circuitnet as cn
        >>> cross = cn.example("greek_cross")
        >>> merit = cn.figures_of_merit(cross, 0, measurement="hall", current="1 mA")
        >>> print(f"G = {merit.hall_factor[0]:.2f}, {merit.sensitivity[0]:.3f} V/T")
        G = 0.95, 0.149 V/T
    """
    netlist = netlist_of(network)
    chosen, fields = chosen_measurements(netlist, measurement), chosen_fields(netlist, field)
    if len(chosen) > 1:
        raise CircuitError(f"name one of the measurements {', '.join(chosen)}, with measurement=.")
    bias = Bias.of(netlist, temperature, current=current, voltage=voltage, power=power)
    ((name, contacts),) = chosen.items()
    ports = contacts.current, contacts.voltage or contacts.current
    monitor = Monitor(progress, cancel)
    monitor.reach(0)
    point_in, point_out = through_points(netlist, ports, monitor)
    if point_in and bias.kind != "current":
        with netlist.scope.locating("measurements", name, "current"):
            raise CircuitError(
                f"this current passes through a point, whose resistance is infinite, so no {bias.kind} can "
                "drive it. Give the bias as a current, or give the contact a width."
            )
    pairs = [(1, 0), *([] if point_in else [(0, 0)]), *([] if point_out else [(0, 1), (1, 1)])]
    question = Question(ports, np.array(pairs), [("measurements", name)] * len(pairs))
    here, opposite = transfers(netlist, question, fields, monitor)
    z, infinite = dict(zip(pairs, here.swapaxes(0, 1), strict=True)), np.full_like(here[:, 0], np.inf)
    # Beside an infinite output resistance, `backward` has no effect.
    backward = z.get((0, 1), np.zeros_like(infinite))
    two_port = TwoPort(z.get((0, 0), infinite), z[1, 0], backward, opposite[:, 0], z.get((1, 1), infinite))
    if (two_port.input[0] <= 0).any():
        with netlist.scope.locating("measurements", name, "current"):
            raise CircuitError("these contacts are shorted together, so no current enters the device.")
    return Merit(ports[0], ports[1], fields, **two_port.figures(bias, hall_resistance(netlist, fields)))


def transfers(
    netlist: Netlist, question: Question, fields: Floats, monitor: Monitor
) -> tuple[Floats, Floats]:
    """The response at B and at -B, each as (4, transfers, fields), at `fields` and then at zero.

    The four are the resistance, its slope, its error and its scale. Both signs are solved, since a bias field
    makes Z(-B) differ from the transpose of Z(B).
    """

    def solved(wanted: Floats) -> Floats:
        distinct, places = np.unique(wanted, return_inverse=True)
        response, _ = converged_response(netlist, question, distinct, monitor)
        return np.stack([response.value, response.slope, response.error, response.scale])[..., places]

    wanted = np.append(fields, 0.0)
    try:
        here, opposite = np.split(solved(np.append(wanted, -wanted)), 2, axis=-1)
    except (CancelledError, Warning):
        raise
    except Exception:
        # A user's element or a table may cover one sign only, which costs just the Hall factor.
        here = solved(wanted)
        opposite = np.where(wanted == 0, here, np.nan)
    if not netlist.knows_zero:
        here[..., -1] = np.nan
    return here, opposite


def hall_resistance(netlist: Netlist, fields: Floats) -> Floats:
    """rho_xy and its slope, at `fields` and then zero, of the material of largest Hall coefficient."""
    wanted = np.append(fields, 0.0)
    laws = map(film_law, _films(netlist))
    curves = (curve for law in laws if (curve := _odd_part(law, wanted)) is not None)
    strongest = max(curves, key=lambda curve: abs(curve[1, -1]), default=np.zeros((2, len(wanted))))
    return strongest if strongest.any() else np.full_like(strongest, np.nan)


def _odd_part(law: Law, fields: Floats) -> Floats | None:
    """The part of rho_xy that reverses with the applied field, and its slope; None beyond a table."""
    both = np.append(fields, -fields)
    try:
        values, slopes = (each[1, 0].reshape(2, -1) for each in (law.values(both), law.slopes(both)))
    except CircuitError:
        return None
    return np.stack([values[0] - values[1], slopes[0] + slopes[1]]) / 2


def _films(netlist: Netlist) -> Iterator[Films]:
    """Each material that an element, or a region of one, is made of."""
    seen = set()
    for each in netlist.placed.values():
        element = each.element
        materials = tuple(name if isinstance(name, str) else id(name) for name in each.materials())
        if (key := (id(each.scope), materials, id(element.field_scale), id(element.field_bias))) not in seen:
            seen.add(key)
            yield from each.typical_films()
