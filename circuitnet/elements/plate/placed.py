"""A plate in a network: all that its two methods share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from circuitnet.arrays import Ints, Numbers
from circuitnet.elements.periodic import PORTS
from circuitnet.elements.plate.drawing import BUILT_IN_FILLS, device_of, fill_of
from circuitnet.elements.plate.element import Plate
from circuitnet.elements.plate.interfaces import line_resistivities
from circuitnet.elements.plate.shapes import Point
from circuitnet.errors import CircuitError, at, warn
from circuitnet.geometry.drawing import Fill
from circuitnet.geometry.layout.layout import Layout, lay_out
from circuitnet.model.base import fault
from circuitnet.model.discretisation import Convergence
from circuitnet.model.placed import Placed
from circuitnet.physics.films import IDEAL_CONDUCTOR, Films, joined
from circuitnet.progress import pause
from circuitnet.quantities.units import length_of


class PlacedPlate(Placed):
    """A method subclasses this, and adds `block` and `levels`."""

    element: Plate

    built_in_materials = tuple(BUILT_IN_FILLS)
    cache_entries = 12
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
            if region.cells is not None and not self.is_gridded:
                raise fault("need a lattice. Give the plate 'method: lattice'.", "regions", index, "cells")
            if region.cells is not None and fill_of(region) is not Fill.FILM:
                message = f"cannot vary the built-in {region.material}. Give the region a film's material."
                raise fault(message, "regions", index, "cells")
        line_resistivities(plate, self.scope)

    @property
    def unit(self) -> float:
        """The metres in one unit of its coordinates."""
        return length_of(self.element.unit)

    def layout(self) -> Layout:
        """The painted regions and placed contacts, or a refusal of the drawing."""
        device = device_of(self.element, self.scope)
        try:
            return self.scope.cache.recall(("layout", device), lambda: lay_out(*device))
        except CircuitError:
            for note in device.notes:  # a shape that was left out may be the cause
                warn(note.message)
            raise

    def films(self) -> Films:
        """The film of each paint: the regions, then the contacts. All but film count as ideal metal."""
        films = [IDEAL_CONDUCTOR] * (len(self.element.regions) + len(self.element.contacts))
        for index, region in enumerate(self.element.regions):
            if fill_of(region) is Fill.FILM:
                with at("regions", index, "material"):
                    films[index] = self.scope.films(region.material)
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
        notes = (CircuitError(note).under("elements", self.name.rpartition(".")[2]) for note in layout.notes)
        return replace(levels, notes=tuple(str(self.scope.locate(note)) for note in notes))
