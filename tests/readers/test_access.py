"""Reading what a network refers to, and writing results."""

import os
import pickle

import pytest

from circuitnet import limits
from circuitnet.errors import CircuitError, LimitError
from circuitnet.readers.access import Files
from circuitnet.writers.atomic import write_atomically


@pytest.fixture
def folder(tmp_path):
    inside = tmp_path / "inside"
    (inside / "parts").mkdir(parents=True)
    (inside / "top.csv").write_text("top")
    (inside / "parts" / "cells.csv").write_text("cells")
    (tmp_path / "outside.csv").write_text("outside")
    return inside


def test_paths_are_relative_to_the_file_that_names_them(folder):
    beside = Files(folder).beside("parts/circuit.yaml")
    assert (beside.read("cells.csv"), beside.read("..\\top.csv")) == (b"cells", b"top")


def test_a_pickled_copy_needs_no_files(folder):
    files = Files(folder)
    files.beside("parts/circuit.yaml").read("cells.csv")
    (folder / "parts" / "cells.csv").unlink()
    assert pickle.loads(pickle.dumps(files)).read("parts/cells.csv") == b"cells"


def test_references_can_be_confined_or_turned_off(folder):
    outside = folder.parent / "outside.csv"
    (folder / "link.csv").symlink_to(outside)
    files = Files(allow=folder)
    assert files.read("top.csv") == b"top"
    for path in ("../outside.csv", "link.csv", str(outside)):
        with pytest.raises(CircuitError, match="outside the folder"):
            files.read(path)
    with pytest.raises(CircuitError, match="turned off"):
        Files(folder, allow=False).beside("parts/circuit.yaml").read("cells.csv")


@pytest.mark.parametrize(
    ("path", "words"), [("tpo.csv", "Did you mean 'top.csv'"), ("parts", "a folder"), ("a\0b", "file name")]
)
def test_what_cannot_be_read(folder, path, words):
    with pytest.raises(CircuitError, match=words):
        Files(folder).read(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_and_not_waited_for(folder):
    os.mkfifo(folder / "pipe.csv")
    with pytest.raises(CircuitError, match="pipe"):
        Files(folder).read("pipe.csv")


@pytest.mark.parametrize(("limit", "value"), [("FILES", 1), ("FILE_BYTES", 7)])
def test_count_and_total_size_are_limited(folder, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    files = Files(folder)
    files.read("top.csv")
    with pytest.raises(LimitError):
        files.read("parts/cells.csv")


def test_a_failed_write_leaves_the_old_file_whole(folder, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(CircuitError, match="No space left"):
        write_atomically(folder / "top.csv", "new")
    assert (folder / "top.csv").read_text() == "top"
    assert sorted(path.name for path in folder.iterdir()) == ["parts", "top.csv"]


def test_a_write_keeps_links_and_permissions(folder):
    (folder / "link.csv").symlink_to(folder / "top.csv")
    (folder / "top.csv").chmod(0o640)
    write_atomically(folder / "link.csv", "µ")
    assert (folder / "top.csv").read_bytes() == "µ".encode()
    assert (folder / "top.csv").stat().st_mode & 0o777 == 0o640
