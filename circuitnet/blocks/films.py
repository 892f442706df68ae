"""How the pieces of a block depend on the films that they are made of, for adjoint derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.blocks.laws import COMPLEX_STEP
from circuitnet.physics.sheet import Sheets


@dataclass(frozen=True)
class Films:
    """The films behind some pieces.

    Attributes:
        sheets: all the films of the block.
        sides: the film of each piece; or, for contacts, the films on each piece's two sides.
        joint: for contacts, the resistance from the two sides' (rho_xx, rho_xy). Without it, the pieces'
            coefficients are rho_xx and rho_xy themselves.
    """

    sheets: Sheets
    sides: Sequence[Ints]
    joint: Callable[[Numbers, Numbers], Numbers] | None = None

    def pull_back(self, field: float, overlaps: Floats) -> Floats:
        """Derivatives by each film's sheet resistance and mobility, as (2, carriers, films).

        `overlaps` (shapes, pieces) are the derivatives by the pieces' coefficients.
        """
        resistivity = self.sheets.resistivity(np.array([field]))[..., 0]
        slopes = self.sheets.material_slopes(field)
        total = np.zeros(slopes.shape[:2] + slopes.shape[3:])
        for moved, films in enumerate(self.sides):
            for which in np.ndindex(slopes.shape[:2]):
                change = slopes[which][:, films]
                if self.joint:
                    sides: list[Numbers] = [resistivity[:, each] for each in self.sides]
                    sides[moved] = sides[moved] + 1j * COMPLEX_STEP * change
                    change = self.joint(*sides).imag / COMPLEX_STEP
                total[which] += np.bincount(films, (change * overlaps).sum(axis=0), len(self.sheets))
        return total
