"""A square lattice of four-terminal disks, as one element."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from circuitnet.elements.contact.element import ContactModel, Joint
from circuitnet.elements.disk.matrices import TERMINAL_WIDTH
from circuitnet.elements.periodic import TERMINALS
from circuitnet.model.accepted import Also, Named, Scalar, default
from circuitnet.model.base import fault
from circuitnet.model.cells import Cells
from circuitnet.model.element import Element, register
from circuitnet.model.local_fields import BiasMap, FieldKey, ScaleMap
from circuitnet.model.materials import MaterialKey
from circuitnet.model.quantity import Count, PositiveAngle, Resistance, Seed
from circuitnet.model.scope import Scope


def _named_model(value: Any) -> Any:
    return {"model": value} if isinstance(value, str) else value


_NAMED_MODEL = BeforeValidator(_named_model, json_schema_input_type=Joint | ContactModel)
LinkContact = Annotated[ContactModel, _NAMED_MODEL]


@register
class Lattice(Element):
    """A square lattice of disks, each wired to its four neighbours.

    Its terminals are the bus bars `left` and `right`, and `top_0`, `bottom_0`, `top_1`, ... from the left.

    The material is that of the disks, whose narrow terminals add resistance. So a uniform lattice of
    100 ohm/sq measures 277 ohm/sq, as in the paper's model, unless it is `calibrated`.

    Attributes:
        type: `lattice`, the name of this kind of element. A file must give it.
        rows: The number of disks from top to bottom.
        columns: The number of disks from left to right.
        material: The material, inline or as a name under `materials`.
        terminal_width: The angle that each terminal of a disk spans, in radians, up to pi/2. Default: 0.14.
        cells: Properties that vary from disk to disk. Default: none.
        seed: A whole number that fixes the random values of `cells` and of the field. Default: 0.
        link_resistance: A constant resistance between neighbouring disks, in ohms. A link to the outside has
            half of it. Default: 0.
        link_contact: A contact resistor in each link, as `metal_bridge`, `interface` or a mapping with
            `model` and `h`. A link to the outside meets ideal metal. Default: none.
        bus_bars: Whether ideal metal joins the disks of the left side, and those of the right. If not, the
            sides have the terminals `left_0`, `right_0`, `left_1`, ... from the top. Default: true.
        periodic: Whether it is the unit cell of an endless medium, whose opposite sides are joined. Its
            terminals are then `left`, `right`, `bottom` and `top`. Default: false.
        calibrated: Whether the disks are chosen so that a uniform lattice has the material's own sheet
            resistance and mobility. Default: false.
        field_scale: Each disk feels `field_bias` plus this number times the applied field. It takes every
            form that a key of `cells` does, and in Python a function of the same x and y. Default: 1.
        field_bias: The field along +z when none is applied, in tesla, in the same forms. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Lattice(rows=2, columns=6, material={"sheet_resistance": 100})
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> long = cn.sweep(network, [0])["R"].resistance
        >>> network.replace("film", columns=2)
        >>> (long / cn.sweep(network, [0])["R"].resistance).round(6)  # three squares against one
        array([3.])
    """

    type: Literal["lattice"] = "lattice"
    rows: Scalar[Count]
    columns: Scalar[Count]
    material: MaterialKey
    terminal_width: Scalar[PositiveAngle] = default(TERMINAL_WIDTH)
    cells: Named[Cells | None] = default(None)
    seed: Scalar[Seed] = default(0)
    link_resistance: Scalar[Resistance] = default(0)
    link_contact: Also[LinkContact | None, Joint | Mapping[str, Any]] = default(None)
    bus_bars: Also[bool, np.bool_] = default(True)
    periodic: Also[bool, np.bool_] = default(False)
    calibrated: Also[bool, np.bool_] = default(False)
    field_scale: FieldKey[ScaleMap | None] = default(None)
    field_bias: FieldKey[BiasMap | None] = default(None)

    @model_validator(mode="after")
    def _has_edges(self) -> Self:
        if self.periodic and not self.bus_bars:
            raise fault(
                "cannot be taken off an endless medium, which has no edges. Leave it out.", "bus_bars"
            )
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return TERMINALS if self.periodic else list(dict.fromkeys(rim_terminals(self, scope)))


def rim_terminals(lattice: Lattice, scope: Scope) -> list[str]:
    """The terminal of each outer link: left and right from the top, then top and bottom from the left."""
    rows, columns = range(round(scope.number(lattice.rows))), range(round(scope.number(lattice.columns)))
    sides = [side if lattice.bus_bars else f"{side}_{row}" for side in ("left", "right") for row in rows]
    return sides + [f"{side}_{column}" for side in ("top", "bottom") for column in columns]
