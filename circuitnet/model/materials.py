"""Materials, as users write them."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self, SupportsFloat

from pydantic import Field, GetPydanticSchema, model_validator
from pydantic_core import core_schema

from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Also, Kept, Listed, default
from circuitnet.model.base import Model, as_text, fault
from circuitnet.model.distributions import Distribution
from circuitnet.model.field_tables import AgainstField, FieldTable
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.model.random_quantity import MayBeRandom, Random, RandomAngle
from circuitnet.quantities import kinds

FORMS = ("sheet_resistance", "resistivity", "conductivity", "sheet_density", "density")
"""The ways to say how well a film conducts."""

THICKEST = 0.05
"""Metres. A thicker film comes from a slip of units."""

BULK_FORMS = ("resistivity", "conductivity", "density")

_PRINCIPAL = ("sheet_resistance", "resistivity", "conductivity", "mobility")

_Principal = Also[Kept, SupportsFloat | Distribution | Iterable[Any]]
_Values = Quantity | tuple[Quantity, ...]
_SheetResistance = Annotated[_Values, MayBeRandom(Rule(kinds.SHEET_RESISTANCE, "positive"), principal=True)]
_Resistivity = Annotated[_Values, MayBeRandom(Rule(kinds.RESISTIVITY, "positive"), principal=True)]
_Conductivity = Annotated[_Values, MayBeRandom(Rule(kinds.CONDUCTIVITY, "not negative"), principal=True)]
_Mobility = Annotated[_Values, MayBeRandom(Rule(kinds.MOBILITY), principal=True)]
_SheetDensity = Annotated[Quantity, MayBeRandom(Rule(kinds.SHEET_DENSITY, "not negative"))]
_Density = Annotated[Quantity, MayBeRandom(Rule(kinds.DENSITY, "not negative"))]
_Thickness = Annotated[Quantity, MayBeRandom(Rule(kinds.LENGTH, "positive"))]
_HallFactor = Annotated[Quantity, MayBeRandom(Rule(kinds.NUMBER, "not negative"))]
_HallCoefficient = Annotated[Quantity, MayBeRandom(Rule(None))]

_Curve = Also[Kept, SupportsFloat | Mapping[str, Any]]
_RhoXX = Annotated[Quantity | FieldTable, AgainstField(Rule(kinds.RESISTANCE, "positive", variables=("B",)))]
_RhoXY = Annotated[Quantity | FieldTable, AgainstField(Rule(kinds.RESISTANCE, variables=("B",)))]


class Carrier(Model):
    """One kind of carrier in a material that has several.

    Give one of `sheet_resistance`, `resistivity`, `conductivity`, `sheet_density` and `density`. A density
    or a conductivity may be zero, as in a gate sweep, as long as another carrier conducts.

    An anisotropic carrier has a list of principal values as its `sheet_resistance`, `resistivity` or
    `conductivity`, or as its `mobility` beside a density. A film uses the first two. With one `mobility`,
    rho_xy = sqrt(rho_1 rho_2) x mobility x B.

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
        rotation: The angle from +x to the first principal axis, in radians counter-clockwise. Default: 0.
        hall_factor: The scattering factor that multiplies rho_xy, a bare number. Default: 1.
        hall_coefficient: In place of `mobility`, the Hall coefficient, which is negative for electrons. It is
            the bulk's in m^3/C, or the sheet's in ohm/T, as a bare number beside `sheet_resistance` is.
            Default: none.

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

    sheet_resistance: _Principal[_SheetResistance | None] = default(None)
    resistivity: _Principal[_Resistivity | None] = default(None)
    conductivity: _Principal[_Conductivity | None] = default(None)
    sheet_density: Random[_SheetDensity | None] = default(None)
    density: Random[_Density | None] = default(None)
    thickness: Random[_Thickness | None] = default(None)
    mobility: _Principal[_Mobility | None] = default(None)
    carrier: Literal["electron", "hole"] | None = None
    rotation: Random[RandomAngle | None] = default(None)
    hall_factor: Random[_HallFactor | None] = default(None)
    hall_coefficient: Random[_HallCoefficient | None] = default(None)

    def _check_form(self, thickness: Quantity | None) -> None:
        given = [form for form in FORMS if getattr(self, form) is not None]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else "does not say how well it conducts"
            raise CircuitError(f"the material {found}. Give one of {', '.join(FORMS)}.")
        if self.hall_coefficient is not None:
            for key in ("mobility", "carrier", "hall_factor", "sheet_density", "density"):
                if getattr(self, key) is not None:
                    raise fault("cannot stand beside 'hall_coefficient', which sets rho_xy. Remove one.", key)
        if type(self.mobility) is tuple and not given[0].endswith("density"):
            message = f"can have principal values only beside a density. Give them to the {given[0]}."
            raise fault(message, "mobility")
        check_needs(given[0], self.thickness is not None or thickness is not None, self.mobility is not None)


class Material(Carrier):
    """A conducting film.

    Give one of `sheet_resistance`, `resistivity`, `conductivity`, `sheet_density`, `density`, `carriers` and
    `rho_xx`. Each quantity is a number in SI, a number with a unit, or an expression in the parameters. For
    an anisotropic film, give a list of principal values, as `Carrier` describes.

    Attributes:
        carriers: Several kinds of carrier, whose conductivity tensors add. They take the place of all other
            keys but `thickness`, `rotation` and `hall_factor`, which they may share. Default: one kind, given
            by the other keys.
        rho_xx: The sheet resistivity in ohms, in place of all other keys but `thickness`. It is an expression
            in the local field `B`, a table `{field: [...], values: [...]}`, or `{file: ..., column: ...}`. A
            table with no negative fields is continued evenly. Default: none.
        rho_xy: Beside `rho_xx`, the Hall resistivity in the same forms. It is positive for electrons in a
            positive field. A table with no negative fields is continued oddly. Default: 0.

    Example:
        >>> import circuitnet as cn
        >>> gaas = cn.Material(sheet_density="3e11 cm^-2", mobility="8000 cm^2/V/s")
        >>> network = cn.Network(elements={"d": cn.Disk(material=gaas)})
        >>> network.measure("hall", current=["d.west", "d.east"], voltage=["d.north", "d.south"])
        >>> abs(cn.sweep(network, [1])["hall"].resistance).round(1)  # B / (n e)
        array([2080.5])
    """

    carriers: Listed[Annotated[tuple[Carrier, ...], Field(min_length=1)] | None] = default(None)
    rho_xx: _Curve[_RhoXX | None] = default(None)
    rho_xy: _Curve[_RhoXY | None] = default(None)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.rho_xx is not None or self.rho_xy is not None:
            if self.rho_xx is None:
                raise fault("needs 'rho_xx' beside it, in place of any other key but 'thickness'.", "rho_xy")
            for key, value in self.__dict__.items():
                if value is not None and key not in ("rho_xx", "rho_xy", "thickness"):
                    raise fault(
                        "cannot stand beside 'rho_xx', which describes the whole film. Remove one.", key
                    )
            return self
        if self.carriers is None:
            self._check_form(None)
            return self
        for key in (*FORMS, "mobility", "carrier", "hall_coefficient"):
            if getattr(self, key) is not None:
                raise fault("cannot stand beside 'carriers'. Move it into one of the carriers.", key)
        for index, carrier in enumerate(self.carriers):
            with at("carriers", index):
                carrier._check_form(self.thickness)
                if carrier.hall_coefficient is not None and self.hall_factor is not None:
                    raise fault(
                        "already holds any 'hall_factor'. Move that to the others.", "hall_coefficient"
                    )
        return self


def principal_key(carrier: Carrier) -> str | None:
    """The key that has principal values, if the carrier is anisotropic."""
    return next((key for key in _PRINCIPAL if type(carrier.__dict__[key]) is tuple), None)


def check_needs(form: str, has_thickness: bool, has_mobility: bool) -> None:
    """Refuse a form without the other properties that it needs."""
    if form in BULK_FORMS and not has_thickness:
        raise CircuitError(f"a {form} needs a thickness. Add one, such as 'thickness: 1 um'.")
    if form.endswith("density") and not has_mobility:
        raise CircuitError(f"a {form} needs a mobility. Add one, such as 'mobility: 5000 cm^2/V/s'.")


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
