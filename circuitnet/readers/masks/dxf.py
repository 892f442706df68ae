"""DXF, read by ezdxf. Model space is the top cell, and each block is a cell."""

import cmath
import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.tools.codepage import toencoding

from circuitnet.errors import CircuitError
from circuitnet.readers.masks.dxf_entities import ANNOTATIONS, plane_of, shapes_of, xy
from circuitnet.readers.masks.mask import Label, Mask, MaskCell, MaskShape, Reference, damaged, map_vectors
from circuitnet.readers.text.decoding import decode

# With no handler at all, Python would print what ezdxf logs about the flaws that it passes over.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

MODEL_SPACE = "*Model_Space"

_INCH, _SURVEY_FOOT = 0.0254, 1200 / 3937
_METRES = {  # by the value of $INSUNITS
    **{1: _INCH, 2: 12 * _INCH, 3: 63_360 * _INCH, 8: 1e-6 * _INCH, 9: 1e-3 * _INCH, 10: 36 * _INCH},
    **{4: 1e-3, 5: 1e-2, 6: 1.0, 7: 1e3, 11: 1e-10, 12: 1e-9, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0},
    **{21: _SURVEY_FOOT, 22: _SURVEY_FOOT / 12, 23: 3 * _SURVEY_FOOT},
}
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")
_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})|\\x([a-f][0-9a-f])")
"""A letter that the code page lacks, as AutoCAD and as ezdxf write it."""
_END = re.compile(r"^\s*0[ \t]*\n[ \t]*EOF\s*?$", re.MULTILINE)


def read_dxf(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`, which is text or binary."""
    decimals = {0}
    with _parsing(name):
        tags = binary_tags_loader(data) if data.startswith(b"AutoCAD Binary DXF") else _text_tags(data, name)
        document: Any = Drawing.load(_noting_decimals(tags, decimals))
        reader = _Reader(document)
        cells = {MODEL_SPACE: reader.cell(document.modelspace())}
        for block in document.blocks:
            if not block.is_any_layout and not block.block.is_xref:
                cells[_unescaped(block.name)] = reader.cell(block)
        # For a file with no header, ezdxf makes one up, in metres.
        unit = _METRES.get(document.units) if b"$INSUNITS" in data.replace(b"\0", b"") else None

    def shapes(entity: Any) -> list[MaskShape]:
        with _parsing(name):
            return shapes_of(entity)

    return Mask(cells, [MODEL_SPACE], unit, 0.0, shapes, 10.0 ** -min(max(decimals), 30))


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    """Report any error as a damaged file: on one, ezdxf raises built-in errors as well as its own."""
    try:
        with np.errstate(all="raise", under="ignore"):
            yield
    except (CircuitError, MemoryError, Warning):
        raise
    except Exception as fault:
        reason = " ".join(str(fault).split())[:200].rstrip(".") or "its structure is broken"
        raise damaged(name, reason) from None


def _text_tags(data: bytes, name: str) -> Iterable[Any]:
    """Since AutoCAD 2007 the text is UTF-8. Before that, the header names a code page."""
    content: bytes | str = data
    try:
        data.decode()
    except UnicodeDecodeError:
        if page := _CODE_PAGE.search(data):
            content = data.decode(toencoding(page[1].decode().upper()), "replace")
    text = decode(content, name, letters_matter=False).strip()
    if not _END.search(text, max(0, text.rfind("EOF") - 100)):
        raise damaged(name, "it is cut short, with no EOF at its end")
    return ascii_tags_loader(io.StringIO("\n".join(map(_unescaped, text.split("\n"))) + "\n"))


def _noting_decimals(tags: Iterable[Any], decimals: set[int]) -> Iterator[Any]:
    """Pass the tags on, and add the number of decimals of each entity's x and y to the set `decimals`.

    DXF has no grid, so this is the only sign of how coarsely its coordinates were rounded.
    """
    drawing = False
    for tag in tags:
        if tag.code == 2 and tag.value in ("BLOCKS", "ENTITIES", "OBJECTS"):
            drawing = tag.value != "OBJECTS"
        elif drawing and tag.code in (10, 11, 20, 21):
            with suppress(ArithmeticError, ValueError):  # ezdxf reports what is no number, with its line
                decimals.add(-int(Decimal(str(tag.value)).normalize().as_tuple().exponent))
        yield tag


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1] or code[2], 16)), text).strip()


class _Reader:
    """Makes cells. The names of layers and blocks ignore case, so each gets a single spelling."""

    def __init__(self, document: Any) -> None:
        names = [_unescaped(each.dxf.name) for each in document.layers]
        self._layers = {name.casefold(): name for name in names}

    def cell(self, entities: Iterable[Any]) -> MaskCell:
        cell = MaskCell()
        for entity in entities:
            kind = entity.dxftype()
            if kind == "INSERT":
                cell.references.append(self._reference(entity))
                cell.labels += map(_label, entity.attribs)
            elif kind in ("TEXT", "MTEXT"):
                cell.labels.append(_label(entity))
            elif kind not in ANNOTATIONS:
                cell.items.setdefault(self._layer(entity), []).append(entity)
        return cell

    def _layer(self, entity: Any) -> str | None:
        """Within a block, what is on layer 0 takes the layer of the reference."""
        known = entity.dxf.is_supported("layer")
        name = _unescaped(entity.dxf.layer if known else entity.graphic_properties().get("layer", "0"))
        return None if name == "0" else self._layers.setdefault(name.casefold(), name)

    def _reference(self, insert: Any) -> Reference:
        """An INSERT entity. If it is an array, its spacings rotate with it but are not scaled."""
        dxf, matrix, block = insert.dxf, insert.matrix44(), insert.block()
        affine = np.array([xy(matrix.origin), xy(matrix.ux), xy(matrix.uy)])
        spacings = np.array([dxf.column_spacing, 1j * dxf.row_spacing])
        across, up = map_vectors(spacings * cmath.rect(1, math.radians(dxf.rotation)), plane_of(insert))
        counts = max(dxf.column_count, 1) if across else 1, max(dxf.row_count, 1) if up else 1
        name = _unescaped(dxf.name if block is None else block.name)
        return Reference(name, affine, counts, (across, up), self._layer(insert))


def _label(text: Any) -> Label:
    if text.dxftype() == "MTEXT":
        return Label(_unescaped(text.plain_text()), xy(text.dxf.insert))
    return Label(_unescaped(text.plain_text()), xy(text.ocs().to_wcs(text.get_placement()[1])))
