"""Drawings that were turned, and then typed to a few digits."""

import cmath

import numpy as np
import pytest
from elements.plate.drawings import box, curve, film, line, polygon

import circuitnet as cn

FIELDS = np.array([0, 40])
SQUARE = np.hypot(1, FIELDS)


class Typist:
    def __init__(self, style, turn):
        self.style, self.turn = style, turn

    def at(self, x, y):
        z = cmath.rect(1, self.turn) * complex(x, y)
        return float(format(z.real, self.style)), float(format(z.imag, self.style))

    def block(self, left, bottom, right, top):
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        return polygon(*(self.at(*each) for each in corners))

    def ends(self):
        return {name: line(self.at(x, 0), self.at(x, 1)) for x, name in enumerate("AB")}


@pytest.fixture(params=[(".4f", np.pi / 6), (".4f", 2.2), (".5f", 0.3), (".5g", 4.1), (".6f", 5.3)])
def typist(request):
    return Typist(*request.param)


def test_t_junctions_stay_joined(typist):
    parts = [typist.block(0, 0, 0.4, 1), typist.block(0.4, 0, 1, 0.3), typist.block(0.4, 0.3, 1, 1)]
    found = curve([(film(), each) for each in parts], typist.ends(), FIELDS)
    assert found.resistance == pytest.approx(SQUARE, rel=3e-4)


def test_pads_abut_all_along(typist):
    pads = {"A": typist.block(-1, -0.3, 0, 1.7), "B": typist.block(1, -1, 2, 2)}
    found = curve([(film(), typist.block(0, 0, 1, 1))], pads, FIELDS)
    assert found.resistance == pytest.approx(SQUARE, rel=3e-4)


def test_turned_rectangles_with_rounded_centres(typist):
    halves = [(film(), box(0.5, 1, *typist.at(x, 0.5), typist.turn)) for x in (0.25, 0.75)]
    assert curve(halves, typist.ends(), FIELDS).resistance == pytest.approx(SQUARE, rel=3e-4)


def square_beside_a_shunt(typist, *more):
    shunt = (film(1e-3), typist.block(0.2, 1.00002, 0.8, 1.5))
    return curve([(film(), typist.block(0, 0, 1, 1)), shunt, *more], typist.ends(), FIELDS).resistance


def test_a_gap_along_an_axis_is_kept():
    assert square_beside_a_shunt(Typist(".5f", 0)) == pytest.approx(SQUARE, rel=1e-4)


@pytest.mark.parametrize("style", [".9f", ".17g"])
def test_a_slanted_gap_that_rounding_cannot_explain_is_kept_with_a_warning(style):
    with pytest.warns(cn.CircuitWarning, match="a gap of only 2e-05 parts two conductors"):
        assert square_beside_a_shunt(Typist(style, 0.7)) == pytest.approx(SQUARE, rel=1e-4)


def test_a_slanted_gap_drawn_as_an_insulator_is_meant():
    typist = Typist(".17g", 0.7)
    gap = ("insulator", typist.block(0, 1, 1, 1.00002))
    assert square_beside_a_shunt(typist, gap) == pytest.approx(SQUARE, rel=1e-4)
