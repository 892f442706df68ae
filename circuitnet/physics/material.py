"""A material, as the rest of the package sees it: its resistivity at a local field."""

from typing import Any, Protocol

from circuitnet.arrays import Floats, Numbers


class MaterialLaw(Protocol):
    """The materials of n films, in which E = [[rho_xx, rho_xy], [-rho_xy, rho_xx]] j.

    `physics/drude.py` is the example to follow. Elements hold a law through `Films`, never directly.
    """

    @property
    def is_linear(self) -> bool:
        """Whether the resistivity is a constant plus a multiple of the field, which makes sweeps fastest."""

    @property
    def carriers(self) -> Floats:
        """The sheet resistance (ohm) and mobility (m^2/(V s)) of each carrier, as (2, carriers, n).

        They set scales, colour pictures, and are what `gradient` differentiates by. A law that has no
        carriers gives the one carrier that it resembles in a weak field. An infinite resistance marks a
        carrier that is absent; a film with none is an open cell.
        """

    def resistivity(self, field: Numbers) -> Numbers:
        """rho_xx and rho_xy in ohms, as (2, n, fields), at the local `field` (n or 1, fields) in tesla.

        The formula must also take a complex field, since dR/dB comes from a complex step.
        """

    def carrier_slopes(self, field: Floats) -> Floats:
        """d(rho_xx, rho_xy) by each entry of `carriers`, as (2, carriers, 2, n), at a `field` (n or 1,)."""

    def __getitem__(self, which: Any) -> "MaterialLaw":
        """The law of the films that an index array, a mask or a slice picks."""
