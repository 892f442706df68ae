"""A plate as one block, by boundary elements.

Its nodes are its bodies and its probes. The node of a film stands for the constant in its potential, and
keeps its net current zero. Its modes are the current through each panel between two conductors, a current
into each point, and the loop current around each walk of a film.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.connectivity import components
from circuitnet.elements.contact.crowding import interface
from circuitnet.elements.plate.boundary.panels import Panels
from circuitnet.elements.plate.boundary.point_contacts import with_point_contacts
from circuitnet.elements.plate.boundary.state import BodyMatrices, boundary_state
from circuitnet.elements.plate.interfaces import LineResistivities
from circuitnet.geometry.layout.layout import Layout
from circuitnet.geometry.layout.painting import EMPTY
from circuitnet.model.placed import Pins
from circuitnet.physics.films import Films
from circuitnet.progress import portion
from circuitnet.solver.blocks.block import ONE_RESISTOR, PRIVATE, Block, Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw, constant_law, film_law


@dataclass(frozen=True)
class PlateMatrices:
    """All of a plate's block that depends on its shape alone.

    Attributes:
        crossing: the panels between two conductors. Mode m is the current leftward through crossing[m].
        incidence: from the modes to the bodies, and then to the probes.
    """

    layout: Layout
    panels: Panels
    bodies: list[BodyMatrices]
    crossing: Ints
    incidence: Sparse
    groups: Ints

    @property
    def nbytes(self) -> int:
        return sum(film.S.nbytes + film.A.nbytes for film in self.bodies)

    @property
    def paints(self) -> Ints:
        """(crossing panels, 2): the paints on the left and on the right."""
        return self.layout.paints[self.panels.sides[self.crossing]]

    def neighbours(self, count: int) -> Ints:
        """(count, n): the modes of every `count` panels in a row on one edge."""
        runs = self.crossing[None]
        for _ in range(count - 1):
            following = self.panels.following[runs[-1]]
            runs = np.vstack([runs, following])[:, following >= 0]
        return np.searchsorted(self.crossing, runs)

    def picking(self, modes: Ints, signs: Floats | float = 1.0) -> Sparse:
        """The matrix that picks these modes."""
        entries = signs * np.ones(len(modes)), (np.arange(len(modes)), modes)
        return sparse.csr_array(entries, shape=(len(modes), self.incidence.shape[1]))


def plate_matrices(layout: Layout, panels: Panels, carrying: Collection[str] = ()) -> PlateMatrices:
    """Integrate over the boundary of each film. Current may flow through the points named in `carrying`."""
    left, right = layout.bodies[panels.sides].T
    crossing = np.flatnonzero(right != EMPTY)
    mode_of = np.cumsum(right != EMPTY) - 1
    points = np.array([probe.at for probe in layout.probes.values()], complex)
    probed = np.array([probe.body for probe in layout.probes.values()], int)
    count = len(crossing) + len(probed)

    # If any point carries current, all those on the edge become contacts. The Hall voltage between them is
    # then exact, where a probe's error would grow with the field.
    on_edge = np.isin(points, layout.faces.vertices) & bool(carrying)
    inside = np.array([name in carrying for name in layout.probes], bool) & ~on_edge

    integrals = []
    work = np.cumsum([0, *(len(around) ** 2 for around in panels.around)])
    for body, (walks, around) in enumerate(zip(panels.walks, panels.around, strict=True)):
        here, crossed = probed == body, np.flatnonzero(right[around // 2] != EMPTY)
        rim, holes, probes = (np.flatnonzero(here & each) for each in (on_edge, inside, ~on_edge & ~inside))
        boundary = with_point_contacts(walks, crossed, points[rim], points[holes], points[here])
        own, loops = around[crossed], count + np.arange(len(boundary.firsts))
        fed = np.append(rim, holes)
        modes = np.concatenate([mode_of[own // 2], len(crossing) + fed, loops, len(crossing) + probes])
        signs = np.append(1.0 - 2 * (own % 2), np.ones(len(modes) - len(own)))
        with portion(*work[body : body + 2] / work[-1]):
            S, A = boundary.matrices(boundary.pull_inside(points[probes]))
        integrals.append(BodyMatrices(boundary, S, A, modes, signs, points[fed], len(holes)))
        count += len(loops)

    nodes = layout.bodies.max() + 1 + len(probed)
    sources = np.append(right[crossing], np.arange(nodes - len(probed), nodes))
    sinks = np.append(left[crossing], probed)
    places = np.append(sources, sinks), np.tile(np.arange(len(sinks)), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(sinks)), places), shape=(nodes, count))
    return PlateMatrices(layout, panels, integrals, crossing, incidence, components(nodes, sources, sinks))


def plate_block(
    matrices: PlateMatrices, films: Films, between: LineResistivities, unit: float, pins: Pins
) -> Block:
    """The block, whose first pieces are the bodies of film: piece k is part of region `layout.films[k]`.

    Args:
        films: the material of each paint; ideal metal for the contacts.
        unit: the plate's unit, in metres.
    """
    layout = matrices.layout
    pieces = [
        Pieces(
            [film.S[None], film.A[None]],
            film_law(films[[region]]),
            matrices.picking(film.modes, film.signs),
            FilmDependence(films, [np.array([region])]),
        )
        for film, region in zip(matrices.bodies, layout.films, strict=True)
    ]
    pieces += _interface_resistors(matrices, between, unit)
    if films.mobility:
        pieces += _crowding_resistors(matrices, films)

    nodes = layout.terminals | {name: layout.bodies.max() + 1 + k for k, name in enumerate(layout.probes)}
    node_pins = np.full(len(matrices.groups), PRIVATE)
    node_pins[[nodes[name] for name in pins]] = list(pins.values())
    inside = partial(boundary_state, layout, matrices.bodies, films, unit)
    mobility = films[layout.films].mobility
    regions = (len(layout.drawing.regions),)
    return Block(
        pieces, matrices.incidence, node_pins, matrices.groups, inside, mobility=mobility, film_shape=regions
    )


def _interface_resistors(matrices: PlateMatrices, between: LineResistivities, unit: float) -> list[Pieces]:
    """r / h in series with each panel of length h, less r h (g' h)^2 / 12 for the current density g.

    Holding g constant on each panel overstates the resistance by just that much, an error in h^2.
    """
    layout = matrices.layout
    meeting, which = np.unique(matrices.paints, axis=0, return_inverse=True)
    resistivity = np.array([between.get(frozenset(pair), 0.0) for pair in meeting.tolist()])[which.ravel()]
    h = matrices.panels.lengths[matrices.crossing] * layout.frame.size * unit
    # No result holds the potential of a point that carries current, so on metal any resistance will do.
    series = np.append(resistivity / h, [probe.body >= len(layout.films) for probe in layout.probes.values()])
    resistive = np.flatnonzero(series)
    if not len(resistive):
        return []
    neighbours = matrices.neighbours(2)
    first, second = neighbours[:, resistivity[neighbours[0]] > 0]
    # The harmonic mean keeps the total resistance positive, however unequal the two panels are.
    mean = 2 / (1 / h[first] + 1 / h[second])
    steps = matrices.picking(second, mean / h[second]) - matrices.picking(first, mean / h[first])
    law = constant_law(np.append(series[resistive], -resistivity[first] / mean / 12))
    return [Pieces(ONE_RESISTOR, law, sparse.vstack([matrices.picking(resistive), steps], format="csr"))]


def _crowding_resistors(matrices: PlateMatrices, films: Films) -> list[Pieces]:
    """A high field drives all the current into one end of a contact, on a scale that no panel resolves.

    The contact resistor in series with each end panel stands for what lies below that scale. What it misses
    travels along the contact as a current that alternates from panel to panel, and hardly decays. The same
    resistor on the third difference of the currents damps that, and changes a smooth current only as h^7.
    """
    is_end = matrices.panels.ends[matrices.crossing] > 0
    ends, runs = np.flatnonzero(is_end), matrices.neighbours(4)
    if not len(ends):
        return []
    runs = runs[:, ~is_end[runs].any(axis=0)]
    weights = (1, -3, 3, -1)
    ripples = sum(matrices.picking(run, weight / 16) for run, weight in zip(runs, weights, strict=True))
    meeting, which = np.unique(matrices.paints[np.append(ends, runs[0])], axis=0, return_inverse=True)
    left, right = films[meeting[:, 0]], films[meeting[:, 1]]

    def resistance(fields: Numbers) -> Numbers:
        return interface(left.resistivity(fields), right.resistivity(fields))[None, which.ravel()]

    currents = sparse.vstack([matrices.picking(ends), ripples], format="csr")
    dependence = FilmDependence(films, list(meeting[which.ravel()].T), interface)
    return [Pieces(ONE_RESISTOR, AnalyticLaw(resistance), currents, dependence)]
