"""Endless media: plates of both methods, and lattices."""

import gdstk
import numpy as np
import pytest
from elements.plate.drawings import assert_alike, assert_honest, box, disc, film, polygon

import circuitnet as cn
from circuitnet.physics.disorder import periodic_field

X, Y = ["p.left", "p.right"], ["p.bottom", "p.top"]
TENSOR = {"xx": {"current": X}, "xy": {"current": X, "voltage": Y[::-1]}, "yy": {"current": Y}}
METHODS = pytest.mark.parametrize(("method", "tolerance"), [("boundary", 1e-4), ("lattice", 0.05)])


def medium(regions, method="boundary", measurements=TENSOR, **more):
    regions = [cn.Region(material=material, shape=shape) for material, shape in regions]
    materials = more.pop("materials", None)
    plate = cn.Plate(regions=regions, periodic=True, method=method, resolution=30, **more)
    return cn.Network(materials=materials, elements={"p": plate}, measurements=measurements)


def lattice(rows=4, columns=6, material=None, **more):
    cell = cn.Lattice(rows=rows, columns=columns, material=material or film(), periodic=True, **more)
    return cn.Network(elements={"p": cell}, measurements=TENSOR)


def assert_tensor(curves, xx, xy, yy, tolerance=1e-4):
    """The published values have eight digits."""
    for found, exact in zip(curves.values(), (xx, xy, yy), strict=True):
        assert (abs(found.resistance - exact) <= found.error + 1e-7 * abs(np.array(exact))).all()
        assert (found.error <= tolerance * np.hypot(xx, xy)).all()


@METHODS
def test_a_uniform_cell_has_its_materials_tensor(method, tolerance):
    fields = np.array([0, 2, -300])
    assert_tensor(
        cn.sweep(medium([(film(3, 2), box(2.5, 1, 7))], method), fields), 7.5, 6 * fields, 1.2, 1e-4
    )


@METHODS
@pytest.mark.parametrize(
    "centres", [[(0, 0)], [(0.5, 0.1), (-0.5, 0.1)], [(x, y) for x in (-0.4, 0.6) for y in (-0.3, 0.7)]]
)
def test_holes_wherever_the_cell_cuts_them(centres, method, tolerance):
    """Perrins, McKenzie and McPhedran, Proc. R. Soc. A 369, 207 (1979)."""
    cell = medium([(film(), box(1, 1)), *(("insulator", disc(0.3, *each)) for each in centres)], method)
    assert_tensor(cn.sweep(cell, [0, 5]), 1.7905571, [0, 5], 1.7905571, tolerance)


@METHODS
@pytest.mark.parametrize("x", [0, 0.5])
def test_metal_discs_are_dual_to_holes(x, method, tolerance):
    cell = medium(
        [(film(), box(1, 1)), ("ideal_conductor", disc(0.3, x)), ("ideal_conductor", disc(0.3, -x))], method
    )
    fields = np.array([0, 4])
    exact = (1 + fields**2) / (1.7905571 - 1j * fields)
    assert_tensor(cn.sweep(cell, fields), exact.real, exact.imag, exact.real, tolerance)


@pytest.mark.parametrize("shift", [0, 0.3 + 0.6j])
def test_an_endless_checkerboard(shift):
    """Dykhne's formulas, for unlike mobilities. With no shift, its corners lie on the cell's boundary."""
    centres = [
        0.5 + 0.5j + shift + x + 1j * y for x in range(-3, 2) for y in range(-3, 2) if (x + y) % 2 == 0
    ]
    fields = np.array([0, 1, -500])
    cell = medium([(film(), box(2, 2)), *((film(50, -0.2), box(1, 1, z.real, z.imag)) for z in centres)])
    xx = np.sqrt(50) * np.hypot(1, 11 * fields / 51)
    assert_tensor(cn.sweep(cell, fields), xx, 40 * fields / 51, xx)


@METHODS
def test_layers_with_an_interface_on_the_boundary(method, tolerance):
    more = {
        "materials": {"a": film(), "b": film(4, -0.5)},
        "interfaces": [{"between": ["a", "b"], "line_resistivity": 0.3}],
    }
    cell = medium([("a", box(2, 1)), ("b", box(1, 1, 0.5))], method, **more)
    # Across the layers the current is even, and along them the electric field.
    assert_tensor(
        cn.sweep(cell, [0, 2]), 5.6 + np.array([0, 7.2]), [0, 0.8], 0.8 + np.array([0, 0]), tolerance
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_two_methods_agree_on_a_random_cell(seed):
    random, regions = np.random.default_rng(seed), [(film(), box(1.3, 1))]
    for material in film(0.3, -1), "insulator", "ideal_conductor":
        x, y = random.uniform(-0.6, 0.6, 2)
        regions += [(material, disc(0.2, x + 1.3 * i, y + j)) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    exact, grid = (cn.sweep(medium(regions, method), [0, 3]) for method in ("boundary", "lattice"))
    for name in TENSOR:
        assert_alike(exact[name], grid[name])


@METHODS
def test_metal_that_only_abuts_the_boundary(method, tolerance):
    """Obnosov, SIAM J. Appl. Math. 59, 1267 (1999): squares on a quarter of the area."""
    cell = medium([(film(), box(2, 2)), ("ideal_conductor", box(1, 1, -0.5, 0.5))], method)
    for found in cn.sweep(cell, [0], measurements=["xx", "yy"]).values():
        assert_honest(found, 3**-0.5, tolerance)


def test_a_cell_takes_its_shapes_from_a_layout_file(tmp_path):
    library = gdstk.Library()
    library.new_cell("TOP").add(
        *(gdstk.rectangle((2 * x, 2 * y), (2 * x + 1, 2 * y + 1)) for x in range(40) for y in range(40))
    )
    library.write_gds(tmp_path / "squares.gds")
    holes = cn.LayoutFile(path=tmp_path / "squares.gds", layer="0/0")
    cell = medium([(film(), box(2, 2, 9.3, 7.6)), ("insulator", holes)], unit="um")
    assert_tensor(cn.sweep(cell, [2]), 3**0.5, 2, 3**0.5)


@METHODS
def test_stripes_conduct_one_way_and_metal_shorts_the_other(method, tolerance):
    stripes = [(film(), box(2, 1)), ("insulator", box(0.5, 3, 0.2))]
    assert_honest(cn.sweep(medium(stripes, method, {"yy": TENSOR["yy"]}), [3])["yy"], 1 / 1.5, tolerance)
    with pytest.raises(cn.NoPathError, match=r"from 'p\.left' to 'p\.right'"):
        cn.sweep(medium(stripes, method), [3])
    shorted = cn.sweep(medium([stripes[0], ("ideal_conductor", stripes[1][1])], method), [3])
    assert_honest(shorted["xx"], 1.5 * 10, tolerance)
    assert shorted["yy"].resistance == pytest.approx(0, abs=1e-9)


def test_what_an_endless_medium_cannot_do_is_refused():
    with pytest.raises(cn.CircuitError, match=r"contacts.*endless medium"):
        medium([(film(), box(1, 1))], contacts={"A": disc(0.1)})
    with pytest.raises(cn.CircuitError, match=r"regions\[0\].shape.*rectangle"):
        cn.sweep(medium([(film(), box(1, 1, rotation=0.1))]), 0)
    with pytest.raises(cn.CircuitError, match="different ports"):
        cn.sweep(medium([(film(), box(1, 1))], measurements={"R": {"current": ["p.left", "p.top"]}}), 0)
    slanted = [
        (film(), polygon((-1 + x, -1.1), (1 + x, 0.9), (1 + x, 1.1), (-1 + x, -0.9))) for x in (-1, 0, 1)
    ]
    with pytest.raises(cn.CircuitError, match="only along a slanted line"):
        cn.sweep(medium([("insulator", box(1, 1)), *slanted]), 0)
    with pytest.raises(cn.CircuitError, match="bus_bars"):
        lattice(bus_bars=False)
    for study in cn.hall_coefficient, cn.lattice_blocks, cn.four_probe_magnetoresistance:
        with pytest.raises(cn.CircuitError, match=f"{study.__name__}.*periodic"):
            study(lattice(), 1)


def test_a_calibrated_lattice_has_its_materials_values():
    material, fields = {"carriers": [film(100, 2), film(300, -0.5)]}, np.array([0, 1, -500])
    rho = 1 / (1 / (100 * (1 + 2j * fields)) + 1 / (300 * (1 - 0.5j * fields)))
    cell = lattice(material=material, calibrated=True, link_contact="interface")
    assert_tensor(cn.sweep(cell, fields), rho.real * 1.5, rho.imag, rho.real / 1.5, 1e-9)
    tensor = np.moveaxis([[rho.real, rho.imag], [-rho.imag, rho.real]], -1, 0)
    assert cn.effective_resistivity(cell, fields) == pytest.approx(tensor)
    assert cn.sweep(lattice(3, 3, film(100)), 0)["xx"].resistance == pytest.approx(277.07, abs=0.01)


@pytest.mark.parametrize(
    "links", [{}, {"link_contact": "interface", "link_resistance": 0.4}, {"link_contact": "metal_bridge"}]
)
def test_a_lattices_cell_may_start_anywhere_and_be_repeated(links):
    random = np.random.default_rng(1)
    ohms, mobility = random.lognormal(size=(2, 5, 4)) - [[[0]], [[1]]]
    ohms[0, 1], ohms[2, 3], ohms[4, 0] = np.inf, np.inf, 0

    def curves(change):
        cells = {"sheet_resistance": change(ohms), "mobility": change(mobility)}
        return cn.sweep(lattice(*change(ohms).shape, cells=cells, **links), [0, 7])

    first = curves(np.asarray)
    for other in (
        curves(lambda table: np.roll(table, (2, 1), (0, 1))),
        curves(lambda table: np.tile(table, (2, 2))),
    ):
        for name in TENSOR:
            assert other[name].resistance == pytest.approx(first[name].resistance, rel=1e-9)


def test_random_cells_wrap_around_with_their_correlation():
    random = np.random.default_rng(0)
    fields = np.array([periodic_field(random, (12, 20), (2.0, 3.0)) for _ in range(3000)])
    assert fields.var() == pytest.approx(1, abs=0.02)
    assert (fields[:, 0] * fields[:, -1]).mean() == pytest.approx(np.exp(-1 / 4), abs=0.03)
    assert (fields[..., 1] * fields[..., -2]).mean() == pytest.approx(np.exp(-1), abs=0.03)

    cells = {"mobility": {"distribution": "normal", "mean": 0, "std": 1, "correlation_length": 6}}
    disks = lattice(30, 40, cells=cells)._netlist().placed["p"].films().material.carriers[1].reshape(30, 40)
    region = cn.Region(material=film(), shape=box(40, 30), cells=cells)
    plate = (
        cn.Network(elements={"p": cn.Plate(regions=[region], periodic=True, method="lattice")})
        ._netlist()
        .placed["p"]
    )
    points = (np.arange(40) - 19.5) + 1j * (np.arange(30)[:, None] - 14.5)
    for table in (
        disks,
        plate.films_at(np.zeros(1200, int), points.ravel()).material.carriers[1].reshape(30, 40),
    ):
        assert max(abs(table[0] - table[-1]).max(), abs(table[:, 0] - table[:, -1]).max()) < 0.8


CELLS = {
    "boundary": lambda: medium([(film(), box(1, 1)), (film(0.1, -1), box(0.5, 0.3, 0.3, 0, 0.4))]),
    "grid": lambda: medium([(film(), box(1, 1)), (film(0.5, 0), disc(0.3, 0.1))], "lattice"),
    "lattice": lambda: lattice(cells={"mobility": {"distribution": "normal", "mean": 1, "std": 1}}),
}


@pytest.mark.parametrize("kind", CELLS)
def test_every_study_takes_a_periodic_cell(kind, tmp_path):
    cell = CELLS[kind]()
    xx, xy = (cn.sweep(cell, 2)[name] for name in ("xx", "xy"))
    close = {"rel": 1e-3 if kind == "grid" else 1e-5}
    terminals = X + Y
    z, reverse = (cn.impedance(cell, tesla, terminals=terminals).Z for tesla in (2, -2))
    assert z == pytest.approx(reverse.T, **close)
    assert np.linalg.eigvalsh(z + z.T)[0] > 0
    assert z[0, 0] - z[0, 1] - z[1, 0] + z[1, 1] == pytest.approx(xx.resistance[0], **close)

    state = cn.solve(cell, 2, measurement="xx")
    assert state.voltages["p.top"] - state.voltages["p.bottom"] == pytest.approx(xy.resistance[0], **close)
    inside = state.inside("p")
    if kind == "lattice":
        left, right = inside.potential_x[:, [0, -1]].T
    else:
        left, right = inside.potential([[-0.5], [0.5]], np.linspace(-0.45, 0.45, 10))
    assert left - right == pytest.approx(xx.resistance[0], rel=1e-2)
    assert left.mean() == pytest.approx(state.voltages["p.left"], rel=1e-2)

    slopes, ohms = (
        cn.gradient(cell, 2, measurement="xx")["p"].sheet_resistance,
        cell._netlist().placed["p"].films().at(0)[0],
    )
    assert slopes.ravel() @ ohms == pytest.approx(xx.resistance[0], **close)
    assert {frozenset(each.current) for each in cn.rank_contacts(cell, 2, terminals=terminals)} == {
        frozenset(X),
        frozenset(Y),
    }
    assert cn.figures_of_merit(cell, 2, measurement="xy").sensitivity == pytest.approx(
        1e-3 * xy.sensitivity, **close
    )
    assert ".subckt" in cn.to_spice(cell, 2, terminals=terminals).text.lower()
    cn.save(cell, tmp_path / "cell.yaml")
    assert cn.sweep(cn.load(tmp_path / "cell.yaml"), 2)["xx"].resistance == xx.resistance


def test_an_ensemble_of_periodic_lattices_and_its_limit():
    cell, fields = CELLS["lattice"](), np.linspace(0, 20, 21)
    samples = cn.ensemble(cell, fields, samples=3, workers=1)
    assert np.isfinite(samples["xx"].resistance.mean).all()
    limit = cn.high_field_limit(lattice(calibrated=True))
    assert (limit["xx"].power, limit["xy"].power) == (0, 1)
    assert limit["xx"].coefficient == pytest.approx(1.5)


def test_the_derivative_by_a_size_of_the_cell():
    cell = cn.example("antidot_cell")
    found = cn.derivative(cell, 1, parameter="radius")["xx"]
    above, below = (
        cn.sweep(cell.with_parameters({"radius": f"{300 + step} nm"}), 1)["xx"].resistance
        for step in (0.1, -0.1)
    )
    assert found.resistance == pytest.approx((above - below) / 0.2e-9, rel=1e-4)
