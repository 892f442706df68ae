"""A material whose rho_xx(B) and rho_xy(B) are given, by a formula or by a measured table."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from circuitnet.arrays import COMPLEX_STEP, Floats, Numbers
from circuitnet.errors import CircuitError, Problem, at

_ROUNDING = 1e-12  # of a table's largest field, by which a sum of fields may miss its end


class FieldCurve(Protocol):
    """Ohms against the local field in tesla, which may hold a complex step."""

    def __call__(self, field: Numbers) -> Numbers: ...

    def nearest_known(self, field: Floats) -> Floats: ...


class TableCurve:
    """A smooth curve through measured points, which stays between each two neighbouring values.

    It is the cubic spline, with its slopes cut back where they would overshoot (Hyman's filter).

    Args:
        fields: two or more, rising.
        parity: if there are no negative fields, the factor 1 or -1 that gives the values there.
    """

    def __init__(self, fields: Floats, values: Floats, parity: int) -> None:
        from scipy.interpolate import CubicHermiteSpline, CubicSpline  # slow to import

        self._parity = parity if fields[0] >= 0 else 0
        self._low, self._high = float(fields[0]), float(fields[-1])
        # A measured sweep seldom starts at exactly zero. A gap no wider than its other steps is bridged.
        if self._parity and fields[0] <= np.diff(fields).max() / 2:
            self._low, mirrored = 0.0, slice(None, 0 if fields[0] == 0 else None, -1)
            centre = values[0] * (fields[0] == 0)
            values = np.append(centre + parity * (values[mirrored] - centre), values)
            fields = np.append(-fields[mirrored], fields)
        secants = np.pad(np.diff(values) / np.diff(fields), 1, mode="edge")
        before, after = secants[:-1], secants[1:]
        steepest = 3 * np.minimum(abs(before), abs(after)) * np.sign(after) * (before * after > 0)
        slopes = CubicSpline(fields, values)(fields, 1).clip(np.minimum(steepest, 0), np.maximum(steepest, 0))
        self._spline = CubicHermiteSpline(fields, values, slopes)

    def nearest_known(self, field: Floats) -> Floats:
        sign = np.where(field < 0, -1, 1) if self._parity else 1
        nearest = sign * np.clip(sign * field, self._low, self._high)
        return np.where(abs(nearest - field) > _ROUNDING * max(self._high, -self._low), nearest, field)

    def __call__(self, field: Numbers) -> Numbers:
        real = field.real
        if (beyond := abs(self.nearest_known(real) - real)).any():
            span = f"{-self._high if self._parity and not self._low else self._low:g} to {self._high:g} T"
            raise CircuitError(
                f"the local field {real.flat[beyond.argmax()]:g} T is outside the table, which runs from "
                f"{span}{' in either sign' * bool(self._parity and self._low)}. Keep to that range, or "
                "extend the table."
            )
        sign = np.where(real < 0, -1, 1) if self._parity else 1
        values = self._spline(sign * real)
        if np.iscomplexobj(field):
            values = values + 1j * sign * field.imag * self._spline(sign * real, 1)
        return values * sign if self._parity < 0 else values


@dataclass(frozen=True)
class FormulaCurve:
    """A curve that has a value at every field."""

    formula: Callable[[Numbers], Numbers]

    def nearest_known(self, field: Floats) -> Floats:
        return field

    def __call__(self, field: Numbers) -> Numbers:
        return self.formula(field) + 0 * field


@dataclass(frozen=True)
class GivenLaw:
    """The `MaterialLaw` of `count` isotropic films with the same two curves.

    Attributes:
        weak: the sheet resistance and the mobility of the carrier that it resembles in a weak field.
        locating: gives an error the place of the material, since the curves are read long after the file.
    """

    xx: FieldCurve
    xy: FieldCurve
    weak: tuple[float, float] = (1.0, 0.0)
    locating: Callable[[], AbstractContextManager[None]] = at
    count: int = 1

    is_linear = is_smooth = False

    @staticmethod
    def of(
        xx: FieldCurve, xy: FieldCurve, locating: Callable[[], AbstractContextManager[None]]
    ) -> "GivenLaw":
        law = GivenLaw(xx, xy)
        resistance, hall = law.resistivity(law.nearest_known(np.zeros(1))[:, None] + 1j * COMPLEX_STEP).flat
        return GivenLaw(xx, xy, (resistance.real, hall.imag / COMPLEX_STEP / resistance.real), locating)

    @property
    def carriers(self) -> Floats:
        return np.broadcast_to(np.reshape(self.weak, (2, 1, 1)), (2, 1, self.count))

    @property
    def stretch(self) -> Numbers:
        return np.zeros(self.count, complex)

    def __getitem__(self, which: Any) -> "GivenLaw":
        return replace(self, count=len(np.empty(self.count, bool)[which]))

    def nearest_known(self, field: Floats) -> Floats:
        return self.xy.nearest_known(self.xx.nearest_known(field))

    def resistivity(self, field: Numbers) -> Numbers:
        with self.locating():
            with at("rho_xx"):
                xx = self.xx(field)
            with at("rho_xy"):
                xy = self.xy(field)
            if (wrong := xx.real <= 0).any():
                message = f"is {xx.real[wrong][0]:g} ohm at {field.real[wrong][0]:g} T. It must be above zero"
                raise CircuitError(Problem(f"{message}; on a plateau, give it a small value.", ("rho_xx",)))
        return np.broadcast_to(np.stack([xx, xy]), (2, self.count, field.shape[1]))

    def tensor(self, field: Numbers) -> Numbers:
        return np.pad(self.resistivity(field), ((0, 2), (0, 0), (0, 0)))

    def carrier_slopes(self, field: Floats) -> Floats:
        """The sheet resistance scales both curves, and the mobility adds an ordinary Hall term."""
        resistivity = self.resistivity(field[:, None])[..., 0]
        by_mobility = np.array([[0], [self.weak[0]]]) * field + 0 * resistivity
        return np.stack([resistivity / self.weak[0], by_mobility])[:, None]

    def tensor_slopes(self, field: Floats) -> Floats:
        return np.pad(self.carrier_slopes(field), ((0, 0), (0, 0), (0, 2), (0, 0)))
