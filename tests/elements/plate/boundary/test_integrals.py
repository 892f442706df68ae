"""The integrals over panels, against closed forms."""

import mpmath
import numpy as np
import pytest

from circuitnet.elements.plate.boundary.integrals import Boundary
from circuitnet.elements.plate.boundary.logarithm import gauss, near_panels
from circuitnet.elements.plate.boundary.panels import SAMPLES, Panels
from circuitnet.geometry.strokes import cross

ALONG = (SAMPLES + 1) / 2


def segments(*points):
    return np.array(points[:-1])[:, None] + np.diff(points)[:, None] * ALONG


def arcs(radius, *angles, centre=0):
    return centre + radius * np.exp(1j * segments(*angles))


@pytest.mark.parametrize(
    "short, long",
    [(0.04, 0.04j), (0.04j, 0.045), (0.3 + 0.2j, 0.5j), (1e-5, 0.9), (0.5, -0.5), (0.3, 0.6 + 0.3j)],
)
def test_two_straight_panels_keep_their_digits(short, long):
    with mpmath.workdps(60):
        a, b = mpmath.mpc(short), mpmath.mpc(long)
        corners = [(1 + s * a + t * b, s * t) for s in (1, -1) for t in (1, -1)]
        exact = sum(sign * z**2 * (mpmath.log(z) / 2 - 0.75) for z, sign in corners if z) / (4 * a * b)
    panels = Panels.through(
        np.vstack([segments(1 - short, 1 + short), segments(-long, long)]).astype(complex)
    )
    assert abs(near_panels(panels[[0]], panels[[1]], 6)[0, 0, 0] - complex(exact)) < 1e-12


OUTLINES = {
    "three wide arcs": [arcs(1, 0, 2.4, 4.2, 2 * np.pi)],
    "a sliver": [segments(0, 0.3, 1, 1 + 1e-3j, 0.55 + 1e-3j, 1e-3j, 0)],
    "a sharp wedge": [segments(0, 1e-6, 1, 1 + 0.02j, 0.4 + 0.008j, 0)],
    "a thin ring": [arcs(1, 0, 1.5, 3, 4.5, 2 * np.pi), arcs(0.99, 1, -0.7, -2, -3.6, 1 - 2 * np.pi)],
    "a disc with a bite": [
        np.vstack(
            [
                arcs(1, -1, -2.5, -4, 1 - 2 * np.pi)[::-1, ::-1],
                arcs(1, 1 + np.pi, np.pi - 1, centre=2 * np.cos(1)),
            ]
        )
    ],
}


@pytest.mark.parametrize("name", OUTLINES)
def test_a_uniform_current_makes_as_much_heat_as_there_is_area(name):
    panels, count = Panels.through(np.vstack(OUTLINES[name]).astype(complex)), 12
    walk = np.repeat(np.arange(len(OUTLINES[name])), list(map(len, OUTLINES[name])))
    ((S, A, root),) = Boundary(panels, walk, np.ones(len(walk), bool), count).matrices([count])
    S = S if root is None else S + root.T @ root
    t, weights = gauss(30, count)
    entering = (2 * panels.velocities(t) @ weights * (2 * np.arange(count) + 1)).ravel()
    area = (cross(panels.start[:, None] + panels.offsets(t), panels.velocities(t)) @ weights[:, 0]).sum()
    size, upward, leftward = len(entering), entering.real, entering.imag
    heat = S[:size, :size] - S[:size, size:] @ np.linalg.solve(S[size:, size:], S[size:, :size])
    assert [upward @ heat @ upward, leftward @ heat @ leftward] == pytest.approx([area, area], rel=1e-8)
    assert leftward @ A[:size, :size] @ upward == pytest.approx(-area, rel=1e-8)
