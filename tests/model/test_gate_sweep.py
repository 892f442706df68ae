"""Carriers whose density passes through zero, against the two-band formula."""

import numpy as np
import pytest

import circuitnet as cn

GATED = """
parameters: {n: 0 m^-2, n0: 1e15 m^-2}
materials:
  film:
    carriers:
      - {sheet_density: "max(n, 0)", mobility: 2}
      - {sheet_density: "max(-n, 0)", mobility: 2, carrier: hole}
      - {sheet_density: n0, mobility: 0.5}
elements:
  d: {type: disk, material: film}
  f: {type: lattice, rows: 2, columns: 2, material: film}
  p:
    type: plate
    regions: [{material: film, shape: {type: rectangle, size: [4, 1]}}]
    contacts:
      a: {type: point, at: [-2, 0]}
      b: {type: point, at: [2, 0]}
      top: {type: point, at: [0, 0.5]}
      bottom: {type: point, at: [0, -0.5]}
measurements:
  hall: {current: [d.west, d.east], voltage: [d.north, d.south]}
  plate: {current: [p.a, p.b], voltage: [p.top, p.bottom]}
  lattice: {current: [f.left, f.right]}
"""


def hall_resistance(n, field):
    sigma = 1.602176634e-19 * (abs(n) * 2 / (1 + 2j * np.sign(n) * field) + 1e15 * 0.5 / (1 + 0.5j * field))
    return (1 / sigma).imag


def test_a_gate_sweep_passes_through_zero_density():
    densities = np.array([-2e15, 0, 2e15])
    result = cn.scan(cn.loads(GATED), [0.7], vary={"n": densities})
    for name in ("hall", "plate"):
        assert result[name].resistance[:, 0] == pytest.approx(hall_resistance(densities, 0.7), rel=1e-4)


def test_the_studies_of_a_film_with_an_absent_carrier():
    network = cn.loads(GATED)
    slopes = cn.gradient(network, 0.7, measurement="hall")["d"]
    assert slopes.sheet_resistance == pytest.approx([0, 0, 0.5 * 0.7])
    assert cn.figures_of_merit(network, 0.7, measurement="hall").hall_factor == pytest.approx([1])
    assert cn.high_field_limit(network, measurements="hall")["hall"].coefficient == pytest.approx(
        hall_resistance(0, 1)
    )


def test_a_film_with_no_carriers_at_all_is_refused_with_the_fix():
    with pytest.raises(
        cn.CircuitError, match=r"materials\.film: the material has no carriers.* residual density"
    ):
        cn.loads(GATED, parameters={"n0": 0})
