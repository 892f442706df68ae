"""A square lattice of four-terminal disks, as one element."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator

from circuitnet import limits
from circuitnet.blocks.block import PRIVATE, Block
from circuitnet.blocks.lattice import Links, lattice_block
from circuitnet.memory import require_memory
from circuitnet.model.base import fault
from circuitnet.model.cells import Cells, Grid, cell_sheets
from circuitnet.model.contact import ContactModel
from circuitnet.model.element import Element, Placed, register
from circuitnet.model.materials import MaterialLike
from circuitnet.model.quantity import Count, PositiveAngle, Resistance, Seed
from circuitnet.model.scope import Scope
from circuitnet.physics.disk import TERMINAL_WIDTH
from circuitnet.physics.sheet import Sheets


def bytes_needed(rows: int, columns: int) -> float:
    """The peak of one solve. With nested dissection, the factor grows as n log(width)."""
    return rows * columns * (650 + 110 * math.log2(min(rows, columns)))


def _named_model(value: Any) -> Any:
    return {"model": value} if isinstance(value, str) else value


LinkContact = Annotated[
    ContactModel,
    BeforeValidator(_named_model, json_schema_input_type=Literal["metal_bridge", "interface"] | ContactModel),
]


@register
class Lattice(Element):
    """`rows` x `columns` disks, each wired to its four neighbours.

    `cells` varies the material from disk to disk, and `seed` fixes its random values. Each link has the
    constant `link_resistance` (ohm) and the contact model `link_contact`; a link to the outside has half the
    resistance, and meets ideal metal. The terminals are the bus bars `left` and `right`, and `top_0`,
    `bottom_0`, ... from the left. Without `bus_bars`, the sides have `left_0`, `right_0`, ... from the top.
    """

    type: Literal["lattice"] = "lattice"
    rows: Count
    columns: Count
    material: MaterialLike
    terminal_width: PositiveAngle = TERMINAL_WIDTH
    cells: Cells | None = None
    seed: Seed = 0
    link_resistance: Resistance = 0
    link_contact: LinkContact | None = None
    bus_bars: bool = True

    _stamps_open_terminals: ClassVar[bool] = False
    _remembers: ClassVar[int] = 2

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return list(dict.fromkeys(self._rim(scope)))

    def _shape(self, scope: Scope) -> tuple[int, int]:
        return round(scope.number(self.rows)), round(scope.number(self.columns))

    def _rim(self, scope: Scope) -> list[str]:
        """The terminal of each outer link: left and right from the top, then top and bottom from the left."""
        rows, columns = self._shape(scope)
        sides = [
            side if self.bus_bars else f"{side}_{row}" for side in ("left", "right") for row in range(rows)
        ]
        return sides + [f"{side}_{column}" for side in ("top", "bottom") for column in range(columns)]

    def _sheets(self, scope: Scope) -> Sheets:
        """The film of every disk, row by row from the top."""
        rows, columns = self._shape(scope)
        grid = Grid((np.arange(columns) + 0.5) / columns, (np.arange(rows)[::-1] + 0.5) / rows)
        return cell_sheets(self.material, self.cells, grid, round(scope.number(self.seed)), scope)

    def _check(self, scope: Scope) -> None:
        super()._check(scope)
        rows, columns = self._shape(scope)
        limits.require(float(rows) * columns, limits.CELLS, "cells", "Use fewer rows or columns.")
        limits.require(max(rows, columns), limits.LATTICE_SIDE, "cells in a line", "Use a shorter lattice.")
        if scope.number(self.terminal_width) > math.pi / 2:
            raise fault(
                "four terminals wider than pi/2 overlap. A bare angle is in radians.", "terminal_width"
            )

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        require_memory(
            sum(bytes_needed(*each.element._shape(each.scope)) for each in placed),
            "the lattice",
            "Use fewer cells, or a larger machine.",
        )
        return [each.element._block(each) for each in placed]

    def _block(self, placed: Placed) -> Block:
        scope = placed.scope
        with placed.locating():
            sheets = self._sheets(scope)
        # A bus bar joins its disks even when nothing is wired to it.
        pins = (dict.fromkeys(("left", "right"), PRIVATE) if self.bus_bars else {}) | placed.pins
        nodes = {name: node for node, name in enumerate(pins)}
        rim = np.array([nodes.get(name, -1) for name in self._rim(scope)])
        links = Links(scope.number(self.link_resistance))
        if self.link_contact:
            h = self.link_contact._crowding(placed, "link_contact")
            links = replace(links, model=self.link_contact.model, h=h)
        width = scope.number(self.terminal_width)
        block = lattice_block(
            self._shape(scope), sheets, width, links, rim, np.array(list(pins.values()), int), scope.memo
        )
        return replace(block, name=placed.name)
