"""The area of a path: a line with a width, as GDSII, OASIS and KLayout's DXF draw it."""

import math

import numpy as np

from circuitnet.arrays import Numbers
from circuitnet.readers.masks.curves import MaskCurve, MaskShape, Stroke, arc, polygon


def path_shape(spine: Numbers, width: float, ends: tuple[float, float], *, is_round: bool) -> MaskShape:
    """A path through the points `spine`, which goes on past its first and last by the lengths `ends`.

    It is a rectangle for each side and a wedge for each turn. A single outline would lose area where the
    path doubles back. A path of no length lies along x, so with round ends it is a circle.
    """
    spine = spine[np.append(True, spine[1:] != spine[:-1])]
    if not width:
        return MaskShape(Stroke.HAIRLINE, [MaskCurve(spine)])
    half = width / 2
    if len(spine) == 1:
        spine, lengths, headings = np.repeat(spine, 2), np.zeros(1), np.ones(1, complex)
    else:
        lengths = abs(np.diff(spine))
        headings = np.diff(spine) / lengths
    curves = []
    if is_round and not lengths[0]:
        return MaskShape(Stroke.SOLID, [_round_end(spine[0], half, is_whole=True)])
    if is_round:
        curves.append(_round_end(spine[0], -half * headings[0], is_whole=lengths[0] >= half))
        curves.append(_round_end(spine[-1], half * headings[-1], is_whole=lengths[-1] >= half))
    else:
        spine = np.concatenate([[spine[0] - ends[0] * headings[0]], spine[1:-1], [spine[-1]]])
        spine[-1] += ends[1] * headings[-1]
    left = 1j * half * headings
    # The middle of each end is a corner too, so that a wedge shares whole sides with its neighbours.
    for start, stop, side in zip(spine[:-1], spine[1:], left, strict=True):
        curves.append(polygon([start, start - side, stop - side, stop, stop + side, start + side]))
    for point, before, after in zip(spine[1:-1], headings[:-1], headings[1:], strict=True):
        curves += _wedge(point, before, after, half)
    return MaskShape(Stroke.SOLID, curves)


def _round_end(center: complex, outward: complex, *, is_whole: bool) -> MaskCurve:
    """Half a disc; or all of it, which is simpler, where the path covers the other half anyway."""
    curve = arc((center, outward, 1j * outward), -math.pi / 2, math.tau if is_whole else math.pi)
    return MaskCurve(np.append(curve.points[: -1 if is_whole else None], curve.points[0]), curve.ovals)


def _wedge(point: complex, before: complex, after: complex, half: float) -> list[MaskCurve]:
    """The outside of a turn. Past a right angle its tip is cut off at half a width, as in KLayout."""
    turn = float(np.angle(after / before))
    if abs(turn) < 1e-12:
        return []
    outward = -1j * half if turn > 0 else 1j * half
    first, last = point + outward * before, point + outward * after
    reach = half * min(math.tan(abs(turn) / 2), 1)
    tip = [first + reach * before, last - reach * after]
    return [polygon([point, first, *tip[: 1 if abs(turn) < math.pi / 2 + 1e-9 else 2], last])]
