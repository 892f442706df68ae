"""The base of all elements, and how an element type is found from its name."""

import time
from collections.abc import Mapping, Sequence
from functools import lru_cache, singledispatch
from typing import Annotated, Any, TypeVar

from numpy.typing import ArrayLike
from pydantic import SerializeAsAny, WrapValidator

from circuitnet.errors import CircuitError, suggest
from circuitnet.model.accepted import default
from circuitnet.model.base import Model, fault, validated
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.model.random_quantity import MayBeRandom, Random
from circuitnet.model.scope import Scope
from circuitnet.quantities import kinds

# `Any` lets the elements that have an extent take maps too.
_Scale = Annotated[Quantity | Any, MayBeRandom(Rule(kinds.NUMBER))]
_Bias = Annotated[Quantity | Any, MayBeRandom(Rule(kinds.FIELD))]


class Element(Model):
    """A conductor with named terminals, and the base class of all elements.

    For a type of your own, declare `type` and the keys, write `terminal_names` and `impedance`, and
    `register` the class so that files can use it. An `Attributes` section in its docstring describes its
    keys.

    Attributes:
        type: The name of this kind of element in a file.
        field_scale: The element feels `field_bias` plus this number times the applied field. Default: 1.
        field_bias: The field along +z that it feels when none is applied, in tesla. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> class Magnetoresistor(cn.Element):
        ...     type: str = "magnetoresistor"
        ...     at_zero: cn.AnyQuantity
        ...
        ...     def terminal_names(self, scope):
        ...         return ("a", "b")
        ...
        ...     def impedance(self, field, scope):
        ...         return [[scope.number(self.at_zero) * (1 + field**2)]]
        >>> network = cn.Network(elements={"m": Magnetoresistor(at_zero="2 kohm")})
        >>> cn.impedance(network, 2, terminals=["m.a", "m.b"]).Z.round(6)
        array([[10000.]])
    """

    type: str
    field_scale: Random[_Scale | None] = default(None)
    field_bias: Random[_Bias | None] = default(None)

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        """The names of the terminals, in order. The last is the reference of `impedance`.

        Args:
            scope: gives the values of the element's quantities. The network passes it in.

        Returns:
            The names as text, without the element's own name.

        Example:
            >>> import circuitnet as cn
            >>> class Star(cn.Element):
            ...     type: str = "star"
            ...     arms: cn.AnyQuantity
            ...
            ...     def terminal_names(self, scope):
            ...         return [f"arm_{k}" for k in range(round(scope.number(self.arms)))]
            >>> network = cn.Network(parameters={"n": 3}, elements={"s": Star(arms="n")})
            >>> network.measure("R", current=["s.arm_0", "s.arm_3"])
            >>> cn.validate(network)
            Traceback (most recent call last):
            circuitnet.errors.CircuitError: ... has no terminal 'arm_3'. ... It has arm_0, arm_1, arm_2.
        """
        raise CircuitError(f"the class {type(self).__name__} must define terminal_names(self, scope).")

    def impedance(self, field: float, scope: Scope) -> ArrayLike:
        """The impedance matrix Z at a field. Write this for a type of your own.

        Z[i][j] is the voltage of terminal i against the last, per unit current into j and out of the last. It
        must be passive. The built-in types do not define it. For their Z, call `circuitnet.impedance` on a
        network.

        Args:
            field: the local field along +z, in tesla.
            scope: gives the values of the element's quantities and materials. The network passes it in.

        Returns:
            Z as bare numbers in ohms, with one row and one column for each terminal but the last.

        Example:
            >>> import circuitnet as cn
            >>> class Tee(cn.Element):
            ...     type: str = "tee"
            ...
            ...     def terminal_names(self, scope):
            ...         return ("a", "b", "c")
            ...
            ...     def impedance(self, field, scope):
            ...         return [[2, 1], [1, 2]]  # three arms of 1 ohm
            >>> cn.impedance(cn.Network(elements={"t": Tee()}), 0, terminals=["t.a", "t.b"]).Z.round(6)
            array([[2.]])
        """
        raise CircuitError(f"the class {type(self).__name__} must define impedance(self, field, scope).")


ELEMENT_TYPES: dict[str, type[Element]] = {}
_E = TypeVar("_E", bound=type[Element])


def register(element_type: _E) -> _E:
    """Let files name an `Element` subclass by the default of its `type` key.

    It works as a decorator, and lasts as long as the process.

    Args:
        element_type: the class.

    Returns:
        The same class.

    Raises:
        CircuitError: if `type` has no default, or another class has taken that name.

    Example:
        >>> import circuitnet as cn
        >>> @cn.register
        ... class Shunt(cn.Element):
        ...     type: str = "shunt"
        ...
        ...     def terminal_names(self, scope):
        ...         return ("a", "b")
        ...
        ...     def impedance(self, field, scope):
        ...         return [[50]]
        >>> cn.loads("elements: {s: {type: shunt}}")
        <Network: 1 shunt>
    """
    model: type[Element] = element_type
    name = model.model_fields["type"].default
    if not isinstance(name, str):
        raise CircuitError(f"{element_type.__name__} needs a name in files, as in: type: str = 'my_element'.")
    taken = ELEMENT_TYPES.get(name, element_type)
    # A notebook cell that runs twice defines the same class twice.
    if (taken.__module__, taken.__qualname__) != (element_type.__module__, element_type.__qualname__):
        raise CircuitError(f"the type '{name}' already belongs to {taken.__name__}. Choose another name.")
    ELEMENT_TYPES[name] = element_type
    return element_type


def as_element(value: Any) -> Element:
    """An element, from itself, from a network, or from a mapping with its `type`."""
    if type(value) is not dict and isinstance(value, Element):
        return value
    name = value.get("type") if isinstance(value, Mapping) else None
    if not isinstance(name, str):
        return converted(value)
    if name not in ELEMENT_TYPES:
        _load_plugin(name)
    if name not in ELEMENT_TYPES:
        raise fault(f"unknown type '{name}'. {suggest(name, sorted(ELEMENT_TYPES), 'The types are')}", "type")
    return validated(ELEMENT_TYPES[name], value)


@singledispatch
def converted(value: Any) -> Element:
    """Another object as an element. `Network`, which this module cannot import, registers itself here."""
    raise CircuitError(
        f"an element must be a mapping with a 'type': one of {', '.join(sorted(ELEMENT_TYPES))}."
    )


def _load_plugin(name: str) -> None:
    """Installed packages offer types as entry points, which is how the command line finds them."""
    for entry in _offered(name, second=int(time.monotonic())):
        register(entry.load())


@lru_cache(maxsize=16)
def _offered(name: str, second: int) -> tuple[Any, ...]:
    """The entry points of that name. The search is slow, so its answer is reused within the same `second`."""
    from importlib.metadata import entry_points

    return tuple(entry_points(group="circuitnet.elements", name=name))


AnyElement = Annotated[SerializeAsAny[Element], WrapValidator(lambda value, _: as_element(value))]
