"""Further squares of a quadtree to quarter: where the field varies, and along the edge of a cover."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import shapely

from circuitnet.arrays import Floats, Numbers
from circuitnet.elements.plate.grid.quadtree import DEEPEST, Quadtree, Splits, quartered, require_cells
from circuitnet.geometry.strokes import dots
from circuitnet.model.discretisation import parts_at
from circuitnet.progress import pause

SAMPLES_ACROSS = 150
"""Of the film's width, in the search for a map's features. It finds a bead of a hundredth of that width."""

_MOST_SAMPLES = 1_000_000
_FEWEST_ACROSS = 4  # samples across a square, which tell how much the map varies within it

_UNEVEN = 0.004
"""A square is quartered if it holds more than this share of the map's whole variation, at the usual pitch."""

_SHARP = 0.03
"""A map jumps if a second difference between neighbouring samples is above this share of its range."""

_JUMP_SQUARES, _DEEPEST_JUMP = 40, 12
"""The squares on a jump are quartered for as long as there are no more than this many, at the usual pitch."""

_MIRRORED = 3  # depths of a tree that must be symmetric; finer ones may differ through rounding

_EDGE_SQUARES = 300
"""The most squares along the edges of all covers, at the usual pitch. A transfer length that needs more adds
less than 1e-3 to the resistance."""

_USUAL_ACROSS = 20


@dataclass(frozen=True)
class _Sampler:
    """A map over a working `area`, which has these `values` at any working points in it."""

    tree: Quadtree
    area: Any
    values: Callable[[Numbers], Floats]

    def at(self, squares: Numbers, depth: int, places: Numbers) -> Floats:
        """The values at `places` around each square, whose own corners are 0 and 1 + i. NaN off the area."""
        points = self.tree.origin + self.tree.pitch / 2**depth * np.add.outer(squares, places)
        within = np.ones(points.shape, bool)
        cut = ~shapely.contains(self.area, _boxes(self.tree, squares, depth)) | (places.real.max() > 1)
        within[cut] = shapely.contains_xy(self.area, points[cut].real, points[cut].imag)
        found = np.full(points.shape, np.nan)
        found[within] = self.values(points[within])
        return found

    def within(self, squares: Numbers, depth: int, across: int) -> Floats:
        """Even samples, as (squares, across, across)."""
        steps = (np.arange(across) + 0.5) / across
        return self.at(squares, depth, steps + 1j * steps[:, None])

    def bends(self, squares: Numbers, depth: int, samples: Floats) -> Floats:
        """The largest second difference of each square's `samples`, or across its right or its top side."""
        over = 1 + np.array([-1.5, -0.5, 0.5]) / samples.shape[1] + 1j * np.array([[0.25], [0.75]])
        rows = samples, samples.mT, self.at(squares, depth, np.vstack([over, 1j * over.conj()]))
        return np.max(
            [np.fmax.reduce(abs(np.diff(each, 2)), axis=(1, 2), initial=0) for each in rows], axis=0
        )


def where_varying(tree: Quadtree, area: Any, values: Callable[[Numbers], Floats]) -> tuple[Splits, bool]:
    """The splits for a map over a working `area`, and whether it is smooth within the squares that are left.

    The map has these `values` at any working points in the area.
    """
    shapely.prepare(area)
    sampler, squares = _Sampler(tree, area, values), np.append(tree.split[0], tree.leaves[0])
    squares = squares[shapely.intersects(area, _boxes(tree, squares, 0))]
    wanted = min(
        tree.pitch * SAMPLES_ACROSS * area.length / (2 * area.area), (_MOST_SAMPLES / len(squares)) ** 0.5
    )
    samples = sampler.within(squares, 0, next(each for each in map(parts_at, count(3)) if each >= wanted))
    rough = samples.ravel()[:: 1 + samples.size // 10_000]
    background = float(np.median(rough[~np.isnan(rough)])) if not np.isnan(rough).all() else 0.0
    fineness = max(*tree.shape, _USUAL_ACROSS / 2) / _USUAL_ACROSS
    rounding = 1e-12 * abs(background)  # which is no reason to refine
    splits, settled, largest, sharpest = list[Numbers](), 0.0, 0.0, 0.0
    while len(squares) and (depth := len(splits)) < DEEPEST:
        pause()
        flat, known = (
            samples.reshape(len(squares), -1) - background,
            ~np.isnan(samples).reshape(len(squares), -1),
        )
        flat[~known] = 0
        mean = flat.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        held, uneven = (abs(each).mean(axis=1) / 4**depth for each in (flat, (flat - mean[:, None]) * known))
        chosen = uneven > _UNEVEN / fineness**2 * (settled + held.sum()) + rounding / 4**depth
        largest, bends = max(largest, abs(flat).max()), sampler.bends(squares, depth, samples) - rounding
        jumps = bends > _SHARP * largest
        chosen |= jumps & (jumps.sum() <= _JUMP_SQUARES * fineness) & (depth < _DEEPEST_JUMP)
        settled, sharpest = settled + held[~chosen].sum(), bends[~chosen].max(initial=sharpest)
        splits.append(squares[chosen])
        squares, half = quartered(squares[chosen]), samples.shape[1] // 2
        require_cells(len(squares))
        if half < _FEWEST_ACROSS:
            samples = sampler.within(squares, depth + 1, 2 * _FEWEST_ACROSS)
        else:
            samples = samples[chosen].reshape(-1, 2, half, 2, half).swapaxes(2, 3).reshape(-1, half, half)
    return splits, bool(sharpest <= _SHARP * largest)


def mirrored(tree: Quadtree, splits: Splits, contacts: Numbers) -> Splits:
    """With their images in a mirror of the tree that passes through two of the working points `contacts`.

    A symmetric plate then has no offset from its cells, which would swamp the signal of a small bead.
    """
    middle = complex(*tree.shape[::-1]) / 2
    offsets = (contacts - tree.origin) / tree.pitch - middle

    def images(squares: Numbers, depth: int, turn: complex) -> Numbers:
        centre = middle * 2**depth - 0.5 - 0.5j
        return centre + turn * (squares - centre).conj()

    for turn in (1, -1, 1j, -1j):
        on_axis = abs(turn * offsets.conj() - offsets) < 1e-6
        own = enumerate(tree.leaves[:_MIRRORED])
        if on_axis.sum() > 1 and all(np.isin(images(each, depth, turn), each).all() for depth, each in own):
            return [np.union1d(each, images(each, depth, turn)) for depth, each in enumerate(splits)]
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
