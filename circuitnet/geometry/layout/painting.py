"""Paint figures over one another, and keep the strokes that have different paints on their two sides."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from circuitnet.arrays import Ints, Numbers
from circuitnet.errors import CircuitError, Problem
from circuitnet.geometry.drawing import Drawing, Fill, Outline, Oval, Ring, covers, extent, extremes, outlines
from circuitnet.geometry.faces import OUTSIDE, Faces
from circuitnet.geometry.layout.crossings import cut_outlines
from circuitnet.geometry.layout.rounding import rounding_tolerance
from circuitnet.geometry.layout.seams import close_seams, seam_outlines
from circuitnet.geometry.layout.stacking import EMPTY, TooDeepError, stack_of, too_deep
from circuitnet.geometry.strokes import Strokes, pairs
from circuitnet.physics.anisotropy import stretched

SNAP = 1e-6
"""The usual distance within which points count as touching, as a share of the film's size."""
FINEST_SNAP = 1e-11
COARSEST_SNAP = 1e-3


@dataclass(frozen=True)
class Frame:
    """Working coordinates, in which the film is centred on 0 and has size 1.

    Attributes:
        origin, size: the centre and the longer side of the film's bounding box, in the plate's unit.
        snap: the working distance within which points count as touching.
        stretch: that of an anisotropic film, if they are stretched to make it isotropic.
    """

    origin: complex
    size: float
    snap: float
    stretch: complex = 0j

    def inward(self, points: Numbers) -> Numbers:
        """From the plate's coordinates to working ones."""
        offsets = points - self.origin
        return (stretched(offsets, self.stretch) if self.stretch else offsets) / self.size

    def outward(self, points: Numbers) -> Numbers:
        """From working coordinates to the plate's."""
        return self.origin + self.size * self.unstretched(points)

    def unstretched(self, vectors: Numbers) -> Numbers:
        """Working vectors in their true directions and proportions."""
        return stretched(vectors, -self.stretch) if self.stretch else vectors

    def name(self, point: complex) -> str:
        """A working point as the user would write it, to a hundred-thousandth of the film."""
        drawn = complex(self.outward(np.array(point)))
        decimals = 5 - int(np.floor(np.log10(self.size)))
        x, y = (round(each, decimals) + 0.0 for each in (drawn.real, drawn.imag))
        return f"({x:.15g}, {y:.15g})"

    def place(self, outline: Outline) -> Outline:
        """The outline in working coordinates."""
        if isinstance(outline, Ring):
            return Ring(self.inward(outline.points))
        return Oval((outline.center - self.origin) / self.size, outline.u / self.size, outline.v / self.size)


def frame_of(drawing: Drawing) -> Frame:
    """The working coordinates for a drawing.

    The snapping distance starts at `SNAP`. It grows to close the gaps that a layout file's grid, or
    coordinates typed to few digits, can leave. It shrinks to stay well below the finest detail of any shape.
    """
    films = [extremes(figure) for figure, fill in drawing.regions if fill is Fill.FILM]
    points = (
        extremes(drawing.regions[0][0])
        if drawing.periodic
        else np.concatenate([np.zeros(0, complex), *films])
    )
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
    drawn = [each for figure in drawing.areas.values() for each in outlines(figure)]
    widths = [_width(each, size) for each in drawn] + [curve.size for curve in drawing.curves.values()]
    finest = min((width / size for width in widths if width > 100 * FINEST_SNAP * size), default=1)
    grid = _grid_tolerance(drawing, size)
    snap = max(SNAP, grid)
    typed = 0 if grid else rounding_tolerance([each.points for each in drawn if isinstance(each, Ring)], size)
    return Frame(origin, size, max(min(snap, finest / 100), min(typed, finest / 10), rounding))


def _grid_tolerance(drawing: Drawing, size: float) -> float:
    """The working distance by which rounding to a layout file's grid can part slanted sides that abut.

    It is just under one step of the grid, since a gap that is drawn on purpose is at least one step.
    """
    return min(0.99 * drawing.grid / size, COARSEST_SNAP)


def no_film() -> CircuitError:
    message = (
        "nothing is left of the film. A plate needs a region of finite resistance that is not painted over."
    )
    return CircuitError(Problem(message, ("regions",)))


def _width(outline: Outline, size: float) -> float:
    """The size of an outline's finest detail: the least distance between a corner and another side."""
    if isinstance(outline, Oval):
        return min(abs(outline.u), abs(outline.v))
    points = outline.points - outline.points[0]
    apart = points[abs(points - np.roll(points, 1)) > 100 * FINEST_SNAP * size]
    return float(shapely.minimum_clearance(shapely.linearrings(pairs(apart)))) if len(apart) > 2 else 0


def short_circuit(drawing: Drawing, first: int, second: int, how: str) -> CircuitError:
    """The error for two contacts, given by their paints, that are joined."""
    one, other = (drawing.contacts[paint - len(drawing.regions)][0] for paint in sorted((first, second)))
    message = (
        f"contacts '{one}' and '{other}' {how}, which shorts them. Move them apart, or make them one contact."
    )
    return CircuitError(Problem(message, ("contacts", other)))


def paint(drawing: Drawing, frame: Frame) -> tuple[Strokes, Ints, Ints]:
    """The strokes between different paints, the paints (strokes, 2) on their two sides, and the covers."""
    figures = drawing.areas
    users: dict[Outline, set[int]] = defaultdict(set)
    for index, figure in figures.items():
        for outline in outlines(figure):
            users[outline].add(index)
    distinct, placed = list(users), {each: frame.place(each) for each in users}
    seamed = [each for figure in figures.values() for each in seam_outlines(figure)]
    if any(isinstance(each, Ring) for each in seamed):
        rings_first = {each: placed[each] for each in sorted(seamed, key=lambda each: isinstance(each, Oval))}
        placed |= close_seams(rings_first, _grid_tolerance(drawing, frame.size), frame.snap)
    faces, bounded = _planar_faces(list(placed.values()), frame.snap)

    paints = np.full((faces.face.max() + 1, 2), EMPTY)
    for face, inside in _enclosing_outlines(faces, bounded).items():
        within = {distinct[each] for each in inside}
        candidates = {index for outline in within for index in users[outline]}
        layers = sorted(index for index in candidates if covers(figures[index], within))
        if drawing.periodic and layers[:1] != [0]:
            continue  # it overhangs the cell
        if len(layers) > 1 and layers[-2] >= len(drawing.regions):
            where = frame.name(faces.sides.start[faces.face == face][0])
            raise short_circuit(drawing, layers[-2], layers[-1], f"overlap at {where}")
        try:
            paints[face] = stack_of(drawing, layers)
        except TooDeepError:
            raise too_deep(frame.name(faces.sides.start[faces.face == face][0])) from None
    beside = paints[faces.face].reshape(-1, 2, 2)
    parting = (beside[:, 0] != beside[:, 1]).any(axis=1)
    return faces.strokes[parting], beside[parting, :, 0], beside[parting, :, 1]


def _planar_faces(placed: list[Outline], snap: float) -> tuple[Faces, list[frozenset[int]]]:
    """The faces between the outlines, and for each stroke the outlines that it is part of."""
    # Snapping a detail of about the size of `snap` can make strokes cross. Another distance then avoids it.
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
    """The outlines around each face.

    They are found by stepping from face to face, starting outside, and noting each outline crossed. Unlike a
    test of whether a point is inside, this cannot be upset by rounding.
    """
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
