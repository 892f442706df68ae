"""The parameters, materials, field and files that an element can see."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from circuitnet import limits
from circuitnet.errors import CircuitError, Path, Problem, WholePath, at, suggest
from circuitnet.model.base import Model, written_texts
from circuitnet.model.cache import Cache
from circuitnet.model.material_laws import Locating, law_of
from circuitnet.model.materials import Material, MaterialName
from circuitnet.model.quantity import Quantity, Rule, Written
from circuitnet.model.random_quantity import RandomQuantity
from circuitnet.physics.films import Films
from circuitnet.quantities.expressions import evaluate, in_si, names_in, unknown_names
from circuitnet.quantities.functions import Value
from circuitnet.readers.access import Files
from circuitnet.readers.text.documents import Document


class FieldValue(NamedTuple):
    """A `field_scale` or a `field_bias` as it is written, with the scope and the path that it stands at."""

    key: str
    written: Any
    scope: "Scope"
    path: Path

    def locating(self) -> AbstractContextManager[None]:
        return self.scope.locating(*self.path, self.key)


FieldLayer = tuple[FieldValue, ...]
"""The scale and the bias of one circuit, element or region, as far as it gives them."""


class Scope:
    """Turns an element's quantities and materials, as written, into numbers in SI.

    The network makes one, and passes it to the methods of each `Element`. It knows the parameters and the
    named materials. Its public methods are `number` and `resistivity`.

    Example:
        >>> import circuitnet as cn
        >>> class Strip(cn.Element):
        ...     type: str = "strip"
        ...     material: cn.MaterialLike
        ...     squares: cn.AnyQuantity
        ...
        ...     def terminal_names(self, scope):
        ...         return ("a", "b")
        ...
        ...     def impedance(self, field, scope):
        ...         return [[scope.resistivity(self.material, field)[0] * scope.number(self.squares)]]
        >>> network = cn.Network(parameters={"length": "30 um"})
        >>> network.materials["film"] = cn.Material(sheet_resistance=100)
        >>> network.add("s", Strip(material="film", squares="length / (10 um)"))
        >>> cn.impedance(network, 0, terminals=["s.a", "s.b"]).Z.round(6)
        array([[300.]])
    """

    field_layers: tuple[FieldLayer, ...] = ()  # of the circuits that it lies within, outermost first

    def __init__(
        self,
        materials: Mapping[str, Material],
        files: Files,
        cache: Cache,
        *,
        outer: "Scope | None" = None,
        document: Document | None = None,
        path: Path = (),
    ) -> None:
        self.files, self.cache, self.document, self.path = files, cache, document, path
        self._values: dict[str, Value] = dict(outer._values) if outer else {}
        self._broken: set[str] = set(outer._broken) if outer else set()
        self.materials: dict[str, tuple[Material, Scope]] = dict(outer.materials) if outer else {}
        self.materials.update({name: (material, self) for name, material in materials.items()})
        self._films: dict[str | Material, Films] = {}

    def number(self, quantity: Quantity, *, length_unit: float = 1.0, rule: Rule | None = None) -> float:
        """The value of a quantity in SI.

        Args:
            quantity: a key of the element, as it was written. That is a number, a number with a unit, or an
                expression in the parameters.
            length_unit: the metres in one unit of a key that is declared as a length, such as a plate's
                coordinates. It applies to bare numbers and to the result. Default: 1.
            rule: the dimension and sign that the value must have. Default: those that its key declares.

        Returns:
            The number. A bare number comes back as it is.

        Example:
            >>> import circuitnet as cn
            >>> class Load(cn.Element):
            ...     type: str = "load"
            ...     resistance: cn.AnyQuantity
            ...
            ...     def terminal_names(self, scope):
            ...         return ("a", "b")
            ...
            ...     def impedance(self, field, scope):
            ...         return [[scope.number(self.resistance)]]
            >>> network = cn.Network(parameters={"r": "2 kohm"}, elements={"load": Load(resistance="r / 4")})
            >>> cn.impedance(network, 0, terminals=["load.a", "load.b"]).Z.round(6)
            array([[500.]])
        """
        if not isinstance(quantity, str):
            return rule.check(quantity) if rule else quantity
        rule = rule or getattr(quantity, "rule", None) or Rule(None)
        value = self.value(quantity, length_unit=length_unit)
        size = in_si(value, rule.kind, length_unit, quantity) if rule.kind else value.magnitude
        return rule.check(float(size))

    def resistivity(self, material: Material | str, field: float) -> tuple[float, float]:
        """A material's sheet resistivity tensor at a field.

        Args:
            material: a `Material`, or the name of one of the network's materials.
            field: the magnetic field along +z, in tesla.

        Returns:
            rho_xx and rho_xy, in ohms. With one kind of carrier, rho_xy is rho_xx times the mobility and the
            field.

        Raises:
            CircuitError: if the material is anisotropic, since two numbers cannot describe it.

        Example:
            >>> import circuitnet as cn
            >>> import math
            >>> class Corbino(cn.Element):
            ...     type: str = "corbino"
            ...     material: cn.MaterialLike
            ...
            ...     def terminal_names(self, scope):
            ...         return ("inner", "outer")
            ...
            ...     def impedance(self, field, scope):
            ...         xx, xy = scope.resistivity(self.material, field)
            ...         return [[(xx + xy**2 / xx) * math.log(3) / (2 * math.pi)]]
            >>> ring = Corbino(material={"sheet_resistance": 10, "mobility": 2})
            >>> network = cn.Network(elements={"ring": ring})
            >>> network.measure("R", current=["ring.inner", "ring.outer"])
            >>> cn.sweep(network, [1])["R"].magnetoresistance.round(6)  # (mu B)^2
            array([4.])
        """
        films = self.films(material)
        if films.material.stretch.any():
            raise CircuitError(
                "an element of your own cannot take an anisotropic material. Give it one value."
            )
        xx, xy = films.material.resistivity(np.array([[field]], float)).flat
        return float(xx), float(xy)

    def value(self, text: str, *, length_unit: float = 1.0, **variables: Value) -> Value:
        """An expression's value and dimension."""
        if self._broken and names_in(text) & self._broken:
            raise CircuitError()  # the parameter's own fault is reported once, where it is defined
        return evaluate(text, {**self._values, **variables} if variables else self._values, length_unit)

    def has_parameter(self, name: str) -> bool:
        return name in self._values or name in self._broken

    def material(self, material: Material | str) -> tuple[Material, "Scope"]:
        """The material itself, and the scope that it was defined in."""
        if not isinstance(material, str):
            return material, self
        if material not in self.materials:
            known = suggest(material, self.materials, "Under 'materials' there are")
            raise CircuitError(f"there is no material '{material}'. {known} Define it there, or inline.")
        return self.materials[material]

    def films(self, material: Material | str, locating: Locating = at) -> Films:
        """One film of the material, in the applied field. `locating` is as in `law_of`, for an inline one."""
        if not isinstance(material, str):
            if material.rho_xx is None:
                return Films(law_of(material, self, locating))
            if material not in self._films:  # many disks may have one table
                self._films[material] = Films(law_of(material, self, locating))
            return self._films[material]
        if material not in self._films:
            definition, home = self.material(material)
            locating = partial(home.locating, "materials", str(material))
            with locating():
                self._films[material] = Films(law_of(definition, home, locating))
        return self._films[material]

    def define(self, parameters: Mapping[str, Quantity | Value]) -> list[Problem]:
        """Evaluate parameters, each after those that it uses. Returns their faults."""
        outer = set(self._values) | self._broken
        waiting = {
            # A parameter that names itself means the outer one, where there is one.
            name: {used for used in _names(text) & parameters.keys() if used != name or name not in outer}
            for name, text in parameters.items()
        }
        problems: list[Problem] = []
        rounds = 0
        while waiting:
            rounds += 1
            limits.require(rounds, limits.PARAMETER_CHAIN, "parameters in a chain", "Shorten it.")
            ready = [name for name, needs in waiting.items() if waiting.keys().isdisjoint(needs)]
            if not ready:
                ready = _cycle(waiting)
                ring = " -> ".join([*ready, ready[0]])
                message = f"parameters use each other in a circle: {ring}. Give one of them a number."
                problems.append(Problem(message, ("parameters", ready[0])))
                self._broken.update(ready)
            else:
                problems += [problem for name in ready for problem in self._define(name, parameters[name])]
            for name in ready:
                del waiting[name]
        return problems

    def _define(self, name: str, written: Quantity | Value) -> Sequence[Problem]:
        try:
            if isinstance(written, RandomQuantity):
                written.check(self.value)
            if isinstance(written, str):
                written = self.value(written)
        except CircuitError as error:
            self._broken.add(name)
            return error.under("parameters", name).problems
        self._values[name] = written if isinstance(written, Value) else Value(float(written))
        self._broken.discard(name)
        return ()

    def check(self, model: Model, built_in: Sequence[str] = ()) -> None:
        """Evaluate every quantity and look up every material in a model; raise all the faults together."""
        errors = []
        for path, text in written_texts(model):
            try:
                if isinstance(text, MaterialName):
                    if text not in built_in:
                        self.material(text)
                else:
                    self.check_quantity(text)
            except CircuitError as error:
                errors.append(error.under(*path))
        if errors:
            raise CircuitError(*(problem for error in errors for problem in error.problems))

    def check_quantity(self, text: Any) -> None:
        """Evaluate one quantity that is written as text, or check its names if it has variables."""
        if isinstance(text, Written):
            self.number(text) if not text.rule.variables else self._check_names(text)
        if isinstance(text, RandomQuantity):
            text.check(self.value)

    def _check_names(self, text: Written) -> None:
        known = [*text.rule.variables, *self._values, *self._broken]
        for name in unknown_names(text, known):
            raise CircuitError(f"unknown name '{name}'. {suggest(name, known, 'The names here are')}")

    def locate(self, error: CircuitError) -> CircuitError:
        """Give an error, whose path starts at this circuit, its full path, file and line."""
        error = error.under(*self.path)
        if self.document:
            return self.document.locate(error)
        return type(error)(*(replace(each, path=WholePath(each.path)) for each in error.problems))

    @contextmanager
    def locating(self, *path: str | int) -> Iterator[None]:
        """`locate` any error from the enclosed code, at `path` within this circuit."""
        try:
            with at(*path):
                yield
        except CircuitError as error:
            raise self.locate(error) from None


def _names(written: Quantity | Value) -> frozenset[str]:
    if isinstance(written, RandomQuantity):
        return frozenset().union(*(names_in(text) for _, text in written_texts(written.stands_for)))
    return names_in(written) if isinstance(written, str) else frozenset()


def _cycle(waiting: Mapping[str, set[str]]) -> list[str]:
    trail = [next(iter(waiting))]
    while (step := min(waiting[trail[-1]] & waiting.keys())) not in trail:
        trail.append(step)
    return trail[trail.index(step) :]
