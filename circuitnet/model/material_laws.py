"""From a material as it is written to its law. This is the one place where its keys choose that law."""

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numpy as np

from circuitnet.arrays import Floats, Numbers
from circuitnet.errors import CircuitError, at
from circuitnet.model.base import fault
from circuitnet.model.field_tables import FieldTable
from circuitnet.model.materials import BULK_FORMS, FORMS, Carrier, Material, check_needs, principal_key
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.physics.anisotropy import stretch_of
from circuitnet.physics.drude import ELEMENTARY_CHARGE, Drude
from circuitnet.physics.given import FieldCurve, FormulaCurve, GivenLaw, TableCurve
from circuitnet.physics.material import MaterialLaw
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import in_si
from circuitnet.quantities.functions import Value
from circuitnet.quantities.readings import UnitOptional
from circuitnet.readers.access import Files

Locating = Callable[[], AbstractContextManager[None]]

WIDEST_RATIO = 1e8
"""Of two principal values. Beyond it, rounding would lose the lesser one."""

_PROPERTIES = (*FORMS, "thickness", "mobility")
_PLAIN = (1.0, 0.0, 0.0)
_TESLA = Value(1.0, kinds.FIELD.dimension)


class Evaluator(Protocol):
    """The part of a `Scope` that a material needs."""

    files: Files

    def number(self, quantity: Quantity, *, rule: Rule | None = None) -> float: ...

    def value(self, text: str, *, length_unit: float = 1.0, **variables: Value) -> Value: ...

    def has_parameter(self, name: str) -> bool: ...


def law_of(material: Material, scope: Evaluator, locating: Locating = at) -> MaterialLaw:
    """The law of one film of this material. `locating` places the errors that the law raises later."""
    if material.rho_xx is not None:
        return GivenLaw.of(_curve(material, "rho_xx", scope), _curve(material, "rho_xy", scope), locating)
    found, traits = [], []
    for carrier in material.carriers or (material,):
        properties = properties_of(carrier, material, scope)
        is_absent = any(properties.get(form) == 0 for form in ("conductivity", "sheet_density", "density"))
        resistance = np.inf if is_absent else float(sheet_resistance(properties))
        if not is_absent and not 0 < resistance < 1e150:
            raise CircuitError(
                f"the sheet resistance comes to {resistance:g} ohm. Check the units; a density needs "
                "a mobility other than zero."
            )
        found.append((resistance, mobility_of(properties, resistance)))
        traits.append(_traits(carrier, material, scope))
    if all(resistance == np.inf for resistance, _ in found):
        raise CircuitError(
            "the material has no carriers, so its resistance is infinite. At a Dirac point, give electrons "
            "and holes a residual density n0, as in (sqrt(n^2 + 4 * n0^2) + n) / 2 and the same with -n."
        )
    is_plain = all(each == _PLAIN for each in traits)
    return Drude(np.array(found, float, ndmin=3).T, None if is_plain else np.array(traits, ndmin=3).T)


def varied_law(material: Material, scope: Evaluator, varied: dict[str, Floats]) -> Drude:
    """The law of the cells whose properties are the flat arrays in `varied`.

    A cell that is both open and shorted has the resistance NaN. An anisotropic material keeps its axes and
    its ratio, so the cells give the geometric mean of its principal values.
    """
    properties = _overridden(properties_of(material, material, scope), varied, material)
    resistance, traits = sheet_resistance(properties), _traits(material, material, scope)
    carriers = np.empty((2, 1, len(next(iter(varied.values())))))
    carriers[0], carriers[1] = resistance, mobility_of(properties, resistance)
    shared = np.broadcast_to(np.reshape(traits, (3, 1, 1)), (3, *carriers.shape[1:]))
    return Drude(carriers, None if traits == _PLAIN else shared)


def properties_of(carrier: Carrier, material: Material, scope: Evaluator) -> dict[str, float]:
    """The properties that a carrier gives, in SI and with the mobility signed.

    Principal values give their geometric mean. A Hall coefficient becomes `bulk_hall` or `sheet_hall`.
    """
    written, found = carrier.__dict__, {"mobility": 0.0}
    for key in _PROPERTIES:
        if type(value := written[key]) is tuple:
            first, second = _principal(carrier, key, scope)
            found[key] = math.copysign(math.sqrt(first * second), first)
        elif value is not None:
            found[key] = scope.number(value)
    if material.thickness is not None and "thickness" not in found:
        found["thickness"] = scope.number(material.thickness)
    if carrier.carrier == "hole":
        found["mobility"] = -abs(found["mobility"])
    elif carrier.carrier == "electron" and found["mobility"] < 0:
        raise fault("a negative mobility means holes. Drop the sign, or 'carrier: electron'.", "mobility")
    if carrier.hall_coefficient is not None:
        with at("hall_coefficient"):
            found |= _hall_coefficient(carrier, found, scope)
    return found


def sheet_resistance(properties: Mapping[str, Any]) -> Any:
    """Ohms a square from one form in SI, as numbers or arrays: rho / t, 1 / (sigma t) or 1 / (n e |mu|)."""
    if "sheet_resistance" in properties:
        return properties["sheet_resistance"]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if "resistivity" in properties:
            return np.divide(properties["resistivity"], properties["thickness"])
        if "conductivity" in properties:
            return np.divide(1, properties["conductivity"] * properties["thickness"])
        density = properties.get("sheet_density")
        if density is None:
            density = properties["density"] * properties["thickness"]
        return np.divide(1, density * ELEMENTARY_CHARGE * abs(properties["mobility"]))


def mobility_of(properties: Mapping[str, Any], resistance: Any) -> Any:
    """The mobility, which for a Hall coefficient R_H is -R_H / (thickness x sheet resistance)."""
    if "bulk_hall" not in properties and "sheet_hall" not in properties:
        return properties["mobility"]
    with np.errstate(divide="ignore", invalid="ignore"):
        hall = properties.get("sheet_hall")
        hall = np.divide(properties["bulk_hall"], properties["thickness"]) if hall is None else hall
        return np.nan_to_num(-np.divide(hall, resistance), posinf=0, neginf=0) + 0.0


def _hall_coefficient(
    carrier: Carrier, properties: Mapping[str, float], scope: Evaluator
) -> dict[str, float]:
    written, thickness = carrier.hall_coefficient, properties.get("thickness")
    value = scope.value(written) if isinstance(written, str) else Value(written)
    is_sheet = value.dimension == kinds.SHEET_HALL_COEFFICIENT.dimension
    if value.dimension == kinds.BARE and "sheet_resistance" in properties:
        if thickness:
            raise CircuitError("may be the bulk's or the sheet's here. Give its unit: m^3/C, or ohm/T.")
        is_sheet = True
    size = float(value.magnitude if is_sheet else in_si(value, kinds.HALL_COEFFICIENT))
    if not thickness and not is_sheet:
        raise CircuitError("is the bulk's, so it needs a thickness. Add one, or give the sheet's, in ohm/T.")
    return {"bulk_hall": size * thickness if is_sheet else size} if thickness else {"sheet_hall": size}


def _principal(carrier: Carrier, key: str, scope: Evaluator) -> tuple[float, float]:
    """The two principal values in the plane."""
    first, second = map(scope.number, getattr(carrier, key)[:2])
    if not first * second > 0 or not 1 / WIDEST_RATIO <= first / second <= WIDEST_RATIO:
        raise fault(
            f"the principal values {first:g} and {second:g} must have one sign, and be within a factor of "
            f"{WIDEST_RATIO:g} of each other.",
            key,
        )
    return first, second


def _traits(carrier: Carrier, material: Material, scope: Evaluator) -> tuple[float, float, float]:
    """As in `Drude`. A carrier with no `hall_factor` or `rotation` of its own has the material's."""
    factor = material.hall_factor if carrier.hall_factor is None else carrier.hall_factor
    stretch = 0j
    if key := principal_key(carrier):
        first, second = _principal(carrier, key, scope)
        rotation = material.rotation if carrier.rotation is None else carrier.rotation
        ratio = second / first if key in ("conductivity", "mobility") else first / second
        stretch = stretch_of(ratio, 0 if rotation is None else scope.number(rotation))
    return 1.0 if factor is None else scope.number(factor), stretch.real, stretch.imag


def _overridden(properties: dict[str, Any], varied: dict[str, Any], material: Material) -> dict[str, Any]:
    """The `properties` of a material, with the arrays that its cells give in `varied` in their place."""
    own_form = next(form for form in FORMS if form in properties)
    form = next((form for form in FORMS if form in varied), own_form)
    replaced = {own_form} - {form} | ({"bulk_hall", "sheet_hall"} if "mobility" in varied else set())
    merged = {key: value for key, value in properties.items() if key not in replaced} | varied
    check_needs(form, "thickness" in merged, material.mobility is not None or "mobility" in varied)
    if "thickness" in varied and form not in BULK_FORMS:
        if form in varied or "thickness" not in properties:
            message = f"has no effect on a {form}. Give the material a thickness, or a resistivity with one."
            raise fault(message, "thickness")
        with np.errstate(divide="ignore"):
            ratio = varied["thickness"] / properties["thickness"]
            merged[form] = merged[form] * (ratio if form == "sheet_density" else 1 / ratio)
    if material.carrier == "hole":
        merged["mobility"] = -abs(merged["mobility"])
    return merged


def _curve(material: Material, key: str, scope: Evaluator) -> FieldCurve:
    written = getattr(material, key) or 0
    with at(key):
        if isinstance(written, FieldTable):
            fields, values = written.points(scope.number, scope.files.read)
            if key == "rho_xx" and values.min() <= 0:
                raise CircuitError(
                    f"is {values.min():g} ohm at {fields[values.argmin()]:g} T. It must be above zero; on a "
                    "plateau, give it a small value, such as the noise of the measurement."
                )
            return TableCurve(fields, values, 1 if key == "rho_xx" else -1)

    def formula(field: Numbers) -> Any:
        if not isinstance(written, str):
            return written
        variables = {} if scope.has_parameter("B") else {"B": UnitOptional(field, unit=_TESLA)}
        return in_si(scope.value(written, length_unit=1.0, **variables), kinds.SHEET_RESISTANCE)

    return FormulaCurve(formula)
