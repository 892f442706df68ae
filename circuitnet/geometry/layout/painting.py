"""Paint figures over one another, and keep the strokes that part one paint from another."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from circuitnet.arrays import Ints, Numbers
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.drawing import (
    Area,
    Bow,
    Drawing,
    Fill,
    Line,
    Outline,
    Oval,
    Ring,
    coarsest_grid,
    covers,
    extent,
    extremes,
    loose_curves,
    outlines,
)
from circuitnet.geometry.faces import OUTSIDE, Faces
from circuitnet.geometry.layout.crossings import cut_outlines
from circuitnet.geometry.layout.rounding import rounding_play
from circuitnet.geometry.layout.seams import close_seams
from circuitnet.geometry.strokes import Strokes, pairs

BARE = -1
"""The paint of a place with no conductor. Region r has the paint r, and contacts follow the regions."""

SNAP = 1e-6
FINEST_SNAP = 1e-11
COARSEST_SNAP = 1e-3


@dataclass(frozen=True)
class Frame:
    """Working coordinates, in which the film is centred and has size 1, and `snap` counts as touching."""

    origin: complex
    size: float
    snap: float

    def inward(self, points: Numbers) -> Numbers:
        return (points - self.origin) / self.size

    def outward(self, points: Numbers) -> Numbers:
        return self.origin + self.size * points

    def name(self, point: complex) -> str:
        """A working point as the user would write it, to a hundred-thousandth of the film."""
        drawn = self.origin + self.size * complex(point)
        decimals = 5 - int(np.floor(np.log10(self.size)))
        return "({:.15g}, {:.15g})".format(
            *(round(each, decimals) + 0.0 for each in (drawn.real, drawn.imag))
        )

    def place(self, outline: Outline) -> Outline:
        if isinstance(outline, Ring):
            return Ring(self.inward(outline.points))
        return Oval((outline.center - self.origin) / self.size, outline.u / self.size, outline.v / self.size)


def frame_of(drawing: Drawing) -> Frame:
    """Snap at a millionth of the film's size, more if coordinates are rounded, less for a finer shape."""
    films = [extremes(figure) for figure, fill in drawing.regions if fill is Fill.FILM]
    points = np.concatenate([np.zeros(0, complex), *films])
    size = extent(points)
    if not size:
        raise no_film()
    origin = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    rounding = 16 * np.finfo(float).eps * abs(origin) / size
    if rounding > 1e-4 or not 1e-100 < size < 1e100:
        message = (
            f"a film of size {size:.3g} at a distance {abs(origin):.3g} from the origin is lost in rounding."
        )
        raise CircuitError(Problem(f"{message} Move it nearer, or choose another unit.", ("regions",)))
    drawn = [each for figure in _figures(drawing).values() for each in outlines(figure)]
    widths = [_width(each, size) for each in drawn]
    for _, curve in drawing.contacts:
        if isinstance(curve, Line):
            widths.append(extent(np.array(curve.points)))
        elif isinstance(curve, Bow):
            widths.append(curve.radius * (curve.stop - curve.start))
    deliberate = min((width / size for width in widths if width > 100 * FINEST_SNAP * size), default=1)
    grid = _grid_play(drawing, size)
    snap = max(SNAP, grid)
    play = 0 if grid else rounding_play([each.points for each in drawn if isinstance(each, Ring)], size)
    return Frame(origin, size, max(min(snap, deliberate / 100), min(play, deliberate / 10), rounding))


def _grid_play(drawing: Drawing, size: float) -> float:
    """A layout's grid shifts slanted sides that abut, while a gap drawn on purpose is at least one step."""
    return min(0.99 * coarsest_grid(drawing) / size, COARSEST_SNAP)


def no_film() -> CircuitError:
    message = (
        "nothing is left of the film. A plate needs a region of finite resistance that is not painted over."
    )
    return CircuitError(Problem(message, ("regions",)))


def _width(outline: Outline, size: float) -> float:
    if isinstance(outline, Oval):
        return min(abs(outline.u), abs(outline.v))
    points = outline.points - outline.points[0]
    apart = points[abs(points - np.roll(points, 1)) > 100 * FINEST_SNAP * size]
    return float(shapely.minimum_clearance(shapely.linearrings(pairs(apart)))) if len(apart) > 2 else 0


def _figures(drawing: Drawing) -> dict[int, Area]:
    """Everything that has an area, by its paint."""
    drawn = [*(figure for figure, _ in drawing.regions), *(figure for _, figure in drawing.contacts)]
    return {paint: figure for paint, figure in enumerate(drawn) if isinstance(figure, Area)}


def short_circuit(drawing: Drawing, first: int, second: int, how: str) -> CircuitError:
    """The error for two contacts, given by their paints, that are joined."""
    one, other = (drawing.contacts[paint - len(drawing.regions)][0] for paint in sorted((first, second)))
    message = (
        f"contacts '{one}' and '{other}' {how}, which shorts them. Move them apart, or make them one contact."
    )
    return CircuitError(Problem(message, ("contacts", other)))


def paint(drawing: Drawing, frame: Frame) -> tuple[Strokes, Ints]:
    """The strokes between different paints, and the paints (strokes, 2) on their left and right."""
    figures = _figures(drawing)
    users: dict[Outline, set[int]] = defaultdict(set)
    for index, figure in figures.items():
        for outline in outlines(figure):
            users[outline].add(index)
    distinct, placed = list(users), {each: frame.place(each) for each in users}
    loose = [each for figure in figures.values() for each in loose_curves(figure)]
    if any(isinstance(each, Ring) for each in loose):
        rings_first = {each: placed[each] for each in sorted(loose, key=lambda each: isinstance(each, Oval))}
        placed |= close_seams(rings_first, _grid_play(drawing, frame.size), frame.snap)
    faces, bounded = _arrange(list(placed.values()), frame.snap)

    paints = np.full(faces.face.max() + 1, BARE)
    for face, inside in _enclosing_outlines(faces, bounded).items():
        within = {distinct[each] for each in inside}
        candidates = {index for outline in within for index in users[outline]}
        layers = sorted(index for index in candidates if covers(figures[index], within))
        if len(layers) > 1 and layers[-2] >= len(drawing.regions):
            where = frame.name(faces.sides.start[faces.face == face][0])
            raise short_circuit(drawing, layers[-2], layers[-1], f"overlap at {where}")
        if layers and (layers[-1] >= len(drawing.regions) or drawing.regions[layers[-1]][1] is not Fill.VOID):
            paints[face] = layers[-1]
    beside = paints[faces.face].reshape(-1, 2)
    parting = beside[:, 0] != beside[:, 1]
    return faces.strokes[parting], beside[parting]


def _arrange(placed: list[Outline], snap: float) -> tuple[Faces, list[frozenset[int]]]:
    # Details of just the size of `snap` can tangle; at another size they are clearly joined or clearly apart.
    for factor in (1, 3.7, 0.13, 29):
        strokes, bounded = cut_outlines(placed, factor * snap)
        if not len(strokes):
            raise no_film()
        faces = Faces(strokes)
        if faces.is_planar:
            return faces, bounded
    message = "outlines run too close together to tell whether they touch. Make them coincide, or part them."
    raise CircuitError(Problem(message, ("regions",)))


def _enclosing_outlines(faces: Faces, bounded: list[frozenset[int]]) -> Mapping[int, frozenset[int]]:
    """The outlines around each face. Rounding cannot upset a count of the crossings from outside."""
    neighbours: dict[int, dict[int, frozenset[int]]] = defaultdict(dict)
    for (left, right), crossed in zip(faces.face.reshape(-1, 2).tolist(), bounded, strict=True):
        neighbours[left][right] = neighbours[right][left] = crossed
    inside: dict[int, frozenset[int]] = {OUTSIDE: frozenset()}
    queue = [OUTSIDE]
    for face in queue:
        for other, crossed in neighbours[face].items():
            if other not in inside:
                inside[other] = inside[face] ^ crossed
                queue.append(other)
    return inside
