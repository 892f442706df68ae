"""Check a GDSII stream record by record, and keep only the records that draw.

gdstk trusts its input: a damaged stream can crash the process, and a record that it does not know is
reported on standard error. So it is only ever given a stream that has passed through here.
"""

import re
import struct
from collections.abc import Iterator

from circuitnet.readers.masks.mask import damaged

_BYTE, _BITS, _SHORT, _LONG, _REAL, _TEXT = 0, 1, 2, 3, 5, 6

# Record type: a letter for the grammar, the type of its data, and their size in bytes if that is fixed.
_RECORDS = {
    0x00: ("H", _SHORT, 2),  # HEADER
    0x01: ("B", _SHORT, 24),  # BGNLIB
    0x02: ("N", _TEXT, None),  # LIBNAME
    0x03: ("U", _REAL, 16),  # UNITS
    0x04: ("Z", _BYTE, 0),  # ENDLIB
    0x05: ("(", _SHORT, 24),  # BGNSTR
    0x06: ("n", _TEXT, None),  # STRNAME
    0x07: (")", _BYTE, 0),  # ENDSTR
    0x08: ("G", _BYTE, 0),  # BOUNDARY
    0x09: ("P", _BYTE, 0),  # PATH
    0x0A: ("S", _BYTE, 0),  # SREF
    0x0B: ("A", _BYTE, 0),  # AREF
    0x0C: ("T", _BYTE, 0),  # TEXT
    0x0D: ("l", _SHORT, 2),  # LAYER
    0x0E: ("d", _SHORT, 2),  # DATATYPE
    0x0F: ("w", _LONG, 4),  # WIDTH
    0x10: ("x", _LONG, None),  # XY
    0x11: (";", _BYTE, 0),  # ENDEL
    0x12: ("r", _TEXT, None),  # SNAME
    0x13: ("c", _SHORT, 4),  # COLROW
    0x15: ("O", _BYTE, 0),  # NODE
    0x16: ("y", _SHORT, 2),  # TEXTTYPE
    0x19: ("s", _TEXT, None),  # STRING
    0x1A: ("t", _BITS, 2),  # STRANS
    0x1B: ("m", _REAL, 8),  # MAG
    0x1C: ("a", _REAL, 8),  # ANGLE
    0x21: ("p", _SHORT, 2),  # PATHTYPE
    0x2D: ("G", _BYTE, 0),  # BOX
    0x2E: ("d", _SHORT, 2),  # BOXTYPE
    0x30: ("e", _LONG, 4),  # BGNEXTN
    0x31: ("e", _LONG, 4),  # ENDEXTN
}
_LAST_TYPE = 0x3B

# The valid groups of records, one letter a record: `Gldx;` is BOUNDARY, LAYER, DATATYPE, XY, ENDEL.
# An XY record is written as its number of points: 1, 3, or x for any other.
_GROUP = re.compile(
    r"HBN?U|\(n|\)|Z|Gld[x13]+;|Pld[pwe]*[x13]+;|Sr[tma]*1;|Ar[tma]*c3;|Tly[pwtma]*1s;|Ol[x13]+;"
)
_NEXT = {"": "H", "U": "(Z", ")": "(Z", "n": "GPSATO)", ";": "GPSATO)"}
"""For the last letter of a group, the letters with which the next group may start."""


def checked_stream(data: bytes, name: str) -> tuple[bytes, set[str]]:
    """The stream to give to gdstk, and the names of the cells that the file refers to but lacks.

    Those cells are added to the stream as empty ones.
    """
    kept: list[bytes] = []
    cells: set[bytes] = set()
    wanted: set[bytes] = set()
    for letters, records in _groups(data, name):
        if letters[0] == "(":
            if (cell := records[1][4:].partition(b"\0")[0]) in cells:
                raise damaged(name, f"it has two cells named {cell.decode(errors='replace')!r}")
            cells.add(cell)
        elif letters[0] in "SA":
            wanted.add(records[1][4:].partition(b"\0")[0])
        if letters[0] != "O":
            kept += records
    for cell in sorted(wanted - cells):
        kept[-1:-1] = _record(0x05, bytes(24)), _record(0x06, cell), _record(0x07, b"")
    return b"".join(kept), {_as_utf8(cell).decode() for cell in wanted - cells}


def _groups(data: bytes, name: str) -> Iterator[tuple[str, list[bytes]]]:
    """The library's head, each cell's head, each element and each end, as letters and as records."""
    letters, records, last = "", [], ""
    for position, letter, record in _records(data, name):
        letters += letter
        records.append(record)
        if letter in "Un);Z":
            if letters[0] not in _NEXT[last] or not _GROUP.fullmatch(letters):
                raise damaged(name, f"the records before byte {position:,} are incomplete or out of order")
            yield letters, records
            letters, records, last = "", [], letter


def _records(data: bytes, name: str) -> Iterator[tuple[int, str, bytes]]:
    """Each record that matters, up to the end of the library: where it ends, its letter and its bytes."""
    position, letter = 0, ""
    while letter != "Z":
        size, kind, data_type = struct.unpack(">HBB", data[position : position + 4].ljust(4, b"\xff"))
        body = data[position + 4 : position + size]
        if position + size > len(data):
            raise damaged(name, f"it ends at byte {len(data):,}, before its last record")
        if size < 4 or kind > _LAST_TYPE:
            raise damaged(name, f"there is no record at byte {position:,}")
        position += size
        if kind in _RECORDS:
            letter, expected_type, expected_size = _RECORDS[kind]
            is_well_formed = data_type == expected_type and expected_size in (None, len(body))
            if not is_well_formed or _is_impossible(letter, body):
                raise damaged(name, f"the record at byte {position - size:,} has an impossible value")
            if letter == "t" and body[1] & 0b110:
                raise damaged(name, "it has an absolute magnification or angle, which is not supported")
            if letter == "x":
                letter = {8: "1", 24: "3"}.get(len(body), "x")
            yield position, letter, _record(kind, body)


def _is_impossible(letter: str, body: bytes) -> bool:
    """Whether a record's data is invalid: half a point, an array of no rows, a zero scale, an empty name."""
    if letter == "x":
        return not body or len(body) % 8 > 0
    if letter == "c":
        return min(struct.unpack(">2h", body)) < 1
    if letter in "Um":  # a real is a sign bit, a power of 16 plus 64, and a fraction
        return not all(48 <= body[at] <= 76 and any(body[at + 1 : at + 8]) for at in range(0, len(body), 8))
    return letter in "nr" and body[:1] in (b"", b"\0")


def _record(kind: int, body: bytes) -> bytes:
    data_type = _RECORDS[kind][1]
    if data_type == _TEXT:
        body = _as_utf8(body.partition(b"\0")[0][:20_000]) + b"\0"
        body += bytes(len(body) % 2)
    return struct.pack(">HBB", len(body) + 4, kind, data_type) + body


def _as_utf8(text: bytes) -> bytes:
    """gdstk reads UTF-8, and older editors wrote Latin-1."""
    try:
        text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1").encode()
    return text
