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

IDLE = 1e-10
"""A point carries no current if it has less than this share of the largest one, which is rounding."""


class PlateState(ABC):
    """The inside of a plate under one drive, at one field.

    `OperatingPoint.inside` returns it. Its methods give NaN where there is no conductor, and at a point
    that carries current, where all are infinite. Their values are less accurate than the terminals'
    voltages, most of all close to an edge. Where a conductor lies on top of the film, the potential and the
    current are the film's, and the heat is that of both and of the contact between them.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Region(material={"sheet_resistance": 100}, shape=cn.Rectangle(size=[30, 10]))
        >>> bar = cn.Plate(
        ...     unit="um",
        ...     regions=[film],
        ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
        ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
        ... )
        >>> network = cn.Network(elements={"bar": bar})
        >>> network.measure("R", current=["bar.a", "bar.b"])
        >>> inside = cn.solve(network, 0, measurement="R", current=1e-3).inside("bar")
        >>> inside
        <PlateState: potential(x, y), current_density(x, y), dissipation(x, y)>
        >>> print(inside.potential(0, 20))  # off the plate
        nan
    """

    _layout: Layout
    _unit: float
    _feeds: Numbers  # the working points that carry current

    @abstractmethod
    def _evaluate(self, points: Numbers, with_potential: bool = True) -> tuple[Floats, Numbers, Floats]:
        """As `values_at`, for a flat array of working points, and with lengths in working units."""

    def __repr__(self) -> str:
        return "<PlateState: potential(x, y), current_density(x, y), dissipation(x, y)>"

    def potential(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The electric potential at points of the plate.

        Args:
            x: a number or an array in the plate's unit, or a pint length.
            y: the same. It broadcasts against `x`.

        Returns:
            Volts, in the shape of the points. NaN where there is no conductor.

        Example:
            >>> import circuitnet as cn
            >>> film = cn.Region(material={"sheet_resistance": 100}, shape=cn.Rectangle(size=[30, 10]))
            >>> bar = cn.Plate(
            ...     unit="um",
            ...     regions=[film],
            ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
            ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
            ... )
            >>> network = cn.Network(elements={"bar": bar})
            >>> network.measure("R", current=["bar.a", "bar.b"])
            >>> inside = cn.solve(network, 0, measurement="R", current=1e-3).inside("bar")
            >>> left, right = inside.potential([-5, 5], 0)
            >>> print(round(left - right, 3))  # 1 mA through one square of 100 ohm
            0.1
        """
        return values_at(self, x, y)[0]

    def current_density(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The sheet current density at points of the plate.

        Args:
            x: a number or an array in the plate's unit, or a pint length.
            y: the same. It broadcasts against `x`.

        Returns:
            j_x and j_y in A/m, each in the shape of the points. NaN where there is no conductor, and in ideal
            metal, where nothing determines the current.

        Example:
            >>> import circuitnet as cn
            >>> film = cn.Region(material={"sheet_resistance": 100}, shape=cn.Rectangle(size=[30, 10]))
            >>> bar = cn.Plate(
            ...     unit="um",
            ...     regions=[film],
            ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
            ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
            ... )
            >>> network = cn.Network(elements={"bar": bar})
            >>> network.measure("R", current=["bar.a", "bar.b"])
            >>> inside = cn.solve(network, 0, measurement="R", current=1e-3).inside("bar")
            >>> j_x, j_y = inside.current_density(0, 0)
            >>> print(round(j_x))  # 1 mA over a width of 10 um
            100
        """
        current = values_at(self, x, y, with_potential=False)[1]
        return current.real, current.imag

    def dissipation(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The heat j . E at points of the plate.

        Args:
            x: a number or an array in the plate's unit, or a pint length.
            y: the same. It broadcasts against `x`.

        Returns:
            Watts per square metre of film, in the shape of the points. Zero in ideal metal, and NaN where
            there is no conductor.

        Example:
            >>> import circuitnet as cn
            >>> film = cn.Region(material={"sheet_resistance": 100}, shape=cn.Rectangle(size=[30, 10]))
            >>> bar = cn.Plate(
            ...     unit="um",
            ...     regions=[film],
            ...     contacts={"a": cn.Polyline(points=[[-15, -5], [-15, 5]]),
            ...               "b": cn.Polyline(points=[[15, -5], [15, 5]])},
            ... )
            >>> network = cn.Network(elements={"bar": bar})
            >>> network.measure("R", current=["bar.a", "bar.b"])
            >>> inside = cn.solve(network, 0, measurement="R", current=1e-3).inside("bar")
            >>> print(round(inside.dissipation(0, 0) / 1e6, 2))  # 100 ohm times (100 A/m)^2
            1.0
        """
        return values_at(self, x, y, with_potential=False)[2]


def values_at(
    state: PlateState, x: ArrayLike, y: ArrayLike, with_potential: bool = True
) -> tuple[Floats, Numbers, Floats]:
    """The potential, the current j_x + i j_y, and the heat, all in SI. The costly first may be left out."""
    points = _as_points(x, y, state._unit)
    working = state._layout.frame.inward(points).ravel()
    potential, current, heat = state._evaluate(working, with_potential)
    for feed in state._feeds:
        on_it = abs(working - feed) <= state._layout.frame.snap
        potential[on_it], current[on_it], heat[on_it] = np.nan, complex(np.nan, np.nan), np.nan
    metres = state._layout.frame.size * state._unit
    current, heat = state._layout.frame.unstretched(current) / metres, heat / metres**2
    shape = points.shape
    return potential.reshape(shape)[()], current.reshape(shape)[()], heat.reshape(shape)[()]


def along_side(state: PlateState, axis: int) -> Floats:
    """The potentials at even steps along the left (axis 0) or the bottom (axis 1) of a periodic cell."""
    steps, period = (np.arange(64) + 0.5) / 64 - 0.5, state._layout.period
    x, y = (steps, -0.5) if axis else (-0.5, steps)
    return state._evaluate(np.asarray(x * period.real + 1j * y * period.imag))[0]


def feeds_of(state: PlateState) -> Numbers:
    """The points that carry current, in the plate's unit."""
    return state._layout.frame.outward(state._feeds)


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
