"""The local field: what a film feels when a field is applied to the network."""

from typing import Any, Protocol, Self

from circuitnet.arrays import Numbers


class LocalField(Protocol):
    """The field along z in each of n films. It must be a constant plus a multiple of the applied field."""

    def at(self, applied: Numbers) -> Numbers:
        """Tesla in each film, as (n or 1, fields), for an array of `applied` fields, real or complex."""

    def __getitem__(self, which: Any) -> "LocalField":
        """The field of the films that an index array, a mask or a slice picks."""


class UniformField:
    """Every film feels the applied field as it is."""

    def at(self, applied: Numbers) -> Numbers:
        return applied[None]

    def __getitem__(self, which: Any) -> Self:
        return self


APPLIED_FIELD: LocalField = UniformField()
