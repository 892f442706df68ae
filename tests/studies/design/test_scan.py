"""Scans, against resistors in series and the Corbino disc."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pint
import pytest

import circuitnet as cn
from circuitnet import plot

SAMPLES = Path(__file__).parents[2] / "samples"
SENSOR = """
parameters: {resistance: 1 kohm, mu: 2, t: 1 um, spare: 3, total: 2 * resistance}
elements:
  r: {type: resistor, resistance: total}
  d: {type: disk, material: {resistivity: 1e-4, thickness: t, mobility: mu}}
connections: [[r.b, d.west]]
measurements:
  R: {current: [r.a, r.b]}
  hall: {current: [r.a, d.east], voltage: [d.north, d.south]}
field: [0, 0.5]
"""


@pytest.fixture
def sensor():
    return cn.loads(SENSOR)


def with_a_failure(network, **options):
    vary = {
        "resistance": ["1 kohm", "-1 kohm", "3 kohm"],
        "t": {"start": "1 um", "stop": "2 um", "points": 2},
    }
    figures = ["hall.noise", "abs(hall.resistance) / (2)", "hall.sensitivity"]
    with pytest.warns(cn.CircuitWarning, match="2 of 6 points failed.*resistance = -1 kohm, t = 1 um"):
        return cn.scan(network, vary=vary, figures=figures, current="2 mA", **options)


def test_axes_follow_the_parameters_and_then_the_field(sensor):
    mobility, thickness = np.array([-1, 0, 3.0]), np.geomspace(1e-7, 1e-5, 4)
    vary = {"mu": mobility, "t": {"start": "100 nm", "stop": "10 um", "points": 4, "spacing": "log"}}
    result = cn.scan(sensor, vary=vary)
    expected = mobility[:, None, None] * (1e-4 / thickness)[:, None] * [0, 0.5]
    assert result["hall"].resistance == pytest.approx(expected, abs=1e-9)
    assert result.parameters["t"] == pytest.approx(thickness)
    assert result.units == {"mu": "", "t": "m"}
    assert sensor.parameters["mu"] == 2


@pytest.mark.parametrize(
    "values",
    [
        [0, "2 kohm"],
        (0, 2000),
        ["0 ohm", "2 * resistance"],
        {"start": 0, "stop": "2 kΩ", "points": 2},
        np.array([0, 2]) * pint.UnitRegistry().kiloohm,
    ],
)
def test_values_come_in_any_form_and_other_parameters_follow(sensor, values):
    result = cn.scan(sensor, 0, vary={"resistance": values}, measurements="R")
    assert result["R"].resistance[:, 0] == pytest.approx([0, 4000])
    assert (list(result), result.units) == (["R"], {"resistance": "ohm"})


def test_a_shape_is_scanned_in_the_unit_of_its_plate():
    ring = cn.loads("""
    parameters: {inner: 1 um}
    elements:
      p:
        type: plate
        unit: um
        regions: [{material: {sheet_resistance: 1, mobility: 1}, shape: {type: circle, radius: 4}}]
        contacts: {a: {type: circle, radius: inner}, b: {type: arc, radius: 4, start: 0, stop: 2 * pi}}
    measurements: {R: {current: [p.a, p.b]}}
    """)
    with pytest.warns(cn.CircuitWarning, match="1 of 3 points failed"):
        result = cn.scan(ring, 2, vary={"inner": [1, 5, 2]}, workers=1)
    assert result["R"].resistance[[0, 2], 0] == pytest.approx(5 * np.log([4, 2]) / (2 * np.pi), rel=1e-4)
    assert list(result.failures) == [(1,)]


def test_a_point_that_fails_keeps_its_reason_and_the_rest_go_on(sensor):
    result = with_a_failure(sensor)
    assert list(result.failures) == [(1, 0), (1, 1)]
    assert "<text>:4: elements.r.resistance: must be zero or more" in result.failures[1, 0]
    np.testing.assert_allclose(result["R"].resistance[:, 1, 0], [2000, np.nan, 6000])
    assert result.figures["hall.sensitivity under bias"][0, :, 0] == pytest.approx([0.4, 0.2])
    assert result.figures["abs(hall.resistance) / (2)"][2, :, 1] == pytest.approx([50, 25])


def test_a_function_is_a_figure_and_may_fail_too(sensor):
    def inverse(network, fields):
        return 1 / network.parameters["mu"] + fields

    with pytest.warns(cn.CircuitWarning, match="ZeroDivisionError"):
        result = cn.scan(sensor, vary={"mu": [0, 2]}, figures=inverse)
    assert result.figures["inverse"][1] == pytest.approx([0.5, 1])


def test_every_kind_of_worker_gives_the_same_bits(sensor):
    alone = with_a_failure(sensor, workers=1)
    with ThreadPoolExecutor(2) as threads:
        for workers in (threads, 2):
            assert with_a_failure(sensor, workers=workers).to_xarray().identical(alone.to_xarray())


def test_xarray_has_named_axes_and_units(sensor):
    data = with_a_failure(sensor).to_xarray()
    assert data["R.resistance"].dims == ("resistance", "t", "field")
    assert data["hall.resistance"].sel(resistance=3000, t=2e-6, field=0.5) == pytest.approx(50)
    units = [data[name].attrs["units"] for name in ("t", "field", "R.magnetoresistance", "hall.noise")]
    assert units == ["m", "T", "1", "V/Hz^0.5"]
    assert (data["failure"] != "").sum() == 2


def test_a_missing_extra_says_how_to_install_it(sensor, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(cn.CircuitError, match=r"circuitnet\[xarray\]"):
        cn.scan(sensor, vary={"mu": [1]}).to_xarray()


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_scan_loads_back_to_the_last_bit(sensor, tmp_path, suffix):
    result = with_a_failure(sensor)
    cn.save(result, tmp_path / f"out{suffix}")
    assert cn.load_result(tmp_path / f"out{suffix}").to_xarray().identical(result.to_xarray())


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_scans_of_version_1_still_open(suffix):
    result = cn.load_result(SAMPLES / f"scan-1{suffix}")
    assert result["hall"].resistance[2, :, 1] == pytest.approx([100, 50])
    assert (list(result.failures), result.units["t"]) == ([(1, 0), (1, 1)], "m")


def test_a_table_that_lacks_a_row_is_refused(tmp_path):
    lines = (SAMPLES / "scan-1.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "cut.csv").write_text("\n".join(lines[:3] + lines[4:]), encoding="utf-8")
    with pytest.raises(cn.CircuitError, match="missing or out of order"):
        cn.load_result(tmp_path / "cut.csv")


def test_json_keeps_its_axes_when_its_keys_are_sorted(sensor, tmp_path):
    cn.save(cn.scan(sensor, vary={"t": ["1 um", "2 um"], "mu": [1, 3]}), tmp_path / "out.json")
    data = json.loads((tmp_path / "out.json").read_bytes(), parse_constant=pytest.fail)
    (tmp_path / "out.json").write_text(json.dumps(data, sort_keys=True))
    assert list(cn.load_result(tmp_path / "out.json").parameters) == ["t", "mu"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {}}, "at least one parameter"),
        ({"vary": {"muu": [1]}}, "no parameter 'muu'. Did you mean 'mu'"),
        ({"vary": {"mu": []}}, "vary.mu: the list of values is empty"),
        ({"vary": {"mu": [1, 1]}}, "same value twice"),
        ({"vary": {"mu": "0:1:3"}}, "a range is a mapping"),
        ({"vary": {"mu": [np.nan]}}, "must be finite"),
        ({"vary": {"t": [1, "2 um"]}}, "some values have a unit"),
        ({"vary": {"t": ["1 T"]}}, "mixes a length and a magnetic field"),
        ({"vary": {"mu": {"start": 0, "stop": 1, "points": 3, "spacing": "log"}}}, "cannot reach"),
        ({"vary": {"mu": {"start": 0, "stop": 1, "point": 3}}}, "Did you mean 'points'"),
        ({"vary": {"mu": range(2000), "spare": range(2000)}}, "4,000,000 points in a scan"),
        ({"vary": {"resistance": [-1, -2]}}, "every point of the scan fails"),
        ({"vary": {"spare": [1, 2]}, "field": "spare"}, "the field depends on a parameter"),
        ({"vary": {"mu": [1]}, "figures": "hall.nois"}, "Did you mean 'noise'"),
        ({"vary": {"mu": [1]}, "figures": "hal.noise"}, "Did you mean 'hall'"),
        ({"vary": {"mu": [1]}, "figures": {"mu": "hall.noise"}}, "is taken"),
        ({"vary": {"mu": [1]}, "figures": lambda *_: [1, 2, 3]}, "one for each of the 2 fields"),
    ],
)
def test_bad_arguments_are_explained(sensor, options, words):
    with pytest.raises(cn.CircuitError, match=words):
        cn.scan(sensor, **options)


def test_lines_show_each_field_in_readable_units(sensor):
    ax = plot.scan(cn.scan(sensor, vary={"t": ["2 um", "1 um"]}), quantity="hall.resistance")
    assert ax.lines[1].get_xydata() == pytest.approx(np.array([[1, 100], [2, 50]]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("t (µm)", "hall.resistance (Ω)")
    assert [text.get_text().strip() for text in ax.get_legend().texts] == ["field = 0 T", "field = 0.5 T"]


def test_a_map_has_the_first_parameter_across(sensor):
    result = cn.scan(sensor, 1, vary={"mu": [1, 2, 3], "t": ["1 um", "2 um"]})
    ax = plot.scan(result, quantity="hall.resistance", kind="map")
    assert np.asarray(ax.collections[0].get_array()) == pytest.approx(np.outer([100, 50], [1, 2, 3]))
    assert (ax.get_xlabel(), ax.get_title()) == ("mu", "field = 1 T")
    with pytest.raises(cn.CircuitError, match="two axes, but resistance, t, field all vary"):
        plot.scan(with_a_failure(sensor))
