"""The direction of the applied field."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Scalar, default
from circuitnet.model.base import Model, plain, validated
from circuitnet.model.quantity import Angle, Quantity, Rule
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds

_COMPONENT = Rule(kinds.NUMBER)


class FieldAngles(Model):
    """A direction by its angles.

    Attributes:
        polar: The angle from +z, in radians.
        azimuth: The angle about z, in radians counter-clockwise from +x. Default: 0.
    """

    polar: Scalar[Angle]
    azimuth: Scalar[Angle] = default(0)


def _accept(value: Any) -> Any:
    if isinstance(value, FieldAngles | Mapping):
        return validated(FieldAngles, value)
    if not (isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1) or len(value) != 3:
        raise CircuitError("must be three numbers, as in [0, 1, 1], or angles, as in {polar: 45 deg}.")
    components = []
    for index, each in enumerate(value):
        with at(index):
            components.append(_COMPONENT.accept(each))
    return tuple(components)


_Vector = tuple[Quantity, Quantity, Quantity]
FieldDirection = Annotated[
    _Vector | FieldAngles,
    PlainValidator(_accept, json_schema_input_type=_Vector | FieldAngles),
    PlainSerializer(lambda value: plain(value)),
]


def normal_part(direction: _Vector | FieldAngles, scope: Scope) -> float:
    """The share of the applied field that lies along z."""
    if isinstance(direction, FieldAngles):
        scope.check(direction)
        cosine = math.cos(scope.number(direction.polar))
        return cosine if abs(cosine) > 1e-15 else 0.0  # 90 deg is not exact in radians
    vector = [scope.number(each) for each in direction]
    if not any(vector):
        raise CircuitError("has no length, and so no direction. For a field along z, write [0, 0, 1].")
    return vector[2] / math.hypot(*vector)
