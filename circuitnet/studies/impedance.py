"""The reduction of a network to Z = S + beta A."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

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
from circuitnet.studies.core.arguments import Fields, QuantityLike, chosen_terminals, one_field
from circuitnet.studies.core.question import Question
from circuitnet.studies.core.refinement import converged_response
from circuitnet.studies.core.tabular import (
    Arrays,
    Labelled,
    Tabular,
    attributes,
    axis,
)

_WEAK_BETA = 1e-6
"""Below this, Z - Z^T is lost in rounding, and A comes from dZ/dB."""


@dataclass(frozen=True, eq=False, repr=False)
class ImpedanceMatrix(Tabular):
    """The result of `impedance`: a network at one field, as Z = S + beta A between its terminals.

    With n terminals, each matrix is (n - 1, n - 1), since the last terminal is the reference.

    Attributes:
        terminals: the n names, in the order of the rows and columns.
        field: B, in tesla.
        mobility: the reference mobility, in m^2/(V s), for which beta = mobility x B.
        Z: `Z[i][j]` is the voltage of terminal i against the last, per unit current into j and out of the
            last, in ohms.
        A: the antisymmetric part (Z - Z^T) / (2 beta), in ohms. At B = 0 it is the slope of that part
            against beta, so with a bias field, `Z` alone holds the part that is left there.
        error: the absolute numerical error of each entry of Z, in ohms.
    """

    terminals: tuple[str, ...]
    field: float
    mobility: float
    Z: Floats
    A: Floats
    error: Floats

    @property
    def beta(self) -> float:
        """mobility x field, a bare number. It is the tangent of the Hall angle at that mobility."""
        return self.mobility * self.field + 0.0

    @property
    def S(self) -> Floats:
        """The symmetric part (Z + Z^T) / 2, in ohms, with the shape of Z."""
        return (self.Z + self.Z.T) / 2

    def as_element(self) -> Impedance:
        """Make one element that stands for the whole network, with this S and A.

        It is exact at `field`, and at minus that if nothing is biased. It is exact at any field if S and A
        are constant, as for a disk.

        Returns:
            An `Impedance` with the same terminals. A dot in a name becomes an underscore, as in `d_west`.

        Example:
            A disk that was reduced at 1 T still has the Hall resistance 100 ohm x 2 / T x B at 3 T.

            >>> import circuitnet as cn
            >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
            >>> terminals = ["d.west", "d.east", "d.north", "d.south"]
            >>> z = cn.impedance(cn.Network(elements={"d": disk}), 1, terminals=terminals)
            >>> network = cn.Network(elements={"box": z.as_element()})
            >>> network.measure("hall", ["box.d_west", "box.d_east"], ["box.d_north", "box.d_south"])
            >>> cn.sweep(network, 3)["hall"].resistance.round(6).tolist()
            [600.0]
        """
        names = tuple(name.replace(".", "_") for name in self.terminals)
        if not self.beta and (abs(self.Z - self.Z.T) > 2 * (self.error + self.error.T)).any():
            odd = (self.Z - self.S).tolist()  # from a bias alone, so the element holds it at every field
            return Impedance(
                terminals=names, S=self.S.tolist(), A=odd, mobility=1, field_scale=0, field_bias=1
            )
        return Impedance(terminals=names, S=self.S.tolist(), A=self.A.tolist(), mobility=self.mobility)

    def _repr_html_(self) -> str:
        rows = ((name, *row) for name, row in zip(self.terminals, self.Z, strict=False))
        return html_table(self, (f"Z (Ω) against {self.terminals[-1]}", *self.terminals[:-1]), rows)

    def _arrays(self) -> Arrays:
        *names, reference = self.terminals
        axes = axis("voltage_at", names) | axis("current_into", names)
        matrices = attributes(self, dict.fromkeys(("Z", "S", "A", "error"), "ohm"), *axes)
        scalars = attributes(self, {"field": "T", "mobility": "m^2/V/s", "beta": ""})
        return axes | matrices | scalars | {"reference": Labelled((), reference)}

    def __repr__(self) -> str:
        names = ", ".join(self.terminals) if len(self.terminals) <= 8 else f"{len(self.terminals)} terminals"
        return f"<ImpedanceMatrix of {names} at {self.field:g} T, beta = {self.beta:g}>"


def impedance(
    network: Network,
    field: Fields | None = None,
    *,
    terminals: Iterable[str] | None = None,
    mobility: QuantityLike | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> ImpedanceMatrix:
    """Reduce the network to its impedance matrix Z = S + beta A at one field.

    V = Z I gives the voltages of the terminals against the last one, from the currents into them. S is
    symmetric, A is antisymmetric, and beta = mobility x B. Reversing the field, and any bias,
    transposes Z.

    Args:
        network: the network to solve.
        field: one value of B, in tesla or with a unit, as in `"50 mT"`. Default: the network's own
            `field`, if that is a single value.
        terminals: two or more names, such as `"d1.west"`; the last is the reference. Default: the
            electrodes or, if there are fewer than two, the measured terminals that are not point probes.
        mobility: the mobility in beta, in m^2/(V s). It scales A and leaves Z as it is. Default: the
            network's mobility of largest magnitude, times any `field_scale`.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        An `ImpedanceMatrix`, with `Z`, `S`, `A` and `error` in ohms.

    Example:
        For a disk, each entry of A off the diagonal is plus or minus half the sheet resistance.

        >>> import circuitnet as cn
        >>> disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 2})
        >>> network = cn.Network(elements={"d": disk})
        >>> z = cn.impedance(network, "500 mT", terminals=["d.east", "d.north", "d.west"])
        >>> z.beta
        1.0
        >>> z.A.round(6).tolist()
        [[0.0, 50.0], [-50.0, 0.0]]
    """
    netlist = netlist_of(network)
    tesla, names = one_field(netlist, field), chosen_terminals(netlist, terminals)
    question = Question.of_terminals(names)
    response, posed = converged_response(netlist, question, np.array([tesla]), Monitor(progress, cancel))
    size = len(names) - 1
    z, slope, error = (each.reshape(size, size) for each in (response.value, response.slope, response.error))
    own = reference = strongest(np.array([block.mobility for block in posed.stamped.blocks]))
    if mobility is not None:
        with at("mobility"):
            reference = netlist.scope.number(Rule(kinds.MOBILITY).accept(mobility))
            if reference == 0:
                raise CircuitError("must not be zero, since A is (Z - Z^T) / (2 mobility B).")
    # A user's element may feel the field with no material to give a mobility.
    if own == 0 and (np.abs(slope - slope.T).max() > 0 or (np.abs(z - z.T) > 2 * (error + error.T)).any()):
        own, reference = 1.0, reference or 1.0
    is_weak = abs(own * tesla) < _WEAK_BETA and (posed.system.rests_at_zero or not tesla)
    odd = slope - slope.T if is_weak else (z - z.T) / tesla
    return ImpedanceMatrix(names, tesla, float(reference), z, odd / (2 * (reference or 1)) + 0.0, error)
