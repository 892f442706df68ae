"""Films of unlike materials as one law."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.physics.drude import PLAIN, Drude
from circuitnet.physics.material import MaterialLaw

_NO_CARRIER = np.array([[[np.inf]], [[0.0]]])


def joined_laws(laws: Sequence[MaterialLaw]) -> MaterialLaw:
    """The films of all these laws, in order."""
    carriers = _side_by_side([each.carriers for each in laws], _NO_CARRIER)
    plain = [each for each in laws if type(each) is Drude]
    if len(plain) == len(laws):
        if all(each.traits is None for each in plain):
            return Drude(carriers)
        traits = [PLAIN + np.zeros(e.carriers.shape[1:]) if e.traits is None else e.traits for e in plain]
        return Drude(carriers, _side_by_side(traits, PLAIN))
    # All Drude films make one part, and each other law one, however often it recurs.
    others = {id(each): each for each in laws if type(each) is not Drude}
    parts = [*others.values(), *([joined_laws(plain)] if plain else [])]
    numbers = {key: number for number, key in enumerate(others)}
    counts = [each.carriers.shape[2] for each in laws]
    part = np.repeat([numbers.get(id(each), len(others)) for each in laws], counts)
    rows = np.concatenate([np.arange(count) for count in counts])
    rows[part == len(others)] = np.arange((part == len(others)).sum())
    return _Mixture(parts, part, rows, carriers)


@dataclass(frozen=True)
class _Mixture:
    """A `MaterialLaw` whose film k is film `rows[k]` of the law `parts[part[k]]`."""

    parts: Sequence[MaterialLaw]
    part: Ints
    rows: Ints
    carriers: Floats

    @cached_property
    def _used(self) -> list[tuple[Ints, MaterialLaw]]:
        """The films of each part, and their law."""
        films = {number: np.flatnonzero(self.part == number) for number in np.unique(self.part).tolist()}
        return [(own, self.parts[number][self.rows[own]]) for number, own in films.items()]

    def _each(self, field: Numbers) -> Iterator[tuple[Ints, MaterialLaw, Numbers]]:
        return ((own, law, field if len(field) == 1 else field[own]) for own, law in self._used)

    @property
    def is_linear(self) -> bool:
        return all(law.is_linear for _, law in self._used)

    @property
    def is_smooth(self) -> bool:
        return all(law.is_smooth for _, law in self._used)

    @property
    def stretch(self) -> Numbers:
        found = np.zeros(len(self.part), complex)
        for own, law in self._used:
            found[own] = law.stretch
        return found

    def __getitem__(self, which: Any) -> "_Mixture":
        return _Mixture(self.parts, self.part[which], self.rows[which], self.carriers[..., which])

    def nearest_known(self, field: Floats) -> Floats:
        found = np.zeros(len(self.part))
        for own, law, felt in self._each(field):
            found[own] = law.nearest_known(felt)
        return found

    def resistivity(self, field: Numbers) -> Numbers:
        return self._values(2, lambda law, felt: law.resistivity(felt), field)

    def tensor(self, field: Numbers) -> Numbers:
        return self._values(4, lambda law, felt: law.tensor(felt), field)

    def carrier_slopes(self, field: Floats) -> Floats:
        return self._slopes(2, lambda law, felt: law.carrier_slopes(felt), field)

    def tensor_slopes(self, field: Floats) -> Floats:
        return self._slopes(4, lambda law, felt: law.tensor_slopes(felt), field)

    def _values(self, count: int, of: Callable[[MaterialLaw, Numbers], Numbers], field: Numbers) -> Numbers:
        found = np.zeros((count, len(self.part), field.shape[1]), np.result_type(field, float))
        for own, law, felt in self._each(field):
            found[:, own] = of(law, felt)
        return found

    def _slopes(self, count: int, of: Callable[[MaterialLaw, Floats], Floats], field: Floats) -> Floats:
        found = np.zeros((*self.carriers.shape[:2], count, len(self.part)))
        for own, law, felt in self._each(field):
            slopes = of(law, felt)
            found[:, : slopes.shape[1], :, own] = slopes
        return found


def _side_by_side(tables: list[Floats], absent: Floats) -> Floats:
    """Join tables (rows, carriers, films) along their films, filling missing carriers with `absent`."""
    most = max(table.shape[1] for table in tables)

    def padded(table: Floats) -> Floats:
        return np.hstack([table, np.full((len(table), most - table.shape[1], table.shape[2]), absent)])

    return np.concatenate([each if each.shape[1] == most else padded(each) for each in tables], axis=-1)
