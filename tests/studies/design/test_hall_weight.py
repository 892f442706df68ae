"""The Hall weight function, against closed forms and against whole solves."""

import numpy as np
import pytest
from elements.plate.drawings import box, disc, ends, film, line, network, point

import circuitnet as cn


def cross(material=None, **keys):
    contacts = ends(6) | {"C": line((-0.5, 3), (0.5, 3)), "D": line((-0.5, -3), (0.5, -3))}
    return network([(material or film(3, 2), cn.Union(of=[box(6, 1), box(1, 6)]))], contacts, "ABCD", **keys)


def test_the_centre_of_a_long_cross_has_half_over_the_width_squared():
    weight = cn.hall_weight(cross(unit="mm"))
    assert weight(0, 0) == pytest.approx(0.5e6, rel=1e-4)
    assert np.isnan(weight([0, 2], 2)).tolist() == [False, True]


def test_a_disc_with_four_points_has_the_weight_of_its_two_dipoles():
    contacts = {"A": point(-1, 0), "B": point(1, 0), "C": point(0, 1), "D": point(0, -1)}
    weight = cn.hall_weight(network([(film(3, 2), disc(1))], contacts, "ABCD"))
    z = np.array([0, 0.3 + 0.4j, -0.9 + 0.05j, 0.6 - 0.7j])
    assert weight(z.real, z.imag) == pytest.approx(
        4 / np.pi**2 * (1 - abs(z) ** 4) / abs(1 - z**4) ** 2, rel=2e-3
    )
    assert weight.response("1 mT") == pytest.approx(6e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("material", "field", "bias"),
    [
        (film(3, 2), 0, 0),
        (film([1, 4], 2, rotation=0.5, hall_factor=1.2), 0.4, 0.3),
        ({"carriers": [film(3, 2), film(5, -1)]}, -0.7, 0),
    ],
)
@pytest.mark.parametrize("form", ["exp(-((x - 0.2)^2 + (y - 0.1)^2) / 0.1)", [[1, 0.2, 0], [0, -1, 0.5]]])
def test_the_response_to_a_map_is_the_change_that_a_solve_finds(material, field, bias, form):
    weight = cn.hall_weight(cross(material, field_bias=bias), field)
    whole = cn.sweep(cross(material, field_bias=field + bias, field_scale=form, tolerance=5e-3), [0])["ABCD"]
    assert weight.response(form) == pytest.approx(whole.sensitivity[0], rel=5e-3)


def test_the_weight_on_a_grid():
    assert cn.hall_weight(cross(method="lattice", resolution=120)).response(1) == pytest.approx(6, rel=0.01)


def test_what_has_no_weight_is_refused():
    disk = cn.Network(
        elements={"d": cn.Disk(material=film())}, measurements={"R": {"current": ["d.west", "d.east"]}}
    )
    with pytest.raises(cn.CircuitError, match="that of one plate"):
        cn.hall_weight(disk)
    weight = cn.hall_weight(cross())
    for form, message in (
        ("q * x", "unknown name 'q'"),
        ("1 m", "must be a magnetic field"),
        (None, "no map"),
    ):
        with pytest.raises(cn.CircuitError, match=f"^field_map: .*{message}"):
            weight.response(form)
