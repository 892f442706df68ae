"""A sensor's figures of merit: resistances, offset, sensitivity, thermal noise and the Hall factor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, at
from circuitnet.model.quantity import Rule
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.physics.films import Films
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.solver.blocks.laws import film_law
from circuitnet.studies.core.arguments import (
    Fields,
    QuantityLike,
    chosen_fields,
    chosen_measurements,
    points_among,
)
from circuitnet.studies.core.question import Port, Question
from circuitnet.studies.core.refinement import converged_response

BOLTZMANN = 1.380649e-23  # J/K
DEFAULT_CURRENT = 1e-3  # A
_BIAS_KINDS = {"current": kinds.CURRENT, "voltage": kinds.VOLTAGE, "power": kinds.POWER}
_WEAK_HALL_ANGLE = 1e-6
"""Below this, the part of R that is odd in B is lost in rounding, and its slope is used."""


@dataclass(frozen=True, eq=False, repr=False)
class Merit:
    """The figures of merit of one choice of contacts. Every array is (fields,).

    Attributes:
        current: the names of the current contacts, (in, out).
        voltage: the names of the voltage contacts, (plus, minus).
        field: B, in tesla.
        input_resistance: between the current contacts, in ohms.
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
            rho_xy is that of the material with the largest Hall coefficient; the factor is NaN if there is
            none.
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

    Each entry is (2, ..., fields): the resistance and its slope. The last field is zero.

    Attributes:
        forward: the measured resistance.
        backward: the same with the two ports swapped, which by reciprocity is `forward` at -B.
    """

    input: Floats
    forward: Floats
    backward: Floats
    output: Floats

    def figures(self, bias: Bias, hall: Floats) -> dict[str, Floats]:
        """`Merit`'s arrays, for a film whose rho_xy and its slope are `hall`, (2, fields)."""
        (r_in, r_in_slope), (r, slope), (r_back, back_slope) = self.input, self.forward, self.backward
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
        weak = abs(hall[0]) < _WEAK_HALL_ANGLE * r_in
        with np.errstate(divide="ignore", invalid="ignore"):
            resolution = np.where(sensitivity == 0, np.inf, noise / abs(sensitivity))
            factor = np.where(weak, (self.forward[1] - back_slope) / hall[1], (r - r_back) / hall[0]) / 2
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
    has_point = bool(points_among(netlist, ports[1]))
    pairs = [(0, 0), (1, 0)] if has_point else [(0, 0), (1, 0), (0, 1), (1, 1)]
    question = Question(ports, np.array(pairs), [("measurements", name)] * len(pairs))
    here, opposite = transfers(netlist, question, fields, Monitor(progress, cancel), has_point)
    if has_point:
        two_port = TwoPort(here[:, 0], here[:, 1], opposite[:, 1], np.full_like(here[:, 0], np.inf))
    else:
        two_port = TwoPort(*here.swapaxes(0, 1))
    if not (two_port.input[0] > 0).all():
        with netlist.scope.locating("measurements", name, "current"):
            raise CircuitError("these contacts are shorted together, so no current enters the device.")
    return Merit(ports[0], ports[1], fields, **two_port.figures(bias, hall_resistance(netlist, fields)))


def transfers(
    netlist: Netlist, question: Question, fields: Floats, monitor: Monitor, both_signs: bool
) -> tuple[Floats, Floats]:
    """R(B) and R(-B), each with its slope in B as (2, transfers, fields), at `fields` and then at zero.

    R(-B) is computed only with `both_signs`, and is otherwise empty.
    """
    wanted = np.append(fields, 0.0)
    distinct, places = np.unique(np.append(wanted, -wanted if both_signs else []), return_inverse=True)
    response, _ = converged_response(netlist, question, distinct, monitor)
    here, opposite = np.split(np.stack([response.value, response.slope])[..., places], [len(wanted)], axis=-1)
    return here, opposite * np.array([1, -1])[:, None, None]


def hall_resistance(netlist: Netlist, fields: Floats) -> Floats:
    """rho_xy and its slope, at `fields` and then zero, of the material of largest Hall coefficient."""
    wanted = np.append(fields, 0.0)
    laws = map(film_law, _films(netlist))
    curves = (np.stack([law.values(wanted)[1, 0], law.slopes(wanted)[1, 0]]) for law in laws)
    strongest = max(curves, key=lambda curve: abs(curve[1, -1]), default=np.zeros((2, len(wanted))))
    return strongest if strongest.any() else np.full_like(strongest, np.nan)


def _films(netlist: Netlist) -> Iterator[Films]:
    """Each material that an element, or a region of one, is made of."""
    seen = set()
    for each in netlist.placed.values():
        for material in each.materials():
            if (key := (id(each.scope), material if isinstance(material, str) else id(material))) not in seen:
                seen.add(key)
                yield each.scope.films(material)
