"""Measures of a lattice's interior, which leave out what its bus bars add.

Each takes the lattice on its own, by default the network's only one. Lengths are in cells.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.elements.lattice.state import LatticeState
from circuitnet.errors import CircuitError, at
from circuitnet.model.quantity import Rule
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.direct import solutions
from circuitnet.studies.core.arguments import Fields, chosen_fields
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import converged_response
from circuitnet.studies.lattices.alone import lattice_alone
from circuitnet.studies.sweep import sweep


def voltage_correlation(
    network: Network,
    field: Fields | None = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """Show where along a lattice the voltage drops, as the mean voltage across x cells.

    With a current from the left bus bar to the right one, and the voltage U between them, this is::

        <V(r + x) - V(r)> / U,    for x = 0, 1, ... columns

    The mean is over all links r along x, and U has the sign that makes the curve go from 0 to 1. It is
    straight where the voltage drops evenly, and bends up at the end where it drops at the bus bars.

    Args:
        network: a network that holds the lattice. Its wires and other elements are left out.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        lattice: the lattice's name. Default: the network's only lattice.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        Bare numbers, as (fields, columns + 1). NaN if the lattice is a short circuit.

    Example:
        With no field, the voltage drops evenly along a uniform lattice.

        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=4, columns=4, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> cn.voltage_correlation(network, 0).round(6).tolist()
        [[0.0, 0.25, 0.5, 0.75, 1.0]]
    """
    fields = chosen_fields(netlist_of(network), field)
    alone, name, (_, columns) = lattice_alone(network, lattice, bus_bars=True)
    correlation = np.empty((len(fields), columns + 1))
    states = _states(alone, f"{name}.left", f"{name}.right", fields, Monitor(progress, cancel))
    for row, state in zip(correlation, states, strict=True):
        known = ~np.isnan(state.potential_x)
        # The sums over all pairs of links in one row are the diagonals of one product.
        weights = known.astype(float)
        sums, pairs = weights.T @ np.where(known, state.potential_x, 0), weights.T @ weights
        row[:] = [(sums.trace(x) - sums.trace(-x)) / pairs.trace(x) for x in range(columns + 1)]
    across = correlation[:, -1:]
    return np.divide(correlation, across, out=np.full_like(correlation, np.nan), where=across != 0) + 0.0


def four_probe_magnetoresistance(
    network: Network,
    field: Fields | None = None,
    *,
    lattice: str | None = None,
    margin: float = 0.25,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """Compute R(B) / R(0) - 1 between probes on a lattice's edges, with the current through its bus bars.

    As in an experiment, R is the mean over the top and bottom edges and over B and -B, which removes the
    Hall voltage that disorder mixes in.

    Args:
        network: a network that holds the lattice. Its wires and other elements are left out.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        lattice: the lattice's name. Default: the network's only lattice.
        margin: how far the probes stand from each end, as a share of the length, from 0 to below 0.5.
            Default: 0.25.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        Bare numbers, as (fields,). NaN if R(0) is zero within its error.

    Example:
        Far from its bus bars, a uniform film with one kind of carrier has no magnetoresistance.

        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=3, columns=41, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> abs(cn.four_probe_magnetoresistance(network, [1, 2])).round(4).tolist()
        [0.0, 0.0]
    """
    fields = chosen_fields(netlist_of(network), field)
    alone, name, (_, columns) = lattice_alone(
        network, lattice, bus_bars=True, study="four_probe_magnetoresistance"
    )
    if columns < 2:
        raise CircuitError(f"the lattice '{name}' has one column, and four probes need two. Add columns.")
    first = min(_skipped(margin, columns), columns // 2 - 1)
    for edge in ("top", "bottom"):
        probes = f"{name}.{edge}_{first}", f"{name}.{edge}_{columns - 1 - first}"
        alone.measure(edge, (f"{name}.left", f"{name}.right"), probes)
    both_signs = np.concatenate([[0], fields, -fields])
    top, bottom = sweep(alone, both_signs, progress=progress, cancel=cancel).values()
    resistance = top.resistance + bottom.resistance
    at_zero = resistance[0] if abs(resistance[0]) > 2 * (top.error[0] + bottom.error[0]) else np.nan
    return resistance[1:].reshape(2, -1).mean(axis=0) / at_zero - 1


def effective_resistivity(
    network: Network,
    field: Fields | None = None,
    *,
    lattice: str | None = None,
    margin: float = 0.25,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """Compute the sheet resistivity tensor rho of a lattice's interior, defined by <E> = rho <j>.

    The means are over a window of cells away from the edges. One current from left to right, and one
    between bus bars on the top and bottom, fix the four entries. In a uniform lattice, rho_xx is the
    resistance across one disk, and rho_xy = -rho_yx is the material's sheet resistance x mobility x B.
    A periodic lattice has no edges, so its means are over the whole cell.

    Args:
        network: a network that holds the lattice. Its wires and other elements are left out.
        field: B in tesla, as one value, a list, an array, or a range such as
            `{"start": 0, "stop": 1, "points": 11}`. A value may have a unit, as in `"50 mT"`.
            Default: the network's own `field`.
        lattice: the lattice's name. Default: the network's only lattice.
        margin: how far the window stays from every edge, as a share of the lattice's size, from 0 to
            below 0.5. Default: 0.25.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        `[[xx, xy], [yx, yy]]` in ohms, as (fields, 2, 2). NaN where the two currents through the window
        are not independent.

    Example:
        At 2 T, rho_xy is 100 ohm x 1 / T x 2 T.

        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=4, columns=4, material={"sheet_resistance": 100, "mobility": 1})
        >>> network = cn.Network(elements={"film": film})
        >>> cn.effective_resistivity(network, 2).round(1).tolist()
        [[[277.1, 200.0], [-200.0, 277.1]]]
    """
    fields = chosen_fields(netlist_of(network), field)
    along_x, name, (rows, columns) = lattice_alone(network, lattice, bus_bars=True)
    if netlist_of(along_x).placed[name].ports():
        ports = [f"{name}.{side}" for side in ("left", "right", "bottom", "top")]
        question = Question([(ports[0], ports[1]), (ports[2], ports[3])], np.indices((2, 2)).reshape(2, -1).T)
        distinct, places = np.unique(fields, return_inverse=True)
        response = converged_response(netlist_of(along_x), question, distinct, Monitor(progress, cancel))[0]
        return response.value.T.reshape(-1, 2, 2)[places] * [[rows / columns, 1], [1, columns / rows]]
    along_y = lattice_alone(network, lattice, bus_bars=False)[0]
    for edge in ("top", "bottom") if columns > 1 else ():
        along_y.connect(*(f"{name}.{edge}_{column}" for column in range(columns)))
    window = _skipped(margin, rows), _skipped(margin, columns)
    drives = (along_x, f"{name}.left", f"{name}.right"), (along_y, f"{name}.bottom_0", f"{name}.top_0")
    monitor = Monitor(progress, cancel)
    runs = (_states(*drive, fields, monitor.part(k / 2, (k + 1) / 2)) for k, drive in enumerate(drives))
    means = np.array([[_means(state, *window) for state in states] for states in runs])
    electric, current = means.transpose(2, 1, 0, 3)  # each (fields, drive, component)
    independent = np.abs(np.linalg.det(current)) > 1e-9 / (rows * columns)
    tensor = np.full((len(fields), 2, 2), np.nan)
    tensor[independent] = np.linalg.solve(current[independent], electric[independent]).mT
    return tensor


def _skipped(margin: Any, cells: int) -> int:
    """The cells within the margin at each end."""
    with at("margin"):
        share = Rule(kinds.NUMBER, "not negative").accept(margin)
        if isinstance(share, str) or share >= 0.5:
            raise CircuitError(f"must be a number from 0 to below 0.5; got {margin!r}.")
    return int(share * cells + 1e-12)


def _means(state: LatticeState, top: int, left: int) -> Floats:
    """[[E_x, E_y], [j_x, j_y]] over the window, in volts and amperes a cell."""
    potential_x, potential_y, current_x, current_y = (
        table[top : len(table) - top, left : table.shape[1] - left]
        for table in (state.potential_x, state.potential_y, state.current_x, state.current_y)
    )

    def level(edge: Floats) -> float:
        """The mean field depends on the window's edges alone, so open cells within do not matter."""
        return np.nan if np.isnan(edge).all() else float(np.nanmean(edge))

    field_x = (level(potential_x[:, 0]) - level(potential_x[:, -1])) / (potential_x.shape[1] - 1)
    field_y = (level(potential_y[-1]) - level(potential_y[0])) / (len(potential_y) - 1)
    flows = (current_x[:, 1:] + current_x[:, :-1]).mean() / 2, (current_y[1:] + current_y[:-1]).mean() / 2
    return np.array([[field_x, field_y], flows])


def _states(
    alone: Network, source: str, drain: str, fields: Floats, monitor: Monitor
) -> Iterator[LatticeState]:
    """The inside of a network's only element at each field, with one ampere from `source` to `drain`."""
    monitor.reach(done := 0)
    posed = pose(netlist_of(alone), Question.of_terminals([source, drain]))
    system, (block,) = posed.system, posed.stamped.blocks
    assert block.inside
    factoriser = choose_factoriser(system)
    for equations, solution in solutions(system, factoriser, fields, posed.ports.sources(system)):
        if not solution.converged.all():
            raise CircuitError(
                f"at {equations.fields[~solution.converged][0]:g} T, rounding spoils the currents within the "
                "lattice. Lower the field, or narrow the range of the cells' resistances."
            )
        voltages = system.voltages(solution.unknowns)[system.topology.node_nets[0], :, 0]
        for index, field in enumerate(equations.fields):
            yield block.inside(field, solution.unknowns[: system.modes, index, 0], voltages[:, index], False)
            monitor.reach((done := done + 1) / len(fields))
        del equations, solution  # frees the factor before the next is made
