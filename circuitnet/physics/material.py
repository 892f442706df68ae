"""A material, as the rest of the package sees it: its resistivity at a local field."""

from typing import Any, Protocol

from circuitnet.arrays import Floats, Numbers


class MaterialLaw(Protocol):
    """The materials of n films, in which E = [[rho_xx, rho_xy], [-rho_xy, rho_xx]] j.

    An anisotropic film obeys that once it is stretched, as `anisotropy.py` explains. `drude.py` is the
    example to follow. Elements hold a law through `Films`, never directly.
    """

    @property
    def is_linear(self) -> bool:
        """Whether the resistivity is a constant plus a multiple of the field, which makes sweeps fastest."""

    @property
    def is_smooth(self) -> bool:
        """Whether its mobility alone says how quickly it can change with the field, unlike a user's table."""

    @property
    def carriers(self) -> Floats:
        """The sheet resistance (ohm) and mobility (m^2/(V s)) of each carrier, as (2, carriers, n).

        They set scales, colour pictures, and are what `gradient` differentiates by. A law that has no
        carriers gives the one carrier that it resembles in a weak field. An infinite resistance marks a
        carrier that is absent; a film with none is an open cell.
        """

    @property
    def stretch(self) -> Numbers:
        """The stretch of each film, as (n,). It is NaN where it changes with the field."""

    def resistivity(self, field: Numbers) -> Numbers:
        """rho_xx and rho_xy in ohms, as (2, n, fields), at the local `field` (n or 1, fields) in tesla.

        The formula must also take a complex field, since dR/dB comes from a complex step.
        """

    def tensor(self, field: Numbers) -> Numbers:
        """(m, rho_xy, a, b) as (4, n, fields), for E = [[m + a, b + rho_xy], [b - rho_xy, m - a]] j."""

    def carrier_slopes(self, field: Floats) -> Floats:
        """d(rho_xx, rho_xy) by each entry of `carriers`, as (2, carriers, 2, n), at a `field` (n or 1,)."""

    def tensor_slopes(self, field: Floats) -> Floats:
        """The same for `tensor`, as (2, carriers, 4, n)."""

    def nearest_known(self, field: Floats) -> Floats:
        """Each of the local fields (n or 1,), or else the nearest one at which the law has a value."""

    def __getitem__(self, which: Any) -> "MaterialLaw":
        """The law of the films that an index array, a mask or a slice picks."""
