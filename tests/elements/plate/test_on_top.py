"""Contacts and metal films that lie on top of a film, against transmission lines and Bessel functions."""

import numpy as np
import pytest
from elements.plate.drawings import (
    arc,
    assert_alike,
    assert_honest,
    box,
    disc,
    ends,
    film,
    line,
    network,
    point,
)
from scipy.special import ive

import circuitnet as cn


def on_top(cover, resistivity, below="f"):
    return {"between": [below, cover], "resistivity": resistivity, "on_top": True}


def stacked(regions, contacts, interfaces, measure="AB", materials=None, **keys):
    materials = {"f": film(), "m": film(0.25, 0)} | (materials or {})
    return network(regions, contacts, measure, materials, interfaces=interfaces, **keys)


def two_pads(length, **keys):
    """Pads 1 long and 2 apart on a strip 1 wide, which they overhang."""
    pads = {"A": box(1.5, 2, -1.75), "B": box(1, 1, 1.5)}
    return stacked([("f", box(4, 1))], pads, [on_top(["A", "B"], length**2)], **keys)


@pytest.mark.parametrize("length", [0, 1e-3, 0.03, 1, 30])
def test_the_transmission_line_from_a_thousandth_of_the_pad_to_many_times_its_size(length):
    found = cn.sweep(two_pads(length), [0])["AB"]
    assert_honest(found, 2 + (2 * length / np.tanh(1 / length) if length else 0), 1e-3)


@pytest.mark.parametrize("length", [0.01, 0.3, 20])
def test_a_field_shortens_the_transfer_length_in_a_corbino_disc(length):
    built = stacked(
        [("f", disc(3))], {"A": disc(1), "B": arc(0, 360, 3)}, [on_top("A", length**2)], tolerance=3e-3
    )
    fields = np.array([0, -2, 30])
    short = length / np.hypot(1, fields)
    expected = (1 + fields**2) / (2 * np.pi) * (np.log(3) + short * ive(0, 1 / short) / ive(1, 1 / short))
    assert_honest(cn.sweep(built, fields)["AB"], expected, 3e-3)


def test_a_short_transfer_length_is_a_line_resistance_in_any_field():
    contacts = {"A": box(1, 1, -1.5), "B": box(1, 1, 1.5), "C": point(-0.7, 0.5), "D": point(-0.9, -0.5)}
    built = stacked([("f", box(4, 1))], contacts, [on_top(["A", "B"], 0.004**2)], "AB ABCD", tolerance=5e-3)
    along = [{"between": ["f", ["A", "B"]], "line_resistivity": 0.004 * np.hypot(1, 3)}]
    found, expected = (
        cn.sweep(each, [-3]) for each in (built, stacked([("f", box(4, 1))], contacts, along, "AB ABCD"))
    )
    for name in found:
        assert found[name].resistance == pytest.approx(expected[name].resistance, rel=3e-3)


@pytest.mark.parametrize(("cover", "ohms"), [("m", 0.25), ("ideal_conductor", 0)])
@pytest.mark.parametrize("resistivity", [0.01, 2])
def test_a_floating_strip_on_top_takes_its_share_of_the_current(cover, ohms, resistivity):
    built = stacked([("f", box(4, 1)), (cover, box(2, 1))], ends(4), [on_top(cover, resistivity)])
    length = np.sqrt(resistivity / (1 + ohms))
    assert_honest(
        cn.sweep(built, [0])["AB"], 2 + (2 * ohms + 2 * length * np.tanh(1 / length)) / (1 + ohms), 1e-3
    )


def test_a_contact_on_the_overhang_feeds_the_film_through_the_metal():
    regions = [("f", box(3, 1, 1.5)), ("m", box(2, 1))]
    contacts = {"A": line((-1, -0.5), (-1, 0.5)), "B": line((3, -0.5), (3, 0.5))}
    along = {"between": ["m", "A"], "line_resistivity": 0.7}
    length = np.sqrt(0.2 / 1.25)
    overlap = (0.25 + length * ((1 + 0.25**2) * np.cosh(1 / length) + 0.5) / np.sinh(1 / length)) / 1.25
    assert_honest(
        cn.sweep(stacked(regions, contacts, [on_top("m", 0.2), along]), [0])["AB"],
        0.7 + 0.25 + overlap + 2,
        1e-3,
    )


def test_sheets_that_both_reach_the_contacts_are_in_parallel():
    built = stacked([("f", box(2, 1)), ("m", box(2, 1))], ends(2), [on_top("m", 5)])
    assert_honest(cn.sweep(built, [0])["AB"], 2 / (1 + 4), 1e-3)


def test_an_anisotropic_film_in_its_own_unit():
    pads = {"A": box(1, 1, -1.5), "B": box(1, 1, 1.5)}
    keys = {"materials": {"f": film([4, 9], 0)}, "unit": "um"}
    built = stacked([("f", box(4, 1))], pads, [on_top(["A", "B"], "1 ohm um^2")], **keys)
    assert_honest(cn.sweep(built, [0])["AB"], 8 + 2 * 2 / np.tanh(2), 1e-3)


def shunted(**keys):
    regions = [
        ("f", box(4, 1)),
        ("m", box(2.2, 1, 0.1, 0.5, 0.2)),
        ("ideal_conductor", disc(0.15, -1.5, -0.1)),
    ]
    contacts = {"A": line((-2, -0.5), (-2, 0.5)), "B": disc(0.4, 1.9, 0.1), "C": line((0, -0.5), (0.3, -0.5))}
    interfaces = [on_top("m", "rc"), on_top(["B", "ideal_conductor"], 0.05)]
    materials = {"f": film("ohms"), "m": film(0.1, -0.2)}
    built = stacked(
        regions, contacts, interfaces, "ABCB", materials, **({"resolution": 24, "method": "lattice"} | keys)
    )
    built.parameters |= {"rc": 0.1, "ohms": 1}
    return built


def test_it_is_reciprocal_and_passive():
    forward, backward = (cn.impedance(shunted(), each, terminals=["p.A", "p.C", "p.B"]).Z for each in (2, -2))
    assert backward == pytest.approx(forward.T, rel=1e-8)
    assert np.linalg.eigvalsh(forward + forward.T)[0] > 0
    assert abs(forward - forward.T).max() > 0.1


def test_the_gradient_and_the_derivative_obey_the_sum_rule():
    built = shunted()
    gradient, slope = cn.gradient(built, 1), cn.derivative(built, 1, parameter="rc")["ABCB"].resistance[0]
    assert gradient["p"].sheet_resistance[0] == pytest.approx(
        cn.derivative(built, 1, parameter="ohms")["ABCB"].resistance[0], rel=1e-6
    )
    built.replace("p", interfaces=[on_top("m", "rc"), on_top(["B", "ideal_conductor"], "rc / 2")])
    whole = cn.derivative(built, 1, parameter="rc")["ABCB"].resistance[0]
    assert gradient["p"].sheet_resistance @ [1, 0.1, 0] + 0.1 * whole == pytest.approx(
        gradient.resistance, rel=1e-6
    )
    assert slope != pytest.approx(whole)


def test_inside_it_shows_the_film_beneath_the_pad_and_all_the_heat():
    state = cn.solve(two_pads(0.5), 0, measurement="AB")
    inside, depth = state.inside("p"), np.array([0.1, 0.45, 0.8])
    assert inside.potential(1 + depth, 0.1) == pytest.approx(
        0.5 * np.cosh(2 - 2 * depth) / np.sinh(2), rel=2e-3
    )
    assert inside.current_density(1 + depth, 0.1)[0] == pytest.approx(
        np.sinh(2 - 2 * depth) / np.sinh(2), abs=0.04
    )
    assert inside.potential(-2.2, 0.8) == pytest.approx(state.voltages["p.A"])
    x, y = np.meshgrid((np.arange(960) + 0.5) / 240 - 2, [-0.3, 0.1])
    assert 4 * inside.dissipation(x, y).mean() == pytest.approx(state.power, rel=3e-3)


def test_inside_a_film_on_top_and_a_probe_on_it():
    contacts = ends(4) | {"C": point(0.6, 0.1), "D": point(-0.6, -0.5)}
    built = stacked([("f", box(4, 1)), ("m", box(2, 1))], contacts, [on_top("m", 0.2)], "ABDC")
    length = 0.4
    across = 2 * length * np.sinh(0.6 / length) / np.cosh(1 / length)
    assert_honest(cn.sweep(built, [0])["ABDC"], 0.25 * (1.2 - across) / 1.25, 1e-3)
    beneath = cn.solve(built, 0, measurement="ABDC").inside("p").potential([-0.6, 0.6], 0)
    assert beneath[0] - beneath[1] == pytest.approx((0.25 * 1.2 + across) / 1.25, rel=2e-3)


@pytest.mark.parametrize(("cover", "ohms"), [("m", 0.25), ("ideal_conductor", 0)])
def test_stripes_on_an_endless_film_wherever_its_cell_is_cut(cover, ohms):
    found = []
    for stripes in ([box(1, 3)], [box(1, 3, -1), box(1, 3, 1)], [box(1, 3, 0.5)]):
        regions = [
            {"material": "f", "shape": box(2, 1)},
            *({"material": cover, "shape": each} for each in stripes),
        ]
        cell = cn.Plate(regions=regions, interfaces=[on_top(cover, 0.1)], periodic=True)
        built = cn.Network(materials={"f": film(), "m": film(0.25, 0)}, elements={"p": cell})
        built.measure("R", ["p.left", "p.right"])
        found.append(cn.sweep(built, [0, 2])["R"])
    length = np.sqrt(0.1 / (1 + ohms))
    assert found[0].resistance[0] == pytest.approx(
        1 + (ohms + 2 * length * np.tanh(0.5 / length)) / (1 + ohms), rel=1e-3
    )
    for other in found[1:]:
        assert_alike(found[0], other)


def test_a_resistivity_on_a_wall_as_high_as_the_metal_alone_gets_a_warning():
    along = [{"between": ["f", "m"], "resistivity": 1e-8}]
    regions = [("f", box(4, 1)), ("m", box(2, 1))]
    with pytest.warns(
        cn.CircuitWarning, match=r"interfaces\[0\].resistivity: .* metal 'm' .* 'on_top: true'"
    ):
        cn.sweep(stacked(regions, ends(4), along, materials={"m": film(0.01, thickness=1e-7)}), [0])
    cn.sweep(stacked(regions, ends(4), along, materials={"f": film(thickness=1e-7)}), [0])


@pytest.mark.parametrize(
    ("regions", "pad", "interfaces", "keys", "message"),
    [
        (
            [],
            box(1, 1, 1.5),
            [on_top("B", 1)],
            {"method": "boundary"},
            r"interfaces\[0\].on_top: needs a lattice",
        ),
        ([], box(1, 1, 2.5), [on_top("B", 1)], {}, "only touches the film's edge"),
        ([], line((2, -0.5), (2, 0.5)), [on_top("B", 1)], {}, "only touches the film's edge"),
        (
            [("m", box(2, 1, 1))],
            box(1, 1, 1.5),
            [on_top("m", 1), on_top("B", 1, "m")],
            {},
            "three conductors",
        ),
        (
            [],
            box(1, 1, 1.5),
            [{"between": ["f", "B"], "line_resistivity": 1, "on_top": True}],
            {},
            "give a resistivity",
        ),
    ],
)
def test_what_cannot_lie_on_top_is_refused(regions, pad, interfaces, keys, message):
    with pytest.raises(cn.CircuitError, match=message):
        cn.sweep(stacked([("f", box(4, 1)), *regions], ends(4) | {"B": pad}, interfaces, **keys), [0])
