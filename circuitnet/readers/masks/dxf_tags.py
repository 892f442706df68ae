"""From the bytes of a DXF file to an ezdxf document. The file is a list of tags, each a code and a value."""

import io
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFStructureError
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader, tag_compiler
from ezdxf.lldxf.types import DXFTag
from ezdxf.tools.codepage import toencoding

from circuitnet.errors import CircuitError
from circuitnet.progress import pause
from circuitnet.readers.masks.mask import damaged
from circuitnet.readers.text.decoding import decode

# With no handler at all, Python would print what ezdxf logs about the flaws that it passes over.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\w+)")
_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})|\\x([a-f][0-9a-f])")
"""A letter that the code page lacks, as AutoCAD and as ezdxf write it."""
_END = re.compile(r"^\s*0[ \t]*\n[ \t]*EOF\s*?$", re.MULTILINE)

_SUBCLASSES = {
    **{"LWPOLYLINE": "AcDbPolyline", "HATCH": "AcDbHatch", "MTEXT": "AcDbMText"},
    **{"ELLIPSE": "AcDbEllipse", "SPLINE": "AcDbSpline"},
}
_MARKER = 100
_COMMON_CODES = {6, 8, 48, 60, 62, 67, 370, 420}
"""The layer, the colour and the other tags that any entity may have."""


class DxfFile:
    """A loaded file.

    Attributes:
        drawing: ezdxf's document.
        header: the variables that the file itself states. For the others, ezdxf makes up values.
        decimals: the most decimals in any x or y. DXF has no grid, so this is the only sign of rounding.
    """

    def __init__(self, data: bytes, name: str) -> None:
        self.header: dict[str, Any] = {}
        self.decimals = 0
        tags = binary_tags_loader(data) if data.startswith(b"AutoCAD Binary DXF") else _text_tags(data, name)
        self.drawing: Any = Drawing.from_tags(_with_markers(tag_compiler(self._noting(tags))))

    def _noting(self, tags: Iterable[Any]) -> Iterator[Any]:
        """Pass the tags on, and note the header and the decimals."""
        section, last = "", DXFTag(0, "")
        for tag in tags:
            if tag.code == 0:
                pause()
            if last.code == 0 and last.value == "SECTION":
                section = tag.value
            elif section == "HEADER" and last.code == 9:
                self.header[last.value] = tag.value
            elif section in ("BLOCKS", "ENTITIES") and tag.code in (10, 11, 20, 21):
                with suppress(ArithmeticError, ValueError):  # ezdxf reports what is no number, with its line
                    decimals = -int(Decimal(str(tag.value)).normalize().as_tuple().exponent)
                    self.decimals = min(max(self.decimals, decimals), 30)
            last = tag
            yield tag


def _with_markers(tags: Iterable[Any]) -> Iterator[Any]:
    """Give the newer entities the subclass markers that ezdxf needs, and that KLayout leaves out."""
    held: list[Any] = []
    for tag in tags:
        if tag.code == 0 and held:
            head, *rest = held
            if all(each.code != _MARKER for each in rest):
                common = [each for each in rest if each.code in _COMMON_CODES]
                own = [each for each in rest if each.code not in _COMMON_CODES]
                rest = [
                    DXFTag(_MARKER, "AcDbEntity"),
                    *common,
                    DXFTag(_MARKER, _SUBCLASSES[head.value]),
                    *own,
                ]
            yield from (head, *rest)
            held = []
        if held or (tag.code == 0 and tag.value in _SUBCLASSES):
            held.append(tag)
        else:
            yield tag


@contextmanager
def parsing(name: str, reason: str) -> Iterator[None]:
    """Report any error as a damaged file: on one, ezdxf raises built-in errors as well as its own.

    Their words would mean nothing to a user, so `reason` is given unless ezdxf names a line.
    """
    try:
        with np.errstate(all="raise", under="ignore"):
            yield
    except (CircuitError, MemoryError, Warning):
        raise
    except Exception as fault:
        line = re.search(r"line:? (\d+)", str(fault)) if isinstance(fault, DXFStructureError) else None
        raise damaged(
            name, f"a code or a number near line {line[1]} cannot be read" if line else reason
        ) from None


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
    return ascii_tags_loader(io.StringIO("\n".join(map(unescaped, text.split("\n"))) + "\n"))


def unescaped(text: str) -> str:
    """A name or a text with all its letters."""
    return _ESCAPE.sub(lambda code: chr(int(code[1] or code[2], 16)), text).strip()
