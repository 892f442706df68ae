"""One sample of a disordered network."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from circuitnet.errors import CircuitError
from circuitnet.model.draws import drawn, drawn_parameters, draws_in
from circuitnet.model.element import Element
from circuitnet.model.seeds import is_random, mixed
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.network.referenced_files import read_files
from circuitnet.studies.core.arguments import WholeNumber, whole_number

Builder = Callable[[np.random.Generator], Network]
"""A function that builds one sample from random numbers."""


def sample(network: Network | Builder, index: WholeNumber, *, seed: WholeNumber = 0) -> Network:
    """Rebuild one sample of an ensemble, as a network to solve, draw or save.

    Each parameter, disk, contact and resistor has a drawn value in place of a distribution. Each lattice or
    plate with random cells has a new `seed`, and so has a circuit that holds anything random. Every draw
    depends on `seed`, `index` and its own place in the network, so no two are alike.

    Args:
        network: a network with a distribution in it, or a function that builds a network from a
            `numpy.random.Generator`. An element that the function gives a `seed` keeps it.
        index: the sample's number, counted from 0.
        seed: the ensemble's seed, a whole number. Default: 0.

    Returns:
        A new `Network`, whose sweep agrees with that sample of the ensemble within its error.

    Example:
        >>> import circuitnet as cn
        >>> film = cn.Lattice(
        ...     rows=6,
        ...     columns=6,
        ...     material={"sheet_resistance": 100, "mobility": 1},
        ...     cells={"mobility": {"distribution": "normal", "mean": 0, "std": 1}},
        ... )
        >>> network = cn.Network(elements={"film": film})
        >>> network.measure("R", current=["film.left", "film.right"])
        >>> in_ensemble = cn.ensemble(network, 5, samples=4)["R"].resistance.samples[3, 0]
        >>> alone = cn.sweep(cn.sample(network, 3), 5)["R"].resistance[0]
        >>> print(f"{alone / in_ensemble:.6f}")
        1.000000
    """
    return Sampler(network, seed)(whole_number(index, "the index of a sample", least=0))


class Sampler:
    """Makes the samples of one ensemble. It holds a network's files, so it can work anywhere.

    Attributes:
        builder: the function that builds them, if there is one.
        network: the network that they are drawn from, or else the first that the function builds.
    """

    def __init__(self, network: Network | Builder, seed: WholeNumber) -> None:
        self.seed = whole_number(seed, "seed", least=0)
        self.builder = network if callable(network) else None
        if callable(network):
            self.network = self(0)
            return
        netlist = netlist_of(network)
        self.network, self._random = network.copy(), _random_elements(netlist)
        if not self._random and not draws_in(netlist.description.parameters):
            message = (
                "nothing in the network is random, so all its samples would be alike. Give a parameter or "
                "the cells of a lattice a distribution, as in 'cells: {mobility: {distribution: normal, "
                "mean: 0, std: 1}}', or compute its one curve with sweep ('circuitnet run')."
            )
            raise netlist.scope.locate(CircuitError(message))
        read_files(network)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in self.__dict__.items() if key != "_netlist"}

    @cached_property
    def _netlist(self) -> Netlist:
        return netlist_of(self.network)

    def __call__(self, index: int) -> Network:
        seed = mixed(self.seed, index)
        if self.builder is None:
            return _drawn(self.network, self._netlist, self._random, seed)
        built = self.builder(np.random.default_rng(seed))
        if not isinstance(built, Network):
            raise CircuitError(f"the function must return a Network, and gave {type(built).__name__}.")
        random = _random_elements(netlist := netlist_of(built)).items()
        return _drawn(
            built, netlist, {name: each for name, each in random if "seed" not in each.model_fields_set}, seed
        )


def _random_elements(netlist: Netlist) -> dict[str, Element]:
    """The outermost elements that differ from sample to sample."""
    distinct = {id(each.element): each.element for each in netlist.placed.values()}
    random = {key for key, each in distinct.items() if is_random(each) or draws_in(each)}
    names = netlist.draws_within | {
        name.partition(".")[0] for name, each in netlist.placed.items() if id(each.element) in random
    }
    return {name: each for name, each in netlist.description.elements.items() if name in names}


def _drawn(network: Network, netlist: Netlist, random: dict[str, Element], seed: int) -> Network:
    twin = network.copy()
    with netlist.scope.locating():
        twin.parameters.update(drawn_parameters(netlist.description.parameters, seed))
    for name, element in random.items():
        with netlist.scope.locating("elements", name):
            twin.replace(name, drawn(element, seed, name, netlist.scope))
    return twin
