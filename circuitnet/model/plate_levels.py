"""Which levels of refinement a plate's boundary elements can reach, and what stands in their way."""

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.geometry.layout import Layout
from circuitnet.geometry.levels import FINEST_LEVEL
from circuitnet.geometry.painting import BARE
from circuitnet.geometry.panels import Paneller
from circuitnet.model.element import Refinement
from circuitnet.physics.sheet import Sheets

ORDER = 3
SHORTEST_PANEL = 2e-15
"""As a share of the film. Below it, the ends of a panel are too few roundings apart."""

_QUICK, _COSTLY = 600, 2000  # panels
_SEARCHING = 6  # the level by which a slow part has shown itself


def require_size(paneller: Paneller, level: int) -> None:
    """Refuse a plate that has too many panels at this level."""
    fix = "Draw fewer corners and inclusions, or use 'method: lattice'."
    limits.require(paneller.counts(level).max(), limits.PANELS, "panels around one region", fix)
    limits.require(paneller.crossing(level), limits.PLATE_CURRENTS, "panels on contacts and interfaces", fix)


def boundary_refinement(
    name: str, paneller: Paneller, sheets: Sheets, tolerance: float, *, resistive: bool
) -> Refinement:
    """`sheets` holds the material of each paint. It is `resistive` if an interface has a resistance."""
    require_size(paneller, 1)  # an error needs two levels
    finest = 1
    while finest < FINEST_LEVEL and _fits(paneller, finest + 1):
        finest += 1
    sizes = [max(paneller.counts(level).max(), paneller.crossing(level)) for level in range(FINEST_LEVEL + 1)]
    singular, frame = singular_point(name, paneller.layout, sheets), paneller.layout.frame
    first = int(sizes[1] <= _QUICK and finest > 2)
    # Two levels cannot show slow convergence, so they serve only where a third is dear and none is feared.
    trusted = first + (1 if sizes[first + 2] > _COSTLY and not singular else 2)
    # A singular point's slow part can hide beneath the cubic one, so levels are taken while they are cheap.
    while singular and trusted < min(finest, _SEARCHING) and sizes[trusted + 1] <= _COSTLY // 2:
        trusted += 1
    # An interface resistance adds a quartic part, which makes the first two limits agree by chance.
    if resistive and not singular and trusted < finest and sizes[trusted + 1] <= _COSTLY:
        trusted += 1

    def obstacle() -> str:
        if singular:
            return singular
        return (
            f"Plate '{name}' cannot be refined past {sizes[finest]:,} panels (the limit is "
            f"{limits.PANELS:,}). They lie closest near {frame.name(paneller.densest())}. "
            "Simplify it there, or raise 'tolerance'."
        )

    costly = int(np.searchsorted(sizes, _COSTLY))
    return Refinement(tolerance, ORDER, first, trusted, costly, finest, bool(singular), obstacle)


def singular_point(name: str, layout: Layout, sheets: Sheets) -> str | None:
    """The sentences that name a point at which any method converges slowly, if the plate has one."""
    perched, pinches, frame = _probes_on_junctions(layout), _pinches(layout, sheets), layout.frame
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


def _fits(paneller: Paneller, level: int) -> bool:
    small = (
        paneller.counts(level).max() <= limits.PANELS and paneller.crossing(level) <= limits.PLATE_CURRENTS
    )
    return small and paneller.shortest(level) >= SHORTEST_PANEL


def _probes_on_junctions(layout: Layout) -> dict[str, complex]:
    faces = layout.faces
    junctions = faces.vertices[np.bincount(faces.tail) > 2]
    return {name: probe.at for name, probe in layout.probes.items() if probe.at in junctions}


def _pinches(layout: Layout, sheets: Sheets) -> list[complex]:
    """The vertices through which current must squeeze from one wedge to another, the worst first.

    Around such a vertex the conductivity peaks twice; or rho_xy does, which acts alike in a field.
    """
    faces = layout.faces
    xx, xy = sheets.resistivity(np.array([1.0]))[..., 0]
    found = []
    for vertex in np.flatnonzero(np.bincount(faces.tail) > 2):
        sides = [int(np.flatnonzero(faces.tail == vertex)[0])]
        while (side := faces.preceding[sides[-1]] ^ 1) != sides[0]:
            sides.append(side)
        # A curve paints only one hand of a bare wedge, so list both hands of each.
        wedges = np.stack([sides, faces.preceding[sides]], axis=1).ravel()
        paints = layout.paints[wedges]
        bare = paints == BARE
        contrast = _second_dip(np.log(np.where(bare, 1e300, xx[paints] + 1e-300)))
        hall = any(_second_dip(np.where(bare, extreme, xy[paints])) for extreme in (-1e300, 1e300))
        if (contrast or hall) and (layout.on_film[wedges] & (layout.paints[wedges ^ 1] != BARE)).any():
            found.append((-contrast, faces.vertices[vertex]))
    return [point for _, point in sorted(found, key=lambda each: each[0])]


def _second_dip(ring: Floats) -> float:
    """For values around a circle: how far the second highest peak is above the second lowest dip, or 0."""
    ring = ring[ring != np.roll(ring, 1)]
    is_peak = (ring > np.roll(ring, 1)) & (ring > np.roll(ring, -1))
    is_dip = (ring < np.roll(ring, 1)) & (ring < np.roll(ring, -1))
    return float(abs(np.sort(ring[is_peak])[-2] - np.sort(ring[is_dip])[1])) if is_peak.sum() > 1 else 0.0
