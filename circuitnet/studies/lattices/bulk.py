"""Measures of a lattice's interior, which leave out what its bus bars add.

Each takes the lattice on its own, by default the network's only one. Lengths are in cells.
"""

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
from circuitnet.studies.core.arguments import chosen_fields
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.lattices.alone import lattice_alone
from circuitnet.studies.sweep import sweep


def voltage_correlation(
    network: Network,
    field: Any = None,
    *,
    lattice: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """V_corr(x) / U = <V(r + x) - V(r)>_r / U, as (fields, columns + 1), for x = 0, 1, ... cells along +x.

    r runs over the links along x, and U is the voltage between the bus bars, so the curve goes from 0 to 1.
    It is straight where the voltage drops evenly, and bends up at the end where it drops at the bus bars.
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
    field: Any = None,
    *,
    lattice: str | None = None,
    margin: float = 0.25,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """R(B) / R(0) - 1 between probes on the edges, as (fields,), with the current through the bus bars.

    The probes stand a `margin` of the length from each end. As in an experiment, R is the mean over the top
    and bottom edges and over B and -B, which removes the Hall voltage that disorder mixes in.
    """
    fields = chosen_fields(netlist_of(network), field)
    alone, name, (_, columns) = lattice_alone(network, lattice, bus_bars=True)
    if columns < 2:
        raise CircuitError(f"the lattice '{name}' has one column, and four probes need two. Add columns.")
    first = min(_skipped(margin, columns), columns // 2 - 1)
    for edge in ("top", "bottom"):
        probes = f"{name}.{edge}_{first}", f"{name}.{edge}_{columns - 1 - first}"
        alone.measure(edge, (f"{name}.left", f"{name}.right"), probes)
    top, bottom = sweep(
        alone, np.concatenate([[0], fields, -fields]), progress=progress, cancel=cancel
    ).values()
    resistance = top.resistance + bottom.resistance
    at_zero = resistance[0] if abs(resistance[0]) > 2 * (top.error[0] + bottom.error[0]) else np.nan
    return resistance[1:].reshape(2, -1).mean(axis=0) / at_zero - 1


def effective_resistivity(
    network: Network,
    field: Any = None,
    *,
    lattice: str | None = None,
    margin: float = 0.25,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """The sheet resistivity tensor in <E> = rho <j>, in ohms, as (fields, 2, 2): [[xx, xy], [yx, yy]].

    The means are over the cells further than a `margin` of the size from every edge. One current from left to
    right, and one between bus bars on the top and bottom, fix the four entries. A uniform lattice gives
    rho* [[1, mu* B], [-mu* B, 1]]. NaN where the two currents through that window are not independent.
    """
    fields = chosen_fields(netlist_of(network), field)
    along_x, name, (rows, columns) = lattice_alone(network, lattice, bus_bars=True)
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
    for equations, solution in solutions(
        system, choose_factoriser(system), fields, posed.ports.sources(system)
    ):
        if not solution.converged.all():
            raise CircuitError(
                f"at {equations.fields[~solution.converged][0]:g} T, rounding spoils the currents within the "
                "lattice. Lower the field, or narrow the range of the cells' resistances."
            )
        voltages = system.voltages(solution.unknowns)[system.topology.node_nets[0], :, 0]
        for index, field in enumerate(equations.fields):
            yield block.inside(field, solution.unknowns[: system.modes, index, 0], voltages[:, index])
            monitor.reach((done := done + 1) / len(fields))
        del equations, solution  # frees the factor before the next is made
