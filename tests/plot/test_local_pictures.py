"""Pictures of covers, of local fields, of the Hall weight and of an ensemble's spread."""

import numpy as np
import pytest
from elements.plate.drawings import box, disc, ends, film, network, point
from matplotlib.collections import EllipseCollection

import circuitnet as cn
from circuitnet import plot


def legend(ax):
    return {each.get_text().strip() for each in ax.get_legend().texts}


def colours(ax):
    """The corners of the coloured triangles as x + iy, and the value at each."""
    mesh = ax.collections[0]
    grid = mesh._triangulation
    used = np.unique(grid.get_masked_triangles())
    return (grid.x + 1j * grid.y)[used], np.asarray(mesh.get_array())[used]


def bar_label(ax):
    return ax.figure.axes[1].get_ylabel()


def hatched(ax, x, y):
    spot = ax.transData.transform((x, y))
    return any(each.get_hatch() and each.contains_point(spot, radius=0) for each in ax.patches)


def test_a_film_on_top_is_hatched_only_where_it_covers():
    ax = plot.draw(cn.example("emr_bar_on_top"))
    assert legend(ax) == {"InSb", "gold", "gold on top"}
    assert [hatched(ax, 0, y) for y in (1, 4, 7)] == [False, True, False]


def test_pads_on_top_are_hatched_and_their_gaps_are_not():
    ax = plot.draw(cn.example("transfer_length"))
    assert "contact on top" in legend(ax)
    assert [hatched(ax, x, 0) for x in (7, 17, 27, 40, 52, 70, 87)] == [True, False] * 3 + [True]


@pytest.mark.parametrize(
    ("key", "label", "form"),
    [
        ("field_bias", "Bias field (T)", "x + 2 * y"),
        ("field_scale", "Field scale", lambda x, y: 1000 * (x + 2 * y)),
    ],
)
def test_a_plate_is_coloured_by_its_field_map(key, label, form):
    ax = plot.draw(network([(film(), box(2, 1))], ends(2), unit="mm", **{key: form}))
    places, values = colours(ax)
    assert values == pytest.approx(places.real + 2 * places.imag, abs=0.02)
    assert bar_label(ax) == label


def test_a_regions_own_bias_is_drawn_in_place_of_the_plates():
    built = network([(film(), box(2, 2))], ends(2, 2), field_bias="100 mT")
    spot = cn.Region(material=film(), shape=disc(0.5), field_bias="-300 mT")
    built.replace("p", regions=[*built.elements["p"].regions, spot])
    places, values = colours(plot.draw(built, quantity="field_bias"))
    assert np.unique(values[abs(places) < 0.49]) == pytest.approx([-0.3])
    assert np.unique(values[abs(places) > 0.51]) == pytest.approx([0.1])


def test_a_lattice_shows_its_bias_with_the_first_row_on_top():
    lattice = cn.Lattice(rows=2, columns=3, material=film(), field_bias=[[1, 2, 3], [4, 5, 6]])
    ax = plot.draw(cn.Network(elements={"f": lattice}))
    disks = next(each for each in ax.collections if isinstance(each, EllipseCollection))
    x, y = np.asarray(disks.get_offsets()).T
    assert np.asarray(disks.get_array()) == pytest.approx(x + 0.5 + 3 * (1.5 - y))
    assert bar_label(ax) == "Bias field (T)"


def test_the_potential_beneath_a_pad_dies_away_over_the_transfer_length():
    built = network(
        [("f", box(4, 1))],
        {"A": box(1, 1, -1.5), "B": box(1, 1, 1.5)},
        materials={"f": film()},
        interfaces=[{"between": ["f", ["A", "B"]], "resistivity": 0.25, "on_top": True}],
    )
    places, values = colours(plot.operating_point(built, cn.solve(built, 0)))
    beneath = places.real > 1
    expected = 0.5 * np.cosh(2 * (2 - places.real[beneath])) / np.sinh(2)
    assert values[beneath] == pytest.approx(expected, abs=0.01)


def test_the_hall_weight_is_drawn_per_square_unit_of_the_plate():
    contacts = {"A": point(-1, 0), "B": point(1, 0), "C": point(0, 1), "D": point(0, -1)}
    built = network([(film(3, 2), disc(1))], contacts, "ABCD", unit="um")
    ax = plot.hall_weight(built, cn.hall_weight(built))
    z, values = colours(ax)
    z, values = z[abs(z) < 0.8], values[abs(z) < 0.8]
    assert values == pytest.approx(4 / np.pi**2 * (1 - abs(z) ** 4) / abs(1 - z**4) ** 2, rel=0.01)
    assert bar_label(ax).startswith("Hall weight (1/") and bar_label(ax).endswith("m²)")


def two_resistors():
    elements = {
        "fixed": cn.Resistor(resistance=50),
        "loose": cn.Resistor(resistance={"distribution": "normal", "mean": 100, "std": 5}),
    }
    measurements = {name: {"current": [f"{name}.a", f"{name}.b"]} for name in elements}
    network = cn.Network(elements=elements, connections=[["fixed.b", "loose.a"]], measurements=measurements)
    return cn.ensemble(network, 0, samples=40, seed=1, workers=1)


def test_each_bar_of_a_histogram_counts_the_samples_beneath_it():
    result = two_resistors()
    ax, samples = plot.histogram(result, measurement="loose"), result["loose"].resistance.samples
    assert ax.get_title() == "loose at 0 T, in 40 samples"
    assert len(ax.patches) >= 5
    for bar in ax.patches:
        assert bar.get_height() == np.sum(abs(samples - bar.get_center()[0]) <= bar.get_width() / 2 + 1e-9)


def test_samples_that_are_all_alike_make_one_visible_bar():
    ax = plot.histogram(two_resistors()["fixed"])
    (bar,) = (each for each in ax.patches if each.get_height())
    assert (bar.get_center()[0], bar.get_height()) == pytest.approx((50, 40))
    assert bar.get_width() > np.ptp(ax.get_xlim()) / 50


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"measurement": "lose"}, "loose"), ({"quantity": "resistence"}, "resistance"), ({"field": 1}, "0 T")],
)
def test_a_histogram_of_what_is_not_there_names_what_is(keys, message):
    with pytest.raises(cn.CircuitError, match=message):
        plot.histogram(two_resistors(), **keys)
