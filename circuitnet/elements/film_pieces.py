"""The pieces of a block that are homogeneous cells of film, isotropic or not.

In all of them the second shape is A, with the coefficient rho_xy, and the others are symmetric.
"""

from collections.abc import Callable

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.physics.anisotropy import unit_tensor
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw, film_law


def cell_pieces(
    films: Films, own: Ints, shapes: tuple[Floats, Floats], density: Callable[[], Numbers], currents: Sparse
) -> Pieces:
    """Cells of the films `own`, whose `shapes` S and A are exact for a uniform current in an isotropic film.

    `density` gives the mean j_x + i j_y for each of a cell's currents, times the root of the cell's area.
    """
    chosen = films[own]
    stretch = chosen.material.stretch
    if not stretch.any():
        return Pieces(shapes, film_law(chosen), currents, FilmDependence(films, [own]))
    mean = density()
    skew = mean[:, :, None] * mean[:, None, :]
    skew = (skew + skew.mT) / 2
    if chosen.turns:
        dependence = FilmDependence(films, [own], of_tensor=True)
        return Pieces([*shapes, skew.real, skew.imag], AnalyticLaw(chosen.tensor), currents, dependence)
    m, a, b = unit_tensor(shared_stretch(stretch))[..., None, None]
    symmetric = m * shapes[0] + a * skew.real + b * skew.imag
    return Pieces([symmetric, shapes[1]], film_law(chosen), currents, FilmDependence(films, [own]))


def shared_stretch(stretch: Numbers) -> Numbers:
    """One value, if all are equal."""
    return stretch[:1] if (stretch == stretch[:1]).all() else stretch
