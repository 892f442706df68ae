"""The Hall disk as an element."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from circuitnet.elements.batches import batch, by_size
from circuitnet.elements.disk.matrices import COMPASS, TERMINAL_WIDTH
from circuitnet.elements.disk.pieces import disk_pieces
from circuitnet.model.accepted import Named, default
from circuitnet.model.base import Name, fault
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.materials import MaterialKey
from circuitnet.model.placed import Pins, Placed, Symbol, place
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.model.random_quantity import MayBeRandom, Random, RandomAngle
from circuitnet.model.scope import Scope
from circuitnet.physics.films import joined
from circuitnet.quantities import kinds
from circuitnet.solver.blocks.block import Block

_COMPASS_NAMES, _COMPASS_ANGLES = tuple(COMPASS), tuple(COMPASS.values())
_Terminals = Annotated[dict[Name, RandomAngle], Field(min_length=2, max_length=2000)]


@register
class Disk(Element):
    """A homogeneous Hall disk, into which current enters evenly over the arc of each terminal.

    Attributes:
        type: `disk`, the name of this kind of element. A file must give it.
        material: The material, inline or as a name under `materials`.
        terminal_width: The angle that each terminal spans, in radians. Default: 0.14.
        terminals: The angle of each terminal by its name, in radians counter-clockwise from +x. Default:
            `east`, `north`, `west` and `south`.

    Example:
        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> network.measure("hall", current=["d.west", "d.east"], voltage=["d.north", "d.south"])
        >>> abs(cn.sweep(network, [0.5, 1])["hall"].resistance).round(6)  # rho mu B
        array([100., 200.])
    """

    type: Literal["disk"] = "disk"
    material: MaterialKey
    terminal_width: Random[Annotated[Quantity, MayBeRandom(Rule(kinds.ANGLE, "positive"))]] = default(
        TERMINAL_WIDTH
    )
    terminals: Named[_Terminals | None] = default(None)

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return tuple(self.terminals) if self.terminals else _COMPASS_NAMES


@place.register(Disk)
class PlacedDisk(Placed):
    is_device = True

    def _rim(self) -> tuple[float, ...]:
        """The terminals' width, then their angles."""
        disk, number = self.element, self.scope.number
        angles = map(number, disk.terminals.values()) if disk.terminals else _COMPASS_ANGLES
        return (number(disk.terminal_width), *angles)

    def check(self) -> None:
        super().check()
        if self.element.terminals is None and self.element.terminal_width == TERMINAL_WIDTH:
            return
        (width, *angles), names = self._rim(), self.element.terminal_names(self.scope)
        rim = sorted(zip((angle % math.tau for angle in angles), names, strict=True))
        for (angle, name), (next_angle, next_name) in zip(rim, rim[1:] + rim[:1], strict=True):
            gap = (next_angle - angle) % math.tau
            if gap < width * (1 - 1e-12):
                raise fault(
                    f"the terminals '{name}' and '{next_name}' overlap: they are {gap:.3g} rad apart and "
                    f"{width:.3g} rad wide. Move them, or lower terminal_width. A bare angle is in radians.",
                    "terminals" if self.element.terminals else "terminal_width",
                )

    def symbol(self) -> Symbol:
        names, angles = self.element.terminal_names(self.scope), self._rim()[1:]
        return Symbol("disk", dict(zip(names, angles, strict=True)))

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        for group in by_size(alike, pins):
            rims = [each._rim() for each in group]
            table = np.array(rims[:1] if len(set(rims)) == 1 else rims, dtype=float)
            films = joined(
                [each.film(each.element.material, "material").in_field(each.even_field()) for each in group]
            )
            pieces = disk_pieces(films, np.arange(len(group)), table[:, 1:], table[:, 0], None)
            yield batch(pieces, group, pins, mobility=films.mobility)
