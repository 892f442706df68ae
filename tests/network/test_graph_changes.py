"""Graphs that lose nodes, go to files, or come from a triangulation; and devices within circuits."""

import json
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import circuitnet as cn


def star():
    """Resistors of 1 to 4 ohm whose ends `a` are one net."""
    elements = {f"r{k}": cn.Resistor(resistance=k) for k in range(1, 5)}
    return cn.Network(elements=elements, connections=[[f"{name}.a" for name in elements]])


@pytest.mark.parametrize("gone", [["r1"], ["r2"], ["r1", "r2"], ["r2", "r1"]])
@pytest.mark.parametrize("copied", [lambda n: n, cn.Network.copy, lambda n: pickle.loads(pickle.dumps(n))])
def test_the_rest_of_a_net_stays_joined(gone, copied):
    network = star()
    assert network.graph.number_of_edges() == 3
    network = copied(network)
    network.graph.remove_nodes_from(gone) if len(gone) > 1 else network.graph.remove_node(*gone)
    assert cn.impedance(network, 0, terminals=["r3.b", "r4.b"]).Z[0, 0] == pytest.approx(7)
    assert network.connections == (tuple(f"{name}.a" for name in network.elements),)
    assert nx.is_connected(network.graph)


def test_a_wire_that_was_cut_is_not_joined_again():
    network = star()
    network.graph.remove_edge("r1", "r2")
    network.graph.remove_node("r1")
    assert network.connections == (("r3.a", "r4.a"),)


def by_graphml(graph, folder):
    nx.write_graphml(graph, folder / "a.graphml")
    return nx.read_graphml(folder / "a.graphml")


@pytest.mark.filterwarnings("ignore::FutureWarning")  # networkx 3.4 announces a new name for the edges' key
@pytest.mark.parametrize(
    "trip", [by_graphml, lambda g, _: nx.node_link_graph(json.loads(json.dumps(nx.node_link_data(g))))]
)
@pytest.mark.parametrize("build", [star, lambda: cn.example("emr_disc")])
def test_a_plain_graph_goes_to_a_file_and_back(tmp_path, build, trip):
    network = build()
    network.add("1", cn.Resistor(resistance="2 kohm"))
    network.connect("1.a", "1.b")
    network.metadata = {"run": [1, "µ"]}
    network.graph.nodes["1"].update(pos=(0.5, 2), note="[draft")
    back = cn.Network.from_graph(trip(network.plain_graph(), tmp_path))
    assert back == network
    assert back.graph.nodes["1"] == network.graph.nodes["1"]


def test_disks_on_a_delaunay_graph_get_terminals_that_fit():
    points = np.random.default_rng(0).random((40, 2))
    graph = nx.Graph([pair for each in Delaunay(points).simplices.tolist() for pair in combinations(each, 2)])
    disk = cn.Disk(material={"sheet_resistance": 1, "mobility": 1})
    nx.set_node_attributes(graph, {k: {"element": disk, "pos": points[k]} for k in graph})
    for name, x, node in (("in", -1, points[:, 0].argmin()), ("out", 2, points[:, 0].argmax())):
        graph.add_node(name, element=cn.Electrode(), pos=(x, 0.5))
        graph.add_edge(name, int(node))
    network = cn.Network.from_graph(graph)
    widths = [network.elements[str(k)].terminal_width for k in range(40)]
    assert min(widths) < max(widths) == disk.terminal_width
    assert cn.impedance(network, 2).Z == pytest.approx(cn.impedance(network, -2).Z.T)
    nx.set_node_attributes(
        graph, dict.fromkeys(range(40), disk.model_copy(update={"terminal_width": 0.14})), "element"
    )
    with pytest.raises(cn.CircuitError, match="overlap"):
        cn.validate(cn.Network.from_graph(graph))


def test_the_contacts_of_a_device_with_no_electrodes_are_its_terminals():
    alone = cn.example("hall_bar")
    network = cn.Network(
        elements={"chip": cn.Network(elements={"sensor": alone}), "r": cn.Resistor(resistance=50)}
    )
    network.connect("r.b", "chip.sensor.bar.source")
    probes = ["chip.sensor.bar.top_left", "chip.sensor.bar.bottom_left"]
    network.measure("Rxy", current=["r.a", "chip.sensor.bar.drain"], voltage=probes)
    expected = cn.sweep(alone, 1)["Rxy"].resistance
    assert cn.sweep(network, 1)["Rxy"].resistance == pytest.approx(expected, rel=1e-4)
    assert cn.Network.from_graph(network.graph) == network
    cn.plot.draw(network)
    cn.plot.operating_point(network, cn.solve(network, 1))
    with pytest.raises(cn.CircuitError, match=r"Did you mean 'sensor\.bar\.source'"):
        cn.impedance(network, 0, terminals=["r.a", "chip.bar.source"])
