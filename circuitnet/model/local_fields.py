"""The local field of an element, from the `field_scale` and `field_bias` of all that it lies within."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, SupportsFloat

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Also, Kept
from circuitnet.model.cells import RULES, CellValues, PerCell
from circuitnet.model.field_functions import FieldFunction, FieldSource
from circuitnet.model.scope import FieldLayer, FieldValue, Scope
from circuitnet.physics.field import APPLIED_FIELD, LocalField
from circuitnet.quantities.expressions import names_in

FIELD_KEYS = ("field_scale", "field_bias")

FieldKey = Also[Kept, SupportsFloat | Sequence[Any] | dict[str, Any] | Callable[..., Any] | FieldSource]
ScaleMap = Annotated[CellValues | FieldFunction, PerCell(RULES["field_scale"], takes_functions=True)]
BiasMap = Annotated[CellValues | FieldFunction, PerCell(RULES["field_bias"], takes_functions=True)]


def field_layer(model: Any, scope: Scope, *path: str | int) -> FieldLayer:
    """The keys that the circuit, element or region at `path` gives."""
    given = ((key, getattr(model, key)) for key in FIELD_KEYS)
    return tuple(FieldValue(key, written, scope, path) for key, written in given if written is not None)


def is_map(given: FieldValue) -> bool:
    """Whether a scale or a bias may vary from place to place."""
    written = given.written
    if isinstance(written, str):
        return not names_in(written).isdisjoint(getattr(written, "rule", RULES[given.key]).variables)
    return not isinstance(written, int | float)


def maps_in(layers: Sequence[FieldLayer]) -> list[FieldValue]:
    return [each for layer in layers for each in layer if is_map(each)]


def local_field(layers: Sequence[FieldLayer], sampled: Callable[[FieldValue], Floats]) -> LocalField:
    """The field within all the `layers`, outermost first. `sampled` gives a map's value in each film."""
    field = APPLIED_FIELD
    for layer in layers:
        values: dict[str, Floats | float] = {"field_scale": 1.0, "field_bias": 0.0}
        for each in layer:
            with each.locating():
                values[each.key] = sampled(each) if is_map(each) else each.scope.number(each.written)
        if np.ndim(values["field_scale"]) or np.ndim(values["field_bias"]) or [*values.values()] != [1, 0]:
            field = field.within(values["field_scale"], values["field_bias"])
    return field


def even_field(layers: Sequence[FieldLayer], name: str) -> LocalField:
    """The field of the element `name`, which has no extent."""

    def refuse(given: FieldValue) -> Floats:
        raise CircuitError(
            f"varies from place to place, but '{name}' has no place. Give a number here, and give the map "
            "to each plate or lattice."
        )

    return local_field(layers, refuse)


def even_part(layers: Sequence[FieldLayer]) -> LocalField:
    """The field without the maps."""
    return even_field([tuple(each for each in layer if not is_map(each)) for layer in layers], "")
