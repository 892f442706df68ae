"""The records of a GDSII stream, found and checked in bulk.

A record is two bytes of length, a byte each for its type and the type of its data, and then the data.
"""

import re
from array import array

import numpy as np

from circuitnet import limits
from circuitnet.arrays import Bools, Floats, Ints, Numbers
from circuitnet.errors import LimitError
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
    0x30: ("b", _LONG, 4),  # BGNEXTN
    0x31: ("e", _LONG, 4),  # ENDEXTN
}
_LAST_TYPE = 0x3B

_END, _XY = 0x04, 0x10

_LETTERS, _DATA_TYPES, _SIZES = np.zeros(256, np.uint8), np.zeros(256, np.uint8), np.zeros(256, np.int32)
for _kind, (_letter, _data_type, _size) in _RECORDS.items():
    _LETTERS[_kind], _DATA_TYPES[_kind], _SIZES[_kind] = (
        ord(_letter),
        _data_type,
        -1 if _size is None else _size,
    )

# The valid order of records, one letter a record: `Gldx;` is BOUNDARY, LAYER, DATATYPE, XY, ENDEL.
# An XY record is written as its number of points: 1, 3, or x for any other.
_HEAD = re.compile(rb"HBN?U(?:\(n|(?=Z))")
_BODY = re.compile(
    rb"(?:Gld[x13]+;|Pld[pwbe]*[x13]+;|Sr[tma]*1;|Ar[tma]*c3;|Tly[pwtma]*1s;|Ol[x13]+;|\)\(n){1,1000}"
)
_TAIL = re.compile(rb"(?<=U)Z|(?<!U)\)Z")


class Records:
    """The records that draw, in their order. They are known to be well formed and to fit together.

    Attributes:
        letters: the letter of each, as a byte.
        starts, sizes: where the data of each starts in the file, and its length in bytes.
    """

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        heads = _walk(data, name)
        raw = np.frombuffer(data, np.uint8)
        kinds, sizes = raw[2:][heads], np.diff(heads, append=heads[-1] + np.int32(4)) - np.int32(4)
        if (unknown := kinds > _LAST_TYPE).any():
            raise damaged(name, f"there is no record at byte {heads[unknown.argmax()]:,}")
        kept = _LETTERS[kinds] > 0
        kinds, heads, self.sizes = kinds[kept], heads[kept], sizes[kept]
        self.letters, self.starts = _LETTERS[kinds], heads + np.int32(4)
        wrong = (raw[3:][heads] != _DATA_TYPES[kinds]) | (_SIZES[kinds] >= 0) & (_SIZES[kinds] != self.sizes)
        wrong |= (kinds == _XY) & ((self.sizes == 0) | (self.sizes % 8 > 0))
        self.refuse(np.flatnonzero(wrong))
        self._check_order()

    def _check_order(self) -> None:
        letters, is_xy = self.letters.copy(), self.letters == ord("x")
        letters[is_xy & (self.sizes == 8)], letters[is_xy & (self.sizes == 24)] = b"13"
        text, position = letters.tobytes(), 0
        found = _HEAD.match(text)
        while found:
            position = found.end()
            found = _BODY.match(text, position)
        if not position or not _TAIL.fullmatch(text, position):
            where = self.starts[position] - 4
            raise damaged(self._name, f"the records from byte {where:,} on are incomplete or out of order")

    def refuse(self, which: Ints) -> None:
        """Refuse the file if there is any record in `which`."""
        if len(which):
            where = self.starts[which[0]] - 4
            raise damaged(self._name, f"the record at byte {where:,} has an impossible value")

    def find(self, letters: str) -> Ints:
        """The indices of the records that have one of these letters."""
        wanted = np.zeros(256, bool)
        wanted[list(letters.encode())] = True
        return np.flatnonzero(wanted[self.letters]).astype(np.int32)

    def integers(self, which: Ints, kind: str, offset: int = 0) -> Ints:
        """The number `offset` bytes into each record's data. `kind` is a NumPy type, such as `u2`."""
        size = np.dtype(kind).itemsize
        at_any_byte: Ints = np.ndarray(len(self._data) - size + 1, f">{kind}", self._data, strides=(1,))
        return at_any_byte[self.starts[which] + offset].astype(kind)

    def reals(self, which: Ints, offset: int = 0) -> Floats:
        """The real in each record. It is a sign bit, a power of 16 plus 64, and a fraction of 56 bits."""
        bits = self.integers(which, "u8", offset)
        size = np.ldexp((bits & (2**56 - 1)).astype(float), 4 * (bits >> 56 & 127).astype(int) - 312)
        return np.where(bits >> 63, -size, size)

    def scales(self, which: Ints, offset: int = 0) -> Floats:
        """As `reals`, for a unit or a magnification."""
        values = self.reals(which, offset)
        self.refuse(which[(values < 1e-20) | (values > 1e15)])
        return values

    def words(self, which: Ints) -> tuple[Ints, list[str]]:
        """The text of each record, as an index into a list of the different texts."""
        known: dict[bytes, int] = {}
        index = [
            known.setdefault(self._data[start : start + size].partition(b"\0")[0], len(known))
            for start, size in zip(self.starts[which].tolist(), self.sizes[which].tolist(), strict=True)
        ]
        return np.array(index, int), [as_text(each) for each in known]

    def points(self) -> Numbers:
        """The x and y (points, 2) of all the XY records, one after the other."""
        which = self.find("x")
        edges = np.column_stack([self.starts[which], self.starts[which] + self.sizes[which]]).ravel()
        within: Bools = np.repeat(np.tile([False, True], len(which)), np.diff(edges, prepend=0))
        values = np.frombuffer(self._data, np.uint8, len(within))[within].view(">i4")
        return values.byteswap(inplace=True).view("<i4").reshape(-1, 2)


def as_text(word: bytes) -> str:
    """Editors write UTF-8, and older ones wrote Latin-1."""
    try:
        return word.decode()
    except UnicodeDecodeError:
        return word.decode("latin-1")


def _walk(data: bytes, name: str) -> Ints:
    """Where each record starts, up to the end of the library. Each gives the way to the next."""
    heads, position = array("i"), 0
    note = heads.append
    try:
        for _ in range(limits.LAYOUT_RECORDS):
            note(position)
            size = data[position] << 8 | data[position + 1]
            if size < 4:
                raise damaged(name, f"there is no record at byte {position:,}")
            if size == 4 and data[position + 2] == _END and position + 4 <= len(data):
                return np.frombuffer(heads, np.int32)
            position += size
    except IndexError:
        raise damaged(name, f"it ends at byte {len(data):,}, before its last record") from None
    raise LimitError(
        f"'{name}' has more records than the limit of {limits.LAYOUT_RECORDS:,}. Save one chip on its own."
    )
