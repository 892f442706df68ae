"""A square lattice of four-terminal disks, as one element."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from circuitnet.elements.contact.element import ContactModel
from circuitnet.elements.disk.matrices import TERMINAL_WIDTH
from circuitnet.model.cells import Cells
from circuitnet.model.element import Element, register
from circuitnet.model.materials import MaterialLike
from circuitnet.model.quantity import Count, PositiveAngle, Resistance, Seed
from circuitnet.model.scope import Scope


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

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return list(dict.fromkeys(rim_terminals(self, scope)))


def rim_terminals(lattice: Lattice, scope: Scope) -> list[str]:
    """The terminal of each outer link: left and right from the top, then top and bottom from the left."""
    rows, columns = range(round(scope.number(lattice.rows))), range(round(scope.number(lattice.columns)))
    sides = [side if lattice.bus_bars else f"{side}_{row}" for side in ("left", "right") for row in rows]
    return sides + [f"{side}_{column}" for side in ("top", "bottom") for column in columns]
