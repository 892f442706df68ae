"""`circuitnet solve`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli.draw import Element, Plot
from circuitnet.cli.options import AsJson, File, OneField, Output, Settings, open_network, read_field
from circuitnet.cli.output import deliver, number, progress_bar, table, without_noise
from circuitnet.errors import CircuitError

if TYPE_CHECKING:
    from circuitnet.studies.operating_point import OperatingPoint

Measurement = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Drive this measurement's current pair, and not the electrodes."),
]
Current = Annotated[
    str, typer.Option(metavar="I", help="The current of a measurement, in amperes or with a unit.")
]
Quantity = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Colour the picture by potential (the default), current_density or dissipation."
    ),
]


def solve(
    file: File,
    field: OneField = None,
    measurement: Measurement = None,
    current: Current = "1 A",
    settings: Settings = None,
    as_json: AsJson = False,
    output: Output = None,
    plot: Plot = None,
    quantity: Quantity = None,
    element: Element = None,
) -> None:
    """Find the voltages, currents and power at one field."""
    from circuitnet.studies.operating_point import solve as operating_point

    network, tesla = open_network(file, settings, output), read_field(field)
    if plot is not None:
        from circuitnet.plot import canvas, networks

        networks.mapped_element(network, element, quantity or "potential")
    elif quantity or element:
        raise CircuitError(
            "--quantity and --element choose what a picture shows. Add --plot, or remove them."
        )
    with progress_bar("Solving") as progress:
        state = operating_point(network, tesla, measurement=measurement, current=current, progress=progress)
    deliver(state, _describe, as_json=as_json, output=output)
    if plot is not None:
        canvas.save(
            networks.operating_point(network, state, element=element, quantity=quantity or "potential"), plot
        )


def _describe(state: "OperatingPoint") -> str:
    entering = dict(
        zip(state.terminal_currents, without_noise(state.terminal_currents.values()), strict=True)
    )
    columns = (state.voltages, state.currents, entering)
    names = {**state.currents, **state.voltages}
    rows = ((name, *(column.get(name, math.nan) for column in columns)) for name in names)
    header = ("terminal", "voltage (V)", "from outside (A)", "into element (A)")
    return (
        f"{table(header, rows, labelled=True)}\n\nAt {number(state.field)} T the power is "
        f"{number(state.power)} W. The error of a voltage is at most {number(state.error, 2)} V."
    )
