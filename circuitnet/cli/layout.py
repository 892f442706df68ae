"""`circuitnet layout`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.layout_listing import circuit_listing, layout_listing
from circuitnet.cli.output import write, write_document
from circuitnet.errors import CircuitError, warn

if TYPE_CHECKING:
    from circuitnet.network.network import Network

_HEADER = "# Put your film's values under 'parameters': these only stand in for them.\n"


class FillOption(StrEnum):
    nested = "nested"
    union = "union"
    hatched = "hatched"


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def layout(
    mask: Annotated[str, typer.Argument(metavar="MASK", help="A layout in GDSII, OASIS or DXF.")],
    cell: Annotated[str | None, _text("NAME", "The cell or block. By default the only top one.")] = None,
    window: Annotated[str | None, _text("LEFT,BOTTOM,RIGHT,TOP", "List and draw only this part.")] = None,
    film: Annotated[str | None, _text("LAYER", "Write a circuit for a device on this layer.")] = None,
    contacts: Annotated[str | None, _text("LAYER", "The layer of its pads, taps or vias.")] = None,
    under: Annotated[str | None, _text("LAYER", "The leads. All taps under one are one contact.")] = None,
    at: Annotated[str | None, _text("X,Y", "A point on the device's film, if there are several.")] = None,
    unit: Annotated[
        str | None, _text("LENGTH", "The unit of the coordinates. By default the file's.")
    ] = None,
    fill: Annotated[FillOption | None, typer.Option(help="What the outlines of a DXF file cover.")] = None,
    output: Annotated[
        Path | None,
        options.output_option("Save the circuit, as .yaml or .json.", callback=options.writable_circuit),
    ] = None,
    plot: options.Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """List and draw what is in a layout file, or write a circuit for one of its devices."""
    from circuitnet.elements.plate.mask_layer import Chip, open_mask
    from circuitnet.io.layouts.contents import as_data, contents_of, unit_name
    from circuitnet.io.layouts.first_circuit import Request, first_circuit
    from circuitnet.network.network import Network, netlist_of
    from circuitnet.quantities.units import length_of
    from circuitnet.writers.text import json_text

    if (film is None or contacts is None) and any(
        each is not None for each in (film, contacts, under, at, output)
    ):
        raise CircuitError("to write a circuit, name its two layers with --film and --contacts.")
    if film is not None and window is not None:
        raise CircuitError("--window only narrows the list and the picture. Pick a device with --at.")
    point, frame = _numbers(at, "--at", "120,-35.5"), _numbers(window, "--window", "0,-50,400,50")
    if frame and not (frame[0] < frame[2] and frame[1] < frame[3]):
        raise CircuitError("--window: is empty. Give its left, bottom, right and top, in that order.")
    with inputs.errors_at("--unit"):
        metres = None if unit is None else length_of(unit)
    empty = Network()
    found = open_mask(mask, netlist_of(empty).scope)
    found = replace(found, unit=metres or found.unit)
    rule: Any = fill and fill.value
    if cell is None and len(found.tops) != 1 and not (film or plot):
        data = as_data(found, None, None)
        return write_document(json_text(data)) if as_json else write(layout_listing(data))
    with _errors_at_options():
        chip = Chip(found, mask, cell, 1.0)
        if film is not None and contacts is not None:
            if found.unit is None:
                warn(f"'{mask}' states no unit, so it is taken to be um. If it is another, give --unit.")
            is_stated = unit is None and found.unit is not None
            place, name = point and complex(*point), unit_name(found.unit or 1e-6)
            request = Request(film, contacts, under, place, cell, rule, name, is_stated)
            return _report_circuit(first_circuit(chip, request, empty), output, plot, as_json)
        contents = contents_of(chip, rule, frame)
    data = as_data(found, chip.hierarchy.top.cell, contents)
    if plot is not None:
        from circuitnet.plot.canvas import save
        from circuitnet.plot.masks import draw_mask

        save(draw_mask(contents, frame, Path(mask).name, data["unit"]), plot)
    return write_document(json_text(data)) if as_json else write(layout_listing(data))


def _numbers(text: str | None, option: str, example: str) -> Any:
    """As many numbers as the example has."""
    if text is None:
        return None
    try:
        values = tuple(map(float, inputs.comma_separated(text.strip("() ").replace("−", "-"))))
    except ValueError:
        values = ()
    if len(values) != example.count(",") + 1 or not all(
        math.isfinite(each) and abs(each) < 1e100 for each in values
    ):
        raise CircuitError(f"{option}: cannot read {text!r}. Give the file's coordinates, as in {example}.")
    return values


@contextmanager
def _errors_at_options() -> Iterator[None]:
    """Errors name the keys of a `file` shape, which are options here."""
    try:
        yield
    except CircuitError as error:
        problems = []
        for each in error.problems:
            each = replace(each, message=each.message.replace("with 'cell'", "with --cell"))
            is_key = each.path[:1] in [("cell",), ("film",), ("contacts",), ("under",), ("at",)]
            problems.append(replace(each, file=f"--{each.path[0]}", path=()) if is_key else each)
        raise type(error)(*problems) from None


def _report_circuit(network: "Network", output: Path | None, picture: Path | None, as_json: bool) -> None:
    from circuitnet.io.circuits.saving import circuit_suffix, network_text
    from circuitnet.io.layouts.first_circuit import PLATE
    from circuitnet.studies.validate import validate
    from circuitnet.writers.atomic import write_atomically

    def text(path: Any) -> str:
        return ("" if circuit_suffix(path) == ".json" else _HEADER) + network_text(network, path)

    validate(network)
    if picture is not None:
        from circuitnet import plot

        plot.save(plot.draw(network), picture)
    if output is not None:
        write_atomically(output, text(output))
    if as_json or output is None:
        return write_document(text("circuit.json" if as_json else "circuit.yaml"))
    advice = f"Put your film's values in {output}, then: circuitnet run {output}"
    return write(f"{circuit_listing(network.elements[PLATE], network.measurements)}\n\n{advice}\n")
