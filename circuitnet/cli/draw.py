"""`circuitnet draw`, and the pictures that other commands save."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from circuitnet.cli.options import File, Settings, open_network


def _writable_picture(path: Path | None) -> Path | None:
    """Refuse a place for the picture before the work, not after it."""
    if path is not None:
        from circuitnet.plot.canvas import picture_format
        from circuitnet.writers.atomic import check_writable

        picture_format(path)
        check_writable(path)
    return path


Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="PNG", callback=_writable_picture, help="Save a picture, as .png, .svg or .pdf."
    ),
]
Element = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The plate or lattice to show, in a circuit of several parts."),
]


def draw(
    file: File,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="PNG", callback=_writable_picture, help="Save as .png, .svg or .pdf."
        ),
    ],
    element: Element = None,
    quantity: Annotated[
        str | None, typer.Option(metavar="NAME", help="Colour the film by sheet_resistance or mobility.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Draw a plate to scale, a lattice's cells, or a circuit's elements and wires."""
    from circuitnet import plot

    plot.save(plot.draw(open_network(file, settings), element=element, quantity=quantity), output)


def save_curves(
    picture: Callable[..., Any], result: Mapping[str, Any], title: str | None, path: Path
) -> None:
    """The resistance, beside the magnetoresistance of those measurements that have one."""
    import numpy as np

    from circuitnet.plot.canvas import literal, panels, save

    ratios = {
        name: getattr(c.magnetoresistance, "samples", c.magnetoresistance) for name, c in result.items()
    }
    defined = [name for name, values in ratios.items() if np.isfinite(values).any()]
    first, *others = panels(2, (11, 4.4)) if defined else panels(1)
    picture(result, quantity="resistance", ax=first)
    for ax in others:
        picture(result, quantity="magnetoresistance", measurements=defined, ax=ax)
    first.figure.suptitle(literal(title or "", 70))
    save(first, path)
