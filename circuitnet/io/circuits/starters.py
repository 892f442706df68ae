"""The starter devices that come with the package, one file each in `circuitnet/starters`."""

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


def example(name: str, *, parameters: Mapping[str, Any] | None = None) -> "Network":
    """A starter device, such as `"emr_disc"`. The command `circuitnet example` lists them.

    Args:
        name: the device. The error for a wrong name lists the right ones.
        parameters: values that replace the device's own, such as `{"filling": 0.75}`.
    """
    from circuitnet.io.circuits.loading import read_network
    from circuitnet.readers.access import Files

    return read_network(starter_text(name), f"{name}.yaml", Files(None, allow=True), parameters)
