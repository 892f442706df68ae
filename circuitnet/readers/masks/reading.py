"""Tells the format of a layout file, and hands it to its reader."""

import zlib

from circuitnet import limits
from circuitnet.errors import CircuitError, require_extra
from circuitnet.readers.masks.mask import Mask, damaged

_OTHER_FORMATS = {
    b"%SEMI-OASIS": "an OASIS file. Save it as GDSII",
    b"AC10": "a DWG file. Save it as DXF",
    b"PK\x03\x04": "a zip archive. Unpack it",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself, with 'git lfs pull'",
}


def read_mask(data: bytes, name: str) -> Mask:
    """The layout in the content of the file `name`: GDSII or DXF, which may be compressed with gzip."""
    if data.startswith(b"\x1f\x8b"):
        try:
            data = zlib.decompressobj(wbits=31).decompress(data, limits.LAYOUT_BYTES + 1)
        except zlib.error:
            raise damaged(name, "it cannot be unpacked") from None
    limits.require(len(data), limits.LAYOUT_BYTES, "bytes of layout", "Save the device's cell on its own.")
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise CircuitError(f"'{name}' is {what}.")
    if data.startswith(b"\x00\x06\x00\x02"):
        require_extra("gdstk", "reading GDSII", "gds")
        from circuitnet.readers.masks.gdsii import read_gdsii

        return read_gdsii(data, name)
    if b"SECTION" not in data[:100_000].replace(b"\0", b""):
        raise CircuitError(f"'{name}' is neither GDSII nor DXF. Save the layout in one of these formats.")
    require_extra("ezdxf", "reading DXF", "dxf")
    from circuitnet.readers.masks.dxf import read_dxf

    return read_dxf(data, name)
