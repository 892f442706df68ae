"""Parameters as a study returns them: numbers in SI that keep their unit when they are passed back.

A plate reads a bare length in its own unit. So a plain 4e-6 from an optimum would come back as 4e-6 um.
`Rule.accept` looks for the `si_unit` of these numbers. Arithmetic on them gives plain numbers.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import yaml

from circuitnet.arrays import Floats


class SiNumber(float):
    """A float in `si_unit`. If that is empty, it is meant as the bare number that it is."""

    si_unit = ""


class SiEntry(np.float64):
    """The same for an entry of an array."""

    si_unit = ""

    def __reduce__(self) -> Any:
        return in_unit, (np.float64(self), self.si_unit)


class SiArray(np.ndarray):
    """An array whose entries are `SiEntry`. What NumPy derives from it, such as an `argsort`, has no unit."""

    si_unit: str | None = None

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(values: Any) -> Any:
            return tuple(np.asarray(each) if isinstance(each, SiArray) else each for each in values)

        options |= {"out": plain(options["out"])} if "out" in options else {}
        result = getattr(ufunc, method)(*plain(inputs), **options)
        is_an_entry = method == "reduce" and ufunc in (np.minimum, np.maximum)
        return in_unit(result, self.si_unit) if is_an_entry else result

    def __getitem__(self, index: Any) -> Any:
        return in_unit(np.asarray(self)[index], self.si_unit)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __reduce__(self) -> Any:
        return in_unit, (np.asarray(self), self.si_unit)

    def __deepcopy__(self, memo: Any) -> Any:
        return in_unit(np.array(self), self.si_unit)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def in_unit(values: float | Floats, unit: str | None) -> Any:
    """The number or the array, which now remembers its SI `unit`, unless that is None."""
    if unit is None:
        return values
    marked: Any
    if isinstance(values, np.ndarray):
        marked = values.view(SiArray)
    else:
        marked = SiEntry(values) if isinstance(values, np.floating) else SiNumber(values)
    marked.si_unit = unit
    return marked


# PyYAML writes a float by its exact type, and users dump an optimum's parameters.
for _dumper in (yaml.representer.SafeRepresenter, yaml.representer.Representer):
    _dumper.add_representer(SiNumber, lambda dumper, value: dumper.represent_float(float(value)))
