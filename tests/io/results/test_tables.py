"""Every result as a table and a dataset, and the files of figures, derivatives and limits."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray

import circuitnet as cn

SAMPLES = Path(__file__).parents[2] / "samples"
CIRCUIT = """
parameters: {mu: 2 m^2/V/s}
elements:
  d: {type: disk, material: {sheet_resistance: 100, mobility: mu}}
  =r: {type: resistor, resistance: 30}
  film: {type: lattice, rows: 2, columns: 3, material: {sheet_resistance: 5, mobility: 1}}
connections: [[=r.b, d.east], [=r.a, film.left]]
measurements:
  a/b: {current: [d.west, film.right], voltage: [d.north, d.south]}
  R: {current: [d.west, film.right]}
"""
FIELDS = [0, 0.5]
CONTACTS = ["d.west", "d.north", "d.south", "d.east"]

# The study, a column of its table, and a value that this holds: the Hall resistance is 100 x 2 x 0.5.
STUDIES = {
    "sweep": (lambda n: cn.sweep(n, FIELDS), "a/b.resistance", 100),
    "curve": (lambda n: cn.sweep(n, FIELDS)["a/b"], "sensitivity", 200),
    "impedance": (lambda n: cn.impedance(n, 0.5, terminals=["=r.a", "=r.b"]), "Z", 30),
    "solve": (lambda n: cn.solve(n, 0.5, current=2), "terminal_currents", -2),
    "scan": (lambda n: cn.scan(n, FIELDS, vary={"mu": [1, 3]}), "a/b.resistance", 150),
    "scanned curve": (lambda n: cn.scan(n, FIELDS, vary={"mu": [1, 3]})["a/b"], "resistance[1]", 150),
    "optimum": (lambda n: cn.optimize(n, 0.5, vary={"mu": (1, 3)}, maximize="a/b.resistance"), "value", 150),
    "merit": (lambda n: cn.figures_of_merit(n, FIELDS, measurement="a/b"), "output", 0.1),
    "ranking": (lambda n: cn.rank_contacts(n, 0.5, terminals=CONTACTS), "sensitivity", 0.2),
    "gradient": (lambda n: cn.gradient(n, 0.5), "value", 50),
    "derivatives": (lambda n: cn.derivative(n, FIELDS, parameter="mu"), "resistance", 50),
    "derivative": (lambda n: cn.derivative(n, FIELDS, parameter="mu")["a/b"], "resistance", 50),
    "high_field_limits": (cn.high_field_limit, "coefficient", 200),
    "high_field_limit": (lambda n: cn.high_field_limit(n)["a/b"], "power", 1),
}
SAVED = ["merit", "ranking", "gradient", "derivatives", "derivative", "high_field_limits", "high_field_limit"]


def result_of(name):
    return STUDIES[name][0](cn.loads(CIRCUIT))


@pytest.mark.parametrize("name", STUDIES)
def test_a_result_as_a_table_and_in_netcdf(name, tmp_path):
    result, (_, column, value) = pickle.loads(pickle.dumps(result_of(name))), STUDIES[name]
    assert np.isclose(result.to_dataframe()[column], value).any()
    dataset = result.to_xarray()
    dataset.to_netcdf(tmp_path / "result.nc", engine="scipy")
    with xarray.open_dataset(tmp_path / "result.nc", engine="scipy") as written:
        by_name = {each.attrs.get("long_name", key): each for key, each in written.variables.items()}
        for key, each in dataset.variables.items():
            np.testing.assert_array_equal(by_name[key].values, each.values)


def test_the_rows_of_a_scan_pair_each_value_with_its_point():
    text = "-R.resistance / R.sensitivity"
    result = cn.scan(cn.loads(CIRCUIT), [0.5, 1, 2], vary={"mu": [1, 3]}, figures=text)
    table = result.to_dataframe()
    assert table["a/b.resistance"].to_numpy() == pytest.approx(100 * table["mu"] * table["field"])
    assert [table.attrs["units"][key] for key in ("mu", "field", text)] == ["m^2/V/s", "T", "T"]
    assert result.to_xarray()[text].sel(mu=3, field=0.5) == result.figures[text][1, 0]


def test_an_ensemble_has_a_row_for_each_sample_and_field():
    network = cn.load(Path(__file__).parents[3] / "examples" / "disordered_film.yaml")
    result = cn.ensemble(network, FIELDS, samples=3, observables=["hall_coefficient"], workers=1)
    means = result.to_dataframe().groupby("field")["R.resistance"].mean()
    assert means.to_numpy() == pytest.approx(result["R"].resistance.mean)
    assert result["R"].to_xarray()["resistance"].mean("sample").values == pytest.approx(means)
    assert result.to_xarray()["hall_coefficient"].attrs["units"] == "ohm/T"


@pytest.mark.parametrize("suffix", [".json", ".csv"])
@pytest.mark.parametrize("name", SAVED)
def test_a_result_loads_back_to_the_last_bit_and_so_does_its_first_version(tmp_path, name, suffix):
    result = result_of(name)
    cn.save(result, tmp_path / f"out{suffix}")
    loaded = cn.load_result(tmp_path / f"out{suffix}")
    assert type(loaded) is type(result)
    pd.testing.assert_frame_equal(
        loaded.to_dataframe(), result.to_dataframe(), check_exact=True, check_dtype=False
    )
    _, column, value = STUDIES[name]
    assert np.isclose(cn.load_result(SAMPLES / f"{name}-1{suffix}").to_dataframe()[column], value).any()


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_gradient_keeps_its_tables_and_its_cells(tmp_path, suffix):
    plate = cn.example("greek_cross")
    name, element = next(iter(plate.elements.items()))
    plate.graph.nodes[name]["element"] = element.model_copy(update={"method": "lattice", "resolution": 30})
    for network in (plate, cn.loads(CIRCUIT)):
        result = cn.gradient(network, 0.5)
        cn.save(result, tmp_path / f"out{suffix}")
        loaded = cn.load_result(tmp_path / f"out{suffix}")
        np.testing.assert_equal(*({key: vars(each[key]) for key in each} for each in (loaded, result)))


def test_a_plain_list_or_dict_is_saved_only_if_it_holds_one_kind(tmp_path):
    ranking = result_of("ranking")
    cn.save(ranking[:2], tmp_path / "best.csv")
    assert [each.current for each in cn.load_result(tmp_path / "best.csv")] == [
        each.current for each in ranking[:2]
    ]
    for value in ([], [ranking[0], 3], {"R": ranking[0]}):
        with pytest.raises(cn.CircuitError, match="cannot be saved"):
            cn.save(value, tmp_path / "no.csv")
