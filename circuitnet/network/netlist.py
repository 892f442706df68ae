"""A network checked and flattened: its elements with their scopes, and the wires between their terminals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Ints
from circuitnet.connectivity import components
from circuitnet.elements.lumped.electrode import Electrode
from circuitnet.errors import CircuitError, LimitError, Path, at, suggest
from circuitnet.model.discretisation import Discretisation
from circuitnet.model.draws import (
    drawn,
    drawn_parameters,
    draws_in,
    refuse_random_materials,
    refuse_random_name,
)
from circuitnet.model.field_tables import FieldTable
from circuitnet.model.local_fields import field_layer
from circuitnet.model.material_laws import law_of
from circuitnet.model.materials import Material
from circuitnet.model.placed import Pins, Placed, place
from circuitnet.model.scope import FieldValue, Scope
from circuitnet.network.circuit import Circuit, Description, contents_of
from circuitnet.network.field_direction import normal_part
from circuitnet.network.measurements import field_values
from circuitnet.physics.films import Films
from circuitnet.progress import pause
from circuitnet.solver.blocks.block import Block


@dataclass(frozen=True)
class Stamped:
    """A network as blocks. `pins` numbers the terminals in use, and `nets` gives the net of each pin.

    `element_pins` holds the same numbers by element, and then by terminal. `carrying` names the points that
    something may pass current through.
    """

    blocks: list[Block]
    pins: dict[str, int]
    nets: Ints
    element_pins: Mapping[str, Pins]
    carrying: frozenset[str]

    def net(self, terminal: str) -> int:
        return int(self.nets[self.pins[terminal]])


class Netlist:
    """A network, checked and flattened. Building one raises all its faults together, and it never changes.

    Attributes:
        placed: every element by its full name, with those of inner circuits in place of the circuits.
        draws_within: the outermost circuits that have a distribution which `placed` does not show.
    """

    def __init__(self, description: Description, scope: Scope, how: Discretisation | None = None) -> None:
        self.description, self.scope, self.discretisation = description, scope, how or Discretisation()
        self.placed: dict[str, Placed] = {}
        self._terminals: dict[str, Sequence[str] | Mapping[str, None]] = {}
        self._wires: list[str] = []  # both ends of each wire in turn
        self._errors: list[CircuitError] = []
        self._included = 0
        self.draws_within: set[str] = set()
        self._flatten(description, scope, "", {}, ())
        scope.cache.reserve(self._included + sum(each.cache_entries for each in self.placed.values()))
        for name, measurement in description.measurements.items():
            for key in ("current", "voltage"):
                for terminal in getattr(measurement, key) or ():
                    self._check_terminal(terminal, description, "", scope, ("measurements", name, key))
                if (pair := getattr(measurement, key)) and self.mixes_ports(*pair):
                    message = (
                        f"'{pair[0]}' and '{pair[1]}' belong to different ports of an endless medium. Pair "
                        "left with right, and bottom with top."
                    )
                    self._report(CircuitError(message), scope, "measurements", name, key)
        if description.field is not None:
            try:
                field_values(description.field, scope)
            except CircuitError as error:
                self._report(error, scope, "field")
        if self._errors:
            problems = dict.fromkeys(problem for error in self._errors for problem in error.problems)
            only_limits = all(isinstance(error, LimitError) for error in self._errors)
            raise (LimitError if only_limits else CircuitError)(*problems)

    @property
    def electrodes(self) -> dict[str, Electrode]:
        """The outermost circuit's electrodes."""
        return {name: e for name, e in self.description.elements.items() if isinstance(e, Electrode)}

    def all_terminals(self) -> list[str]:
        return [f"{name}.{each}" if each else name for name in self.placed for each in self._terminals[name]]

    def probes(self) -> list[str]:
        """The terminals that are points, and so have an infinite resistance."""
        return [f"{name}.{probe}" for name, each in self.placed.items() for probe in each.probes()]

    @cached_property
    def has_tables(self) -> bool:
        """Whether a material is a table against the field."""
        for placed in {(id(each.element), id(each.scope)): each for each in self.placed.values()}.values():
            for given in placed.materials():
                material = placed.scope.materials.get(given, [None])[0] if isinstance(given, str) else given
                if isinstance(material, Material) and FieldTable in (
                    type(material.rho_xx),
                    type(material.rho_xy),
                ):
                    return True
        return False

    @cached_property
    def _blind_films(self) -> Films | None:
        """Films whose tables do not reach zero applied field, if there are any."""
        if not self.has_tables:
            return None
        few = {(id(each.element), id(each.scope)): each for each in self.placed.values()}.values()
        if not any(
            each.maps() or not all(films.knows_zero for films in each.typical_films()) for each in few
        ):
            return None
        used = (each.dependence for block in self.stamp().blocks for each in block.pieces)
        return next((each.films for each in used if each and not each.films.knows_zero), None)

    @property
    def knows_zero(self) -> bool:
        """Whether it can be solved with no field applied. A material's table may not reach that far."""
        return self._blind_films is None

    def require_zero(self) -> None:
        """Refuse to go on unless it `knows_zero`, with the range of the table."""
        if (films := self._blind_films) is not None:
            films.material.resistivity(films.field.bias[:, None])

    def mixes_ports(self, first: str, second: str) -> bool:
        """Whether two terminals lie in different `Placed.ports` of one element."""
        (name, _, one), (other_name, _, other) = first.rpartition("."), second.rpartition(".")
        ports = self.placed[name].ports() if name == other_name and name in self.placed else ()
        return sum(one in port or other in port for port in ports) > 1

    def require_terminal(self, terminal: str) -> None:
        """Refuse a name that is no terminal of the outermost circuit."""
        self._require_terminal(terminal, self.description, "")

    def stamp(self, used: Iterable[str] = (), loaded: Iterable[str] = (), level: int = 0) -> Stamped:
        """The blocks of all elements.

        Args:
            used: terminals that must be reachable, besides the wired ones.
            loaded: those of them through which current enters or leaves.
            level: how many times to refine the plates.
        """
        pins: dict[str, int] = {}
        own: dict[str, dict[str, int]] = {name: {} for name in self.placed}
        by_type = defaultdict(list)
        for name, each in self.placed.items():
            by_type[type(each.element)].append(each)
            if each.stamps_open_terminals:
                for terminal in self._terminals[name]:
                    own[name][terminal] = pins[f"{name}.{terminal}" if terminal else name] = len(pins)
        for full_name in (*self._wires, *used):
            if full_name not in pins:
                name, _, terminal = full_name.rpartition(".")
                own[name][terminal] = pins[full_name] = len(pins)
        ends = np.array([pins[terminal] for terminal in self._wires], dtype=np.int32)
        nets = components(len(pins), ends[::2], ends[1::2])
        how = replace(self.discretisation, level=level)
        blocks = []
        for alike in by_type.values():
            for block in alike[0].blocks(alike, own, how):
                blocks.append(block)
                pause()
        return Stamped(blocks, pins, nets, own, self._carrying(pins, own, nets, loaded))

    def _carrying(
        self, pins: Pins, own: Mapping[str, Pins], nets: Ints, loaded: Iterable[str]
    ) -> frozenset[str]:
        """The points that are loaded, or wired to another conductor."""
        if not (probes := [name for name in self.probes() if name in pins]):
            return frozenset()
        conductors = [name for name, each in self.placed.items() if not isinstance(each.element, Electrode)]
        ends = [pin for name in conductors for pin in own[name].values()]
        loads = np.bincount(nets[ends + [pins[name] for name in loaded]])
        return frozenset(name for name in probes if loads[nets[pins[name]]] > 1)

    def _report(self, error: CircuitError, scope: Scope, *path: str | int) -> None:
        self._errors.append(scope.locate(error.under(*path)))

    def _flatten(
        self,
        circuit: Description,
        scope: Scope,
        prefix: str,
        overrides: Mapping[str, Any],
        chain: tuple[Any, ...],
        seed: int | None = None,
    ) -> None:
        """Add a circuit's elements under `prefix`. `chain` holds the circuits that it lies within."""
        parameters = circuit.parameters if seed is None else drawn_parameters(circuit.parameters, seed)
        if problems := scope.define({**parameters, **overrides}):
            self._report(CircuitError(*problems), scope)
        if not chain and circuit.field_direction is not None:
            try:
                tilt = FieldValue("field_scale", normal_part(circuit.field_direction, scope), scope, ())
                scope.field_layers = ((tilt,),)
            except CircuitError as error:
                self._report(error, scope, "field_direction")
        self.draws_within |= {prefix.partition(".")[0]} if chain and draws_in(circuit.parameters) else set()
        for name, material in circuit.materials.items():
            try:
                scope.check(material)
                refuse_random_name(material)
                law_of(material, scope)
            except CircuitError as error:
                self._report(error, scope, "materials", name)
        limits.require(
            len(self.placed) + len(circuit.elements), limits.ELEMENTS, "elements", "Use a lattice."
        )
        checked: dict[int, Any] = {}  # one element object often stands at many nodes
        for name, element in circuit.elements.items():
            if len(self._errors) >= limits.FAULTS or self._included > limits.SUBCIRCUITS:
                break
            try:
                part = element
                if seed is not None:
                    part = drawn(element, seed, name, scope)
                    self.draws_within |= (
                        {prefix.partition(".")[0]}
                        if part is not element and not hasattr(part, "seed")
                        else set()
                    )
                if isinstance(part, Circuit):
                    self._include(part, scope, prefix, name, chain)
                else:
                    self.placed[prefix + name] = placed = place(part, prefix + name, scope)
                    if id(element) not in checked:
                        placed.check()
                        if placed.has_cells:
                            refuse_random_materials(element)
                if id(element) not in checked:
                    names = element.terminal_names(scope)
                    if isinstance(part, Circuit) and not names:
                        names = self._inner_terminals(contents_of(part, scope)[0], f"{prefix}{name}.")
                    if not isinstance(next(iter(names), ""), str):
                        raise CircuitError("terminal_names() must return text, such as ('1', '2').")
                    checked[id(element)] = names if len(names) < 10 else dict.fromkeys(names)
                self._terminals[prefix + name] = checked[id(element)]
            except CircuitError as error:
                self._report(error, scope, "elements", name)
        for index, net in enumerate(circuit.connections):
            first = prefix + net[0]
            for terminal in net:
                owner, _, local = terminal.partition(".")
                if not local or local not in self._terminals.get(prefix + owner, ()):
                    self._check_terminal(terminal, circuit, prefix, scope, ("connections", index))
            for terminal in net[1:]:
                self._wires += (first, prefix + terminal)

    def _inner_terminals(self, circuit: Description, prefix: str) -> list[str]:
        """The terminals of a circuit's elements, which stand in for the electrodes that it lacks."""
        return [
            f"{name}.{each}" for name in circuit.elements for each in self._terminals.get(prefix + name, ())
        ]

    def _include(
        self, circuit: Circuit, outer: Scope, prefix: str, name: str, chain: tuple[Any, ...]
    ) -> None:
        limits.require(len(chain) + 1, limits.CIRCUIT_DEPTH, "circuits within each other", "Flatten some.")
        self._included += 1
        limits.require(self._included, limits.SUBCIRCUITS, "circuits used as elements", "Use a lattice.")
        with at("seed"):
            seed = None if circuit.seed is None else round(outer.number(circuit.seed))
        own = field_layer(circuit, outer, "elements", name)
        for each in own:
            with at(each.key):
                outer.check_quantity(each.written)
        layers = (*outer.field_layers, own) if own else outer.field_layers
        if circuit.file is None:
            path = (*outer.path, "elements", name)
            scope = Scope(
                circuit.materials, outer.files, outer.cache, outer=outer, document=outer.document, path=path
            )
            scope.field_layers = layers
            return self._flatten(circuit, scope, f"{prefix}{name}.", {}, (*chain, None), seed)
        with at("file"):
            contents, document = contents_of(circuit, outer)
            location = outer.files.locate(circuit.file)
            if location in chain:
                raise CircuitError(f"'{circuit.file}' includes itself. Remove one of the references.")
        overrides = {}
        self.draws_within |= {(prefix + name).partition(".")[0]} if draws_in(circuit.parameters) else set()
        parameters = circuit.parameters if seed is None else drawn_parameters(circuit.parameters, seed)
        for key, value in parameters.items():
            with at("parameters", key):
                require_parameter(key, contents.parameters)
                outer.check_quantity(value)
                overrides[key] = outer.value(value) if isinstance(value, str) else value
        scope = Scope(contents.materials, outer.files.beside(circuit.file), outer.cache, document=document)
        scope.field_layers = layers
        return self._flatten(contents, scope, f"{prefix}{name}.", overrides, (*chain, location), seed)

    def _check_terminal(
        self, terminal: str, circuit: Description, prefix: str, scope: Scope, path: Path
    ) -> None:
        # Suggesting a name means searching them all, so only the first faults of a file are looked into.
        if len(self._errors) < limits.FAULTS:
            try:
                self._require_terminal(terminal, circuit, prefix)
            except CircuitError as error:
                self._report(error, scope, *path)

    def _require_terminal(self, terminal: str, circuit: Description, prefix: str) -> None:
        name, dot, local = terminal.partition(".")
        if name not in circuit.elements:
            known = suggest(name, circuit.elements, "The elements are")
            raise CircuitError(f"'{terminal}' refers to an element '{name}' that does not exist. {known}")
        kind, names = circuit.elements[name].type, self._terminals.get(prefix + name)
        if names is None:
            return  # the element has a fault of its own, which is already reported
        if isinstance(circuit.elements[name], Electrode):
            if dot:
                raise CircuitError(
                    f"an electrode's terminal is its own name. Write '{name}' for '{terminal}'."
                )
        elif not local:
            example = next(iter(names), "terminal")
            raise CircuitError(
                f"name a terminal of {kind} '{name}', as in '{name}.{example}'. {suggest('', names)}"
            )
        elif local not in names:
            raise CircuitError(f"{kind} '{name}' has no terminal '{local}'. {suggest(local, names)}")


def require_parameter(name: str, parameters: Iterable[str]) -> None:
    """Refuse to override a parameter that does not exist."""
    if name not in parameters:
        raise CircuitError(f"the circuit has no parameter '{name}'. {suggest(name, parameters)}")
