"""A damaged or oversized layout gets one clear error, also where there is little memory."""

import gzip
import os
import subprocess
import sys

import klayout.db as db
import numpy as np
import pytest
from readers.masks.layout_helpers import Sketch, box, new_layout, write

import circuitnet as cn
from circuitnet.elements.plate.mask_layer import Chip
from circuitnet.readers.masks.reading import read_mask

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from circuitnet.cli import main
main()
"""


def array(path, columns, rows, pitch):
    layout, top = new_layout()
    dot = layout.create_cell("DOT")
    dot.shapes(layout.layer(1, 0)).insert(db.DBox(0, 0, 1, 1))
    top.shapes(layout.layer(2, 0)).insert(db.DBox(0, 0, 1, 1))
    steps = db.DVector(pitch, 0), db.DVector(0, pitch)
    top.insert(db.DCellInstArray(dot.cell_index(), db.DTrans(), *steps, columns, rows))
    return write(layout, path).read_bytes()


def endless_oasis(folder):
    """One polygon, whose list of points claims 2^35 of them."""
    whole = array(folder / "a.oas", 2, 2, 2)
    start = b"%SEMI-OASIS\r\n\x01\x031.0\x00\xe8\x07\x00" + bytes(12)
    return start + b"\x0e\x01A\x15\x3b\x01\x00\x04\x80\x80\x80\x80\x80\x01" + whole[-256:]


FILES = {
    "past the limit of 5,000,000": lambda folder: array(folder / "a.gds", 30_000, 30_000, 2),
    "shapes on one layer are past": lambda folder: array(folder / "a.oas", 30_000, 30_000, 2),
    "the layer needs about 0.871 GB": lambda folder: array(folder / "a.gds", 2200, 2200, 2),
    "overlaps of shapes are past": lambda folder: array(folder / "a.gds", 100, 100, 0.001),
    "unpacks past the limit": lambda _: gzip.compress(bytes(10**7), 1) * 100,
    "needs about 1.5 GB of memory": lambda _: b"0\nSECTION\n" * 3_000_000,
    "bytes of DXF are past": lambda _: b"0\nSECTION\n" * 6_000_000,
    "before its last record": lambda folder: array(folder / "a.gds", 2, 2, 2)[:-30],
    "is damaged": endless_oasis,
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize("message", FILES)
def test_one_line_under_a_cap_of_one_gigabyte(tmp_path, message):
    (tmp_path / "mask").write_bytes(FILES[message](tmp_path))
    command = [
        sys.executable,
        "-c",
        CAPPED,
        "layout",
        "mask",
        "--film",
        "1",
        "--contacts",
        "2",
        "--at",
        "0.5,0.5",
    ]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def sample(folder, suffix):
    if suffix == "oas":
        return array(folder / "a.oas", 3, 2, 2)
    sketch = Sketch(folder)
    sketch.document.blocks.new("B").add_circle((1, 2), 3)
    sketch.space.add_blockref("B", (4, 5)).grid(size=(2, 2), spacing=(7, 7))
    sketch.space.add_hatch().paths.add_edge_path().add_arc((5, 5), 2, 0, 360)
    sketch.space.add_lwpolyline(box(0, 0, 3, 4), close=True)
    sketch.space.add_open_spline([(-1, 0), (0, 2), (1, 0)], 2)
    return sketch.layer()["path"].read_bytes()


@pytest.mark.filterwarnings("ignore::circuitnet.CircuitWarning")
@pytest.mark.parametrize(("suffix", "trials"), [("oas", 8), ("dxf", 150)])
def test_a_changed_file_is_read_or_refused_in_plain_words(tmp_path, capfd, suffix, trials):
    whole, random, refused = sample(tmp_path, suffix), np.random.default_rng(0), 0
    start, stop = (
        (40, len(whole) - 256) if suffix == "oas" else (whole.index(b"BLOCKS"), whole.index(b"OBJECTS"))
    )
    for _ in range(trials):
        data = np.frombuffer(whole, np.uint8).copy()
        letters = list(range(256)) if suffix == "oas" else list(b"0123456789")
        places = np.flatnonzero(np.isin(data[start:stop], letters)) + start
        data[random.choice(places, 3)] = random.choice(letters, 3)
        try:
            chip = Chip(read_mask(data.tobytes(), "changed"), "changed", None, 1)
            assert all(chip.read_layer([name], None).pieces() is not None for name in chip.hierarchy.layers())
        except cn.CircuitError as error:
            refused += 1
            assert not any(word in str(error) for word in ("index", "Error", "NoneType", "attribute"))
    assert refused
    assert capfd.readouterr() == ("", "")
