"""A tilted field, a scale and a bias, as numbers and as maps."""

import logging

import numpy as np
import pytest
from elements.plate.drawings import assert_alike, assert_honest, box, curve, disc, ends, film, line, network
from small_devices import DEVICES, FILM, TOLERANCES, device, matrix

import circuitnet as cn

SPOT = "exp(-((x - 0.2)^2 + y^2) / 0.09)"


def cross(arm=2.5, material=None, **keys):
    """Arms of width 1, with the contacts A, B, C and D at the west, east, north and south."""
    contacts = ends(2 * arm) | {"C": line((-0.5, arm), (0.5, arm)), "D": line((-0.5, -arm), (0.5, -arm))}
    return network(
        [(material or film(), cn.Union(of=[box(2 * arm, 1), box(1, 2 * arm)]))], contacts, "ABCD", **keys
    )


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("direction", [{"polar": "120 deg", "azimuth": 1}, [3, -(3**0.5), -2]])
def test_a_film_feels_its_bias_and_its_share_of_the_normal_part(name, direction):
    keys = {"field_direction": direction, "field_scale": 3, "field_bias": "250 mT"}
    expected, found = cn.sweep(device(name), [0.25, -0.8])["R"], cn.sweep(device(name, **keys), [0, 0.7])["R"]
    assert found.resistance == pytest.approx(expected.resistance, rel=TOLERANCES[name])
    assert found.sensitivity == pytest.approx(-1.5 * expected.sensitivity, rel=10 * TOLERANCES[name])


def test_a_field_in_the_plane_does_nothing():
    found = cn.sweep(device("plate", field_direction={"polar": "90 deg"}), [0, 100])["R"]
    assert (found.magnetoresistance.tolist(), found.sensitivity.tolist()) == ([0, 0], [0, 0])


@pytest.mark.parametrize("name", DEVICES)
def test_a_circuits_field_is_the_one_that_is_applied_to_all_within(name):
    inner = device(name, field_scale=-1, field_bias=0.1)
    outer = cn.Network(elements={"c": inner})
    outer.replace("c", field_scale=2, field_bias="0.3 T")
    found = cn.impedance(outer, 0.5, terminals=[f"c.{each}" for each in DEVICES[name][2]]).Z
    assert found == pytest.approx(matrix(name, 0.1 - (0.3 + 2 * 0.5)), abs=TOLERANCES[name] * found.max())


class Parabola(cn.Element):
    type: str = "parabola"

    def terminal_names(self, scope):
        return "a", "b"

    def impedance(self, field, scope):
        return [[1 + field**2]]


class OwnBias(Parabola):
    field_bias: float = 0.0

    def impedance(self, field, scope):
        return [[1 + (field + self.field_bias) ** 2]]


@pytest.mark.parametrize("kind", [Parabola, OwnBias])
def test_an_element_of_ones_own_gets_its_bias_once(kind):
    built = cn.Network(
        elements={"p": kind(field_bias=2, field_scale=3)}, measurements={"R": {"current": ["p.a", "p.b"]}}
    )
    found = cn.sweep(built, [1])["R"]
    assert (found.resistance[0], found.sensitivity[0]) == pytest.approx((26, 30))


@pytest.mark.parametrize("field", [0, 1e-12, 0.5])
def test_a_biased_network_as_one_element_has_its_z(field):
    z = cn.impedance(device("lattice", field_bias=0.4), field, terminals=DEVICES["lattice"][2])
    element = z.as_element()
    again = cn.impedance(
        cn.Network(elements={"z": element}), field, terminals=[f"z.{t}" for t in element.terminals]
    )
    assert again.Z == pytest.approx(z.Z)


def test_a_regions_keys_replace_the_plates_one_by_one():
    def halves(left, right, **keys):
        regions = [
            cn.Region(material=film(), shape=box(2, 1), **left),
            cn.Region(material=film(), shape=box(1, 1, 0.5), **right),
        ]
        built = cn.Network(elements={"p": cn.Plate(regions=regions, contacts=ends(2), **keys)})
        built.measure("R", ["p.A", "p.B"])
        return cn.sweep(built, [0, 1])["R"]

    given = {"field_scale": 2, "field_bias": 1}
    assert_alike(
        halves({}, {"field_scale": -1}, **given), halves(given, {"field_scale": -1, "field_bias": 1})
    )


def test_a_spot_of_field_on_a_cross():
    """The reference is from NGSolve, at order 6 on an hp-refined mesh."""
    assert_honest(cn.sweep(cross(field_scale=SPOT), [1, -5])["ABCD"], [0.12829023, -0.35980782], 1e-3)


@pytest.mark.parametrize("background", [0, 1e-4])
@pytest.mark.parametrize("place", [(0, 0), (0.1234, -0.0871)])
@pytest.mark.parametrize("shape", ["exp(-r2 / 0.005^2)", "where(r2 < 0.005^2, 1, 0)"])
def test_a_bead_a_hundredth_of_the_width_is_resolved(background, place, shape):
    bead = shape.replace("r2", f"((x - {place[0]})^2 + (y - {place[1]})^2)")
    weight = cn.hall_weight(cross())
    flux = np.pi * 0.005**2 * weight(*place)
    found = cn.sweep(cross(field_scale=f"{background} + {bead}", tolerance=5e-3), [1e-3])["ABCD"]
    assert_honest(found, 1e-3 * (flux + background * weight.response(1)), 5e-3)


@pytest.mark.parametrize("form", ["where(x > 0.1, -1, 1)", [[1] * 11 + [-1] * 9]])
def test_a_step_of_field_equals_two_regions_even_at_a_high_field(form):
    regions = [(film(), box(2, 1)), (film(1, -1), box(0.9, 1, 0.55))]
    found = curve(regions[:1], ends(2), [1, 30], field_scale=form, method="lattice")
    assert_honest(found, curve(regions, ends(2), [1, 30], tolerance=1e-6).resistance, 0.05)


class Wire:
    """As a source of Magpylib's: it gives vectors for positions in metres."""

    def __init__(self, slope):
        self.slope = slope

    def getB(self, points):
        return np.column_stack([points[:, 1], points[:, 0], self.slope * (points[:, 0] + 2 * points[:, 1])])


@pytest.mark.parametrize(
    "form",
    [
        "(x + 2 * y) / (1 um) * (0.1 T)",
        lambda x, y: 1e5 * (x + 2 * y),
        lambda x, y, z: 1e5 * (x + 2 * y + z),
        Wire(1e5),
    ],
)
def test_every_form_of_a_map_gives_the_same(form):
    found, expected = (
        curve([(film(), box(2, 1))], ends(2), [0.5], unit="um", resolution=24, field_bias=each)
        for each in (form, "0.1 * (x + 2 * y)")
    )
    assert found.resistance == pytest.approx(expected.resistance, rel=1e-9)


def test_a_source_that_has_changed_is_read_again():
    built = cross(field_bias=(source := Wire(0)), resolution=30)
    built.measure("R", ["p.A", "p.B"])
    before = cn.sweep(built, 0)["R"].resistance
    source.slope = 1
    assert cn.sweep(built, 0)["R"].resistance > 1.05 * before


def test_a_source_from_magpylib():
    magpy = pytest.importorskip("magpylib")
    probe = cn.example("hall_probe")
    expected = cn.sweep(probe, 0)["hall"]
    probe.replace("probe", field_bias=magpy.misc.Dipole(moment=(0, 0, 2e-14), position=(0, 0, 0.6e-6)))
    assert cn.sweep(probe, 0)["hall"].resistance == pytest.approx(expected.resistance, rel=1e-6)


def test_a_lattices_map_is_a_mobility_for_each_disk(tmp_path):
    x, y = np.meshgrid((np.arange(4) + 0.5) / 4, (np.arange(3)[::-1] + 0.5) / 3)
    np.savetxt(tmp_path / "map.csv", 1000 * (x - 2 * y), delimiter=",")
    expected = matrix("lattice", 1, cells={"mobility": FILM["mobility"] * (0.5 + x - 2 * y)})
    for form in (
        "x - 2 * y",
        x - 2 * y,
        lambda x, y: x - 2 * y,
        {"file": tmp_path / "map.csv", "unit": "mT"},
    ):
        assert matrix("lattice", 0.5, field_bias=form) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["lattice", "plate on a grid"])
def test_reversing_the_field_and_a_random_bias_transposes_z(name):
    def z(sign):
        bias = {"distribution": "two_phase", "values": [sign * 0.1, sign * 0.4], "fraction": 0.5}
        return matrix(name, sign * 0.7, field_bias=bias, field_scale="1 + x * y", seed=3)

    assert z(-1) == pytest.approx(z(1).T, abs=1e-9 * z(1).max())
    assert np.linalg.eigvalsh(z(1) + z(1).T)[0] > 0


@pytest.mark.parametrize(("contact", "tesla"), [(None, 4), ("metal_bridge", 0.2)])
def test_the_reduced_sweep_keeps_its_bound_on_a_bias(caplog, contact, tesla):
    keys = {"field_bias": f"{tesla} * (sin(7 * x) - y)", "link_contact": contact}
    built = cn.Network(elements={"x": cn.Lattice(rows=30, columns=40, material=FILM, **keys)})
    built.measure("R", ["x.left", "x.right"], ["x.top_9", "x.bottom_20"])
    with caplog.at_level(logging.DEBUG, "circuitnet.solver"):
        quick, direct = (cn.sweep(built, np.linspace(-4, 4, 41), direct=each)["R"] for each in (False, True))
    assert "the reduced model leaves 0 fields" in caplog.text
    assert (abs(quick.resistance - direct.resistance) <= quick.error + direct.error).all()
    assert quick.sensitivity == pytest.approx(direct.sensitivity, abs=1e-6 * abs(direct.sensitivity).max())


def test_a_long_sweep_follows_the_dip_where_the_field_cancels_the_bias():
    fields = np.linspace(-8, 2, 201)
    found = curve([(film(1, 50), box(1, 1))], ends(1), fields, field_bias=5)
    assert_honest(found, np.hypot(1, 50 * (fields + 5)))


def test_the_other_studies_do_not_assume_that_reversing_the_field_transposes_z():
    square = network([(film(), box(1, 1))], ends(1), field_bias=0.5)
    assert cn.high_field_limit(square)["AB"].at_zero == pytest.approx(1.25**0.5, rel=1e-4)
    assert cn.to_spice(square, [-1, 1]).accuracy < 1e-3
    assert cn.gradient(square, -2)["p"].mobility == pytest.approx([1.5**2 / np.hypot(1, 1.5)], rel=1e-4)
    disk = cn.Network(elements={"d": cn.Disk(material=FILM, field_bias=1, field_scale=0.5)})
    disk.measure("hall", ["d.west", "d.east"], ["d.north", "d.south"])
    merit = cn.figures_of_merit(disk, [0, 0.3], current=1)
    assert np.array([merit.offset, merit.sensitivity, merit.hall_factor]).T == pytest.approx(
        np.tile([10.5, 5.25, 1], (2, 1))
    )
    limit = cn.high_field_limit(disk)["hall"]
    assert (limit.power, limit.coefficient) == pytest.approx((1, 5.25))


def test_the_derivative_by_the_place_of_a_spot():
    built = cross(1.5, field_scale=SPOT.replace("0.2", "place"), resolution=30, tolerance=1e-2)
    built.parameters["place"] = 0.2
    high, low = (
        cn.sweep(built.with_parameters({"place": each}), 1)["ABCD"].resistance for each in (0.22, 0.18)
    )
    assert cn.derivative(built, 1, parameter="place")["ABCD"].resistance == pytest.approx(
        (high - low) / 0.04, rel=0.03
    )


def test_the_new_keys_save_and_load(tmp_path):
    built = cross(field_scale=SPOT, field_bias=[[0.1, "2 mT"]])
    built.field_direction = {"polar": "10 deg"}
    built.add("d", cn.Disk(material=film([1, 2], rotation="3 deg"), field_bias="1 mT"))
    for name in ("a.yaml", "a.json"):
        cn.save(built, tmp_path / name)
        assert cn.load(tmp_path / name) == built
    assert cn.Network.from_graph(built.plain_graph()) == built
    built.replace("p", field_bias=lambda x, y: x)
    with pytest.raises(cn.CircuitError, match=r"elements\.p\.field_bias: is a Python function"):
        cn.save(built, tmp_path / "a.yaml")
    assert cn.load(tmp_path / "a.yaml").field_direction


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("plate", {"field_scale": "x", "method": "boundary"}, "method: cannot follow a 'field_scale'"),
        ("plate", {"field_bias": "1 m"}, r"^elements\.x\.field_bias: must be a magnetic field"),
        ("plate", {"field_bias": "x * (1 ohm)"}, r"^elements\.x\.field_bias: must be a magnetic field"),
        ("plate", {"field_bias": lambda x, y: x[:3]}, r"^elements\.x\.field_bias: the function is given"),
        ("plate", {"field_bias": lambda x: x}, "must take the arrays"),
        ("plate", {"field_bias": lambda x, y: np.where(x > 0, np.nan, 0)}, "is nan"),
        ("lattice", {"field_bias": [[1, 2]]}, "the table is 1 x 2"),
        ("lattice", {"field_bias": Wire(1)}, "a lattice has no size"),
        ("disks and a contact", {"field_scale": "x"}, "no parameter 'x'"),
        ("lattice", {"field_direction": [0, 0, 0]}, "^field_direction: has no length"),
        ("lattice", {"field_direction": [0, 1]}, "must be three numbers"),
    ],
)
def test_a_wrong_field_is_refused(name, keys, message):
    with pytest.raises(cn.CircuitError, match=message):
        matrix(name, 1, **keys)


def test_a_circuits_map_reaches_its_plates_and_is_refused_for_a_disk():
    def wrapped(inner):
        outer = cn.Network(elements={"c": inner})
        outer.replace("c", field_scale="1 + x")
        return outer

    found = cn.impedance(
        wrapped(network([(film(), disc(1))], {"A": disc(0.3, -1), "B": disc(0.3, 1)})),
        1,
        terminals=["c.p.A", "c.p.B"],
    )
    expected = curve([(film(), disc(1))], {"A": disc(0.3, -1), "B": disc(0.3, 1)}, [1], field_scale="1 + x")
    assert found.Z[0] == pytest.approx(expected.resistance)
    with pytest.raises(cn.CircuitError, match=r"elements\.c\.field_scale: .* 'c\.x' has no place"):
        cn.impedance(wrapped(device("disks and a contact")), 1, terminals=["c.x.west", "c.y.east"])
