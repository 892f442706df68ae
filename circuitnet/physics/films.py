"""Films: materials in their local fields. Elements get every resistivity from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Bools, Floats, Numbers
from circuitnet.physics.drude import Drude
from circuitnet.physics.field import APPLIED_FIELD, LocalField, joined_fields
from circuitnet.physics.material import MaterialLaw
from circuitnet.physics.mixture import joined_laws


@dataclass(frozen=True, slots=True)
class Films:
    """n homogeneous pieces of film, such as the disks of a lattice or the regions of a plate."""

    material: MaterialLaw
    field: LocalField = APPLIED_FIELD

    def __len__(self) -> int:
        return self.material.carriers.shape[-1]

    def __getitem__(self, which: Any) -> "Films":
        """The films that an index array, a mask or a slice picks."""
        return Films(self.material[which], self.field[which])

    def in_field(self, field: LocalField) -> "Films":
        return self if field is self.field else Films(self.material, field)

    @property
    def conducts(self) -> Bools:
        """For each film, whether it is anything but an open cell."""
        return np.asarray(np.isfinite(self.material.carriers[0]).any(axis=0))

    @property
    def mobility(self) -> float:
        """The largest mobility times field scale, in m^2/(V s): the beta that one applied tesla adds."""
        return strongest(self.material.carriers[1] * self.field.scale)

    @property
    def has_hall_effect(self) -> bool:
        """False if rho_xy is sure to be zero at every field."""
        return not self.material.is_smooth or bool(self.material.carriers[1].any())

    @property
    def turns(self) -> bool:
        """Whether the anisotropy of a film changes with the field. `tensor` alone then describes it."""
        return bool(np.isnan(self.material.stretch).any())

    @property
    def knows_zero(self) -> bool:
        """Whether all tables reach the local field that is left when none is applied."""
        return self.material.is_smooth or not (self._at_zero() != self.field.bias).any()

    def _at_zero(self) -> Floats:
        return self.material.nearest_known(self.field.bias)

    def _felt(self, applied: Numbers) -> Numbers:
        """The local fields. The solver takes its scales at zero field, so a table's end may stand for that.

        Studies ask `knows_zero` before they report anything there.
        """
        local = self.field.at(applied)
        if self.knows_zero:
            return local
        return np.where(applied.real == 0, local - local.real + self._at_zero()[:, None], local)

    def resistivity(self, applied: Numbers) -> Numbers:
        """rho_xx and rho_xy in ohms, as (2, n, fields), for an array of `applied` fields in tesla."""
        return self.material.resistivity(self._felt(applied))

    def tensor(self, applied: Numbers) -> Numbers:
        """The same for `MaterialLaw.tensor`, as (4, n, fields)."""
        return self.material.tensor(self._felt(applied))

    def at(self, applied: float) -> Floats:
        """`resistivity` at one applied field, as (2, n)."""
        return self.resistivity(np.array([applied]))[..., 0]

    def carrier_slopes(self, applied: float) -> Floats:
        """`MaterialLaw.carrier_slopes` at one applied field."""
        return self.material.carrier_slopes(self._felt(np.array([applied]))[:, 0])

    def tensor_slopes(self, applied: float) -> Floats:
        """`MaterialLaw.tensor_slopes` at one applied field."""
        return self.material.tensor_slopes(self._felt(np.array([applied]))[:, 0])

    def made_finite(self) -> "Films":
        """With ideal metal in place of each open cell. An open cell has no current, so any value will do."""
        conducts, count = self.conducts, len(self)
        if conducts.all():
            return self
        return joined([self, IDEAL_CONDUCTOR])[np.where(conducts, np.arange(count), -1)]


IDEAL_CONDUCTOR = Films(Drude(np.zeros((2, 1, 1))))


def joined(parts: Sequence[Films]) -> Films:
    """All the films of `parts`, in order. They may differ in their laws and in their fields."""
    law = joined_laws([each.material for each in parts])
    if all(each.field is APPLIED_FIELD for each in parts):
        return Films(law)
    return Films(law, joined_fields([each.field for each in parts], [len(each) for each in parts]))


def strongest(mobilities: Floats) -> float:
    """The mobility of largest magnitude; the positive one in a tie."""
    high, low = float(mobilities.max(initial=0)), float(mobilities.min(initial=0))
    return high if high >= -low else low
