"""The inside of a plate that boundary elements have solved."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.cores import core_fields
from circuitnet.elements.plate.boundary.matrices import PlateMatrices, boundary_of
from circuitnet.elements.plate.state import IDLE, PlateState
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.geometry.strokes import dots, pairs
from circuitnet.physics.anisotropy import stretched
from circuitnet.physics.films import Films

_CLOSEST = 1e-7
"""At a core's vertex, the current density is that at this share of its radius."""


@dataclass(eq=False, repr=False)
class BoundaryState(PlateState):
    """A `PlateState` that sums the fields of the panels around a tile, or the modes of a core.

    Attributes:
        _resistivity: (2, bodies of film), rho_xx and rho_xy.
        _currents, _voltages: of the block's modes and nodes.
    """

    _layout: Layout
    _unit: float
    _matrices: PlateMatrices
    _resistivity: Floats
    _currents: Floats
    _voltages: Floats
    _feeds: Numbers
    _strengths: dict[int, Numbers] = field(default_factory=dict)

    def _evaluate(self, points: Numbers, with_potential: bool = True) -> tuple[Floats, Numbers, Floats]:
        bodies, films = self._layout.body_at(points), len(self._layout.films)
        potential = np.where(bodies == EMPTY, np.nan, self._voltages[self._matrices.wiring.bodies[bodies]])
        current = np.full(len(points), complex(np.nan, np.nan))
        on_film = np.flatnonzero((bodies != EMPTY) & (bodies < films))
        wedges, mapped = self._wedges_at(points[on_film], bodies[on_film])
        in_core, in_tile = on_film[wedges >= 0], on_film[wedges < 0]
        potential[in_core], current[in_core] = self._in_cores(wedges[wedges >= 0], mapped[wedges >= 0])
        potential[in_tile], current[in_tile] = self._in_tiles(
            points[in_tile], bodies[in_tile], with_potential
        )
        # After the films comes all metal, and last the entry for EMPTY, which is -1.
        ohms = np.append(self._resistivity[0], [0, np.nan])[np.minimum(bodies, films)]
        heat = np.where(ohms == 0, 0, ohms * abs(stretched(current, self._layout.stretch_of(bodies))) ** 2)
        return potential, current, heat

    def _wedges_at(self, points: Numbers, bodies: Ints) -> tuple[Ints, Numbers]:
        """The wedge of a core that holds each point, or -1, and the point's place w around that core."""
        corners = self._matrices.mesh.corners
        wedges, found, places = corners.wedges, np.full(len(points), -1), np.zeros(len(points), complex)
        if not len(points) or not len(wedges.site):
            return found, places
        near = KDTree(pairs(points)).query_ball_point(pairs(wedges.vertex), 1.3 * corners.radii[wedges.site])
        wedge, point = np.repeat(np.arange(len(near)), list(map(len, near))), np.concatenate(near).astype(int)
        offset, site = points[point] - wedges.vertex[wedge], wedges.site[wedge]
        mapped = stretched(corners.charts.mapped(site, offset), wedges.stretch[wedge])
        share = self._from_middle(wedge, mapped) / wedges.angle[wedge]
        beyond, radius = (
            (abs(share) - 0.5) * wedges.angle[wedge],
            wedges.radius_at(wedge, (share + 0.5).clip(0, 1)),
        )
        within: Bools = (abs(mapped) < radius) & (wedges.body[wedge] == bodies[point])
        best_last = np.flatnonzero(within)[np.argsort(-beyond[within])]
        found[point[best_last]], places[point[best_last]] = wedge[best_last], mapped[best_last]
        return found, places

    def _from_middle(self, wedge: Ints, mapped: Numbers) -> Floats:
        """The angle of each place from the middle of its wedge."""
        wedges = self._matrices.mesh.corners.wedges
        return np.angle(mapped * np.exp(-1j * (wedges.start + wedges.angle / 2)[wedge])) * (mapped != 0)

    def _in_cores(self, wedge: Ints, mapped: Numbers) -> tuple[Floats, Numbers]:
        corners = self._matrices.mesh.corners
        wedges, potential, current = corners.wedges, np.zeros(len(wedge)), np.zeros(len(wedge), complex)
        half = wedges.angle[wedge] / 2
        within = np.clip(self._from_middle(wedge, mapped), -half, half) + half
        radius = wedges.radius_at(wedge, within / (2 * half))
        direction = np.exp(1j * (wedges.start[wedge] + within))
        for cores in self._matrices.cores:
            for core in np.flatnonzero(np.isin(cores.wedges, wedge).any(axis=1)):
                own = cores.wedges[core]
                here, place = np.nonzero(wedge[:, None] == own)
                angles, total = wedges.angle[own], wedges.angle[own].sum()
                is_fed = bool(np.isin(wedges.vertex[own], self._feeds).any())
                angle = ((np.cumsum(angles) - angles)[place] + within[here]) / total
                shares = abs(mapped[here]) / radius[here]
                held_off = np.maximum(shares, _CLOSEST)
                potential[here], density = core_fields(
                    cores.kind,
                    angles / total,
                    self._resistivity[:, wedges.body[own]],
                    self._currents[cores.modes[core]],
                    is_fed,
                    np.log([shares + 1e-300, held_off]) / total,
                    angle,
                )
                current[here] = density / total * direction[here] / (held_off * radius[here])
        potential += self._voltages[self._matrices.wiring.vertices[wedge]]
        current, mapped = (stretched(each, -wedges.stretch[wedge]) for each in (current, mapped))
        return potential, current * corners.charts.slopes(wedges.site[wedge], mapped).conj()

    def _in_tiles(self, points: Numbers, bodies: Ints, with_potential: bool) -> tuple[Floats, Numbers]:
        matrices, tiles = self._matrices, np.zeros(len(points), int)
        potential, current = np.zeros(len(points)), np.zeros(len(points), complex)
        for body in np.unique(bodies):
            own, here = np.flatnonzero(matrices.mesh.tile_bodies == body), np.flatnonzero(bodies == body)
            tiles[here] = (
                own[0]
                if len(own) == 1
                else own[shapely.STRtree(self._polygons[own]).nearest(dots(points[here]))]
            )
        for tile in np.unique(tiles).tolist():
            here, likeness = np.flatnonzero(tiles == tile), matrices.mesh.likenesses[tile]
            boundary = boundary_of(matrices.mesh, likeness.original, matrices.count)
            if tile not in self._strengths:
                modes, signs = matrices.currents(tile)
                self._strengths[tile] = boundary.strengths(self._currents[modes] * signs)
            xx, xy = self._resistivity[:, bodies[here[0]]]
            resistivity = complex(xx, xy if likeness.is_mirrored else -xy)
            stretch = self._layout.stretch_of(bodies[here[0]])
            potential[here], density = boundary.fields(
                likeness.onto_original(stretched(points[here], stretch)),
                self._strengths[tile],
                resistivity if with_potential else None,
            )
            current[here] = stretched(likeness.from_original(density), -stretch)
        return potential + self._voltages[tiles], current

    @cached_property
    def _polygons(self) -> np.ndarray:
        """Each tile, closely enough to tell it from the others of its body."""
        mesh, t = self._matrices.mesh, np.arange(-1, 1, 0.125)
        points = mesh.around_tiles.start[:, None] + mesh.around_tiles.offsets(t)
        rings = np.asarray(
            shapely.linearrings(pairs(points.ravel()), indices=np.repeat(mesh.tiles.walk, len(t)))
        )
        tile = mesh.tiles.tile[np.unique(mesh.tiles.walk, return_index=True)[1]]
        outer_first = np.lexsort((-shapely.area(shapely.polygons(rings)), tile))
        return np.asarray(shapely.polygons(rings[outer_first], indices=tile))


def boundary_state(
    matrices: PlateMatrices,
    films: Films,
    unit: float,
    field: float,
    currents: Floats,
    voltages: Floats,
    is_adjoint: bool,
) -> BoundaryState:
    """The state for the block's mode currents and node voltages."""
    layout = matrices.mesh.layout
    leads = matrices.link_modes[len(matrices.link_modes) - len(layout.probes) :]
    is_fed = abs(currents[leads]) > IDLE * abs(currents).max()
    is_fed &= np.array([probe.body < len(layout.films) for probe in layout.probes.values()], bool)
    feeds = np.array([probe.at for probe in layout.probes.values()], complex)[is_fed]
    resistivity = films[layout.films].at(field) * [[1], [-1 if is_adjoint else 1]]
    return BoundaryState(layout, unit, matrices, resistivity, currents, voltages, feeds)
