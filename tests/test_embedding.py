"""What a host program relies on: reuse, callbacks, errors as data, pickles and threads."""

import inspect
import pickle
import re
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import circuitnet as cn
from circuitnet.elements.plate.boundary import placed as plate_blocks

ROOT = Path(__file__).parents[1]


def bar(length):
    ends = {"a": 0, "b": length}
    return cn.Plate(
        regions=[{"material": "film", "shape": cn.Rectangle(center=(f"{length} / 2", 0), size=(length, 1))}],
        contacts={name: cn.Polyline(points=[(x, -0.5), (x, 0.5)]) for name, x in ends.items()},
        tolerance=1e-2,
    )


def bars(count):
    """Bars in series, of lengths `first`, 1.01, 1.02, ..."""
    network = cn.Network(parameters={"first": 1, "lead": 0}, materials={"film": {"sheet_resistance": 1}})
    network.add("r", cn.Resistor(resistance="lead"))
    for k in range(count):
        network.add(f"p{k}", bar(1 + k / 100 if k else "first"))
        network.connect(f"p{k - 1}.b" if k else "r.b", f"p{k}.a")
    network.measure("R", ("r.a", f"p{count - 1}.b"))
    return network


@pytest.fixture
def integrated(monkeypatch):
    """The drawing of each plate whose integrals are computed."""
    drawings, compute = [], plate_blocks.MatricesByCount

    def counting(mesh, counts):
        drawings.append(mesh.layout.drawing)
        return compute(mesh, counts)

    monkeypatch.setattr(plate_blocks, "MatricesByCount", counting)
    return drawings


@pytest.mark.parametrize("count", [2, 20])
def test_only_the_plates_whose_shapes_changed_are_computed_again(integrated, count):
    network, total = bars(count), sum(1 + k / 100 for k in range(count))

    def recomputed(changed, expected):
        integrated.clear()
        assert cn.sweep(changed, 0)["R"].resistance == pytest.approx([expected], rel=1e-3)
        return len(set(integrated))

    assert recomputed(network, total) == count
    assert recomputed(network, total) == 0
    assert recomputed(network.with_parameters({"lead": 5}), total + 5) == 0
    assert recomputed(network.with_parameters({"first": 2}), total + 1) == 1
    network.materials["film"] = {"sheet_resistance": 3}
    assert recomputed(network, 3 * total) == 0
    network.replace("r", resistance=7)
    assert recomputed(network, 3 * total + 7) == 0
    network.replace("p1", bar(3.01))
    assert recomputed(network, 3 * (total + 2) + 7) == 1


def film():
    return cn.loads("""
    parameters: {mu: 1}
    elements:
      film:
        type: lattice
        rows: 4
        columns: 4
        material: {sheet_resistance: 1, mobility: mu}
        cells: {sheet_resistance: {distribution: uniform, low: 1, high: 2}}
    measurements: {R: {current: [film.left, film.right], voltage: [film.top_1, film.bottom_2]}}
    """)


def one_bar():
    network = bars(1)
    network.materials["film"] = {"sheet_resistance": 1, "mobility": "mu"}
    network.parameters["mu"] = 1
    return network


STUDIES = {
    "sweep": {},
    "impedance": {},
    "solve": {},
    "figures_of_merit": {},
    "gradient": {},
    "high_field_limit": {},
    "to_spice": {},
    "derivative": {"parameter": "mu"},
    "scan": {"vary": {"mu": [1, 2, 3]}},
    "optimize": {"vary": {"mu": (1, 2)}, "maximize": "R.resistance", "starts": 2},
}
LATTICE_STUDIES = {
    "ensemble": {"samples": 3},
    "rank_contacts": {},
    "effective_resistivity": {},
    "four_probe_magnetoresistance": {},
    "hall_coefficient": {},
    "lattice_blocks": {},
    "voltage_correlation": {},
}
PLATE_STUDIES = {"hall_weight": {}}


def test_every_study_is_listed_here():
    functions = {name for name in cn.__all__ if inspect.isfunction(getattr(cn, name))}
    solving = {name for name in functions if "field" in inspect.signature(getattr(cn, name)).parameters}
    assert solving <= STUDIES.keys() | LATTICE_STUDIES.keys() | PLATE_STUDIES.keys()


@pytest.mark.parametrize(
    ("name", "build"),
    [
        *((name, film) for name in STUDIES | LATTICE_STUDIES),
        *((name, one_bar) for name in STUDIES | PLATE_STUDIES),
    ],
)
def test_progress_rises_to_one_and_cancel_stops_at_once(name, build):
    network, options = build(), (STUDIES | LATTICE_STUDIES | PLATE_STUDIES)[name]
    network.field = 1
    fractions, threads = [], set()

    def progress(fraction):
        fractions.append(fraction)
        threads.add(threading.current_thread())

    with pytest.raises(cn.CancelledError):
        getattr(cn, name)(network, **options, progress=progress, cancel=lambda: bool(fractions))
    assert len(fractions) == 1
    fractions.clear()
    getattr(cn, name)(network, **options, progress=progress)
    assert (np.diff([0, *fractions]) >= -1e-15).all()
    assert (fractions[-1], threads) == (1, {threading.current_thread()})


@pytest.mark.parametrize("name", ["sweep", "impedance", "solve", "derivative", "scan", "optimize"])
def test_cancel_is_heard_between_plates(integrated, name):
    network = bars(4)
    network.parameters["mu"] = 1
    options = STUDIES[name] | ({"workers": 1} if "vary" in STUDIES[name] else {})
    with pytest.raises(cn.CancelledError):
        getattr(cn, name)(network, 0, **options, cancel=lambda: bool(integrated))
    assert len(integrated) == 1


def test_errors_are_data_and_pickle():
    text = "elements:\n  r: {type: resistor, resistance: -1}\n  d: {type: disk, material: nothing}\n"
    with pytest.raises(cn.CircuitError) as caught:
        cn.loads(text)
    places = [(problem.line, problem.path) for problem in caught.value.problems]
    assert places == [(2, ("elements", "r", "resistance")), (3, ("elements", "d", "material"))]
    with pytest.raises(KeyError) as unknown:
        cn.sweep(film(), 0)["Q"]
    for error in (caught.value, unknown.value, cn.LimitError("big"), cn.CancelledError("stopped")):
        twin = pickle.loads(pickle.dumps(error))
        assert (type(twin), twin.problems, str(twin)) == (type(error), error.problems, str(error))


@pytest.mark.parametrize("build", [film, one_bar])
def test_a_solved_network_pickles_without_its_matrices(build):
    network = build()
    size, expected = len(pickle.dumps(network)), cn.sweep(network, 1)["R"].resistance
    assert len(pickle.dumps(network)) < 1.1 * size
    assert network.graph.number_of_nodes()
    twin = pickle.loads(pickle.dumps(network))
    assert twin == network
    assert cn.sweep(twin, 1)["R"].resistance == expected


def test_a_pickled_network_keeps_its_files_and_its_lines(tmp_path):
    (tmp_path / "part.yaml").write_text(
        "parameters: {x: 1}\nelements:\n  a: {type: electrode}\n  b: {type: electrode}\n"
        "  r: {type: resistor, resistance: x}\nconnections: [[a, r.a], [b, r.b]]\n"
    )
    text = """
    parameters: {x: 3}
    elements: {c: {type: circuit, file: part.yaml, parameters: {x: x}}}
    measurements: {R: {current: [c.a, c.b]}}
    """
    packed = pickle.dumps(cn.loads(text, files=tmp_path))
    (tmp_path / "part.yaml").unlink()
    assert cn.sweep(pickle.loads(packed), 0)["R"].resistance == pytest.approx([3])
    with pytest.raises(cn.CircuitError) as caught:
        cn.sweep(pickle.loads(packed).with_parameters({"x": -1}), 0)
    assert caught.value.problems[0].line == 5


@pytest.mark.parametrize("name", ["sweep", "impedance", "scan", "derivative", "optimize"])
def test_results_pickle(name):
    result = getattr(cn, name)(film(), 1, **STUDIES[name])
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_threads_share_one_network():
    network, lengths = bars(1), [1, 2, 3] * 3

    def resistance(length):
        return cn.sweep(network.with_parameters({"first": length}), 0)["R"].resistance[0]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(resistance, lengths)) == pytest.approx(lengths, rel=1e-3)


def test_the_host_program_in_the_manual_runs(tmp_path):
    (program,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/embedding.md").read_text("utf-8"), re.DOTALL
    )
    assert len(program.splitlines()) < 30
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", program], capture_output=True, text=True, cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    low, high, bad = done.stdout.splitlines()
    assert 0 < int(low.split()[-1][:-1]) < int(high.split()[-1][:-1])
    assert re.match(r"filling -1: line \d+, radius must be", bad)


def test_a_long_outline_is_reported_at_once_and_can_be_cancelled_within_its_integrals():
    turns = np.exp(2j * np.pi * np.arange(1400) / 1400)
    rim = turns * (1 + 0.2 * (turns**7).real)
    pads = {name: cn.Circle(center=(x, 0), radius=0.1) for name, x in (("a", -0.8), ("b", 1.2))}
    region = cn.Region(material={"sheet_resistance": 1}, shape=cn.Polygon(points=np.c_[rim.real, rim.imag]))
    network, stacks = cn.Network(elements={"p": cn.Plate(regions=[region], contacts=pads)}), []

    def cancel():
        stacks.append({frame.name for frame in traceback.extract_stack()})
        return "matrices" in stacks[-1]

    with pytest.raises(cn.CancelledError):
        cn.impedance(network, 0, terminals=["p.a", "p.b"], progress=stacks.append, cancel=cancel)
    assert stacks[1] == 0
    assert any("mesh" in each for each in stacks if isinstance(each, set))
