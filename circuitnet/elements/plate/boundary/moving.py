"""Carry a mesh over to a slightly different drawing, so that results change smoothly, as differences need."""

import numpy as np
from scipy.spatial import KDTree

from circuitnet.arrays import Bools, Ints
from circuitnet.elements.plate.boundary.edges import Edges
from circuitnet.elements.plate.boundary.mesh import PlateMesh, inner_points
from circuitnet.elements.plate.boundary.vertices import oval_joints
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.strokes import argmin_by_group, pairs, runs


def moved(mesh: PlateMesh, layout: Layout) -> PlateMesh:
    """The mesh on this layout. Refuses one whose edges are not those of the mesh."""
    old, edges, faces = mesh.layout, mesh.corners.edges, layout.faces
    corners, corner = np.unique(old.faces.tail[edges.sides], return_inverse=True)
    vertex = _vertices_near(old, corners, layout)
    is_corner = np.zeros(len(faces.vertices), bool)
    is_corner[vertex] = True
    _require(is_corner.sum() == len(corners) and len(inner_points(layout)) == len(mesh.corners.inner))
    _require(len(np.unique(faces.walk[layout.on_film])) == len(np.unique(old.faces.walk[old.on_film])))

    # Each edge starts with the side of its own paint that leaves its corner most nearly as before.
    by_vertex, heads = np.argsort(faces.tail), edges.sides[::2]
    edge, place = runs(np.bincount(faces.tail)[vertex[corner[::2]]])
    side = by_vertex[np.searchsorted(faces.tail[by_vertex], vertex[corner[::2]])[edge] + place]
    turns = abs(np.angle(faces.sides[side].velocity(0.0) / old.faces.sides[heads[edge]].velocity(0.0)))
    heads = side[argmin_by_group(edge, turns + 10 * _differ(old, heads[edge], layout, side))]
    new = Edges.of(layout, is_corner, heads)
    _require(np.array_equal(faces.tail[new.sides], vertex[corner]) and len(np.unique(heads)) == len(heads))
    _require(not _differ(old, edges.sides, layout, new.sides).any())
    every = np.flatnonzero(layout.on_film)
    _require(len(new.strokes) + layout.on_film[new.sides[1::2]] @ np.diff(new.first) == len(every))
    _require(np.array_equal(new.curved, edges.curved) and _is_uniform(new))
    return mesh.moved(layout, new)


def _vertices_near(old: Layout, corners: Ints, new: Layout) -> Ints:
    """The vertex of the new layout that is nearest to each of the old one's corners."""
    candidates = np.union1d(new.faces.tail[new.on_film], np.flatnonzero(new.on_seam))
    candidates = candidates[~oval_joints(new)[candidates]]
    tree = KDTree(pairs(new.frame.outward(new.faces.vertices[candidates])))
    return candidates[tree.query(pairs(old.frame.outward(old.faces.vertices[corners])))[1]]


def _differ(old: Layout, sides: Ints, new: Layout, others: Ints) -> Bools:
    """Whether the paints on either hand of the old layout's `sides` differ from those of the `others`."""
    beyond = old.paints[old.opposite[sides]] != new.paints[new.opposite[others]]
    return beyond | (old.paints[sides] != new.paints[others])


def _is_uniform(edges: Edges) -> bool:
    """Whether no edge has gained a corner between two curves."""
    return bool((edges.strokes.u == edges.strokes.u[edges.first[edges.edge]]).all())


def _require(matches: bool | np.bool_) -> None:
    if not matches:
        raise CircuitError(
            "the plate gains or loses an edge at these parameters, so it has no derivative here."
        )
