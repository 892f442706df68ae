"""Conformal maps that straighten the rays around each core. Like all such maps, they change no resistance.

A chart takes the offset d from a vertex to w, which equals d close by. The map w = d / (1 + bend d) serves
any one or two circles. For two arcs of one ellipse, w is that ellipse's own angle, taken as complex.
"""

from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.geometry.strokes import Strokes, cross, pairs


@dataclass(frozen=True)
class Charts:
    """One chart for each site.

    Attributes:
        bends: Im(bend x tangent) comes nearest to half of each ray's curvature.
        radii, speeds: on an ellipse, d = radius (cos s - 1) + speed sin s, and w = speed s. Else both are 0.
    """

    bends: Numbers
    radii: Numbers
    speeds: Numbers

    @staticmethod
    def of(rays: Strokes, sites: Ints, count: int) -> "Charts":
        """For `count` sites, from the strokes that leave them."""
        bends, radii, speeds = np.zeros((3, count), complex)
        if not rays.curved.any():
            return Charts(bends, radii, speeds)
        rows, normal = pairs(np.exp(1j * np.angle(rays.velocity(0.0))))[:, ::-1], np.zeros((count, 2, 3))
        np.add.at(normal, sites, rows[:, :, None] * np.column_stack([rows, curvatures(rays) / 2])[:, None])
        bends = (np.linalg.pinv(normal[..., :2], 1e-4, hermitian=True) @ normal[..., 2:])[..., 0] @ [1, 1j]
        first = np.zeros(count, int)
        first[sites] = np.arange(len(sites))
        same = rays.curved & (rays.center == rays.center[first[sites]]) & (rays.u == rays.u[first[sites]])
        on_oval = (np.bincount(sites, same, count) == 2) & (np.bincount(sites, None, count) == 2)
        own = rays[first[on_oval]]
        radii[on_oval] = own.u * np.cos(own.t0) + own.v * np.sin(own.t0)
        speeds[on_oval] = own.v * np.cos(own.t0) - own.u * np.sin(own.t0)
        return Charts(bends, radii, speeds)

    @property
    def reach(self) -> Floats:
        """How far each chart can be trusted."""
        narrowest = abs(abs(self.radii - 1j * self.speeds) - abs(self.radii + 1j * self.speeds)) / 2
        return np.minimum(0.5 / (abs(self.bends) + 1e-300), np.where(self.speeds == 0, np.inf, narrowest))

    def mapped(self, site: Ints, offset: Numbers) -> Numbers:
        """w, for offsets from these sites."""
        radius, speed, on_oval = self._ovals(site)
        plain = offset / (1 + self.bends[site] * offset)
        if not on_oval.any():
            return plain
        # y = exp(i s) - 1 solves a quadratic equation, which is written so that a tiny y keeps its digits.
        linear = -1j * speed - offset
        y = 2 * offset / linear / (1 + np.sqrt(1 + 2 * (radius - 1j * speed) * offset / linear**2))
        return np.where(on_oval, -2j * speed * np.arctanh(y / (2 + y)), plain)

    def offsets(self, site: Ints, mapped: Numbers) -> Numbers:
        """The inverse of `mapped`."""
        radius, speed, on_oval = self._ovals(site)
        s = mapped / speed
        along = speed * np.sin(s) - 2 * radius * np.sin(s / 2) ** 2
        return np.where(on_oval, along, mapped / (1 - self.bends[site] * mapped))

    def slopes(self, site: Ints, mapped: Numbers) -> Numbers:
        """dw/dd."""
        radius, speed, on_oval = self._ovals(site)
        along = speed / (speed * np.cos(mapped / speed) - radius * np.sin(mapped / speed))
        return np.where(on_oval, along, (1 - self.bends[site] * mapped) ** 2)

    def _ovals(self, site: Ints) -> tuple[Numbers, Numbers, Numbers]:
        on_oval = self.speeds[site] != 0
        return self.radii[site], np.where(on_oval, self.speeds[site], 10), on_oval


def curvatures(strokes: Strokes) -> Floats:
    """At the start of each stroke; positive if it turns left."""
    return cross(strokes.u, strokes.v) * ((strokes.t1 - strokes.t0) / abs(strokes.velocity(0.0))) ** 3
