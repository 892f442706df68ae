"""Quantities as physicists type them, and as pint holds them."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pint
import pytest

import circuitnet as cn
from circuitnet.errors import CircuitError
from circuitnet.quantities import kinds
from circuitnet.quantities.expressions import evaluate, in_si, names_in, unknown_names
from circuitnet.quantities.functions import Value
from circuitnet.quantities.units import length_of, pint_magnitude, quantity_text

KINDS = [value for value in vars(kinds).values() if isinstance(value, kinds.Kind)]

SPELLINGS = [
    (kinds.RESISTANCE, 2000, ["2 kΩ", "2 k\u2126", "2kOhm", "2 Kohm", "2 kiloohms", "2e-3 Mohm", "2 kV/A"]),
    (kinds.RESISTANCE, 0.002, ["2 mohm", "2 mΩ", "2\xa0mOhm", "2\u202fmilliohm"]),
    (kinds.SHEET_RESISTANCE, 50, ["50 ohm/sq", "50 Ω/□", "50 ohms per square", "50 Ohm / square"]),
    (kinds.SHEET_RESISTANCE, 50, ["50 Ω/sq.", "50 ohm * sq^-1"]),
    (kinds.DENSITY, 1e23, ["1e17/cc", "1e17 cm-3"]),
    (kinds.LENGTH, 1.3e-6, ["1.3 µm", "1.3 μm", "1.3um", "1.3 microns", "1300 nm", "13000 Å", "1.3e-4 cm"]),
    (
        kinds.MOBILITY,
        0.5,
        [
            *("5000 cm2/Vs", "5000 cm²/V·s", "5000 cm^2 V^-1 s^-1", "5000 cm^2/V/s", "5000 cm**2/(V*s)"),
            *("5000 cm²V⁻¹s⁻¹", "5000 cm2V-1s-1", "5000 cm^2/V-s", "5000 cm2/V.s", "5000 cm^2/V s"),
            *("5000 cm^2/V*s", "5000 cm2/Vsec", "0.5 1/T", "0.5 T^-1", "5000 cm^{2} V^{-1} s^{-1}"),
            "5000 cm^2 (V s)^-1",
        ],
    ),
    (
        kinds.SHEET_DENSITY,
        1e15,
        ["1e11 cm^-2", "1e11/cm^2", "1e11 /cm2", "1E11cm−2", "10^11 cm^(-2)", "1×10¹¹ cm⁻²", "1x10^11cm-2"],
    ),
    (kinds.RESISTIVITY, 2e-8, ["2 µΩ·cm", "2 uohm-cm", "2 µΩcm", "2e-6 ohm*cm", "2e-8 Ωm"]),
    (kinds.CONDUCTIVITY, 300, ["3 S/cm", "3 (ohm cm)^-1", "3 1/(ohm cm)", "3 mho/cm"]),
    (kinds.CONTACT_RESISTIVITY, 1e-9, ["1e-5 ohm*cm^2", "1e-5 Ωcm²", "1 kΩ µm2"]),
    (kinds.FIELD, -0.3, ["−3 kOe", "-3 kG", "–3000 G", "-300 mT", "-3000 Oe", "-3000 gauss", "-0.3 Tesla"]),
    (kinds.ANGLE, -math.pi / 20, ["-9°", "-9 deg", "-9º", "-9 degrees", "-pi/20"]),
    (kinds.NUMBER, 0.75, ["75%", "75 %", ".75", "+0.75"]),
]  # fmt: skip


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("kind", "expected", "text"), [(kind, value, text) for kind, value, texts in SPELLINGS for text in texts]
)
def test_every_spelling_gives_the_same_float(kind, expected, text):
    assert in_si(evaluate(text, {}), kind) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,500", "ambiguous.*1.500 or 1500"),
        ("1,5 um", "decimal comma.*1.5 um"),
        ("1,500.25", "thousands"),
        ("1 500", "two numbers"),
        ("2k", "prefix with no unit"),
        ("2 ohmz", "not a unit.*Did you mean 'ohm'"),
        ("2 alpha", r"write 2 \* alpha"),
        ("width um", "unit follows only a number"),
        ("77 °F", "Fahrenheit"),
        ("77 deg F", "Fahrenheit"),
        ("-300 °C", "absolute zero"),
        ("2 mpa", "Did you mean 'mPa' .* or 'MPa'"),
        ("2 Tesal", "Did you mean 'tesla'"),
        ("1e400", "too large"),
    ],
)
def test_a_doubtful_form_is_refused_with_its_cause(text, words):
    with pytest.raises(CircuitError, match=words):
        names_in(text)


def test_parameters_named_like_units_stay_parameters():
    assert names_in("alpha * mu / L + 2 * t - 1/T + 3 / s") == {"alpha", "mu", "L", "t", "T", "s"}
    assert names_in("2 um * L / m_eff") == {"L", "m_eff"}
    assert names_in("45500 cm^2/V/s") == set()


def test_a_subtraction_is_not_an_exponent():
    assert evaluate("3mm-1um", {}).magnitude == pytest.approx(2.999e-3, rel=1e-15)


@pytest.mark.parametrize("text", ["3 ohm", "9 deg", "1 cm^2"])
def test_the_wrong_dimension_names_the_right_kind(text):
    with pytest.raises(CircuitError, match="must be a length"):
        in_si(evaluate(text, {}), kinds.LENGTH)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_each_kind_reads_its_own_unit_and_pickles(kind):
    assert evaluate(f"1 {kind.unit}", {}).dimension == kind.dimension
    assert {kind: 1}[pickle.loads(pickle.dumps(kind))] == 1


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        *(
            (f"7 {unit}", kinds.LENGTH, "m")
            for unit in ("nm", "um", "cm", "km", "angstrom", "inch", "micron")
        ),
        *((f"7 {unit}", kinds.RESISTANCE, "ohm") for unit in ("mohm", "Gohm", "mV/uA", "1/mS", "W/A^2")),
        ("7 cm^2/V/s", kinds.MOBILITY, "m^2/V/s"),
        ("7 uWb/mm^2", kinds.FIELD, "T"),
        ("7 mC/s", kinds.CURRENT, "A"),
        ("7 mK", kinds.TEMPERATURE, "K"),
        ("7 degree", kinds.ANGLE, "rad"),
    ],
)
def test_units_agree_with_pint_and_survive_as_text(registry, text, kind, si):
    quantity = registry.Quantity(text)
    expected = pytest.approx(quantity.m_as(si), rel=1e-14, abs=0)
    assert in_si(evaluate(text, {}), kind) == expected
    assert pint_magnitude(quantity, kind) == expected
    assert in_si(evaluate(quantity_text(quantity), {}), kind) == expected


def test_pint_units_that_we_spell_otherwise(registry):
    assert pint_magnitude(np.array([1, 2]) * registry.kOe, kinds.FIELD) == pytest.approx([0.1, 0.2])
    assert pint_magnitude(5 * registry.gauss, kinds.FIELD) == pytest.approx(5e-4)
    assert evaluate(quantity_text(1 * registry.foot), {}).magnitude == pytest.approx(0.3048)
    assert evaluate(quantity_text(registry.Quantity(25, "degC")), {}).magnitude == pytest.approx(298.15)
    with pytest.raises(CircuitError, match="must be a length"):
        pint_magnitude(3 * registry.ohm, kinds.LENGTH)


def test_the_unit_of_a_plate():
    assert [length_of(text) for text in ("m", "µm", "10 nm", "1e-6")] == [1, 1e-6, 1e-8, 1e-6]
    for text in ("ohm", "0 nm", "-1 m", "inf m"):
        with pytest.raises(CircuitError):
            length_of(text)


def test_reading_a_unit_does_not_import_pint():
    code = "import sys, circuitnet.quantities.units as u; u.length_of('um'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("unit", "si"),
    [
        *((unit, "F") for unit in ("F", "aF", "pF", "µF", "nanofarads", "C/V")),
        *((unit, "J") for unit in ("J", "mJ", "eV", "meV", "MeV", "joule", "W/Hz")),
        *((unit, "Pa") for unit in ("Pa", "hPa", "mPa", "MPa", "GPa", "J/cm^3")),
        *((unit, "Hz") for unit in ("Hz", "mHz", "MHz", "kilohertz", "1/ps")),
        *(("nC", "C"), ("nF/cm^2", "F/m^2"), ("ppm", ""), ("ppm/K", "1/K"), ("nV/Hz^0.5", "V*s^0.5")),
    ],
)
def test_further_units_agree_with_pint(registry, unit, si):
    quantity = 7 * registry(unit)
    expected = pytest.approx(quantity.m_as(si), rel=1e-14, abs=0)
    for text in (f"7 {unit}", quantity_text(quantity)):
        assert evaluate(text, {}).magnitude == expected
        assert evaluate(text, {}).dimension == evaluate(f"1 {si}", {}).dimension


def test_the_constants():
    assert in_si(evaluate("planck / elementary_charge^2", {}), kinds.RESISTANCE) == pytest.approx(25812.80745)
    thermal = evaluate("boltzmann * 300 K / elementary_charge", {})
    assert in_si(thermal, kinds.VOLTAGE) == pytest.approx(0.025852, rel=1e-5)
    assert evaluate("2 * planck", {"planck": Value(3.0)}) == Value(6.0)


@pytest.mark.parametrize(
    "name", ["F", "J", "Pa", "pF", "eV", "Hz", "ppm", "ns", "F2", "J1x", "Vms", "degC", "deg_C", "joules"]
)
@pytest.mark.parametrize(
    "form",
    [
        "2 ohm * {}",
        "2 ohm*{}",
        "2 ohm/{}",
        "2 /{}",
        "2 ohm-{}",
        "2 ohm * ({})",
        "2 ohm * {} * T",
        "2 ohm·{}^2",
    ],
)
def test_a_parameter_wins_over_a_further_unit(name, form):
    three, five = Value(3.0), Value(5.0)
    expected = evaluate(form.format("other"), {"other": three, "T": five})
    assert evaluate(form.format(name), {name: three, "T": five}) == expected
    assert names_in(form.format(name)) == names_in(form.format("other")) - {"other"} | {name}


def test_parameters_named_like_units_in_a_file():
    network = cn.loads("""
parameters: {r: 2 ohm * F * pF, F: 3, pF: C / (1 pF), C: 5 pF, charge: 2 C, planck: 7}
elements: {r: {type: resistor, resistance: r * planck * charge / (1 A s)}}
measurements: {R: {current: [r.a, r.b]}}
""")
    assert cn.sweep(network, [0])["R"].resistance == pytest.approx(2 * 3 * 5 * 7 * 2)


def test_a_pint_quantity_keeps_its_unit_beside_a_parameter_of_that_name(registry):
    text = quantity_text(2 * registry("V/Hz"))
    assert evaluate(text, {"Hz": Value(5.0)}) == evaluate("2 V s", {})


def test_names_that_need_no_definition_are_not_unknown():
    assert unknown_names("a * boltzmann * b / (1 nV/Hz^0.5) * F", ["b"]) == ["F", "a"]


WARM = {"T": evaluate("77 °C", {}), "alpha": evaluate("0.4 %/°C", {})}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((f"25{unit}", "298.15 K") for unit in ("°C", " °C", " ℃", " ºC", " degC", " deg C", " Celsius")),
        ("25 degrees Celsius", "298.15 K"),
        ("-40 °C", "233.15 K"),
        ("−273.15 degC", "0 K"),
        ("25 °C + 5 K", "303.15 K"),
        ("30°C-2°C", "28 K"),
        ("T - -3 °C", "80 K"),
        ("1 + alpha * (T - 27 °C)", "1.2"),
        ("2 * boltzmann * T", "700.3 * boltzmann * (1 K)"),
        ("(T / (300 K))^1.5", "(350.15 / 300)^1.5"),
        ("max(T, 300 K) > 70 °C", "1"),
        ("3900 ppm/degC", "0.0039 K^-1"),
        ("4e-3/°C", "0.004 K^-1"),
        ("5 °C/W", "5 K/W"),
    ],
)
def test_degrees_celsius(text, expected):
    found, wanted = evaluate(text, WARM), evaluate(expected, {})
    assert found.magnitude == pytest.approx(wanted.magnitude, rel=1e-14, abs=0)
    assert found.dimension == wanted.dimension


@pytest.mark.parametrize(
    "text",
    [
        "T + 5 °C",
        "300 K + 5 °C",
        "2 * T",
        "T / 2",
        "25 * (1 °C)",
        "T / (1 °C)",
        "alpha * T",
        "T - 25",
        "T > 20",
    ],
)
def test_celsius_with_two_meanings_is_refused(text):
    with pytest.raises(CircuitError, match=r"two meanings|in °C or in K"):
        evaluate(text, WARM)


def test_a_coulomb_is_no_temperature():
    with pytest.raises(CircuitError, match="write °C"):
        in_si(evaluate("25 C", {}), kinds.TEMPERATURE)


@pytest.mark.parametrize("word", ["mH", "kg", "mbar", "Torr", "nN", "dB", "mol", "min", "kilogram", "psi"])
def test_a_foreign_unit_is_not_taken_for_a_slip(word):
    with pytest.raises(CircuitError, match=r"is not a unit\. Common units"):
        names_in(f"2 {word}")
