"""The local field: what a film feels when a field is applied to the network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Numbers


@dataclass(frozen=True, slots=True)
class LocalField:
    """The field along z in each of n films: `bias` tesla plus `scale` times the applied field.

    Both arrays are (n,), or both are (1,) if all the films feel the same.
    """

    scale: Floats
    bias: Floats

    def at(self, applied: Numbers) -> Numbers:
        """Tesla in each film, as (n or 1, fields), for an array of `applied` fields, real or complex."""
        return applied[None] if self is APPLIED_FIELD else self.bias[:, None] + self.scale[:, None] * applied

    def __getitem__(self, which: Any) -> "LocalField":
        """The field of the films that an index array, a mask or a slice picks."""
        return self if len(self.scale) == 1 else LocalField(self.scale[which], self.bias[which])

    def within(self, scale: Floats | float, bias: Floats | float) -> "LocalField":
        """The field in a part that has its own scale and bias, and to which this field is applied."""
        return LocalField(*np.broadcast_arrays(scale * self.scale, bias + scale * self.bias))


APPLIED_FIELD = LocalField(np.ones(1), np.zeros(1))
"""Every film feels the applied field as it is."""


def joined_fields(fields: Sequence[LocalField], counts: Sequence[int]) -> LocalField:
    """The fields of several sets of films, with these `counts`, one after another."""
    if all(each is fields[0] for each in fields) and len(fields[0].scale) == 1:
        return fields[0]
    pairs = zip(fields, counts, strict=True)
    return LocalField(*np.hstack([np.broadcast_to([each.scale, each.bias], (2, n)) for each, n in pairs]))
