"""The usual measurements for contacts that are numbered counter-clockwise round a film.

Each function takes the points where the contacts meet the film. It returns the contact at which the first
measurement's current enters, and the measurements. A positive mobility gives a positive Rxx and Rxy.
"""

from itertools import combinations, product

import numpy as np

from circuitnet.arrays import Floats, Numbers

Pairs = dict[str, tuple[tuple[int, int], tuple[int, int] | None]]
"""By name, the two contacts of the current, and those of the voltage if they are others."""


def two_terminal(places: Numbers) -> tuple[int, Pairs]:
    """For two or three contacts, the resistance between each pair."""
    first, count = _leftmost(places), len(places)
    if count == 2:
        return first, {"R": ((first, 1 - first), None)}
    pairs = combinations(range(count), 2)
    return first, {f"R{a + 1}{b + 1}": (((first + a) % count, (first + b) % count), None) for a, b in pairs}


def van_der_pauw(places: Numbers) -> tuple[int, Pairs]:
    """For four contacts, the resistance along the longer pair of sides and the shorter, and the Hall one."""
    sides = abs(np.roll(places, -1) - places)
    lead = (sides[0] + sides[2] - sides[1] - sides[3]) / sides.sum()
    starts = np.arange(4) if abs(lead) < 0.01 else np.array([0, 2]) + (lead < 0)
    a, b, c, d = ((int(starts[_leftmost(places[starts])]) + step) % 4 for step in range(4))
    return a, {"Rxx": ((a, b), (d, c)), "Ryy": ((b, c), (a, d)), "Rxy": ((a, c), (d, b))}


def hall_bar(places: Numbers, Z: Floats) -> tuple[int, Pairs]:
    """For five or more contacts, given their impedance matrix in squares at no field.

    Leads may fan out in any direction, so the drawing does not show which contacts end the bar. They are the
    two whose current gives the most voltage along one side, and leaves the most probes facing each other.
    """
    count, best = len(places), (-np.inf, 0, Pairs())
    for ends in combinations(range(count), 2):
        source, drain = ends if _leftmost(places[list(ends)]) == 0 else ends[::-1]
        rim = [(source + step) % count for step in range(count)]
        right, left = rim[1 : rim.index(drain)], rim[: rim.index(drain) : -1]  # looking along the current
        if not (left and right):
            continue
        V = Z[:, source] - Z[:, drain]
        across = min(product(left, right), key=lambda pair: round(abs(V[pair[0]] - V[pair[1]]), 1))
        side = left if len(left) >= len(right) else right
        offsets = abs(V[left][:, None] - V[right]).min(axis=int(side is right))
        score = len(left) * len(right) * (V[side[0]] - V[side[-1]]) / (offsets.mean() + 0.02)
        if score > best[0]:
            best = (
                score,
                source,
                {"Rxx": ((source, drain), (side[0], side[-1])), "Rxy": ((source, drain), across)},
            )
    return best[1:]


def _leftmost(places: Numbers) -> int:
    """Of several that are about as far left, the lowest."""
    return int((places.real + 0.01 * places.imag).argmin())
