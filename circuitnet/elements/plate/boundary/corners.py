"""Where the cores lie: their radii, their rims, and the fans of wedges within them.

A core needs straight rays, so it is laid out in the coordinate w of its chart, where its rim is a circle.
Where rays stay curved, or have an interface resistance, the core shrinks with each level instead.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.charts import Charts, curvatures
from circuitnet.elements.plate.boundary.chords import Chords
from circuitnet.elements.plate.boundary.cores import CLOSED, METAL, WALL
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.elements.plate.boundary.panels import SAMPLES, Panels
from circuitnet.elements.plate.boundary.stretching import ray_shares
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import Strokes, dots, pairs, runs, segments
from circuitnet.physics.anisotropy import elongation, stretched

REACH = 0.35
"""A core's radius, as a share of the distance to the nearest other corner or edge."""

SHRINKING = 15
"""How many times smaller an inexact core gets with each level."""

_NARROWEST = 1e-13  # the rim of a cusp, as a share of the film's size

WIDEST_PANEL = 2.4
"""The angle in radians that one panel of a rim may span."""


@dataclass(frozen=True)
class Corners:
    """The cores around some vertices and around the points within the film.

    A core's place is called its site. In a periodic cell, a vertex and its images are one site.

    Attributes:
        rays: the halves of `edges` that leave a site.
        sites: the site of each ray. The `inner` points have the last sites.
        radii: of each site.
    """

    layout: Layout
    edges: Edges
    rays: Ints
    sites: Ints
    inner: Numbers
    radii: Floats

    @staticmethod
    def around(layout: Layout, edges: Edges, has_core: Bools, inner: Numbers, chords: Chords) -> "Corners":
        """The largest cores that fit."""
        vertex = layout.faces.tail[edges.sides]
        rays = np.flatnonzero(has_core[vertex])
        kinds, sites = np.unique(layout.images[vertex[rays]], return_inverse=True)
        corners = Corners(layout, edges, rays, sites, inner, np.ones(len(kinds) + len(inner)))
        return replace(corners, radii=REACH * corners._room(chords))

    @cached_property
    def places(self) -> tuple[Numbers, Ints]:
        """Each point at which a site lies, and that site."""
        points, first = np.unique(
            self.layout.faces.sides.start[self.edges.sides[self.rays]], return_index=True
        )
        return np.append(points, self.inner), np.append(self.sites[first], self._inner_sites)

    @property
    def _inner_sites(self) -> Ints:
        return np.arange(len(self.radii) - len(self.inner), len(self.radii))

    def _room(self, chords: Chords) -> Floats:
        """The distance from each site to the nearest other corner or edge, or the radius of its own."""
        edges, (points, sites), room = self.edges, self.places, np.ones(len(self.radii))
        others = np.unique(np.append(self.layout.faces.sides.start[edges.sides], self.inner))
        if len(others) > 1:
            np.minimum.at(room, sites, KDTree(pairs(others)).query(pairs(points), [2])[0][:, 0])
        leaving = edges.leaving[self.rays]
        own = np.where(leaving.curved, 1 / (abs(curvatures(leaving)) + 1e-300), leaving.length)
        np.minimum.at(room, self.sites, own)
        room = np.minimum(room, self.charts.reach)
        strokes, curved = self.layout.faces.strokes, np.flatnonzero(chords.curved)
        straight = strokes[~strokes.curved & self.layout.on_film.reshape(-1, 2).any(axis=1)]
        start = np.append(chords.start[curved], straight.start)
        end = np.append(chords.end[curved], straight.end)
        lines = shapely.STRtree(segments(start, end))
        point, line = lines.query(dots(points), "dwithin", room[sites])
        is_own = (start[line] == points[point]) | (end[line] == points[point])
        bent = line < len(curved)
        is_own[bent] |= chords.lead_from(points[point[bent]], curved[line[bent]])
        point, line = point[~is_own], line[~is_own]
        np.minimum.at(room, sites[point], shapely.distance(dots(points[point]), lines.geometries[line]))
        return room

    @cached_property
    def _tangents(self) -> Numbers:
        return np.exp(1j * np.angle(self.edges.leaving[self.rays].velocity(0.0)))

    @cached_property
    def charts(self) -> Charts:
        return Charts.of(self.edges.leaving[self.rays], self.sites, len(self.radii))

    @cached_property
    def _stretches(self) -> Numbers:
        """Of the wedge after each ray."""
        return self.layout.stretch_of(self.edges.bodies[self.rays])

    @cached_property
    def _following(self) -> Ints:
        """The next ray counter-clockwise, or -1."""
        layout, sides = self.layout, self.edges.sides[self.rays]
        numbers = np.full(len(layout.paints), -1)
        numbers[sides] = np.arange(len(sides))
        return numbers[layout.opposite[layout.faces.preceding[sides]]]

    @cached_property
    def _ray_radii(self) -> Floats:
        if not self._stretches.any():
            return self.radii[self.sites]
        following = np.where(self.layout.on_film[self.edges.sides[self.rays]], self._following, -1)
        return self.radii[self.sites] * ray_shares(self.sites, following, self._tangents, self._stretches)

    @property
    def _twisted(self) -> Ints:
        """The sites that a wedge's own stretch leaves inexact: those with curved rays, or film all around."""
        count, on_film = len(self.radii), self.layout.on_film[self.edges.sides[self.rays]]
        curved, open_, uneven = (
            np.bincount(self.sites, each, count) > 0
            for each in (self.edges.leaving.curved[self.rays], ~on_film, self._stretches != 0)
        )
        return np.flatnonzero(uneven & (curved | ~open_))

    @cached_property
    def _crossings(self) -> tuple[Floats, Floats]:
        """For each ray, the share of its edge within the core, and the angle that it strays by there."""
        edges, radius = self.edges, self._ray_radii
        share, backward = radius / edges.length[self.rays // 2], self.rays % 2 == 1
        vertex, step, miss = edges.leaving.start[self.rays], np.zeros(len(share)), np.zeros(len(share))
        for _ in range(20):
            offset = edges.at(self.rays // 2, np.where(backward, 1 - share, share)) - vertex
            mapped = self.charts.mapped(self.sites, offset)
            miss, before = np.log(abs(mapped) / radius + 1e-300), miss
            going = abs(miss) * radius > 1e-15
            if not going.any():
                break
            # The secant method on logarithms, whose slope is near 1.
            slope = np.divide(miss - before, step, out=np.ones(len(step)), where=step != 0)
            step = -miss * going / np.clip(slope, 0.5, 2)
            share = share * np.exp(step)
        strays = np.angle(mapped / self._tangents)
        return share, strays * (abs(strays) * radius > 1e-15)

    @property
    def trims(self) -> Floats:
        """For each half of the edges, the share of its length that lies within the core at its start."""
        trims = np.zeros(len(self.edges.sides))
        trims[self.rays] = self._crossings[0]
        return trims

    @property
    def cusps(self) -> Bools:
        """The rays that are tangent to the next."""
        return (self.layout.faces.openings[self.edges.sides[self.rays]] < 1e-5) & (self._between_rays[0] >= 0)

    def shrunk(self, level: int, accuracy: float, transfer_lengths: Floats) -> "Corners":
        """With cores that are not exact made smaller. `transfer_lengths` has one for each side, or 0."""
        radii, lengths = self.radii.copy(), transfer_lengths[self.edges.sides[self.rays]]
        np.minimum.at(radii, self.sites[lengths > 0], lengths[lengths > 0])
        inexact = self.sites[(lengths > 0) | (abs(self._crossings[1]) > accuracy / 10)]
        inexact = np.append(inexact, self._twisted)
        radii[np.unique(inexact)] *= 0.3 / SHRINKING**level
        # In a cusp the rim would soon be too short. There the radius steps back and forth instead, so that a
        # comparison of two levels still shows its error.
        site, angles = self.sites[self.cusps], self._between_rays[2][self.cusps]
        least = np.sqrt(_NARROWEST * self.radii[site] / (abs(angles) + 1e-300))
        np.maximum.at(radii, site, np.minimum(least * SHRINKING ** (level % 2), self.radii[site]))
        return replace(self, radii=radii) if len(inexact) else self

    def clear_of(self, cuts: Strokes) -> "Corners":
        """With cores that these cuts would cross made smaller."""
        (points, sites), radii = self.places, self.radii.copy()
        lines = shapely.STRtree(segments(cuts.start, cuts.end))
        point, line = lines.query(dots(points), "dwithin", 1.5 * radii[sites])
        np.minimum.at(
            radii, sites[point], shapely.distance(dots(points[point]), lines.geometries[line]) / 1.5
        )
        return replace(self, radii=radii)

    @cached_property
    def _between_rays(self) -> tuple[Ints, Floats, Floats]:
        """For each ray: the next one counter-clockwise or -1, its direction, and the angle to the next."""
        layout, sides = self.layout, self.edges.sides[self.rays]
        following = self._following
        directions, rough = np.angle(self._tangents) + self._crossings[1], layout.faces.openings[sides]
        return (
            following,
            directions,
            rough + np.angle(np.exp(1j * (directions[following] - directions - rough))),
        )

    @cached_property
    def wedges(self) -> "Wedges":
        layout, sides = self.layout, self.edges.sides[self.rays]
        ray, (following, directions, angles) = np.flatnonzero(layout.on_film[sides]), self._between_rays
        whole, none = np.ones(len(self.inner)), np.full(len(self.inner), -1)
        bodies = np.append(layout.bodies[sides[ray]], layout.body_at(self.inner) if len(whole) else none)
        start, angle = np.append(directions[ray], 0 * whole), np.append(angles[ray], 2 * np.pi * whole)
        stretch = layout.stretch_of(bodies)
        around = self.radii[self._inner_sites] / elongation(stretch[len(ray) :])
        radii = np.hstack([self._ray_radii[[ray, following[ray]]], [around, around]]).T
        if stretch.any():
            ends = np.exp(1j * np.column_stack([start, start + angle]))
            changes = stretched(ends, stretch[:, None]) / ends
            start, angle = start + np.angle(changes[:, 0]), angle + np.diff(np.angle(changes))[:, 0]
            radii = radii * abs(changes)
        return Wedges(
            np.append(self.sites[ray], self._inner_sites),
            np.append(layout.faces.sides.start[sides[ray]], self.inner),
            bodies,
            np.append(self.rays[ray], none),
            np.append(self.rays[following[ray]], none),
            start,
            angle,
            radii,
            stretch,
        )

    def rims(self, counts: Ints) -> Panels:
        """The panels of all rims, wedge by wedge and counter-clockwise, with `counts` to each wedge."""
        wedges, (wedge, place) = self.wedges, runs(counts)
        shares = (place[:, None] + (SAMPLES + 1) / 2) / counts[wedge, None]
        own = wedge[:, None]
        mapped = wedges.radius_at(own, shares) * np.exp(1j * (wedges.start[own] + wedges.angle[own] * shares))
        offsets = Panels.through(
            self.charts.offsets(wedges.site[own], stretched(mapped, -wedges.stretch[own]))
        )
        return Panels(offsets.start + wedges.vertex[wedge], offsets.end + wedges.vertex[wedge], offsets.shape)


@dataclass(frozen=True)
class Wedges:
    """The wedges of film within the cores.

    Attributes:
        site, vertex, body: of each wedge.
        first, last: the halves of edges between which it lies, counter-clockwise; -1 around an inner point.
        start, angle: the direction of its first ray, and its opening, in radians.
        radii: (wedges, 2), the lengths of its two rays. These and the angles are taken after its `stretch`.
    """

    site: Ints
    vertex: Numbers
    body: Ints
    first: Ints
    last: Ints
    start: Floats
    angle: Floats
    radii: Floats
    stretch: Numbers

    def radius_at(self, wedge: Ints, share: Floats) -> Floats:
        """The radius of the rim, at this share of the wedge's angle."""
        return self.radii[wedge, 0] * (self.radii[wedge, 1] / self.radii[wedge, 0]) ** share

    def fans(self, is_ideal: Bools, is_metal: Bools) -> list[tuple[list[int], tuple[int, int]]]:
        """The wedges that pass current to each other within a core, in order, and what lies at their ends.

        Args:
            is_ideal: for each half of an edge, whether it has no interface resistance.
            is_metal: for each half, whether metal lies on its left.
        """
        starting = dict(zip(self.first.tolist(), range(len(self.first)), strict=True))
        following = [
            own if last < 0 else starting.get(last, -1) if is_ideal[last] else -1
            for own, last in enumerate(self.last.tolist())
        ]
        is_first = ~np.isin(np.arange(len(following)), following)
        fans, seen = [], set()
        # A closed fan starts at its widest wedge, so that equal cores are seen to be equal.
        for wedge in np.lexsort((-self.angle.round(9), ~is_first)).tolist():
            run = []
            while wedge >= 0 and wedge not in seen:
                seen.add(wedge)
                run.append(wedge)
                wedge = following[wedge]
            if run and wedge < 0:
                before, after = self.first[run[0]] ^ 1, self.last[run[-1]]
                first, last = (
                    METAL if is_metal[half] and is_ideal[half] else WALL for half in (before, after)
                )
                fans.append((run, (first, last)))
            elif run:
                fans.append((run, (CLOSED, CLOSED)))
        return fans
