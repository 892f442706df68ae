"""The points of a plate at which any method converges slowly."""

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.painting import EMPTY
from circuitnet.physics.films import Films


def singular_point(name: str, layout: Layout, films: Films) -> str | None:
    """The sentences that name a point at which any method converges slowly, if the plate has one."""
    perched, pinches, frame = _probes_on_junctions(layout), _pinches(layout, films), layout.frame
    if perched:
        probe, at = next(iter(perched.items()))
        return (
            f"In plate '{name}', the point '{probe}' lies at {frame.name(at)}, the end of an interface, "
            "where a field makes the potential jump. Move it to one side."
        )
    if pinches:
        points = ", ".join(map(frame.name, pinches[:3])) + (" and others" if len(pinches) > 3 else "")
        return (
            f"In plate '{name}', unlike conductors meet at a single point, where current crowds without "
            f"limit: {points}. Overlap them a little, or part them, as in the real device."
        )
    return None


def _probes_on_junctions(layout: Layout) -> dict[str, complex]:
    faces = layout.faces
    junctions = faces.vertices[np.bincount(faces.tail) > 2]
    return {name: probe.at for name, probe in layout.probes.items() if probe.at in junctions}


def _pinches(layout: Layout, films: Films) -> list[complex]:
    """The vertices through which current must squeeze from one wedge to another, the worst first.

    Around such a vertex the conductivity peaks twice; or rho_xy does, which acts alike in a field.
    """
    faces = layout.faces
    xx, xy = films.at(1.0)
    found = []
    for vertex in np.flatnonzero(np.bincount(faces.tail) > 2):
        sides = [int(np.flatnonzero(faces.tail == vertex)[0])]
        while (side := faces.preceding[sides[-1]] ^ 1) != sides[0]:
            sides.append(side)
        # A curve paints only one hand of a bare wedge, so list both hands of each.
        wedges = np.stack([sides, faces.preceding[sides]], axis=1).ravel()
        paints = layout.paints[wedges]
        bare = paints == EMPTY
        contrast = _second_dip(np.log(np.where(bare, 1e300, xx[paints] + 1e-300)))
        hall = any(_second_dip(np.where(bare, extreme, xy[paints])) for extreme in (-1e300, 1e300))
        if (contrast or hall) and (layout.on_film[wedges] & (layout.paints[wedges ^ 1] != EMPTY)).any():
            found.append((-contrast, faces.vertices[vertex]))
    return [point for _, point in sorted(found, key=lambda each: each[0])]


def _second_dip(ring: Floats) -> float:
    """For values around a circle: how far the second highest peak is above the second lowest dip, or 0."""
    ring = ring[ring != np.roll(ring, 1)]
    is_peak = (ring > np.roll(ring, 1)) & (ring > np.roll(ring, -1))
    is_dip = (ring < np.roll(ring, 1)) & (ring < np.roll(ring, -1))
    return float(abs(np.sort(ring[is_peak])[-2] - np.sort(ring[is_dip])[1])) if is_peak.sum() > 1 else 0.0
