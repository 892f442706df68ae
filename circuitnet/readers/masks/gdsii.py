"""GDSII, read by gdstk. A layer is named by its number and data type, as in `1/0`."""

import cmath
import tempfile
from pathlib import Path
from typing import Any

import gdstk
import numpy as np

from circuitnet.readers.masks.gdsii_records import checked_stream
from circuitnet.readers.masks.mask import Label, Mask, MaskCell, MaskCurve, MaskShape, Reference

_KLAYOUT_NOTES = "$$$CONTEXT_INFO$$$"
"""KLayout keeps the parameters of its library cells in a top cell of this name."""


def read_gdsii(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`."""
    stream, missing = checked_stream(data, name)
    with tempfile.TemporaryDirectory() as folder:  # gdstk reads only from a path
        path = Path(folder, "layout.gds")
        path.write_bytes(stream)
        library = gdstk.read_gds(path)
    cells = {each.name: _cell(each) for each in library.cells if each.name not in {*missing, _KLAYOUT_NOTES}}
    used = {reference.cell for cell in cells.values() for reference in cell.references}
    tops = [name for name, cell in cells.items() if name not in used and (cell.items or cell.references)]
    return Mask(cells, tops, library.unit, library.precision / library.unit, _shapes)


def _cell(source: Any) -> MaskCell:
    cell = MaskCell(
        labels=[Label(each.text.strip(), complex(*each.origin)) for each in source.labels],
        references=[_reference(each) for each in source.references],
    )
    for polygon in source.polygons:
        cell.items.setdefault(_layer(polygon.layer, polygon.datatype), []).append(polygon)
    for path in source.paths:
        cell.items.setdefault(_layer(path.layers[0], path.datatypes[0]), []).append(path)
    return cell


def _layer(number: int, datatype: int) -> str:
    """Both are 16 bits, which editors show without a sign."""
    return f"{number & 0xFFFF}/{datatype & 0xFFFF}"


def _reference(source: Any) -> Reference:
    """A reference reflects in x, magnifies, rotates and then shifts. Its grid is in the outer cell's axes."""
    x = cmath.rect(source.magnification, source.rotation)
    affine = np.array([complex(*source.origin), x, x * (-1j if source.x_reflection else 1j)])
    grid = source.repetition
    if grid.columns is None:
        return Reference(source.cell_name, affine)
    steps = (
        (grid.spacing[0], 1j * grid.spacing[1]) if grid.spacing else (complex(*grid.v1), complex(*grid.v2))
    )
    return Reference(source.cell_name, affine, (grid.columns, grid.rows), steps)


def _shapes(item: Any) -> list[MaskShape]:
    if isinstance(item, gdstk.Polygon):
        corners = np.asarray(item.points) @ [1, 1j]
        return [MaskShape([MaskCurve(np.append(corners, corners[:1]))], filled=True)]
    spine = item.spine() @ [1, 1j]
    if not item.widths().any():
        return [MaskShape([MaskCurve(spine)], filled=False)]
    if abs(spine - spine[0]).max() < 1.5 * item.tolerance:  # gdstk would complain of an empty path
        return []
    return [shape for polygon in item.to_polygons() for shape in _shapes(polygon)]
