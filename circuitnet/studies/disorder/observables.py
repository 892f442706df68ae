"""What an ensemble can compute for each sample besides its measurements."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, suggest
from circuitnet.network.network import Network
from circuitnet.parallel.checkpoint import digest
from circuitnet.studies.lattices.bulk import (
    effective_resistivity,
    four_probe_magnetoresistance,
    voltage_correlation,
)
from circuitnet.studies.lattices.hall import hall_coefficient
from circuitnet.studies.sweep import Curve

Observable = Callable[[Network, Floats], Any]
Observables = str | Observable | Iterable[str | Observable] | Mapping[str, str | Observable]

BUILT_IN: dict[str, Observable] = {
    each.__name__: each
    for each in (effective_resistivity, four_probe_magnetoresistance, hall_coefficient, voltage_correlation)
}


def named_observables(given: Observables | None) -> dict[str, Observable]:
    """Functions by name, from names, functions, or a mapping to either."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        listed: Any = () if given is None else [given] if isinstance(given, str) or callable(given) else given
        pairs = [(getattr(getattr(each, "func", each), "__name__", each), each) for each in listed]
    found: dict[str, Observable] = {}
    for name, each in pairs:
        if not callable(each) and not (isinstance(each, str) and each in BUILT_IN):
            raise CircuitError(f"there is no observable {each!r}. {suggest(each, BUILT_IN, 'There are')}")
        if not isinstance(name, str) or not name.isidentifier() or name in (*Curve.__annotations__, *found):
            raise CircuitError(
                f"{name!r} cannot name an observable. Give each its own word, as in {{'my_name': function}}."
            )
        found[name] = each if callable(each) else BUILT_IN[each]
    return found


def observed(name: str, observable: Observable, network: Network, fields: Floats) -> Floats:
    """Its values for one sample, (fields, ...)."""
    values = np.asarray(observable(network, fields.copy()))
    if values.dtype.kind not in "biuf" or values.shape[:1] != fields.shape or np.isinf(values).any():
        raise CircuitError(
            f"the observable '{name}' must return an array of real numbers, finite or NaN, with one row for "
            f"each of the {len(fields)} fields; got {values.dtype} of the shape {values.shape}."
        )
    return values.astype(float)


def identity(value: Any, within: tuple[Any, ...] = ()) -> Any:
    """Plain data that tell one observable from another, so that a checkpoint notices a change.

    For a function, that is its code and the simple values that it refers to.
    """
    if isinstance(value, functools.partial):
        return identity([value.func, value.args, value.keywords], within)
    if inspect.isfunction(value):
        if value.__module__.partition(".")[0] == "circuitnet" or value in within:
            return value.__name__
        used = inspect.getclosurevars(value)
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, used.nonlocals, used.globals]
        return identity(parts, (*within, value))
    if inspect.iscode(value):
        return [value.co_code.hex(), value.co_names, identity(value.co_consts, within)]
    if isinstance(value, Mapping):
        return {str(key): identity(value[key], within) for key in sorted(value, key=str)}
    if isinstance(value, list | tuple):
        return [identity(each, within) for each in value]
    if isinstance(value, np.ndarray | np.number):
        return digest(value.tolist())
    return value if isinstance(value, str | int | float | None) else type(value).__name__
