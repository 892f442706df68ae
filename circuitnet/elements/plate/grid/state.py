"""The inside of a plate that has been solved on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import path_sums
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.loops import GridLoops
from circuitnet.elements.plate.grid.sheets import CLOSED, Sheets
from circuitnet.elements.plate.state import IDLE, PlateState
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import dot
from circuitnet.physics.anisotropy import electric_field
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Pieces


@dataclass(eq=False, repr=False)
class GridState(PlateState):
    """A `PlateState` in which each cell has a uniform current density, and so a potential that is linear.

    Attributes:
        _density, _electric, _heat: amperes, volts and watts in each cell, with lengths in working units.
        _potential, _voltages: volts at the centre of each cell, and on each body of metal.
    """

    _layout: Layout
    _unit: float
    _grid: Grid
    _density: Numbers
    _electric: Numbers
    _heat: Floats
    _potential: Floats
    _voltages: Floats
    _feeds: Numbers

    def _in_cells(self, points: Numbers, cells: Ints) -> Floats:
        return self._potential[cells] - dot(self._electric[cells], points - self._grid.centres[cells])

    def _evaluate(self, points: Numbers, with_potential: bool = True) -> tuple[Floats, Numbers, Floats]:
        bodies, cells = self._layout.body_at(points), np.full(len(points), -1)
        metal = np.maximum(bodies - len(self._layout.films), -1)
        on_film = (bodies >= 0) & (metal < 0)
        cells[on_film] = self._grid.cells_at(points[on_film], bodies[on_film])
        return (
            np.where(cells >= 0, self._in_cells(points, cells), np.append(self._voltages, np.nan)[metal]),
            np.where(cells >= 0, self._density[cells], complex(np.nan, np.nan)),
            np.where(cells >= 0, self._heat[cells], np.where(metal >= 0, 0, np.nan)),
        )


@dataclass(frozen=True)
class GridParts:
    """What a grid's block is made of.

    Attributes:
        currents: from the modes to the entries of the `sheets`, over which the `pieces` are written.
        incidence: as in `Block`.
        films: of each cell, and then of each cover that is a film.
        contacts: the ohms between each cell and its cover, or 0.
    """

    layout: Layout
    unit: float
    sheets: Sheets
    loops: GridLoops
    currents: Sparse
    incidence: Sparse
    pieces: Sequence[Pieces]
    films: Films
    contacts: Floats

    def state(self, field: float, modes: Floats, voltages: Floats, is_adjoint: bool) -> GridState:
        """The state for the block's modes and node voltages."""
        sheets, loops, fields, sign = self.sheets, self.loops, np.array([field]), -1 if is_adjoint else 1
        grid, modes = sheets.grid, modes[: self.currents.shape[1]]
        currents, starts, count = self.currents @ modes, grid.first[:-1], len(grid.bodies)

        by_sheet = currents.reshape(2, -1)
        means = -np.add.reduceat(by_sheet * grid.offsets, starts, axis=1) / grid.areas
        density = np.where(self.films.conducts, np.append(means[0], means[1, sheets.doubled]), np.nan)
        tensor = self.films.made_finite().tensor(fields)[..., 0] * [[1], [sign], [1], [1]]
        electric = electric_field(tensor, density)
        leaks = np.add.reduceat(by_sheet[0], starts)
        heat: Numbers = np.bincount(np.append(np.arange(count), sheets.doubled), dot(electric, density))
        heat += self.contacts * leaks**2 / grid.areas

        in_cells, in_series = (
            sum(
                (_drops(p, fields, currents, sign) for p in self.pieces if (p.size > 1) == wanted),
                0 * currents,
            )
            for wanted in (True, False)
        )
        levels = self._levels((in_cells + in_series).reshape(2, -1), voltages) + self.contacts * leaks
        # Each side's voltage, carried to the centre by the cell's field, gives the potential there.
        carried, lengths = in_cells[: len(grid.cell)] + dot(electric[grid.cell], grid.offsets), abs(grid.step)
        potential = levels + np.add.reduceat(lengths * carried, starts) / np.add.reduceat(lengths, starts)
        entering = abs(self.incidence @ modes)
        feeds = loops.probes[entering[len(entering) - len(loops.probes) :] > IDLE * entering.max(initial=0)]
        density, electric, metals = density[:count], electric[:count], voltages[: self.layout.metals]
        return GridState(self.layout, self.unit, grid, density, electric, heat, potential, metals, feeds)

    def _levels(self, drops: Floats, voltages: Floats) -> Floats:
        """The voltage that each cell's `drops` are against, summed along the paths of `GridLoops.exits`."""
        grid, exits, metal, nodes = self.sheets.grid, self.loops.exits, self.loops.metal, self.sheets.nodes
        drops = np.where(self.sheets.across[0] != CLOSED, drops[0], drops[1])
        onward, twins = (exits >= 0) & (metal[exits] < 0), grid.twin[exits]
        beyond = np.where(twins >= 0, drops[twins], 0) + np.where(onward, 0, voltages[metal[exits]])
        steps = np.where(nodes >= 0, voltages[nodes], np.where(exits >= 0, beyond - drops[exits], np.nan))
        return path_sums(steps, np.where(onward, grid.cell[twins], -1))


def extrapolated_state(fine: GridState, coarse: GridState, overshoot: float) -> GridState:
    """Moves the potential as the terminals' voltages were moved. The current is the finer lattice's."""
    centres = fine._grid.centres
    rough = coarse._in_cells(centres, coarse._grid.cells_at(centres, fine._grid.bodies))
    return replace(
        fine,
        _potential=fine._potential + overshoot * np.nan_to_num(fine._potential - rough),
        _voltages=fine._voltages + overshoot * (fine._voltages - coarse._voltages),
    )


def _drops(pieces: Pieces, fields: Floats, currents: Floats, sign: int) -> Floats:
    """The voltage that these pieces put on each entry. `sign` is that of the Hall term."""
    assert pieces.currents is not None
    own = (pieces.currents @ currents).reshape(pieces.size, -1).T[:, :, None]
    terms = enumerate(zip(pieces.law.values(fields), pieces.shapes, strict=True))
    drops = np.sum(
        [(sign if k == 1 else 1) * each * (shape @ own)[..., 0] for k, (each, shape) in terms], axis=0
    )
    return pieces.currents.T @ drops.T.ravel()
