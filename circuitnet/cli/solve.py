"""`circuitnet solve`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from circuitnet.cli import inputs, options
from circuitnet.cli.output import number, progress_bar, report, table, without_noise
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
    file: options.File,
    field: options.OneField = None,
    measurement: Measurement = None,
    current: Current = "1 A",
    settings: options.Settings = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
    quantity: Quantity = None,
    element: options.Element = None,
) -> None:
    """Find the voltages, currents and power at one field."""
    from circuitnet.studies.operating_point import solve as operating_point

    network, tesla = inputs.open_network(file, settings, output), inputs.read_field(field)
    if plot is not None:
        from circuitnet.plot import canvas, networks

        networks.mapped_element(network, element, quantity or "potential")
    elif quantity or element:
        raise CircuitError(
            "--quantity and --element choose what a picture shows. Add --plot, or remove them."
        )
    with progress_bar("Solving") as progress:
        state = operating_point(network, tesla, measurement=measurement, current=current, progress=progress)
    report(state, _describe, as_json=as_json, output=output)
    if plot is not None:
        picture = networks.operating_point(network, state, element=element, quantity=quantity or "potential")
        canvas.save(picture, plot)


def _describe(state: "OperatingPoint") -> str:
    currents = state.terminal_currents
    entering = dict(zip(currents, without_noise(currents.values()), strict=True))
    columns = (state.voltages, state.currents, entering)
    names = {**state.currents, **state.voltages}
    rows = ((name, *(column.get(name, math.nan) for column in columns)) for name in names)
    header = ("terminal", "voltage (V)", "from outside (A)", "into element (A)")
    power = f"{number(state.power)} W"
    if math.isinf(state.power):
        power = "infinite, as is the potential of each point that carries current"
    return (
        f"{table(header, rows, labelled=True)}\n\nAt {number(state.field)} T the power is {power}. "
        f"The error of a voltage is at most {number(state.error, 2)} V."
    )
