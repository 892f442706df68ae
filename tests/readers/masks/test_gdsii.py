"""GDSII files written by KLayout, against the native shapes and against KLayout's own geometry."""

import gzip
import pickle
import sys
import warnings

import klayout.db as db
import numpy as np
import pytest
import shapely
from readers.masks.layout_helpers import (
    ANGLES,
    DIRECTIONS,
    FILM,
    GOLD,
    INSB,
    covered,
    device,
    difference,
    impedance,
    layer,
    native_cross,
    native_disc,
    new_layout,
    painted,
    polygon,
    write,
    xy,
)

import circuitnet as cn
from circuitnet.elements.plate.mask_layer import Chip
from circuitnet.readers.masks.reading import read_mask


def cross_layout(dbu=0.001):
    """One arm, with its pad, placed four times around a square that it abuts."""
    layout, top = new_layout(dbu)
    arm = layout.create_cell("ARM")
    arm.shapes(layout.layer(1, 0)).insert(db.DPath([db.DPoint(5, 0), db.DPoint(17, 0)], 10))
    arm.shapes(layout.layer(2, 0)).insert(db.DBox(15, -7, 25, 7))
    top.shapes(layout.layer(1, 0)).insert(db.DBox(-5, -5, 5, 5))
    for name, angle in ANGLES.items():
        top.insert(db.DCellInstArray(arm.cell_index(), db.DCplxTrans(1, angle, False, 0, 0)))
        top.shapes(layout.layer(2, 10)).insert(db.DText(name, *xy([20 * DIRECTIONS[name]])[0]))
    return layout


def cross(path, film="1/0", pads="2/0", plate_unit="um", **options):
    contacts = dict.fromkeys("ABCD", layer(path, pads, **options))
    return device([(FILM, layer(path, film, **options))], contacts, plate_unit)


@pytest.fixture
def cross_file(tmp_path):
    return write(cross_layout(), tmp_path / "cross.gds")


@pytest.mark.parametrize(("dbu", "unit"), [(0.001, "um"), (0.05, "m")])
def test_hall_cross_equals_the_native_one(tmp_path, dbu, unit):
    path = write(cross_layout(dbu), tmp_path / "cross.gds")
    assert difference(cross(path, film=1, pads=[2, 0], plate_unit=unit), native_cross()) < 1e-4
    assert painted(layer(path, 1), "nm") == (pytest.approx(580e6), 1)


def test_hall_cross_in_klayouts_dxf(tmp_path):
    path = write(cross_layout(), tmp_path / "cross.dxf")
    assert difference(cross(path, "L1D0", "L2D0", unit="um"), native_cross()) < 1e-4


def test_emr_disc_equals_the_native_one_within_the_polygons_error(tmp_path):
    layout, top = new_layout()
    circle = np.exp(2j * np.pi * np.arange(-9, 711) / 720)
    top.shapes(layout.layer(1, 0)).insert(polygon(500 * circle))
    top.shapes(layout.layer(2, 0)).insert(polygon(375 * circle))
    for name, to in DIRECTIONS.items():
        top.shapes(layout.layer(3, 0)).insert(
            polygon(to * np.append(500 * circle[:19], 600 * circle[[18, 0]]))
        )
        top.shapes(layout.layer(3, 0)).insert(db.DText(name, *xy([550 * to])[0]))
    path = write(layout, tmp_path / "disc.gds")
    disc = device([(INSB, layer(path, 1)), (GOLD, layer(path, 2))], dict.fromkeys("ABCD", layer(path, 3)))
    # The sides of these polygons lie up to 1e-5 of the radius inside the circles.
    assert difference(disc, native_disc(), 0.5) < 2e-4


@pytest.mark.parametrize("seed", range(8))
def test_references_arrays_and_paths_land_where_klayout_puts_them(tmp_path, seed):
    random = np.random.default_rng(seed)
    layout, top = new_layout()
    film, middle, leaf = layout.layer(1, 0), layout.create_cell("MIDDLE"), layout.create_cell("LEAF")
    leaf.shapes(film).insert(polygon([0, 4, 4 + 1j, 1 + 1j, 1 + 3j, 3j]))
    ends = [(0, 0, False), (0.5, 0.5, False), (0.2, 0.9, False), (0.5, 0.5, True)][seed % 4]
    leaf.shapes(film).insert(db.DPath([db.DPoint(*p) for p in ((6, 0), (9, 0), (9, 4), (11, 6))], 1, *ends))
    for outer, inner, pitch in ((middle, leaf, 30), (top, middle, 200)):
        angle = random.choice([0, 90, 180, 270, 33.3])
        place = db.DCplxTrans(random.choice([1, 1.5]), angle, bool(random.integers(2)), 7, -3)
        steps = db.DVector(pitch, float(random.choice([0, 5]))), db.DVector(0, -pitch)
        outer.insert(db.DCellInstArray(inner.cell_index(), place, *steps, 3, int(random.integers(1, 3))))
    ours = covered(layer(write(layout, tmp_path / "array.gds")))
    hulls = (each.each_point_hull() for each in db.Region(top.begin_shapes_rec(film)).each())
    theirs = shapely.union_all([shapely.Polygon([(p.x / 1e3, p.y / 1e3) for p in hull]) for hull in hulls])
    assert ours.symmetric_difference(theirs).area < 3e-3 * theirs.area


def test_holes_made_with_cut_lines_stay_holes(tmp_path):
    layout, top = new_layout()
    holes = db.Region([db.Box(2000, 2000, 4000, 4000), db.Box(6000, 5000, 7000, 8000)])
    top.shapes(layout.layer(1, 0)).insert(db.Region(db.Box(0, 0, 10_000, 10_000)) - holes)
    assert painted(layer(write(layout, tmp_path / "holes.gds"))) == (pytest.approx(93), 3)
    assert painted(layer(write(layout, tmp_path / "holes.dxf"), unit="um")) == (pytest.approx(93), 3)


def test_the_crack_between_slanted_sides_that_abut_is_closed(tmp_path):
    layout, top = new_layout()
    top.shapes(layout.layer(1, 0)).insert(polygon([0, 3, 3 + 1j]))
    top.shapes(layout.layer(1, 0)).insert(polygon([0.5 + 0.167j, 2 + 0.667j, 1j]))
    assert painted(layer(write(layout, tmp_path / "crack.gds"))) == (pytest.approx(2.25, rel=1e-3), 1)


def slanted_cross(degrees, gap=0.0):
    layout, top = new_layout()
    turn = np.exp(1j * np.radians(degrees))
    corners = np.outer(list(DIRECTIONS.values()), [15 - 5j, 15 + 5j, 5 + 5j]).ravel()
    top.shapes(layout.layer(1, 0)).insert(polygon(turn * corners))
    for name, to in DIRECTIONS.items():
        pad = np.array([15 - 7j, 25 - 7j, 25 + 7j, 15 + 7j + gap, 15 + gap, 15])
        top.shapes(layout.layer(2, 0)).insert(polygon(turn * to * (pad if gap else pad[:4])))
        top.shapes(layout.layer(2, 0)).insert(db.DText(name, *xy([20 * turn * to])[0]))
    return layout


@pytest.mark.parametrize("degrees", [3, 17, 41, 58])
def test_slanted_pads_that_abut_the_film_touch_it_all_along(tmp_path, degrees):
    layout = slanted_cross(degrees)
    # Rounding to 1 nm changes the arms' width of 10 um by up to 1.4e-4.
    assert difference(cross(write(layout, tmp_path / "a.gds")), native_cross()) < 3e-4
    assert (
        difference(cross(write(layout, tmp_path / "a.dxf"), "L1D0", "L2D0", unit="um"), native_cross()) < 3e-4
    )


def round_polygon(radius, sides, turned=0.0):
    return polygon(radius * np.exp(1j * (turned + 2 * np.pi * np.arange(sides) / sides)))


@pytest.mark.parametrize(
    ("film_sides", "pad_sides"), [(128, 100), (64, 1500), (1500, 64), (256, 256), (200, None)]
)
def test_round_pads_that_abut_the_film_touch_it_however_each_is_sampled(tmp_path, film_sides, pad_sides):
    layout, top = new_layout()
    for number, inner, outer, sides in (
        (1, 30, 100, film_sides),
        (2, 0, 30, pad_sides),
        (3, 100, 120, pad_sides),
    ):
        ring = round_polygon(outer, sides or 8, 0.01 * number)
        if inner:
            ring.insert_hole(list(round_polygon(inner, sides or 8, 0.02 * number).each_point_hull()))
        top.shapes(layout.layer(number, 0)).insert(ring)
    path = write(layout, tmp_path / "corbino.gds")
    drawn = cn.Circle(radius=30), cn.Difference(of=[cn.Circle(radius=120), cn.Circle(radius=100)])
    pads = (layer(path, 2), layer(path, 3)) if pad_sides else drawn
    corbino = device([(FILM, layer(path, 1))], dict(zip("AB", pads, strict=True)))
    # The film's two polygons are similar, so their error cancels to first order.
    assert impedance(corbino)[0, 0] == pytest.approx(2 * np.log(100 / 30) / (2 * np.pi), rel=2e-4)


def test_a_ring_narrower_than_its_facets_bulge_is_kept(tmp_path):
    layout, top = new_layout()
    for number, radius in ((1, 100), (2, 99.9)):
        top.shapes(layout.layer(number, 0)).insert(round_polygon(radius, 32))
    path = write(layout, tmp_path / "ring.gds")
    ring = device([(FILM, layer(path, 1))], {"A": layer(path, 2)})
    (film,) = ring._netlist().placed["p"].layout().regions
    assert film.polygon.area == pytest.approx(16 * np.sin(np.pi / 16) * (100**2 - 99.9**2), rel=1e-2)


def test_a_gap_of_one_step_stays_open_with_a_warning(tmp_path):
    with pytest.warns(cn.CircuitWarning, match=r"a gap of only 0\.001 parts two conductors"):
        assert difference(cross(write(slanted_cross(0, 0.001), tmp_path / "a.gds")), native_cross()) > 0.01


def test_a_label_picks_a_piece_and_a_wrong_one_lists_the_others(cross_file):
    assert painted(layer(cross_file, 2, label="B")) == (pytest.approx(140), 1)
    with pytest.raises(cn.CircuitError, match=r"contacts.E.label: no text 'E' .* have A, B, C, D"):
        cn.validate(device([(FILM, layer(cross_file, 1))], dict.fromkeys("AE", layer(cross_file, 2))))
    with pytest.raises(cn.CircuitError, match=r"'B' at \(0, 20\) is on no shape of layer 1/0"):
        painted(layer(cross_file, 1, label="B"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layer": 7}, "no shapes on layer '7' of cell 'TOP' .* are 1/0, 2/0"),
        ({"layer": None}, "name a layer .* are 1/0, 2/0"),
        ({"layer": 1, "cell": "arm"}, r"no cell 'arm'. Did you mean 'ARM'\? It has ARM, TOP"),
    ],
)
def test_a_wrong_layer_or_cell_lists_those_that_exist(cross_file, options, message):
    with pytest.raises(cn.CircuitError, match=message):
        painted({"path": cross_file, **options})


def test_what_is_in_doubt_is_said(tmp_path):
    layout = cross_layout()
    layout.cell("TOP").shapes(layout.layer(1, 5)).insert(db.DBox(50, 50, 51, 51))
    with pytest.warns(cn.CircuitWarning, match="1/0 and 1/5 together"):
        assert painted(layer(write(layout, tmp_path / "a.gds"), 1))[0] == pytest.approx(581)
    layout.cell("ARM").clear()
    layout.cell("ARM").ghost_cell = True
    with pytest.warns(cn.CircuitWarning, match="does not hold: ARM"):
        assert painted(layer(write(layout, tmp_path / "b.gds"), "1/0"))[0] == pytest.approx(100)
    layout.create_cell("OTHER").shapes(layout.layer(1, 0)).insert(db.DBox(0, 0, 2, 1))
    with pytest.raises(cn.CircuitError, match=r"no single top cell. It has (OTHER, TOP|TOP, OTHER)"):
        painted(layer(write(layout, tmp_path / "c.gds"), "1/0"))
    assert painted(layer(tmp_path / "c.gds", cell="OTHER"))[0] == pytest.approx(2)


def test_only_oasis_needs_gdstk(cross_file, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gdstk", None)
    assert painted(layer(cross_file, 1))[0] == pytest.approx(580)
    with pytest.raises(cn.CircuitError, match=r"pip install 'circuitnet\[gds\]'"):
        painted(layer(write(cross_layout(), tmp_path / "cross.oas"), 1))


def test_other_containers(cross_file, tmp_path):
    (tmp_path / "cross.gds.gz").write_bytes(gzip.compress(cross_file.read_bytes() + bytes(2048)))
    assert painted(layer(tmp_path / "cross.gds.gz", 1))[0] == pytest.approx(580)
    whole = cross_file.read_bytes()
    (tmp_path / "two.gds.gz").write_bytes(gzip.compress(whole[:100]) + gzip.compress(whole[100:]))
    assert painted(layer(tmp_path / "two.gds.gz", 1))[0] == pytest.approx(580)
    assert difference(cross(write(cross_layout(), tmp_path / "cross.oas")), native_cross()) < 1e-4


def test_exploding_and_circular_references_are_refused(tmp_path):
    layout, top = new_layout()
    inner = layout.create_cell("C0")
    inner.shapes(layout.layer(1, 0)).insert(db.Box(0, 0, 1, 1))
    top.shapes(layout.layer(2, 0)).insert(db.DBox(0, 0, 1, 1))
    for level in range(1, 10):
        outer = layout.create_cell(f"C{level}") if level < 9 else top
        outer.insert(
            db.CellInstArray(inner.cell_index(), db.Trans(), db.Vector(2, 0), db.Vector(0, 2), 999, 999)
        )
        inner = outer
    path = write(layout, tmp_path / "huge.gds")
    with pytest.raises(cn.LimitError, match="shapes on one layer are past the limit of 5,000,000"):
        painted(layer(path, 1))
    assert painted(layer(path, 2))[0] == pytest.approx(1)
    path.write_bytes(path.read_bytes().replace(b"\x12\x06C0", b"\x12\x06C3"))
    with pytest.raises(cn.CircuitError, match="in a circle: C3 -> C2 -> C1 -> C3"):
        painted(layer(path, 2, cell="TOP"))


def test_damaged_files_are_read_or_refused_in_silence(cross_file, capfd):
    whole, random = cross_file.read_bytes(), np.random.default_rng(0)
    for length in range(6, len(whole), 7):
        with pytest.raises(cn.CircuitError, match="is damaged"):
            read_mask(whole[:length], "cut.gds")
    refused = 0
    for _ in range(400):
        data = np.frombuffer(whole, np.uint8).copy()
        data[random.integers(4, len(data), 2)] = random.integers(256, size=2)
        try:
            with warnings.catch_warnings(action="ignore", category=cn.CircuitWarning):
                chip = Chip(read_mask(data.tobytes(), "changed.gds"), "changed.gds", None, 1)
                assert all(chip.layer(name).pieces() is not None for name in chip.hierarchy.layers())
        except cn.CircuitError:
            refused += 1
    assert 100 < refused < 400
    assert capfd.readouterr() == ("", "")


def test_a_saved_circuit_finds_its_layout_and_a_pickled_one_carries_it(cross_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "deeper").mkdir()
    cn.save(cross("cross.gds"), "deeper/cross.yaml")
    network = cn.load("deeper/cross.yaml")
    expected = impedance(network)
    cross_file.unlink()
    assert impedance(pickle.loads(pickle.dumps(network))) == pytest.approx(expected)
