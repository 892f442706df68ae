"""Plates drawn from layout files, for the tests of all formats."""

import warnings

import ezdxf
import klayout.db as db
import numpy as np
import pytest
import shapely

import circuitnet as cn
from circuitnet.elements.plate.drawing import drawn
from circuitnet.geometry.drawing import Drawing, Fill
from circuitnet.geometry.faces import Faces
from circuitnet.geometry.layout.painting import frame_of, paint
from circuitnet.quantities.units import length_of

FILM = {"sheet_resistance": 1.0, "mobility": 1.0}
INSB = {"conductivity": 1.86e4, "mobility": 4.55, "thickness": 1.3e-6}
GOLD = {"conductivity": 4.52e7, "mobility": 5e-3, "thickness": 1.3e-6}
ANGLES = {"A": 0, "B": 90, "C": 180, "D": 270}
DIRECTIONS = {"A": 1, "B": 1j, "C": -1, "D": -1j}


def layer(path, name=None, **options):
    return {"type": "file", "path": path, "layer": name, **options}


def device(regions, contacts, unit="um"):
    regions = [{"material": material, "shape": shape} for material, shape in regions]
    return cn.Network(
        elements={"p": {"type": "plate", "unit": unit, "regions": regions, "contacts": contacts}}
    )


def impedance(network, field=1.0):
    return cn.impedance(network, field, terminals=[f"p.{name}" for name in network.elements["p"].contacts]).Z


def difference(network, other, field=1.0):
    """The largest difference of two impedance matrices, over the largest entry."""
    expected = impedance(other, field)
    return abs(impedance(network, field) - expected).max() / abs(expected).max()


def xy(points):
    return [(float(point.real), float(point.imag)) for point in np.asarray(points, complex)]


def native_cross():
    """Arms 10 um wide, and 30 um from end to end."""
    bars = [cn.Rectangle(size=(30, 10)), cn.Rectangle(size=(10, 30))]
    ends = {name: cn.Polyline(points=xy([to * (15 - 5j), to * (15 + 5j)])) for name, to in DIRECTIONS.items()}
    return device([(FILM, cn.Union(of=bars))], ends)


def native_disc():
    """An EMR disc of radius 500 um, with contacts 9 degrees wide."""
    arcs = {
        name: cn.Arc(radius=500, start=f"{at - 4.5} deg", stop=f"{at + 4.5} deg")
        for name, at in ANGLES.items()
    }
    return device([(INSB, cn.Circle(radius=500)), (GOLD, cn.Circle(radius=375))], arcs)


def selected(shape, unit="um"):
    """All the pieces that a `file` shape picks. Its doubts become warnings, as they do in a study."""
    selection = drawn(cn.LayoutFile(**shape), cn.Network()._netlist().scope, length_of(unit))
    for message in selection.layer.warnings_near([shapely.box(*selection.layer.bounds)], 0):
        warnings.warn(message, cn.CircuitWarning, stacklevel=2)
    return selection


def covered(shape, unit="um"):
    """Those pieces as one shapely geometry."""
    return shapely.union_all([each.geometry for each in selected(shape, unit).all()])


def painted(shape, unit="um"):
    """The area that a shape covers, and the number of separate outlines, as the plate paints it."""
    selection = selected(shape, unit)
    left, bottom, right, top = selection.layer.bounds
    drawing = Drawing(((selection.figure(max(right - left, top - bottom)), Fill.FILM),), ())
    frame = frame_of(drawing)
    strokes, paints, _ = paint(drawing, frame)
    faces = Faces(strokes)
    walks = np.unique(faces.walk[paints.ravel() == 0])
    return faces.areas[walks].sum() * frame.size**2, len(walks)


class Sketch:
    def __init__(self, folder, version="R2010", units=ezdxf.units.InsertUnits.Microns):
        self.document = ezdxf.new(version, units=units)
        self.space, self.path = self.document.modelspace(), folder / "sketch.dxf"

    def layer(self, name=None, **options):
        self.document.saveas(self.path)
        return layer(self.path, name, **options)


def exactly(area, outlines=1):
    return pytest.approx(area, rel=1e-10), outlines


def polygon(points):
    return db.DPolygon([db.DPoint(*point) for point in xy(points)])


def new_layout(dbu=0.001):
    layout = db.Layout()
    layout.dbu = dbu
    return layout, layout.create_cell("TOP")


def write(layout, path):
    layout.write(str(path))
    return path


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def bar(film, **contacts):
    """A film around the rectangle from (0, 0) to (100, 10), and contacts that leave 9.8 squares of that."""
    ends = {"A": cn.Rectangle(center=(-2, 5), size=(6, 12)), "B": cn.Rectangle(center=(102, 5), size=(6, 12))}
    return device(film if isinstance(film, list) else [(FILM, film)], ends | contacts)


def squares(network):
    """The resistance between the two contacts, over the sheet resistance."""
    return impedance(network, 0)[0, 0]
