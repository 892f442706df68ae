"""A plate in a network: all that its two methods share."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.periodic import PORTS
from circuitnet.elements.plate.drawing import BUILT_IN_FILLS, device_of, fill_of
from circuitnet.elements.plate.element import Plate
from circuitnet.elements.plate.interfaces import Interfaces, interfaces_of
from circuitnet.elements.plate.shapes import Point
from circuitnet.errors import CircuitError, at, warn
from circuitnet.geometry.drawing import Fill
from circuitnet.geometry.layout.layout import Layout, lay_out
from circuitnet.model.base import fault
from circuitnet.model.discretisation import Convergence
from circuitnet.model.local_fields import FIELD_KEYS, even_part, field_layer, maps_in
from circuitnet.model.placed import Placed
from circuitnet.model.scope import FieldLayer, FieldValue
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.progress import pause
from circuitnet.quantities.units import length_of


class PlacedPlate(Placed):
    """A method subclasses this, and adds `block` and `levels`."""

    element: Plate

    built_in_materials = tuple(BUILT_IN_FILLS)
    cache_entries = 12
    has_cells = True
    is_device = True
    picture = "plate"

    def probes(self) -> Sequence[str]:
        return [name for name, contact in self.element.contacts.items() if isinstance(contact, Point)]

    def probe_sites(self) -> Mapping[str, int]:
        return self.layout().sites if self.probes() else {}

    def ports(self) -> Sequence[Sequence[str]]:
        return PORTS if self.element.periodic else ()

    def check(self) -> None:
        super().check()
        plate, number = self.element, self.scope.number
        if number(plate.tolerance) >= 1:
            raise fault("is a relative error, so it must be below 1, such as 1e-4.", "tolerance")
        # A resolution is harmless with boundary elements, and lets a file be switched between the methods.
        if plate.resolution is not None and number(plate.resolution) < 6:
            raise fault("counts the cells along the plate's longer side. Give it 6 or more.", "resolution")
        for index, region in enumerate(plate.regions):
            for key in ("cells", *FIELD_KEYS):
                if getattr(region, key) is not None and fill_of(region) is not Fill.FILM:
                    message = (
                        f"cannot vary the built-in {region.material}. Give the region a film's material."
                    )
                    raise fault(message, "regions", index, key)
        if not self.is_gridded and (need := self.need_of_lattice()):
            raise fault(f"{need[0]} a lattice. Give the plate 'method: lattice', or no method.", *need[1:])
        self.interfaces  # noqa: B018 (reading them checks them)

    def need_of_lattice(self) -> tuple[Any, ...] | None:
        """If boundary elements cannot solve it, the start of a sentence that says why, and then the path."""
        for index, region in enumerate(self.element.regions):
            if region.cells is not None:
                return "need", "regions", index, "cells"
            with suppress(CircuitError):  # a fault of the material is reported in its own place
                if (
                    self.scope.material(region.material)[0].carriers
                    and self.scope.films(region.material).turns
                ):
                    return "has carriers of unlike anisotropy, which need", "regions", index, "material"
        for each in self.maps():
            return f"cannot follow a '{each.key}' that varies from place to place. That needs", "method"
        for index, interface in enumerate(self.element.interfaces):
            if interface.on_top:
                return "needs", "interfaces", index, "on_top"
        return None

    @cached_property
    def interfaces(self) -> Interfaces:
        return interfaces_of(self.element, self.scope)

    def region_layers(self, index: int) -> tuple[FieldLayer, ...]:
        """`field_layers` within a region, whose own keys replace the plate's."""
        *outer, own = self.field_layers()
        path = "elements", self.name.rpartition(".")[2], "regions", index
        given = (*own, *field_layer(self.element.regions[index], self.scope, *path))
        return (*outer, tuple({each.key: each for each in given}.values()))

    def maps(self) -> list[FieldValue]:
        films = (index for index, each in enumerate(self.element.regions) if fill_of(each) is Fill.FILM)
        return [each for index in films for each in maps_in(self.region_layers(index))]

    def details(self) -> Sequence[tuple[complex, float]]:
        """The working points at which its maps have fine detail, each with the size of that."""
        return ()

    def typical_films(self) -> Iterable[Films]:
        films, regions = self.films(), enumerate(self.element.regions)
        return (films[[index]] for index, region in regions if fill_of(region) is Fill.FILM)

    @property
    def unit(self) -> float:
        """The metres in one unit of its coordinates."""
        return length_of(self.element.unit)

    def layout(self) -> Layout:
        """The painted regions and placed contacts, or a refusal of the drawing."""
        device = device_of(self.element, self.scope)
        if stacked := frozenset(self.interfaces.beneath):
            device = device._replace(drawing=replace(device.drawing, stacked=stacked))
        try:
            return self.scope.cache.recall(("layout", device), lambda: lay_out(*device))
        except CircuitError:
            for note in device.notes:  # a shape that was left out may be the cause
                warn(note.message)
            raise

    def films(self) -> Films:
        """The film of each paint: the regions, then the contacts. All but film count as ideal metal.

        Their fields leave out any map.
        """
        films = [IDEAL_CONDUCTOR] * (len(self.element.regions) + len(self.element.contacts))
        for index, region in enumerate(self.element.regions):
            if fill_of(region) is Fill.FILM:
                with at("regions", index, "material"):
                    film = self.scope.films(
                        region.material, partial(self.locating, "regions", index, "material")
                    )
                films[index] = film.in_field(even_part(self.region_layers(index)))
        return joined(films)

    def films_at(self, regions: Ints, points: Numbers) -> Films:
        """The film at points in the plate's unit, which lie in these regions."""
        return self.films()[regions]

    def levels(self) -> Convergence:
        """How its method converges."""
        raise NotImplementedError

    def convergence(self) -> Convergence:
        pause(0)
        with self.locating():
            levels, layout = self.levels(), self.layout()
        doubts = dict.fromkeys((*layout.notes, *self.interfaces.notes))
        notes = (CircuitError(note).under("elements", self.name.rpartition(".")[2]) for note in doubts)
        return replace(levels, notes=tuple(str(self.scope.locate(note)) for note in notes))
