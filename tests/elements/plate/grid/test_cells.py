"""Regions whose `cells` vary from place to place."""

import numpy as np
import pytest

import circuitnet as cn

STRIP = """
elements:
  p:
    type: plate
    method: lattice
    unit: um
    resolution: {resolution}
    seed: {seed}
    regions:
      - material: {{sheet_resistance: 1, mobility: 1}}
        shape: {{type: rectangle, center: [1, 0.5], size: [2, 1]}}
        cells: {cells}
    contacts:
      A: {{type: polyline, points: [[0, 0], [0, 1]]}}
      B: {{type: polyline, points: [[2, 0], [2, 1]]}}
measurements:
  R: {{current: [p.A, p.B]}}
"""
ROUGH = "{sheet_resistance: {distribution: lognormal, mean: 1, std: 0.7, correlation_length: 200 nm}}"
GRAINY = "{sheet_resistance: {distribution: lognormal, mean: 1, std: 0.7}}"


def strip(cells, resolution=30, seed=0):
    return STRIP.format(cells=cells, resolution=resolution, seed=seed)


def curve(text, fields=(0,), **options):
    return cn.sweep(cn.loads(text, **options), fields)["R"]


@pytest.mark.parametrize(("grading", "exact"), [("exp(x)", np.e**2 - 1), ("exp(y)", 2 / (1 - 1 / np.e))])
def test_graded_film_in_series_and_in_parallel(grading, exact):
    found = curve(strip(f"{{sheet_resistance: {grading}}}"))
    assert abs(found.resistance[0] - exact) <= found.error[0] < 2e-3 * exact


def test_the_cells_are_cut_along_the_entries_of_a_table():
    row = np.random.default_rng(0).uniform(1, 9, 47).round(2)
    found = curve(strip(f"{{sheet_resistance: [{row.tolist()}]}}", resolution=12))
    assert found.resistance[0] == pytest.approx(2 * row.mean(), rel=1e-9)


def test_a_table_has_its_first_row_on_top(tmp_path):
    (tmp_path / "map.csv").write_text("1\n3\n3\n")
    network = cn.loads(strip("{sheet_resistance: {file: map.csv}}"), files=tmp_path)
    j_x, _ = cn.solve(network, field=0).inside("p").current_density(1, [0.9, 0.1])
    np.testing.assert_allclose(j_x, [1.8e6, 0.6e6], rtol=1e-8)


def test_a_table_is_the_same_device_as_its_regions():
    text = strip("{mobility: [[1, -1]]}", resolution=60)
    drawn = text.replace("    method: lattice\n", "").replace(
        "        cells: {mobility: [[1, -1]]}",
        "      - {material: {sheet_resistance: 1, mobility: -1},"
        " shape: {type: rectangle, center: [1.5, 0.5], size: [1, 1]}}",
    )
    lattice, boundary = curve(text, [1, 5, 50]), curve(drawn, [1, 5, 50])
    assert (abs(lattice.resistance - boundary.resistance) <= lattice.error + boundary.error).all()


def test_open_and_shorted_cells():
    found = curve(strip("{sheet_resistance: [[.inf, .inf, .inf], [1, 0, 1]]}"))
    assert found.resistance[0] == pytest.approx(8 / 3, rel=1e-9)
    with pytest.raises(cn.NoPathError):
        curve(strip("{sheet_resistance: [[1, .inf, 1]]}"))


def test_correlated_disorder_is_one_film_at_every_resolution():
    coarse, fine, other = (curve(strip(ROUGH, *each), [0, 3]) for each in ((60, 0), (150, 0), (60, 1)))
    assert (abs(coarse.resistance - fine.resistance) <= coarse.error).all()
    assert (abs(coarse.resistance - other.resistance) > 5 * coarse.error).all()


def test_correlated_disorder_has_its_distribution():
    cells = "{sheet_resistance: {distribution: normal, mean: 10, std: 1, correlation_length: 0.04}}"
    inside = cn.solve(cn.loads(strip(cells, 201)), field=0).inside("p")
    x, y = np.meshgrid(np.arange(0.005, 2, 0.01), np.arange(0.005, 1, 0.01))
    film = inside.dissipation(x, y) / np.hypot(*inside.current_density(x, y)) ** 2 - 10
    assert film.std() == pytest.approx(1, abs=0.08)
    assert (film[:, 4:] * film[:, :-4]).mean() / film.var() == pytest.approx(1 / np.e, abs=0.08)


def test_uncorrelated_grains_stay_as_the_lattice_is_refined():
    rough = curve(strip(GRAINY))
    fine = curve(strip(GRAINY).replace("    unit: um", "    unit: um\n    tolerance: 1e-3"))
    assert fine.error[0] < rough.error[0] / 3
    assert abs(rough.resistance[0] - fine.resistance[0]) <= rough.error[0]


def test_an_ensemble_finds_the_geometric_mean_of_a_lognormal_film():
    # By duality the logarithm of a square's resistance averages to that of the film (Dykhne).
    square = (
        strip(GRAINY, 24)
        .replace("[1, 0.5], size: [2, 1]", "[0.5, 0.5], size: [1, 1]")
        .replace("[2, ", "[1, ")
    )
    found = cn.ensemble(cn.loads(square), [0], samples=24, workers=1)["R"].resistance
    assert 0.02 < found.std[0] < 0.2
    assert abs(found.mean[0] - 1 / np.sqrt(1.49)) < 3 * found.stderr[0]


def test_cells_survive_a_round_trip(tmp_path):
    network = cn.loads(strip(ROUGH, seed=5))
    cn.save(network, tmp_path / "copy.json")
    assert (
        cn.sweep(cn.load(tmp_path / "copy.json"), [1])["R"].resistance
        == curve(strip(ROUGH, seed=5), [1]).resistance
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            strip(GRAINY).replace("lattice", "boundary"),
            r":\d+: elements.p.regions\[0\].cells: need a lattice",
        ),
        (strip("{sheet_resistance: x - 1}"), r"cells.sheet_resistance: the cell at \(0\.\d+, 0\.\d+\) is -"),
        (strip("{sheet_resistance: [[1, -2]]}"), "row 1, column 2 is -2"),
        (strip(ROUGH.replace("200 nm", "10 nm")), "correlation_length: .*Raise 'resolution' to 30[03]"),
        (strip(GRAINY).replace("{sheet_resistance: 1, mobility: 1}", "ideal_conductor"), "built-in"),
    ],
)
def test_wrong_cells_are_refused_at_their_place(text, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.validate(cn.loads(text))
