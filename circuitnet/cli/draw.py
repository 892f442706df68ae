"""`circuitnet draw`, and the pictures that other commands save."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from circuitnet.cli import inputs, options


def draw(
    file: options.File,
    output: Annotated[
        Path,
        options.output_option(
            "Save as .png, .svg or .pdf.", metavar="PNG", callback=options.writable_picture
        ),
    ],
    element: options.Element = None,
    quantity: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Colour the film by sheet_resistance, mobility, field_scale or field_bias."
        ),
    ] = None,
    settings: options.Settings = None,
) -> None:
    """Draw a plate to scale, a lattice's cells, or a circuit's elements and wires."""
    from circuitnet import plot

    plot.save(plot.draw(inputs.open_network(file, settings), element=element, quantity=quantity), output)


def save_curves(
    picture: Callable[..., Any], result: Mapping[str, Any], title: str | None, path: Path
) -> None:
    """Save a picture of the resistance, beside the magnetoresistance of those measurements that have one.

    `picture` is `plot.curves` for the `result` of a sweep, or `plot.ensemble` for that of an ensemble.
    """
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
