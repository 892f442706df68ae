"""Materials that are given by rho_xx and rho_xy, by a Hall coefficient, or with a Hall factor.

At one field, any isotropic film equals some Drude film. That film, in the same device, is the reference.
"""

import logging

import numpy as np
import pytest
from elements.plate.drawings import box, ends, network
from small_devices import DEVICES, EXACT, FILM, PLATE, TOLERANCES, device, matrix

import circuitnet as cn
from circuitnet.physics.given import TableCurve

FORMULA = {"rho_xx": "7 * (1 + B^2)", "rho_xy": "10.5 * B + 3 * tanh(B / (0.2 T)) + 1"}


def table(fields, values):
    return {"field": list(map(float, fields)), "values": list(map(float, values))}


def sampled(material, fields):
    """Each carrier has the resistivity r (1 + i mu B), and their conductivities add."""
    carriers = material.get("carriers", [material])
    rho = 1 / sum(1 / (each["sheet_resistance"] * (1 + 1j * each["mobility"] * fields)) for each in carriers)
    return {"rho_xx": table(fields, rho.real), "rho_xy": table(fields, rho.imag)}


def disk(material, **keys):
    built = cn.Network(elements={"d": {"type": "disk", "material": material, **keys}})
    built.measure("hall", ["d.west", "d.east"], ["d.north", "d.south"])
    built.measure("R", ["d.west", "d.east"])
    return built


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("field", [0.8, -0.3, 0])
def test_a_formula_equals_the_drude_film_that_it_matches_at_that_field(name, field):
    xx, xy = 7 * (1 + field**2), 10.5 * field + 3 * np.tanh(field / 0.2) + 1
    other = {"sheet_resistance": 2, "mobility": -0.5 * field}
    expected = matrix(name, 1, {"sheet_resistance": xx, "mobility": xy / xx}, other)
    assert matrix(name, field, FORMULA) == pytest.approx(expected, abs=TOLERANCES[name] * expected.max())


@pytest.mark.parametrize("name", DEVICES)
def test_a_formula_has_the_right_slope_against_the_field(name):
    curve = cn.sweep(device(name, FORMULA), 0.3 + np.array([-1e-3, 0, 1e-3]))["R"]
    assert curve.sensitivity[1] == pytest.approx((curve.resistance[2] - curve.resistance[0]) / 2e-3, rel=1e-4)


@pytest.mark.parametrize("name", DEVICES)
def test_reversing_the_field_the_bias_and_the_anomalous_term_transposes_z(name):
    forward = matrix(name, 0.7, FORMULA, field_bias=0.2)
    backward = matrix(name, -0.7, FORMULA | {"rho_xy": f"{FORMULA['rho_xy']} - 2"}, field_bias=-0.2)
    assert backward == pytest.approx(forward.T, abs=TOLERANCES[name] * forward.max())
    assert abs(matrix(name, -0.7, FORMULA, field_bias=0.2) - forward.T).max() > 0.01 * forward.max()
    assert np.linalg.eigvalsh(forward + forward.T)[0] > 0


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("material", [FILM, {"carriers": [FILM, {"sheet_resistance": 9, "mobility": 0.4}]}])
def test_a_table_sampled_from_a_drude_material_gives_its_curves_and_slopes(name, material):
    fields = np.linspace(-2.9, 3, 41)
    found, expected = (
        cn.sweep(device(name, m), fields)["R"] for m in (sampled(material, np.linspace(0, 3, 151)), material)
    )
    assert found.resistance == pytest.approx(expected.resistance, rel=3e-5, abs=1e-5)
    assert found.sensitivity == pytest.approx(
        expected.sensitivity, abs=1e-4 * abs(expected.sensitivity).max()
    )


@pytest.mark.parametrize("name", [*EXACT, "plate"])
def test_the_gradient_scales_both_curves_or_adds_a_hall_term(name):
    def changed(factor, mobility):
        material = {key: f"({each}) * {factor}" for key, each in FORMULA.items()}
        material["rho_xy"] += f" + 7 * {mobility} * B"
        return cn.sweep(device(name, material), 0.6)["R"].resistance[0]

    gradient = cn.gradient(device(name, FORMULA), 0.6)
    for key, step in (("sheet_resistance", (1e-4 / 7, 0)), ("mobility", (0, 1e-4))):
        own = np.ravel(getattr(gradient["x"], key))
        found = (
            own[0]
            if name == "plate"
            else own.sum() + sum(getattr(gradient[e], key)[0] for e in gradient if e == "joint")
        )
        assert found == pytest.approx(
            (changed(1 + step[0], step[1]) - changed(1 - step[0], -step[1])) / 2e-4, rel=1e-4
        )


@pytest.mark.parametrize("seed", range(20))
def test_a_table_passes_through_its_points_smoothly_and_never_overshoots(seed):
    random = np.random.default_rng(seed)
    fields = np.cumsum(random.uniform(0.01, 1, random.integers(2, 12))) - 1.001
    values = np.round(random.normal(size=len(fields)) * 2) ** 3
    curve = TableCurve(fields, values, 1)
    assert curve(fields) == pytest.approx(values, abs=1e-12)
    between = curve(fields[:-1] + np.linspace(0, 1, 101)[:, None] * np.diff(fields))
    assert (np.diff(between, axis=0) * np.sign(np.diff(values)) >= -1e-12).all()
    assert np.ptp(between, axis=0) == pytest.approx(abs(np.diff(values)), abs=1e-12)
    left, right = (curve(fields[1:-1] + side + 1e-40j).imag * 1e40 for side in (-1e-11, 1e-11))
    assert left == pytest.approx(right, abs=1e-3)


def test_a_table_with_no_negative_fields_is_continued_evenly_and_oddly():
    material = {"rho_xx": table([0, 1, 2], [5, 7, 12]), "rho_xy": table([0, 1, 2], [3, 4, 9])}
    curves = cn.sweep(disk(material), [-2, -1, -1e-9, 0, 1, 2])
    assert curves["hall"].resistance == pytest.approx([-9, -4, -3, 3, 4, 9])
    assert curves["R"].resistance / curves["R"].resistance[3] == pytest.approx(
        np.array([12, 7, 5, 5, 7, 12]) / 5
    )
    assert curves["R"].sensitivity[3] == pytest.approx(0, abs=1e-12)


def test_a_field_outside_the_table_is_refused_with_the_range_and_the_line():
    text = """
materials:
  film:
    rho_xx: {field: [-1, 0, 4], values: [1, 2, 3]}
elements: {d: {type: disk, material: film, field_scale: 2}}
measurements: {R: {current: [d.west, d.east]}}"""
    cn.sweep(cn.loads(text), [-0.5, 2])
    for study in (cn.sweep, cn.solve, cn.impedance, cn.gradient, cn.figures_of_merit):
        with pytest.raises(cn.CircuitError, match=r":4: materials.film.rho_xx: .* 4.2 T .* from -1 to 4 T"):
            study(cn.loads(text), 2.1)
    with pytest.raises(cn.CircuitError, match="no high-field limit"):
        cn.high_field_limit(cn.loads(text))
    with pytest.warns(cn.CircuitWarning, match="holds only from 0 to 2 T"):
        assert cn.to_spice(cn.loads(text), [0, 2]).accuracy < 1e-3


def test_a_table_that_does_not_reach_zero_field_gives_nothing_there():
    built = disk({"rho_xx": table([2, 3, 4], [1, 2, 3]), "rho_xy": table([2, 3, 4], [5, 6, 7])})
    curve = cn.sweep(built, [-3, 4])["hall"]
    assert curve.resistance == pytest.approx([-6, 7])
    assert np.isnan(curve.magnetoresistance).all()
    merit = cn.figures_of_merit(built, 3, measurement="hall")
    assert np.isnan(merit.offset).all()
    assert merit.sensitivity == pytest.approx([1e-3])
    for field in (0, 1):
        with pytest.raises(
            cn.CircuitError, match=r"^elements.d.material.rho_xx: .* from 2 to 4 T in either sign"
        ):
            cn.sweep(built, [field, 3])


def test_a_sweep_is_interpolated_through_a_smooth_table_but_never_over_a_narrow_peak(caplog):
    fields, fine = np.linspace(0, 2, 101), np.linspace(0, 2, 2001)
    peaked = {"rho_xx": table(fine, 7 + np.exp(-(((fine - 0.74) / 0.004) ** 2))), "rho_xy": "10.5 * B"}
    for material, left in ((sampled(FILM, fine), 0), (peaked, 1)):
        built = network([(material, box(1, 1))], ends(1))
        built.add("lead", cn.Resistor(resistance=1))  # with it, the Hall angle alone does not fix the results
        with caplog.at_level(logging.DEBUG, "circuitnet.solver"):
            caplog.clear()
            curve = cn.sweep(built, fields)["AB"]
        assert f"leaves {left} of 101" in caplog.text
        xx = 7 + bool(left) * np.exp(-(((fields - 0.74) / 0.004) ** 2))
        assert curve.resistance == pytest.approx(np.hypot(xx, 10.5 * fields), rel=1e-5)


KNOTS = np.linspace(0, 2, 41)
NOISE = np.random.default_rng(0).normal(1, 0.02, (2, 41))
ROUGH = {
    "noise": {"rho_xx": table(KNOTS, 7 * NOISE[0]), "rho_xy": table(KNOTS, 10.5 * KNOTS * NOISE[1])},
    "narrow peak": {"rho_xx": "7 + exp(-((B - 0.76) / 0.004)^2)", "rho_xy": "10.5 * B"},
    "anomalous": {"rho_xx": "40 - B^2", "rho_xy": "0.02 * B + 1.5 * tanh(B / 0.05) + 0.3"},
    "oscillating": {"rho_xx": "5 + 4.5 * cos(9 * B)", "rho_xy": "3 * B"},
    "jump": {"rho_xx": "7 + B^2", "rho_xy": "B + where(B > 0.33, 20, 0)"},
    "no Hall effect": {"rho_xx": table(KNOTS, 7 * NOISE[0])},
}


@pytest.mark.parametrize("kind", ROUGH)
@pytest.mark.parametrize("second", ["film", "other", "ideal_conductor"])
def test_a_long_sweep_of_a_rough_film_equals_direct_solves(kind, second, caplog):
    regions = [PLATE["regions"][0], PLATE["regions"][1] | {"material": second}]
    contacts = PLATE["contacts"] | {"c": {"type": "point", "at": [0.3, 1]}}
    built, fields = device("plate", ROUGH[kind], regions=regions, contacts=contacts), np.linspace(-2, 2, 101)
    with caplog.at_level(logging.DEBUG, "circuitnet.solver"):
        quick, direct = (cn.sweep(built, fields, direct=each)["R"] for each in (False, True))
    if second != "other" and kind not in ("jump", "no Hall effect"):
        assert "leaves 0 of 101" in caplog.text
    assert (abs(quick.resistance - direct.resistance) <= quick.error).all()
    assert quick.sensitivity == pytest.approx(direct.sensitivity, rel=1e-5, abs=1e-7)


def test_a_reduced_sweep_keeps_its_bound_through_a_plateau(caplog):
    material = {
        "rho_xx": table(range(5), [1000, 1400, 600, 2, 900]),
        "rho_xy": table(range(5), [50, 3e3, 9e3, 12906, 15e3]),
    }
    built = cn.Network(elements={"x": cn.Lattice(rows=30, columns=40, material=material)})
    built.measure("R", ["x.left", "x.right"], ["x.top_9", "x.bottom_20"])
    with caplog.at_level(logging.DEBUG, "circuitnet.solver"):
        quick, direct = (cn.sweep(built, np.linspace(-4, 4, 41), direct=each)["R"] for each in (False, True))
    assert "sweep: reduced" in caplog.text
    assert (abs(quick.resistance - direct.resistance) <= quick.error + direct.error).all()
    assert quick.sensitivity == pytest.approx(direct.sensitivity, abs=1e-6 * abs(direct.sensitivity).max())


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("B (T),Rxx (ohm),Rxy (ohm)\n0,10,0\n1,10,200\n2,10,400\n", {"column": "Rxy (ohm)"}),
        (
            "Rxy [kOhm];Magnetic Field (Oe);T (K)\r\n0,4;20000;4\r\n0,2;10000;4\r\n0;0;4\r\n",
            {"column": "Rxy"},
        ),
        ("# a note\n# B (mT) Rxy (ohm)\n0 0\n1000 200\n2000 400\n", {}),
        ("Field\tRxx\tRxy\nmT\tohm\tkohm\n0\t1\t0\n1000\t1\t0.2\n2000\t1\t0.4\n", {"column": "Rxy"}),
        (",B,Rxy\n0,0.0,0.0\n1,1.0,200.0\n2,2.0,400.0\n", {"column": "Rxy"}),
        ("0,1,0\n10,1,2\n20,1,4\n", {"column": 3, "unit": "100 ohm", "field_unit": "kG"}),
        ("B,Rxy,Rxx\n0,0,\n1,200,\n2,400,\n", {"column": "RXY"}),
        ("B,Rxy,T,Rxx\n-,-,-,-\n0,0,4,\n1,200,4,\n2,400,4,\n", {"column": "Rxy"}),
        ("Field,Hall\nkG,kohm\n0,0\n10,0.2\n20,0.4\n", {}),
        ("Magnetic Field (Oe) Hall resistance (kohm)\n0 0\n10000 0.2\n20000 0.4\n", {}),
        ("Field Hall\n(Oe) (kohm)\n0 0\n10000 0.2\n20000 0.4\n", {}),
        ("Sample A at 4 K\n0 0\n1 200\n2 400\n", {}),
        ("name,B,Rxy\na,0,0\nb,1,200\nc,2,400\n", {"column": "Rxy"}),
        ("B_mT,V (mV)\n0,0\n1000,2\n2000,4\n", {"unit": "100 ohm"}),
    ],
)
def test_a_table_in_a_file_with_the_units_of_its_headings(tmp_path, text, keys):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "hall.csv").write_bytes(text.encode())
    built = disk("film")
    built.materials["film"] = {"rho_xx": 10, "rho_xy": {"file": tmp_path / "a" / "hall.csv", **keys}}
    cn.save(built, tmp_path / "device.yaml")
    assert cn.sweep(cn.load(tmp_path / "device.yaml"), [-1.5, 2])["hall"].resistance == pytest.approx(
        [-300, 400]
    )


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("B,Rxx,Rxy\n0,1,0\n1,1,2\n", {}, "has 3 columns. Pick one"),
        ("B,Rxx,Rxy\n0,1,0\n1,1,2\n", {"column": "Ryx"}, "heads no column"),
        ("B,Rxx,Rxy\n0,1,0\n1,1,2\n", {"column": 0}, "from 1 to 3"),
        ("t,Rxx,Rxy\n0,1,0\n1,1,2\n", {"column": "Rxx"}, "Give 'field_column'"),
        ("B,rho (ohm cm)\n0,1\n1,2\n", {}, "no unit of a sheet resistance"),
        ("B,R\n0,1\n1,2\n0,3\n", {}, "0 T follows 1 T in row 3"),
        ("B,R\n0,1\n1,0\n", {}, "is 0 ohm at 1 T"),
        ("B,R\n0,1\n", {}, "two or more fields"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, keys, message):
    (tmp_path / "film.csv").write_text(text)
    with pytest.raises(cn.CircuitError, match=message):
        cn.sweep(disk({"rho_xx": {"file": tmp_path / "film.csv", **keys}}), 0)


@pytest.mark.parametrize(
    ("material", "hall"),
    [
        ({"sheet_resistance": 10, "mobility": 2, "hall_factor": 1.18}, 23.6),
        ({"sheet_density": 1e19, "mobility": [1, 4], "hall_factor": 2}, 2 / 1.602176634),
        ({"resistivity": 1e-5, "thickness": 1e-6, "hall_coefficient": -3e-5}, 30),
        ({"conductivity": [1e5, 3e5], "thickness": "1 um", "hall_coefficient": "30 cm^3/C"}, -30),
        ({"sheet_resistance": 10, "hall_coefficient": -30}, 30),
        ({"sheet_resistance": 10, "thickness": 1e-6, "hall_coefficient": "-30 ohm/T"}, 30),
        ({"sheet_resistance": 10, "thickness": 1e-6, "hall_coefficient": "-3e-5 m^3/C"}, 30),
        ({"carriers": [{"sheet_resistance": 20, "mobility": 2}] * 2, "hall_factor": 1.5}, 30),
    ],
)
def test_the_hall_coefficient_and_the_hall_factor(material, hall):
    assert cn.sweep(disk(material), [1, -2])["hall"].resistance == pytest.approx([hall, -2 * hall])


def test_cells_keep_a_hall_coefficient_and_a_hall_factor():
    cells = {"sheet_resistance": [[1, 5, 2], [3, 1, 4]]}
    found = [
        matrix("lattice", 0.5, material, rows=2, columns=3, cells=cells | more)
        for material, more in (
            ({"sheet_resistance": 1, "hall_coefficient": -6}, {}),
            (
                {"sheet_resistance": 1, "hall_factor": 2},
                {"mobility": 3 / np.array(cells["sheet_resistance"])},
            ),
            ({"sheet_resistance": 1}, {"mobility": 6 / np.array(cells["sheet_resistance"])}),
        )
    ]
    assert found[0] == pytest.approx(found[2])
    assert found[1] == pytest.approx(found[2])


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ({"rho_xy": "B"}, "needs 'rho_xx'"),
        ({"rho_xx": 1, "mobility": 1}, "cannot stand beside 'rho_xx'"),
        ({"rho_xx": "1 - B"}, "is -1 ohm at 2 T"),
        ({"rho_xx": "1 + b"}, "unknown name 'b'"),
        ({"rho_xx": "B * (1 m)"}, "must be a sheet resistance"),
        ({"rho_xx": [1, 2]}, "needs its fields too"),
        ({"rho_xx": {"field": [0, 1], "values": [1]}}, "has 1 entries for 2 fields"),
        ({"sheet_resistance": 1, "mobility": 1, "hall_coefficient": 1}, "cannot stand beside"),
        ({"sheet_resistance": 1, "hall_coefficient": "1 m^3/C"}, "needs a thickness"),
        ({"sheet_resistance": 1, "thickness": 1e-6, "hall_coefficient": 1}, "Give its unit"),
    ],
)
def test_a_wrong_material_is_refused(material, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.sweep(disk(material), 2)


def test_cells_cannot_vary_a_given_material():
    with pytest.raises(cn.CircuitError, match="cannot vary a material that is given by rho_xx"):
        matrix("lattice", 1, FORMULA, cells={"mobility": 1})


def test_a_parameter_named_b_wins_with_a_warning():
    with pytest.warns(cn.CircuitWarning, match="parameter 'B'"):
        found = matrix("lattice", 1, {"rho_xx": "B"}, parameters={"B": 3})
    assert found == pytest.approx(matrix("lattice", 1, {"sheet_resistance": 3}))
