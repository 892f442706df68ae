"""What may be asked of a network whose points carry current.

A point has an infinite resistance. So its current must be forced on it: it may lie on no closed path, where
that resistance would decide how the current divides. A transfer resistance is then finite, unless the path
between its voltage terminals and the path between its current terminals pass through one and the same point.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NoReturn

import numpy as np

from circuitnet.arrays import Bools, Floats, Ints
from circuitnet.connectivity import components
from circuitnet.errors import Path
from circuitnet.model.base import fault
from circuitnet.network.netlist import Netlist, Stamped
from circuitnet.progress import Monitor
from circuitnet.solver.system import Topology

_BALANCED = 1e-12  # currents that cancel to this share of their sum leave none


class PointLinks:
    """The network as zones, within which all resistances are finite, and the points that link the zones.

    Points at one place share a further zone, so that sensing at one while the other carries current is seen
    to be the two-terminal measurement that it is. Building this refuses a point on a closed path.

    Args:
        held: nets whose voltages are given. Their sources join those of one island into one zone.

    Attributes:
        zones: the zone of each net.
        names: for each link, the terminal of its point.
        films: for each link, the zone of the film that its point lies on.
    """

    def __init__(
        self, netlist: Netlist, stamped: Stamped, topology: Topology, held: Sequence[int] = ()
    ) -> None:
        self._netlist = netlist
        sites = {
            stamped.pins[f"{name}.{probe}"]: (f"{name}.{probe}", (name, site))
            for name, each in netlist.placed.items()
            for probe, site in each.probe_sites().items()
        }
        pins = np.concatenate([block.pins for block in topology.blocks])
        nets, groups = topology.membership.row, topology.nets + topology.membership.col
        is_point, count = np.isin(pins, list(sites)), sum(topology.membership.shape)
        grounds = {topology.islands[net]: net for net in held}
        joined = np.array([(net, grounds[topology.islands[net]]) for net in held], int).reshape(-1, 2)
        self.zones = components(count, *np.hstack([[nets[~is_point], groups[~is_point]], joined.T]))
        self._count = int(self.zones.max()) + 1
        links: list[tuple[str, int, int, int]] = []
        shared: dict[Hashable, int] = {}
        for pin, net, group in zip(pins[is_point], nets[is_point], groups[is_point], strict=True):
            name, site = sites[pin]
            if (site, group) not in shared:
                shared[site, group] = self._count
                links.append((name, self.zones[group], self._count, self.zones[group]))
                self._count += 1
            links.append((name, self.zones[group], self.zones[net], shared[site, group]))
        self.names = [name for name, *_ in links]
        zones = np.array([zones for _, *zones in links])
        self.films, self._ends = zones[:, 0], zones[:, 1:]
        if len(held) > len(grounds):
            reason = "neither a voltage nor a wire can draw current through it. Feed it a current"
        else:
            reason = "a wire cannot draw current through it. Remove the wire"
        self._steps = self._walk(self.zones[list(held)].tolist(), f"{reason}, or give the contact a width.")

    def _walk(self, roots: Sequence[int], reason: str) -> list[tuple[int, int, int]]:
        """Each link with its nearer and its farther zone, outward from the `roots`. Refuses a closed path."""
        around = defaultdict(list)
        for link, (one, other) in enumerate(self._ends.tolist()):
            around[one].append((link, other))
            around[other].append((link, one))
        steps = []
        came_by: dict[int, int] = {}
        for root in (*roots, *around):
            queue = [] if root in came_by else [root]
            came_by.setdefault(root, -1)
            for zone in queue:
                for link, beyond in around.get(zone, ()):
                    if link != came_by[zone]:
                        if beyond in came_by:
                            self.refuse(link, reason)
                        came_by[beyond] = link
                        steps.append((link, zone, beyond))
                        queue.append(beyond)
        return steps

    def carrying(self, nets: Ints, injected: Floats) -> Bools:
        """(links, cases): the links that carry current, if the currents (nets, cases) enter these nets."""
        beyond = np.zeros((self._count, injected.shape[1]))
        np.add.at(beyond, self.zones[nets], injected)
        least = _BALANCED * abs(injected).sum(axis=0)
        carries = np.zeros((len(self._ends), injected.shape[1]), bool)
        for link, nearer, farther in reversed(self._steps):
            carries[link] = abs(beyond[farther]) > least
            beyond[nearer] += beyond[farther]
        return carries

    def on_paths(self, ports: Ints) -> Bools:
        """(links, ports): the links that lie between the two nets of each port."""
        return self.carrying(ports.ravel(), np.kron(np.eye(len(ports)), [[1], [-1]]).astype(float))

    def check_transfers(self, ports: Ints, pairs: Ints, paths: Sequence[Path]) -> None:
        """Refuse a transfer resistance that is infinite. The arguments are as in `Ports` and `Question`."""
        carries = self.on_paths(ports)
        shared = (carries.T.astype(float) @ carries)[pairs[:, 0], pairs[:, 1]]
        if shared.any():
            index = int(np.flatnonzero(shared)[0])
            link = int(np.flatnonzero(carries[:, pairs[index]].all(axis=1))[-1])
            if paths:
                need = f"The measurement '{paths[index][-1]}' reads that potential"
                fix = "read the voltage at other places, as in a four-terminal measurement"
            else:
                need = "An impedance matrix, a ranking of contacts or a SPICE model needs that potential"
                fix = "leave it out of the terminals"
            reason = "its own potential is infinite while it carries current"
            self.refuse(link, f"{reason}. {need}. Give the contact a width, or {fix}.")

    def finite_with(self, carries: Bools, zones: Ints) -> Bools:
        """The zones whose potentials are finite against one of these, while these links carry current."""
        parts = components(self._count, *self._ends[~carries].T)
        return np.isin(parts, parts[zones])

    def refuse(self, link: int, reason: str) -> NoReturn:
        name, _, contact = self.names[link].rpartition(".")
        with self._netlist.placed[name].locating("contacts", contact):
            raise fault(f"'{self.names[link]}' is a point, which has an infinite resistance, so {reason}")


def through_points(netlist: Netlist, ports: Sequence[tuple[str, str]], monitor: Monitor) -> list[bool]:
    """For each pair of terminals, whether a point makes the resistance between them infinite.

    The first pair is the one that will be driven, so that the plates' matrices can be used again.
    """
    if not netlist.probes():
        return [False] * len(ports)
    terminals = [terminal for port in ports for terminal in port]
    with monitor.part(0, 0).watching():
        stamped = netlist.stamp(terminals, ports[0])
    links = PointLinks(netlist, stamped, Topology(stamped.blocks, stamped.nets))
    nets = np.array([stamped.net(terminal) for terminal in terminals]).reshape(-1, 2)
    return [bool(each.any()) for each in links.on_paths(nets).T]
