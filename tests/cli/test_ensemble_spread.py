"""The percentiles and the histogram of the `ensemble` command."""

from pathlib import Path
from statistics import quantiles

import matplotlib
import numpy as np
import pytest

import circuitnet as cn

DISK = """\
parameters:
  ohms: {distribution: normal, mean: 100, std: 5}
elements:
  d: {type: disk, material: {sheet_resistance: ohms, mobility: 2}}
measurements:
  hall: {current: [d.west, d.east], voltage: [d.north, d.south]}
  sheet: {current: [d.east, d.north], voltage: [d.south, d.west]}
field: [0.5, 1]
"""


@pytest.fixture
def ensemble(circuitnet):
    def call(*arguments, text=DISK):
        Path("disk.yaml").write_text(text)
        return circuitnet("ensemble", "disk.yaml", "--samples", "12", "--workers", "1", *arguments)

    return call


def percentiles(outcome, name):
    """The heading and the rows of one measurement's table."""
    assert outcome.status == 0, outcome.err
    heading, *rows = outcome.out.partition(f"{name}: percentiles\n")[2].partition("\n\n")[0].splitlines()
    return heading, np.array([row.split() for row in rows], float)


@pytest.mark.parametrize("given", ["0,2.5,50,100", "0%, 2.5%, 50%, 100%"])
def test_the_percentiles_are_those_of_the_samples_in_the_json(ensemble, given):
    printed, data = ensemble("--seed", "4", "--percentiles", given), ensemble("--seed", "4", "--json").data
    for name in ("hall", "sheet"):
        heading, rows = percentiles(printed, name)
        assert heading.split()[2::2] == ["0%", "2.5%", "50%", "100%"]
        columns = zip(*data["measurements"][name]["resistance"]["samples"], strict=True)
        for row, field, values in zip(rows, [0.5, 1], columns, strict=True):
            cuts = quantiles(values, n=40, method="inclusive")
            assert row == pytest.approx([field, min(values), cuts[0], cuts[19], max(values)], rel=1e-6)


def test_setting_the_only_random_parameter_leaves_nothing_to_sample(ensemble):
    outcome = ensemble("--set", "ohms=30", "--percentiles", "5,95")
    assert (outcome.status, outcome.out) == (2, "")
    assert "nothing in the network is random" in outcome.err


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_a_saved_result_gives_the_printed_percentiles(ensemble, name):
    _, rows = percentiles(ensemble("--percentiles", "10,90", "-o", name), "hall")
    assert cn.load_result(name)["hall"].resistance.percentile([10, 90]) == pytest.approx(rows.T[1:], rel=1e-6)


@pytest.mark.parametrize("given", ["101", "-1", "median", "nan", "5,,95", "", "5:95:3"])
def test_wrong_percentiles_are_refused_before_anything_is_written(ensemble, given):
    outcome = ensemble(f"--percentiles={given}", "-o", "out.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert f"--percentiles: takes numbers from 0 to 100, such as 5,50,95; got {given!r}" in outcome.err
    assert not Path("out.csv").exists()


def test_percentiles_are_refused_beside_json(ensemble):
    outcome = ensemble("--percentiles", "50", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "--percentiles" in outcome.err and "--json" in outcome.err


def test_the_histogram_shows_each_measurement_at_the_last_field_and_leaves_the_json_clean(ensemble):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        data = ensemble("--histogram", "spread.svg", "--json").data
    picture = Path("spread.svg").read_text(encoding="utf-8")
    assert data == ensemble("--json").data
    assert "hall at 1 T, in 12 samples" in picture and "sheet at 1 T, in 12 samples" in picture


def test_the_histogram_and_the_curves_go_to_their_own_files(ensemble):
    assert ensemble("--histogram", "spread.png", "--plot", "curves.pdf", "-o", "out.csv").status == 0
    assert Path("spread.png").read_bytes().startswith(b"\x89PNG")
    assert Path("curves.pdf").read_bytes().startswith(b"%PDF")
    assert cn.load_result("out.csv")["hall"].resistance.samples.shape == (12, 2)


@pytest.mark.parametrize(
    ("path", "text", "message"),
    [
        ("spread.txt", DISK, "End its name in .png, .svg or .pdf"),
        ("missing/spread.png", DISK, "its folder does not exist"),
        (
            "spread.png",
            DISK.partition("measurements")[0] + "field: 0\n",
            "--histogram: draws the measurements",
        ),
    ],
    ids=["kind", "folder", "no measurement"],
)
def test_a_histogram_that_cannot_be_made_is_refused(ensemble, path, text, message):
    outcome = ensemble("--histogram", path, text=text)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert not Path(path).exists()
