"""Cuts must change no result, and show in no picture."""

import numpy as np
import pytest
from elements.plate.drawings import (
    assert_alike,
    assert_honest,
    box,
    curve,
    disc,
    ends,
    film,
    network,
    point,
    polygon,
    regular,
    sensor,
)

import circuitnet as cn
from circuitnet import limits
from circuitnet.elements.plate.boundary import cuts, integrals, likeness, mesher


@pytest.fixture
def cut_finely(monkeypatch):
    def start():
        for module in cuts, mesher:
            monkeypatch.setattr(module, "WHOLE", 0)
        monkeypatch.setattr(cuts, "TILE", 8)

    return start


def tiles_of(plate):
    placed = plate._netlist().placed["p"]
    return placed.mesher(placed.layout()).mesh(2).likenesses


def composite(seed):
    """Every kind of feature, overlapping at random, with an inner contact and probes on the axes."""
    random, regions = np.random.default_rng(seed), [("a", box(4, 2))]
    for k, name in enumerate(["b", "insulator", "ideal_conductor", "b", "b"]):
        x, y = random.uniform([-0.8, -0.7], [0.8, 0.7])
        shapes = (
            disc(0.2, x, y),
            box(0.5, 0.2, x, y, seed),
            polygon(*(np.add(regular(90, 0.25).points, (x, y)))),
        )
        regions.append((name, shapes[(k + seed) % 3]))
    contacts = {"A": ends(4, 2)["A"], "B": box(0.2, 0.3, 1.6), "C": point(0, 1), "D": point(-1.5, 0)}
    interfaces = [{"between": ["a", "b"], "line_resistivity": 0.1}] * (seed % 2)
    return network(
        regions, contacts, "AB ABCD ADCB", {"a": film(), "b": film(0.05, -0.5)}, interfaces=interfaces
    )


@pytest.mark.parametrize("seed", range(4))
def test_cuts_change_no_result(seed, cut_finely, monkeypatch):
    monkeypatch.setattr(mesher, "WHOLE", 10_000)
    whole = cn.sweep(composite(seed), [0, 2, -60])
    cut_finely()
    plate = composite(seed)
    for name, found in cn.sweep(plate, [0, 2, -60]).items():
        assert_alike(found, whole[name])
    assert len(tiles_of(plate)) > 10


def test_the_inside_shows_no_cut_and_no_core(cut_finely):
    x, y = np.meshgrid(np.linspace(0.01, 2.7, 80), np.linspace(0.01, 0.99, 29))
    whole = cn.solve(network(*sensor(), tolerance=1e-8), 3).inside("p")
    cut_finely()
    tiled = cn.solve(network(*sensor()), 3).inside("p")
    assert tiled.potential(x, y) == pytest.approx(whole.potential(x, y), abs=1e-3, nan_ok=True)
    currents, expected = (np.array(each.current_density(x, y)) for each in (tiled, whole))
    assert currents == pytest.approx(expected, abs=0.01, rel=0.01, nan_ok=True)


def test_equal_tiles_are_computed_once(monkeypatch):
    computed, matrices = [], integrals.Boundary.matrices
    monkeypatch.setattr(integrals.Boundary, "matrices", lambda *given: computed.append(1) or matrices(*given))
    holes = [("insulator", disc(0.3, x - 23.5, y - 1.5)) for x in range(48) for y in range(4)]
    plate = network([(film(), box(48, 4)), *holes], ends(48, 4))
    # Perrins, McKenzie and McPhedran, Proc. R. Soc. A 369, 207 (1979)
    assert_honest(cn.sweep(plate, [0])["AB"], 12 * 1.7905571)
    assert len(computed) == len({each.original for each in tiles_of(plate)}) <= len(tiles_of(plate)) / 3


def test_turned_and_mirrored_tiles_are_equal_too(monkeypatch):
    x, y = np.meshgrid(np.linspace(-0.45, 0.45, 14), np.linspace(-0.45, 0.45, 14))

    def solved():
        disc = cn.example("emr_branched_disc")
        placed, state = disc._netlist().placed["disc"], cn.solve(disc, 0.5)
        inside, tiles = state.inside("disc"), placed.mesher(placed.layout()).mesh(1).likenesses
        return tiles, np.concatenate(
            [[*state.voltages.values()], inside.potential(x, y), *inside.current_density(x, y)], axis=None
        )

    tiles, shared = solved()
    assert any(each.is_mirrored for each in tiles)
    assert len({each.original for each in tiles}) <= len(tiles) / 3
    monkeypatch.setattr(likeness, "_SAME", 0)
    assert shared == pytest.approx(solved()[1], rel=1e-6, nan_ok=True)


def test_a_long_meander():
    """Each further bend adds the same: a right angle counts 1 - 2 ln 2 / pi squares."""

    def resistance(steps):
        spine = np.cumsum([0, *([8, 8j] * steps)[:-1]])
        sides = [spine + side * (0.5 - 0.5j) for side in (1, -1)]
        for side in sides:
            side.real[[0, -1]] = spine.real[[0, -1]]
        outline = np.append(sides[0], sides[1][::-1])
        contacts = {
            name: box(1, 2, end.real + way / 2, end.imag)
            for name, end, way in (("A", spine[0], -1), ("B", spine[-1], 1))
        }
        return curve([(film(), polygon(*zip(outline.real, outline.imag, strict=True)))], contacts, [0])

    assert_honest(resistance(60), 8 * 119 - 118 * 2 * np.log(2) / np.pi)


def test_a_tiled_plate_has_smooth_derivatives(cut_finely):
    cut_finely()
    regions = [
        (film(), box("length", 1)),
        (film(), box(0.3, "height", 0.2, 0.1, "turn")),
        (film(), disc("height", -0.5)),
    ]
    plate = cn.Network(parameters={"length": 2, "height": 0.2, "turn": 0})
    plate.add(
        "p",
        cn.Plate(
            regions=[{"material": m, "shape": s} for m, s in regions],
            contacts={"A": box(1, 2, -1.4), "B": box(1, 2, "length / 2 + 0.5")},
        ),
    )
    plate.measure("R", ["p.A", "p.B"])
    for name, exact in {"length": 0.5, "height": 0, "turn": 0}.items():
        found = cn.derivative(plate, 0, parameter=name)["R"]
        assert abs(found.resistance - exact) <= found.error < 1e-4


@pytest.mark.parametrize("width", [1e-6, 1e-8])
def test_a_thin_barrier_keeps_its_digits(width):
    found = curve([(film(), box(2, 1)), (film(1e-2 / width, 0), box(width, 1, 0.2))], ends(2), [0])
    assert_honest(found, 2.01 - width)


def test_a_size_limit_is_reported_with_its_place(monkeypatch):
    monkeypatch.setattr(limits, "TILE_MODES", 300)
    neck = [(film(), box(3, 1)), ("insulator", disc(0.49, 0.5))]
    with pytest.warns(cn.CircuitWarning, match=r"1e-09 is not reached.*limit of 300.*around \(0\.[3-6]"):
        found = curve(neck, ends(3), [0], tolerance=1e-9)
    assert found.error > 1e-9 * found.resistance
    monkeypatch.setattr(limits, "TILE_MODES", 50)
    with pytest.raises(cn.LimitError, match="around one tile"):
        curve(neck, ends(3), [0])


@pytest.mark.parametrize("side", [3, 40])
def test_a_tiled_plate_in_series_with_a_lattice(side, cut_finely):
    """A small lattice joins the plate's fronts, and a large one takes the plate into the sparse solver."""
    cut_finely()
    both = network(
        [(film(), box(2, 2)), (film(9), box(1, 1, 0.5, 0.5)), (film(9), box(1, 1, -0.5, -0.5))], ends(2, 2)
    )
    both.add("l", cn.Lattice(rows=side, columns=side, material=film(5), periodic=True, calibrated=True))
    both.connect("p.B", "l.left")
    both.measure("R", ["p.A", "l.right"])
    fields = np.linspace(0, 3, 30)
    assert_honest(cn.sweep(both, fields)["R"], 3 * np.hypot(1, fields) + 5)
