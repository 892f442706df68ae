"""All of a plate's block that depends on its shape alone.

The modes are the polynomials on each panel that current may cross, one current for each other link of the
`Wiring`, and the loop current around each walk. A panel's modes carry current leftward.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from circuitnet.arrays import Floats, Ints
from circuitnet.elements.plate.boundary.cores import Fan, fan
from circuitnet.elements.plate.boundary.integrals import Boundary, TileMatrices
from circuitnet.elements.plate.boundary.mesh import Mesh
from circuitnet.elements.plate.boundary.wiring import Wiring, wire
from circuitnet.geometry.strokes import runs
from circuitnet.progress import pause

ONE_STAGE = 300
"""Up to this many modes, one dense factorisation is quicker than one tile by tile."""


@dataclass(frozen=True)
class EqualTiles:
    """Tiles that share their matrices. Each of their (tiles, currents) is one of `modes`, times a sign."""

    tiles: Ints
    matrices: TileMatrices
    modes: Ints
    signs: Floats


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

    def __init__(self, mesh: Mesh, wiring: Wiring, count: int, integrals: Sequence[TileMatrices]) -> None:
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

        self.tiles = []
        for group, own in zip(mesh.equal_tiles, integrals, strict=True):
            modes, signs = (np.array(each) for each in zip(*map(self.currents, group), strict=True))
            # The first tile's signs go into the matrices, which spares the solver a pass over them.
            for matrix in own.S, own.A:
                matrix *= signs[0] * signs[0, :, None]
            own = own if own.root is None else own._replace(root=own.root * signs[0])
            self.tiles.append(EqualTiles(np.array(group), own, modes, signs * signs[0]))

    def currents(self, tile: int) -> tuple[Ints, Floats]:
        """The mode and the sign of each current of `Boundary.matrices`."""
        tiles = self.mesh.tiles
        halves, walk = tiles.halves[tiles.slices[tile]], tiles.walk[tiles.slices[tile]]
        halves = halves[self.mesh.conducting[halves // 2]]
        # Seen from its right, a panel's current leaves, and its odd polynomials change sign.
        signs = np.where(halves[:, None] % 2, -((-1.0) ** np.arange(self.count)), 1)
        loops = self._loop_modes[walk[0] : walk[-1] + 1]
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


class MatricesByCount(dict[int, PlateMatrices]):
    """The matrices of one mesh for each of some numbers of polynomials, from one set of integrals."""

    def __init__(self, mesh: Mesh, counts: Sequence[int]) -> None:
        boundaries, integrals = [boundary_of(mesh, group[0], max(counts)) for group in mesh.equal_tiles], []
        work = np.cumsum([len(each.walk) ** 2 for each in boundaries])
        for boundary, done in zip(boundaries, work / work[-1], strict=True):
            integrals.append(boundary.matrices(counts))
            pause(done)
        wiring = wire(mesh)
        for count, own in zip(counts, zip(*integrals, strict=True), strict=True):
            self[count] = PlateMatrices(mesh, wiring, count, own)

    @property
    def nbytes(self) -> int:
        return sum(2 * tiles.matrices.S.nbytes for each in self.values() for tiles in each.tiles)


def boundary_of(mesh: Mesh, tile: int, count: int) -> Boundary:
    own = mesh.tiles.slices[tile]
    walk = mesh.tiles.walk[own]
    return Boundary(
        mesh.around_tiles[own], walk - walk[0], mesh.conducting[mesh.tiles.halves[own] // 2], count
    )
