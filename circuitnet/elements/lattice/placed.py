"""A lattice in a network: its checks, the film of each disk, and its block."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats
from circuitnet.elements.contact.element import crowding_of
from circuitnet.elements.lattice.block import Links, lattice_block
from circuitnet.elements.lattice.element import Lattice, rim_terminals
from circuitnet.elements.lattice.state import along_side
from circuitnet.elements.periodic import PORTS, Seams, periodic_block
from circuitnet.errors import CircuitError
from circuitnet.memory import require_memory
from circuitnet.model.base import fault, unchecked_copy
from circuitnet.model.cells import (
    RULES,
    AnyTable,
    checked_values,
    expression_values,
    table_values,
    varied_films,
)
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.distributions import Distribution
from circuitnet.model.field_functions import FieldFunction, FieldSource
from circuitnet.model.local_fields import local_field
from circuitnet.model.placed import Pins, Placed, place
from circuitnet.model.random_cells import correlation_length, from_gaussian, random_stream
from circuitnet.model.scope import FieldValue, Scope
from circuitnet.model.seeds import seed_of
from circuitnet.physics.disorder import gaussian_field, periodic_field
from circuitnet.physics.films import Films
from circuitnet.quantities import kinds
from circuitnet.solver.blocks.block import PRIVATE, Block


@place.register(Lattice)
class PlacedLattice(Placed):
    element: Lattice

    stamps_open_terminals = False
    cache_entries = 2
    has_cells = True
    picture = "cells"

    def shape(self) -> tuple[int, int]:
        return self._shape

    @cached_property
    def _shape(self) -> tuple[int, int]:
        return round(self.scope.number(self.element.rows)), round(self.scope.number(self.element.columns))

    def with_bus_bars(self, bus_bars: bool) -> Lattice:
        return unchecked_copy(self.element, bus_bars=bus_bars)

    def ports(self) -> Sequence[Sequence[str]]:
        return PORTS if self.element.periodic else ()

    def bytes_needed(self) -> float:
        """With nested dissection, the factor grows as n log(width)."""
        return math.prod(self.shape()) * (650 + 110 * math.log2(min(self.shape())))

    def check(self) -> None:
        super().check()
        rows, columns = self.shape()
        limits.require(float(rows) * columns, limits.CELLS, "cells", "Use fewer rows or columns.")
        limits.require(max(rows, columns), limits.LATTICE_SIDE, "cells in a line", "Use a shorter lattice.")
        if self.scope.number(self.element.terminal_width) > math.pi / 2:
            raise fault(
                "four terminals wider than pi/2 overlap. A bare angle is in radians.", "terminal_width"
            )

    def films(self) -> Films:
        """The film of every disk, row by row from the top."""
        lattice, values = self.element, partial(self._values, self.scope)
        film = self.film(lattice.material, "material")
        with self.locating():
            films = varied_films(lattice.material, film, lattice.cells, values, self.shape(), self.scope)
        return films.in_field(local_field(self.field_layers(), self._sampled))

    def _sampled(self, given: FieldValue) -> Floats:
        values = self._values(given.scope, given.key, given.written)
        return checked_values(values, RULES[given.key], self.shape()).ravel()

    def _values(self, scope: Scope, key: str, value: Any) -> Floats:
        """The table of one key. In an expression or a function, x and y run from 0 to 1 across it."""
        rule, (rows, columns) = RULES[key], self.shape()
        if isinstance(value, Distribution):
            length = correlation_length(value, kinds.NUMBER, scope)
            random = random_stream(key, seed_of(self.element, scope))
            if self.element.periodic:
                return from_gaussian(
                    value, periodic_field(random, (rows, columns), (length, length)), rule, scope
                )
            return from_gaussian(value, gaussian_field(random, (rows, columns), length), rule, scope)
        if isinstance(value, AnyTable):
            return table_values(value, rule, (rows, columns), scope)
        x, y = (np.arange(columns) + 0.5) / columns, (np.arange(rows)[::-1] + 0.5) / rows
        if isinstance(value, FieldFunction):
            if isinstance(value.source, FieldSource):
                raise CircuitError(
                    "a source needs positions in metres, and a lattice has no size. Give a function of x and "
                    "y, which run from 0 to 1, or use a plate."
                )
            return value(np.tile(x, rows), np.repeat(y, columns)).reshape(rows, columns)
        return expression_values(value, rule, x[None, :], y[:, None], 1, scope)

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        needed = sum(each.bytes_needed() for each in alike)
        require_memory(needed, "the lattice", "Use fewer cells, or a larger machine.")
        return super().blocks(alike, pins, how)

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        lattice, scope = self.element, self.scope
        films = self.films()
        links = Links(scope.number(lattice.link_resistance), wrap=lattice.periodic)
        if contact := lattice.link_contact:
            links = replace(links, model=contact.model, h=crowding_of(contact.h, self, "link_contact"))
        disk = scope.number(lattice.terminal_width), lattice.calibrated
        build = partial(lattice_block, self.shape(), films, disk, links, cache=scope.cache)
        if lattice.periodic:
            # Each outer link has a node of its own, which is that of the opposite link one cell further.
            rows, columns = self.shape()
            rim = np.arange(2 * (rows + columns))
            left, right, top, bottom = np.split(rim, [rows, 2 * rows, 2 * rows + columns])
            seams = Seams(np.append(left, bottom), np.append(right, top), np.repeat([1, 1j], [rows, columns]))
            with self.locating():
                block = periodic_block(build(rim, np.full(len(rim), PRIVATE)), seams, films, pins, along_side)
            return replace(block, name=self.name)
        # A bus bar joins its disks even when nothing is wired to it.
        pins = {"left": PRIVATE, "right": PRIVATE, **pins} if lattice.bus_bars else pins
        nodes = {name: node for node, name in enumerate(pins)}
        rim = np.array([nodes.get(name, -1) for name in rim_terminals(lattice, scope)])
        return replace(build(rim, np.array(list(pins.values()), int)), name=self.name)
