"""DXF, read by ezdxf. Model space is the top cell, and each block is a cell."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from ezdxf.xclip import XClip

from circuitnet import limits
from circuitnet.readers.masks.curves import Clip, MaskShape, map_vectors, shifts
from circuitnet.readers.masks.dxf_entities import ANNOTATIONS, plane_of, shape_of, xy
from circuitnet.readers.masks.dxf_hatches import hatch_shape
from circuitnet.readers.masks.dxf_klayout import is_klayouts, klayout_path, with_polygons
from circuitnet.readers.masks.dxf_tags import DxfFile, parsing, unescaped
from circuitnet.readers.masks.mask import Copies, Extents, FillRule, Mask, MaskCell, Reference, Texts

MODEL_SPACE = "*Model_Space"

_INCH, _SURVEY_FOOT = 0.0254, 1200 / 3937
_METRES = {  # by the value of $INSUNITS
    **{1: _INCH, 2: 12 * _INCH, 3: 63_360 * _INCH, 8: 1e-6 * _INCH, 9: 1e-3 * _INCH, 10: 36 * _INCH},
    **{4: 1e-3, 5: 1e-2, 6: 1.0, 7: 1e3, 11: 1e-10, 12: 1e-9, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0},
    **{21: _SURVEY_FOOT, 22: _SURVEY_FOOT / 12, 23: 3 * _SURVEY_FOOT},
}


def read_dxf(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`, which is text or binary."""
    with parsing(name, "its sections, tables or entities are incomplete"):
        document = DxfFile(data, name)
        drawing, habit = document.drawing, _habit(document, data)
        reader = _Reader(drawing, name, by_klayout=habit == "union")
        cells = {MODEL_SPACE: reader.cell(drawing.modelspace())}
        for block in drawing.blocks:
            if not (block.is_any_layout or block.block.is_xref or block.block.is_xref_overlay):
                cells[unescaped(block.name)] = reader.cell(block)
        unit = _METRES.get(int(document.header.get("$INSUNITS", 0)))
    return Mask(cells, [MODEL_SPACE], unit, 0.0, 10.0**-document.decimals, habit)


def _habit(document: DxfFile, data: bytes) -> FillRule | None:
    """KLayout's shapes add up, and in AutoCAD an inner outline is a hole. A script may mean either."""
    if is_klayouts(document):
        return "union"
    if "$LASTSAVEDBY" in document.header:
        return None if document.header["$LASTSAVEDBY"] == "ezdxf" else "nested"
    by_script = b"EZDXF" in data.replace(b"\0", b"")
    return "nested" if "$FINGERPRINTGUID" in document.header and not by_script else None


@dataclass
class _Entities:
    """The entities of one block on one layer of the file `name`. They serve as `CellShapes`."""

    name: str
    by_klayout: bool
    entities: list[Any] = field(default_factory=list)

    @property
    def total(self) -> float:
        return len(self.entities)

    @cached_property
    def _shapes(self) -> list[MaskShape]:
        shapes, points = [], 0
        for entity in self.entities:
            kind = entity.dxftype()
            with parsing(self.name, f"a {kind} has a missing or impossible value"):
                shape = klayout_path(entity) if self.by_klayout else None
                shape = shape or (hatch_shape if kind in ("HATCH", "MPOLYGON") else shape_of)(entity)
                if not all((abs(curve.points) < 1e100).all() for curve in shape.curves):
                    raise ArithmeticError
            if curves := [curve for curve in shape.curves if len(curve.points)]:
                shapes.append(shape._replace(curves=curves))
            points += sum(len(curve.points) for curve in curves)
            limits.require(points, limits.DXF_POINTS, "points on one layer", "Save the device on its own.")
        return with_polygons(shapes) if self.by_klayout else shapes

    def extents(self) -> Extents:
        boxes = np.zeros((2, len(self._shapes)), complex)
        for index, shape in enumerate(self._shapes):
            points = np.concatenate([curve.points for curve in shape.curves])
            boxes[:, index] = [complex(end(points.real), end(points.imag)) for end in (np.min, np.max)]
        return Extents(boxes[0], boxes[1], np.array([each.stroke for each in self._shapes], int))

    def shape(self, index: int) -> MaskShape:
        return self._shapes[index]


class _Reader:
    """Makes cells. The names of layers and blocks ignore case, so each gets a single spelling."""

    def __init__(self, drawing: Any, name: str, *, by_klayout: bool) -> None:
        self._name, self._by_klayout = name, by_klayout
        self._layers = {
            unescaped(each.dxf.name).casefold(): unescaped(each.dxf.name) for each in drawing.layers
        }
        self._frozen = {unescaped(each.dxf.name) for each in drawing.layers if each.is_frozen()}

    def cell(self, entities: Iterable[Any]) -> MaskCell:
        """The cell of a block, without what is marked as invisible."""
        layers: dict[str | None, _Entities] = {}
        references = []
        texts: list[Any] = []
        for entity in entities:
            kind = entity.dxftype()
            if kind in ANNOTATIONS or (entity.dxf.is_supported("invisible") and entity.dxf.invisible):
                continue
            if kind == "INSERT":
                references.append(self._reference(entity))
                texts += [] if references[-1].is_frozen else entity.attribs
            elif kind in ("TEXT", "MTEXT"):
                texts.append(entity)
            else:
                own = layers.setdefault(self._layer(entity), _Entities(self._name, self._by_klayout))
                own.entities.append(entity)
        words = [unescaped(each.plain_text()) for each in texts]
        anchors = Copies.single(shifts([_anchor(each) for each in texts]))
        return MaskCell({**layers}, Texts(words, anchors) if texts else None, references)

    def _layer(self, entity: Any) -> str | None:
        """Within a block, what is on layer 0 takes the layer of the reference."""
        known = entity.dxf.is_supported("layer")
        name = unescaped(entity.dxf.layer if known else entity.graphic_properties().get("layer", "0"))
        return None if name == "0" else self._layers.setdefault(name.casefold(), name)

    def _reference(self, insert: Any) -> Reference:
        """An INSERT entity. If it is an array, its spacings rotate with it but are not scaled."""
        dxf, matrix, block = insert.dxf, insert.matrix44(), insert.block()
        affine = np.array([xy(matrix.origin), xy(matrix.ux), xy(matrix.uy)])
        spacings = np.array([dxf.column_spacing, 1j * dxf.row_spacing])
        across, up = map_vectors(spacings * cmath.rect(1, math.radians(dxf.rotation)), plane_of(insert))
        counts = max(dxf.column_count, 1) if across else 1, max(dxf.row_count, 1) if up else 1
        copies = Copies(affine[None], np.array([counts]), np.array([[across, up]]))
        name, layer = unescaped(dxf.name if block is None else block.name), self._layer(insert)
        return Reference(name, copies, layer, _clip(insert), is_frozen=layer in self._frozen)


def _clip(insert: Any) -> Clip | None:
    """What AutoCAD's XCLIP has left of the block."""
    clipping = XClip(insert)
    if not (clipping.has_clipping_path and clipping.is_clipping_enabled):
        return None
    corners = np.array([xy(each) for each in clipping.get_block_clipping_path().inner_polygon()])
    if len(corners) < 3 or not (abs(corners) < 1e100).all():
        raise ArithmeticError
    return Clip(corners, clipping.is_inverted_clip)


def _anchor(text: Any) -> complex:
    return xy(text.dxf.insert if text.dxftype() == "MTEXT" else text.ocs().to_wcs(text.get_placement()[1]))
