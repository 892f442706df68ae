"""The block of a user's own element, which is known only as a function from the field to Z."""

import inspect
import reprlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element
from circuitnet.model.materials import Material, MaterialName
from circuitnet.model.placed import Pins, Placed, place
from circuitnet.model.scope import FieldLayer
from circuitnet.physics.films import IDEAL_CONDUCTOR, joined
from circuitnet.solver.blocks.block import Block, Pieces


@dataclass(frozen=True)
class _NumericalLaw:
    """Coefficients that can be evaluated at real fields only, so that slopes come from differences."""

    coefficients: Callable[[float], Floats]
    field_scale: float

    def values(self, fields: Floats) -> Floats:
        return np.stack([self.coefficients(float(field)) for field in fields], axis=-1)

    def slopes(self, fields: Floats) -> Floats:
        step = 1e-3 * np.maximum(np.abs(fields), self.field_scale)
        near, far = (self.values(fields + n * step) - self.values(fields - n * step) for n in (1, 2))
        return (8 * near - far) / (12 * step)


@place.register(Element)
class PlacedCustom(Placed):
    def field_layers(self) -> tuple[FieldLayer, ...]:
        """A type that declares its own `field_scale` or `field_bias` also applies it."""
        *outer, own = super().field_layers()
        classes = (each for each in type(self.element).__mro__ if each is not Element)
        declared = {key for each in classes for key in inspect.get_annotations(each)}
        return (*outer, tuple(each for each in own if each.key not in declared))

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        """Each pair of modes i <= j is one piece, whose three shapes span any 2 x 2 matrix that Z needs."""
        element, scope, size = self.element, self.scope, len(pins) - 1
        materials = [each for each in element.__dict__.values() if isinstance(each, Material | MaterialName)]
        mobility = joined([IDEAL_CONDUCTOR, *map(scope.films, materials)]).mobility
        first, second = np.triu_indices(size)
        felt = self.even_field()
        scale, bias = felt.scale.item(), felt.bias.item()
        mobility *= scale

        def coefficients(applied: float) -> Floats:
            field = bias + scale * applied
            with self.locating():
                z = _checked(element.impedance(field, scope), size, field)
            upper, lower, apart = z[first, second], z[second, first], first != second
            return np.stack([upper * ~apart, (upper + lower) / 2 * apart, (upper - lower) / 2])

        shapes = np.array([[[[1.0, 0], [0, 0]]], [[[0, 1], [1, 0]]], [[[0, 1], [-1, 0]]]])
        law = _NumericalLaw(coefficients, 1 / abs(mobility or scale or 1))
        modes = sparse.eye_array(size, format="csr")
        pieces = Pieces(list(shapes), law, modes[np.concatenate([first, second])])
        incidence = sparse.vstack([modes, sparse.csr_array(-np.ones((1, size)))], format="csr")
        return Block(
            [pieces], incidence, np.array([*pins.values()]), np.zeros(size + 1, int), mobility=mobility
        )


def _checked(returned: ArrayLike, size: int, field: float) -> Floats:
    if hasattr(returned, "units"):  # NumPy would drop the unit
        raise CircuitError("impedance() must return bare numbers, in ohms. Convert them with .m_as('ohm').")
    z = np.atleast_2d(np.asarray(returned))
    if size < 1 or z.shape != (size, size) or z.dtype.kind not in "iuf" or not np.isfinite(z).all():
        raise CircuitError(
            f"at {field:g} T, impedance() must return {size} x {size} finite real numbers, one row and "
            f"column for each terminal but the last; got {reprlib.repr(z.tolist())}."
        )
    if np.linalg.eigvalsh(z + z.T)[0] < -1e-9 * np.abs(z).max():
        raise CircuitError(f"at {field:g} T, this impedance would make power. Check its signs.")
    return z.astype(float)
