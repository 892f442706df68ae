"""Disks as the pieces of a block, isotropic or not. Their shapes are ordered as in `film_pieces.py`."""

from functools import partial

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.elements.disk.matrices import against_last, anisotropic_part, disk_matrices
from circuitnet.elements.film_pieces import shared_stretch
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Pieces
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import AnalyticLaw, film_law


def disk_pieces(films: Films, own: Ints, angles: Floats, width: Floats, currents: Sparse | None) -> Pieces:
    """Disks of the films `own`. `angles` and `width` are as in `disk_matrices`, for each or for all alike."""
    chosen, (symmetric, antisymmetric) = films[own], map(against_last, disk_matrices(angles, width))
    if not chosen.turns:
        if (stretch := shared_stretch(chosen.material.stretch)).any():
            symmetric = symmetric + anisotropic_part(angles, width, stretch[:, None])[:, 0]
        return Pieces([symmetric, antisymmetric], film_law(chosen), currents, FilmDependence(films, [own]))
    fix = "Use fewer, or give all its carriers the same anisotropy."
    limits.require(angles.shape[1], limits.TURNING_TERMINALS, "terminals on a disk of unlike carriers", fix)
    # S changes its very form with the field, so each of its entries has a shape of its own.
    rows, columns = np.triu_indices(size := symmetric.shape[1])
    units = np.zeros((len(rows), 1, size, size))
    units[np.arange(len(rows)), 0, rows, columns] = units[np.arange(len(rows)), 0, columns, rows] = 1
    entries = partial(_disk_entries, symmetric, angles, width)
    law = AnalyticLaw(lambda fields: entries(chosen.tensor(fields)))
    dependence = FilmDependence(films, [own], entries, of_tensor=True)
    return Pieces([units[0], antisymmetric, *units[1:]], law, currents, dependence)


def _disk_entries(isotropic: Floats, angles: Floats, width: Floats, tensor: Numbers) -> Numbers:
    """The entries of rho_xx S on and above its diagonal, and rho_xy, from a `tensor` (4, disks, ...)."""
    mean, hall, a, b = tensor.reshape(4, tensor.shape[1], -1)
    xx = np.sqrt(mean**2 - a**2 - b**2)
    a, b = (each / np.where(xx == 0, 1, mean + xx) for each in (a, b))
    step = a.imag + 1j * b.imag if np.iscomplexobj(tensor) else None
    symmetric = isotropic[:, None] + anisotropic_part(angles, width, a.real + 1j * b.real, step)
    rows, columns = np.triu_indices(isotropic.shape[1])
    entries = xx * np.moveaxis(symmetric[..., rows, columns], -1, 0)
    return np.insert(entries, 1, hall, axis=0).reshape(-1, *tensor.shape[1:])
