"""The potential, current and heat at any points of a solved plate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.errors import CircuitError
from circuitnet.geometry.layout import Layout
from circuitnet.geometry.painting import BARE
from circuitnet.physics.boundary import Boundary
from circuitnet.physics.sheet import Sheets
from circuitnet.quantities.kinds import LENGTH
from circuitnet.quantities.units import pint_magnitude


@dataclass(frozen=True)
class Film:
    """One body of film: what `Boundary.matrices` gives, and which of the plate's modes its currents are."""

    boundary: Boundary
    S: Floats
    A: Floats
    modes: Ints
    signs: Floats


@dataclass(frozen=True)
class _Layer:
    """G + iQ on the panels of one body of film, in amperes."""

    body: int
    boundary: Boundary
    strengths: Numbers


class PlateState:
    """The inside of a plate under one drive, at one field.

    Each method takes x and y in the plate's unit or as pint lengths: numbers, or arrays that broadcast. The
    result is nan where there is no conductor. Values are least accurate within a panel's length of an edge.
    """

    def __init__(
        self, layout: Layout, unit: float, resistivity: Floats, layers: Sequence[_Layer], voltages: Floats
    ) -> None:
        self._layout, self._unit, self._resistivity = layout, unit, resistivity
        self._layers, self._voltages = layers, voltages

    @classmethod
    def _solved(
        cls,
        layout: Layout,
        films: Sequence[Film],
        sheets: Sheets,
        unit: float,
        field: float,
        currents: Floats,
        voltages: Floats,
    ) -> Self:
        """The state for the block's mode currents and node voltages."""
        layers = [
            _Layer(body, film.boundary, film.boundary.strengths(currents[film.modes] * film.signs))
            for body, film in enumerate(films)
        ]
        return cls(
            layout, unit, sheets[layout.films].resistivity(np.array([field]))[..., 0], layers, voltages
        )

    def _extrapolated(self, coarse: "PlateState", overshoot: float) -> "PlateState":
        """self + overshoot (self - coarse), for the same plate at a coarser level."""
        weighted = (self, 1 + overshoot), (coarse, -overshoot)
        layers = [
            replace(each, strengths=w * each.strengths) for state, w in weighted for each in state._layers
        ]
        voltages = self._voltages + overshoot * (self._voltages - coarse._voltages)
        return PlateState(self._layout, self._unit, self._resistivity, layers, voltages)

    def __repr__(self) -> str:
        return "<PlateState: potential(x, y), current_density(x, y), dissipation(x, y)>"

    def potential(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The potential in volts."""
        return self._evaluate(x, y)[1]

    def current_density(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The sheet current (j_x, j_y) in A/m. It is nan in ideal metal, where nothing determines it."""
        current = self._evaluate(x, y)[2]
        return current.real, current.imag

    def dissipation(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The heat rho_xx j^2 in W/m^2 of film."""
        bodies, _, current = self._evaluate(x, y)
        films = len(self._layout.films)
        return np.where(
            bodies >= films, 0, self._resistivity[0, np.minimum(bodies, films - 1)] * abs(current) ** 2
        )[()]

    def _impedivity_at(self, x: Floats, y: Floats) -> Numbers:
        """rho_xx - i rho_xy at points on the film, which times j_x + i j_y is E_x + i E_y."""
        bodies = self._layout.body_at(self._layout.frame.inward(x + 1j * y))
        return np.array([1, -1j]) @ self._resistivity[:, np.minimum(bodies, len(self._layout.films) - 1)]

    def _drawn(self, x: ArrayLike, y: ArrayLike) -> Numbers:
        """The caller's points as x + iy, in the plate's unit."""
        parts = [
            pint_magnitude(each, LENGTH) / self._unit if hasattr(each, "magnitude") else each
            for each in (x, y)
        ]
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

    def _evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Ints, Floats, Numbers]:
        """The body, the potential and j_x + i j_y at each point."""
        drawn = self._drawn(x, y)
        points = self._layout.frame.inward(drawn).ravel()
        bodies = self._layout.body_at(points)
        potential = np.where(bodies == BARE, np.nan, self._voltages[bodies])
        current = np.where((bodies == BARE) | (bodies >= len(self._layout.films)), complex(np.nan, np.nan), 0)
        for layer in self._layers:
            here, boundary = np.flatnonzero(bodies == layer.body), layer.boundary
            xx, xy = self._resistivity[:, layer.body]
            flux = (xx + 1j * xy) * layer.strengths
            for batch in boundary.batches(len(here)):
                single, direction, velocity = boundary.kernels(boundary.pull_inside(points[here[batch]]))
                potential[here[batch]] += single @ flux.real + direction @ flux.imag
                current[here[batch]] += np.conj(velocity @ layer.strengths)
        current /= self._layout.frame.size * self._unit
        return (
            bodies.reshape(drawn.shape),
            potential.reshape(drawn.shape)[()],
            current.reshape(drawn.shape)[()],
        )
