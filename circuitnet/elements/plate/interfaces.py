"""The resistance of a plate's interfaces.

The regions and then the contacts are numbered in one sequence. Such a number is called a paint.
"""

from collections.abc import Mapping, Sequence
from itertools import product

from circuitnet.elements.plate.drawing import fill_of
from circuitnet.elements.plate.element import Interface, Plate
from circuitnet.errors import at, suggest
from circuitnet.geometry.drawing import Fill
from circuitnet.model.base import fault
from circuitnet.model.scope import Scope

LineResistivities = Mapping[frozenset[int], float]
"""Ohm m between each pair of paints that has an interface."""


def line_resistivities(plate: Plate, scope: Scope) -> LineResistivities:
    """The plate's `interfaces`, checked and as numbers."""
    names = [each.material if isinstance(each.material, str) else None for each in plate.regions]
    names += plate.contacts
    found: dict[frozenset[int], float] = {}
    for index, interface in enumerate(plate.interfaces):
        sides = ([each] if isinstance(each, str) else each for each in interface.between)
        for pair in dict.fromkeys(tuple(sorted(each)) for each in product(*sides)):
            with at("interfaces", index):
                first, second = (_paints_named(plate, name, names) for name in pair)
                if not _thicknesses(plate, scope, first[0], second[0]):
                    message = "one of the two must be a film, since ideal conductors that touch are one."
                    raise fault(message, "between")
                meetings = {frozenset((a, b)) for a in first for b in second if a != b}
                if not meetings.isdisjoint(found):
                    raise fault(
                        f"'{pair[0]}' and '{pair[1]}' already have an interface. Give it once.", "between"
                    )
                value = _line_resistivity(plate, scope, interface, first[0], second[0])
            found |= dict.fromkeys(meetings, value)
    return found


def _paints_named(plate: Plate, name: str, names: Sequence[str | None]) -> list[int]:
    paints = [paint for paint, each in enumerate(names) if each == name]
    if not paints or name == "insulator":
        known = suggest(name, dict.fromkeys(each for each in names if each and each != "insulator"))
        raise fault(f"the plate has no conducting material or contact named '{name}'. {known}", "between")
    if paints[0] < len(plate.regions) <= paints[-1]:
        raise fault(f"'{name}' names both a material and a contact. Rename one of them.", "between")
    return paints


def _thicknesses(plate: Plate, scope: Scope, *paints: int) -> list[float | None]:
    """The thickness of each of these paints that is a film, or None if its material gives none."""
    found = []
    for paint in paints:
        if paint < len(plate.regions) and fill_of(plate.regions[paint]) is Fill.FILM:
            material, home = scope.material(plate.regions[paint].material)
            given = (each.thickness for each in (material, *(material.carriers or ())))
            found.append(max((home.number(each) for each in given if each is not None), default=None))
    return found


def _line_resistivity(plate: Plate, scope: Scope, interface: Interface, *paints: int) -> float:
    if interface.resistivity is None:
        return scope.number(interface.line_resistivity or 0)
    known = [thickness for thickness in _thicknesses(plate, scope, *paints) if thickness]
    if not known:
        fix = "Give a material its thickness, or use line_resistivity (ohm m)."
        raise fault(f"acts over the thickness of the film, but neither side has one. {fix}", "resistivity")
    return scope.number(interface.resistivity) / min(known)
