"""Figures carry their units, and the parameters that a study returns are safe to pass back."""

import copy
import json
import pickle

import numpy as np
import pytest
import yaml

import circuitnet as cn

# A Hall disk of 200 ohm/T in series with 30 ohm, which gives its Hall voltage an offset of 0.15 T.
SENSOR = """
parameters: {r: 30 ohm, T: 300 K}
elements:
  r: {type: resistor, resistance: r}
  d: {type: disk, material: {sheet_resistance: 100, mobility: 2}}
connections: [[r.b, d.east]]
measurements:
  R: {current: [d.west, r.a], voltage: [d.north, d.south]}
  S: {current: [d.west, r.a], voltage: [r.b, r.a]}
"""

# Two squares in series, of which the second is shorter by a shift.
BAR = """
parameters: {shift: NOMINAL}
elements:
  p:
    type: plate
    unit: um
    regions: [{material: {sheet_resistance: 1}, shape: {type: rectangle, size: [40, 10]}}]
    contacts:
      a: {type: rectangle, center: [-20, 0], size: [20, 20]}
      b: {type: rectangle, center: [20 - shift, 0], size: [20, 20]}
    tolerance: 1e-2
measurements:
  R: {current: [p.a, p.b]}
"""


def figure(text, **bias):
    result = cn.scan(cn.loads(SENSOR), 0.1, vary={"r": ["30 ohm"]}, figures=[text], **bias)
    return result.figures[text].item(), result.units[text]


@pytest.mark.parametrize(
    ("text", "bias", "value", "unit"),
    [
        ("abs(S.offset) / R.sensitivity", {}, 0.15, "T"),
        ("abs(S.offset) / R.sensitivity", {"current": "7 mA"}, 0.15, "T"),
        ("S.offset / (R.sensitivity * 1 mA)", {}, 0.15, "T"),
        ("S.offset / (R.sensitivity * R.bias_current)", {}, 0.15, "T"),
        ("S.offset - R.sensitivity * 0.1 T", {}, 0.01, "V"),
        ("S.resistance / R.sensitivity", {}, 0.15, "T"),
        ("R.sensitivity * R.bias_current", {}, 0.2, "V/T"),
        ("R.sensitivity / R.output", {}, 10, "m^2/V/s"),
        ("S.resistance / r - R.output / (1 mV)", {}, -19, ""),
        ("log10(S.offset / R.sensitivity)", {}, np.log10(0.15), ""),
        ("R.sensitivity", {}, 200, "ohm/T"),
        ("R.sensitivity", {"current": "2 mA"}, 0.4, "V/T"),
        ("R.resistance", {"voltage": "1 V"}, 20, "ohm"),
    ],
)
def test_a_figure_has_its_value_and_its_unit_under_the_name_that_was_asked_for(text, bias, value, unit):
    assert figure(text, **bias) == (pytest.approx(value), unit)


def test_noise_over_sensitivity_is_the_noise_equivalent_field():
    value, unit = figure("R.noise_equivalent_field")
    assert figure("R.noise / abs(R.sensitivity)") == (pytest.approx(value), unit)


def test_the_manuals_offset_of_the_emr_disc():
    text, vary = "abs(R.offset) / R.sensitivity", {"filling": [0.5]}
    result = cn.scan(cn.example("emr_disc"), 0.1, vary=vary, figures=text)
    assert (result.figures[text].item(), result.units[text]) == (pytest.approx(0.0734, abs=5e-5), "T")


@pytest.mark.parametrize("text", ["R.resistance - R.offset", "max(R.noise, R.output)", "R.output < r"])
def test_unlike_figures_are_not_added(text):
    with pytest.raises(cn.CircuitError, match=r"adds or compares a.* and a.* divide each by a typical value"):
        figure(text)


def test_the_noise_follows_a_scanned_temperature_if_it_is_told_to():
    result = cn.scan(cn.loads(SENSOR), 0, vary={"T": ["4 K", "400 K"]}, figures="S.noise", temperature="T")
    assert result.figures["S.noise"][:, 0] == pytest.approx(
        np.sqrt(4 * 1.380649e-23 * np.array([4, 400]) * 30)
    )


def squares(network):
    return cn.sweep(network, 0)["R"].resistance[0]


@pytest.mark.parametrize("nominal", ["0 um", "0", "1 nm", "3 um"])
@pytest.mark.parametrize("bounds", [("0 um", "5 um"), (0, 5)])
def test_an_optimum_can_be_passed_back(nominal, bounds):
    network = cn.loads(BAR.replace("NOMINAL", nominal))
    best = cn.optimize(network, 0, vary={"shift": bounds}, minimize="R.resistance", starts=1, workers=1)
    for parameters in (
        best.parameters,
        copy.deepcopy(best.parameters),
        pickle.loads(pickle.dumps(best)).parameters,
    ):
        assert squares(network.with_parameters(parameters)) == pytest.approx(1.5, rel=1e-3)
    assert yaml.safe_load(yaml.safe_dump(best.parameters)) == json.loads(json.dumps(best.parameters))


def test_a_scans_axis_can_be_passed_back(tmp_path):
    network = cn.loads(BAR.replace("NOMINAL", "0 um"))
    result = cn.scan(network, 0, vary={"shift": ["2 um", "5 um"]})
    cn.save(result, tmp_path / "scan.csv")
    for each in (
        result,
        copy.deepcopy(result),
        cn.load_result(tmp_path / "scan.csv"),
        pickle.loads(pickle.dumps(result)),
    ):
        shifts = each.parameters["shift"]
        assert shifts[shifts.argsort()[0]] == pytest.approx(2e-6)
        assert (shifts * 1e6).tolist() == pytest.approx([2, 5])
        for shift in (shifts[1], shifts.max(), list(shifts)[1], pickle.loads(pickle.dumps(shifts[-1]))):
            assert squares(network.with_parameters({"shift": shift})) == pytest.approx(1.5, rel=1e-3)
        assert cn.scan(network, 0, vary=each.parameters)["R"].resistance[:, 0] == pytest.approx(
            [1.8, 1.5], rel=1e-3
        )


def test_plain_metres_get_a_warning_also_where_the_length_was_zero():
    network = cn.loads(BAR.replace("NOMINAL", "0 um"))
    with pytest.warns(cn.CircuitWarning, match="'shift' in um, not in metres"):
        network.with_parameters({"shift": 5e-6})
    with pytest.warns(cn.CircuitWarning, match="'shift' in um, not in metres"):
        cn.scan(network, 0, vary={"shift": [2e-6, 5e-6]})
