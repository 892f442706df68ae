"""The parameters, materials and files that an element can see."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from circuitnet import limits
from circuitnet.errors import CircuitError, Path, Problem, at, suggest
from circuitnet.files.access import Files
from circuitnet.files.documents import Document
from circuitnet.model.base import Model, fault, written_texts
from circuitnet.model.materials import FORMS, Carrier, Material, MaterialName, sheet_resistance
from circuitnet.model.quantity import Quantity, Rule, Written
from circuitnet.physics.sheet import Sheets
from circuitnet.quantities.expressions import Value, evaluate, in_si, names_in

T = TypeVar("T")
_PROPERTIES = (*FORMS, "thickness", "mobility")
_MOST_BYTES = 1e9


class Memory:
    """Costly results of one network, such as a plate's matrices. The least recently used go first."""

    def __init__(self, size: int = 64) -> None:
        self._size = size
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()
        self._weights: dict[Hashable, int] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return Memory, (self._size,)

    def recall(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key]
        value = compute()
        with self._lock:
            if key in self._entries:  # another thread was quicker, and other keys may hold its value
                return self._entries[key]
            self._entries[key], self._weights[key] = value, getattr(value, "nbytes", 0)
            self._bytes += self._weights[key]
            while len(self._entries) > self._size or (len(self._entries) > 1 and self._bytes > _MOST_BYTES):
                self._bytes -= self._weights.pop(self._entries.popitem(last=False)[0])
        return value

    def reserve(self, entries: int) -> None:
        """Have room for this many results, and as many again that a changed network needs."""
        self._size = max(self._size, 2 * entries)


class Scope:
    """Turns an element's quantities and materials, as written, into numbers in SI.

    Elements receive one; its public methods are `number` and `resistivity`.
    """

    def __init__(
        self,
        materials: Mapping[str, Material],
        files: Files,
        memory: Memory,
        *,
        outer: "Scope | None" = None,
        document: Document | None = None,
        path: Path = (),
    ) -> None:
        self.files, self.memory, self.document, self.path = files, memory, document, path
        self._values: dict[str, Value] = dict(outer._values) if outer else {}
        self._broken: set[str] = set(outer._broken) if outer else set()
        self._materials: dict[str, tuple[Material, Scope]] = dict(outer._materials) if outer else {}
        self._materials.update({name: (material, self) for name, material in materials.items()})
        self._carriers: dict[str, list[tuple[float, float]]] = {}

    def number(self, quantity: Quantity, *, length_unit: float = 1.0, rule: Rule | None = None) -> float:
        """The value of a quantity in SI; a length comes in units of `length_unit` metres."""
        if not isinstance(quantity, str):
            return rule.check(quantity) if rule else quantity
        rule = rule or getattr(quantity, "rule", None) or Rule(None)
        value = self.value(quantity, length_unit=length_unit)
        size = in_si(value, rule.kind, length_unit, quantity) if rule.kind else value.magnitude
        return rule.check(float(size))

    def resistivity(self, material: Material | str, field: float) -> tuple[float, float]:
        """The material's sheet values rho_xx and rho_xy, in ohms, at a field in tesla."""
        xx, xy = self.sheets(material).resistivity(np.array([field]))[:, 0, 0]
        return float(xx), float(xy)

    def value(self, text: str, *, length_unit: float = 1.0, **variables: Value) -> Value:
        """An expression's value and dimension."""
        if self._broken and names_in(text) & self._broken:
            raise CircuitError()  # the parameter's own fault is reported once, where it is defined
        return evaluate(text, {**self._values, **variables} if variables else self._values, length_unit)

    def material(self, material: Material | str) -> tuple[Material, "Scope"]:
        """The material itself, and the scope that it was defined in."""
        if not isinstance(material, str):
            return material, self
        if material not in self._materials:
            known = suggest(material, self._materials, "Under 'materials' there are")
            raise CircuitError(f"there is no material '{material}'. {known} Define it there, or inline.")
        return self._materials[material]

    def properties(self, carrier: Carrier) -> dict[str, float]:
        """The properties that a carrier gives, in SI, with the mobility signed."""
        written = carrier.__dict__
        found = {key: self.number(written[key]) for key in _PROPERTIES if written[key] is not None}
        mobility = found.setdefault("mobility", 0.0)
        if carrier.carrier == "hole":
            found["mobility"] = -abs(mobility)
        elif carrier.carrier == "electron" and mobility < 0:
            raise fault("a negative mobility means holes. Drop the sign, or 'carrier: electron'.", "mobility")
        return found

    def carriers(self, material: Material | str) -> list[tuple[float, float]]:
        """Each carrier's sheet resistance (ohm) and signed mobility (m^2/(V s))."""
        if isinstance(material, str):
            if material not in self._carriers:
                definition, scope = self.material(material)
                with scope.locating("materials", str(material)):
                    self._carriers[material] = scope.carriers(definition)
            return self._carriers[material]
        found = []
        for carrier in material.carriers or (material,):
            properties = self.properties(carrier)
            if material.carriers and material.thickness is not None:
                properties.setdefault("thickness", self.number(material.thickness))
            resistance = float(sheet_resistance(properties))
            if not 0 < resistance < 1e150:
                raise CircuitError(
                    f"the sheet resistance comes to {resistance:g} ohm. Check the units; a density needs "
                    "a mobility other than zero."
                )
            found.append((resistance, properties["mobility"]))
        return found

    def sheets(self, material: Material | str) -> Sheets:
        """The material as one film."""
        return sheets_of([self.carriers(material)])

    def memo(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, remembered by the network under a key that holds all that the result depends on."""
        return self.memory.recall(key, compute)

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
                elif isinstance(text, Written):
                    self.number(text) if not text.rule.variables else self._check_names(text)
            except CircuitError as error:
                errors.append(error.under(*path))
        if errors:
            raise CircuitError(*(problem for error in errors for problem in error.problems))

    def _check_names(self, text: Written) -> None:
        known = [*text.rule.variables, *self._values, *self._broken]
        for name in sorted(names_in(text).difference(known)):
            raise CircuitError(f"unknown name '{name}'. {suggest(name, known, 'The names here are')}")

    def locate(self, error: CircuitError) -> CircuitError:
        """Give an error, whose path starts at this circuit, its full path, file and line."""
        error = error.under(*self.path)
        return self.document.locate(error) if self.document else error

    @contextmanager
    def locating(self, *path: str | int) -> Iterator[None]:
        """`locate` any error from the enclosed code, at `path` within this circuit."""
        try:
            with at(*path):
                yield
        except CircuitError as error:
            raise self.locate(error) from None


def sheets_of(materials: Sequence[Sequence[tuple[float, float]]]) -> Sheets:
    """Many films at once, each as `Scope.carriers` gives it."""
    most = max(map(len, materials))
    absent = (np.inf, 0.0)
    padded = [each if len(each) == most else [*each, *[absent] * (most - len(each))] for each in materials]
    resistance, mobility = np.ascontiguousarray(np.array(padded, dtype=float).T)
    return Sheets(resistance, mobility)


def _names(written: Quantity | Value) -> frozenset[str]:
    return names_in(written) if isinstance(written, str) else frozenset()


def _cycle(waiting: Mapping[str, set[str]]) -> list[str]:
    trail = [next(iter(waiting))]
    while (step := min(waiting[trail[-1]] & waiting.keys())) not in trail:
        trail.append(step)
    return trail[trail.index(step) :]
