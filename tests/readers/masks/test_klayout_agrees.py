"""Random layouts, written by KLayout in each format and mode, cover what KLayout says they cover."""

import warnings

import klayout.db as db
import numpy as np
import pytest
import shapely
from readers.masks.layout_helpers import covered, layer, new_layout, polygon

import circuitnet as cn

DXF_MODES = {"polyline": 0, "lwpolyline": 1, "solid": 2, "hatch": 3, "line": 4}


def random_shape(random, *, with_dots):
    """Shapes overlap, abut, and lie within each other. A dot is a path of no length."""
    at, kind = complex(*random.integers(0, 30, 2)), random.integers(6)
    if kind < 2:
        far = at + complex(*random.integers(1, 20 if kind else 4, 2))
        return db.DBox(at.real, at.imag, far.real, far.imag)
    if kind < 4:
        turns = np.exp(2j * np.pi * (np.arange(7) + random.uniform(0, 0.8, 7)) / 7)
        star = polygon(at + random.uniform(4, 9, 7) * turns)
        if kind == 3:
            star.insert_hole(db.DBox(at.real - 1, at.imag - 1, at.real + 1, at.imag + 1.5))
        return star
    width = float(random.choice([0, 0.5, 1, 2]))
    headings = np.cumsum(
        random.choice([0, 30, 45, 90, -90, -45, 135, 180], random.integers(1 - with_dots, 4))
    )
    spine = at + np.cumsum([0, *(random.uniform(4, 9, len(headings)) * np.exp(1j * np.radians(headings)))])
    ends = [(0, 0), (width / 2, width / 2), (0.3, 0.9), (width / 2, width / 2, True)][random.integers(4)]
    return db.DPath([db.DPoint(each.real, each.imag) for each in spine], width, *ends)


def random_layout(seed):
    random = np.random.default_rng(seed)
    layout, top = new_layout()
    film, cells = layout.layer(1, 0), [layout.create_cell("LEAF"), layout.create_cell("MIDDLE"), top]
    for inner, cell in zip([None, *cells], cells, strict=False):
        for _ in range(5):
            cell.shapes(film).insert(random_shape(random, with_dots=seed % 3 == 0))
        cell.shapes(film).insert(db.DText("text", 1, 2))
        cell.shapes(layout.layer(2, 0)).insert(random_shape(random, with_dots=seed % 3 == 0))
        if inner:
            turn = (
                random.choice([1.0, 1, 2]),
                random.choice([0, 90, 180, 270, 33.3]),
                bool(random.integers(2)),
            )
            place = db.DCplxTrans(*turn, *random.integers(-30, 30, 2).astype(float))
            steps = db.DVector(45, float(random.choice([0, 5]))), db.DVector(0, -40)
            cell.insert(
                db.DCellInstArray(inner.cell_index(), place, *steps, *random.integers(1, 3, 2).tolist())
            )
    return layout, top


def klayouts_area(layout, top):
    """Each shape as KLayout makes it a polygon. It gives a round end 32 sides to the circle."""

    def ring(points):
        return [(point.x * layout.dbu, point.y * layout.dbu) for point in points]

    return shapely.union_all(
        [
            shapely.make_valid(
                shapely.Polygon(
                    ring(each.each_point_hull()), [ring(each.each_point_hole(k)) for k in range(each.holes())]
                )
            )
            for each in db.Region(top.begin_shapes_rec(layout.layer(1, 0))).merged().each()
        ]
    )


def saved(layout, folder, form):
    options, path = db.SaveLayoutOptions(), folder / f"random.{'dxf' if form in DXF_MODES else form}"
    options.set_format_from_filename(str(path))
    options.dxf_polygon_mode = DXF_MODES.get(form, 0)
    layout.write(str(path), options)
    return layer(path, "L1D0", unit="um") if form in DXF_MODES else layer(path, "1/0")


@pytest.mark.parametrize("form", ["gds", "oas", *DXF_MODES])
@pytest.mark.parametrize("seed", range(12))
def test_the_same_area_or_a_warning_that_names_the_doubt(tmp_path, seed, form):
    layout, top = random_layout(seed)
    with warnings.catch_warnings(record=True, action="always", category=cn.CircuitWarning) as caught:
        ours = covered(saved(layout, tmp_path, form))
    theirs = klayouts_area(layout, top)
    # The tolerance is for the grid, and for the sides of KLayout's round ends.
    assert ours.difference(theirs.buffer(0.03)).area < 1e-6
    if caught:
        assert form in DXF_MODES
        assert seed % 3 == 0
        assert all("KLayout's DXF loses its ends" in str(each.message) for each in caught)
    else:
        assert theirs.difference(ours.buffer(0.03)).area < 1e-6
        assert ours.area == pytest.approx(theirs.area, rel=1e-3)
