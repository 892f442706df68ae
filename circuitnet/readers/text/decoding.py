"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re

from circuitnet.errors import CircuitError, Problem, warn

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
}
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
# Beyond ASCII and the signs of units, a byte's meaning depends on which code page was used.
_DOUBTFUL = re.compile("[^\x00-\x7fµ°²³¹·×±–—\xa0]")


def decode(data: bytes | str, name: str, *, letters_matter: bool = True) -> str:
    """The text of the file `name`, with "\\n" for every line end.

    What is not Unicode is read as Windows-1252, with a warning if it has letters and `letters_matter`.
    """
    text = data if isinstance(data, str) else _characters(data, name, letters_matter)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise CircuitError(Problem("this is not a text file. Save it as plain text, in UTF-8.", file=name))
    if _FENCE.match(text.lstrip()[:40].partition("\n")[0]):  # copied from Markdown, with its fences
        text = _FENCE.sub("", text)
    return text


def line_at(text: str, position: int) -> int:
    """The line, counted from 1, of the character at `position`."""
    return text.count("\n", 0, position) + 1


def _characters(data: bytes, name: str, letters_matter: bool) -> str:
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise CircuitError(Problem(f"this file is {what}. Save it as plain text, in UTF-8.", file=name))
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark))
    wide = next(marked, None) or _unmarked_utf16(data[:400])
    try:
        return data.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            message = (
                f"this file starts as {wide.upper()}, but is cut short or damaged. Save it again as UTF-8."
            )
            raise CircuitError(Problem(message, file=name)) from None
    # Line by line, since a file that two editors touched may be partly UTF-8.
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines()
    texts = []
    for number, line in enumerate(lines, 1):
        try:
            texts.append(line.decode())
        except UnicodeDecodeError:
            texts.append(line.decode("cp1252", "replace"))
            doubtful = _DOUBTFUL.search(texts[-1].partition(" #")[0])
            if letters_matter and doubtful and not texts[-1].startswith("#") and b"\x00" not in data:
                letters_matter = False
                message = (
                    f"not being UTF-8, this is read as Windows-1252, which gives {doubtful[0]!r} here. "
                    "If that is wrong, save it as UTF-8."
                )
                warn(str(Problem(message, file=name, line=number)))
    return "\n".join(texts) + "\n"


def _unmarked_utf16(start: bytes) -> str | None:
    """The codec of UTF-16 text with no byte order mark, told by the zero byte of each ASCII character."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
