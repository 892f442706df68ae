"""Seeded two-material devices with slanted and curved edges, for comparing the two methods."""

import numpy as np

import circuitnet as cn


def random_device(seed, **options):
    """A disc or a polygon with four contacts, an inclusion or a stripe, and at times a hole or a dot."""
    random = np.random.default_rng(seed)
    materials = {
        "host": {"sheet_resistance": 1, "mobility": 1},
        "guest": {"sheet_resistance": 10 ** random.uniform(-2, 1.5), "mobility": random.uniform(-1.5, 1.5)},
    }
    angles = np.pi / 2 * (np.arange(4) + random.uniform(-0.2, 0.2, 4)) + random.uniform(0, 2 * np.pi)
    angles = np.angle(np.exp(1j * angles))
    if random.random() < 0.5:
        outline, widths = cn.Circle(radius=1), random.uniform(0.03, 0.35, 4)
        contacts = [cn.Arc(radius=1, start=a - w, stop=a + w) for a, w in zip(angles, widths, strict=True)]
    else:
        corners = random.uniform(1.3, 1.6, 4) * np.exp(1j * angles)
        outline, sides = cn.Polygon(points=_pairs(corners)), np.roll(corners, -1) - corners
        spans = np.stack([random.uniform(0.05, 0.45, 4), random.uniform(0.55, 0.95, 4)], axis=1)
        contacts = [cn.Polyline(points=_pairs(ends)) for ends in corners[:, None] + spans * sides[:, None]]

    centre, turn = random.uniform(-0.15, 0.15, 2), random.uniform(0, np.pi)
    guests = [
        cn.Ellipse(center=centre, radii=random.uniform(0.25, 0.55, 2), rotation=turn),
        cn.Rectangle(center=centre, size=random.uniform(0.4, 0.75, 2), rotation=turn),
        cn.Intersection(of=[outline, cn.Rectangle(center=centre, size=(5, 0.5), rotation=turn)]),
    ]
    regions = [{"material": "host", "shape": outline}, {"material": "guest", "shape": random.choice(guests)}]
    if extra := [None, "insulator", "ideal_conductor"][random.integers(3)]:
        spot = cn.Circle(center=random.uniform(-0.3, 0.3, 2), radius=random.uniform(0.05, 0.2))
        regions.append({"material": extra, "shape": spot})
    interfaces = [{"between": ("host", "guest"), "line_resistivity": 0.3}] if random.random() < 0.3 else []

    plate = cn.Plate(
        regions=regions, contacts=dict(zip("ABCD", contacts, strict=True)), interfaces=interfaces, **options
    )
    measurements = {
        "two": {"current": ["p.A", "p.C"]},
        "hall": {"current": ["p.A", "p.C"], "voltage": ["p.B", "p.D"]},
        "bend": {"current": ["p.A", "p.B"], "voltage": ["p.D", "p.C"]},
    }
    return cn.Network(materials=materials, elements={"p": plate}, measurements=measurements)


def _pairs(points):
    return np.stack([points.real, points.imag], axis=1)
