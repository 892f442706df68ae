"""Short ways to draw a plate and measure it."""

import cmath

import numpy as np

import circuitnet as cn


def film(resistance=1, mobility=1, **more):
    return {"sheet_resistance": resistance, "mobility": mobility, **more}


def box(width, height, x=0, y=0, rotation=0):
    return cn.Rectangle(size=(width, height), center=(x, y), rotation=rotation)


def disc(radius, x=0, y=0):
    return cn.Circle(radius=radius, center=(x, y))


def polygon(*points):
    return cn.Polygon(points=points)


def regular(sides, radius=1):
    angles = np.arange(sides) * 2 * np.pi / sides
    return cn.Polygon(points=radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def line(*points):
    return cn.Polyline(points=points)


def arc(start, stop, radius=1):
    return cn.Arc(radius=radius, start=f"{start} deg", stop=f"{stop} deg")


def point(x, y):
    return cn.Point(at=(x, y))


def ends(length, width=1):
    """Contacts A and B across the ends of `box(length, width)`."""
    x, y = length / 2, width / 2
    return {"A": line((-x, -y), (-x, y)), "B": line((x, -y), (x, y))}


def network(regions, contacts, measure="AB", materials=None, **fields):
    """A plate `p`. Each word of `measure` names the current pair, and then the voltage pair if it differs."""
    regions = [cn.Region(material=material, shape=shape) for material, shape in regions]
    result = cn.Network(
        materials=materials, elements={"p": cn.Plate(regions=regions, contacts=contacts, **fields)}
    )
    for word in measure.split():
        result.measure(word, [f"p.{name}" for name in word[:2]], [f"p.{name}" for name in word[-2:]])
    return result


def curve(regions, contacts, fields, measure="AB", **more):
    return cn.sweep(network(regions, contacts, measure, **more), fields)[measure]


def assert_honest(found, expected, tolerance=1e-4):
    """The curve is within its own error of the truth, and that error is within the tolerance."""
    assert (np.abs(found.resistance - expected) <= found.error).all()
    assert (found.error <= tolerance * np.abs(expected)).all()


def assert_alike(first, second):
    assert (np.abs(first.resistance - second.resistance) <= first.error + second.error).all()


def sensor(shift=0, turn=0, scale=1, mirror=False, digits=None):
    """Regions and contacts with no symmetry: two films, a hole, floating metal, and each kind of contact."""

    def at(x, y):
        z = shift + scale * cmath.rect(1, turn) * complex(x, -y if mirror else y)
        return (round(z.real, digits), round(z.imag, digits)) if digits else (z.real, z.imag)

    regions = [
        (film(), polygon(at(0, 0), at(3, 0), at(3, 1), at(0, 1))),
        (film(2, -0.5), polygon(at(2, 0), at(3, 0), at(3, 1), at(1.5, 1))),
        ("insulator", disc(0.15 * scale, *at(0.6, 0.35))),
        ("ideal_conductor", disc(0.1 * scale, *at(1.2, 0.6))),
    ]
    contacts = {
        "A": line(at(0, 0), at(0, 1)),
        "B": disc(0.4 * scale, *at(3, 1)),
        "C": cn.Point(at=at(0.9, 1)),
        "D": cn.Point(at=at(2.3, 0.3)),
    }
    return regions, contacts
