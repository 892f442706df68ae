"""One sample of a disordered network."""

from __future__ import annotations

from circuitnet.errors import CircuitError
from circuitnet.model.base import unchecked_copy
from circuitnet.model.seeds import is_random, mixed, seed_of
from circuitnet.network.network import Network, netlist_of
from circuitnet.network.referenced_files import read_files
from circuitnet.studies.core.arguments import WholeNumber, whole_number


def sample(network: Network, index: WholeNumber, *, seed: WholeNumber = 0) -> Network:
    """Rebuild one sample of an ensemble, as a network to solve, draw or save.

    It differs from `network` only in the `seed` of each random element, or of the circuit that holds one. The
    new seed depends on `seed`, `index`, the element's name and its old seed, so no two elements are alike.

    Args:
        network: a network in which a lattice or a plate has a distribution among its `cells`.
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
    """Makes the samples of one ensemble. It holds the network's files, so it can work anywhere."""

    def __init__(self, network: Network, seed: WholeNumber) -> None:
        netlist = netlist_of(network)
        self.network, self.seed = network.copy(), whole_number(seed, "seed", least=0)
        random = [name.partition(".")[0] for name, each in netlist.placed.items() if is_random(each.element)]
        elements = {name: netlist.description.elements[name] for name in random}
        self._random = [(name, each, seed_of(each, netlist.scope)) for name, each in elements.items()]
        if not random:
            message = (
                "nothing in the network is random, so all its samples would be alike. Give the cells of a "
                "lattice a distribution, as in 'cells: {mobility: {distribution: normal, mean: 0, std: 1}}', "
                "or compute its one curve with sweep ('circuitnet run')."
            )
            raise netlist.scope.locate(CircuitError(message))
        read_files(network)

    def __call__(self, index: int) -> Network:
        twin = self.network.copy()
        for name, element, own_seed in self._random:
            twin.replace(name, unchecked_copy(element, seed=mixed(mixed(self.seed, index), name, own_seed)))
        return twin
