"""The resistance that a field adds where current crosses from one conductor to another.

Each side is given as (rho_xx, rho_xy), sheet values in ohms, as `Films.resistivity` returns them.
"""

from collections.abc import Callable

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import ONE_RESISTOR, Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw

Crowding = Callable[[Numbers], Numbers]


def crowding(beta: Numbers) -> Numbers:
    """h(beta) = sqrt(1 + beta^2) - 1, in a form that keeps its digits at small beta."""
    square = beta * beta
    return square / (np.sqrt(1 + square) + 1)


def half_bridge(side: Numbers, h: Crowding = crowding) -> Numbers:
    """rho_xx h(rho_xy / rho_xx) / 2: one film against an ideal metal."""
    xx, xy = side
    return xx * h(xy / np.where(xx == 0, 1, xx)) / 2


def metal_bridge(first: Numbers, second: Numbers, h: Crowding = crowding) -> Numbers:
    """(rho_xx1 h(beta1) + rho_xx2 h(beta2)) / 2: two films joined through an ideal metal."""
    return half_bridge(first, h) + half_bridge(second, h)


def interface(first: Numbers, second: Numbers, h: Crowding = crowding) -> Numbers:
    """x h(y / x) / 2, with x = rho_xx1 + rho_xx2 and y = rho_xy1 - rho_xy2: two films that touch."""
    return half_bridge(np.stack([first[0] + second[0], first[1] - second[1]]), h)


JOINTS = {"metal_bridge": metal_bridge, "interface": interface}


def contact_pieces(
    films: Films,
    first: Ints,
    second: Ints,
    currents: Sparse | None = None,
    joint: Callable[[Numbers, Numbers], Numbers] = interface,
    series: Floats | float = 0.0,
) -> Pieces:
    """A contact resistor between each of the `first` films and its `second`, with `series` ohms added."""
    left, right = films[first], films[second]
    law = AnalyticLaw(
        lambda fields: (series + joint(left.resistivity(fields), right.resistivity(fields)))[None]
    )
    return Pieces(ONE_RESISTOR, law, currents, FilmDependence(films, [first, second], joint))
