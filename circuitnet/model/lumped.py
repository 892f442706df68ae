"""Electrodes, resistors, and elements given by their impedance matrix."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from circuitnet.arrays import Floats, Ints
from circuitnet.blocks.block import Block, Pieces, batch, strongest
from circuitnet.blocks.laws import LinearLaw, constant_law
from circuitnet.errors import CircuitError
from circuitnet.model.base import Name, fault
from circuitnet.model.element import Element, Placed, register
from circuitnet.model.quantity import Current, Mobility, Resistance, SignedResistance, Voltage
from circuitnet.model.scope import Scope


def pins_of(placed: Sequence[Placed]) -> Ints:
    """The pins, (elements, terminals), of elements that have equally many terminals."""
    return np.array(
        [[each.pins[name] for name in each.element.terminal_names(each.scope)] for each in placed]
    )


def by_size(placed: Sequence[Placed]) -> Iterable[list[Placed]]:
    """Elements in batches that have equally many terminals."""
    batches = defaultdict(list)
    for each in placed:
        batches[len(each.pins)].append(each)
    return batches.values()


@register
class Electrode(Element):
    """An ideal conductor, and an outside terminal of the network. Its terminal is its own name.

    `solve` holds it at `voltage` (V), or feeds it `current` (A); otherwise it floats.
    """

    type: Literal["electrode"] = "electrode"
    voltage: Voltage | None = None
    current: Current | None = None

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        if self.voltage is not None and self.current is not None:
            raise CircuitError("an electrode takes a voltage or a current, not both. Remove one.")
        return self

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("",)

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        return ()


@register
class Resistor(Element):
    """A `resistance` in ohms between the terminals `a` and `b`. Zero is a wire."""

    type: Literal["resistor"] = "resistor"
    resistance: Resistance

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        return ("a", "b")

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        ohms = np.array([each.scope.number(each.element.resistance) for each in placed], dtype=float)
        pieces = Pieces([np.ones((1, 1, 1))], constant_law(ohms))
        yield batch(pieces, pins_of(placed), members=[each.name for each in placed], in_series=True)


def _rows(matrix: Any) -> Any:
    return [list(row) for row in matrix] if getattr(matrix, "ndim", 0) == 2 else matrix


Matrix = Annotated[tuple[tuple[SignedResistance, ...], ...], BeforeValidator(_rows)]


@register
class Impedance(Element):
    """A given Z = S + beta A, in ohms, with beta = `mobility` x B.

    S is symmetric and A antisymmetric. Each has a row and a column for every terminal but the last, which is
    the reference.
    """

    type: Literal["impedance"] = "impedance"
    terminals: Annotated[tuple[Name, ...], Field(min_length=2)]
    S: Matrix
    A: Matrix | None = None
    mobility: Mobility = 0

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

    def _check(self, scope: Scope) -> None:
        super()._check(scope)
        self._matrices(scope)

    def _matrices(self, scope: Scope) -> tuple[Floats, Floats]:
        s = np.array([[scope.number(entry) for entry in row] for row in self.S], dtype=float)
        a = np.array([[scope.number(entry) for entry in row] for row in self.A]) if self.A else 0 * s
        rounding = 1e-9 * np.abs(s).max()
        if np.abs(s - s.T).max() > rounding:
            raise fault("must be symmetric. Move its antisymmetric part into A.", "S")
        if np.abs(a + a.T).max() > 1e-9 * np.abs(a).max() + rounding:
            raise fault("must be antisymmetric. Move its symmetric part into S.", "A")
        if np.linalg.eigvalsh(s)[0] < -rounding:
            raise fault("has a negative eigenvalue, so the element would make power. Check its signs.", "S")
        if a.any() and "mobility" not in self.model_fields_set:
            raise CircuitError("A needs the 'mobility' for which beta = mobility x B. Add it.")
        return (s + s.T) / 2, (a - a.T) / 2

    @classmethod
    def _blocks(cls, placed: Sequence[Placed]) -> Iterable[Block]:
        for alike in by_size(placed):
            s, a = zip(*(each.element._matrices(each.scope) for each in alike), strict=True)
            mobility = np.array([each.scope.number(each.element.mobility) for each in alike], dtype=float)
            one, zero = np.ones_like(mobility), np.zeros_like(mobility)
            law = LinearLaw(np.stack([one, zero]), np.stack([zero, mobility]))
            yield batch(Pieces([np.array(s), np.array(a)], law), pins_of(alike), mobility=strongest(mobility))
