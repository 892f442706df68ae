"""An element that is given by its impedance matrix."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from circuitnet.arrays import Floats
from circuitnet.elements.batches import batch, by_size
from circuitnet.errors import CircuitError
from circuitnet.model.accepted import Listed, Scalar, default
from circuitnet.model.base import Name, fault
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.element import Element, register
from circuitnet.model.placed import Pins, Placed, place
from circuitnet.model.quantity import Mobility, SignedResistance
from circuitnet.model.scope import Scope
from circuitnet.physics.field import joined_fields
from circuitnet.physics.films import strongest
from circuitnet.solver.blocks.block import Block, Pieces
from circuitnet.solver.blocks.laws import LinearLaw


def _rows(matrix: Any) -> Any:
    return [list(row) for row in matrix] if getattr(matrix, "ndim", 0) == 2 else matrix


Matrix = Annotated[tuple[tuple[SignedResistance, ...], ...], BeforeValidator(_rows)]


@register
class Impedance(Element):
    """An element with a given impedance matrix Z = S + beta A, where beta is `mobility` times the field.

    Z[i][j] is the voltage of terminal i against the last, per unit current into j and out of the last.

    Attributes:
        type: `impedance`, the name of this kind of element. A file must give it.
        terminals: The names of two or more terminals. The last is the reference.
        S: The symmetric part in ohms, with a row and a column for each terminal but the last.
        A: The antisymmetric part at beta = 1, in ohms, of the same size as `S`. Default: zero.
        mobility: The mobility that turns the field into beta, in m^2/(V s). `A` needs it. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> z = cn.Impedance(terminals=["a", "b", "c"], S=[[2, 1], [1, 2]], A=[[0, 1], [-1, 0]], mobility=0.5)
        >>> cn.impedance(cn.Network(elements={"z": z}), 1, terminals=["z.a", "z.b", "z.c"]).Z.round(6)
        array([[2. , 1.5],
               [0.5, 2. ]])
    """

    type: Literal["impedance"] = "impedance"
    terminals: Listed[Annotated[tuple[Name, ...], Field(min_length=2)]]
    S: Listed[Matrix]
    A: Listed[Matrix | None] = default(None)
    mobility: Scalar[Mobility] = default(0)

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        if len(set(self.terminals)) < len(self.terminals):
            raise fault("a terminal is listed twice. Give each its own name.", "terminals")
        size = len(self.terminals) - 1
        for key, matrix in (("S", self.S), ("A", self.A)):
            if matrix is not None and {len(matrix), *map(len, matrix)} != {size}:
                raise fault(
                    f"must be {size} x {size}: the last of {size + 1} terminals is the reference.", key
                )
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return self.terminals


@place.register(Impedance)
class PlacedImpedance(Placed):
    def check(self) -> None:
        super().check()
        self._matrices()

    def _matrices(self) -> tuple[Floats, Floats]:
        given, scope = self.element, self.scope
        s = np.array([[scope.number(entry) for entry in row] for row in given.S], dtype=float)
        a = np.array([[scope.number(entry) for entry in row] for row in given.A]) if given.A else 0 * s
        rounding = 1e-9 * np.abs(s).max()
        if np.abs(s - s.T).max() > rounding:
            raise fault("must be symmetric. Move its antisymmetric part into A.", "S")
        if np.abs(a + a.T).max() > 1e-9 * np.abs(a).max() + rounding:
            raise fault("must be antisymmetric. Move its symmetric part into S.", "A")
        if np.linalg.eigvalsh(s)[0] < -rounding:
            raise fault("has a negative eigenvalue, so the element would make power. Check its signs.", "S")
        if a.any() and "mobility" not in given.model_fields_set:
            raise CircuitError("A needs the 'mobility' for which beta = mobility x B. Add it.")
        return (s + s.T) / 2, (a - a.T) / 2

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        for group in by_size(alike, pins):
            s, a = zip(*(each._matrices() for each in group), strict=True)
            mobility = np.array([each.scope.number(each.element.mobility) for each in group], dtype=float)
            fields = joined_fields([each.even_field() for each in group], [1] * len(group))
            at_zero, per_tesla = mobility * fields.bias, mobility * fields.scale
            law = LinearLaw(np.stack([1 + 0 * at_zero, at_zero]), np.stack([0 * at_zero, per_tesla]))
            yield batch(Pieces([np.array(s), np.array(a)], law), group, pins, mobility=strongest(per_tesla))
