"""The potential, current and heat at any points of a solved plate."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from circuitnet.arrays import Floats, Numbers
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout.layout import Layout
from circuitnet.quantities.kinds import LENGTH
from circuitnet.quantities.units import pint_magnitude


class PlateState(ABC):
    """The inside of a plate under one drive, at one field.

    Each method takes x and y in the plate's unit or as pint lengths: numbers, or arrays that broadcast. The
    result is nan where there is no conductor. Values are least accurate within a panel's length of an edge.
    """

    _layout: Layout
    _unit: float

    @abstractmethod
    def _evaluate(self, points: Numbers) -> tuple[Floats, Numbers, Numbers]:
        """As `values_at`, for a flat array of working points. The current is in amperes a working unit."""

    def __repr__(self) -> str:
        return "<PlateState: potential(x, y), current_density(x, y), dissipation(x, y)>"

    def potential(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The potential in volts."""
        return values_at(self, x, y)[0]

    def current_density(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The sheet current (j_x, j_y) in A/m. It is nan in ideal metal, where nothing determines it."""
        current = values_at(self, x, y)[1]
        return current.real, current.imag

    def dissipation(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The heat rho_xx j^2 in W/m^2 of film."""
        _, current, resistivity = values_at(self, x, y)
        return np.where(resistivity == 0, 0, resistivity.real * abs(current) ** 2)[()]


def values_at(state: PlateState, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Numbers, Numbers]:
    """The potential, the current j_x + i j_y, and the resistivity rho_xx - i rho_xy, all in SI.

    The product of the last two is E_x + i E_y. In ideal metal the resistivity is zero.
    """
    points = _as_points(x, y, state._unit)
    potential, current, resistivity = state._evaluate(state._layout.frame.inward(points).ravel())
    current /= state._layout.frame.size * state._unit
    shape = points.shape
    return potential.reshape(shape)[()], current.reshape(shape)[()], resistivity.reshape(shape)[()]


def is_state_of(state: Any, layout: Layout) -> bool:
    """Whether `state` is the inside of a plate that was drawn just so."""
    return isinstance(state, PlateState) and state._layout.drawing == layout.drawing


def _as_points(x: ArrayLike, y: ArrayLike, unit: float) -> Numbers:
    """The caller's points as x + iy, in the plate's unit."""
    parts = [pint_magnitude(each, LENGTH) / unit if hasattr(each, "magnitude") else each for each in (x, y)]
    try:
        drawn = np.asarray(parts[0], float) + 1j * np.asarray(parts[1], float)
    except (TypeError, ValueError):
        raise CircuitError(
            "x and y must be numbers in the plate's unit or pint lengths, or arrays of them that "
            "broadcast. For a grid, use numpy.meshgrid."
        ) from None
    if not np.isfinite(drawn).all():
        raise CircuitError("the coordinates x and y must be finite.")
    return drawn
