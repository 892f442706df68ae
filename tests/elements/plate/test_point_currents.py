"""Points that carry current, against van der Pauw's theorem and the method of images."""

import cmath
import math

import numpy as np
import pytest
from elements.plate.drawings import arc, box, disc, film, point, polygon

import circuitnet as cn

RHO, MU = 100, 0.7


def plate(shape, places, **options):
    contacts = {name: point(z.real, z.imag) for name, z in zip("ABCD", map(complex, places), strict=False)}
    regions = [cn.Region(material=film("rho", MU), shape=shape)]
    contacts |= options.pop("more", {})
    elements = {"p": cn.Plate(regions=regions, contacts=contacts, **options)}
    return cn.Network(parameters={"rho": RHO}, elements=elements)


def measured(network, *names):
    """Each name lists the two current contacts and then the two voltage contacts, as in ABDC."""
    for name in names:
        network.measure(
            name, current=[f"p.{c}" for c in name[:2]], voltage=[f"p.{c}" for c in name[2:]] or None
        )
    return network


def in_a_disc(source, drain, at, beta):
    """The potential in the unit disc per unit current. A field turns each image by twice the Hall angle."""
    turn = (1 + 1j * beta) / (1 - 1j * beta)

    def potential(origin):
        direct, image = cmath.log(at - origin), cmath.log(1 - origin.conjugate() * at)
        return -RHO * (1 + beta**2) * (direct + turn * image).real / (2 * math.pi)

    return potential(complex(source)) - potential(complex(drain))


@pytest.mark.parametrize(("method", "tolerance"), [("boundary", 1e-4), ("lattice", 1e-2)])
@pytest.mark.parametrize(
    ("shape", "places"),
    [
        (box(2, 2), [-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]),
        (disc(1), np.exp(1j * np.array([0.1, 1.2, 3.0, 4.9]))),
        (polygon((0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2)), [0.7, 3 + 0.5j, 1 + 1j, 1.5j]),
    ],
)
def test_van_der_pauws_theorem_and_the_hall_resistance(shape, places, method, tolerance):
    network = measured(plate(shape, places, method=method, tolerance=tolerance), "ABDC", "BCAD", "ACDB")
    found = {name: each.resistance for name, each in cn.sweep(network, [0, 2]).items()}
    total = np.exp(-np.pi * found["ABDC"] / RHO) + np.exp(-np.pi * found["BCAD"] / RHO)
    assert total == pytest.approx([1, 1], abs=tolerance)
    assert found["ACDB"][1] - found["ACDB"][0] == pytest.approx(RHO * MU * 2, rel=tolerance)


@pytest.mark.parametrize("seed", range(4))
def test_four_points_inside_a_disc_follow_the_method_of_images(seed):
    random = np.random.default_rng(seed)
    a, b, c, d = places = random.uniform(0.1, 0.85, 4) * np.exp(2j * np.pi * random.random(4))
    curves = cn.sweep(measured(plate(disc(1), places), "ABCD", "CDAB"), [-3, 0, 3])
    expected = [in_a_disc(a, b, c, MU * field) - in_a_disc(a, b, d, MU * field) for field in (-3, 0, 3)]
    assert curves["ABCD"].resistance == pytest.approx(expected, rel=1e-4)
    assert curves["CDAB"].resistance == pytest.approx(expected[::-1], rel=1e-4)


def test_a_four_point_probe_on_a_wide_film():
    network = measured(plate(box(4000, 4000), [-1.5, 1.5, -0.5, 0.5]), "ABCD")
    assert cn.sweep(network, [0])["ABCD"].resistance[0] == pytest.approx(
        RHO * math.log(2) / math.pi, rel=1e-4
    )


def test_a_point_is_the_limit_of_a_narrow_contact():
    places = np.exp(1j * np.radians([0, 100, 170, 250]))
    wide = {"B": arc(80, 120)}
    exact, narrow = (
        cn.sweep(measured(plate(disc(1), places, more=more), "ABDC"), [1])["ABDC"].resistance
        for more in (wide, wide | {"A": arc(-0.001, 0.001)})
    )
    assert exact == pytest.approx(narrow, rel=2e-4)


@pytest.fixture
def probe():
    return measured(plate(disc(1), [-0.3, 0.4j, 0.1, -0.5 - 0.2j]), "ABCD")


def expected(field, at=0.1):
    return in_a_disc(-0.3, 0.4j, at, MU * field) - in_a_disc(-0.3, 0.4j, -0.5 - 0.2j, MU * field)


def test_an_operating_point_has_every_voltage_but_the_infinite_ones(probe, tmp_path):
    state = cn.solve(probe, 1, current="2 mA")
    assert state.voltages == pytest.approx({"p.C": 2e-3 * expected(1), "p.D": 0}, rel=1e-4)
    assert state.inside("p").potential(0.5, -0.3) == pytest.approx(2e-3 * expected(1, 0.5 - 0.3j), rel=1e-3)
    assert np.isnan(state.inside("p").potential(-0.3, 0))
    assert state.power == math.inf
    with pytest.raises(cn.CircuitError, match=r"potential of 'p\.A' is infinite"):
        state.voltages["p.A"]
    for name in ("state.json", "state.csv"):
        cn.save(state, tmp_path / name)
        assert cn.load_result(tmp_path / name).power == math.inf
    assert cn.plot.operating_point(probe, state).collections


def test_the_design_studies(probe):
    assert cn.gradient(probe, 1)["p"].sheet_resistance == pytest.approx([expected(1) / RHO], rel=1e-4)
    assert cn.derivative(probe, 1, parameter="rho")["ABCD"].resistance == pytest.approx(
        expected(1) / RHO, rel=1e-4
    )
    merit = cn.figures_of_merit(probe, 1, current="1 mA")
    assert merit.output == pytest.approx(1e-3 * expected(1), rel=1e-4)
    assert merit.input_resistance == math.inf
    with pytest.raises(cn.CircuitError, match="no voltage can drive it"):
        cn.figures_of_merit(probe, 1, voltage="1 V")


@pytest.mark.parametrize("name", ["AB", "ABAC", "ABCB", "ABEC"])
def test_a_resistance_through_a_point_is_refused_with_the_reason(name):
    network = measured(plate(disc(1), [1, 1j, -1], more={"E": point(1, 0)}), name)
    with pytest.raises(
        cn.CircuitError, match=r"contacts\.\w: .* is a point, .* potential is infinite .* a width"
    ):
        cn.validate(network)


def test_a_point_is_no_terminal_of_a_matrix_and_lies_on_no_closed_path():
    network = measured(plate(disc(1), [1, 1j, -1, -1j]), "ABDC")
    for study in (
        lambda: cn.impedance(network, 0),
        lambda: cn.to_spice(network, 0),
        lambda: cn.rank_contacts(network, 0),
    ):
        with pytest.raises(cn.CircuitError, match="is a point"):
            study()
    network.add("r", cn.Resistor(resistance=5))
    network.connect("r.a", "p.A")
    network.measure("ABDC", current=["r.b", "p.B"], voltage=["p.D", "p.C"])
    assert cn.sweep(network, [0])["ABDC"].resistance[0] == pytest.approx(
        RHO * math.log(2) / math.pi, rel=1e-4
    )
    network.connect("r.b", "p.C")
    with pytest.raises(cn.CircuitError, match="a wire cannot draw current through it"):
        cn.validate(network)
