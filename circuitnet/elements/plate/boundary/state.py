"""The inside of a plate that boundary elements have solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.integrals import Boundary
from circuitnet.elements.plate.state import IDLE, PlateState
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.painting import EMPTY
from circuitnet.physics.films import Films


@dataclass(frozen=True)
class BodyMatrices:
    """One body of film: what `Boundary.matrices` gives, and which of the plate's modes its currents are.

    `points` are the working points whose contacts are the last of the conducting panels. The last `holes`
    of them lie inside the film, and have the last walks.
    """

    boundary: Boundary
    S: Floats
    A: Floats
    modes: Ints
    signs: Floats
    points: Numbers
    holes: int


@dataclass(frozen=True)
class _Sources:
    """G + iQ on the panels of one body of film, in amperes."""

    body: int
    boundary: Boundary
    strengths: Numbers


@dataclass(eq=False, repr=False)
class BoundaryState(PlateState):
    """A `PlateState` that sums the fields of the sources and vortices on the panels.

    Attributes:
        _resistivity: rho_xx - i rho_xy of each body of film.
        _voltages: of each body. For a film, it is the constant in its potential.
    """

    _layout: Layout
    _unit: float
    _resistivity: Numbers
    _sources: Sequence[_Sources]
    _voltages: Floats
    _feeds: Numbers

    def _evaluate(self, points: Numbers) -> tuple[Floats, Numbers, Numbers]:
        bodies = self._layout.body_at(points)
        potential = np.where(bodies == EMPTY, np.nan, self._voltages[bodies])
        current = np.where(
            (bodies == EMPTY) | (bodies >= len(self._layout.films)), complex(np.nan, np.nan), 0
        )
        for sources in self._sources:
            here, boundary = np.flatnonzero(bodies == sources.body), sources.boundary
            flux = self._resistivity[sources.body].conj() * sources.strengths
            for batch in boundary.batches(len(here)):
                single, direction, velocity = boundary.kernels(boundary.pull_inside(points[here[batch]]))
                potential[here[batch]] += single @ flux.real + direction @ flux.imag
                current[here[batch]] += np.conj(velocity @ sources.strengths)
        # After the films comes all metal, and last the entry for EMPTY, which is -1.
        resistivity = np.append(self._resistivity, [0, np.nan])[np.minimum(bodies, len(self._resistivity))]
        return potential, current, resistivity


def boundary_state(
    layout: Layout,
    bodies: Sequence[BodyMatrices],
    films: Films,
    unit: float,
    field: float,
    currents: Floats,
    voltages: Floats,
) -> BoundaryState:
    """The state for the block's mode currents and node voltages."""
    sources, feeds = [], []
    for index, body in enumerate(bodies):
        boundary, own = body.boundary, currents[body.modes] * body.signs
        strengths = boundary.strengths(own)
        contacts = np.arange(len(boundary.conducting) - len(body.points), len(boundary.conducting))
        idle = abs(own[contacts]) <= IDLE * abs(currents).max()
        # The hole of a point that carries nothing would disturb the current density at that very point.
        walks = boundary.walk[boundary.conducting[contacts[idle]]]
        strengths[np.isin(boundary.walk, walks[walks >= len(boundary.firsts) - body.holes])] = 0
        sources.append(_Sources(index, boundary, strengths))
        feeds.append(body.points[~idle])
    resistivity = np.array([1, -1j]) @ films[layout.films].at(field)
    return BoundaryState(layout, unit, resistivity, sources, voltages, np.concatenate(feeds))


def extrapolated_state(fine: BoundaryState, coarse: BoundaryState, overshoot: float) -> BoundaryState:
    """The state is linear in its sources, so the sources of both levels are kept, each with its weight."""
    weighted = (fine, 1 + overshoot), (coarse, -overshoot)
    sources = [
        replace(each, strengths=w * each.strengths) for state, w in weighted for each in state._sources
    ]
    voltages = fine._voltages + overshoot * (fine._voltages - coarse._voltages)
    return replace(fine, _sources=sources, _voltages=voltages)
