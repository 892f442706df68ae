"""What an element can do, once it stands in a network.

An `Element` holds only what the user wrote. `place` gives it a name and a scope, and returns the `Placed`
object through which the netlist, the studies and the pictures ask all that they need of it.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial, singledispatch
from typing import Any, ClassVar, NamedTuple, Protocol, Self, runtime_checkable

from circuitnet.errors import CircuitError
from circuitnet.model.discretisation import Convergence, Discretisation
from circuitnet.model.element import Element
from circuitnet.model.local_fields import even_field, even_part, field_layer, maps_in
from circuitnet.model.materials import Material
from circuitnet.model.scope import FieldLayer, FieldValue, Scope
from circuitnet.physics.field import APPLIED_FIELD, LocalField
from circuitnet.physics.films import Films
from circuitnet.solver.blocks.block import Block

Pins = Mapping[str, int]
"""The network's number for each terminal of an element that something uses."""


class Symbol(NamedTuple):
    """How a circuit diagram shows an element.

    Attributes:
        shape: box, electrode, disk, resistor or contact. The last two run from terminal a to terminal b.
        angles: the direction in radians in which each terminal leaves, where that is fixed.
        resistance: ohms to write beside its name.
    """

    shape: str = "box"
    angles: Mapping[str, float] = {}
    resistance: float | None = None


class Placed(Protocol):
    """An element in a flattened network. A type subclasses this, and must write `block` or `blocks`.

    Attributes:
        name: its full name, such as `pair.upper`.
        built_in_materials: names that it takes without an entry under `materials`.
        stamps_open_terminals: false for a large element, whose unused terminals are better left out.
        cache_entries: how many results it may keep in the network's cache.
        has_cells: its material may vary from place to place, so a distribution belongs under `cells`.
        is_device: its terminals are the contacts of one device, which `rank_contacts` takes by default.
        is_gridded: it is solved on a grid. Its results then jump as a shape moves across the cells, and
            their limit at high field is that of the grid, not of the device.
        picture: the key in `plot.elements.painters.PAINTERS` of the pictures of its inside, if it has any.
    """

    element: Any
    name: str
    scope: Scope

    built_in_materials: ClassVar[tuple[str, ...]] = ()
    stamps_open_terminals: ClassVar[bool] = True
    cache_entries: ClassVar[int] = 0
    has_cells: ClassVar[bool] = False
    is_device: ClassVar[bool] = False
    is_gridded: ClassVar[bool] = False
    picture: ClassVar[str] = ""

    def __init__(self, element: Element, name: str, scope: Scope) -> None:
        self.element, self.name, self.scope = element, name, scope

    def check(self) -> None:
        """Refuse what is wrong once the parameters are known. It must be cheap."""
        self.scope.check(self.element, self.built_in_materials)

    def block(self, pins: Pins, discretisation: Discretisation) -> Block:
        """The element as the solver sees it."""
        raise TypeError(f"{type(self).__name__} must define block or blocks.")

    @classmethod
    def blocks(cls, alike: Sequence[Self], pins: Mapping[str, Pins], how: Discretisation) -> Iterable[Block]:
        """The blocks of all elements of one type, whose `pins` are by name. Small ones make one batch."""
        return (each.block(pins[each.name], how) for each in alike)

    def probes(self) -> Sequence[str]:
        """The terminals that are points, and so have an infinite resistance."""
        return ()

    def probe_sites(self) -> Mapping[str, int]:
        """For each of `probes`, a number that it shares with those at the same place."""
        return {name: site for site, name in enumerate(self.probes())}

    def ports(self) -> Sequence[Sequence[str]]:
        """Sets of terminals between which no measurement may go, such as the two ports of a periodic cell."""
        return ()

    def materials(self) -> list[Material | str]:
        """What it is made of: its own `material`, or that of each of its `regions`."""
        given = (getattr(each, "material", None) for each in getattr(self.element, "regions", [self.element]))
        return [each for each in given if each is not None and each not in self.built_in_materials]

    def field_layers(self) -> tuple[FieldLayer, ...]:
        """The scales and biases of the circuits around it, and then its own."""
        return (*self.scope.field_layers, field_layer(self.element, self.scope, "elements", self._own_name))

    def even_field(self) -> LocalField:
        """Its local field, if it has no extent."""
        if (
            self.element.field_scale is None
            and self.element.field_bias is None
            and not self.scope.field_layers
        ):
            return APPLIED_FIELD
        return even_field(self.field_layers(), self.name)

    def film(self, material: Material | str, *path: str | int) -> Films:
        """One film of the material at `path` within it, in the applied field."""
        try:
            return self.scope.films(material, partial(self.locating, *path))
        except CircuitError:  # it is quicker than entering `locating` for every element
            with self.locating(*path):
                raise

    def maps(self) -> list[FieldValue]:
        """The scales and biases that vary from place to place in its films."""
        return maps_in(self.field_layers())

    def typical_films(self) -> Iterable[Films]:
        """One film of each of its `materials`, in its local field as far as that is even."""
        field = even_part(self.field_layers())
        return (self.scope.films(each).in_field(field) for each in self.materials())

    def bytes_needed(self) -> float:
        """The memory that one solve takes, if that is large and known beforehand."""
        return 0.0

    def convergence(self) -> Convergence | None:
        """How it converges, or None if its block is exact."""
        return None

    def extrapolated(self, fine: Any, coarse: Any, overshoot: float) -> Any:
        """The state `fine + overshoot * (fine - coarse)`, from those of `Block.inside` at two levels."""
        return fine

    def symbol(self) -> Symbol:
        return Symbol()

    def locating(self, *path: str | int) -> AbstractContextManager[None]:
        """Give any error from the enclosed code this element's path, file and line."""
        return self.scope.locating("elements", self._own_name, *path)

    @property
    def _own_name(self) -> str:
        return self.name.rpartition(".")[2]


@runtime_checkable
class SquareLattice(Protocol):
    """What `studies/lattices` needs besides: cells in rows and columns, with a lattice's terminals."""

    def shape(self) -> tuple[int, int]:
        """The rows and columns."""

    def ports(self) -> Sequence[Sequence[str]]:
        """As in `Placed`. It has some only if it is periodic."""

    def with_bus_bars(self, bus_bars: bool) -> Element:
        """The same element, with or without bus bars on its left and right."""


@singledispatch
def place(element: Element, name: str, scope: Scope) -> Placed:
    """The element under this full name. Each type registers its class with `@place.register(Type)`."""
    raise NotImplementedError  # elements/custom registers for every other Element
