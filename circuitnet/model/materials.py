"""Materials, as users write them, and the law that each comes to."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, GetPydanticSchema, model_validator
from pydantic_core import core_schema

from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Also, Listed, Scalar, default
from circuitnet.model.base import Model, as_text, fault
from circuitnet.model.quantity import Mobility, PositiveLength, Quantity, Rule
from circuitnet.physics.drude import ELEMENTARY_CHARGE, Drude
from circuitnet.physics.material import MaterialLaw
from circuitnet.quantities import kinds

FORMS = ("sheet_resistance", "resistivity", "conductivity", "sheet_density", "density")
"""The ways to say how well a film conducts."""

THICKEST = 0.05
"""Metres. A thicker film comes from a slip of units."""

_PROPERTIES = (*FORMS, "thickness", "mobility")
_BULK_FORMS = ("resistivity", "conductivity", "density")

_SheetResistance = Annotated[Quantity, Rule(kinds.SHEET_RESISTANCE, "positive")]


class Carrier(Model):
    """One kind of carrier in a material that has several.

    Give one of `sheet_resistance`, `resistivity`, `conductivity`, `sheet_density` and `density`. A density
    or a conductivity may be zero, as in a gate sweep, as long as another carrier conducts.

    Attributes:
        sheet_resistance: The resistance of a square of the film at zero field, in ohms.
        resistivity: The bulk resistivity at zero field, in ohm m. It needs a `thickness`.
        conductivity: The bulk conductivity at zero field, in S/m. It needs a `thickness`.
        sheet_density: The number of carriers per area, in 1/m^2. It needs a `mobility`.
        density: The number of carriers per volume, in 1/m^3. It needs a `thickness` and a `mobility`.
        thickness: The thickness of the film, in metres. Default: none, which will do for sheet values.
        mobility: The mobility in m^2/(V s), which is 1/T. It is positive for electrons and negative for
            holes. Default: 0, for no Hall effect.
        carrier: `electron` or `hole`. With `hole`, the mobility is negative whichever sign it is given.
            Default: as the sign of `mobility` says.

    Example:
        >>> import circuitnet as cn
        >>> electrons = cn.Carrier(sheet_resistance=200, mobility=1)
        >>> holes = cn.Carrier(sheet_resistance=200, mobility=1, carrier="hole")
        >>> disk = cn.Disk(material=cn.Material(carriers=[electrons, holes]))
        >>> network = cn.Network(elements={"d": disk})
        >>> network.measure("R", current=["d.west", "d.east"])
        >>> cn.sweep(network, [2])["R"].magnetoresistance.round(6)  # (mu B)^2 when they are compensated
        array([4.])
    """

    sheet_resistance: Scalar[_SheetResistance | None] = default(None)
    resistivity: Scalar[Annotated[Quantity, Rule(kinds.RESISTIVITY, "positive")] | None] = default(None)
    conductivity: Scalar[Annotated[Quantity, Rule(kinds.CONDUCTIVITY, "not negative")] | None] = default(None)
    sheet_density: Scalar[Annotated[Quantity, Rule(kinds.SHEET_DENSITY, "not negative")] | None] = default(
        None
    )
    density: Scalar[Annotated[Quantity, Rule(kinds.DENSITY, "not negative")] | None] = default(None)
    thickness: Scalar[PositiveLength | None] = default(None)
    mobility: Scalar[Mobility | None] = default(None)
    carrier: Literal["electron", "hole"] | None = None

    def _check_form(self, thickness: Quantity | None) -> None:
        given = [form for form in FORMS if getattr(self, form) is not None]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else "does not say how well it conducts"
            raise CircuitError(f"the material {found}. Give one of {', '.join(FORMS)}.")
        _check_needs(given[0], self.thickness is not None or thickness is not None, self.mobility is not None)


class Material(Carrier):
    """A conducting film.

    Give one of `sheet_resistance`, `resistivity`, `conductivity`, `sheet_density`, `density` and `carriers`.
    Each quantity is a number in SI, a number with a unit, or an expression in the parameters.

    Attributes:
        carriers: Several kinds of carrier, whose conductivity tensors add. They take the place of all other
            keys but `thickness`, which they may share. Default: one kind, given by the other keys.

    Example:
        >>> import circuitnet as cn
        >>> gaas = cn.Material(sheet_density="3e11 cm^-2", mobility="8000 cm^2/V/s")
        >>> network = cn.Network(elements={"d": cn.Disk(material=gaas)})
        >>> network.measure("hall", current=["d.west", "d.east"], voltage=["d.north", "d.south"])
        >>> abs(cn.sweep(network, [1])["hall"].resistance).round(1)  # B / (n e)
        array([2080.5])
    """

    carriers: Listed[Annotated[tuple[Carrier, ...], Field(min_length=1)] | None] = default(None)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.carriers is None:
            self._check_form(None)
            return self
        for key in (*FORMS, "mobility", "carrier"):
            if getattr(self, key) is not None:
                raise fault("cannot stand beside 'carriers'. Move it into one of the carriers.", key)
        for index, carrier in enumerate(self.carriers):
            with at("carriers", index):
                carrier._check_form(self.thickness)
        return self


def _check_needs(form: str, has_thickness: bool, has_mobility: bool) -> None:
    """Refuse a form without the other properties that it needs."""
    if form in _BULK_FORMS and not has_thickness:
        raise CircuitError(f"a {form} needs a thickness. Add one, such as 'thickness: 1 um'.")
    if form.endswith("density") and not has_mobility:
        raise CircuitError(f"a {form} needs a mobility. Add one, such as 'mobility: 5000 cm^2/V/s'.")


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


class MaterialName(str):
    """A reference to an entry of `materials`."""

    __slots__ = ()


def _name_or_material(source: Any, handler: Any) -> core_schema.CoreSchema:
    def accept(value: Any, as_material: Any) -> Any:
        if type(value) is not dict and isinstance(value := as_text(value), str):
            return MaterialName(value)
        return as_material(value)

    material = handler.generate_schema(Material)
    return core_schema.no_info_wrap_validator_function(
        accept,
        material,
        json_schema_input_schema=core_schema.union_schema([core_schema.str_schema(), material]),
        serialization=core_schema.simple_ser_schema("any"),
    )


MaterialLike = Annotated[Material | str | Any, GetPydanticSchema(_name_or_material)]
"""The type of a key of your own element that takes a `Material`, a dict of its keys, or the name of one.

`Scope.resistivity` gives its values at a field. `Any` lets checkers accept the dict.
"""

MaterialOrName = Annotated[Material | str, GetPydanticSchema(_name_or_material)]
MaterialKey = Also[MaterialOrName, Mapping[str, Any] | int]
"""The `material` of a built-in element. A number is a name."""


def properties_of(carrier: Carrier, number: Callable[[Quantity], float]) -> dict[str, float]:
    """The properties that a carrier gives, with the mobility signed. `number` turns a quantity into SI."""
    written = carrier.__dict__
    found = {key: number(written[key]) for key in _PROPERTIES if written[key] is not None}
    mobility = found.setdefault("mobility", 0.0)
    if carrier.carrier == "hole":
        found["mobility"] = -abs(mobility)
    elif carrier.carrier == "electron" and mobility < 0:
        raise fault("a negative mobility means holes. Drop the sign, or 'carrier: electron'.", "mobility")
    return found


def overridden(properties: dict[str, Any], varied: dict[str, Any], material: Material) -> dict[str, Any]:
    """The `properties` of a material, with the arrays that its cells give in `varied` in their place."""
    own_form = next(form for form in FORMS if form in properties)
    form = next((form for form in FORMS if form in varied), own_form)
    merged = {key: value for key, value in properties.items() if key != own_form or key == form} | varied
    _check_needs(form, "thickness" in merged, material.mobility is not None or "mobility" in varied)
    if "thickness" in varied and form not in _BULK_FORMS:
        if form in varied or "thickness" not in properties:
            message = f"has no effect on a {form}. Give the material a thickness, or a resistivity with one."
            raise fault(message, "thickness")
        with np.errstate(divide="ignore"):
            ratio = varied["thickness"] / properties["thickness"]
            merged[form] = merged[form] * (ratio if form == "sheet_density" else 1 / ratio)
    if material.carrier == "hole":
        merged["mobility"] = -abs(merged["mobility"])
    return merged


def law_of(material: Material, number: Callable[[Quantity], float]) -> MaterialLaw:
    """The law of one film of this material. This is the one place where a material's keys choose its law."""
    found = []
    for carrier in material.carriers or (material,):
        properties = properties_of(carrier, number)
        if material.carriers and material.thickness is not None:
            properties.setdefault("thickness", number(material.thickness))
        is_absent = any(properties.get(form) == 0 for form in ("conductivity", "sheet_density", "density"))
        resistance = np.inf if is_absent else float(sheet_resistance(properties))
        if not is_absent and not 0 < resistance < 1e150:
            raise CircuitError(
                f"the sheet resistance comes to {resistance:g} ohm. Check the units; a density needs "
                "a mobility other than zero."
            )
        found.append((resistance, properties["mobility"]))
    if all(resistance == np.inf for resistance, _ in found):
        raise CircuitError(
            "the material has no carriers, so its resistance is infinite. At a Dirac point, give electrons "
            "and holes a residual density n0, as in (sqrt(n^2 + 4 * n0^2) + n) / 2 and the same with -n."
        )
    return Drude(np.array(found, float, ndmin=3).T)
