"""The film at any place of a plate whose material or field varies."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np
import shapely

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.grid.cutting import Grid
from circuitnet.elements.plate.grid.detail import where_varying
from circuitnet.elements.plate.grid.means import cell_means
from circuitnet.elements.plate.grid.quadtree import Quadtree, Splits
from circuitnet.elements.plate.grid.varied_values import VariedValues
from circuitnet.elements.plate.placed import PlacedPlate
from circuitnet.errors import at
from circuitnet.geometry.layout.stacking import EMPTY
from circuitnet.model.cells import RULES, checked_values, varied_films
from circuitnet.model.field_functions import FieldFunction
from circuitnet.model.local_fields import local_field, maps_in
from circuitnet.model.scope import FieldValue
from circuitnet.physics.films import Films, joined


class FieldMap:
    """A scale or a bias that varies over some `regions` of a plate."""

    def __init__(self, placed: PlacedPlate, tree: Quadtree, given: FieldValue) -> None:
        self.given, self.regions, self._layout = given, list[int](), placed.layout()
        region = given.path[-1] if given.path[-2:-1] == ("regions",) and len(given.path) > 2 else None
        assert not isinstance(region, str)
        self.varied = VariedValues(placed, tree, {given.key: given.written}, given.scope, region, *given.path)
        self._tree, self.is_formula = tree, isinstance(given.written, str | FieldFunction)

    def at(self, working: Numbers) -> Floats:
        key, points = self.given.key, self._layout.frame.outward(working)
        with self.given.locating():
            return checked_values(
                self.varied.values(points, key, self.given.written), RULES[key], points.shape, points
            )

    def in_cells(self, grid: Grid, cells: Ints) -> Floats:
        """A formula's means, or else the values at the centres."""
        return (
            cell_means(grid, cells, self.at, self.search[1])
            if self.is_formula
            else self.at(grid.centres[cells])
        )

    @cached_property
    def search(self) -> tuple[Splits, bool]:
        """The squares in which it varies too much, and whether it is free of jumps."""
        layout = self._layout
        if not self.is_formula:
            return [], False
        parts = [each.polygon for each in layout.regions if each.index in self.regions]
        parts += [each for paint, each in layout.on_top.items() if paint in self.regions]
        origin = layout.frame.origin
        area = shapely.transform(
            shapely.union_all(parts), lambda xy: (xy - [origin.real, origin.imag]) / layout.frame.size
        )
        return where_varying(self._tree, area, self.at)


class PlateFilms:
    """The regions' `cells` and the field maps of a plate.

    Attributes:
        cells: by the index of each region that has them.
        maps: by the identity of what is written, and its place.
    """

    def __init__(self, placed: PlacedPlate, tree: Quadtree) -> None:
        self._placed, layout, self._plain = placed, placed.layout(), placed.films()
        self.cells: dict[int, VariedValues] = {}
        self.maps: dict[object, FieldMap] = {}
        for index in np.setdiff1d(np.append(layout.films, layout.covers), EMPTY).tolist():
            if index >= len(placed.element.regions) or not self._plain.material.carriers[0, 0, index]:
                continue  # ideal metal
            if (cells := placed.element.regions[index].cells) is not None:
                written = {key: value for key, value in vars(cells).items() if value is not None}
                path = "elements", placed.name.rpartition(".")[2], "regions", index, "cells"
                self.cells[index] = VariedValues(placed, tree, written, placed.scope, index, *path)
            for given in maps_in(placed.region_layers(index)):
                if _place_of(given) not in self.maps:
                    self.maps[_place_of(given)] = FieldMap(placed, tree, given)
                self.maps[_place_of(given)].regions.append(index)

    @property
    def is_smooth(self) -> bool:
        """Whether the film is known to have no jump within a region."""
        return not self.cells and all(each.search[1] for each in self.maps.values())

    def varied(self) -> Iterator[VariedValues]:
        yield from self.cells.values()
        yield from (each.varied for each in self.maps.values())

    def at(self, regions: Ints, points: Numbers) -> Films:
        """The film at points in the plate's unit, which lie in these regions."""
        working = self._placed.layout().frame.inward(points)
        return self._films(regions, points, lambda field, own: field.at(working[own]))

    def in_cells(self, regions: Ints, grid: Grid, cells: Ints) -> Films:
        points = self._placed.layout().frame.outward(grid.centres[cells])
        return self._films(regions, points, lambda field, own: field.in_cells(grid, cells[own]))

    def _films(self, regions: Ints, points: Numbers, sampled: Callable[[FieldMap, Ints], Floats]) -> Films:
        placed, parts, which = self._placed, [self._plain], regions.copy()

        def values(own: Ints, given: FieldValue) -> Floats:
            return sampled(self.maps[_place_of(given)], own)

        for index in sorted({*self.cells, *(index for each in self.maps.values() for index in each.regions)}):
            own, region = np.flatnonzero(regions == index), placed.element.regions[index]
            which[own] = sum(map(len, parts)) + np.arange(len(own))
            films = self._plain[np.full(len(own), index)]
            if index in self.cells:
                each = partial(self.cells[index].values, points[own])
                with at("regions", index):
                    films = varied_films(
                        region.material,
                        self._plain[[index]],
                        region.cells,
                        each,
                        own.shape,
                        placed.scope,
                        points[own],
                    )
            parts.append(films.in_field(local_field(placed.region_layers(index), partial(values, own))))
        return joined(parts)[which]


def _place_of(given: FieldValue) -> object:
    return id(given.scope), given.path, given.key
