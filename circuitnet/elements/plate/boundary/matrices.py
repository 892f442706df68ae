"""All of a plate's block that depends on its shape alone.

The modes are the polynomials on each panel that current may cross, one current for each other link of the
`Wiring`, and the loop current around each walk. A panel's modes carry current leftward.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.elements.plate.boundary.cores import Fan, fan
from circuitnet.elements.plate.boundary.integrals import Boundary, TileMatrices
from circuitnet.elements.plate.boundary.mesh import PlateMesh
from circuitnet.elements.plate.boundary.wiring import Wiring, wire
from circuitnet.geometry.strokes import runs
from circuitnet.progress import pause

ONE_STAGE = 300
"""Up to this many modes, one dense factorisation is quicker than one tile by tile."""


@dataclass(frozen=True)
class EqualTiles:
    """Tiles that share their matrices, over their (tiles, currents) `modes`."""

    tiles: Ints
    matrices: TileMatrices
    modes: Ints


@dataclass(frozen=True)
class AlikeCores:
    """Cores of one kind. `wedges` is (cores, wedges), and `modes` is (cores, currents)."""

    kind: Fan
    wedges: Ints
    modes: Ints


class PlateMatrices:
    """The matrices for `count` polynomials on each panel.

    Attributes:
        panel_modes: (panels, count), for the panels that conduct.
        link_modes: the mode that carries the current of each link.
        stages: `Block.stages`.
    """

    def __init__(
        self, mesh: PlateMesh, wiring: Wiring, count: int, integrals: Mapping[int, TileMatrices]
    ) -> None:
        self.mesh, self.wiring, self.count = mesh, wiring, count
        crossed, walks = int(mesh.conducting.sum()), mesh.tiles.walk[-1] + 1
        sizes = np.concatenate([np.full(crossed, count), np.ones(len(wiring.ends) - crossed + walks, int)])
        order = np.argsort(wiring.stages, kind="stable")
        firsts = np.empty(len(sizes), int)
        firsts[order] = np.cumsum(sizes[order]) - sizes[order]
        self.stages = np.repeat(wiring.stages[order] * (sizes.sum() > ONE_STAGE), sizes[order])
        self.link_modes, self._loop_modes = firsts[:-walks], firsts[-walks:]
        self.panel_modes = np.full((len(mesh.panels), count), -1)
        self.panel_modes[mesh.conducting] = firsts[:crossed, None] + np.arange(count)

        alike, currents = defaultdict(list), [self.currents(tile) for tile in range(len(mesh.likenesses))]
        for tile, (likeness, (_, signs)) in enumerate(zip(mesh.likenesses, currents, strict=True)):
            alike[likeness.original, likeness.is_mirrored, signs.tobytes()].append(tile)
        self.tiles = [
            EqualTiles(
                np.array(tiles),
                _signed(integrals[original], currents[tiles[0]][1], is_mirrored),
                np.array([currents[tile][0] for tile in tiles]),
            )
            for (original, is_mirrored, _), tiles in alike.items()
        ]

    def currents(self, tile: int) -> tuple[Ints, Floats]:
        """The mode and the sign of each current of `Boundary.matrices`, for the tile laid on its original."""
        tiles, likeness = self.mesh.tiles, self.mesh.likenesses[tile]
        halves, walks = tiles.halves[likeness.panels], tiles.walk[likeness.panels]
        halves = halves[self.mesh.conducting[halves // 2]]
        # Seen from its right, a panel's current leaves. Taken backward, its odd polynomials change sign.
        is_backward = (halves[:, None] % 2 == 1) != likeness.is_mirrored
        signs = (1 - 2 * (halves[:, None] % 2)) * np.where(is_backward, (-1.0) ** np.arange(self.count), 1)
        loops = self._loop_modes[walks[np.diff(walks, prepend=-1) != 0]]
        return np.append(self.panel_modes[halves // 2], loops), np.append(signs, np.ones(len(loops)))

    @cached_property
    def cores(self) -> list[AlikeCores]:
        mesh, kinds = self.mesh, defaultdict(list)
        counts, firsts = (
            mesh.rim_counts.tolist(),
            len(mesh.spans[0]) + np.cumsum(mesh.rim_counts) - mesh.rim_counts,
        )
        for index, (run, ends) in enumerate(mesh.fans):
            kinds[fan(tuple(counts[wedge] for wedge in run), ends, self.count)].append(index)
        found = []
        for kind, fans in kinds.items():
            wedges, (wedge, place) = (
                np.array([mesh.fans[each][0] for each in fans]),
                runs(np.array(kind.panels)),
            )
            modes = self.panel_modes[firsts[wedges[:, wedge]] + place].reshape(len(fans), -1)
            found.append(AlikeCores(kind, wedges, modes))
        return found


def _signed(matrices: TileMatrices, signs: Floats, is_mirrored: bool) -> TileMatrices:
    """The matrices over the modes themselves. A mirror reverses the field."""
    (S, A, root), both = matrices, signs * signs[:, None]
    return TileMatrices(
        S * both, A * (-both if is_mirrored else both), None if root is None else root * signs
    )


class MatricesByCount(dict[int, PlateMatrices]):
    """The matrices of one mesh for each of some numbers of polynomials, from one set of integrals."""

    def __init__(self, mesh: PlateMesh, counts: Sequence[int]) -> None:
        originals = sorted({each.original for each in mesh.likenesses})
        work = np.cumsum(np.bincount(mesh.tiles.tile)[originals] ** 2)
        integrals: list[dict[int, TileMatrices]] = [{} for _ in counts]
        for tile, done in zip(originals, work / work[-1], strict=True):
            for own, matrices in zip(
                integrals, boundary_of(mesh, tile, max(counts)).matrices(counts), strict=True
            ):
                own[tile] = matrices
            pause(done)
        wiring = wire(mesh)
        for count in counts:
            self[count] = PlateMatrices(mesh, wiring, count, integrals.pop(0))

    @property
    def nbytes(self) -> int:
        return sum(2 * tiles.matrices.S.nbytes for each in self.values() for tiles in each.tiles)


def boundary_of(mesh: PlateMesh, tile: int, count: int) -> Boundary:
    own = mesh.tiles.slices[tile]
    walk = mesh.tiles.walk[own]
    return Boundary(
        mesh.isotropic_tiles[own], walk - walk[0], mesh.conducting[mesh.tiles.halves[own] // 2], count
    )
