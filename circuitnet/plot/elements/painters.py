"""The pictures of an element's inside. An element names its painter with `Placed.picture`."""

from collections.abc import Collection
from typing import Any, Protocol

from matplotlib.axes import Axes

from circuitnet.plot.elements import lattices, plates
from circuitnet.plot.elements.film_slopes import FilmSlopes


class Painter(Protocol):
    """A module that draws one kind of element. `used` holds the terminals that are wired or measured."""

    def draw(self, ax: Axes | None, placed: Any, quantity: str | None, used: Collection[str]) -> Axes:
        """The element itself, coloured by a property of its material."""

    def belongs(self, placed: Any, inside: Any) -> bool:
        """Whether `inside` is the state of this element as it stands."""

    def state_map(
        self, ax: Axes | None, placed: Any, inside: Any, quantity: str, used: Collection[str]
    ) -> Axes:
        """The potential, current_density or dissipation in colour, under the current."""

    def gradient_map(self, ax: Axes | None, placed: Any, slopes: FilmSlopes, used: Collection[str]) -> Axes:
        """Where a measurement feels a change."""


PAINTERS: dict[str, Painter] = {"cells": lattices, "plate": plates}
