"""The starter devices that come with the package, one file each in `circuitnet/starters`."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from circuitnet.errors import CircuitError, suggest

if TYPE_CHECKING:
    from circuitnet.network.network import Network


def starter_names() -> list[str]:
    found = (each.name for each in files("circuitnet").joinpath("starters").iterdir())
    return sorted(name.removesuffix(".yaml") for name in found if name.endswith(".yaml"))


def starter_text(name: str) -> str:
    """The file, whose first line is a comment that says what the device is."""
    names = starter_names()
    if name not in names:
        raise CircuitError(f"there is no example {name!r}. {suggest(name, names, 'There are')}")
    return files("circuitnet").joinpath("starters", f"{name}.yaml").read_text(encoding="utf-8")


def example(name: str, *, parameters: Mapping[str, Any] | None = None) -> Network:
    """Load one of the starter devices that come with the package.

    The command `circuitnet example NAME` prints the same device as a file to edit.

    Args:
        name: `"antidot_cell"`, `"checkerboard"`, `"corbino_disc"`, `"emr_bar"`, `"emr_bar_on_top"`,
            `"emr_branched_disc"`, `"emr_bridge"`, `"emr_disc"`, `"graphene_emr_disc"`, `"greek_cross"`,
            `"hall_bar"`, `"hall_probe"`, `"inclusion_cell"`, `"pn_junction"`, `"stressed_hall_plate"`,
            `"transfer_length"`, `"van_der_pauw"` or `"vertical_hall"`.
        parameters: values that replace the device's own `parameters`, by name, such as
            `{"filling": 0.75}`. Default: none.

    Returns:
        A new `Network`, with its measurements and fields, ready for any study.

    Example:
        >>> import circuitnet as cn
        >>> bar = cn.example("hall_bar", parameters={"width": "50 um"})
        >>> list(bar.measurements), bar.parameters["width"]
        (['Rxx', 'Rxy'], '50 um')
    """
    from circuitnet.io.circuits.loading import read_network
    from circuitnet.readers.access import Files

    return read_network(starter_text(name), f"{name}.yaml", Files(None, allow=True), parameters)
