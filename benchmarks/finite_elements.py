"""The peer for plates: NGSolve at order 6, on curved meshes that are hp-refined toward the ends of contacts.

The mesh is made once. Unknowns within elements are condensed away, and the contacts are reduced to a small
admittance matrix, so that each field costs one assembly and one factorisation.
"""

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

ORDER = 6
LAYERS = 6
"""Of hp refinement, each a fifth the size of the last."""


class Device:
    """A mesh whose materials are `sheets`, by name (sheet resistance, mobility), with named `contacts`.

    `scale` is a coefficient function that multiplies the field.
    """

    def __init__(self, geometry, sheets, contacts, size, order=ORDER, layers=LAYERS, scale=None):
        self.mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
        self.mesh.RefineHP(layers, factor=0.2)
        self.mesh.Curve(order)
        self.space = ng.H1(self.mesh, order=order, dirichlet="|".join(contacts))
        self.field = ng.Parameter(0)
        u, v = self.space.TnT()
        self.form = ng.BilinearForm(self.space, condense=True)
        self.sheets, self.xx, self.xy = sheets, {}, {}
        for name, (resistance, mobility) in sheets.items():
            self.xx[name], self.xy[name] = xx, xy = ng.Parameter(1), ng.Parameter(0)
            if scale is None:
                self.form += (ng.CF((xx, -xy, xy, xx), dims=(2, 2)) * ng.grad(u)) * ng.grad(v) * ng.dx(name)
            else:
                beta = mobility * self.field * scale
                conductivity = ng.CF((1, -beta, beta, 1), dims=(2, 2)) / (resistance * (1 + beta * beta))
                self.form += ((conductivity * ng.grad(u)) * ng.grad(v)).Compile() * ng.dx(
                    name, bonus_intorder=2
                )
        self.lifts = []
        for name in contacts:
            lift = ng.GridFunction(self.space)
            lift.Set(1, definedon=self.mesh.Boundaries(name))
            self.lifts.append(lift.vec)

    def impedance(self, field):
        """Z against the last contact."""
        self.field.Set(field)
        for name, (resistance, mobility) in self.sheets.items():
            self.xx[name].Set(1 / resistance / (1 + (mobility * field) ** 2))
            self.xy[name].Set(mobility * field * self.xx[name].Get())
        matrix = self.form.Assemble().mat
        inverse = matrix.Inverse(self.space.FreeDofs(coupling=True), inverse="umfpack")
        columns = []
        for lift in self.lifts[:-1]:
            currents = (matrix * (lift - inverse * (matrix * lift)).Evaluate()).Evaluate()
            columns.append([ng.InnerProduct(currents, other) for other in self.lifts[:-1]])
        return np.linalg.inv(np.transpose(columns))


def square():
    """The unit square of unit film, between two whole sides."""
    geometry = SplineGeometry()
    corners = [geometry.AppendPoint(*each, hpref=1) for each in ((0, 0), (1, 0), (1, 1), (0, 1))]
    for k, name in enumerate(("bottom", "right", "top", "left")):
        geometry.Append(["line", corners[k], corners[(k + 1) % 4]], bc=name)
    geometry.SetMaterial(1, "film")
    return Device(geometry, {"film": (1, 1)}, ["left", "right"], size=0.038)


def squares(side, corners, film, metal, order, layers):
    """A square of film between two sides, with metal squares whose (squares, 4) `corners` are x + iy."""
    geometry, outer = SplineGeometry(), side * np.array([0, 1, 1 + 1j, 1j])
    for ring in (outer, *corners):
        points = [geometry.AppendPoint(z.real, z.imag, hpref=1) for z in ring]
        for k, name in enumerate(("bottom", "right", "top", "left")):
            sides = {"bc": name} if ring is outer else {"bc": "interface", "leftdomain": 2, "rightdomain": 1}
            geometry.Append(["line", points[k], points[(k + 1) % 4]], **sides)
    geometry.SetMaterial(1, "film")
    geometry.SetMaterial(2, "metal")
    return Device(geometry, {"film": film, "metal": metal}, ["left", "right"], 0.5, order, layers)


def cross_under_spot(floor, mobility, size, order, layers):
    """A cross of 1 ohm/sq, 5 long and 1 wide, in a Gaussian spot of field on an even `floor`."""
    geometry, names = SplineGeometry(), ["east", "north", "west", "south"]
    ring = np.outer(1j ** np.arange(4), [2.5 - 0.5j, 2.5 + 0.5j, 0.5 + 0.5j]).ravel()
    points = [geometry.AppendPoint(z.real, z.imag, hpref=1) for z in ring]
    for k in range(12):
        geometry.Append(["line", points[k], points[(k + 1) % 12]], bc="wall" if k % 3 else names[k // 3])
    geometry.SetMaterial(1, "film")
    spot = floor + ng.exp(-((ng.x - 0.2) ** 2 + ng.y**2) / 0.09)
    return Device(
        geometry, {"film": (1, mobility)}, ["west", "north", "south", "east"], size, order, layers, spot
    )


def emr_disc(filling, width, film, shunt):
    """A unit disc with a concentric shunt, and contacts of this angular width: east, north, south, west."""
    geometry, names = SplineGeometry(), ["east", "north", "west", "south"]
    angles = (np.pi / 2 * np.arange(4)[:, None] + [-width / 2, width / 2]).ravel()
    ends = [geometry.AppendPoint(np.cos(t), np.sin(t), hpref=1) for t in angles]
    for k, (start, stop) in enumerate(zip(angles, np.append(angles[1:], angles[0] + 2 * np.pi), strict=True)):
        apex = np.exp(0.5j * (start + stop)) / np.cos((stop - start) / 2)
        arc = ["spline3", ends[k], geometry.AppendPoint(apex.real, apex.imag), ends[(k + 1) % 8]]
        geometry.Append(arc, bc="rim" if k % 2 else names[k // 2])
    geometry.AddCircle((0, 0), filling, leftdomain=2, rightdomain=1, bc="interface")
    geometry.SetMaterial(1, "film")
    geometry.SetMaterial(2, "shunt")
    return Device(geometry, {"film": film, "shunt": shunt}, ["east", "north", "south", "west"], size=0.069)
