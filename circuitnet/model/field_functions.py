"""A field map that is given in Python: a function of the coordinates, or a source from Magpylib."""

import inspect
import reprlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, Path
from circuitnet.model.base import Model


@runtime_checkable
class FieldSource(Protocol):
    """Gives the field vectors in tesla at (points, 3) positions in metres, as Magpylib's sources do."""

    def getB(self, *observers: Any) -> Any: ...


@dataclass(frozen=True)
class FieldFunction:
    """The film lies in the plane z = 0, and feels the z part of any vector."""

    source: Callable[..., Any] | FieldSource

    def __call__(self, x: Floats, y: Floats) -> Floats:
        """The values at flat arrays of coordinates, in metres."""
        if not len(x):
            return np.zeros(0)
        coordinates = [x.copy(), y.copy(), np.zeros(len(x))]
        if isinstance(self.source, FieldSource):
            returned = np.reshape(self.source.getB(np.column_stack(coordinates)), (-1, 3))
        else:
            returned = self.source(*coordinates[: self._arguments()])
        if hasattr(returned, "units"):  # NumPy would drop the unit
            raise CircuitError("the function must return bare numbers, in SI. Convert them with .m_as('T').")
        values = np.asarray(returned)
        if values.dtype.kind not in "biuf" or values.shape not in ((), x.shape, (len(x), 3)):
            raise CircuitError(
                f"the function is given {len(x):,} points, and must return a real number or a vector for "
                f"each; got {reprlib.repr(returned)}, of the shape {values.shape}."
            )
        return np.broadcast_to(values[:, 2] if values.ndim == 2 else values, x.shape).astype(float)

    def _arguments(self) -> int:
        """Whether it takes x and y, or z too."""
        if not callable(self.source):
            return 2
        try:
            signature = inspect.signature(self.source)
        except ValueError:  # a built-in function may have no signature
            return 2
        for count in (2, 3):
            with suppress(TypeError):
                signature.bind(*range(count))
                return count
        raise CircuitError("the function must take the arrays (x, y) or (x, y, z), in metres.")


def functions_in(model: Model, path: Path = ()) -> list[Path]:
    """Where a circuit has a `FieldFunction`."""
    found = [(*path, key) for key, item in model.__dict__.items() if isinstance(item, FieldFunction)]
    for key in ("elements", "regions"):
        parts = model.__dict__.get(key)
        items = (
            parts.items() if isinstance(parts, dict) else enumerate(parts) if isinstance(parts, tuple) else ()
        )
        for name, part in items:
            found += functions_in(part, (*path, key, name)) if isinstance(part, Model) else ()
    return found
