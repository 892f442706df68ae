"""The resistance of a plate's interfaces.

The regions and then the contacts are numbered in one sequence. Such a number is called a paint.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from circuitnet.elements.plate.drawing import fill_of
from circuitnet.elements.plate.element import Interface, Plate
from circuitnet.errors import Problem, at, suggest
from circuitnet.geometry.drawing import Fill
from circuitnet.model.base import fault
from circuitnet.model.scope import Scope

_METAL_CONTRAST = 2
"""A film that conducts this many times better than its neighbour counts as a metal."""


class Interfaces(NamedTuple):
    """A plate's `interfaces`, checked and as numbers.

    Attributes:
        along: ohm m between each pair of paints that has an interface at its side walls.
        beneath: ohm m^2 for each pair of paints (film, cover) of which the second lies on the first.
        notes: warnings of likely mistakes.
    """

    along: dict[frozenset[int], float]
    beneath: dict[tuple[int, int], float]
    notes: list[Problem]


def interfaces_of(plate: Plate, scope: Scope) -> Interfaces:
    names = [each.material if isinstance(each.material, str) else None for each in plate.regions]
    names += plate.contacts
    found, seen = Interfaces({}, {}, []), set[frozenset[int]]()
    for index, interface in enumerate(plate.interfaces):
        sides = ([each] if isinstance(each, str) else each for each in interface.between)
        for pair in dict.fromkeys(tuple(sorted(each)) for each in product(*sides)):
            with at("interfaces", index):
                first, second = (_paints_named(plate, name, names) for name in pair)
                if not _thicknesses(plate, scope, first[0], second[0]):
                    message = "one of the two must be a film, since ideal conductors that touch are one."
                    raise fault(message, "between")
                meetings = {frozenset((a, b)) for a in first for b in second if a != b}
                if not meetings.isdisjoint(seen):
                    raise fault(
                        f"'{pair[0]}' and '{pair[1]}' already have an interface. Give it once.", "between"
                    )
                seen |= meetings
                if interface.on_top:
                    value = scope.number(interface.resistivity or 0)
                    found.beneath.update(dict.fromkeys(_stacked(plate, meetings), value))
                    continue
                value = _line_resistivity(plate, scope, interface, first[0], second[0])
                found.along.update(dict.fromkeys(meetings, value))
            if interface.resistivity is not None and (
                metal := _metal_wall(plate, scope, first[0], second[0])
            ):
                message = (
                    f"acts on a side wall as high as the metal '{metal}' is thick, since the film has no "
                    "thickness. If the metal lies on the film, add 'on_top: true'. If not, give the film its "
                    "thickness, or use line_resistivity."
                )
                found.notes.append(Problem(message, ("interfaces", index, "resistivity")))
    return found


def _is_film(plate: Plate, paint: int) -> bool:
    return paint < len(plate.regions) and fill_of(plate.regions[paint]) is Fill.FILM


def _stacked(plate: Plate, meetings: set[frozenset[int]]) -> list[tuple[int, int]]:
    pairs = [(min(each), max(each)) for each in meetings if _is_film(plate, min(each))]
    if not pairs:
        raise fault(
            "puts the later region on the earlier, which must be a film. List the film first.", "on_top"
        )
    return pairs


def _metal_wall(plate: Plate, scope: Scope, *paints: int) -> str | None:
    """Of two films, the far better conductor, if it alone has a thickness."""
    thicknesses = _thicknesses(plate, scope, *paints)
    if len(thicknesses) < 2 or None not in thicknesses:
        return None
    film, metal = (plate.regions[each].material for each in (paints if thicknesses[1] else paints[::-1]))
    ohms = [scope.films(each).at(0.0)[0, 0] for each in (film, metal)]
    return str(metal) if ohms[0] > _METAL_CONTRAST * ohms[1] else None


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
        if _is_film(plate, paint):
            material, home = scope.material(plate.regions[paint].material)
            given = (each.thickness for each in (material, *(material.carriers or ())))
            found.append(max((home.number(each) for each in given if each is not None), default=None))
    return found


def _line_resistivity(plate: Plate, scope: Scope, interface: Interface, *paints: int) -> float:
    if interface.resistivity is None:
        return scope.number(interface.line_resistivity or 0)
    known = [thickness for thickness in _thicknesses(plate, scope, *paints) if thickness]
    if not known:
        fix = "Give a material its thickness, use line_resistivity (ohm m), or add 'on_top: true'."
        raise fault(f"acts over the thickness of the film, but neither side has one. {fix}", "resistivity")
    return scope.number(interface.resistivity) / min(known)
