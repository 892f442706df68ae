"""Means of the complex logarithm over panels, weighted by Legendre polynomials, at any distance.

The real part is the potential of a line of sources, and the imaginary part its stream function. Far from a
panel, Gauss's rule gives the mean. Near it, the point x has a parameter s with z(s) = x, and

    log(x - z(t)) = log(s - t) + log((z(s) - z(t)) / (s - t)).

The first term has a closed form in Legendre functions of the second kind, and the second is smooth
(af Klinteberg and Barnett, BIT 61, 83, 2021).
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from circuitnet.arrays import Floats, Ints, Numbers
from circuitnet.elements.plate.boundary.panels import DEGREE, NEAR, Panels, log, powers, remoteness
from circuitnet.geometry.strokes import runs

FAR = 3.0
"""A panel is far from a longer one if it keeps this many half lengths of that one from its middle."""


@cache
def gauss(points: int, count: int) -> tuple[Floats, Floats]:
    """Gauss's points t, and the weights (points, count) that give the mean of P_j(t) f(t)."""
    t, weights = legendre.leggauss(points + points % 2)  # with none in the middle, where probes often lie
    return t, legendre.legvander(t, count - 1) * weights[:, None] / 2


@cache
def _crowded(count: int) -> tuple[Floats, Floats]:
    """Points from 0 to 1 that crowd toward both ends, and weights, for integrands such as x log x."""
    t, weights = legendre.leggauss(3 * count + 14)
    u = (t + 1) / 2
    return u**3 * (10 - 15 * u + 6 * u * u), 15 * weights * (u * (1 - u)) ** 2


def _second_kind(s: Numbers, count: int) -> Numbers:
    """Q_j(s), the mean of P_j(t) / (s - t), as (count, s). The recurrence is stable enough within `NEAR`."""
    table = np.empty((count, len(s)), complex)
    table[0] = log((s + 1) / np.where(s == 1, 1e-30, s - 1)) / 2
    table[1] = s * table[0] - 1
    for j in range(1, count - 1):
        table[j + 1] = (2 * j + 1) / (j + 1) * s * table[j] - j / (j + 1) * table[j - 1]
    return table


def _straight(s: Numbers, count: int) -> Numbers:
    """The mean of P_j(t) log(s - t), as (s, count)."""
    table = _second_kind(s, count + 1)
    rest = (table[2:] - table[:-2]) / (2 * np.arange(1, count) + 1)[:, None]
    return np.vstack([log(s - 1) + (s + 1) * table[0] - 1, rest]).T


def _chord_slopes(shape: Numbers, s: Numbers, t: Floats) -> Numbers:
    """(z(s) - z(t)) / (s - t) as (s, t), by dividing the polynomials, which loses no digits near s = t."""
    quotient = shape[:, 1:].T.copy()
    for k in range(DEGREE - 2, -1, -1):
        quotient[k] += s * quotient[k + 1]
    return quotient.T @ powers(t, DEGREE).T


def _means(values: Numbers, weights: Floats) -> Numbers:
    """log(values) @ weights."""
    x, y = values.real, values.imag
    return np.log(x * x + y * y + 1e-300) @ (weights / 2) + 1j * (np.arctan2(y, x) @ weights)


def point_to_panel(panels: Panels, offsets: Numbers, count: int) -> Numbers:
    """The mean of P_j(t) log(x - z(t)) for (panels, points) `offsets` x - start, as (panels, points, count).

    For j = 0, the imaginary part is right but for whole turns.
    """
    s, result = panels.parameters(offsets), np.empty((*offsets.shape, count), complex)
    # On a straight panel, the closed form holds for as far as its recurrence keeps enough digits.
    is_near = remoteness(s) < np.where(panels.curved, NEAR, max(NEAR, 10 ** (4 / count)))[:, None]
    panel, point = np.nonzero(~is_near)
    t, weights = gauss(count + 10, count)
    x = offsets[panel, point]
    to_middle = x - panels.shape[panel, 0]
    means = _means((x[:, None] - panels.offsets(t)[panel]) * (1 / to_middle)[:, None], weights)
    means[:, 0] += log(to_middle)
    result[panel, point] = means

    panel, point = np.nonzero(is_near)
    s, tangent, bent = s[panel, point], panels.shape[panel, 1], np.flatnonzero(panels.curved[panel])
    means = _straight(s, count)
    means[:, 0] += log(tangent)
    if len(bent):
        t, weights = gauss(count + 4, count)
        means[bent] += _means(
            _chord_slopes(panels.shape[panel[bent]] / tangent[bent, None], s[bent], t), weights
        )
    result[panel, point] = means
    return result


def inverse_distances(panels: Panels, offsets: Numbers, count: int) -> Numbers:
    """The mean of P_j(t) / (x - z(t)), in the shapes of `point_to_panel`."""
    s, (t, weights) = panels.parameters(offsets), gauss(count + 10, count)
    result = 1 / (offsets[..., None] - panels.offsets(t)[:, None] + 1e-300) @ weights
    panel, point = np.nonzero(remoteness(s) < NEAR)
    s = s[panel, point]
    residue = 1 / panels[panel].offset_of_each(s)[1][:, None]
    smooth = (1 / _chord_slopes(panels.shape[panel], s, t) - residue) / (s[:, None] - t)
    result[panel, point] = residue * _second_kind(s, count).T + smooth @ weights
    return result


def far_panels(panels: Panels, rows: slice, count: int) -> Numbers:
    """Means of P_i(s) P_j(t) log((z_a(s) - z_b(t)) / (z_a(0) - z_b(0))), as (a, i, b, j).

    Here a runs over the `rows`, and b up to the last of them. Only the pairs that are far apart are right.
    """
    t, weights = gauss(count + 4, count)
    bends = panels[: rows.stop].offsets(t) - panels.shape[: rows.stop, :1]
    apart = middles_apart(panels, rows, slice(rows.stop))
    inverse = 1 / np.where(apart == 0, 1, apart)[:, None, :, None]
    inner = _means((1 + (bends[rows, :, None, None] - bends) * inverse).reshape(-1, len(t)), weights)
    return (weights.T @ inner.reshape(len(apart), len(t), -1)).reshape(len(apart), count, -1, count)


def middles_apart(panels: Panels, rows: slice, columns: slice) -> Numbers:
    """z_a(0) - z_b(0), as (rows, columns)."""
    start, middle = panels.start, panels.shape[:, 0]
    return (start[rows, None] - start[columns]) + (middle[rows, None] - middle[columns])


def near_panels(short: Panels, long: Panels, count: int) -> Numbers:
    """The means of `far_panels` as (pairs, i, j), for pairs that may touch, or run side by side.

    The mean over the long panel is smooth along the short one, except where that passes the long one's ends.
    So the short one is divided there.
    """
    apart, result = short.start - long.start, np.empty((len(short), count, count), complex)
    marks = short.parameters(np.column_stack([-apart, long.end - short.start, long.shape[:, 0] - apart]))
    distances = remoteness(marks[:, :2])
    is_clear = (distances > NEAR).all(axis=1)
    if len(pair := np.flatnonzero(is_clear)):
        t, weights = gauss(count + 8, count)
        s = np.broadcast_to(t, (len(pair), len(t)))
        result[pair] = weights.T @ _along(short[pair], long[pair], s, marks[pair, 2], count)
    if len(close := np.flatnonzero(~is_clear)):
        divides = ((distances < 2) & (abs(marks[:, :2].real) < 1 - 1e-9))[close]
        stops = np.sort(np.where(divides, marks[close, :2].real, 1))
        stops = np.column_stack([-np.ones(len(close)), stops, np.ones(len(close))])
        parts, (shares, weights) = 1 + divides.sum(axis=1), _crowded(count)
        span, place = runs(parts)
        pair, width = close[span], np.diff(stops)[span, place, None]
        s = stops[span, place, None] + width * shares
        outer = legendre.legvander(s, count - 1) * (weights * width / 2)[..., None]
        means = outer.mT @ _along(short[pair], long[pair], s, marks[pair, 2], count)
        result[close] = np.add.reduceat(means, np.cumsum(parts) - parts)
    return result


def _along(short: Panels, long: Panels, s: Floats, middles: Numbers, count: int) -> Numbers:
    """`point_to_panel` for points s of each short panel, less the logarithm from middle to middle.

    `middles` are the parameters of the long panels' middles on the short ones.
    """
    apart, offsets = short.start - long.start, np.zeros(s.shape, complex)
    for k in range(DEGREE if short.curved.any() else 1, -1, -1):
        offsets *= s
        offsets += short.shape[:, k, None]
    offsets += apart[:, None]
    means = point_to_panel(long, offsets, count)
    # Follow the direction from the long panel's middle along the short one, so as to lose no whole turn.
    between = (apart + short.shape[:, 0] - long.shape[:, 0])[:, None]
    turn = _beyond_chord(np.angle((offsets - long.shape[:, :1]) * between.conj()), middles.imag[:, None] * s)
    means[..., 0] -= log(between)
    means[..., 0] -= 2j * np.pi * np.rint((means[..., 0].imag - turn) / (2 * np.pi))
    return means


def own_panels(panels: Panels, count: int) -> Numbers:
    """Means of P_i(s) P_j(t) log(|s - t| (z(s) - z(t)) / (s - t)) on each panel, as (panels, i, j).

    Directions are taken against that of dz/dt at t = 0.
    """
    tangent, (t, weights) = panels.shape[:, 1], gauss(count + 4, count)
    result = np.tile(_own_straight(count), (len(panels), 1, 1)).astype(complex)
    result[:, 0, 0] += np.log(abs(tangent))
    if len(bent := np.flatnonzero(panels.curved)):
        shapes = np.repeat(panels.shape[bent] / tangent[bent, None], len(t), axis=0)
        inner = _means(_chord_slopes(shapes, np.tile(t, len(bent)), t), weights)
        result[bent] += weights.T @ inner.reshape(len(bent), len(t), count)
    return result


@cache
def _own_straight(count: int) -> Floats:
    """The means of P_i(s) P_j(t) log|s - t|."""
    i, j = np.indices((count, count))
    product = (i + j) * (i + j + 2) * ((i - j) ** 2 - 1)
    means = np.where((i + j) % 2 == 0, 2 / np.where(product == 0, 1, product), 0)
    means[0, 0] = np.log(2) - 1.5
    return means


def _beyond_chord(angles: Floats, sides: Floats) -> Floats:
    """The angles that curves subtend, from those of their chords. `sides` is positive on a curve's left."""
    between = (abs(angles) > 2) & (angles * sides < 0)
    return angles + 2 * np.pi * np.sign(sides) * between


def bearings(panels: Panels, walk: Ints, to_starts: Numbers) -> Floats:
    """The direction from each panel's middle to each point, continuous along each walk, as (points, panels).

    `to_starts` holds x - start. A point that is a panel's middle has the tangent there, and past that panel
    the opposite direction, so the result is continuous then too.
    """
    firsts = np.flatnonzero(np.diff(walk, prepend=-1))
    following = np.arange(1, len(walk) + 1)
    following[np.roll(firsts, -1) - 1] = firsts
    to_middles = to_starts - panels.shape[:, 0]
    own = to_middles == 0
    direction, at_starts = np.angle(np.where(own, panels.shape[:, 1], to_middles)), np.angle(to_starts)
    halves = np.stack([direction - at_starts, at_starts[:, following] - direction + np.pi * own])
    halves -= 2 * np.pi * np.rint(halves / (2 * np.pi))
    half, point, panel = np.nonzero((abs(halves) > 2) & panels.curved)
    if len(panel):
        sides = panels[panel].parameters(to_starts[point, panel, None])[:, 0].imag
        halves[half, point, panel] = _beyond_chord(halves[half, point, panel], sides)
    turned = np.cumsum(halves.sum(axis=0), axis=1) - halves[1]
    turned += (direction - turned)[:, firsts[walk]]
    return direction + np.pi * np.rint((turned - direction) / np.pi)
