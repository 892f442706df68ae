"""Anisotropic films, against closed forms, against stretched isotropic ones, and by two methods."""

import cmath

import numpy as np
import pytest
from elements.plate.drawings import (
    arc,
    assert_alike,
    assert_honest,
    box,
    curve,
    disc,
    ends,
    film,
    line,
    network,
    point,
    polygon,
    sensor,
)
from small_devices import DEVICES, EXACT, device, matrix

import circuitnet as cn

TURNED = film([2, 9], 1.5, rotation=0.4)
VALLEYS = {"carriers": [film([1, 6], 2, rotation=0.3), film([2, 5], -0.7, rotation=1.4, hall_factor=1.2)]}


def tensor(material, field):
    conductivity = 0
    for each in material.get("carriers", [material]):
        (first, second), angle = each["sheet_resistance"], each.get("rotation", 0)
        axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        hall = np.sqrt(first * second) * each["mobility"] * each.get("hall_factor", 1) * field
        conductivity += np.linalg.inv(axes @ np.diag([first, second]) @ axes.T + [[0, hall], [-hall, 0]])
    return np.linalg.inv(conductivity)


def at_one_tesla(rho):
    """The one carrier that has this tensor at 1 T."""
    values, axes = np.linalg.eigh((rho + rho.T) / 2)
    mobility = (rho[0, 1] - rho[1, 0]) / 2 / np.sqrt(values.prod())
    return film(values.tolist(), float(mobility), rotation=float(np.arctan2(axes[1, 0], axes[0, 0])))


@pytest.mark.parametrize(
    ("element", "material"),
    [(each, material) for each in ("lattice", "grid", "boundary") for material in (TURNED, VALLEYS)][:-1],
)
def test_an_endless_medium_has_the_materials_own_tensor(element, material):
    keys = {"type": "plate", "regions": [{"material": material, "shape": box(1, 1)}]}
    if element == "lattice":
        keys = {"type": "lattice", "rows": 3, "columns": 3, "material": material, "calibrated": True}
    keys |= {"method": "lattice", "resolution": 9} if element == "grid" else {}
    built, ports = (
        cn.Network(elements={"p": keys | {"periodic": True}}),
        [["p.left", "p.right"], ["p.bottom", "p.top"]],
    )
    for i, j in np.ndindex(2, 2):
        built.measure(f"{i}{j}", ports[j], ports[i])
    found = np.array([each.resistance for each in cn.sweep(built, [0, -1.7]).values()]).T.reshape(2, 2, 2)
    assert found == pytest.approx(np.array([tensor(material, 0), tensor(material, -1.7)]), rel=1e-5)


@pytest.mark.parametrize(("method", "material"), [("boundary", TURNED), ("lattice", TURNED), (None, VALLEYS)])
def test_the_middle_of_a_long_bar_shows_the_planar_hall_voltage_and_the_heat(method, material):
    contacts = ends(30) | {"C": point(0, 0.5), "D": point(0, -0.5), "E": point(1, 0.5)}
    built = network([(material, box(30, 1))], contacts, "ABCD ABCE", **({"method": method} if method else {}))
    curves, rho = cn.sweep(built, [0.6]), tensor(material, 0.6)
    assert [curves["ABCE"].resistance[0], curves["ABCD"].resistance[0]] == pytest.approx(
        [rho[0, 0], -rho[1, 0]], rel=1e-4
    )
    inside = cn.solve(built, 0.6, measurement="ABCD").inside("p")
    x, y = np.array([0, 0.02, 0.5, -2]), np.array([0.49, -0.45, 0, 0.3])
    assert np.array(inside.current_density(x, y)) == pytest.approx(np.array([[1] * 4, [0] * 4]), abs=2e-3)
    assert inside.dissipation(x, y) == pytest.approx(rho[0, 0], rel=4e-3)
    assert inside.potential(x, y) - inside.potential(0, 0) == pytest.approx(
        -rho[0, 0] * x - rho[1, 0] * y, abs=2e-3
    )


@pytest.mark.parametrize("ratio", [1.001, 4, 1e4])
def test_a_rectangle_that_stretches_to_a_square(ratio):
    fields, length = np.array([0, 1, -30]), ratio**-0.5
    found = curve([(film([ratio, 1]), box(length, 1))], ends(length), fields)
    assert_honest(found, np.sqrt(ratio) * np.hypot(1, fields))


def test_an_elliptical_ring_that_stretches_to_a_corbino_disc():
    def oval(radius):
        return cn.Ellipse(radii=(radius / 2, radius), rotation=0.7)

    contacts = {"A": oval(1), "B": cn.Difference(of=[oval(4), oval(3)])}
    found = curve([(film([8, 2], rotation=0.7), oval(3.5))], contacts, [0, 5])
    assert_honest(found, 4 * np.log(3) / (2 * np.pi) * np.array([1, 26]))


def turned_sensor(turn, **keys):
    regions, contacts = sensor(turn=turn)
    regions[:2] = (
        (film([1, 3], rotation=turn + 0.3), regions[0][1]),
        (film([4, 2], -0.5, rotation=turn + 1), regions[1][1]),
    )
    return network(regions, contacts, "AB ABCD", **keys)


@pytest.mark.parametrize("seed", range(3))
def test_turning_a_plate_with_its_crystal_axes_changes_nothing(seed):
    first, second = (
        cn.sweep(turned_sensor(turn), [0, -2]) for turn in (0, np.random.default_rng(seed).uniform(0, 6))
    )
    for name in first:
        assert_alike(first[name], second[name])


def test_both_methods_agree_on_films_of_unlike_anisotropy():
    exact = cn.sweep(turned_sensor(0), [0, -2])
    gridded = cn.sweep(turned_sensor(0.5, method="lattice", resolution=120), [0, -2])
    for name in exact:
        assert_alike(exact[name], gridded[name])
        assert gridded[name].resistance == pytest.approx(exact[name].resistance, rel=1e-3)


@pytest.mark.parametrize("inner", [film(0.2, 0), film([0.5, 8], -1, rotation=1)])
@pytest.mark.parametrize("shape", [box(0.8, 0.6, rotation=0.2), disc(0.45), disc(0.6, 0, 0.8)])
def test_the_error_is_honest_around_an_inclusion_of_another_anisotropy(inner, shape):
    contacts = {"A": arc(160, 200), "B": arc(-15, 25), "C": point(0.1, 0.1), "D": point(0, -1)}
    regions = [(TURNED, disc(1)), (inner, cn.Intersection(of=[shape, disc(1)]))]
    rough, fine = (curve(regions, contacts, [0, 3], "ABCD", tolerance=each) for each in (1e-3, 1e-6))
    assert_honest(rough, fine.resistance, 1e-3)


def test_an_interface_resistance_counts_true_lengths():
    interfaces = [{"between": ["f", "A"], "line_resistivity": 3}]
    keys = {"materials": {"f": film([9, 1], 0)}, "interfaces": interfaces}
    assert_honest(curve([("f", box(2, 0.5))], ends(2, 0.5), [0], **keys), 9 * 4 + 3 / 0.5)


def test_a_disk_is_the_plate_whose_current_enters_at_points():
    angles = {"A": 0.3, "B": 2.9, "C": 1.4, "D": 4.4}
    contacts = {name: point(np.cos(angle), np.sin(angle)) for name, angle in angles.items()}
    plate = curve([(TURNED, disc(1))], contacts, [0, 2], "ABCD", tolerance=1e-7)
    built = cn.Network(elements={"p": cn.Disk(material=TURNED, terminals=angles, terminal_width=1e-5)})
    built.measure("R", ["p.A", "p.B"], ["p.C", "p.D"])
    assert cn.sweep(built, [0, 2])["R"].resistance == pytest.approx(plate.resistance, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_turning_a_disk_with_its_axes_changes_nothing_and_it_is_passive(seed):
    random = np.random.default_rng(seed)
    angles, ratio = np.arange(5) * 1.25 + random.uniform(0, 0.5, 5), 10 ** random.uniform(-4, 4)

    def z(turn):
        terminals = {f"t{k}": float(each + turn) for k, each in enumerate(angles - 3)}
        disk = cn.Disk(material=film([ratio, 1], rotation=turn), terminals=terminals, terminal_width=0.3)
        return cn.impedance(cn.Network(elements={"d": disk}), 2, terminals=[f"d.{t}" for t in terminals]).Z

    assert z(random.uniform(0, 3)) == pytest.approx(z(0), abs=1e-10 * z(0).max())
    assert np.linalg.eigvalsh(z(0) + z(0).T)[0] > 0


@pytest.mark.parametrize("name", [*EXACT, "plate on a grid"])
def test_unlike_carriers_equal_the_one_that_has_their_tensor_at_that_field(name):
    expected = matrix(name, 1, at_one_tesla(tensor(VALLEYS, 1)))
    assert matrix(name, 1, VALLEYS) == pytest.approx(expected, abs=1e-9 * expected.max())
    found = cn.sweep(device(name, VALLEYS), 1 + np.array([-1e-4, 0, 1e-4]))["R"]
    assert found.sensitivity[1] == pytest.approx((found.resistance[2] - found.resistance[0]) / 2e-4, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "material"),
    [(name, each) for name in DEVICES for each in (TURNED, VALLEYS) if (name, each) != ("plate", VALLEYS)],
)
def test_the_gradient_is_by_the_geometric_means(name, material):
    carriers = material.get("carriers", [material])
    last = carriers[-1]

    def changed(factor, step):
        new = last | {
            "sheet_resistance": [each * factor for each in last["sheet_resistance"]],
            "mobility": last["mobility"] + step,
        }
        return cn.sweep(device(name, {"carriers": [*carriers[:-1], new]}), 0.6)["R"].resistance[0]

    gradient, mean = cn.gradient(device(name, material), 0.6), np.sqrt(np.prod(last["sheet_resistance"]))
    for key, step in (("sheet_resistance", (1e-4 / mean, 0)), ("mobility", (0, 1e-4))):
        own = {
            each: np.reshape(getattr(gradient[each], key), (-1, len(carriers)))[:, -1]
            for each in gradient
            if each != "y"
        }
        found = own["x"][0] if "plate" in name else own["x"].sum() + own.get("joint", [0])[0]
        assert found == pytest.approx(
            (changed(1 + step[0], step[1]) - changed(1 - step[0], -step[1])) / 2e-4, rel=1e-4
        )


@pytest.mark.parametrize("inner", [box(0.8, 0.6), disc(0.6, 0.2, 0.8)])
def test_the_derivative_by_an_anisotropy_that_starts_from_none(inner):
    regions = [
        (film(["1 + s", "1 - s"], rotation=0.6), disc(1)),
        (film(0.1, 0), cn.Intersection(of=[inner, disc(1)])),
    ]
    built = network(
        regions, {"A": arc(160, 200), "B": arc(-15, 25), "C": arc(260, 280)}, "ABCB", tolerance=1e-6
    )
    built.parameters["s"] = 0
    high, low = (cn.sweep(built.with_parameters({"s": each}), 1)["ABCB"].resistance for each in (0.01, -0.01))
    assert cn.derivative(built, 1, parameter="s")["ABCB"].resistance == pytest.approx(
        (high - low) / 0.02, rel=3e-4
    )


def test_a_polygon_equals_its_isotropic_image():
    def image(z):
        along = z * cmath.rect(1, -0.4)
        return along.real * 2**0.5, along.imag * 3

    found = []
    for material, at in ((TURNED, lambda z: (z.real, z.imag)), (film(18**0.5, 1.5), image)):
        corners = [at(z) for z in (0j, 2 + 0j, 2 + 1j, 1 + 1j, 1 + 2j, 2j)]
        found.append(
            curve(
                [(material, polygon(*corners))], {"A": line(*corners[1:3]), "B": line(*corners[4:])}, [0, 20]
            )
        )
    assert_alike(*found)


@pytest.mark.parametrize(
    ("material", "message"),
    [
        (film([1]), "two or three principal values"),
        (film([1, -2]), r"sheet_resistance\[1\]: must be above zero"),
        (film([1, 1e9]), "within a factor of 1e.08"),
        (film(1, [1, 2]), "only beside a density"),
        ({"sheet_density": 1e16, "mobility": [1, -2]}, "must have one sign"),
    ],
)
def test_wrong_principal_values_are_refused(material, message):
    with pytest.raises(cn.CircuitError, match=message):
        matrix("lattice", 0, material)


def test_boundary_elements_refuse_unlike_carriers_by_name():
    with pytest.raises(cn.CircuitError, match=r"regions\[0\].material: has carriers of unlike anisotropy"):
        matrix("plate", 0, VALLEYS, method="boundary")
