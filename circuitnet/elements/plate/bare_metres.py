"""A warning for bare metres in place of a length that a plate reads in its own unit."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from circuitnet.elements.plate.element import Plate
from circuitnet.errors import CircuitError, warn
from circuitnet.model.base import written_texts
from circuitnet.model.element import Element
from circuitnet.model.quantity import Quantity, Rule, Written
from circuitnet.model.scope import Scope
from circuitnet.quantities.expressions import names_in
from circuitnet.quantities.functions import Value
from circuitnet.quantities.kinds import BARE, LENGTH
from circuitnet.quantities.units import length_of


def warn_of_bare_metres(
    old: Mapping[str, Any], new: Mapping[str, Quantity], elements: Mapping[str, Element], scope: Scope
) -> None:
    """Warn if a bare number among the `new` parameters seems to be in metres, but a plate reads it otherwise.

    `new` replaces some of the `old` parameters, which are evaluated here in the empty `scope`.
    """
    plates = {label: each for label, each in elements.items() if type(each) is Plate}
    if not plates:
        return
    with suppress(CircuitError):  # a fault that is reported when the network is checked
        scope.define(old := {name: Rule(None, infinite=True).accept(value) for name, value in old.items()})
        for (name, written), (label, plate) in product(new.items(), plates.items()):
            after = scope.value(written) if isinstance(written, str) else Value(written)
            seems_metres = _seems_metres(after, scope.value(name), length_of(plate.unit))
            if seems_metres and name in _drawn_with(plate, old):
                message = (
                    f"plate '{label}' reads the bare number for '{name}' in {plate.unit}, not in metres."
                )
                warn(f"{message} Give it a unit, as in '{old[name]}'.")
                return


def _seems_metres(new: Value, old: Value, unit: float) -> bool:
    """Whether a bare number comes closer to the old length when read in metres than in the plate's `unit`.

    In a plate in um where the length was `3 um`, 4e-6 seems metres and 4 does not. A length of zero gives
    no scale, so one `unit` stands in for it.
    """
    is_bare_length = (new.dimension, old.dimension) == (BARE, LENGTH.dimension)
    return is_bare_length and unit < 1 and 0 < unit * new.magnitude**2 < (old.magnitude or unit) ** 2


def _drawn_with(plate: Plate, parameters: Mapping[str, Quantity]) -> set[str]:
    """The parameters that the plate's shapes use, also by way of others."""
    shapes = [*(region.shape for region in plate.regions), *plate.contacts.values()]
    texts: list[Quantity] = [text for _, text in written_texts(shapes) if isinstance(text, Written)]
    names: set[str] = set()
    while texts:
        text = texts.pop()
        found = names_in(text).intersection(parameters) - names if isinstance(text, str) else set()
        names |= found
        texts += [parameters[name] for name in found]
    return names
