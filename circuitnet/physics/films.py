"""Films: materials in their local fields. Elements get every resistivity from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.physics.drude import Drude
from circuitnet.physics.field import APPLIED_FIELD, LocalField
from circuitnet.physics.material import MaterialLaw

_NO_CARRIER = np.array([[[np.inf]], [[0.0]]])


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

    @property
    def conducts(self) -> Bools:
        """For each film, whether it is anything but an open cell."""
        return np.asarray(np.isfinite(self.material.carriers[0]).any(axis=0))

    @property
    def mobility(self) -> float:
        """The mobility of largest magnitude, in m^2/(V s). It is zero only if no film has a Hall effect."""
        return strongest(self.material.carriers[1])

    def resistivity(self, applied: Numbers) -> Numbers:
        """rho_xx and rho_xy in ohms, as (2, n, fields), for an array of `applied` fields in tesla."""
        return self.material.resistivity(self.field.at(applied))

    def at(self, applied: float) -> Floats:
        """The same at one applied field, as (2, n)."""
        return self.resistivity(np.array([applied]))[..., 0]

    def carrier_slopes(self, applied: float) -> Floats:
        """`MaterialLaw.carrier_slopes` at one applied field."""
        return self.material.carrier_slopes(self.field.at(np.array([applied]))[:, 0])

    def made_finite(self) -> "Films":
        """With ideal metal in place of each open cell. An open cell has no current, so any value will do."""
        conducts, count = self.conducts, len(self)
        if conducts.all():
            return self
        return joined([self, IDEAL_CONDUCTOR])[np.where(conducts, np.arange(count), -1)]


IDEAL_CONDUCTOR = Films(Drude(np.zeros((2, 1, 1))))


def joined(parts: Sequence[Films]) -> Films:
    """All the films of `parts`, in order. They may differ in their laws and in their fields."""
    carriers = _side_by_side([each.material.carriers for each in parts], _NO_CARRIER)
    if all(type(each.material) is Drude and each.field is APPLIED_FIELD for each in parts):
        return Films(Drude(carriers))
    return Films(_Mixture(parts, np.arange(carriers.shape[-1]), carriers))


@dataclass(frozen=True)
class _Mixture:
    """Unlike `parts` as one `MaterialLaw` of the applied field. `rows` picks among all their films."""

    parts: Sequence[Films]
    rows: Ints
    carriers: Floats

    @property
    def is_linear(self) -> bool:
        return all(each.material.is_linear for each in self.parts)

    def __getitem__(self, which: Any) -> "_Mixture":
        return _Mixture(self.parts, self.rows[which], self.carriers[..., which])

    def resistivity(self, field: Numbers) -> Numbers:
        return np.hstack([each.resistivity(field[0]) for each in self.parts])[:, self.rows]

    def carrier_slopes(self, field: Floats) -> Floats:
        return _side_by_side([each.carrier_slopes(field[0]) for each in self.parts], 0.0)[..., self.rows]


def _side_by_side(tables: list[Floats], absent: Floats | float) -> Floats:
    """Join tables (2, carriers, ..., films) along their films, filling missing carriers with `absent`."""
    most = max(table.shape[1] for table in tables)

    def padded(table: Floats) -> Floats:
        return np.hstack([table, np.full((2, most - table.shape[1], *table.shape[2:]), absent)])

    return np.concatenate([each if each.shape[1] == most else padded(each) for each in tables], axis=-1)


def strongest(mobilities: Floats) -> float:
    """The mobility of largest magnitude; the positive one in a tie."""
    high, low = float(mobilities.max(initial=0)), float(mobilities.min(initial=0))
    return high if high >= -low else low
