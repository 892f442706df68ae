"""The Hall disk as an element."""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from circuitnet.blocks.block import Block, Pieces, batch, strongest
from circuitnet.blocks.films import Films
from circuitnet.blocks.laws import sheet_law
from circuitnet.model.base import Name, fault
from circuitnet.model.element import Element, Placed, register
from circuitnet.model.lumped import by_size, pins_of
from circuitnet.model.materials import MaterialLike
from circuitnet.model.quantity import Angle, PositiveAngle
from circuitnet.model.scope import Scope, sheets_of
from circuitnet.physics.disk import COMPASS, TERMINAL_WIDTH, against_last, disk_matrices

_COMPASS_NAMES, _COMPASS_ANGLES = tuple(COMPASS), tuple(COMPASS.values())


@register
class Disk(Element):
    """A homogeneous disk, with uniform injection over terminals that are `terminal_width` radians wide.

    `terminals` maps each name to an angle, counter-clockwise from +x; by default east, north, west and south.
    """

    type: Literal["disk"] = "disk"
    material: MaterialLike
    terminal_width: PositiveAngle = TERMINAL_WIDTH
    terminals: Annotated[dict[Name, Angle], Field(min_length=2, max_length=2000)] | None = None

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return tuple(self.terminals) if self.terminals else _COMPASS_NAMES

    def _rim(self, scope: Scope) -> tuple[float, ...]:
        """The terminals' width, then their angles."""
        angles = map(scope.number, self.terminals.values()) if self.terminals else _COMPASS_ANGLES
        return (scope.number(self.terminal_width), *angles)

    def _check(self, scope: Scope) -> None:
        super()._check(scope)
        if self.terminals is None and self.terminal_width == TERMINAL_WIDTH:
            return
        width, *angles = self._rim(scope)
        rim = sorted(zip((angle % math.tau for angle in angles), self.terminal_names(scope), strict=True))
        for (angle, name), (next_angle, next_name) in zip(rim, rim[1:] + rim[:1], strict=True):
            gap = (next_angle - angle) % math.tau
            if gap < width * (1 - 1e-12):
                raise fault(
                    f"the terminals '{name}' and '{next_name}' overlap: they are {gap:.3g} rad apart and "
                    f"{width:.3g} rad wide. Move them, or lower terminal_width. A bare angle is in radians.",
                    "terminals" if self.terminals else "terminal_width",
                )

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        for alike in by_size(placed):
            rims = [each.element._rim(each.scope) for each in alike]
            table = np.array(rims[:1] if len(set(rims)) == 1 else rims, dtype=float)
            shapes = [against_last(matrix) for matrix in disk_matrices(table[:, 1:], table[:, 0])]
            sheets = sheets_of([each.carriers(each.element.material) for each in alike])
            pieces = Pieces(shapes, sheet_law(sheets), films=Films(sheets, [np.arange(len(alike))]))
            names = [each.name for each in alike]
            yield batch(pieces, pins_of(alike), mobility=strongest(sheets.mobility), members=names)
