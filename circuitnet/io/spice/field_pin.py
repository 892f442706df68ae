"""The behavioural sources that turn the voltage of the field's pin into Z(B), in ngspice's syntax."""

from collections.abc import Iterator

from circuitnet.arrays import Floats
from circuitnet.io.spice.formula import DIGITS, FieldTerms, written

PREFIX = "cn_"
"""Begins each short name of a node, because a host's `.global` captures any node of the same name."""

FIELD_PIN = f"{PREFIX}field"


def term_sources(terms: FieldTerms) -> Iterator[list[str]]:
    """The statements, as words, that give each of the formula's terms a node."""
    low, high, pin = written(terms.span.low), written(terms.span.high), f"V({FIELD_PIN})"
    yield ["RB", FIELD_PIN, "0", "1e12"]
    for k, term in enumerate(terms.expressions(f"min(max({pin},{low}),{high})"), 1):
        yield [f"BT{k}", f"{PREFIX}t{k}", "0", *f"V={term}".split()]


def settling_sources(terms: FieldTerms) -> Iterator[list[str]]:
    """The statements that keep the simulator iterating until the model is solved.

    SPICE stops Newton's method once no voltage moves by more than `reltol`, 1e-3, and reports the iterate
    before the last. That spoils a signal that is a small difference of two voltages. The model is exact
    after three iterations: one for the field, one for the terms, and one for their products with the
    currents. So we add a node that jumps in the second and returns to zero in the third.

    The node `square` is a linear prediction of B^2, which is short by the square of the last step in B. The
    node `moving` counts that shortfall in whole units, and has no derivative, so it shows it one iteration
    later. Steps below 1e-5 of the field's scale count as none, so noise in a feedback loop does no harm.
    """
    square, scale = (
        f"V({FIELD_PIN})*V({FIELD_PIN})",
        terms.span.distance(terms.poles).min(initial=terms.span.reach),
    )
    yield ["BS", f"{PREFIX}square", "0", f"V={square}"]
    shortfall = f"abs({square}-V({PREFIX}square))"
    yield ["BM", f"{PREFIX}moving", "0", f"V=floor(1e10*{shortfall}", f"/({square}+{written(scale**2)}))"]


def field_voltage(coefficients: Floats) -> list[str]:
    """One row of (Z(B) - Z(B0)) I, from its coefficients (terms, columns), as the words of an expression."""
    words = ["V=0"]
    for j, column in enumerate(coefficients.T, 1):
        if column.any():
            products = (f"{ohms:+.{DIGITS}g}*V({PREFIX}t{k})" for k, ohms in enumerate(column, 1) if ohms)
            words += [f"+I(V{j})*(0", *products, ")"]
    return words
