"""The inside of a plate that has been solved on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.connectivity import path_sums
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.loops import GridLoops
from circuitnet.elements.plate.state import IDLE, PlateState
from circuitnet.geometry.layout.layout import Layout
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Pieces


@dataclass(eq=False, repr=False)
class GridState(PlateState):
    """A `PlateState` in which each cell has a uniform current density, and so a potential that is linear.

    Attributes:
        _resistivity: rho_xx - i rho_xy of each cell, which times j_x + i j_y is E_x + i E_y.
        _density: amperes per working unit.
        _potential, _voltages: volts at the centre of each cell, and on each body of metal.
    """

    _layout: Layout
    _unit: float
    _grid: Grid
    _resistivity: Numbers
    _density: Numbers
    _potential: Floats
    _voltages: Floats
    _feeds: Numbers

    def _in_cells(self, points: Numbers, cells: Ints) -> Floats:
        electric = self._resistivity[cells] * self._density[cells]
        return self._potential[cells] - (electric.conj() * (points - self._grid.centres[cells])).real

    def _evaluate(self, points: Numbers) -> tuple[Floats, Numbers, Numbers]:
        bodies, cells = self._layout.body_at(points), np.full(len(points), -1)
        metal = np.maximum(bodies - len(self._layout.films), -1)
        on_film = (bodies >= 0) & (metal < 0)
        cells[on_film] = self._grid.cells_at(points[on_film], bodies[on_film])
        return (
            np.where(cells >= 0, self._in_cells(points, cells), np.append(self._voltages, np.nan)[metal]),
            np.where(cells >= 0, self._density[cells], complex(np.nan, np.nan)),
            np.where(cells >= 0, self._resistivity[cells], np.where(metal >= 0, 0, np.nan)),
        )


def grid_state(
    layout: Layout,
    loops: GridLoops,
    pieces: Sequence[Pieces],
    films: Films,
    unit: float,
    field: float,
    modes: Floats,
    voltages: Floats,
) -> GridState:
    """The state for the block's modes and node voltages. `pieces` are over the sides' currents."""
    grid, fields = loops.grid, np.array([field])
    currents, starts = loops.currents @ modes[: loops.currents.shape[1]], grid.first[:-1]
    conducting = films.conducts
    resistivity = np.full(len(starts), complex(np.nan, np.nan))
    resistivity[conducting] = np.array([1, -1j]) @ films[conducting].at(field)
    density = np.where(conducting, -np.add.reduceat(currents * grid.middles, starts) / grid.areas, np.nan)

    in_cells = sum(_drops(each, fields, currents) for each in pieces if each.size > 1)
    in_series = sum(_drops(each, fields, currents) for each in pieces if each.size == 1)
    levels = _levels(loops, np.zeros(len(currents)) + in_cells + in_series, voltages)
    # Each side's voltage, carried to the centre by the cell's field, gives the potential there.
    offsets = grid.middles - (grid.centres - grid.start[starts])[grid.cell]
    carried = in_cells + ((resistivity * density).conj()[grid.cell] * offsets).real
    lengths = abs(grid.step)
    potential = levels + np.add.reduceat(lengths * carried, starts) / np.add.reduceat(lengths, starts)
    entering = abs(loops.incidence @ modes[: loops.currents.shape[1]])
    feeds = loops.probes[entering[len(entering) - len(loops.probes) :] > IDLE * entering.max(initial=0)]
    metals = voltages[: layout.bodies.max() + 1 - len(layout.films)]
    return GridState(layout, unit, grid, resistivity, density, potential, metals, feeds)


def extrapolated_state(fine: GridState, coarse: GridState, overshoot: float) -> GridState:
    """Moves the potential as the terminals' voltages were moved. The current is the finer lattice's."""
    centres = fine._grid.centres
    rough = coarse._in_cells(centres, coarse._grid.cells_at(centres, fine._grid.bodies))
    return replace(
        fine,
        _potential=fine._potential + overshoot * np.nan_to_num(fine._potential - rough),
        _voltages=fine._voltages + overshoot * (fine._voltages - coarse._voltages),
    )


def _drops(pieces: Pieces, fields: Floats, currents: Floats) -> Floats:
    """The voltage that these pieces put on each side, against the last side of its cell."""
    assert pieces.currents is not None
    own = (pieces.currents @ currents).reshape(pieces.size, -1).T[:, :, None]
    terms = zip(pieces.law.values(fields), pieces.shapes, strict=True)
    drops = np.sum([each * (shape @ own)[..., 0] for each, shape in terms], axis=0)
    return pieces.currents.T @ drops.T.ravel()


def _levels(loops: GridLoops, drops: Floats, voltages: Floats) -> Floats:
    """The voltage that each cell's `drops` are against, summed along the paths of `GridLoops.exits`."""
    grid, exits = loops.grid, loops.exits
    onward = (exits >= 0) & (loops.metal[exits] < 0)
    beyond = np.where(onward, drops[grid.twin[exits]], voltages[loops.metal[exits]])
    steps = np.where(exits >= 0, beyond - drops[exits], np.nan)
    return path_sums(steps, np.where(onward, grid.cell[grid.twin[exits]], -1))
