"""Figures that touch none of matplotlib's global state, and their files.

Text is never parsed as mathematics: names come from users, and that parser is not safe in threads.
"""

from __future__ import annotations

import io
import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase

from circuitnet.errors import CircuitError, suggest
from circuitnet.writers.atomic import write_atomically

SIZE = (6.4, 4.8)  # inches
_UNDATED: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _NotebookAxes(Axes):
    """Axes that a notebook shows as their picture."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png", 100)


def panels(count: int, size: tuple[float, float] = SIZE) -> list[Axes]:
    """Axes side by side in a new figure of this size in inches."""
    figure = Figure(size, layout="compressed")
    FigureCanvasAgg(figure)
    return [figure.add_subplot(1, count, index + 1, axes_class=_NotebookAxes) for index in range(count)]


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The caller's axes, or else new ones."""
    if ax is not None and not isinstance(ax, Axes):
        raise CircuitError(f"ax must be one matplotlib Axes; got {type(ax).__name__}.")
    return panels(1, size)[0] if ax is None else ax


def size_for(width: float, height: float) -> tuple[float, float]:
    """Inches for a drawing of these proportions, with its labels and colour bar."""
    inches = min(4.4 / np.sqrt(width * height), 8.5 / width, 6.5 / height)
    return max(width * inches, 2.5) + 2.2, max(height * inches, 2.2) + 0.9


def literal(name: str, longest: int = 40) -> str:
    """A user's name as text that matplotlib prints as it stands, cut short if it would crowd the picture."""
    short = name if len(name) <= longest else name[: longest - 1] + "…"
    return "".join(c if c.isprintable() else " " for c in short).replace("$", r"\$")


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], *, outside: bool = False) -> None:
    """A legend within the axes, or on their right."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
    handles, labels = zip(*entries, strict=True)
    ax.legend(handles, labels, fontsize="small", frameon=False, **(place if outside else {"loc": "best"}))


def choice(value: Any, known: Collection[str], what: str) -> str:
    """`value`, if it is among the `known` names of this option."""
    if not isinstance(value, str) or value not in known:
        raise CircuitError(f"there is no {what} {value!r} to draw. {suggest(value, known, 'There are')}")
    return value


def save(picture: Axes | FigureBase, path: str | os.PathLike[str], *, dpi: float = 150) -> None:
    """Write a picture to a file. A failure leaves any old file as it was.

    Args:
        picture: matplotlib axes, as the functions of `circuitnet.plot` return them, or a whole figure.
            For axes, the whole of their figure is written.
        path: the file. Its ending sets the format, which is `.png`, `.svg` or `.pdf`.
        dpi: dots per inch, for a PNG file and for the images within the others. Default: 150.

    Example:
        >>> import circuitnet as cn
        >>> from pathlib import Path
        >>> cn.plot.save(cn.plot.draw(cn.example("greek_cross")), "cross.svg")
        >>> Path("cross.svg").exists()
        True
    """
    if not isinstance(picture, Axes | Figure):
        raise CircuitError(
            f"save takes matplotlib axes or a figure, then a path; got {type(picture).__name__}."
        )
    write_atomically(path, _rendered(picture, picture_format(path), dpi))


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that the file's name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _UNDATED:
        raise CircuitError(
            f"cannot tell what kind of picture '{path}' is. End its name in .png, .svg or .pdf."
        )
    return suffix


def _rendered(picture: Axes | Figure, kind: str, dpi: float) -> bytes:
    figure: Any = picture
    while not isinstance(figure, Figure):
        figure = figure.figure
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=dpi, bbox_inches="tight", metadata=_UNDATED[kind])
    return stream.getvalue()
