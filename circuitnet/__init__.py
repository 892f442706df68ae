"""Conductors in a magnetic field: networks of Hall disks, contacts, lattices and plates.

The names in `__all__` are the public interface. Each is imported when it is first used, which keeps
`import circuitnet` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from circuitnet import plot as plot
    from circuitnet.blocks.lattice_state import LatticeState as LatticeState
    from circuitnet.blocks.plate_inside import PlateState as PlateState
    from circuitnet.errors import CancelledError as CancelledError
    from circuitnet.errors import CircuitError as CircuitError
    from circuitnet.errors import CircuitWarning as CircuitWarning
    from circuitnet.errors import LimitError as LimitError
    from circuitnet.errors import NoPathError as NoPathError
    from circuitnet.errors import Problem as Problem
    from circuitnet.formats.loading import load as load
    from circuitnet.formats.loading import loads as loads
    from circuitnet.formats.results import load_result as load_result
    from circuitnet.formats.saving import save as save
    from circuitnet.formats.spice import Subcircuit as Subcircuit
    from circuitnet.formats.spice import to_spice as to_spice
    from circuitnet.formats.starters import example as example
    from circuitnet.model.cells import Cells as Cells
    from circuitnet.model.circuit import Circuit as Circuit
    from circuitnet.model.contact import Contact as Contact
    from circuitnet.model.disk import Disk as Disk
    from circuitnet.model.distributions import Distribution as Distribution
    from circuitnet.model.element import Element as Element
    from circuitnet.model.element import register as register
    from circuitnet.model.lattice import Lattice as Lattice
    from circuitnet.model.lumped import Electrode as Electrode
    from circuitnet.model.lumped import Impedance as Impedance
    from circuitnet.model.lumped import Resistor as Resistor
    from circuitnet.model.materials import Carrier as Carrier
    from circuitnet.model.materials import Material as Material
    from circuitnet.model.materials import MaterialLike as MaterialLike
    from circuitnet.model.measurements import Measurement as Measurement
    from circuitnet.model.network import Network as Network
    from circuitnet.model.plate import Interface as Interface
    from circuitnet.model.plate import Plate as Plate
    from circuitnet.model.plate import Region as Region
    from circuitnet.model.quantity import AnyQuantity as AnyQuantity
    from circuitnet.model.scope import Scope as Scope
    from circuitnet.model.shapes import Arc as Arc
    from circuitnet.model.shapes import Circle as Circle
    from circuitnet.model.shapes import Difference as Difference
    from circuitnet.model.shapes import Ellipse as Ellipse
    from circuitnet.model.shapes import Intersection as Intersection
    from circuitnet.model.shapes import LayoutFile as LayoutFile
    from circuitnet.model.shapes import Point as Point
    from circuitnet.model.shapes import Polygon as Polygon
    from circuitnet.model.shapes import Polyline as Polyline
    from circuitnet.model.shapes import Rectangle as Rectangle
    from circuitnet.model.shapes import Union as Union
    from circuitnet.studies.bulk import effective_resistivity as effective_resistivity
    from circuitnet.studies.bulk import four_probe_magnetoresistance as four_probe_magnetoresistance
    from circuitnet.studies.bulk import voltage_correlation as voltage_correlation
    from circuitnet.studies.checks import validate as validate
    from circuitnet.studies.derivative import Derivative as Derivative
    from circuitnet.studies.derivative import derivative as derivative
    from circuitnet.studies.ensemble import ensemble as ensemble
    from circuitnet.studies.gradient import Derivatives as Derivatives
    from circuitnet.studies.gradient import Gradient as Gradient
    from circuitnet.studies.gradient import gradient as gradient
    from circuitnet.studies.grid import Scan as Scan
    from circuitnet.studies.hall import LatticeBlocks as LatticeBlocks
    from circuitnet.studies.hall import hall_coefficient as hall_coefficient
    from circuitnet.studies.hall import lattice_blocks as lattice_blocks
    from circuitnet.studies.high_field import HighFieldLimit as HighFieldLimit
    from circuitnet.studies.high_field import high_field_limit as high_field_limit
    from circuitnet.studies.impedance import ImpedanceMatrix as ImpedanceMatrix
    from circuitnet.studies.impedance import impedance as impedance
    from circuitnet.studies.merit import Merit as Merit
    from circuitnet.studies.merit import figures_of_merit as figures_of_merit
    from circuitnet.studies.operating_point import OperatingPoint as OperatingPoint
    from circuitnet.studies.operating_point import solve as solve
    from circuitnet.studies.optimize import Optimum as Optimum
    from circuitnet.studies.optimize import optimize as optimize
    from circuitnet.studies.ranking import rank_contacts as rank_contacts
    from circuitnet.studies.samples import sample as sample
    from circuitnet.studies.scan import scan as scan
    from circuitnet.studies.statistics import CurveStatistics as CurveStatistics
    from circuitnet.studies.statistics import Ensemble as Ensemble
    from circuitnet.studies.statistics import Statistic as Statistic
    from circuitnet.studies.sweep import Curve as Curve
    from circuitnet.studies.sweep import Curves as Curves
    from circuitnet.studies.sweep import sweep as sweep

_EXPORTS = {
    "blocks.lattice_state": ("LatticeState",),
    "blocks.plate_inside": ("PlateState",),
    "errors": ("CancelledError", "CircuitError", "CircuitWarning", "LimitError", "NoPathError", "Problem"),
    "formats.loading": ("load", "loads"),
    "formats.results": ("load_result",),
    "formats.saving": ("save",),
    "formats.starters": ("example",),
    "formats.spice": ("Subcircuit", "to_spice"),
    "model.cells": ("Cells",),
    "model.circuit": ("Circuit",),
    "model.contact": ("Contact",),
    "model.disk": ("Disk",),
    "model.distributions": ("Distribution",),
    "model.element": ("Element", "register"),
    "model.lattice": ("Lattice",),
    "model.lumped": ("Electrode", "Impedance", "Resistor"),
    "model.materials": ("Carrier", "Material", "MaterialLike"),
    "model.measurements": ("Measurement",),
    "model.network": ("Network",),
    "model.plate": ("Interface", "Plate", "Region"),
    "model.quantity": ("AnyQuantity",),
    "model.scope": ("Scope",),
    "model.shapes": (
        *("Arc", "Circle", "Difference", "Ellipse", "Intersection", "LayoutFile"),
        *("Point", "Polygon", "Polyline", "Rectangle", "Union"),
    ),
    "studies.bulk": ("effective_resistivity", "four_probe_magnetoresistance", "voltage_correlation"),
    "studies.ensemble": ("ensemble",),
    "studies.samples": ("sample",),
    "studies.statistics": ("CurveStatistics", "Ensemble", "Statistic"),
    "studies.checks": ("validate",),
    "studies.derivative": ("Derivative", "derivative"),
    "studies.grid": ("Scan",),
    "studies.optimize": ("Optimum", "optimize"),
    "studies.scan": ("scan",),
    "studies.gradient": ("Derivatives", "Gradient", "gradient"),
    "studies.hall": ("LatticeBlocks", "hall_coefficient", "lattice_blocks"),
    "studies.high_field": ("HighFieldLimit", "high_field_limit"),
    "studies.impedance": ("ImpedanceMatrix", "impedance"),
    "studies.merit": ("Merit", "figures_of_merit"),
    "studies.operating_point": ("OperatingPoint", "solve"),
    "studies.ranking": ("rank_contacts",),
    "studies.sweep": ("Curve", "Curves", "sweep"),
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name == "plot":  # not in __all__, so that a star import does not load matplotlib
        return import_module("circuitnet.plot")
    if name not in _MODULES:
        raise AttributeError(f"module 'circuitnet' has no attribute '{name}'")
    return getattr(import_module(f"circuitnet.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "plot"]
