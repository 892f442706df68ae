"""A device of any shape, drawn as regions and contacts, as one element."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from circuitnet.blocks.block import Block
from circuitnet.errors import CircuitError, at, suggest
from circuitnet.geometry.figures import Drawing, Fill
from circuitnet.model.base import Model, Name, Text, fault
from circuitnet.model.cells import Cells
from circuitnet.model.element import Element, Placed, Refinement, register
from circuitnet.model.materials import MaterialLike
from circuitnet.model.plate_inputs import LengthUnit
from circuitnet.model.quantity import Count, Quantity, Rule, Seed
from circuitnet.model.scope import Scope, sheets_of
from circuitnet.model.shapes import ContactShape, Point, Shape
from circuitnet.physics.sheet import Sheets
from circuitnet.quantities import kinds
from circuitnet.quantities.units import length_of

# Geometry needs shapely, which is slow to import, so it is loaded when a plate is first laid out.
if TYPE_CHECKING:
    from circuitnet.geometry.layout import Layout
    from circuitnet.geometry.panels import Paneller

BUILT_IN = {"insulator": Fill.VOID, "ideal_conductor": Fill.METAL}


class Region(Model):
    """A `shape` filled with a `material`, which may be `insulator` or `ideal_conductor`.

    With `method: lattice`, `cells` varies the material from place to place.
    """

    material: MaterialLike
    shape: Shape
    cells: Cells | None = None

    @property
    def _fill(self) -> Fill:
        return BUILT_IN.get(self.material, Fill.FILM) if isinstance(self.material, str) else Fill.FILM


class Interface(Model):
    """A resistance wherever the two named materials or contacts meet.

    Give the specific contact `resistivity` (ohm m^2), which acts over the thickness of the thinner side, or
    the `line_resistivity` (ohm m).
    """

    between: tuple[Text, Text]
    resistivity: Annotated[Quantity, Rule(kinds.CONTACT_RESISTIVITY, "not negative")] | None = None
    line_resistivity: Annotated[Quantity, Rule(kinds.LINE_RESISTIVITY, "not negative")] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.resistivity is None) == (self.line_resistivity is None):
            raise CircuitError("an interface takes either resistivity (ohm m^2) or line_resistivity (ohm m).")
        return self


@register
class Plate(Element):
    """A film of any shape, whose terminals are its `contacts`.

    Each of the `regions` is painted over those before it. A contact is a shape (ideal metal that replaces the
    film under it), a `polyline` or `arc` on the film's edge, or a `point` that senses a voltage. Bare
    coordinates are in `unit`. The plate is refined until each result has the relative error `tolerance`.

    With `method: lattice` it is a lattice of disks, `resolution` cells along its longer side (60 by default),
    and `seed` fixes the random values of its regions' `cells`.
    """

    type: Literal["plate"] = "plate"
    unit: LengthUnit = "m"
    regions: Annotated[tuple[Region, ...], Field(min_length=1)]
    contacts: Annotated[dict[Name, ContactShape], Field(min_length=1)]
    interfaces: tuple[Interface, ...] = ()
    tolerance: Annotated[Quantity, Rule(kinds.NUMBER, "positive")] = 1e-4
    method: Literal["boundary", "lattice"] = "boundary"
    resolution: Count | None = None
    seed: Seed = 0

    _built_in_materials: ClassVar[tuple[str, ...]] = tuple(BUILT_IN)
    _remembers: ClassVar[int] = 12

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return list(self.contacts)

    def _probes(self, scope: Scope) -> Sequence[str]:
        return [name for name, contact in self.contacts.items() if isinstance(contact, Point)]

    def _check(self, scope: Scope) -> None:
        super()._check(scope)
        if scope.number(self.tolerance) >= 1:
            raise fault("is a relative error, so it must be below 1, such as 1e-4.", "tolerance")
        self._check_method(scope)
        self._line_resistivities(scope)

    def _check_method(self, scope: Scope) -> None:
        # A resolution is harmless with boundary elements, and lets a file be switched between the methods.
        if self.resolution is not None and scope.number(self.resolution) < 6:
            raise fault("counts the cells along the plate's longer side. Give it 6 or more.", "resolution")
        for index, region in enumerate(self.regions):
            if region.cells is not None and self.method != "lattice":
                raise fault("need a lattice. Give the plate 'method: lattice'.", "regions", index, "cells")
            if region.cells is not None and region._fill is not Fill.FILM:
                message = f"cannot vary the built-in {region.material}. Give the region a film's material."
                raise fault(message, "regions", index, "cells")

    def _drawing(self, scope: Scope) -> Drawing:
        """The shapes as numbers, in the plate's unit."""
        unit, regions, contacts = length_of(self.unit), [], []
        for index, region in enumerate(self.regions):
            with at("regions", index, "shape"):
                regions.append((region.shape._figure(scope, unit), region._fill))
        for name, contact in self.contacts.items():
            with at("contacts", name):
                contacts.append((name, contact._as_contact(scope, unit, name)))
        return Drawing(tuple(regions), tuple(contacts))

    def _layout(self, scope: Scope) -> "Layout":
        """The painted regions and placed contacts, or a refusal of the drawing."""
        from circuitnet.geometry.layout import lay_out

        drawing = self._drawing(scope)
        return scope.memo(("layout", drawing), lambda: lay_out(drawing))

    def _paneller(self, placed: Placed) -> "Paneller":
        from circuitnet.geometry.panels import Paneller

        like = placed.like.element._paneller(placed.like) if placed.like else None
        with placed.locating():
            layout = self._layout(placed.scope)
            return placed.scope.memo(("paneller", layout.drawing, like), lambda: Paneller(layout, like))

    def _sheets(self, scope: Scope) -> Sheets:
        """The material of each paint: the regions, then the contacts. All but film count as ideal metal."""
        metal = [(0.0, 0.0)]
        regions = []
        for index, region in enumerate(self.regions):
            with at("regions", index, "material"):
                regions.append(scope.carriers(region.material) if region._fill is Fill.FILM else metal)
        return sheets_of(regions + [metal] * len(self.contacts))

    def _line_resistivities(self, scope: Scope) -> dict[frozenset[int], float]:
        """Ohm m between each pair of paints that has an interface."""
        names = [each.material if isinstance(each.material, str) else None for each in self.regions]
        names += self.contacts
        found: dict[frozenset[int], float] = {}
        for index, interface in enumerate(self.interfaces):
            with at("interfaces", index):
                first, second = (self._paints_named(name, names) for name in interface.between)
                if not self._thicknesses(scope, first[0], second[0]):
                    raise fault(
                        "one of the two must be a film, since ideal conductors that touch are one.", "between"
                    )
                meetings = {frozenset((a, b)) for a in first for b in second if a != b}
                if not meetings.isdisjoint(found):
                    raise fault("this pair already has an interface. Give it once.", "between")
                found |= dict.fromkeys(
                    meetings, self._line_resistivity(scope, interface, first[0], second[0])
                )
        return found

    def _paints_named(self, name: str, names: Sequence[str | None]) -> list[int]:
        paints = [paint for paint, each in enumerate(names) if each == name]
        if not paints or name == "insulator":
            known = suggest(name, dict.fromkeys(each for each in names if each and each != "insulator"))
            raise fault(f"the plate has no conducting material or contact named '{name}'. {known}", "between")
        if paints[0] < len(self.regions) <= paints[-1]:
            raise fault(f"'{name}' names both a material and a contact. Rename one of them.", "between")
        return paints

    def _thicknesses(self, scope: Scope, *paints: int) -> list[float | None]:
        """The thickness of each of these paints that is a film, or None if its material gives none."""
        found = []
        for paint in paints:
            if paint < len(self.regions) and self.regions[paint]._fill is Fill.FILM:
                material, home = scope.material(self.regions[paint].material)
                given = (each.thickness for each in (material, *(material.carriers or ())))
                found.append(max((home.number(each) for each in given if each is not None), default=None))
        return found

    def _line_resistivity(self, scope: Scope, interface: Interface, *paints: int) -> float:
        if interface.resistivity is None:
            return scope.number(interface.line_resistivity or 0)
        known = [thickness for thickness in self._thicknesses(scope, *paints) if thickness]
        if not known:
            fix = "Give a material its thickness, or use line_resistivity (ohm m)."
            raise fault(
                f"acts over the thickness of the film, but neither side has one. {fix}", "resistivity"
            )
        return scope.number(interface.resistivity) / min(known)

    def _refinement(self, name: str, scope: Scope) -> Refinement:
        from circuitnet.model.plate_levels import boundary_refinement

        placed = Placed(name, self, scope, {})
        if self.method == "lattice":
            from circuitnet.model.plate_lattice import PlateLattice

            with placed.locating():
                refinement = PlateLattice(self, scope).refinement(name)
        else:
            paneller, tolerance = self._paneller(placed), scope.number(self.tolerance)
            with placed.locating():
                sheets, resistive = self._sheets(scope), any(self._line_resistivities(scope).values())
                refinement = boundary_refinement(name, paneller, sheets, tolerance, resistive=resistive)
        path = "elements", name.rpartition(".")[2]
        notes = (CircuitError(note).under(*path) for note in self._layout(scope).notes)
        return replace(refinement, notes=tuple(str(scope.locate(note)) for note in notes))

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        return (each.element._block(each) for each in placed)

    def _lattice_block(self, placed: Placed) -> Block:
        from circuitnet.model.plate_lattice import PlateLattice

        with placed.locating():
            block = PlateLattice(self, placed.scope).block(placed.level, placed.pins)
        return replace(block, name=placed.name)

    def _block(self, placed: Placed) -> Block:
        from circuitnet.blocks.plate import plate_block, plate_matrices
        from circuitnet.model.plate_levels import require_size

        if self.method == "lattice":
            return self._lattice_block(placed)
        scope, level, paneller = placed.scope, placed.level, self._paneller(placed)
        with placed.locating():
            require_size(paneller, level)
            sheets = self._sheets(scope)
        matrices = scope.memo(
            (paneller, level), lambda: plate_matrices(paneller.layout, paneller.panels(level))
        )
        between = self._line_resistivities(scope)
        block = plate_block(
            matrices,
            sheets,
            lambda *pair: between.get(frozenset(pair), 0.0),
            length_of(self.unit),
            placed.pins,
        )
        return replace(block, name=placed.name)
