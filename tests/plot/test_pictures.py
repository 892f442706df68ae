"""Layouts, circuits, curves, files, and the promise to leave matplotlib as it was."""

import gc
import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.text import Text

import circuitnet as cn
from circuitnet import plot
from circuitnet.cli import main

STARTERS = {each.name.removesuffix(".yaml"): each for each in (files("circuitnet") / "starters").iterdir()}
FILM = """\
name: costs $5 or $\\6
elements:
  f:
    type: lattice
    rows: 4
    columns: 5
    material: {sheet_resistance: 10}
    cells: {mobility: {distribution: normal, mean: 1, std: 1}}
measurements:
  _R: {current: [f.left, f.right]}
  hall: {current: [f.left, f.right], voltage: [f.top_2, f.bottom_2]}
field: [0, 1, 2]
"""
DIVIDER = """\
elements:
  supply: {type: electrode, voltage: 3}
  ground: {type: electrode, voltage: 0}
  tap: {type: electrode}
  upper: {type: resistor, resistance: 2 kohm}
  lower: {type: resistor, resistance: 1 kohm}
connections: [[supply, upper.a], [upper.b, lower.b, tap], [lower.a, ground]]
"""


@pytest.fixture
def film():
    return cn.loads(FILM)


def texts(ax):
    return {
        each.get_text().strip() for each in [*ax.texts, *(ax.get_legend().texts if ax.get_legend() else ())]
    }


def boxes_of_names(ax):
    ax.figure.canvas.draw()
    return [Text.get_window_extent(each) for each in ax.texts]


@pytest.mark.parametrize("name", sorted(STARTERS))
def test_every_starter_is_drawn_with_its_names_apart_and_within_the_axes(name):
    network = cn.loads(STARTERS[name].read_text(encoding="utf-8"))
    ax, (first, *others) = plot.draw(network), network.elements.values()
    wanted = network.elements if others else first.contacts
    assert {text.partition("\n")[0] for text in texts(ax)} >= set(wanted)
    assert ax.get_aspect() == 1
    boxes = boxes_of_names(ax)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_plate_is_coloured_by_its_cells():
    cells, ends = {"mobility": "x + 2 * y"}, {"a": cn.Polyline(points=[[-1, -1], [-1, 1]])}
    region = cn.Region(material={"sheet_resistance": 1}, shape=cn.Rectangle(size=[2, 2]), cells=cells)
    ax = plot.draw(cn.Network(elements={"p": cn.Plate(regions=[region], contacts=ends, method="lattice")}))
    values = ax.collections[0].get_array()
    assert (values.min(), values.max()) == pytest.approx((-3, 3), abs=0.02)
    assert ax.figure.axes[1].get_ylabel() == "Mobility (m²/(V s))"


def test_a_lattice_shows_its_table_with_the_first_row_on_top(film):
    film.replace("f", cells={"sheet_resistance": np.arange(1, 21).reshape(4, 5)})
    ax = plot.draw(film)
    disks = next(each for each in ax.collections if isinstance(each, EllipseCollection))
    assert disks.get_array()[(disks.get_offsets() == [4.5, 3.5]).all(axis=1)] == 5
    assert texts(ax) == {"left", "right", "top_2", "bottom_2"}


def test_a_circuit_shows_its_values_and_its_voltages():
    network = cn.loads(DIVIDER)
    assert texts(plot.draw(network)) >= {"supply", "tap", "upper\n2 kΩ", "2 × resistor"}
    ax = plot.operating_point(network, cn.solve(network, 0))
    assert texts(ax) >= {"supply\n3 V", "tap\n1 V", "ground\n0 V"}
    places = {each.get_text().partition("\n")[0]: complex(*each.xy) for each in ax.texts}
    heads = [each for each in ax.collections if isinstance(each, PolyCollection)][1].get_paths()
    assert len(heads) == 4
    for tip, *base in (head.vertices[:3] @ [1, 1j] for head in heads):
        assert ((tip - np.mean(base)) / (places["ground"] - places["supply"])).real > 0


def test_elements_stand_where_their_nodes_say():
    graph = nx.Graph([(0, 1), (1, 2)])
    for node, place in enumerate([(0, 0), (1, 0), (1, 3)]):
        graph.add_node(node, pos=place, element=cn.Disk(material={"sheet_resistance": 1}))
    first, second, third = (
        path.vertices[:-1].mean(axis=0) @ [1, 1j]
        for path in plot.draw(cn.Network.from_graph(graph)).collections[0].get_paths()
    )
    assert (third - second) / (second - first) == pytest.approx(3j)


def test_curves_have_units_and_are_drawn_in_the_order_of_the_field(film):
    result = cn.sweep(film, [2, 0, 1])
    ax = plot.curves(result, measurements="_R")
    assert ax.lines[0].get_xydata().T.tolist() == [[0, 1, 2], result["_R"].resistance[[1, 2, 0]].tolist()]
    assert (ax.get_xlabel(), ax.get_ylabel(), texts(ax)) == ("Field (T)", "Resistance (Ω)", {"_R"})
    assert plot.curves(result["hall"], label="again", ax=ax) is ax
    assert texts(ax) == {"_R", "again"}
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.parametrize(
    ("fields", "scales"),
    [
        (np.linspace(0, 5, 200), ("linear", "linear")),
        (np.linspace(-5, 5, 11), ("linear", "linear")),
        (np.geomspace(0.01, 100, 9), ("log", "log")),
        ([0, 0.01, 0.1, 1, 10, 100], ("symlog", "log")),
        (-np.geomspace(0.01, 100, 9), ("symlog", "log")),
        ([1], ("linear", "linear")),
    ],
)
def test_an_axis_is_logarithmic_where_the_data_ask_for_it(film, fields, scales):
    film.replace("f", cells={"mobility": 1})
    ax = plot.curves(cn.sweep(film, fields)["_R"], quantity="magnetoresistance")
    ax.figure.canvas.draw()
    assert (ax.get_xscale(), ax.get_yscale()) == scales
    assert not any("$" in each.get_text() for each in ax.get_xticklabels() + ax.get_yticklabels())


def test_rounding_sets_no_axis():
    result = cn.sweep(cn.example("greek_cross"), [0, 1, 2])
    result["hall"].resistance[0] = 1e-12  # of either sign, by chance
    assert plot.curves(result).get_yscale() == "linear"
    constant = cn.sweep(cn.loads(DIVIDER + "measurements: {R: {current: [supply, ground]}}"), [0, 1])
    assert np.ptp(plot.curves(constant).get_ylim()) > 100


def test_a_measurement_has_one_colour_in_every_panel(film):
    result = cn.sweep(film)
    both, alone = plot.curves(result), plot.curves(result, measurements="hall")
    assert alone.lines[0].get_color() == both.lines[1].get_color()
    assert len({line.get_color() for line in plot.curves(result, ax=alone).lines}) == 3


def test_a_small_film_drawn_in_metres_has_its_ticks_in_microns():
    region = cn.Region(material={"sheet_resistance": 1}, shape=cn.Circle(radius="20 um"))
    ax = plot.draw(
        cn.Network(elements={"p": cn.Plate(regions=[region], contacts={"a": cn.Point(at=(0, 0))})})
    )
    assert (ax.get_xlabel(), ax.xaxis.get_major_formatter()(-1e-5)) == ("x (µm)", "−10")


def test_disks_that_face_each_other_are_wired_directly():
    disk = cn.Disk(material={"sheet_resistance": 1})
    nets = [["a.south", "b.north"], ["l", "a.west", "b.west"], ["r", "a.east", "b.east"]]
    elements = {"a": disk, "b": disk, "l": cn.Electrode(), "r": cn.Electrode()}
    wires = plot.draw(cn.Network(elements=elements, connections=nets)).collections[1].get_segments()
    wire = np.concatenate([wires[0], wires[1][::-1]]) @ [1, 1j]
    assert abs(np.diff(wire)).sum() < 1.3 * abs(wire[-1] - wire[0])


def test_an_ensemble_has_bands_for_its_spread_and_its_error(film):
    result = cn.ensemble(film, samples=9, workers=1)["_R"]
    ax, ratio = plot.ensemble(result), result.magnetoresistance
    tops = [band.get_paths()[0].vertices[:, 1].max() for band in ax.collections]
    assert tops == pytest.approx([ratio.mean[-1] + ratio.std[-1], ratio.mean[-1] + ratio.std[-1] / 3])


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_each_format_is_written_with_names_as_plain_text(film, tmp_path, suffix, start):
    plot.save(plot.draw(film), tmp_path / f"film.{suffix}")
    assert [each.read_bytes()[: len(start)] for each in tmp_path.iterdir()] == [start]


def test_a_failed_save_keeps_the_old_file(film, tmp_path):
    ax, path = plot.draw(film), tmp_path / "film.png"
    path.write_text("old")
    ax.set_title(r"$\no_such_symbol$")
    with pytest.raises(ValueError, match="Unknown symbol"):
        plot.save(ax, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda n: plot.save(plot.draw(n), "film.jpg"), ".png, .svg or .pdf"),
        (lambda n: plot.draw(n, element="g"), "no plate or lattice 'g'"),
        (lambda n: plot.draw(n, quantity="mobilty"), "Did you mean 'mobility'"),
        (lambda n: plot.draw(n, ax=Figure()), "one matplotlib Axes"),
        (lambda n: plot.draw(cn.Network()), "empty"),
        (lambda n: plot.curves(n), "result of sweep"),
        (lambda n: plot.ensemble(cn.sweep(n)), "result of ensemble"),
        (lambda n: plot.curves(cn.sweep(n), measurements="hal"), "Did you mean 'hall'"),
        (lambda n: plot.operating_point(n, cn.sweep(n)), "result of solve"),
        (lambda n: plot.operating_point(n, cn.solve(cn.loads(DIVIDER), 0)), "not of this network"),
        (lambda n: plot.operating_point(n, cn.solve(n, 0), quantity="current"), "'current_density'"),
    ],
)
def test_a_wrong_argument_is_explained(film, call, words):
    with pytest.raises(cn.CircuitError, match=words):
        call(film)


def test_threads_draw_the_same_picture_and_change_no_setting(film, tmp_path):
    before, result = matplotlib.rcParams.copy(), cn.sweep(film, np.geomspace(0.01, 1e3, 9))

    def drawn(index):
        plot.save(plot.curves(result, measurements="_R"), tmp_path / f"{index}.png", dpi=40)
        return (tmp_path / f"{index}.png").read_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(drawn, range(4)))) == 1
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_matplotlib_loads_only_for_a_picture_and_pyplot_never():
    code = f"""
import sys
import circuitnet as cn
from circuitnet import *
network = cn.loads({FILM!r})
cn.sweep(network)
assert "matplotlib" not in sys.modules
assert cn.plot.draw(network)._repr_png_()[1:4] == b"PNG"
assert "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_notebook_gets_short_tables_with_names_as_text(film):
    film.measurements = {"<b>": film.measurements["_R"]}
    film.name = "<b>"
    results = cn.sweep(film, np.arange(200.0)), cn.ensemble(film, samples=2, workers=1)
    for each in (film, *results, cn.solve(film, 1), cn.lattice_blocks(film, 1).matrix):
        assert len(repr(each)) < 100
        assert each._repr_html_().count("<tr>") <= 14
        assert "<b>" not in each._repr_html_()
    assert f"<td>{results[0]['<b>'].resistance[-1]:.6g}</td>" in results[0]._repr_html_()


def test_a_long_polygon_has_a_short_repr():
    turns = np.linspace(0, 6, 2000)
    assert "points=<2,000 entries>" in repr(cn.Polygon(points=np.c_[np.cos(turns), np.sin(turns)]))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gc, "set_threshold", lambda _: None)
    (tmp_path / "film.yaml").write_text(FILM)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["circuitnet", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "line",
    [
        "draw film.yaml --quantity sheet_resistance -o",
        "run film.yaml --plot",
        "solve film.yaml --field 1 --quantity dissipation --element f --plot",
        "ensemble film.yaml --samples 1 --workers 1 --plot",
    ],
)
def test_commands_save_their_pictures(command, tmp_path, line):
    status, _, err = command(f"{line} out.png")
    assert (status, err) == (0, "")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run film.yaml --plot out.bmp", ".png, .svg or .pdf"),
        ("run film.yaml --plot missing/out.png", "folder does not exist"),
        ("solve film.yaml --field 1 --plot out.png --quantity heat", "no quantity 'heat'"),
        ("solve film.yaml --field 1 --quantity dissipation", "Add --plot"),
    ],
)
def test_a_picture_that_cannot_be_made_is_refused_before_the_work(command, line, words):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert words in err
