"""Every choice of current and voltage contacts, ranked, from one impedance matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats, Ints
from circuitnet.errors import CircuitError, at, suggest
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.studies.core.arguments import Fields, QuantityLike, chosen_terminals, one_field, points_among
from circuitnet.studies.core.question import Question
from circuitnet.studies.core.tabular import (
    Ranked,
)
from circuitnet.studies.design.merit import Bias, Merit, TwoPort, hall_resistance, transfers

_BEST_IS_LARGEST = {
    "noise_equivalent_field": False,
    "sensitivity": True,
    "hall_factor": True,
    "magnetoresistance": True,
}


def rank_contacts(
    network: Network,
    field: Fields | None = None,
    *,
    terminals: Iterable[str] | None = None,
    by: str = "noise_equivalent_field",
    current: QuantityLike | None = None,
    voltage: QuantityLike | None = None,
    power: QuantityLike | None = None,
    temperature: QuantityLike = 300.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Ranked[Merit]:
    """Rank every pair of current contacts with every pair of voltage contacts, by a figure of merit.

    All the figures come from one impedance matrix. The two pairs may share contacts. Each voltage pair is in
    the order that makes its sensitivity positive. Point probes serve as voltage contacts only, and pairs
    that are shorted together are left out.

    Args:
        network: the network to solve.
        field: one value of B, in tesla or with a unit, as in `"50 mT"`. Default: the network's own
            `field`, if that is a single value.
        terminals: the names of up to 24 terminals to choose from. Default: all the contacts of a lone
            plate or disk, or else the terminals that `impedance` takes.
        by: `"noise_equivalent_field"`, of which the lowest is best, or `"sensitivity"`, `"hall_factor"` or
            `"magnetoresistance"`, of which the highest is. Sensitivity breaks ties, and a choice with no
            value comes last. Default: `"noise_equivalent_field"`.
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
        A list with a `Merit` for each choice, best first. Its `current` and `voltage` name the contacts.

    Example:
        Four contacts make 6 x 6 choices. The best senses across the current, and so gets the whole Hall
        sensitivity, 100 ohm x 2 / T x 1 mA.

        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> ranked = cn.rank_contacts(network, 0.1)
        >>> len(ranked), ranked[0].sensitivity.round(6).tolist()
        (36, [0.2])
    """
    netlist = netlist_of(network)
    if by not in _BEST_IS_LARGEST:
        raise CircuitError(f"cannot rank by '{by}'. {suggest(by, _BEST_IS_LARGEST, 'The choices are')}")
    fields = np.array([one_field(netlist, field)])
    bias = Bias.of(netlist, temperature, current=current, voltage=voltage, power=power)
    monitor = Monitor(progress, cancel)
    monitor.reach(0)
    with monitor.part(0, 0).watching():
        names, solid = _contacts(netlist, terminals)
    here, opposite = _matrices(netlist, names, solid, fields, monitor)
    sense, drive = _choices(here[0, ..., 0], solid, lambda a, b: not netlist.mixes_ports(names[a], names[b]))
    output = _between(here, sense, sense)
    output[:, (sense >= solid).any(axis=1)] = np.inf
    forward, swapped = _between(here, sense, drive), _between(here, drive, sense)
    forward[2] = _between(here[2:3], sense, drive, sign=1)[0]
    two_port = TwoPort(
        _between(here, drive, drive), forward, swapped, _between(opposite, sense, drive), output
    )
    figures = two_port.figures(bias, hall_resistance(netlist, fields))
    backward = figures["sensitivity"][:, 0] < 0
    sense[backward] = sense[backward, ::-1]
    for signed in ("output", "offset", "sensitivity"):
        figures[signed][backward] *= -1
    score = figures[by][:, 0] * (-1 if _BEST_IS_LARGEST[by] else 1)
    return Ranked(
        Merit(
            (names[drive[row, 0]], names[drive[row, 1]]),
            (names[sense[row, 0]], names[sense[row, 1]]),
            fields,
            **{name: values[row] for name, values in figures.items()},
        )
        for row in np.lexsort((-figures["sensitivity"][:, 0], score))
    )


def _contacts(netlist: Netlist, terminals: Iterable[str] | None) -> tuple[list[str], int]:
    """The terminals with the point probes last, and how many come before those."""
    lone = [each.is_device for each in netlist.placed.values()] == [True]
    names = chosen_terminals(netlist, netlist.all_terminals() if terminals is None and lone else terminals)
    points = points_among(netlist, names)
    with at("terminals"):
        limits.require(len(names), limits.RANKED_CONTACTS, "contacts to rank", "List fewer.")
        if len(names) - len(points) < 2:
            raise CircuitError(
                f"a ranking needs two or more contacts with a width, but '{min(points)}' is a point, whose "
                "own resistance is infinite. Give the contacts a width, or use figures_of_merit."
            )
    return sorted(names, key=points.__contains__), len(names) - len(points)


def _matrices(
    netlist: Netlist, names: list[str], solid: int, fields: Floats, monitor: Monitor
) -> tuple[Floats, Floats]:
    """Z(B) and Z(-B) against the first terminal, as (4, sensed, driven, fields); 0 if a point is driven."""
    count = len(names)
    pairs = np.indices((count - 1, solid - 1)).reshape(2, -1).T
    question = Question([(name, names[0]) for name in names[1:]], pairs)
    matrices = np.zeros((2, 4, count, count, len(fields) + 1))
    found = transfers(netlist, question, fields, monitor)
    matrices[:, :, 1:, 1:solid] = np.reshape(found, (2, 4, count - 1, solid - 1, -1))
    return matrices[0], matrices[1]


def _choices(z: Floats, solid: int, is_pair: Callable[[int, int], bool]) -> tuple[Ints, Ints]:
    """Each voltage pair and its current pair, as two arrays (choices, 2)."""
    pairs = np.array([pair for pair in combinations(range(len(z)), 2) if is_pair(*pair)], int).reshape(-1, 2)
    has_point = pairs[:, 1] >= solid
    apart = _between(z[None], pairs, pairs)[0] > 1e-12 * z.diagonal()[pairs].sum(axis=1)
    sensed, driven = pairs[apart | has_point], pairs[apart & ~has_point]
    if not len(driven):
        raise CircuitError("all these terminals are shorted together, so no current enters the device.")
    return np.tile(sensed, (len(driven), 1)), np.repeat(driven, len(sensed), axis=0)


def _between(z: Floats, sense: Ints, drive: Ints, sign: int = -1) -> Floats:
    """The resistance between each pair of `sense` terminals, per current through its `drive` pair.

    With a `sign` of 1 the four entries add up, as their errors do.
    """
    (plus, minus), (source, drain) = sense.T, drive.T
    return (z[:, plus, source] + sign * z[:, plus, drain]) + sign * (
        z[:, minus, source] + sign * z[:, minus, drain]
    )
