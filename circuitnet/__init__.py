"""Conductors in a magnetic field: networks of Hall disks, contacts, lattices and plates.

The names in `__all__` are the public interface. Each is imported when it is first used, which keeps
`import circuitnet` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from circuitnet import plot as plot
    from circuitnet.elements.contact.element import Contact as Contact
    from circuitnet.elements.disk.element import Disk as Disk
    from circuitnet.elements.lattice.element import Lattice as Lattice
    from circuitnet.elements.lattice.state import LatticeState as LatticeState
    from circuitnet.elements.lumped.electrode import Electrode as Electrode
    from circuitnet.elements.lumped.impedance import Impedance as Impedance
    from circuitnet.elements.lumped.resistor import Resistor as Resistor
    from circuitnet.elements.plate.element import Interface as Interface
    from circuitnet.elements.plate.element import Plate as Plate
    from circuitnet.elements.plate.element import Region as Region
    from circuitnet.elements.plate.shapes import Arc as Arc
    from circuitnet.elements.plate.shapes import Circle as Circle
    from circuitnet.elements.plate.shapes import Difference as Difference
    from circuitnet.elements.plate.shapes import Ellipse as Ellipse
    from circuitnet.elements.plate.shapes import Intersection as Intersection
    from circuitnet.elements.plate.shapes import LayoutFile as LayoutFile
    from circuitnet.elements.plate.shapes import Point as Point
    from circuitnet.elements.plate.shapes import Polygon as Polygon
    from circuitnet.elements.plate.shapes import Polyline as Polyline
    from circuitnet.elements.plate.shapes import Rectangle as Rectangle
    from circuitnet.elements.plate.shapes import Union as Union
    from circuitnet.elements.plate.state import PlateState as PlateState
    from circuitnet.errors import CancelledError as CancelledError
    from circuitnet.errors import CircuitError as CircuitError
    from circuitnet.errors import CircuitWarning as CircuitWarning
    from circuitnet.errors import LimitError as LimitError
    from circuitnet.errors import NoPathError as NoPathError
    from circuitnet.errors import Problem as Problem
    from circuitnet.io.circuits.loading import load as load
    from circuitnet.io.circuits.loading import loads as loads
    from circuitnet.io.circuits.saving import save as save
    from circuitnet.io.circuits.starters import example as example
    from circuitnet.io.results.catalog import load_result as load_result
    from circuitnet.io.spice.subcircuit import Subcircuit as Subcircuit
    from circuitnet.io.spice.subcircuit import to_spice as to_spice
    from circuitnet.model.cells import Cells as Cells
    from circuitnet.model.distributions import Distribution as Distribution
    from circuitnet.model.element import Element as Element
    from circuitnet.model.element import register as register
    from circuitnet.model.materials import Carrier as Carrier
    from circuitnet.model.materials import Material as Material
    from circuitnet.model.materials import MaterialLike as MaterialLike
    from circuitnet.model.quantity import AnyQuantity as AnyQuantity
    from circuitnet.model.scope import Scope as Scope
    from circuitnet.network.circuit import Circuit as Circuit
    from circuitnet.network.measurements import Measurement as Measurement
    from circuitnet.network.network import Network as Network
    from circuitnet.studies.design.derivative import Derivative as Derivative
    from circuitnet.studies.design.derivative import derivative as derivative
    from circuitnet.studies.design.gradient import Derivatives as Derivatives
    from circuitnet.studies.design.gradient import Gradient as Gradient
    from circuitnet.studies.design.gradient import gradient as gradient
    from circuitnet.studies.design.hall_weight import HallWeight as HallWeight
    from circuitnet.studies.design.hall_weight import hall_weight as hall_weight
    from circuitnet.studies.design.merit import Merit as Merit
    from circuitnet.studies.design.merit import figures_of_merit as figures_of_merit
    from circuitnet.studies.design.optimize import Optimum as Optimum
    from circuitnet.studies.design.optimize import optimize as optimize
    from circuitnet.studies.design.ranking import rank_contacts as rank_contacts
    from circuitnet.studies.design.scan import scan as scan
    from circuitnet.studies.design.scan_result import Scan as Scan
    from circuitnet.studies.disorder.ensemble import ensemble as ensemble
    from circuitnet.studies.disorder.high_field import HighFieldLimit as HighFieldLimit
    from circuitnet.studies.disorder.high_field import high_field_limit as high_field_limit
    from circuitnet.studies.disorder.samples import sample as sample
    from circuitnet.studies.disorder.statistics import CurveStatistics as CurveStatistics
    from circuitnet.studies.disorder.statistics import Ensemble as Ensemble
    from circuitnet.studies.disorder.statistics import Statistic as Statistic
    from circuitnet.studies.impedance import ImpedanceMatrix as ImpedanceMatrix
    from circuitnet.studies.impedance import impedance as impedance
    from circuitnet.studies.lattices.bulk import effective_resistivity as effective_resistivity
    from circuitnet.studies.lattices.bulk import four_probe_magnetoresistance as four_probe_magnetoresistance
    from circuitnet.studies.lattices.bulk import voltage_correlation as voltage_correlation
    from circuitnet.studies.lattices.hall import LatticeBlocks as LatticeBlocks
    from circuitnet.studies.lattices.hall import hall_coefficient as hall_coefficient
    from circuitnet.studies.lattices.hall import lattice_blocks as lattice_blocks
    from circuitnet.studies.operating_point import OperatingPoint as OperatingPoint
    from circuitnet.studies.operating_point import solve as solve
    from circuitnet.studies.sweep import Curve as Curve
    from circuitnet.studies.sweep import Curves as Curves
    from circuitnet.studies.sweep import sweep as sweep
    from circuitnet.studies.validate import validate as validate

# The same names as above, which only type checkers and editors read.
_EXPORTS = {
    "elements.contact.element": "Contact",
    "elements.disk.element": "Disk",
    "elements.lattice.element": "Lattice",
    "elements.lattice.state": "LatticeState",
    "elements.lumped.electrode": "Electrode",
    "elements.lumped.impedance": "Impedance",
    "elements.lumped.resistor": "Resistor",
    "elements.plate.element": "Interface Plate Region",
    "elements.plate.shapes": "Arc Circle Difference Ellipse Intersection LayoutFile Point Polygon Polyline "
    "Rectangle Union",
    "elements.plate.state": "PlateState",
    "errors": "CancelledError CircuitError CircuitWarning LimitError NoPathError Problem",
    "io.circuits.loading": "load loads",
    "io.circuits.saving": "save",
    "io.circuits.starters": "example",
    "io.results.catalog": "load_result",
    "io.spice.subcircuit": "Subcircuit to_spice",
    "model.cells": "Cells",
    "model.distributions": "Distribution",
    "model.element": "Element register",
    "model.materials": "Carrier Material MaterialLike",
    "model.quantity": "AnyQuantity",
    "model.scope": "Scope",
    "network.circuit": "Circuit",
    "network.measurements": "Measurement",
    "network.network": "Network",
    "studies.design.derivative": "Derivative derivative",
    "studies.design.gradient": "Derivatives Gradient gradient",
    "studies.design.hall_weight": "HallWeight hall_weight",
    "studies.design.merit": "Merit figures_of_merit",
    "studies.design.optimize": "Optimum optimize",
    "studies.design.ranking": "rank_contacts",
    "studies.design.scan": "scan",
    "studies.design.scan_result": "Scan",
    "studies.disorder.ensemble": "ensemble",
    "studies.disorder.high_field": "HighFieldLimit high_field_limit",
    "studies.disorder.samples": "sample",
    "studies.disorder.statistics": "CurveStatistics Ensemble Statistic",
    "studies.impedance": "ImpedanceMatrix impedance",
    "studies.lattices.bulk": "effective_resistivity four_probe_magnetoresistance voltage_correlation",
    "studies.lattices.hall": "LatticeBlocks hall_coefficient lattice_blocks",
    "studies.operating_point": "OperatingPoint solve",
    "studies.sweep": "Curve Curves sweep",
    "studies.validate": "validate",
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:  # a checker that saw __getattr__ would accept any misspelt name
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> Any:
        if name == "plot":  # not in __all__, so that a star import does not load matplotlib
            return import_module("circuitnet.plot")
        if name not in _MODULES:
            raise AttributeError(f"module 'circuitnet' has no attribute '{name}'")
        return getattr(import_module(f"circuitnet.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "plot"]
