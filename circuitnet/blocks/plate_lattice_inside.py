"""The potential, current and heat at any points of a plate that a lattice has solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.blocks.block import Pieces
from circuitnet.blocks.plate_inside import PlateState
from circuitnet.blocks.tile_loops import TileLoops
from circuitnet.geometry.layout import Layout
from circuitnet.geometry.tiling import Tiles
from circuitnet.physics.sheet import Sheets


@dataclass(eq=False, repr=False)
class TiledState(PlateState):
    """A `PlateState` in which each cell has a uniform current density, and so a potential that is linear.

    Attributes:
        _impedivity: rho_xx - i rho_xy of each cell, which times j_x + i j_y is E_x + i E_y.
        _density: amperes per working unit.
        _potential, _voltages: volts at the centre of each cell, and on each body of metal.
    """

    _layout: Layout
    _unit: float
    _tiles: Tiles
    _impedivity: Numbers
    _density: Numbers
    _potential: Floats
    _voltages: Floats

    @classmethod
    def of_lattice(
        cls,
        layout: Layout,
        loops: TileLoops,
        pieces: Sequence[Pieces],
        sheets: Sheets,
        unit: float,
        field: float,
        modes: Floats,
        voltages: Floats,
    ) -> Self:
        """The state for the block's modes and node voltages. `pieces` are over the sides' currents."""
        tiles, fields = loops.tiles, np.array([field])
        currents, starts = loops.currents @ modes[: loops.currents.shape[1]], tiles.first[:-1]
        conducting = np.isfinite(sheets.resistance.min(axis=0))
        impedivity = np.full(len(starts), complex(np.nan, np.nan))
        impedivity[conducting] = np.array([1, -1j]) @ sheets[conducting].resistivity(fields)[..., 0]
        density = np.where(
            conducting, -np.add.reduceat(currents * tiles.middles, starts) / tiles.areas, np.nan
        )

        in_cells = sum(_drops(each, fields, currents) for each in pieces if each.size > 1)
        in_series = sum(_drops(each, fields, currents) for each in pieces if each.size == 1)
        levels = _levels(loops, np.zeros(len(currents)) + in_cells + in_series, voltages)
        # Each side's voltage, carried to the centre by the cell's field, gives the potential there.
        offsets = tiles.middles - (tiles.centres - tiles.start[starts])[tiles.cell]
        carried = in_cells + ((impedivity * density).conj()[tiles.cell] * offsets).real
        lengths = abs(tiles.step)
        potential = levels + np.add.reduceat(lengths * carried, starts) / np.add.reduceat(lengths, starts)
        return cls(layout, unit, tiles, impedivity, density, potential, voltages)

    def _extrapolated(self, coarse: PlateState, overshoot: float) -> "TiledState":
        """Moves the potential as the terminals' voltages were moved. The current is the finer lattice's."""
        assert isinstance(coarse, TiledState)
        centres = self._tiles.centres
        rough = coarse._in_cells(centres, coarse._tiles.cells_at(centres, self._tiles.bodies))
        return replace(
            self,
            _potential=self._potential + overshoot * np.nan_to_num(self._potential - rough),
            _voltages=self._voltages + overshoot * (self._voltages - coarse._voltages),
        )

    def potential(self, x: ArrayLike, y: ArrayLike) -> Floats:
        points, metal, cells = self._locate(x, y)
        on_metal = np.append(self._voltages, np.nan)[metal]
        return np.where(cells >= 0, self._in_cells(points, cells), on_metal)[()]

    def current_density(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        current = self._current(self._locate(x, y)[2])
        return current.real[()], current.imag[()]

    def dissipation(self, x: ArrayLike, y: ArrayLike) -> Floats:
        _, metal, cells = self._locate(x, y)
        return np.where(metal >= 0, 0, self._impedivity[cells].real * abs(self._current(cells)) ** 2)[()]

    def _impedivity_at(self, x: Floats, y: Floats) -> Numbers:
        return self._impedivity[self._locate(x, y)[2]]

    def _current(self, cells: Ints) -> Numbers:
        density = self._density[cells] / (self._layout.frame.size * self._unit)
        return np.where(cells >= 0, density, complex(np.nan, np.nan))

    def _in_cells(self, points: Numbers, cells: Ints) -> Floats:
        electric = self._impedivity[cells] * self._density[cells]
        return self._potential[cells] - (electric.conj() * (points - self._tiles.centres[cells])).real

    def _locate(self, x: ArrayLike, y: ArrayLike) -> tuple[Numbers, Ints, Ints]:
        """The working points, and the body of metal and the cell that each is in, or -1."""
        drawn = self._drawn(x, y)
        points, films = self._layout.frame.inward(drawn).ravel(), len(self._layout.films)
        bodies, cells = self._layout.body_at(points), np.full(len(points), -1)
        on_film = (bodies >= 0) & (bodies < films)
        cells[on_film] = self._tiles.cells_at(points[on_film], bodies[on_film])
        metal = np.maximum(bodies - films, -1)
        return points.reshape(drawn.shape), metal.reshape(drawn.shape), cells.reshape(drawn.shape)


def _drops(pieces: Pieces, fields: Floats, currents: Floats) -> Floats:
    """The voltage that these pieces put on each side, against the last side of its cell."""
    assert pieces.currents is not None
    own = (pieces.currents @ currents).reshape(pieces.size, -1).T[:, :, None]
    terms = zip(pieces.law.values(fields), pieces.shapes, strict=True)
    return (
        pieces.currents.T @ np.sum([each * (shape @ own)[..., 0] for each, shape in terms], axis=0).T.ravel()
    )


def _levels(loops: TileLoops, drops: Floats, voltages: Floats) -> Floats:
    """The voltage that each cell's `drops` are against, summed along the paths to the first shore."""
    tiles, exits = loops.tiles, loops.exits
    onward = (exits >= 0) & (loops.metal[exits] < 0)
    beyond = np.where(onward, drops[tiles.twin[exits]], voltages[loops.metal[exits]])
    levels = np.append(np.where(exits >= 0, beyond - drops[exits], np.nan), 0)
    toward = np.append(np.where(onward, tiles.cell[tiles.twin[exits]], -1), -1)
    while (toward >= 0).any():  # each pass doubles the length of path that is summed
        levels, toward = levels + levels[toward], toward[toward]
    return levels[:-1]
