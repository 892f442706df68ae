"""One small network of each kind, made of the materials `film` and `other`, for laws that hold in all."""

import circuitnet as cn

PLATE = {
    "type": "plate",
    "regions": [
        {"material": "film", "shape": {"type": "rectangle", "size": [2, 2]}},
        {"material": "other", "shape": {"type": "circle", "radius": 0.5}},
    ],
    "contacts": {
        "a": {"type": "polyline", "points": [[-1, -1], [-1, 1]]},
        "b": {"type": "polyline", "points": [[1, -1], [1, 1]]},
        "c": {"type": "polyline", "points": [[-0.5, 1], [0.5, 1]]},
    },
}
LATTICE = {"type": "lattice", "rows": 3, "columns": 4, "material": "film"}
DEVICES = {
    "disks and a contact": (
        {
            "x": {"type": "disk", "material": "film"},
            "y": {"type": "disk", "material": "other"},
            "joint": {"type": "contact", "between": ["film", "other"]},
        },
        [["x.east", "joint.a"], ["joint.b", "y.west"]],
        ["x.west", "x.north", "y.north", "y.east"],
    ),
    "lattice": ({"x": LATTICE | {"link_contact": "metal_bridge"}}, [], ["x.left", "x.top_1", "x.right"]),
    "calibrated lattice": ({"x": LATTICE | {"calibrated": True}}, [], ["x.left", "x.top_1", "x.right"]),
    "plate": ({"x": PLATE | {"tolerance": 1e-5}}, [], ["x.a", "x.c", "x.b"]),
    "plate on a grid": ({"x": PLATE | {"method": "lattice", "resolution": 30}}, [], ["x.a", "x.c", "x.b"]),
}
EXACT = ["disks and a contact", "lattice", "calibrated lattice"]
TOLERANCES = dict.fromkeys(EXACT, 1e-10) | {"plate": 3e-5, "plate on a grid": 1e-9}
"""For two networks that are the same at that field. A grid then has the same cells."""

FILM, OTHER = {"sheet_resistance": 7.0, "mobility": 1.5}, {"sheet_resistance": 2, "mobility": -0.5}


def device(name, film=FILM, other=OTHER, parameters=None, field_direction=None, **keys):
    """Every element gets the further `keys`."""
    elements, connections, terminals = DEVICES[name]
    return cn.Network(
        parameters=parameters,
        materials={"film": film, "other": other},
        elements={key: each | keys for key, each in elements.items()},
        connections=connections,
        measurements={
            "R": {"current": [terminals[0], terminals[-1]], "voltage": [terminals[1], terminals[-1]]}
        },
        field_direction=field_direction,
    )


def matrix(name, field, *materials, **keys):
    return cn.impedance(device(name, *materials, **keys), field, terminals=DEVICES[name][2]).Z
