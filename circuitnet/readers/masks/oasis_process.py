"""The program that reads `layout.oas` with gdstk, and writes what it holds to `layout.npz` as plain arrays.

`oasis.py` runs it in a process of its own, in the folder of those files. It imports nothing of circuitnet, so
that it starts quickly.
"""

import json
import sys
import warnings
from array import array
from contextlib import suppress
from typing import Any

import numpy as np

POLYGON, PATH, ROUND_PATH = 0, 1, 2
WRONG_CHECKSUM = 3


class RowList:
    """Rows of numbers, each followed by the shift, the counts and the steps of an array of copies."""

    def __init__(self, columns: int) -> None:
        self._values, self._columns = array("d"), columns + 8

    def add(self, values: list[float], repetition: Any) -> None:
        """One row for a regular repetition or none, and one for each copy of an irregular one."""
        if repetition.columns is not None:
            x, y = repetition.spacing or (0, 0)
            steps = (x, 0, 0, y) if repetition.spacing else (*repetition.v1, *repetition.v2)
            self._values.extend([*values, 0, 0, repetition.columns, repetition.rows, *steps])
            return
        for x, y in repetition.get_offsets().tolist() if repetition.size else [(0, 0)]:
            self._values.extend([*values, x, y, 1, 1, 0, 0, 0, 0])

    def array(self) -> Any:
        return np.frombuffer(self._values).reshape(-1, self._columns)


def polygon_row(polygon: Any, grid: float) -> tuple[Any, list[float]]:
    """Its points, and its form, width and extensions.

    gdstk turns a circle into a regular polygon, the only kind whose corners are off the grid. That becomes
    a circle again: a round path of no length.
    """
    points = polygon.points
    if len(points) > 8 and abs(points / grid - np.rint(points / grid)).max() > 1e-3:
        center = np.rint(points.mean(axis=0, keepdims=True) / grid) * grid
        return center, [ROUND_PATH, 2 * grid * round(np.hypot(*(points[0] - center[0])) / grid), 0, 0]
    return points, [POLYGON, 0, 0, 0]


def path_row(path: Any) -> tuple[Any, list[float]]:
    """Its points, and its form, width and extensions."""
    width, (ends,) = path.widths()[0, 0], path.ends
    extensions = {"flush": (0, 0), "extended": (width / 2, width / 2), "extendend": (width / 2, width / 2)}
    return path.spine(), [PATH, width, *extensions.get(ends, ends)]


def tabulate(library: Any) -> dict[str, Any]:
    """The arrays that describe a gdstk library."""
    grid = library.precision / library.unit
    shapes, references, texts, points = RowList(9), RowList(7), RowList(4), array("d")
    words: dict[str, int] = {}
    for index, cell in enumerate(library.cells):
        for each in (*cell.polygons, *cell.paths):
            is_path = hasattr(each, "layers")
            corners, form = path_row(each) if is_path else polygon_row(each, grid)
            layer = (each.layers[0], each.datatypes[0]) if is_path else (each.layer, each.datatype)
            start = len(points) // 2
            points.frombytes(corners.tobytes())
            shapes.add([index, *layer, start, len(points) // 2, *form], each.repetition)
        for each in cell.references:
            word = words.setdefault(each.cell_name, len(words))
            turn = each.magnification, each.rotation, each.x_reflection
            references.add([index, word, *each.origin, *turn], each.repetition)
        for each in cell.labels:
            texts.add([index, words.setdefault(each.text, len(words)), *each.origin], each.repetition)
    names = [cell.name for cell in library.cells]
    return {
        "about": np.frombuffer(json.dumps([library.unit, grid, names, list(words)]).encode(), np.uint8),
        "points": np.frombuffer(points).reshape(-1, 2),
        **{"shapes": shapes.array(), "references": references.array(), "texts": texts.array()},
    }


def main() -> None:
    import gdstk

    with suppress(ImportError):  # a crash should leave no image of the memory on the disk
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    if gdstk.oas_validate("layout.oas")[0] is False:
        sys.exit(WRONG_CHECKSUM)
    # gdstk goes on after most faults, with a warning. Only these two leave the drawing whole.
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", "Missing reference|Unsupported record")
    np.savez("layout.npz", **tabulate(gdstk.read_oas("layout.oas")))


if __name__ == "__main__":
    main()
