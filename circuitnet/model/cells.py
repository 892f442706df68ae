"""A material's properties, cell by cell."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self, SupportsFloat

import numpy as np
from pydantic import model_validator
from pydantic_core import core_schema

from circuitnet.arrays import Bools, Floats, Numbers
from circuitnet.errors import CircuitError, at
from circuitnet.model.accepted import Also, FilePath, Kept, default
from circuitnet.model.base import FileReference, Model, fault, plain, unchecked_copy, validated
from circuitnet.model.coordinates import across_lattice, in_plate
from circuitnet.model.distributions import Distribution
from circuitnet.model.field_functions import FieldFunction, FieldSource
from circuitnet.model.material_laws import varied_law
from circuitnet.model.materials import FORMS, Material
from circuitnet.model.quantity import Quantity, Rule
from circuitnet.model.scope import Scope
from circuitnet.physics.films import Films
from circuitnet.quantities import kinds
from circuitnet.quantities.units import pint_magnitude
from circuitnet.readers.text.tables import read_table


class Table:
    """Numbers in rows, the first on top: a read-only array that compares by value."""

    def __init__(self, values: Any) -> None:
        self.values = np.array(values, dtype=float)
        self.values.flags.writeable = False

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.values.shape)

    def __repr__(self) -> str:
        return f"<table of {' x '.join(map(str, self.values.shape))}>"


class TableFile(Model):
    """A table of cell values in a file, with its first row on top.

    Attributes:
        file: The path of a `.npy` array, or of a text table such as `.csv`, relative to the circuit file.
        unit: The unit of the numbers in the file, such as `cm^2/V/s`. Default: SI.
    """

    file: FilePath[FileReference]
    unit: str | None = None


AnyTable = Table | TableFile | tuple
"""A tuple holds the rows of a table in which some entries are text, such as `2 kohm`."""


@dataclass(frozen=True)
class PerCell:
    """Validates one property's values: a number, an expression, a table, a file or a distribution."""

    rule: Rule
    takes_functions: bool = False

    def accept(self, value: Any) -> Any:
        if isinstance(value, Table | TableFile | Distribution):
            return value
        if self.takes_functions and (callable(value) or isinstance(value, FieldSource)):
            return value if isinstance(value, FieldFunction) else FieldFunction(value)
        if isinstance(value, Mapping):
            from_file = "distribution" not in value and ("file" in value or len(value) == 1)
            return validated(TableFile if from_file else Distribution, value)
        if hasattr(value, "units") and np.ndim(value.magnitude) and self.rule.kind:
            value = pint_magnitude(value, self.rule.kind)
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            return self._table(value)
        return self.rule.accept(value)

    def _table(self, rows: Any) -> Any:
        if hasattr(rows, "__array__"):
            rows = np.ma.filled(rows, np.nan) if np.ma.isMaskedArray(rows) else np.asarray(rows)
            if rows.ndim == 2 and rows.dtype.kind in "iuf":
                return Table(rows)
        for index, row in enumerate(rows):
            if not isinstance(row, list | tuple | np.ndarray) or len(row) != len(rows[0]):
                raise fault("a table is a list of equally long rows, such as [[1, 2], [3, 4]].", index)
        if all(
            type(entry) is float or (type(entry) is int and abs(entry) < 2**53) for r in rows for entry in r
        ):
            return Table(rows)
        entry_rule = Rule(self.rule.kind, self.rule.sign, infinite=self.rule.infinite)
        table: list[list[Any]] = [[] for _ in rows]
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                with at(i, j):
                    table[i].append(entry_rule.accept(entry))
        is_numbers = not any(isinstance(entry, str) for row in table for entry in row)
        return Table(table) if is_numbers else tuple(map(tuple, table))

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        scalar = core_schema.union_schema([core_schema.float_schema(), core_schema.str_schema()])
        table = core_schema.list_schema(core_schema.list_schema(scalar))
        models = [handler.generate_schema(model) for model in (TableFile, Distribution)]
        return core_schema.no_info_wrap_validator_function(
            lambda value, _: self.accept(value),
            core_schema.union_schema([scalar, table, *models]),
            serialization=core_schema.plain_serializer_function_ser_schema(plain),
        )


def _rule(kind: kinds.Kind) -> Rule:
    """The rule for a cell property. It allows zero and infinity, which short a cell or open it."""
    return Rule(kind, "not negative", infinite=True, variables=("x", "y"))


RULES = {
    "sheet_resistance": _rule(kinds.SHEET_RESISTANCE),
    "resistivity": _rule(kinds.RESISTIVITY),
    "conductivity": _rule(kinds.CONDUCTIVITY),
    "sheet_density": _rule(kinds.SHEET_DENSITY),
    "density": _rule(kinds.DENSITY),
    "thickness": _rule(kinds.LENGTH),
    "mobility": Rule(kinds.MOBILITY, variables=("x", "y")),
    "field_scale": Rule(kinds.NUMBER, variables=("x", "y")),
    "field_bias": Rule(kinds.FIELD, variables=("x", "y")),
}

CellValues = Quantity | Table | TableFile | Distribution | tuple[tuple[Quantity, ...], ...]
_Varied = Also[Kept, SupportsFloat | Iterable[Any]]


class Cells(Model):
    """Properties that replace the material's, cell by cell.

    Each is a number, a table (first row on top), `{file: ...}`, an expression in `x` and `y`, or a
    distribution. In a lattice `x` and `y` run from 0 to 1, and in a plate they are its coordinates, which
    work both bare and beside lengths. Besides `thickness` and `mobility`, give at most one key.

    Attributes:
        sheet_resistance: The sheet resistance of each cell, in ohms. 0 shorts a cell, and `inf` opens it.
            Default: the material's.
        resistivity: The bulk resistivity of each cell, in ohm m. It needs a thickness. Default: the
            material's.
        conductivity: The bulk conductivity of each cell, in S/m. It needs a thickness. Default: the
            material's.
        sheet_density: The carriers per area in each cell, in 1/m^2. It needs a mobility. Default: the
            material's.
        density: The carriers per volume in each cell, in 1/m^3. It needs a thickness and a mobility. Default:
            the material's.
        thickness: The thickness of each cell, in metres. Default: the material's.
        mobility: The mobility of each cell, in m^2/(V s). It is negative for holes. Default: the material's.

    Example:
        >>> import circuitnet as cn
        >>> cells = cn.Cells(sheet_resistance=[[1, 3]])
        >>> film = cn.Lattice(rows=1, columns=2, material={"sheet_resistance": 1}, cells=cells)
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> heat = cn.solve(network, 0, measurement="R").inside("film").dissipation
        >>> (heat / heat.sum()).round(6)  # two disks in series
        array([[0.25, 0.75]])
    """

    sheet_resistance: _Varied[Annotated[CellValues, PerCell(RULES["sheet_resistance"])] | None] = default(
        None
    )
    resistivity: _Varied[Annotated[CellValues, PerCell(RULES["resistivity"])] | None] = default(None)
    conductivity: _Varied[Annotated[CellValues, PerCell(RULES["conductivity"])] | None] = default(None)
    sheet_density: _Varied[Annotated[CellValues, PerCell(RULES["sheet_density"])] | None] = default(None)
    density: _Varied[Annotated[CellValues, PerCell(RULES["density"])] | None] = default(None)
    thickness: _Varied[Annotated[CellValues, PerCell(RULES["thickness"])] | None] = default(None)
    mobility: _Varied[Annotated[CellValues, PerCell(RULES["mobility"])] | None] = default(None)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [form for form in FORMS if getattr(self, form) is not None]
        if len(given) > 1:
            raise CircuitError(f"the cells have both {given[0]} and {given[1]}. Keep one.")
        return self


def varied_films(
    material: Material | str,
    film: Films,
    cells: Cells | None,
    values: Callable[[str, Any], Any],
    shape: tuple[int, ...],
    scope: Scope,
    points: Numbers | None = None,
) -> Films:
    """The film of every cell, in the applied field. Errors have paths from `cells` down.

    Args:
        film: one film of the material.
        values: given a key of `cells` and what is written there, its numbers in SI for all the cells.
        points: where the cells of a plate lie, to name a place in an error.
    """
    count = int(np.prod(shape))
    written = {key: value for key, value in (cells.__dict__ if cells else {}).items() if value is not None}
    if not written:
        return film[np.zeros(count, int)]
    definition, home = scope.material(material)
    if definition.carriers:
        raise fault("cells cannot vary a material that has several carriers. Give it one.", "cells")
    if definition.rho_xx is not None:
        raise fault("cells cannot vary a material that is given by rho_xx. Give it a mobility.", "cells")
    varied = {}
    for key, value in written.items():
        with at("cells", key):
            varied[key] = checked_values(values(key, value), RULES[key], shape, points).ravel()
    with at("cells"):
        law = varied_law(definition, home, varied)
        resistance = law.carriers[0].reshape(shape)
        _refuse(
            np.isnan(resistance), resistance, "is both open and shorted. Make it one or the other", points
        )
    return Films(law)


def table_values(value: Any, rule: Rule, shape: tuple[int, int] | None, scope: Scope) -> Floats:
    """The numbers of a table, in SI. `shape` is the one that it should have, if that is known."""
    if isinstance(value, TableFile):
        with at("unit"):
            unit = scope.number(f"1 {value.unit}", rule=rule) if value.unit else 1
        with at("file"):
            return read_table(scope.files.read(value.file), str(value.file), shape=shape) * unit
    if isinstance(value, Table):
        return value.values
    return np.array([[scope.number(entry) for entry in row] for row in value], dtype=float)


def checked_table(value: Any, rule: Rule, scope: Scope) -> Floats:
    """The numbers in SI of a table that may have any shape, if they obey the rule."""
    table = table_values(value, rule, None, scope)
    if not table.size:
        raise CircuitError("the table is empty. Give it rows, such as [[1, 2], [3, 4]].")
    return checked_values(table, rule, table.shape)


def checked_values(
    values: Floats, rule: Rule, shape: tuple[int, ...], points: Numbers | None = None
) -> Floats:
    """The values, if they have this shape and obey the rule."""
    if values.shape != shape:
        found, wanted = (" x ".join(map(str, each)) for each in (values.shape, shape))
        raise CircuitError(
            f"the table is {found}, but the cells are {wanted} (rows x columns). Give one value a cell; "
            "in a file, look for a header of numbers, or for decimal commas."
        )
    allowed = (np.abs(values) < 1e150) | (rule.infinite & (values == np.inf))
    _refuse(~allowed, values, "is {:g}. Give it a finite number", points)
    if rule.sign != "any":
        fix = "It must be zero or more; among distributions, lognormal and squared_normal always are"
        _refuse(values < 0, values, "is {:g}. " + fix, points)
    return values


def _refuse(wrong: Bools, values: Floats, message: str, points: Numbers | None) -> None:
    if wrong.any():
        first = tuple(np.argwhere(wrong)[0])
        if points is None:
            place = f"in row {first[0] + 1}, column {first[1] + 1}"
        else:
            place = f"at ({points[first].real:g}, {points[first].imag:g})"
        raise CircuitError(f"the cell {place} {message.format(values[first])}.")


def expression_values(
    value: Any, rule: Rule, x: Floats, y: Floats, unit: float, scope: Scope, *, are_lengths: bool = False
) -> Floats:
    """A number or an expression at the points (x, y), in SI. A bare length counts in `unit` metres.

    A plate's x and y `are_lengths` in that unit, and also work as bare numbers. A lattice's are only numbers.
    """
    if isinstance(value, str) and rule.kind:
        kind = rule.kind
        value = (
            in_plate(value, kind, x, y, unit, scope)
            if are_lengths
            else across_lattice(value, kind, x, y, scope)
        )
    return np.broadcast_to(np.asarray(value, float), np.broadcast_shapes(x.shape, y.shape))


def without_cells(value: Any) -> Any:
    """An element, or a part of one, that is uniform where it had `cells`."""
    if isinstance(value, Cells):
        return None
    if isinstance(value, Model):
        return unchecked_copy(value, **{key: without_cells(item) for key, item in value.__dict__.items()})
    return tuple(map(without_cells, value)) if type(value) is tuple else value
