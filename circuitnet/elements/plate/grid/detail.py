"""Further squares of a quadtree to quarter: where the field varies, and along the edge of a cover."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.plate.grid.quadtree import DEEPEST, Quadtree, Splits, quartered, require_cells
from circuitnet.geometry.strokes import dots
from circuitnet.progress import pause

SAMPLES_ACROSS = 150
"""Of the film's width, in the search for a map's features. It finds a bead of a hundredth of that width."""

_MOST_SAMPLES = 1_000_000
_FEWEST_ACROSS = 4  # samples across a square, which tell how much the map varies within it

_UNEVEN = 0.004
"""A square is quartered if it holds more than this share of the map's whole variation, at the usual pitch."""

_EDGE_SQUARES = 300
"""The most squares along the edges of all covers, at the usual pitch. A transfer length that needs more adds
less than 1e-3 to the resistance."""

_USUAL_ACROSS = 20


def where_varying(tree: Quadtree, area: Any, values: Callable[[Numbers], Floats]) -> Splits:
    """The splits for a map over a working `area`, which has these `values` at any working points in it."""
    shapely.prepare(area)
    squares = tree.split[0] if not len(tree.leaves[0]) else np.append(tree.split[0], tree.leaves[0])
    squares = squares[shapely.intersects(area, _boxes(tree, squares, 0))]
    wanted = tree.pitch * SAMPLES_ACROSS / (2 * area.area / area.length)
    across = 2 ** int(
        np.log2(np.clip(1.5 * wanted, _FEWEST_ACROSS, max(_MOST_SAMPLES / len(squares), 16) ** 0.5))
    )

    def sampled(squares: Numbers, depth: int, across: int) -> Floats:
        """As (squares, across, across), with NaN off the area."""
        steps, side = (np.arange(across) + 0.5) / across, tree.pitch / 2**depth
        points = tree.origin + side * (squares[:, None, None] + steps + 1j * steps[:, None])
        within, cut = np.ones(points.shape, bool), ~shapely.contains(area, _boxes(tree, squares, depth))
        within[cut] = shapely.contains_xy(area, points[cut].real, points[cut].imag)
        found = np.full(points.shape, np.nan)
        found[within] = values(points[within])
        return found

    samples, splits, settled = sampled(squares, 0, across), list[Numbers](), 0.0
    rough = samples[:, :: max(1, across // 8), :: max(1, across // 8)]
    background = float(np.median(rough[~np.isnan(rough)])) if not np.isnan(rough).all() else 0.0
    share = _UNEVEN * (_USUAL_ACROSS / max(*tree.shape, _USUAL_ACROSS / 2)) ** 2
    while len(squares) and len(splits) < DEEPEST:
        pause()
        flat, weight = samples.reshape(len(squares), -1) - background, 4.0 ** -len(splits) / samples[0].size
        known = ~np.isnan(flat)
        flat[~known] = 0
        mean = flat.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        held, uneven = (weight * abs(each).sum(axis=1) for each in (flat, (flat - mean[:, None]) * known))
        # Rounding alone is no reason to refine.
        chosen = uneven > share * (settled + held.sum()) + 1e-12 * abs(background) * 4.0 ** -len(splits)
        settled += held[~chosen].sum()
        splits.append(squares[chosen])
        squares, half = quartered(squares[chosen]), samples.shape[1] // 2
        require_cells(len(squares))
        if half < _FEWEST_ACROSS:
            samples = sampled(squares, len(splits), 2 * _FEWEST_ACROSS)
        else:
            samples = samples[chosen].reshape(-1, 2, half, 2, half).swapaxes(2, 3).reshape(-1, half, half)
    return splits


def along_edges(tree: Quadtree, lines: np.ndarray, lengths: Floats) -> Splits:
    """The splits that bring the squares on working `lines` down to their transfer `lengths`."""
    fineness = max(*tree.shape, _USUAL_ACROSS / 2) / _USUAL_ACROSS
    lengths = np.maximum(lengths, shapely.length(lines).sum() / _EDGE_SQUARES) / fineness
    squares, splits = np.append(tree.split[0], tree.leaves[0]), list[Numbers]()
    while (side := tree.pitch / 2 ** len(splits)) > lengths.min() and len(splits) < DEEPEST:
        centres = dots(tree.origin + side * (squares + 0.5 + 0.5j))
        near = shapely.STRtree(lines[side > lengths]).query(centres, "dwithin", 0.75 * side)[0]
        splits.append(squares[np.unique(near)])
        squares = quartered(splits[-1])
    return splits


def _boxes(tree: Quadtree, squares: Numbers, depth: int) -> np.ndarray:
    low, high = (
        tree.origin + tree.pitch / 2**depth * (squares + each)
        for each in (1e-9 + 1e-9j, (1 - 1e-9) * (1 + 1j))
    )
    return np.asarray(shapely.box(low.real, low.imag, high.real, high.imag))
