"""Tells the format of a layout file, and hands it to its reader."""

import gzip
import io
import zlib

from circuitnet import limits
from circuitnet.errors import CircuitError, LimitError, require_extra
from circuitnet.memory import require_memory
from circuitnet.readers.masks.gdsii import read_gdsii
from circuitnet.readers.masks.mask import Mask, damaged

_OTHER_FORMATS = {
    b"AC10": "a DWG file. Save it as DXF",
    b"PK\x03\x04": "a zip archive. Unpack it",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself, with 'git lfs pull'",
}
_SAVE_LESS = "Save only the cell and the layers that you need."
_GDSII_BYTES, _DXF_BYTES = 5, 50  # of memory, for each byte of a file


def read_mask(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`: GDSII, OASIS or DXF, which may be packed with gzip."""
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data, name)
    limits.require(len(data), limits.LAYOUT_BYTES, "bytes of layout", _SAVE_LESS)
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise CircuitError(f"'{name}' is {what}.")
    if data.startswith(b"\x00\x06\x00\x02"):
        require_memory(_GDSII_BYTES * len(data), f"reading '{name}'", _SAVE_LESS)
        return read_gdsii(data, name)
    if data.startswith(b"%SEMI-OASIS"):
        require_extra("gdstk", "reading OASIS", "gds")
        from circuitnet.readers.masks.oasis import read_oasis

        return read_oasis(data, name)
    if b"SECTION" not in data[:100_000].replace(b"\0", b""):
        raise CircuitError(
            f"'{name}' is neither GDSII nor DXF nor OASIS. Save the layout in one of these formats."
        )
    limits.require(len(data), limits.DXF_BYTES, "bytes of DXF", f"{_SAVE_LESS} Or save it as GDSII.")
    require_memory(_DXF_BYTES * len(data), f"reading '{name}'", f"{_SAVE_LESS} Or save it as GDSII.")
    require_extra("ezdxf", "reading DXF", "dxf")
    from circuitnet.readers.masks.dxf import read_dxf

    return read_dxf(data, name)


def _unpacked(data: bytes, name: str) -> bytes:
    """The content of all the members of a gzip file, one after the other."""
    content = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while content.tell() <= limits.LAYOUT_BYTES and (part := stream.read1(2**22)):
                content.write(part)
    except (zlib.error, EOFError, gzip.BadGzipFile) as fault:
        # As the gzip program does, pass over bytes after the last member.
        if not (content.tell() and str(fault).startswith("Not a gzipped file")):
            raise damaged(name, "it cannot be unpacked") from None
    if content.tell() > limits.LAYOUT_BYTES:
        raise LimitError(f"'{name}' unpacks past the limit of {limits.LAYOUT_BYTES:,} bytes. {_SAVE_LESS}")
    return content.getvalue()
