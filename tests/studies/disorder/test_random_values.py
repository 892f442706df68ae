"""Distributions on parameters and small elements, ensembles over a function, and percentiles."""

import json

import numpy as np
import pytest
from scipy import stats

import circuitnet as cn

NORMAL = {"distribution": "normal", "mean": "1 kohm", "std": 50}
R = {"R": {"current": ["r.a", "r.b"]}}


def resistor(resistance, **parameters):
    return cn.Network(
        parameters=parameters, elements={"r": cn.Resistor(resistance=resistance)}, measurements=R
    )


def values(network, samples, name="R", field=0, **options):
    return cn.ensemble(network, field, samples=samples, **{"workers": 1} | options)[name].resistance.samples[
        :, 0
    ]


@pytest.mark.parametrize(
    ("given", "law"),
    [
        (NORMAL, stats.norm(1000, 50)),
        ({"distribution": "uniform", "low": 2, "high": "0.01 kohm"}, stats.uniform(2, 8)),
        (
            {"distribution": "lognormal", "mean": "1 kohm", "std": 500},
            stats.lognorm(np.log(1.25) ** 0.5, 0, 1000 / 1.25**0.5),
        ),
        ({"distribution": "squared_normal", "std": 2}, stats.chi2(1, 0, 4)),
    ],
)
@pytest.mark.parametrize("as_parameter", [False, True])
def test_a_value_has_its_law_in_an_ensemble_and_its_mean_outside(given, law, as_parameter):
    network = resistor("p", p=given) if as_parameter else resistor(given)
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx([law.mean()])
    assert stats.kstest(values(network, 300), law.cdf).pvalue > 0.01


def test_two_phases():
    network = resistor({"distribution": "two_phase", "values": [1, "5 ohm"], "fraction": 0.25})
    found = values(network, 400).round(9)
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx([2])
    assert (set(found), (found == 5).mean()) == ({1, 5}, pytest.approx(0.25, abs=0.06))


def test_a_parameter_is_shared_and_each_element_draws_its_own():
    part = cn.Resistor(resistance={"distribution": "normal", "mean": "lot", "std": 3})
    network = cn.Network(
        parameters={"lot": {"distribution": "normal", "mean": 100, "std": 4}}, elements={"r": part, "s": part}
    )
    network.measurements = R | {"S": {"current": ["s.a", "s.b"]}}
    found = cn.ensemble(network, 0, samples=600, workers=1)
    covariance = np.cov([each.resistance.samples[:, 0] for each in found.values()])
    assert covariance == pytest.approx(np.array([[25, 16], [16, 25]]), abs=3.5)


def random_disks():
    def around(mean):
        return {"distribution": "uniform", "low": 0.9 * mean, "high": 1.1 * mean}

    material = {"sheet_resistance": [around(2), 3], "mobility": around(1), "rotation": around(0.5)}
    terminals = {"a": around(0.5), "b": 2, "c": 4}
    disk = cn.Disk(material=material, terminals=terminals, terminal_width=around(0.2), field_bias=around(0.1))
    joint = cn.Contact(between=[material, "ideal_conductor"], resistance=around(4))
    network = cn.Network(elements={"d": disk, "j": joint}, connections=[["d.b", "j.a"]])
    network.measure("R", ["d.a", "j.b"])
    return network


def test_every_value_of_a_disk_and_a_contact_is_drawn_and_the_sample_saves(tmp_path):
    network = random_disks()
    for name in ("a.yaml", "a.json"):
        cn.save(network, tmp_path / name)
        assert cn.load(tmp_path / name) == network
    cn.save(cn.sample(network, 3, seed=5), tmp_path / "b.json")
    assert (tmp_path / "a.json").read_text().count("distribution") == 10
    assert "distribution" not in (tmp_path / "b.json").read_text()
    alone = cn.sweep(cn.load(tmp_path / "b.json"), 2)["R"].resistance
    assert values(network, 4, field=2, seed=5)[3] == pytest.approx(alone[0], rel=1e-9)
    assert cn.sample(network, 3) != cn.sample(network, 2)


def test_the_draws_never_change():
    assert values(resistor(NORMAL), 2, seed=1) == pytest.approx(
        [956.4286585132347, 1047.1864801484971], rel=1e-12
    )
    assert values(resistor("p", p=NORMAL), 2, seed=1) == pytest.approx(
        [998.2188041509495, 971.9183544468406], rel=1e-12
    )


@pytest.mark.parametrize("inner", [resistor(NORMAL), resistor("p", p=NORMAL), resistor("p", p=1)])
@pytest.mark.parametrize("in_file", [False, True])
def test_each_copy_of_a_circuit_draws_its_own(tmp_path, inner, in_file):
    cn.save(inner, tmp_path / "part.yaml")
    keys = (
        {"file": tmp_path / "part.yaml"}
        if in_file
        else {"elements": dict(inner.elements), "parameters": inner.parameters}
    )
    part = cn.Circuit(**keys | ({"parameters": {"p": NORMAL}} if inner.parameters.get("p") == 1 else {}))
    network = cn.Network(elements={"x": part, "y": part}, connections=[["x.r.b", "y.r.a"]])
    network.measure("R", ["x.r.a", "y.r.b"])
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx([2000])
    assert values(network, 200).std() == pytest.approx(50 * 2**0.5, rel=0.15)


def test_a_random_coordinate_keeps_the_plates_unit():
    disc = cn.example(
        "corbino_disc",
        parameters={"outer_radius": {"distribution": "uniform", "low": "300 um", "high": "0.5 mm"}},
    )
    assert cn.sweep(disc, 0)["R"].resistance == pytest.approx(
        cn.sweep(cn.example("corbino_disc"), 0)["R"].resistance
    )
    assert 0.02 < np.ptp(found := values(disc, 6)) / found.mean() < 0.4


def chain(random):
    """One to four resistors of 1 ohm in series, and at times a gap."""
    count, network = int(random.integers(1, 5)), cn.Network()
    for k in range(count):
        network.add(f"r{k}", cn.Resistor(resistance=1))
    for k in range(1, count - (count == 4)):
        network.connect(f"r{k - 1}.b", f"r{k}.a")
    network.measure("R", ["r0.a", f"r{count - 1}.b"])
    return network


@pytest.mark.parametrize("workers", [1, 2])
def test_an_ensemble_over_a_function_whose_networks_differ(workers):
    with pytest.warns(cn.CircuitWarning, match="no path for 'R': missing wires"):
        found = values(chain, 30, seed=2, workers=workers)
    counts = np.array([len(cn.sample(chain, k, seed=2).elements) for k in range(30)])
    assert set(counts) == {1, 2, 3, 4}
    assert found == pytest.approx(np.where(counts == 4, np.nan, counts), nan_ok=True)


def test_a_functions_own_distributions_are_drawn_unless_it_gives_a_seed():
    def lattice(**keys):
        cells = {"sheet_resistance": {"distribution": "uniform", "low": 1, "high": 2}}
        film = cn.Lattice(rows=2, columns=2, material={"sheet_resistance": 1}, cells=cells, **keys)
        return cn.Network(elements={"x": film}, measurements={"R": {"current": ["x.left", "x.right"]}})

    assert len(set(values(lambda _: lattice(), 3))) == len(set(values(lambda _: resistor(NORMAL), 3))) == 3
    assert len(set(values(lambda _: lattice(seed=7), 3))) == 1


def with_map(slope):
    film = cn.Lattice(
        rows=2,
        columns=2,
        material={"sheet_resistance": "p", "mobility": 1},
        field_bias=lambda x, y: slope * x,
    )
    return cn.Network(
        parameters={"p": NORMAL}, elements={"x": film}, measurements={"R": {"current": ["x.left", "x.right"]}}
    )


@pytest.mark.parametrize(
    ("first", "same", "other"),
    [
        (resistor("p", p=NORMAL), resistor("p", p=NORMAL), resistor("p", p=NORMAL | {"std": 51})),
        (
            resistor("p", p=NORMAL | {"mean": 900}),
            resistor("p", p=NORMAL | {"mean": 900}),
            resistor("p", p=NORMAL | {"mean": 900, "std": 5}),
        ),
        (
            lambda g: resistor(g.random()),
            lambda g: resistor(g.random()),
            lambda g: resistor(g.random() * (g.random() < 0.999)),
        ),
        (with_map(1), with_map(1), with_map(2)),
    ],
)
def test_a_checkpoint_goes_on_with_the_same_and_refuses_another(tmp_path, first, same, other):
    values(first, 3, checkpoint=tmp_path)
    assert values(same, 6, checkpoint=tmp_path).tolist() == values(first, 6).tolist()
    with pytest.raises(cn.CircuitError, match="circuit"):
        values(other, 6, checkpoint=tmp_path)


def test_percentiles_leave_out_the_samples_that_have_no_value():
    statistic = cn.Statistic(np.array([[1, np.nan], [np.nan, np.nan], [3, np.nan], [11, np.nan]]))
    assert statistic.percentile(50) == pytest.approx([3, np.nan], nan_ok=True)
    assert statistic.percentile([0, 75])[:, 0] == pytest.approx([1, 7])
    with pytest.raises(cn.CircuitError, match="from 0 to 100"):
        statistic.percentile(101)


def test_the_histogram_holds_every_sample_and_marks_the_percentiles():
    result = cn.ensemble(resistor(NORMAL), [0, 1], samples=50, workers=1)
    ax = cn.plot.histogram(result, field="0 mT")
    assert sum(bar.get_height() for bar in ax.patches) == 50
    assert [line.get_xdata()[0] for line in ax.lines] == pytest.approx(
        np.percentile(result["R"].resistance.samples[:, 0], [5, 50, 95])
    )
    assert sum(bar.get_height() for bar in cn.plot.histogram(result, quantity="sensitivity").patches) == 50
    with pytest.raises(cn.CircuitError, match="The nearest is 1 T"):
        cn.plot.histogram(result, field=0.8)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parameters": {"p": NORMAL | {"std": -1}}}, r"parameters\.p\.std: must be zero or more"),
        ({"parameters": {"p": NORMAL | {"std": "5 %"}}}, "cannot be a percentage"),
        ({"parameters": {"p": NORMAL | {"std": "1 m"}}}, "Check the units"),
        ({"parameters": {"p": NORMAL | {"std": "q"}}}, "no parameter 'q'"),
        ({"parameters": {"p": NORMAL | {"correlation_length": 1}}}, "no meaning for a single number"),
        ({"parameters": {"p": {"distribution": "uniform", "low": 2, "high": 1}}}, "must not be below low"),
        ({"materials": {"m": {"sheet_resistance": NORMAL}}}, "in a named material.* make it a parameter"),
        (
            {
                "elements": {
                    "x": {
                        "type": "lattice",
                        "rows": 1,
                        "columns": 1,
                        "material": {"sheet_resistance": NORMAL},
                    }
                }
            },
            "under 'cells'",
        ),
        (
            {"elements": {"r": {"type": "resistor", "resistance": NORMAL | {"mean": 1}}}},
            r"elements\.r\.resistance: in sample \d+, must be zero or more",
        ),
    ],
)
def test_a_wrong_distribution_is_refused(keys, message):
    circuit = {"elements": {"r": {"type": "resistor", "resistance": 1}}, "measurements": R} | keys
    with pytest.raises(cn.CircuitError, match=message):
        values(cn.loads(json.dumps(circuit)), 20)


def test_a_function_must_return_a_network():
    with pytest.raises(cn.CircuitError, match="must return a Network, and gave NoneType"):
        values(lambda random: None, 2)
