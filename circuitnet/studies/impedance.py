"""The reduction of a network to Z = S + beta A."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.elements.lumped.impedance import Impedance
from circuitnet.errors import CircuitError, at
from circuitnet.model.quantity import Rule
from circuitnet.network.network import Network, netlist_of
from circuitnet.notebook import html_table
from circuitnet.physics.films import strongest
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.quantities import kinds
from circuitnet.studies.core.arguments import chosen_terminals, one_field
from circuitnet.studies.core.question import Question
from circuitnet.studies.core.refinement import converged_response

_WEAK_BETA = 1e-6
"""Below this, Z - Z^T is lost in rounding, and A comes from dZ/dB."""


@dataclass(frozen=True, eq=False, repr=False)
class ImpedanceMatrix:
    """A network at one field, seen from its `terminals`. The last of them is the reference.

    Attributes:
        field: B, in tesla.
        mobility: the reference mobility, in m^2/(V s), for which beta = mobility x B.
        Z: Z[i][j] is the voltage of terminal i per unit current into j, in ohms.
        A: (Z - Z^T) / (2 beta), or its limit at B = 0.
        error: the absolute numerical error of each entry of Z.
    """

    terminals: tuple[str, ...]
    field: float
    mobility: float
    Z: Floats
    A: Floats
    error: Floats

    @property
    def beta(self) -> float:
        """mobility x field."""
        return self.mobility * self.field + 0.0

    @property
    def S(self) -> Floats:
        """(Z + Z^T) / 2, in ohms."""
        return (self.Z + self.Z.T) / 2

    def as_element(self) -> Impedance:
        """An element with this S and A: exact at +-`field`, and at any field where S and A are constant.

        A terminal `d1.west` becomes `d1_west`.
        """
        names = tuple(name.replace(".", "_") for name in self.terminals)
        return Impedance(terminals=names, S=self.S.tolist(), A=self.A.tolist(), mobility=self.mobility)

    def _repr_html_(self) -> str:
        rows = ((name, *row) for name, row in zip(self.terminals, self.Z, strict=False))
        return html_table(self, (f"Z (Ω) against {self.terminals[-1]}", *self.terminals[:-1]), rows)

    def __repr__(self) -> str:
        names = ", ".join(self.terminals) if len(self.terminals) <= 8 else f"{len(self.terminals)} terminals"
        return f"<ImpedanceMatrix of {names} at {self.field:g} T, beta = {self.beta:g}>"


def impedance(
    network: Network,
    field: Any = None,
    *,
    terminals: Sequence[str] | None = None,
    mobility: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> ImpedanceMatrix:
    """Reduce the network to its impedance matrix at one field.

    Args:
        field: tesla; by default the network's own, if that is a single one.
        terminals: by default the electrodes, or else the measured terminals that are not points.
        mobility: the reference for beta; by default the network's mobility of largest magnitude.
        progress, cancel: as for `sweep`.
    """
    netlist = netlist_of(network)
    tesla, names = one_field(netlist, field), chosen_terminals(netlist, terminals)
    question = Question.of_terminals(names)
    response, posed = converged_response(netlist, question, np.array([tesla]), Monitor(progress, cancel))
    z, slope, error = (
        each.reshape(len(names) - 1, -1) for each in (response.value, response.slope, response.error)
    )
    own = reference = strongest(np.array([block.mobility for block in posed.stamped.blocks]))
    if mobility is not None:
        with at("mobility"):
            reference = netlist.scope.number(Rule(kinds.MOBILITY).accept(mobility))
            if reference == 0:
                raise CircuitError("must not be zero, since A is (Z - Z^T) / (2 mobility B).")
    # A user's element may feel the field with no material to give a mobility.
    if own == 0 and (np.abs(slope - slope.T).max() > 0 or (np.abs(z - z.T) > 2 * (error + error.T)).any()):
        own, reference = 1.0, reference or 1.0
    odd = slope - slope.T if abs(own * tesla) < _WEAK_BETA else (z - z.T) / tesla
    return ImpedanceMatrix(names, tesla, float(reference), z, odd / (2 * (reference or 1)) + 0.0, error)
