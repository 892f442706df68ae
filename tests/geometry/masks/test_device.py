"""One device on a whole chip, against the same device alone and against counted squares."""

import klayout.db as db
import numpy as np
import pytest
import shapely
from readers.masks.layout_helpers import FILM, bar, device, impedance, layer, new_layout, squares, write

import circuitnet as cn
from circuitnet.geometry.masks import layer as layer_module
from circuitnet.geometry.masks.box_index import BoxIndex

BAR = (0, 0, 100, 10)
PADS = [(-5, -1, 1, 11), (99, -1, 105, 11)]


@pytest.fixture
def chip(tmp_path):
    def written(*layers, texts=(), copies=1):
        """Boxes on the layers 1, 2 and so on, in a square array of copies that lie 200 um apart."""
        layout, top = new_layout()
        cell = layout.create_cell("DEVICE")
        for number, boxes in enumerate(layers, 1):
            for each in boxes:
                cell.shapes(layout.layer(number, 0)).insert(db.DBox(*each))
        for text in texts:
            cell.shapes(layout.layer(9, 0)).insert(db.DText(*text))
        steps = db.DVector(200, 0), db.DVector(0, 200)
        top.insert(db.DCellInstArray(cell.cell_index(), db.DTrans(), *steps, copies, copies))
        return write(layout, tmp_path / f"chip{len(list(tmp_path.iterdir()))}.gds")

    return written


def film_area(network):
    return sum(each.polygon.area for each in network._netlist().placed["p"].layout().regions)


def test_nothing_else_on_the_layer_changes_a_result(chip):
    gate, mark = (30, 10.005, 60, 20), (7e4, 7e4, 7e4 + 5, 7e4 + 5)
    ring = [(-20, -20, 120, -15), (-20, 25, 120, 30), (-20, -20, -15, 30), (115, -20, 120, 30)]
    alone, among = (
        bar(layer(chip(boxes, copies=n), 1)) for boxes, n in (([BAR], 1), ([gate, BAR, mark, *ring], 9))
    )
    assert np.array_equal(impedance(among), impedance(alone))
    assert film_area(among) == pytest.approx(980)


def test_only_the_shapes_near_the_device_are_made(chip, monkeypatch):
    made, mark_of = [], layer_module.mark_of
    monkeypatch.setattr(layer_module, "mark_of", lambda shape: made.append(shape) or mark_of(shape))
    path = chip([(0, 0, 60, 10), (60, 0, 100, 10)], PADS, copies=500)
    pads = {"A": layer(path, 2, at=(-3, 5)), "B": layer(path, 2, at=(103, 5))}
    assert squares(bar(layer(path, 1), **pads)) == pytest.approx(9.8, rel=1e-4)
    assert len(made) == 4


@pytest.mark.parametrize("bridge", [{"sheet_resistance": 3}, "ideal_conductor"])
def test_pieces_are_reached_by_way_of_other_layers(chip, bridge):
    path = chip(
        [(0, 0, 30, 10), (40, 0, 60, 10), (70, 0, 100, 10)], [(30, 0, 40, 10), (60, 0, 70, 10)], copies=5
    )
    network = bar([(FILM, layer(path, 1)), (bridge, layer(path, 2))])
    assert squares(network) == pytest.approx(7.8 if bridge == "ideal_conductor" else 13.8, rel=1e-4)
    assert film_area(network) == pytest.approx(980)


def test_film_that_two_layers_share(chip):
    path = chip([(-50, 0, 140, 10)], [(0, -5, 100, 15)], copies=4)
    assert squares(bar(cn.Intersection(of=[layer(path, 1), layer(path, 2)]))) == pytest.approx(9.8, rel=1e-4)


@pytest.mark.parametrize("how", ["difference", "insulator"])
def test_a_device_that_trenches_cut_from_a_whole_film(chip, how):
    trench = [(-9, -3, 109, 0), (-9, 10, 109, 13), (-9, -3, -6, 13), (106, -3, 109, 13)]
    wafer, etched = cn.Rectangle(center=(3e4, 3e4), size=(7e4, 7e4)), layer(chip(trench, copies=300), 1)
    film = (
        cn.Difference(of=[wafer, etched]) if how == "difference" else [(FILM, wafer), ("insulator", etched)]
    )
    assert squares(bar(film)) == pytest.approx(9.8, rel=1e-4)
    assert film_area(bar(film)) == pytest.approx(1000)


def test_a_window_still_picks_a_pad(chip):
    path = chip([BAR], PADS, copies=300)
    pads = {
        name: cn.Intersection(of=[layer(path, 2), cn.Rectangle(center=(x, 5), size=(20, 20))])
        for name, x in (("A", 0), ("B", 100))
    }
    assert squares(bar(layer(path, 1), **pads)) == pytest.approx(9.8, rel=1e-4)


def test_contacts_along_the_edge_find_their_film(chip):
    ends = {name: cn.Polyline(points=[(x, 0), (x, 10)]) for name, x in (("A", -1e-3), ("B", 100.001))}
    assert squares(bar(layer(chip([BAR], copies=3), 1), **ends)) == pytest.approx(10, rel=1e-4)


def test_a_contact_that_misses_is_told_the_nearest_edge(chip):
    with pytest.raises(cn.CircuitError, match=r"'B' misses the film: .* nearest edge is at \(100, "):
        squares(bar(layer(chip([BAR], copies=3), 1), B=cn.Rectangle(center=(110, 5), size=(2, 2))))
    with pytest.raises(cn.CircuitError, match="'A' misses the film"):
        squares(bar(layer(chip([(0, 900, 100, 910)], copies=3), 1)))


def test_texts_on_every_copy_of_a_device(chip):
    path = chip([BAR], PADS, texts=[("A", -3, 5), ("B", 103, 5)], copies=2)
    pads = dict.fromkeys("AB", layer(path, 2))
    with pytest.warns(cn.CircuitWarning, match="mark pads on 4 separate devices, .* 'at: "):
        assert squares(bar(layer(path, 1), **pads)) == pytest.approx(9.8 / 4, rel=1e-4)
    assert squares(bar(layer(path, 1, at=(250, 205)), **pads)) == pytest.approx(9.8, rel=1e-4)


def test_a_point_is_in_the_plates_unit_and_may_be_a_parameter(chip):
    path = chip([BAR], PADS, copies=3)
    pads = {"A": layer(path, 2, at=("x - 3 um", 5e3)), "B": layer(path, 2, at=("x + 105 um", "11 um"))}
    network = device([(FILM, layer(path, 1))], pads, unit="nm")
    network.parameters["x"] = "0.4 mm"
    assert squares(network) == pytest.approx(9.8, rel=1e-4)
    cn.save(network, path.with_suffix(".yaml"))
    assert squares(cn.load(path.with_suffix(".yaml"))) == pytest.approx(9.8, rel=1e-4)


@pytest.mark.parametrize("marks", [{}, {"A": {"at": (-20, 5)}, "B": {"label": "A2"}}])
def test_the_taps_under_a_lead_are_one_contact(chip, marks):
    taps = [(0, 0, 2, 10), (4, 0, 6, 10), (96, 0, 98, 10), (10, 11, 12, 13)]
    leads = [(-30, -1, 5, 11), (5, 10.5, 20, 11), (95, -1, 130, 11)]
    path = chip([BAR], taps, leads, texts=[("A", -20, 5), ("B", 120, 5), ("A2", 121, 5)])
    pads = {name: layer(path, 2, under=3, **marks.get(name, {})) for name in "AB"}
    assert squares(bar(layer(path, 1), **pads)) == pytest.approx(9, rel=1e-4)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {}, r"contacts.B: contacts 'A' and 'B' each take all of layer 2/0 .* 'at: \[10, 5\]'"),
        ({"under": 3}, {"under": 3}, "each take all of layer 3/0"),
        ({"at": (0, 0)}, {"at": (0, 5)}, r"take the same piece of layer 2/0 .* around \(-2, 5\)"),
        ({"at": (-8, 5)}, {}, r"contacts.A.at: \(-8, 5\) is on no shape .* nearest is at \(-5, 5\)"),
        ({"under": 3, "at": (50, 50)}, {}, r"contacts.A.under: no shape of layer 2/0 .* around \(50, 50\)"),
        ({"under": 4}, {}, "contacts.A.under: there are no shapes on layer '4'"),
        ({"at": (0, 0), "label": "A"}, {}, "Give only one of them"),
    ],
)
def test_wrong_picks_get_the_right_advice(chip, first, second, message):
    path = chip([BAR], PADS, [*PADS, (49, 49, 51, 51)])
    with pytest.raises(cn.CircuitError, match=message):
        squares(bar(layer(path, 1), A=layer(path, 2, **first), B=layer(path, 2, **second)))


def test_the_index_finds_what_a_full_search_finds():
    random = np.random.default_rng(0)
    low = random.uniform(0, 100, (5000, 2))
    boxes = np.hstack([low, low + random.exponential(1, (5000, 2))])
    lines = shapely.linestrings(random.uniform(0, 100, (20, 2, 2)))
    expected = np.argwhere(shapely.dwithin(lines[:, None], shapely.box(*boxes.T), 0.3))
    assert sorted(zip(*BoxIndex(boxes).near(lines, 0.3), strict=True)) == list(map(tuple, expected))


def test_an_etch_under_a_pad_counts_though_it_touches_no_film_of_the_device(chip):
    trench = [(-2, -3, 102, 0), (-2, 10, 102, 13), (-2, -3, 0, 13), (100, -3, 102, 13)]
    path = chip(trench, [(-9, -3, -1, 13), (101, -3, 109, 13)])
    etched = [("insulator", layer(path, number)) for number in (1, 2)]
    assert squares(bar([(FILM, cn.Rectangle(size=(900, 900))), *etched])) == pytest.approx(9.8, rel=1e-4)
