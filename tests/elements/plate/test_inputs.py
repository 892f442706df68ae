"""Other libraries' polygons as shapes, and one interface for several contacts."""

import gdstk
import klayout.db as db
import pytest
from elements.plate.drawings import box, film, line

import circuitnet as cn

ENDS = {"a": line((0, 0), (0, 2)), "b": line((10, 0), (10, 2))}
HOLED = cn.Difference(of=[box(10, 2, 5, 1), box(2, 1, 5, 1)])


def resistance(shape, contacts=ENDS, **options):
    regions = [cn.Region(material="film", shape=shape)]
    elements = {"p": cn.Plate(regions=regions, contacts=contacts, **options)}
    network = cn.Network(materials={"film": film()}, elements=elements)
    return cn.impedance(network, 0, terminals=["p.a", "p.b"]).Z[0, 0]


def repeated():
    square = gdstk.rectangle((0, 0), (2, 2))
    square.repetition = gdstk.Repetition(5, 1, spacing=(2, 0))
    return square


@pytest.mark.parametrize(
    "shape",
    [
        gdstk.rectangle((0, 0), (10, 2)),
        gdstk.FlexPath([(0, 1), (10, 1)], 2),
        repeated(),
        [gdstk.rectangle((0, 0), (6, 2)), db.DBox(5, 0, 10, 2)],
        db.DPath([db.DPoint(0, 1), db.DPoint(10, 1)], 2),
        db.DSimplePolygon(db.DBox(0, 0, 10, 2)),
    ],
    ids=lambda shape: type(shape).__name__,
)
def test_a_bar_from_a_layout_library_has_five_squares(shape):
    assert resistance(shape) == pytest.approx(5, rel=1e-4)


def test_holes_and_pads_from_a_layout_library():
    theirs = db.DPolygon(db.DBox(0, 0, 10, 2))
    theirs.insert_hole(db.DBox(4, 0.5, 6, 1.5))
    cut = gdstk.boolean(gdstk.rectangle((0, 0), (10, 2)), gdstk.rectangle((4, 0.5), (6, 1.5)), "not")
    pads = {"a": db.DBox(-1, 0, 0, 2), "b": gdstk.rectangle((10, 0), (11, 2))}
    assert [resistance(theirs), resistance(cut, pads)] == pytest.approx([resistance(HOLED)] * 2, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "message"), [(db.Box(0, 0, 9, 9), "to_dtype"), (gdstk.Cell("c"), "is no shape")]
)
def test_what_has_no_unit_or_no_outline_is_refused(shape, message):
    with pytest.raises(cn.CircuitError, match=message):
        resistance(shape)


def test_one_interface_for_several_contacts():
    both = cn.Interface(between=["film", ["a", "b"]], line_resistivity=3)
    assert resistance(box(10, 2, 5, 1), interfaces=[both]) == pytest.approx(5 + 2 * 3 / 2, rel=1e-4)
    with pytest.raises(cn.CircuitError, match=r"interfaces\[1\].between: 'b' and 'film' already have"):
        resistance(
            box(10, 2, 5, 1), interfaces=[both, cn.Interface(between=["b", "film"], line_resistivity=1)]
        )
    with pytest.raises(cn.CircuitError, match="list of names is empty"):
        cn.Interface(between=["film", []], line_resistivity=3)
