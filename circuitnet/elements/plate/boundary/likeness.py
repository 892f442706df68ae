"""Find the tiles that are equal but for a shift, a turn or a mirror, so that they are integrated once."""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Bools, Ints, Numbers
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.elements.plate.boundary.tiles import Tiles

_SAME = 3e-14
"""Tiles whose panels differ by less, in working units, are equal."""

_MARKS = np.linspace(-1, 1, 5)


@dataclass(frozen=True)
class Likeness:
    """How a tile is laid on its `original`, the first tile of its shape.

    Attributes:
        panels: for each panel of the original, the place in `Tiles.halves` of this tile's.
        centre, target: the middles of this tile and of the original.
        turn: the factor that turns this tile, after the mirror y -> -y if it `is_mirrored`.
    """

    original: int
    panels: Ints
    centre: complex = 0j
    target: complex = 0j
    turn: complex = 1 + 0j
    is_mirrored: bool = False

    def onto_original(self, points: Numbers) -> Numbers:
        offsets = points - self.centre
        return self.target + self.turn * (offsets.conj() if self.is_mirrored else offsets)

    def from_original(self, vectors: Numbers) -> Numbers:
        return (vectors / self.turn).conj() if self.is_mirrored else vectors / self.turn


def likenesses(tiles: Tiles, panels: Panels, conducting: Bools) -> list[Likeness]:
    """One for each tile. The `panels`, and whether they are `conducting`, run over `tiles.halves`."""
    marks, found = panels.start[:, None] + panels.offsets(_MARKS), []
    originals: dict[bytes, list[int]] = {}
    for tile, own in enumerate(tiles.slices):
        distances = abs(marks[own, 2] - marks[own, 2].mean())
        key = np.sort(2 * np.rint(distances * 1e8 + 0.123) + conducting[own]).tobytes()
        candidates = originals.setdefault(key, [])
        matches = (_laid_on(each, tiles.slices[each], own, marks, conducting) for each in candidates[-8:])
        if not (match := next(filter(None, matches), None)):
            candidates.append(tile)
        found.append(match or Likeness(tile, np.arange(own.start, own.stop)))
    return found


def _laid_on(original: int, theirs: slice, own: slice, marks: Numbers, conducting: Bools) -> Likeness | None:
    """Try each way that takes a panel of this tile to the original's outermost one."""
    centre, target = marks[own, 2].mean(), marks[theirs, 2].mean()
    wanted = marks[theirs] - target
    outermost = abs(wanted[:, 2]).argmax()
    for is_mirrored in (False, True):
        # A mirror image runs around its tile the other way.
        points = (marks[own] - centre).conj()[:, ::-1] if is_mirrored else marks[own] - centre
        for start in np.flatnonzero(abs(abs(points[:, 2]) - abs(wanted[outermost, 2])) < _SAME):
            turn = np.exp(1j * np.angle(wanted[outermost, 2] / points[start, 2]))
            order = abs(wanted[:, 2, None] - turn * points[:, 2]).argmin(axis=1)
            fits = abs(wanted - turn * points[order]).max() < _SAME and len(set(order)) == len(order)
            if fits and (conducting[own][order] == conducting[theirs]).all():
                return Likeness(original, own.start + order, centre, target, turn, is_mirrored)
    return None
