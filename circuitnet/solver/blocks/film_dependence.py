"""How the pieces of a block depend on the films that they are made of, for adjoint derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import COMPLEX_STEP, Floats, Ints, Numbers
from circuitnet.physics.films import Films


@dataclass(frozen=True)
class FilmDependence:
    """The films behind some pieces.

    Attributes:
        films: all the films of the block.
        sides: the film of each piece; or, for contacts, the films on each piece's two sides.
        joint: for contacts, the resistance from the two sides' (rho_xx, rho_xy). Without it, the pieces'
            coefficients are rho_xx and rho_xy themselves.
        of_tensor: the four values of `Films.tensor` take the place of those two.
    """

    films: Films
    sides: Sequence[Ints]
    joint: Callable[[Numbers, Numbers], Numbers] | None = None
    of_tensor: bool = False

    def pull_back(self, field: float, overlaps: Floats) -> Floats:
        """Derivatives by each film's sheet resistance and mobility, as (2, carriers, films).

        `overlaps` (shapes, pieces) are the derivatives by the pieces' coefficients.
        """
        if self.of_tensor:
            resistivity, slopes = (
                self.films.tensor(np.array([field]))[..., 0],
                self.films.tensor_slopes(field),
            )
        else:
            resistivity, slopes = self.films.at(field), self.films.carrier_slopes(field)
        total = np.zeros(slopes.shape[:2] + slopes.shape[3:])
        for moved, side in enumerate(self.sides):
            for which in np.ndindex(slopes.shape[:2]):
                change = slopes[which][:, side]
                if self.joint:
                    sides: list[Numbers] = [resistivity[:, each] for each in self.sides]
                    sides[moved] = sides[moved] + 1j * COMPLEX_STEP * change
                    change = self.joint(*sides).imag / COMPLEX_STEP
                total[which] += np.bincount(side, (change * overlaps).sum(axis=0), len(self.films))
        return total
